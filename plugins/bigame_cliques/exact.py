"""Exact clique search: branch-and-bound on bitsets.

Each vertex is the root of one subproblem, on its lower neighbours. In degeneracy order these are few, so memory is
linear in the links.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from bigame.plugin import Floats, Ints, kernel
from bigame_cliques.bounds import Space, Words, absorb, colour, lowest_bit
from bigame_cliques.graph import Graph, weigh

_WORTH_THREADS = 80  # vertices in the largest subproblem
_PER_ROOT = 4  # cliques of one root are alike, and a varied batch makes better rows


class Tally(NamedTuple):
    """What one thread has found and done."""

    found: Ints  # the cliques above the ceiling; before the first of them, the heaviest so far
    counts: Ints  # cliques above the ceiling, nodes, and the most nodes allowed
    bounds: Floats  # the floor and the ceiling, shared by all threads
    floor: Floats  # this thread's own, since a race can lower the shared one
    stop_flag: np.ndarray


def exact_search(
    graph: Graph, bounds: tuple[float, float], quota: int, nodes: float, stop_flag: np.ndarray, threads: int
) -> tuple[Ints, bool]:
    """Look for cliques heavier than a floor, which rises with each find, but not beyond a ceiling.

    Return up to `quota` cliques above the ceiling or, if there is none, the heaviest above the first floor: one a
    row, padded with -1. Also say whether the search was complete.
    """
    owners = np.repeat(np.arange(graph.size), np.diff(graph.start))
    most = int(np.bincount(owners[graph.neighbours < owners], minlength=1).max())
    words = (0,) * (3 << max(0, (most - 1) // 192).bit_length())
    shared, threads = np.array(bounds, np.float64), threads if most >= _WORTH_THREADS else 1

    def search(first: int) -> Tally:
        counts = np.array([0, 0, min(nodes, 2**61) // threads], np.int64)
        tally = Tally(np.full((quota, most + 2), -1), counts, shared, np.array([bounds[0]], np.float64), stop_flag)
        _search_roots(graph, first, threads, _space(most + 2, len(words)), tally, words)
        return tally

    if threads == 1:
        tallies = [search(0)]
    else:
        with ThreadPoolExecutor(threads) as pool:
            tallies = list(pool.map(search, range(threads)))
    found = np.concatenate([tally.found[tally.found[:, 0] >= 0] for tally in tallies])
    weights = weigh(graph.weights, found)
    chosen = np.flatnonzero(weights > bounds[1])[:quota] if (weights > bounds[1]).any() else np.argsort(-weights)[:1]
    return found[chosen], not stop_flag[0] and all(tally.counts[1] <= tally.counts[2] for tally in tallies)


def _space(size: int, words: int) -> Space:
    apart, candidates, branches, classes, excluded = np.zeros((5, size, words), np.int64)
    vertices, chosen, waiting, trail = np.zeros((4, size), np.int64)
    weights, reached, shares, uncovered = np.zeros((4, size))
    return Space(
        vertices, weights, apart, candidates, branches, chosen, reached,
        classes, shares, uncovered, waiting, trail, excluded, np.zeros(words, np.int64),
    )  # fmt: skip


@kernel
def _search_roots(graph: Graph, first: int, stride: int, space: Space, tally: Tally, words: Words) -> None:
    found, counts, bounds, stop_flag = tally.found, tally.counts, tally.bounds, tally.stop_flag
    place = np.zeros(len(graph.weights), np.int64)  # the number in the subproblem plus 1
    for root in range(first, len(graph.weights), stride):
        if stop_flag[0] or counts[0] == len(found) or counts[1] > counts[2]:
            return
        size, reach = 0, graph.weights[root]
        while graph.start[root] + size < graph.start[root + 1] and graph.neighbours[graph.start[root] + size] < root:
            space.vertices[size] = graph.neighbours[graph.start[root] + size]
            space.weights[size] = graph.weights[space.vertices[size]]
            reach += space.weights[size]
            size += 1
        if reach <= bounds[0]:
            continue
        for word in range(len(words)):
            space.candidates[0, word] = 0
        for vertex in range(size):
            place[space.vertices[vertex]] = vertex + 1
            space.candidates[0, vertex >> 6] |= 1 << (vertex & 63)
        for vertex in range(size):
            for word in range(len(words)):
                space.apart[vertex, word] = space.candidates[0, word]
            space.apart[vertex, vertex >> 6] ^= 1 << (vertex & 63)
            for slot in range(graph.start[space.vertices[vertex]], graph.start[space.vertices[vertex] + 1]):
                if graph.neighbours[slot] >= space.vertices[vertex]:
                    break
                other = place[graph.neighbours[slot]] - 1
                if other >= 0:
                    space.apart[vertex, other >> 6] ^= 1 << (other & 63)
                    space.apart[other, vertex >> 6] ^= 1 << (vertex & 63)
        for vertex in range(size):
            place[space.vertices[vertex]] = 0
        space.reached[0] = graph.weights[root]
        _search(space, root, tally, words)
        if counts[0]:  # the question is answered; further cliques are worth only so much more work
            counts[2] = min(counts[2], counts[1] + counts[1] // 2 + 10_000)


@kernel(_nrt=False)
def _search(space: Space, root: int, tally: Tally, words: Words) -> None:
    found, counts, bounds, stop_flag = tally.found, tally.counts, tally.bounds, tally.stop_flag
    candidates, branches, reached = space.candidates, space.branches, space.reached
    enough = min(len(found), counts[0] + _PER_ROOT)
    depth, entering = 0, True
    while depth >= 0 and counts[0] < enough and counts[1] <= counts[2] and not stop_flag[0]:
        if entering:
            counts[1] += 1
            left = 0
            for word in range(len(words)):
                branches[depth, word] = candidates[depth, word]
                left |= candidates[depth, word]
            if left:
                absorb(space, depth, colour(space, depth, bounds[0] - reached[depth], words), words)
            elif reached[depth] > max(bounds[0], tally.floor[0]):
                for index in range(found.shape[1]):
                    found[counts[0], index] = space.vertices[space.chosen[index]] if index < depth else -1
                found[counts[0], depth] = root
                counts[0] += reached[depth] > bounds[1]
                bounds[0] = tally.floor[0] = min(reached[depth], bounds[1])
        vertex = -1
        for word in range(len(words) - 1, -1, -1):
            if branches[depth, word]:
                vertex = 64 * word + lowest_bit(branches[depth, word])
        entering = vertex >= 0
        if not entering:
            depth -= 1
            continue
        # A clique is found under its highest branching vertex, so the higher ones are left out here.
        for word in range(len(words)):
            candidates[depth + 1, word] = candidates[depth, word] & ~branches[depth, word] & ~space.apart[vertex, word]
        branches[depth, vertex >> 6] ^= 1 << (vertex & 63)
        space.chosen[depth] = vertex
        reached[depth + 1] = reached[depth] + space.weights[vertex]
        depth += 1
