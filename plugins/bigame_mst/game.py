"""The game: the leader removes edges, and the follower takes the lightest spanning forest."""

import math
from functools import cache
from types import ModuleType
from typing import Any

import numpy as np

from bigame.plugin import Floats, Ints, Mask, Network, NetworkGame, Response, off_clock


class SpanningTreeGame(NetworkGame):
    """The follower must span every part of the network; a plan that splits a part leaves it nothing.

    Its choices are the *copies*, sorted by weight. Every edge has one that vanishes when the edge is hit. Under
    partial interdiction it has a second, heavier by the increase, that always stays and whose owner is -1.
    """

    name = "mst"
    summary = "remove edges so that the lightest spanning tree is as heavy as possible"
    additive = True
    allows_increase = True

    def __init__(self, network: Network, **rules: Any) -> None:
        super().__init__(network, **rules)
        count = len(self.weights)
        heavier = np.empty(0) if self.increases is None else self.weights + self.increases
        weights = np.concatenate([self.weights, heavier])
        order = np.argsort(weights, kind="stable")
        self.copy_edges: Ints = order % max(count, 1)
        self.copy_owners: Ints = np.where(order < count, order, -1)
        self.copy_tails: Ints = self.tails[self.copy_edges]
        self.copy_heads: Ints = self.heads[self.copy_edges]
        self.copy_weights: Floats = weights[order]
        self.rank = self.vertex_count - 1  # the edges of a spanning forest; this first guess only ends the scan early
        self.rank = len(self._forest(np.zeros(count, np.bool_)))
        if self.rank < self.vertex_count - 1:
            parts = self.vertex_count - self.rank
            self.notices.append(f"The network has {parts} parts, so the follower takes a spanning forest.")

    def respond(self, removed: Mask) -> Response | None:
        forest = self._forest(removed)
        if len(forest) < self.rank:
            return None
        owners = self.copy_owners[forest]
        return Response(math.fsum(self.copy_weights[forest].tolist()), owners[owners >= 0], self.copy_edges[forest])

    def respond_partly(self, levels: Floats) -> Response | None:
        if self.increases is None:
            return super().respond_partly(levels)
        weights = self.weights + levels * self.increases
        order = np.argsort(weights, kind="stable")
        nothing = np.zeros(len(order), np.bool_)
        ends = self.tails[order], self.heads[order]
        forest = order[_kernels().kruskal(self.vertex_count, self.rank, *ends, order, nothing)]
        return Response(math.fsum(weights[forest].tolist()), forest[levels[forest] < 1], forest)

    def _forest(self, removed: Mask) -> Ints:
        ends = self.copy_tails, self.copy_heads
        forest: Ints = _kernels().kruskal(self.vertex_count, self.rank, *ends, self.copy_owners, removed)
        return forest


@cache
def _kernels() -> ModuleType:
    with off_clock():
        from bigame_mst import forest

    return forest
