"""The cheapest allowed plan that splits a graph. Models that give a removed edge a finite weight undervalue these."""

import math

import numpy as np

from bigame.backends import Leader, Model, solve_mip
from bigame.plugin import Mask, Run, cheapest_cut
from bigame_mst.preprocessing.certificate import resources
from bigame_mst.preprocessing.graph import Graph


def offer_cheapest_split(graph: Graph, run: Run, besides: Mask | None = None) -> None:
    """Offer it, along with the elements `besides`. Unless the run then stops, no useful plan splits the graph.

    Under --keep-connected that needs the whole graph: one that lacks edges may still be split.
    """
    problem = run.problem
    firm = np.isfinite(graph.raised)
    if "keep-connected" in problem.features or graph.spans(graph.forest(np.flatnonzero(firm))):
        return
    for amounts, limit in resources(run):
        costs, below = np.where(firm, np.inf, graph.per_edge(amounts)), math.nextafter(limit, math.inf)
        cut = cheapest_cut(graph.vertex_count, graph.tails, graph.heads, costs, below, run.stop_flag)
        if cut is None:
            return
        plan = graph.elements(cut, len(amounts))
        taken = run.offer(plan if besides is None else plan | besides)
        if not problem.side_rows or (taken and amounts is problem.game.costs) or run.should_stop():
            return

    # Each resource alone affords a cut, so it takes an integer program to find one that all afford.
    model = Model()
    leader = Leader(model, run, graph.elements(~firm, len(problem.removable)), priced=True)
    x, far = graph.per_edge(leader.x, -1), np.append(-1, model.binaries(graph.vertex_count - 1))
    for near_end, far_end in ((graph.tails, graph.heads), (graph.heads, graph.tails)):
        model.rows(len(graph), (1, x), (1, far[near_end]), (-1, far[far_end]), lower=0)
    model.rows((), (1, far), lower=1)
    if (found := best_allowed(leader)) is not None:
        run.offer(found)


def best_allowed(leader: Leader) -> Mask | None:
    """Solve a model of the leader's plans alone. None means that it has no plan, or that the run has stopped."""
    while True:
        outcome = solve_mip(leader.model, leader.run)
        if outcome.point is None or not outcome.finished:
            return None
        plan = leader.plan(outcome.point)
        if not (rows := leader.objections(plan)):
            return plan
        leader.model.add(*rows)
