"""The game: the leader removes edges, and the follower sends as much as it can from the source to the sink."""

import math
from collections.abc import Iterable
from functools import cache
from types import ModuleType
from typing import Any

import numpy as np

from bigame.plugin import Cut, Floats, Ints, Mask, Network, NetworkGame, Problem, Response, off_clock


class MaxFlowGame(NetworkGame):
    """Weights are capacities. Flow runs on arcs, and an undirected edge owns one for each direction.

    The follower always has an answer: after a cut it is the empty flow, of value 0.
    """

    name = "max-flow"
    summary = "remove edges so that the maximum source-sink flow is as small as possible"
    objective = "the maximum flow"
    maximises = True
    additive = True  # the value is the capacity of a cut
    follows_direction = True
    has_terminals = True
    allows_negative = False

    def __init__(self, network: Network, **rules: Any) -> None:
        super().__init__(network, **rules)
        ways = [(self.tails, self.heads), (self.heads, self.tails)][: 1 if self.directed else 2]
        tails, heads = np.concatenate(ways, axis=1)
        edges = np.tile(np.arange(len(self.tails)), len(ways))
        open_to = self.passable.copy()
        open_to[[self.source, self.sink]] = False, True
        carries = open_to[heads] & (tails != self.sink) & (self.weights[edges] > 0)
        self.arc_edges: Ints = edges[carries]
        self.arc_tails: Ints = tails[carries]
        self.arc_heads: Ints = heads[carries]

        # The residual network holds each arc and its reverse, sorted by tail.
        starts = np.append(self.arc_tails, self.arc_heads)
        order = np.argsort(starts, kind="stable")
        self._forward, self._backward = np.argsort(order).reshape(2, -1)
        self._residual = (
            np.searchsorted(starts[order], np.arange(self.vertex_count + 1)),
            np.append(self.arc_heads, self.arc_tails)[order],
            np.append(self._backward, self._forward)[order],
        )

    def respond(self, removed: Mask) -> Response:
        _, flows, reached = self._flow(removed)
        crossing = self.arc_edges[reached[self.arc_tails] & ~reached[self.arc_heads]]
        return Response(math.fsum(self.weights[crossing[~removed[crossing]]].tolist()), np.flatnonzero(flows))

    def critical(self, removed: Mask, needed: float) -> Response | None:
        """Stop as soon as the flow is large enough, which keeps its support small."""
        value, flows, _ = self._flow(removed, -needed)
        return Response(value, np.flatnonzero(flows)) if -value < needed else None

    def strengthen(self, response: Response, needed: float) -> Iterable[Cut]:
        """Removing an edge takes at most its own flow away, and the plan has to take the whole excess."""
        outside = np.ones(len(self.costs), np.bool_)
        outside[response.structure] = False
        value, flows, _ = self._flow(outside)
        excess, support = value + needed, np.flatnonzero(flows)
        if not 1e-6 * value < excess < math.inf:  # a smaller excess would magnify rounding errors
            return ()
        return [Cut(support, np.minimum(flows[support] / excess, 1), 1.0)]

    def relevant(self, problem: Problem, needed: float) -> Mask:
        return np.bincount(self.arc_edges, minlength=len(self.costs)) > 0

    def _flow(self, removed: Mask, enough: float = math.inf) -> tuple[float, Floats, Mask]:
        """Return a flow's value, its size on each edge, and the source's side of a minimum cut if it is maximal."""
        room = np.zeros(2 * len(self.arc_edges))
        room[self._forward] = np.where(removed, 0.0, self.weights)[self.arc_edges]
        value, reached = _kernels().augment(*self._residual, room, self.source, self.sink, float(enough))
        signed = np.where(self.arc_tails < self.arc_heads, 1, -1) * room[self._backward]  # opposite flows cancel
        return value, np.abs(np.bincount(self.arc_edges, signed, len(self.costs))), reached


@cache
def _kernels() -> ModuleType:
    with off_clock():
        from bigame_flows import dinic

    return dinic
