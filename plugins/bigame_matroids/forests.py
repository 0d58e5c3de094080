"""The graphic matroid's kernels."""

import numpy as np

from bigame.plugin import Ints, Mask, kernel


@kernel
def acyclic(vertex_count: int, tails: Ints, heads: Ints, order: Ints) -> Mask:
    """Mark the edges that close no cycle with those before them."""
    leaders, taken = np.full(vertex_count, -1), np.empty(len(order), np.bool_)
    for turn in range(len(order)):
        one, other = _leader(leaders, tails[order[turn]]), _leader(leaders, heads[order[turn]])
        taken[turn] = one != other
        if one != other:
            if leaders[one] < leaders[other]:  # a leader holds minus the size of its part
                one, other = other, one
            leaders[one], leaders[other] = other, leaders[one] + leaders[other]
    return taken


@kernel
def _leader(leaders: Ints, vertex: int) -> int:
    while leaders[vertex] >= 0:
        vertex = leaders[vertex]
    return vertex


@kernel
def displaced(vertex_count: int, tails: Ints, heads: Ints, arrivals: Ints, stop: np.ndarray) -> Ints:
    """Grow a forest edge by edge, and return the highest edge of each cycle, which leaves, or -1 for no cycle."""
    parents, links, dropped = np.full(vertex_count, -1), np.full(vertex_count, -1), np.full(len(arrivals), -1)
    for turn in range(len(arrivals)):
        if stop[0]:
            break
        edge = arrivals[turn]
        # Make the tail the root of its tree. The cycle, if any, is then the head's path to the root.
        vertex, parent, link = tails[edge], -1, -1
        while vertex >= 0:
            above, carried = parents[vertex], links[vertex]
            parents[vertex], links[vertex] = parent, link
            vertex, parent, link = above, vertex, carried
        vertex, highest, below = heads[edge], edge, -1
        while parents[vertex] >= 0:
            if links[vertex] > highest:
                highest, below = links[vertex], vertex
            vertex = parents[vertex]
        if vertex == tails[edge]:
            dropped[turn] = highest
            if below < 0:
                continue
            parents[below] = -1
        parents[tails[edge]], links[tails[edge]] = heads[edge], edge
    return dropped
