"""The bound of Weninger and Fukasawa's poster (section 5), as kernels. Edges are numbered in order of weight."""

import numpy as np

from bigame.plugin import Floats, Ints, Mask, kernel

UNLIMITED = 1 << 40


@kernel
def single_gains(
    vertex_count: int, tails: Ints, heads: Ints, weights: Floats, units: Ints, gains: Floats, stop: np.ndarray
) -> Mask:
    """Set `gains[e, u]` to the most that removing e can gain after earlier edges of cost u; mark the useful edges.

    Earlier edges carry as much flow as they cost, and later ones join in order with no limit. Once the flow between
    the ends of e exceeds u, no such plan parts them, so the edge that just joined is a replacement at worst. If that
    holds at the start, e is in no tree. Ties are no exception, as the search uses the same order.
    """
    count, columns = gains.shape
    first, following = np.empty(vertex_count, np.int64), np.empty(2 * count, np.int64)
    room, useful = np.empty(2 * count, np.int64), np.empty(count, np.bool_)
    reached, entered = np.empty(vertex_count, np.int64), np.empty(vertex_count, np.int64)
    queue, touched = np.empty(vertex_count, np.int64), np.empty(2 * count, np.int64)
    dirty, ends = np.empty(count, np.bool_), np.empty(2 * count, np.int64)  # arc a leaves ends[a] for ends[a ^ 1]
    for vertex in range(vertex_count):
        first[vertex], reached[vertex] = -1, -1
    for edge in range(count):
        ends[2 * edge], ends[2 * edge + 1], dirty[edge] = tails[edge], heads[edge], False
    stamp = 0
    for edge in range(count):
        if stop[0]:
            break
        source, sink = tails[edge], heads[edge]
        flow, joined, changes, size, done = 0, edge, 0, 0, 0
        while flow < columns:
            if not size:
                stamp += 1
                queue[0], reached[source], size, done = source, stamp, 1, 0
            while done < size and reached[sink] != stamp:
                arc = first[queue[done]]
                done += 1
                while arc >= 0:
                    if room[arc] and reached[ends[arc ^ 1]] != stamp:
                        queue[size], size = ends[arc ^ 1], size + 1
                        reached[ends[arc ^ 1]], entered[ends[arc ^ 1]] = stamp, arc
                    arc = following[arc]
            if reached[sink] == stamp:
                more, vertex = columns - flow, sink
                while vertex != source:
                    more, vertex = min(more, room[entered[vertex]]), ends[entered[vertex]]
                vertex = sink
                while vertex != source:
                    arc = entered[vertex]
                    room[arc], room[arc ^ 1], vertex = room[arc] - more, room[arc ^ 1] + more, ends[arc]
                    if not dirty[arc >> 1]:
                        dirty[arc >> 1], touched[changes], changes = True, arc >> 1, changes + 1
                for spent in range(flow, flow + more):
                    gains[edge, spent] = weights[joined] - weights[edge]
                flow, size = flow + more, 0
            elif joined + 1 < count:
                joined += 1
                for arc in (2 * joined, 2 * joined + 1):
                    following[arc], first[ends[arc]], room[arc] = first[ends[arc]], arc, UNLIMITED
                    if reached[ends[arc]] == stamp and reached[ends[arc ^ 1]] != stamp:
                        queue[size], size = ends[arc ^ 1], size + 1
                        reached[ends[arc ^ 1]], entered[ends[arc ^ 1]] = stamp, arc
            else:  # no useful plan splits the graph, so there is a replacement, if only the heaviest edge
                for spent in range(flow, columns):
                    gains[edge, spent] = weights[joined] - weights[edge]
                break
        useful[edge] = joined > edge or flow < columns
        for arc in range(2 * joined + 1, 2 * edge + 1, -1):
            first[ends[arc]] = following[arc]
        for place in range(changes):
            other = touched[place]
            room[2 * other], room[2 * other + 1], dirty[other] = units[other], units[other], False
        if useful[edge]:
            for arc in (2 * edge, 2 * edge + 1):
                following[arc], first[ends[arc]], room[arc] = first[ends[arc]], arc, units[edge]
    return useful


@kernel
def total_gains(singles: Floats, units: Ints, budget: int, totals: Floats) -> None:
    """The knapsack recurrence: `totals[e, u]` bounds what edges from e on can gain within `budget`, once u is spent."""
    for spent in range(totals.shape[1]):
        totals[len(units), spent] = 0
    for edge in range(len(units) - 1, -1, -1):
        for spent in range(totals.shape[1]):
            gain = totals[edge + 1, spent]
            if spent + units[edge] <= budget:
                gain = max(gain, singles[edge, spent] + totals[edge + 1, spent + units[edge]])
            totals[edge, spent] = gain
