"""Dinic's maximum flow algorithm."""

import numpy as np

from bigame.plugin import Floats, Ints, Mask, kernel


@kernel
def augment(
    first: Ints, heads: Ints, twins: Ints, room: Floats, source: int, sink: int, enough: float
) -> tuple[float, Mask]:
    """Push flow until it exceeds `enough` or is maximal; return its value and the vertices that the source reaches.

    The arcs of vertex v are `first[v]` to `first[v + 1]`. What arc a loses of its `room`, `twins[a]` gains. Each
    push leaves exactly no room on one arc, so fractional capacities need no tolerance.
    """
    count, value = len(first) - 1, 0.0
    queue, path = np.empty(count, np.int64), np.empty(count, np.int64)
    while True:
        level = np.full(count, -1)
        level[source], queue[0], done, end = 0, source, 0, 1
        while done < end and level[sink] < 0:
            vertex, done = queue[done], done + 1
            for arc in range(first[vertex], first[vertex + 1]):
                if room[arc] > 0 and level[heads[arc]] < 0:
                    level[heads[arc]], queue[end], end = level[vertex] + 1, heads[arc], end + 1
        if level[sink] < 0:
            return value, level >= 0

        untried, vertex, depth = first.copy(), source, 0
        while depth or untried[source] < first[source + 1]:
            arc = untried[vertex]
            if vertex == sink:
                amount = np.inf
                for step in range(depth):
                    amount = min(amount, room[path[step]])
                for step in range(depth):
                    room[path[step]] -= amount
                    room[twins[path[step]]] += amount
                value, vertex, depth = value + amount, source, 0
                if value > enough:
                    return value, level >= 0
            elif arc == first[vertex + 1]:
                depth -= 1
                vertex = heads[twins[path[depth]]]
                untried[vertex] += 1
            elif room[arc] > 0 and level[heads[arc]] == depth + 1:
                path[depth], vertex, depth = arc, heads[arc], depth + 1
            else:
                untried[vertex] += 1
