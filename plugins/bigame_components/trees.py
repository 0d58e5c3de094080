"""Growing trees, compiled. Vertex v's neighbours and edges stand at `first[v]:first[v + 1]`."""

import numpy as np

from bigame.plugin import Floats, Ints, Mask, kernel

_HOP = 1e-6  # added to each length, so that trees are shallow where the point is 0
_MOST_VERTICES = 10_000


@kernel
def heaviest(
    first: Ints, neighbours: Ints, edges: Ints, weights: Floats, removed: Mask, enough: float
) -> tuple[Ints, Ints]:
    """Return the vertices and a spanning tree of the heaviest component, or of the first tree heavier than `enough`."""
    size = len(weights)
    reached, order, via = np.zeros(size, np.bool_), np.empty(size, np.int64), np.empty(size, np.int64)
    best, best_start, best_end, end = -1.0, 0, 0, 0
    for root in range(size):
        if reached[root] or (best > enough and end > 0):
            continue
        start = scanned = end
        reached[root], order[end], weight = True, root, weights[root]
        end += 1
        while scanned < end and weight <= enough:
            for arc in range(first[order[scanned]], first[order[scanned] + 1]):
                other = neighbours[arc]
                if not reached[other] and not removed[edges[arc]] and weight <= enough:
                    reached[other], order[end], via[end] = True, other, edges[arc]
                    weight += weights[other]
                    end += 1
            scanned += 1
        if weight > best:
            best, best_start, best_end = weight, start, end
    return order[best_start:best_end], via[best_start + 1 : best_end]


@kernel
def tree_cut(
    first: Ints,
    neighbours: Ints,
    edges: Ints,
    weights: Floats,
    lengths: Floats,
    root: int,
    threshold: float,
    allowed: float,
    covered: Mask,
) -> tuple[bool, Ints, Floats]:
    """Grow a shortest-path tree, and return the most violated cut among its stages that are heavier than `threshold`.

    The cut says that the shares of the removed edges add up to 1. Vertices very near the root become `covered`.
    """
    size = len(weights)
    distance, place = np.full(size, 1.0), np.full(size, -1)
    above, via, frontier = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size, np.int64)
    order, below = np.empty(size, np.int64), np.empty(size)
    distance[root], frontier[0], waiting, count = 0.0, root, 1, 0
    weight, best, best_count, next_look = 0.0, 0.0, 0, 0
    while waiting and count < _MOST_VERTICES:
        nearest = 0
        for index in range(1, waiting):
            if distance[frontier[index]] < distance[frontier[nearest]]:
                nearest = index
        vertex = frontier[nearest]
        waiting -= 1
        frontier[nearest] = frontier[waiting]
        order[count], place[vertex] = vertex, count
        count += 1
        weight += weights[vertex]
        if distance[vertex] < 0.01 and count > 20:
            covered[vertex] = True
        for arc in range(first[vertex], first[vertex + 1]):
            other, length = neighbours[arc], distance[vertex] + lengths[edges[arc]] + _HOP
            if place[other] < 0 and length < distance[other]:
                if distance[other] == 1:
                    frontier[waiting] = other
                    waiting += 1
                distance[other], above[other], via[other] = length, count - 1, edges[arc]
        if weight > threshold and (count >= next_look or not waiting):
            next_look = count + count // 16
            _share_out(order, above, weights, count, weight - allowed, below)
            shortfall, norm = 1.0, 1e-9
            for index in range(1, count):
                shortfall -= below[index] * lengths[via[order[index]]]
                norm += below[index] * below[index]
            if shortfall > 0.01 and shortfall * shortfall / norm > best:
                best, best_count = shortfall * shortfall / norm, count

    weight = 0.0
    for index in range(best_count):
        weight += weights[order[index]]
    _share_out(order, above, weights, best_count, weight - allowed, below)
    for index in range(1, best_count):
        order[index] = via[order[index]]
    return best_count > 0, order[1:best_count].copy(), below[1:best_count].copy()


@kernel
def _share_out(order: Ints, above: Ints, weights: Floats, count: int, excess: float, below: Floats) -> None:
    """Set `below` to each subtree's weight as a share of the excess, at most 1."""
    for index in range(count):
        below[index] = weights[order[index]]
    for index in range(count - 1, 0, -1):
        below[above[order[index]]] += below[index]
        below[index] = min(1.0, below[index] / excess)
