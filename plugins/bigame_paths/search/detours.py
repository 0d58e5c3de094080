"""Rows of a follower who takes a detour wherever its way is hit.

A path's own row lets the leader buy a fraction of a long delay, and so gain a short detour's length at a fraction of
the price. Take two ways between the same vertices, the second longer by g, and let m > g be the largest delay on the
first. The shorter of the two is then at most the first's length, plus min(d, g) for each hit of delay d on the first,
plus min(d, max(d, m) - g) for each on the second. (If the first has more hits above g than the second has hits whose
coefficient is below d, this is at least the second's length; otherwise at least the first's.) Such forks are chained
with plain arcs into one bound on the shortest path.
"""

import numpy as np

from bigame.plugin import Floats, Ints, kernel
from bigame_paths.arcs import Arcs

_LONGEST_WAY = 24  # chains on both ways of a fork together


@kernel
def forked_route(
    arcs: Arcs, tree: Ints, starts: Ints, members: Ints, pressures: Floats, delays: Floats, point: Floats
) -> tuple[float, Floats]:
    """Return a constant and a coefficient for each column: a bound on the shortest path that is low at `point`.

    Arc a is the chain of the columns `members[starts[a]:starts[a + 1]]`, and `point` adds `pressures[a]` to it. `tree`
    lists the arcs of a shortest path tree under these pressures, parents first. Forks close a cycle in that tree.
    """
    first, tails, heads, lengths, _, remaining, source, sink = arcs
    count, unit = len(remaining), 0.0
    for delay in delays:
        unit = max(unit, delay)
    rank, via, reached = np.full(count, -1), np.full(count, -1), np.zeros(count)
    rank[source] = 0
    for index, arc in enumerate(tree):
        rank[heads[arc]], via[heads[arc]] = index + 1, arc
        reached[heads[arc]] = reached[tails[arc]] + lengths[arc] + pressures[arc]
    if rank[sink] < 0:
        return np.inf, delays

    # A fork saves a quarter of a delay at most, so only arcs that are nearly tight can close a useful one.
    closing, following = np.full(count, -1), np.full(len(heads), -1)
    for arc in range(len(heads)):
        tail, head = tails[arc], heads[arc]
        slack = reached[tail] + lengths[arc] + pressures[arc] - reached[head]
        if rank[tail] >= 0 and rank[head] > 0 and via[head] != arc and slack < unit / 4:
            following[arc], closing[head] = closing[head], arc

    best, last, forks = np.full(count, np.inf), np.full(count, -1), np.zeros(count, np.bool_)
    ways, coefficients = np.empty((2, _LONGEST_WAY + 2), np.int64), np.zeros(len(point))
    best[source] = 0.0
    for index in range(len(tree) + 1):
        vertex = heads[tree[index - 1]] if index else source
        arc = closing[vertex]
        while arc >= 0:
            origin = _fork(tails, rank, via, via[vertex], arc, ways)
            if origin >= 0 and origin != vertex and reached[vertex] > reached[origin]:
                value = best[origin] + _bound(ways, lengths, starts, members, delays, point, coefficients, False)
                if value < best[vertex] - 1e-6 * unit:
                    best[vertex], last[vertex], forks[vertex] = value, arc, True
            arc = following[arc]
        for arc in range(first[vertex], first[vertex + 1]):
            value = best[vertex] + lengths[arc] + pressures[arc]
            if rank[heads[arc]] > index and value < best[heads[arc]]:
                best[heads[arc]], last[heads[arc]] = value, arc

    constant, vertex = 0.0, sink
    while vertex != source:
        arc = last[vertex]
        if forks[vertex]:
            vertex = _fork(tails, rank, via, via[vertex], arc, ways)
            constant += _bound(ways, lengths, starts, members, delays, point, coefficients, True)
        else:
            constant, vertex = constant + lengths[arc], tails[arc]
            for place in range(starts[arc], starts[arc + 1]):
                coefficients[members[place]] += delays[members[place]]
    return constant, coefficients


@kernel
def _fork(tails: Ints, rank: Ints, via: Ints, one: int, other: int, ways: Ints) -> int:
    """Follow the tree back from two arcs. Return where they meet, or -1; `ways` gets each way's count and arcs."""
    ways[0, 0], ways[0, 1], ways[1, 0], ways[1, 1] = 1, one, 1, other
    for _ in range(_LONGEST_WAY):
        left, right = tails[ways[0, ways[0, 0]]], tails[ways[1, ways[1, 0]]]
        if left == right:
            return int(left)
        side = int(rank[right] > rank[left])
        ways[side, 0] += 1
        ways[side, ways[side, 0]] = via[right if side else left]
    return -1


@kernel
def _bound(
    ways: Ints, lengths: Floats, starts: Ints, members: Ints, delays: Floats, point: Floats, out: Floats, write: bool
) -> float:
    """Return a fork's bound at `point`; or, with `write`, add its coefficients to `out` and return its constant."""
    one, other = 0.0, 0.0
    for index in range(ways[0, 0]):
        one += lengths[ways[0, index + 1]]
    for index in range(ways[1, 0]):
        other += lengths[ways[1, index + 1]]
    value, longer, largest, shorter = min(one, other), abs(one - other), 0.0, int(other < one)
    for side in (shorter, 1 - shorter):
        for index in range(ways[side, 0]):
            arc = ways[side, index + 1]
            for place in range(starts[arc], starts[arc + 1]):
                column = members[place]
                delay = delays[column]
                if side == shorter:
                    coefficient, largest = min(delay, longer), max(largest, delay)
                else:
                    coefficient = min(delay, max(delay, largest) - longer)
                if write:
                    out[column] += coefficient
                else:
                    value += coefficient * point[column]
        if largest <= longer:
            return np.inf
    return value
