"""The kernels of the minimum cut: local flows into a growing set of vertices."""

import numpy as np

from bigame.core.arrays import Floats, Ints, Mask
from bigame.core.compiled import kernel


@kernel
def sweep(tails: Ints, heads: Ints, costs: Floats, limit: float, side: Mask, stop_flag: np.ndarray) -> None:
    """Mark one side of the cheapest cut below `limit`.

    Every cut separates some vertex from all vertices before it, so each vertex in turn sends flow to those and then
    joins them. Old flow stays: it now runs in circles, which change no cut, and long detours are found only once.
    """
    count = len(side)
    first, ends = np.empty(count, np.int64), np.empty(2 * len(tails), np.int64)
    following, room = np.empty(len(ends), np.int64), np.empty(len(ends), np.float64)
    turn, seen = np.empty(count, np.int64), np.empty(count, np.int64)
    order, queue, via = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count, np.int64)
    for vertex in range(count):
        first[vertex], seen[vertex], turn[vertex] = -1, -1, count
    for arc in range(len(ends)):
        start, end = (heads[arc >> 1], tails[arc >> 1]) if arc & 1 else (tails[arc >> 1], heads[arc >> 1])
        ends[arc], room[arc], following[arc], first[start] = end, costs[arc >> 1], first[start], arc

    listed = unlisted = stamp = 0
    for now in range(count):
        opens_part = now == listed
        if opens_part:
            while turn[unlisted] < count:
                unlisted += 1
            order[now], turn[unlisted], listed = unlisted, now, listed + 1
        source, sent = order[now], limit if opens_part else 0.0
        arc = first[source]
        while arc >= 0:
            if turn[ends[arc]] == count:
                order[listed], turn[ends[arc]], listed = ends[arc], listed, listed + 1
            arc = following[arc]

        while sent < limit and not stop_flag[0]:
            stamp += 1
            queue[0], seen[source], done, reached, sent_before = source, stamp, 0, 1, sent
            blocked = True
            while done < reached and blocked:
                vertex, done = queue[done], done + 1
                arc = first[vertex]
                while arc >= 0 and sent < limit:
                    end = ends[arc]
                    if room[arc] > 0 and turn[end] < now:
                        sent, blocked = _augment(ends, room, via, source, arc, sent, limit), False
                    elif room[arc] > 0 and seen[end] != stamp:
                        queue[reached], seen[end], via[end], reached = end, stamp, arc, reached + 1
                    arc = following[arc]
            if blocked:
                limit = sent_before
                for vertex in range(count):
                    side[vertex] = seen[vertex] == stamp


@kernel
def _augment(ends: Ints, room: Floats, via: Ints, source: int, last_arc: int, sent: float, limit: float) -> float:
    """Send what fits along the search tree's path to `last_arc`, and return the new total."""
    amount, arc = min(limit - sent, room[last_arc]), last_arc
    while ends[arc ^ 1] != source:
        arc = via[ends[arc ^ 1]]
        amount = min(amount, room[arc])
    arc = last_arc
    while True:
        room[arc] -= amount
        room[arc ^ 1] += amount
        if ends[arc ^ 1] == source:
            return limit if amount == limit - sent else sent + amount
        arc = via[ends[arc ^ 1]]
