"""Benders decomposition with supermodular cuts: the default under side constraints and several resources."""

import math
from dataclasses import replace

import numpy as np

from bigame.backends import Row
from bigame.plugin import Floats, Ints, Method, Problem, Run
from bigame_mst.decomposition.bounds import BendersMaster, Bound
from bigame_mst.decomposition.marginals import Marginals
from bigame_mst.preprocessing.certificate import resources
from bigame_mst.preprocessing.fusion import fused
from bigame_mst.preprocessing.graph import Graph
from bigame_mst.preprocessing.splitting import settle_splits

_FIRST_PASSES = 40
_SHRINKAGE = 0.8


class Supermodular(Method):
    name = "supermodular"
    summary = "Benders decomposition with supermodular cuts; for side constraints and several resources"
    games = ("mst",)
    priority = 20

    def solve(self, problem: Problem, run: Run) -> bool:
        graph = Graph.of(problem)
        settle_splits(graph, run)
        graph = graph.copies()
        while not run.should_stop():
            allowance, search = run.allowance, _Search(fused(graph, resources(run)), run)
            search.warm_up()
            if run.should_stop():
                break
            graph = search.narrowed()
            # Fewer edges to hit, or a cheaper plan for a target, let more vertices fuse.
            if allowance == run.allowance and (graph.owners >= 0).sum() >= _SHRINKAGE * len(search.marginals.edges):
                return search.branch_and_cut()
        return run.proven


class _Search:
    def __init__(self, graph: Graph, run: Run) -> None:
        self.run, self.marginals = run, Marginals(graph)
        self.graph = graph = self.marginals.graph
        rows = resources(run)
        self.amounts = np.array([graph.per_edge(amounts) for amounts, _ in rows])
        self.limits = np.array([limit for _, limit in rows])
        sizes = np.minimum(self.limits, self.amounts.sum(axis=1))
        self.prices = (self.amounts / np.where(sizes > 0, sizes, 1)[:, None]).sum(axis=0) + 1e-9
        self.slopes = np.zeros(len(graph))  # an average of marginals, which is a bound too

    def warm_up(self) -> None:
        """Frank-Wolfe passes. They give the first plans, the first row, and the order among edges of equal levels."""
        for turn in range(_FIRST_PASSES):
            if self.run.should_stop():
                return
            bound = self.marginals.bound(self._order(np.zeros(len(self.graph))))
            self.slopes[bound.edges] += 2 / (turn + 2) * (bound.slopes - self.slopes[bound.edges])
            self._offer_greedily(bound)

    def narrowed(self) -> Graph:
        """Bound the damage by a fractional knapsack on each resource, and spare the edges that no useful plan hits."""
        run, graph = self.run, self.graph
        spared = graph.owners < 0
        for amounts, limit in zip(self.amounts, self.limits, strict=True):
            if limit == math.inf:
                continue
            ratios = np.divide(self.slopes, amounts, out=np.zeros(len(graph)), where=amounts > 0)
            order = np.argsort(-ratios)
            price = ratios[order][np.cumsum(amounts[order]) > limit].max(initial=0)
            profits = self.slopes - price * amounts
            bound = self.marginals.baseline + price * limit + np.maximum(profits, 0).sum()
            spared |= bound + np.minimum(profits, 0) < run.needed
            if run.problem.budget is not None:
                run.tighten(bound)
        owners, raised = np.where(spared, -1, graph.owners), np.where(spared, graph.weights, np.inf)
        return replace(graph, owners=owners, raised=raised)

    def branch_and_cut(self) -> bool:
        run, marginals = self.run, self.marginals
        master = BendersMaster(self.graph.capped(), run)
        leader = master.leader
        master.model.add(master.row(Bound(marginals.baseline, marginals.edges, self.slopes[marginals.edges])))

        def rows(point: Floats) -> list[Row]:
            levels = master.levels(point)
            bound = marginals.bound(self._order(levels))  # no order gives a lower bound at these levels
            needed = run.needed
            cuts = marginals.knapsack_cover(bound, levels, needed), marginals.counting_cut(bound, levels > 0.5, needed)
            run.counters["cut rounds"] += 1
            return [master.row(bound), *(leader.row(cut) for cut in cuts if cut is not None)]

        def at_integer(point: Floats) -> list[Row]:
            run.offer(leader.plan(point))
            return rows(point)

        def at_fractional(point: Floats, _: int) -> list[Row]:
            return rows(point) + leader.objections(leader.plan(point))

        return leader.solve(lazy=at_integer, cuts=at_fractional)

    def _order(self, levels: Floats) -> Ints:
        edges = self.marginals.edges
        return edges[np.lexsort((-self.slopes[edges] / self.prices[edges], -levels[edges]))]

    def _offer_greedily(self, bound: Bound) -> None:
        """Take edges in the bound's order, passing over those that are not allowed."""
        run, problem = self.run, self.run.problem
        plan, left, hope = np.zeros(len(problem.removable), np.bool_), self.limits.copy(), bound.constant
        waiting = np.flatnonzero(bound.slopes > 0)
        while len(waiting) and not run.should_stop():
            edge = bound.edges[waiting[0]]
            if (self.amounts[:, edge] > left).any():
                waiting = waiting[(self.amounts[:, bound.edges[waiting]] <= left[:, None]).all(axis=0)]
                continue
            element, gain, waiting = self.graph.owners[edge], bound.slopes[waiting[0]], waiting[1:]
            plan[element] = True
            if problem.game.forbids(plan) is not None:
                plan[element] = False
                continue
            left, hope = left - self.amounts[:, edge], hope + gain
            if hope >= problem.goal and (run.offer(plan) or problem.cost(plan) > run.allowance):
                return
        run.offer(plan)
