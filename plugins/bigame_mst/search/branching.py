"""Depth-first search over a stack of subproblems: reduce, bound, fix, branch."""

import numpy as np

from bigame.plugin import Floats, Ints, Mask, kernel
from bigame_mst.search.bound import tighten
from bigame_mst.search.contraction import contract
from bigame_mst.search.fusion import fuse_until
from bigame_mst.search.records import KEPT, Edges, Goal, Nodes, Report
from bigame_mst.search.series import keep_dominated

_FUSE_AGAIN_BELOW = 0.9  # fuse again once this share of the budget is left


@kernel
def explore(
    nodes: Nodes,
    stack: Edges,
    removed: Ints,
    goal: Goal,
    plan: Ints,
    report: Report,
    stop_flag: np.ndarray,
    effort: int,
    decides: bool,
) -> int:
    """Search below `nodes[0]` for about `effort` edge insertions, and return how many nodes are still open.

    Each open node has removed the first `depth` elements of `removed`. The stack must have room for its largest
    node's edges and vertices, twice over. Unless it `decides` edges, it only reduces and bounds `nodes[0]`.
    """
    top = len(nodes[:1]) - 1  # a literal 0 would make Numba compile each callee twice
    in_tree, doomed = np.empty(len(stack), np.bool_), np.empty(len(stack), np.bool_)
    unrest = np.empty(len(stack), np.float64)
    while 0 <= top < len(nodes) - 1 and effort > 0 and not stop_flag[0]:
        node = nodes[top]
        start, budget = node["start"], goal[0]["allowance"] - node["spent"]
        if start + 2 * (node["edge_count"] + node["vertex_count"]) > len(stack):
            break
        if budget < 0 or node["promise"] < (-goal[0]["allowance"] if goal[0]["has_target"] else goal[0]["needed"]):
            top -= 1
            continue
        report[0]["nodes"] += 1
        edges = stack[start : start + node["edge_count"]]
        if node["age"] and budget < _FUSE_AGAIN_BELOW * node["fused_for"]:
            edges, node["fused_for"] = fuse_until(node["vertex_count"], edges, budget, stop_flag)[0], budget
        if goal[0]["keep_connected"]:
            keep_dominated(node["vertex_count"], edges)
        tree_weight = contract(nodes, top, edges, budget, stack, in_tree)
        if tree_weight == np.inf:
            top -= 1
            continue

        edges, passes = stack[start : start + node["edge_count"]], report[0]["passes"]
        bound, budget = tighten(nodes, top, edges, tree_weight, unrest, goal, removed, plan, report, stop_flag)
        if not decides:
            node["promise"] = bound
            break
        effort -= (len(edges) + 20) * (report[0]["passes"] - passes + 4)
        gap = bound - goal[0]["needed"]
        if gap < 0:
            top -= 1
            continue
        if goal[0]["has_target"]:  # each unit of cost saved lowers the bound by the price
            bound = -node["spent"] - (max(budget - gap / node["price"], 0.0) if node["price"] > 0 else 0.0)
        node["promise"] = min(node["promise"], bound)

        pick = _fix(edges, node["price"], gap, in_tree, unrest, doomed)
        if pick == len(edges) or (goal[0]["has_target"] and budget < 0.5 * node["fused_for"] < np.inf):
            _remove(nodes, top, edges, doomed, stack, removed)
        elif pick < 0:  # no useful plan touches the tree
            top -= 1
        else:
            nodes[top + 1], doomed[pick] = node, True
            nodes[top + 1]["start"] = start + len(edges)
            _remove(nodes, top + 1, edges, doomed, stack, removed)
            edges[pick]["cost"], top = KEPT, top + 1
    return top + 1


@kernel
def _fix(edges: Edges, price: float, gap: float, in_tree: Mask, unrest: Floats, doomed: Mask) -> int:
    """Keep or doom each edge whose other choice would lower the bound by more than `gap`.

    Return `len(edges)` if any is doomed; else the tree edge to branch on, or -1. Profitable edges whose gains swing
    with the order are those that depend on other choices, so deciding them tightens both children.
    """
    pick, best_score = -1, -1.0
    for position in range(len(edges)):
        edge, doomed[position] = edges[position], False
        if edge["cost"] == KEPT:
            continue
        profit = edge["slope"] - price * edge["cost"]
        score = (unrest[position] + 1e-3 * edge["slope"]) * edge["slope"] / max(edge["cost"], 1e-100)
        if profit < -gap:
            edge["cost"] = KEPT
        elif profit > gap:
            doomed[position], pick, best_score = True, len(edges), np.inf
        elif in_tree[position] and score > best_score:
            pick, best_score = position, score
    return pick


@kernel
def _remove(nodes: Nodes, top: int, edges: Edges, doomed: Mask, stack: Edges, removed: Ints) -> None:
    """Store `edges` as those of `nodes[top]`, which removes the doomed ones."""
    node = nodes[top]
    node["edge_count"] = 0
    for position in range(len(edges)):
        edge = edges[position]
        if doomed[position]:
            removed[node["depth"]] = edge["owner"]
            node["depth"] += 1
            node["spent"] += edge["cost"]
            node["offset"] += edge["slope"]
        else:
            stack[node["start"] + node["edge_count"]] = edge
            node["edge_count"] += 1
