"""A problem as one budget search or, for a target, a series with rising budgets; each on its own sparse graph."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from bigame.plugin import Floats, Ints, Mask, Run
from bigame_mst.classic.forests import replacements
from bigame_mst.preprocessing.certificate import Certificate
from bigame_mst.preprocessing.graph import Graph
from bigame_mst.preprocessing.splitting import settle_splits

_SLACK = 1 + 1e-12  # as the engine's, so that 0.1 + 0.2 fits 0.3; it has the last word on every plan
_GROWTH = 1.25


@dataclass(frozen=True, eq=False)
class Round:
    """A search within one budget. No useful plan splits its graph, so an edge with no replacement stays."""

    run: Run
    budget: float
    graph: Graph
    layers: Ints
    usage: Floats  # a row for each edge: its cost, infinite if it cannot be hit, and then its other amounts
    most_hits: int

    @classmethod
    def of(cls, certificate: Certificate, run: Run, budget: float) -> Self:
        graph, problem = certificate.graph, run.problem
        columns = (problem.game.costs, *(amounts for amounts, _ in problem.side_rows))
        usage = np.column_stack([graph.per_edge(column, np.inf) for column in columns])
        most_hits = min(certificate.most_hits, int((np.cumsum(np.sort(usage[:, 0])) <= budget * _SLACK).sum()))
        near = certificate.layers <= most_hits
        return cls(run, budget, graph.select(near), certificate.layers[near], usage[near], most_hits)

    @property
    def limits(self) -> Floats:
        """What a useful plan may spend, for each column of `usage`."""
        sides = [limit * _SLACK for _, limit in self.run.problem.side_rows]
        return np.array([min(self.budget * _SLACK, self.run.allowance), *sides])

    @cached_property
    def costs(self) -> Floats:
        return self.usage[:, 0].copy()

    def elements(self, plan: Sequence[int] | Ints) -> Mask:
        return self.graph.elements(np.asarray(plan, np.int64), len(self.run.problem.removable))

    def offer(self, plan: Sequence[int] | Ints) -> bool:
        return self.run.offer(self.elements(plan))

    def tighten(self, bound: float) -> None:
        """Report a bound on the damage, which says nothing about the cost of a target."""
        if self.run.problem.target is None:
            self.run.tighten(max(bound, self.run.damage))

    def tree(self, plan: Sequence[int] | Ints) -> Ints:
        """The lightest forest that a plan leaves."""
        present = np.ones(len(self.graph), np.bool_)
        present[np.asarray(plan, np.int64)] = False
        return self.graph.forest(np.flatnonzero(present))

    def spares(self, plan: Sequence[int], tree: Ints) -> Ints:
        """The replacement of each edge of that tree, or -1."""
        layers, spares = np.ones(len(self.graph), np.int64), np.empty_like(tree)
        layers[tree], layers[list(plan)] = 0, -1
        replacements(self.graph.tails, self.graph.heads, layers, tree, 0, spares)
        return spares


def in_rounds(run: Run, search: Callable[[Round], bool]) -> bool:
    """Settle the plans that split the graph, as the papers assume, and then `search` each round."""
    certificate = without_splits(run)
    if run.should_stop():
        return False
    problem = run.problem
    if problem.budget is not None:
        return search(Round.of(certificate, run, problem.capacity))
    costs, step = problem.game.costs[problem.removable], problem.game.cost_step
    budget = cheapest = costs[costs > 0].min(initial=costs.max())
    while not run.should_stop() and search(Round.of(certificate, run, min(budget, run.allowance))):
        if budget >= min(run.allowance, costs.sum()):
            return True
        run.tighten((math.floor(budget / step * (1 + 1e-13)) + 1) * step if step else budget)
        budget = max(budget + cheapest, _GROWTH * budget)
    return False


def without_splits(run: Run) -> Certificate:
    graph = Graph.of(run.problem)
    settle_splits(graph, run)
    return Certificate.of(graph.copies(), run)
