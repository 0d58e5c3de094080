"""Tabu search for valuable cliques, which also separates fractional points.

A clique's value is the `worth` of its vertices less the `strain` of its links. An empty `strain` means none.
Cliques come one a row, padded with -1.
"""

from typing import NamedTuple

import numpy as np

from bigame.plugin import Floats, Ints, kernel
from bigame_cliques.graph import Graph

_ONE = 1 << 44  # a tally counts neighbours in its high bits and sums their numbers in its low bits
_PER_START = 3
_NO_STRAIN = np.zeros(0)


class Walk(NamedTuple):
    members: Ints
    tally: Ints  # over the members adjacent to each vertex
    gain: Floats  # each vertex's worth less the strain of its links to members
    free_at: Ints  # the first move that may touch each vertex again


def wander(
    graph: Graph,
    starts: Ints,
    moves: int,
    bounds: tuple[float, float],
    quota: int,
    seed: int = 0,
    worth: Floats | None = None,
    strain: Floats = _NO_STRAIN,
) -> Ints:
    """Make `moves` moves from each of the `starts`, and return cliques by the rule of `exact_search`."""
    found = np.full((quota, graph.width), -1)
    walk = _walk(graph, graph.weights if worth is None else worth)
    _wander(graph, walk, strain, np.ascontiguousarray(starts), moves, float(bounds[0]), float(bounds[1]), found, seed)
    return found[found[:, 0] >= 0]


def extend(graph: Graph, cliques: Ints, worth: Floats, strain: Floats = _NO_STRAIN) -> Ints:
    """Add common neighbours to each clique for as long as its value does not fall."""
    wider = np.full((len(cliques), max(graph.width, cliques.shape[1])), -1)
    wider[:, : cliques.shape[1]] = cliques
    _extend(graph, _walk(graph, worth), strain, wider)
    return wider


def _walk(graph: Graph, worth: Floats) -> Walk:
    return Walk(
        np.zeros(graph.width, np.int64), np.zeros(graph.size, np.int64), worth.copy(), np.zeros(graph.size, np.int64)
    )


@kernel(_nrt=False)
def _count(graph: Graph, walk: Walk, strain: Floats, vertex: int, sign: int) -> None:
    """Tell a vertex's neighbours that it has joined (1) or left (-1)."""
    first, last = np.uint64(graph.start[vertex]), np.uint64(graph.start[vertex + 1])  # unsigned indices are faster
    change = sign * (_ONE + vertex)
    for slot in range(first, last):
        walk.tally[np.uint64(graph.neighbours[slot])] += change
    if len(strain):
        for slot in range(first, last):
            walk.gain[np.uint64(graph.neighbours[slot])] -= sign * strain[np.uint64(graph.links[slot])]


@kernel(_nrt=False)
def _wander(
    graph: Graph,
    walk: Walk,
    strain: Floats,
    starts: Ints,
    moves: int,
    floor: float,
    ceiling: float,
    found: Ints,
    seed: int,
) -> None:
    members, tally, gain, free_at = walk.members, walk.tally, walk.gain, walk.free_at
    count, now, chance = 0, 0, seed
    for start in range(len(starts)):
        size, total, value = 0, 0, 0.0  # `total` is the tally of a vertex adjacent to all members
        enough = min(len(found), count + _PER_START)
        while size < starts.shape[1] and starts[start, size] >= 0:
            members[size] = starts[start, size]
            total += _ONE + members[size]
            value += gain[members[size]]
            _count(graph, walk, strain, members[size], 1)
            size += 1
        grown = True
        for _ in range(moves):
            now += 1
            chance = (chance * 48271 + 11) % 2147483647
            anchor = members[(chance >> 8) % size]  # stays; every other vertex of the next clique is its neighbour
            best, joining, leaving = -np.inf, -1, -1
            for slot in range(np.uint64(graph.start[anchor]), np.uint64(graph.start[anchor + 1])):
                vertex = np.uint64(graph.neighbours[slot])
                missing = total - tally[vertex]
                if missing < 2 * _ONE and missing != _ONE + graph.neighbours[slot]:
                    change = gain[vertex] - (gain[missing - _ONE] if missing else 0.0)
                    change += 1e-12 * ((chance >> 4 ^ graph.neighbours[slot] * 167) & 255)  # breaks ties
                    if change > best and gain[vertex] > 1e-9 and free_at[vertex] <= now:
                        best, joining, leaving = change, graph.neighbours[slot], missing - _ONE
            if (joining < 0 or leaving >= 0) and grown and value > floor:
                for index in range(found.shape[1]):
                    found[count, index] = members[index] if index < size else -1
                count += value > ceiling
                floor, grown = min(value, ceiling), False
                if count == enough:
                    break
            for index in range(size):
                vertex_at = members[(index + chance) % size]
                if vertex_at != anchor and -gain[vertex_at] > best - 1e-9:
                    best, joining, leaving = -gain[vertex_at], -1, vertex_at
            if leaving >= 0:
                size -= 1
                for index in range(size):
                    if members[index] == leaving:
                        members[index] = members[size]
                total -= _ONE + leaving
                value -= gain[leaving]
                free_at[leaving] = now + 4 + (chance >> 16) % 8
                _count(graph, walk, strain, leaving, -1)
            if joining >= 0:
                members[size] = joining
                size += 1
                total += _ONE + joining
                value += gain[joining]
                _count(graph, walk, strain, joining, 1)
            elif leaving < 0:
                break
            grown = grown or best > 1e-9
        for index in range(size):
            _count(graph, walk, strain, members[index], -1)
        if count == len(found):
            return
        now += 16


@kernel(_nrt=False)
def _extend(graph: Graph, walk: Walk, strain: Floats, cliques: Ints) -> None:
    for row in range(len(cliques)):
        size = 0
        while cliques[row, size] >= 0:
            _count(graph, walk, strain, cliques[row, size], 1)
            size += 1
            if cliques[row, size] < 0:
                best = -1e-9
                for slot in range(graph.start[cliques[row, 0]], graph.start[cliques[row, 0] + 1]):
                    vertex = graph.neighbours[slot]
                    if walk.tally[vertex] >= size * _ONE and walk.gain[vertex] > best:
                        best, cliques[row, size] = walk.gain[vertex], vertex
        for index in range(size):
            _count(graph, walk, strain, cliques[row, index], -1)
