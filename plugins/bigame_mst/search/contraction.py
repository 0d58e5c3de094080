"""Shrinking a subproblem to the edges that can still make a difference."""

import numpy as np

from bigame.plugin import Mask, kernel
from bigame_mst.search.records import KEPT, Edges, Nodes
from bigame_mst.search.sets import filled, find, singletons


@kernel
def contract(nodes: Nodes, top: int, edges: Edges, budget: float, stack: Edges, in_tree: Mask) -> float:
    """Store `edges` as those of `nodes[top]`; return its tree's weight, or infinity if it is in several parts.

    An edge whose ends are joined by lighter kept edges is in no tree, and is dropped. A kept edge of the current
    tree is in every later one, and is contracted.
    """
    node = nodes[top]
    count, start = node["vertex_count"], node["start"]
    by_kept, by_all, merged = singletons(count), singletons(count), singletons(count)
    size, parts, weight = 0, count, 0.0
    for position in range(len(edges)):
        edge = edges[position]
        tail, head = edge["tail"], edge["head"]
        a, b = find(by_kept, tail), find(by_kept, head)
        if a == b:
            continue
        if edge["cost"] > budget:
            edge["cost"], by_kept[a] = KEPT, b
        a, b = find(by_all, tail), find(by_all, head)
        if a != b:
            by_all[a], parts = b, parts - 1
            if edge["cost"] == KEPT:
                merged[find(merged, tail)] = find(merged, head)
                node["contracted"] += edge["weight"]
                continue
            weight += edge["weight"]
        stack[start + size], in_tree[size], size = edge, a != b, size + 1

    # Shuffled numbers keep the paths of `marginals.insert` short, whatever the order of the input.
    numbers, vertices = filled(count, 0), filled(count, 0)
    used, random = 0, 1
    for vertex in range(count):
        if merged[vertex] == vertex:
            random = random * 48271 % 2147483647
            slot = random * (used + 1) >> 31
            vertices[used] = vertex
            moved = vertices[slot]
            vertices[used], numbers[moved] = moved, used
            vertices[slot], numbers[vertex], used = vertex, slot, used + 1
    for position in range(start, start + size):
        edge = stack[position]
        edge["tail"] = numbers[find(merged, edge["tail"])]
        edge["head"] = numbers[find(merged, edge["head"])]
    node["vertex_count"], node["edge_count"] = used, size
    return node["contracted"] + weight if parts == 1 else np.inf
