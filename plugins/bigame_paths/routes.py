"""Goal-directed search for short paths."""

import math
from typing import NamedTuple

import numpy as np

from bigame.plugin import Floats, Ints, kernel
from bigame_paths.arcs import WHOLE, Arcs, Paths

_GRAIN = 0.02  # a longer way to a vertex is followed only if it saves this much load
_LENGTH, _LOAD, _BEFORE, _ARC = range(4)  # the fields of a label, which stands for one way to a vertex


class Burden(NamedTuple):
    """What a fractional plan does to each owner of arcs."""

    extra: Floats  # the delay of what is hit wholly
    load: Floats  # the delay of what is hit in part, in units; empty means none
    unit: float  # the largest delay that is of use


def shortest(arcs: Arcs, extra: Floats, limit: float = math.inf) -> Ints | None:
    """Return the arcs of a shortest path, unless it is `limit` long or longer."""
    paths = explore(arcs, Burden(extra, extra[:0], 0.0), float(limit))[0]
    return paths.items if len(paths.lengths) else None


def distances(first: Ints, heads: Ints, lengths: Floats, origin: int) -> Floats:
    """Return the distance from `origin` to every vertex."""
    arcs = Arcs(first, heads, heads, lengths, np.zeros_like(heads), np.zeros(len(first) - 1), origin, origin)
    return spread(arcs, np.zeros(1), math.inf)[0]


def spread(arcs: Arcs, extra: Floats, limit: float) -> tuple[Floats, Ints]:
    """Search on past the sink, up to `limit`. Return the distances and the tree; see `explore`."""
    endless = Arcs(*arcs[:5], np.append(arcs.remaining, 0.0), arcs.source, len(arcs.remaining))
    _, found, tree = explore(endless, Burden(extra, extra[:0], 0.0), limit)
    return found[:-1], tree


@kernel
def burden(delays: Floats, given: Floats, point: Floats, deficit: float) -> Burden:
    """Element e has added `given[e]` already, and adds `delays[e]` when hit. No path lacks more than `deficit`."""
    extra, load, unit = given.copy(), np.zeros(len(point)), 0.0
    for delay in delays:
        unit = max(unit, min(delay, deficit))
    for element, level in enumerate(point):
        if level >= 1 - WHOLE:
            extra[element] += delays[element]
        elif level > WHOLE and unit > 0:
            load[element] = level * min(1.0, delays[element] / unit)
    return Burden(extra, load, unit)


@kernel
def explore(arcs: Arcs, burden: Burden, limit: float) -> tuple[Paths, Floats, Ints]:
    """Return paths shorter than `limit`, each longer but less loaded than the one before; the distances seen;
    and the arcs by which the vertices were first reached, in order.

    A path is of interest only while its load is below the number of units that would bring it to the limit. With no
    load this is A*, and exact.
    """
    first, _, heads, lengths, owners, remaining, source, sink = arcs
    extra, load, unit = burden
    least_load, distances = np.full(len(remaining), np.inf), np.full(len(remaining), np.inf)
    room = 64 + len(heads) // 8
    labels, keys, heap = np.empty((room, 4)), np.empty(room), np.empty(room, np.int64)
    labels[0, _LENGTH], labels[0, _LOAD], labels[0, _ARC], heap[0] = 0.0, 0.0, -1.0, 0
    count, waiting, arrivals, tree, reached = 1, 1, [0], np.empty(len(remaining), np.int64), 0
    while waiting:
        label, waiting = heap[0], waiting - 1
        _pop(keys, heap, waiting)
        length, carried = labels[label, _LENGTH], labels[label, _LOAD]
        vertex = heads[int(labels[label, _ARC])] if label else source
        if carried > min(least_load[vertex], least_load[sink]) - _GRAIN:
            continue
        if least_load[vertex] == np.inf:
            distances[vertex], tree[reached], reached = length, int(labels[label, _ARC]), reached + 1
        least_load[vertex] = carried
        if vertex == sink:
            arrivals.append(label)
            if carried < _GRAIN:
                break
            continue
        if count + first[vertex + 1] - first[vertex] > room:
            room = 2 * room + first[vertex + 1] - first[vertex]
            labels = _enlarged(labels.ravel(), 4 * room).reshape(room, 4)
            keys, heap = _enlarged(keys, room), _enlarged(heap, room)
        for arc in range(first[vertex], first[vertex + 1]):
            head, owner = heads[arc], owners[arc]
            longer, heavier = length + lengths[arc] + extra[owner], carried + load[owner] if len(load) else 0.0
            estimate = longer + remaining[head]
            if estimate >= limit or heavier > min(least_load[head], least_load[sink]) - _GRAIN:
                continue
            if heavier > 0 and heavier >= np.ceil((limit - estimate) / unit) - _GRAIN:
                continue
            labels[count, _LENGTH], labels[count, _LOAD] = longer, heavier
            labels[count, _BEFORE], labels[count, _ARC] = label, arc
            _push(keys, heap, waiting, estimate + 1e-9 * unit * heavier, count)  # of equal ways, the lighter first
            count, waiting = count + 1, waiting + 1
    return _traced(labels, arrivals, lengths), distances, tree[1:reached]


@kernel
def _enlarged(numbers: np.ndarray, size: int) -> np.ndarray:
    larger = np.empty(size, numbers.dtype)
    for index, number in enumerate(numbers):
        larger[index] = number
    return larger


@kernel
def _push(keys: Floats, items: Ints, size: int, key: float, item: int) -> None:
    place = size
    while place and keys[(place - 1) >> 1] > key:
        parent = (place - 1) >> 1
        keys[place], items[place], place = keys[parent], items[parent], parent
    keys[place], items[place] = key, item


@kernel
def _pop(keys: Floats, items: Ints, size: int) -> None:
    """Drop the top of a heap, which leaves `size` items."""
    place, child = 0, 1
    while child < size:
        child += keys[child + 1] < keys[child]
        if keys[child] >= keys[size]:
            break
        keys[place], items[place], place, child = keys[child], items[child], child, 2 * child + 1
    keys[place], items[place] = keys[size], items[size]


@kernel
def _traced(labels: Floats, arrivals: list[int], lengths: Floats) -> Paths:
    """Follow the labels back from each arrival but the first, which is a placeholder."""
    starts = np.zeros(len(arrivals), np.int64)
    for path in range(1, len(arrivals)):
        starts[path], label = starts[path - 1], arrivals[path]
        while label:
            starts[path], label = starts[path] + 1, int(labels[label, _BEFORE])
    items, totals = np.zeros(starts[-1], np.int64), np.zeros(len(arrivals) - 1)
    for path in range(1, len(arrivals)):
        label = arrivals[path]
        for place in range(starts[path] - 1, starts[path - 1] - 1, -1):
            label, items[place] = int(labels[label, _BEFORE]), int(labels[label, _ARC])
            totals[path - 1] += lengths[items[place]]
    return Paths(starts, items, totals)
