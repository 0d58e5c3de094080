"""Series reduction: a run of arcs with no junction on it is searched as one arc."""

import numpy as np

from bigame.plugin import Floats, Ints, Mask, kernel
from bigame_paths.arcs import Arcs, Paths, first_arcs


def contracted(whole: Arcs, kept: Ints) -> tuple[Arcs, Paths]:
    """Return the network of the `kept` arcs with one arc for each chain, which owns itself, and the chains' arcs."""
    vertices = np.union1d(whole.heads[kept], [whole.source, whole.sink])
    tails, heads = np.searchsorted(vertices, whole.tails[kept]), np.searchsorted(vertices, whole.heads[kept])
    first = first_arcs(tails, len(vertices))
    junction = (np.diff(first) != 1) | (np.bincount(heads, minlength=len(vertices)) != 1)
    starts, members = _chains(first, heads, junction)

    number, remaining = np.cumsum(junction) - 1, whole.remaining[vertices[junction]]
    tails, heads = number[tails[members[starts[:-1]]]], number[heads[members[starts[1:] - 1]]]
    source, sink = number[np.searchsorted(vertices, [whole.source, whole.sink])].tolist()
    lengths = np.add.reduceat(whole.lengths[kept[members]], starts[:-1])
    arcs = Arcs(
        first_arcs(tails, len(remaining)), tails, heads, lengths, np.arange(len(heads)), remaining, source, sink
    )
    return arcs, Paths(starts, kept[members], lengths)


@kernel
def _chains(first: Ints, heads: Ints, junction: Mask) -> tuple[Ints, Ints]:
    starts, members, count, end = np.zeros(len(heads) + 1, np.int64), np.zeros(len(heads), np.int64), 0, 0
    for vertex in range(len(junction)):
        for arc in range(first[vertex], first[vertex + 1] if junction[vertex] else 0):
            members[end], end = arc, end + 1
            while not junction[heads[members[end - 1]]]:
                members[end], end = first[heads[members[end - 1]]], end + 1
            starts[count + 1], count = end, count + 1
    return starts[: count + 1], members[:end]


@kernel
def summed(numbers: Floats, starts: Ints, members: Ints) -> Floats:
    """Add up the members' numbers for each chain."""
    sums = np.zeros(len(starts) - 1)
    for chain in range(len(sums)):
        for place in range(starts[chain], starts[chain + 1]):
            sums[chain] += numbers[members[place]]
    return sums


@kernel
def expanded(paths: Paths, starts: Ints, members: Ints) -> Paths:
    """Replace each chain by its members."""
    size = 0
    for chain in paths.items:
        size += starts[chain + 1] - starts[chain]
    ends, items, end = np.zeros(len(paths.starts), np.int64), np.empty(size, np.int64), 0
    for path in range(len(paths.lengths)):
        for chain in paths.items[paths.starts[path] : paths.starts[path + 1]]:
            for place in range(starts[chain], starts[chain + 1]):
                items[end], end = members[place], end + 1
        ends[path + 1] = end
    return Paths(ends, items, paths.lengths)
