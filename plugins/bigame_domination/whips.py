"""Whips, compiled. Vertex v's neighbours and edges stand at `first[v]:first[v + 1]`."""

import numpy as np

from bigame.plugin import Floats, Ints, Mask, kernel


@kernel
def whip(first: Ints, neighbours: Ints, edges: Ints, members: Mask, levels: Floats) -> Ints:
    """For each vertex outside a dominating set, return its edge of the lowest level into the set."""
    chosen, count = np.empty(len(members), np.int64), 0
    for vertex in range(len(members)):
        if not members[vertex]:
            lowest = np.inf
            for arc in range(first[vertex], first[vertex + 1]):
                if members[neighbours[arc]] and levels[edges[arc]] < lowest:
                    lowest, chosen[count] = levels[edges[arc]], edges[arc]
            count += 1
    return chosen[:count]


@kernel
def cheap_set(first: Ints, neighbours: Ints, edges: Ints, weights: Floats, levels: Floats, seed: int) -> Mask:
    """Search locally for a dominating set of little weight, where a vertex outside counts by its whip edge's level."""
    size = len(weights)
    members = np.empty(size, np.bool_)
    for vertex in range(size):
        members[vertex] = weights[vertex] <= 0
    for _ in range(6 * size):
        seed = (seed * 1103515245 + 12345) % 2147483648
        vertex = (seed >> 8) % size
        if weights[vertex] <= 0:
            continue
        change = _flip(first, neighbours, edges, weights, levels, members, vertex)
        if change < 0:
            continue
        swapped = False
        for arc in range(first[vertex], first[vertex + 1]):
            other = neighbours[arc]
            if not swapped and members[other] == members[vertex] and weights[other] > 0:
                swapped = change + _flip(first, neighbours, edges, weights, levels, members, other) <= 0
                if not swapped:
                    members[other] = not members[other]
        if not swapped and change > 0:
            members[vertex] = not members[vertex]
    for vertex in range(size):
        if _level(first, neighbours, edges, levels, members, vertex) >= 1:
            members[vertex] = True
    return members


@kernel
def _flip(
    first: Ints, neighbours: Ints, edges: Ints, weights: Floats, levels: Floats, members: Mask, vertex: int
) -> float:
    """Move a vertex into or out of the set, and return what that adds to the counted weight."""
    change = 0.0
    for sign in range(-1, 2, 2):
        change += sign * weights[vertex] * _level(first, neighbours, edges, levels, members, vertex)
        for arc in range(first[vertex], first[vertex + 1]):
            change += (
                sign * weights[neighbours[arc]] * _level(first, neighbours, edges, levels, members, neighbours[arc])
            )
        if sign < 0:
            members[vertex] = not members[vertex]
    return change


@kernel
def _level(first: Ints, neighbours: Ints, edges: Ints, levels: Floats, members: Mask, vertex: int) -> float:
    """The share of its weight that a vertex counts for."""
    lowest = 1.0
    if not members[vertex]:
        for arc in range(first[vertex], first[vertex + 1]):
            if members[neighbours[arc]]:
                lowest = min(lowest, levels[edges[arc]])
                if lowest == 0:
                    break
    return lowest
