"""The game: the leader removes edges, and the follower takes the heaviest component."""

import math
from collections.abc import Iterable
from functools import cache
from types import ModuleType
from typing import Any

import numpy as np

from bigame.plugin import Cut, Floats, Mask, Network, NetworkGame, Problem, Response, off_clock

_MOST_CUTS = 40
_MOST_VISITS = 50_000  # to vertices, for one fractional point


class LargestComponentGame(NetworkGame):
    """A component's witness is a tree that spans it."""

    name = "largest-component"
    summary = "remove edges so that the heaviest connected component is as light as possible"
    objective = "the weight of the heaviest component"
    maximises = True
    weighs = "vertices"
    additive = True
    allows_negative = False  # splitting off a negative vertex would help the follower

    def __init__(self, network: Network, **rules: Any) -> None:
        super().__init__(network, **rules)
        ends, others = np.concatenate([self.tails, self.heads]), np.concatenate([self.heads, self.tails])
        order = np.argsort(ends, kind="stable")
        first = np.searchsorted(ends[order], np.arange(self.vertex_count + 1))
        self._adjacency = first, others[order], order % max(1, len(self.tails))
        self._separable: tuple[tuple[float, bytes], Mask] | None = None  # for the last budget and protection

    def respond(self, removed: Mask) -> Response:
        return self._heaviest(removed, math.inf)

    def critical(self, removed: Mask, needed: float) -> Response | None:
        response = self._heaviest(removed, -needed)
        return response if response.weight > -needed else None

    def separate(self, point: Floats, needed: float) -> Iterable[Cut]:
        """Take a rooted tree heavier than allowed: the subtrees below its removed edges must weigh the excess."""
        step = self.weight_step
        allowed = -needed if not step or math.isinf(needed) else math.floor(-needed / step) * step
        lengths = np.where(self.protected, 0.0, point)
        covered = np.zeros(self.vertex_count, np.bool_)
        cuts: list[Cut] = []
        trees = 2 + _MOST_VISITS // max(1, self.vertex_count)
        for root in np.argsort(-np.diff(self._adjacency[0]), kind="stable").tolist():
            if not covered[root] and len(cuts) < _MOST_CUTS and trees:
                trees -= 1
                arguments = (*self._adjacency, self.weights, lengths, root, -needed, allowed, covered)
                violated, edges, shares = _kernels().tree_cut(*arguments)
                if violated:
                    cuts.append(Cut(edges[~self.protected[edges]], shares[~self.protected[edges]], 1.0))
        return cuts

    def relevant(self, problem: Problem, needed: float) -> Mask:
        """An edge whose ends no affordable plan separates changes no component."""
        if problem.budget is None:
            return super().relevant(problem, needed)
        question, known = (problem.capacity, problem.removable.tobytes()), self._separable
        if known is None or known[0] != question:
            with off_clock():
                from bigame_components.cuts import inseparable_classes

            costs = np.where(problem.removable, self.costs, np.inf)
            classes = inseparable_classes(self.vertex_count, self.tails, self.heads, costs, problem.capacity)
            known = self._separable = question, classes[self.tails] != classes[self.heads]
        return known[1]

    def _heaviest(self, removed: Mask, enough: float) -> Response:
        vertices, tree = _kernels().heaviest(*self._adjacency, self.weights, removed, enough)
        return Response(math.fsum(self.weights[vertices].tolist()), tree, np.sort(vertices))


@cache
def _kernels() -> ModuleType:
    with off_clock():
        from bigame_components import trees

    return trees
