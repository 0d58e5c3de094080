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
    members, ties, leaving = np.empty(size, np.bool_), np.empty(size), np.empty(size, np.int64)
    for vertex in range(size):
        members[vertex], ties[vertex] = True, 1.0  # a tie is the lowest level of an edge into the set
        for arc in range(first[vertex], first[vertex + 1]):
            ties[vertex] = min(ties[vertex], levels[edges[arc]])
    for _ in range(8 * size):
        seed = (seed * 1103515245 + 12345) % 2147483648
        vertex = (seed >> 8) % size
        if weights[vertex] <= 0:
            continue
        change, count = _flip(first, neighbours, edges, weights, levels, members, ties, vertex), 0
        for arc in range(first[vertex], first[vertex + 1]):  # a newcomer may relieve its neighbours
            other = neighbours[arc]
            if members[vertex] and members[other] and weights[other] > 0:
                relief = _flip(first, neighbours, edges, weights, levels, members, ties, other)
                if relief < 0:
                    change, leaving[count], count = change + relief, other, count + 1
                else:
                    _flip(first, neighbours, edges, weights, levels, members, ties, other)
        if change > 0:
            leaving[count] = vertex
            for place in range(count + 1):
                _flip(first, neighbours, edges, weights, levels, members, ties, leaving[place])
    for vertex in range(size):
        members[vertex] |= ties[vertex] >= 1
    return members


@kernel
def _flip(
    first: Ints,
    neighbours: Ints,
    edges: Ints,
    weights: Floats,
    levels: Floats,
    members: Mask,
    ties: Floats,
    vertex: int,
) -> float:
    """Move a vertex into or out of the set, and return what that adds to the counted weight."""
    members[vertex] = joins = not members[vertex]
    change = weights[vertex] * (1 - ties[vertex] if joins else ties[vertex] - 1)
    for arc in range(first[vertex], first[vertex + 1]):
        other = neighbours[arc]
        tie = min(ties[other], levels[edges[arc]])
        if not joins and tie == levels[edges[arc]]:
            tie = 1.0
            for far in range(first[other], first[other + 1]):
                if members[neighbours[far]]:
                    tie = min(tie, levels[edges[far]])
        if not members[other]:
            change += weights[other] * (tie - ties[other])
        ties[other] = tie
    return change
