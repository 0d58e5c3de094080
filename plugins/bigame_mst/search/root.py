"""The first subproblem, and the plans that are found without a search."""

import math
from collections.abc import Iterator

import numpy as np

from bigame.plugin import Floats, Ints, Run, cheapest_cut
from bigame_mst.game import SpanningTreeGame
from bigame_mst.search.fusion import fuse_until
from bigame_mst.search.records import EDGE, KEPT, Edges
from bigame_mst.search.subproblem import Subproblem

_SPARSE = 3  # average degree, in budgets, below which fusing the root costs more than it saves


def offer(run: Run, elements: Ints, damage: float | None = None) -> None:
    plan = np.zeros(len(run.problem.removable), np.bool_)
    plan[elements] = True
    run.offer(plan, damage)


def spendable(run: Run) -> float:
    """The run's allowance, but finite."""
    return run.allowance if run.allowance < math.inf else 2 * float(run.problem.game.costs.sum()) + 1


def root_of(game: SpanningTreeGame, run: Run, most: float = math.inf) -> Subproblem | None:
    """Return what must be searched for useful plans that cost `most` at most, if anything.

    The cheapest cut is offered first, so that none of them splits the graph.
    """
    problem = run.problem
    can_split = game.increases is None and not game.keep_connected
    if problem.budget is None and not can_split and run.plan is None:
        offer(run, _heaviest_plan(game, problem.removable))
        if run.plan is None:
            return None
    edges, fused_for, spanned = _reduced_edges(game, run, min(most, spendable(run)))
    if can_split and not spanned:
        below = math.nextafter(min(most, run.allowance), math.inf)
        cut = cheapest_cut(game.rank + 1, edges["tail"], edges["head"], edges["cost"], below, run.stop_flag)
        if cut is not None:
            offer(run, edges["owner"][cut], math.inf)
            if problem.budget is not None:
                return None
            if run.allowance >= 0 and _is_dense(game, edges["cost"], run.allowance):
                edges, fused_for = fuse_until(game.rank + 1, edges, run.allowance, run.stop_flag)[0], run.allowance
    root = Subproblem.of(game.rank + 1, edges, fused_for)
    gratis = edges["cost"] == 0
    return root.without(gratis) if gratis.any() and not game.keep_connected else root


def rising_budgets(game: SpanningTreeGame, run: Run) -> Iterator[float]:
    """Yield small budgets to try for a target while they make the graph far sparser than the full allowance does."""
    if run.problem.budget is None and game.costs.any():
        budget = 4 * float(game.costs.mean())
        while budget < run.allowance and _is_dense(game, game.costs, 2 * budget) and not run.should_stop():
            yield budget
            budget *= 3


def all_edges(game: SpanningTreeGame, free: np.ndarray) -> Edges:
    """The follower's choices as one connected graph on `game.rank + 1` vertices."""
    edges = np.zeros(len(game.copy_weights), EDGE)
    edges["weight"], edges["owner"] = game.copy_weights, game.copy_owners
    edges["cost"] = np.append(np.where(free, game.costs, KEPT), KEPT)[game.copy_owners]
    edges["tail"], edges["head"] = game.joined_ends
    return edges


def _reduced_edges(game: SpanningTreeGame, run: Run, budget: float) -> tuple[Edges, float, bool]:
    """Return the edges, the budget that they are fused for, and whether the kept ones alone span the graph."""
    problem = run.problem
    # A reduction also holds for smaller budgets and more protection, which is what curves and fortification ask for.
    edges, known_for = run.memory.get("mst root", (None, -math.inf))
    if edges is None or budget > known_for:
        edges = all_edges(game, problem.removable)
    else:
        edges = edges.copy()
        edges["cost"][~problem.removable[edges["owner"]]] = KEPT
    if not _is_dense(game, edges["cost"], budget):
        return edges, math.inf, False
    edges, class_count = fuse_until(game.rank + 1, edges, budget, run.stop_flag)
    if problem.fortified is None and budget > known_for:
        run.memory["mst root"] = edges, budget
    return edges, budget, class_count == 1


def _is_dense(game: SpanningTreeGame, costs: Floats, budget: float) -> bool:
    return bool(2 * costs.sum(where=costs <= budget) >= _SPARSE * budget * (game.rank + 1))


def _heaviest_plan(game: SpanningTreeGame, removable: np.ndarray) -> Ints:
    """The most damage at any cost without a split: spare only the heaviest edges that complete the protected ones."""
    spared = np.zeros(len(removable), np.bool_)
    if game.keep_connected:
        spared[game.forest_in(np.lexsort((-game.weights, removable)))] = True
    return np.flatnonzero(removable & ~spared)
