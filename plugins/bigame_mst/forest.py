"""The follower's kernel: Kruskal's algorithm on edges that are already sorted."""

import numpy as np

from bigame.plugin import Ints, Mask, kernel


@kernel
def kruskal(vertex_count: int, rank: int, tails: Ints, heads: Ints, owners: Ints, removed: Mask) -> Ints:
    """Return the positions of the first `rank` edges that close no cycle, passing over those of removed owners."""
    above = np.empty(vertex_count, np.int64)
    for vertex in range(vertex_count):
        above[vertex] = vertex
    forest = np.empty(vertex_count, np.int64)
    size = 0
    for edge in range(len(tails)):
        if size >= rank:
            break
        if owners[edge] >= 0 and removed[owners[edge]]:
            continue
        a, b = tails[edge], heads[edge]
        while above[a] != a:
            above[a] = above[above[a]]
            a = above[a]
        while above[b] != b:
            above[b] = above[above[b]]
            b = above[b]
        if a != b:
            above[a] = b
            forest[size] = edge
            size += 1
    return forest[:size]
