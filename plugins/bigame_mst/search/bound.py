"""The bound of a subproblem: marginal vectors averaged by Frank-Wolfe, then a knapsack over them."""

import numpy as np

from bigame.plugin import Floats, Ints, kernel
from bigame_mst.search.marginals import kept_forest, marginal_gains
from bigame_mst.search.records import KEPT, Edges, Goal, Nodes, Report
from bigame_mst.search.sets import filled

# Hot loops index with np.uint64, which spares Numba its test for negative indices.

_WINDOW = 10  # passes between two looks at the progress
_LEAST_PROGRESS = 0.08  # the share of the remaining gap that a window must close
_MOST_PASSES = 200
_OLDEST = 150  # older slopes would follow a child's new optimum too slowly
_TINY = 1e-200


@kernel
def tighten(
    nodes: Nodes,
    top: int,
    edges: Edges,
    tree_weight: float,
    unrest: Floats,
    goal: Goal,
    removed: Ints,
    plan: Ints,
    report: Report,
    stop_flag: np.ndarray,
) -> tuple[float, float]:
    """Improve the slopes of `nodes[top]` while that pays. Return its bound and the budget that this is for.

    Better plans met on the way go to `plan`. `unrest` gets how far each edge's gains strayed from its slope.
    """
    node, count = nodes[top], len(edges)
    free, free_count = filled(count, 0), 0
    for position in range(count):
        unrest[position] = 0.0
        if edges[position]["cost"] != KEPT:
            free[free_count], free_count = position, free_count + 1
    free, order = free[:free_count], filled(free_count, 0)
    keys, buckets = filled(free_count, 0), filled(2 * free_count + 34, 0)
    kept_links, links = kept_forest(node["vertex_count"], edges), filled(node["vertex_count"], 0)
    successors, gains = filled(count, 0), np.empty(count, np.float64)

    scale = node["price"] if node["price"] > 0 else 1.0
    _sort_by_profit(edges, free, scale, keys, buckets, order)
    bound = lowest = checked = np.inf
    budget = goal[0]["allowance"] - node["spent"]
    for done in range(1, _MOST_PASSES + 1):
        report[0]["passes"] += 1
        marginal_gains(edges, kept_links, order, links, successors, gains)
        _try_prefixes(nodes, top, edges, order, successors, gains, tree_weight, goal, removed, plan, report)
        budget = goal[0]["allowance"] - node["spent"]
        if budget < 0:
            return -np.inf, budget

        step, price = 2.0 / (node["age"] + 2), node["price"]
        node["age"] += 1
        node["offset"] += step * (tree_weight - node["offset"])
        alone = tree_weight + price * budget  # among ties one vector can be exact, where an average only comes close
        for turn in range(free_count):
            at = np.uint64(free[turn])
            edge, gain = edges[at], gains[at]
            alone += max(gain - price * edge["cost"], 0.0)
            unrest[at] += abs(gain - edge["slope"])
            edge["slope"] += step * (gain - edge["slope"])
        _sort_by_profit(edges, free, scale, keys, buckets, order)
        node["price"], profit = _knapsack(edges, order, budget)
        scale = node["price"] if node["price"] > 0 else scale
        bound = node["offset"] + profit
        lowest, needed = min(lowest, bound), goal[0]["needed"]
        if min(bound, alone) < needed:
            return -np.inf, budget
        if stop_flag[0] or (goal[0]["has_target"] and budget < 0.5 * node["fused_for"] < np.inf):
            break
        if done % _WINDOW == 0:
            if checked - lowest < _LEAST_PROGRESS * (lowest - needed) and node["age"] >= 4 * _WINDOW:
                break
            checked = lowest
    node["age"] = min(node["age"] + 6 * _WINDOW, _OLDEST)
    return bound, budget


@kernel
def _sort_by_profit(edges: Edges, free: Ints, scale: float, keys: Ints, buckets: Ints, order: Ints) -> None:
    """Order by falling slope per cost, most finely near `scale`. Any order gives a valid bound, so buckets do."""
    for bucket in range(len(buckets)):
        buckets[bucket] = 0
    for turn in range(len(free)):
        edge = edges[np.uint64(free[turn])]
        outlay = scale * edge["cost"] + _TINY
        keys[turn] = int((len(buckets) - 2) * (outlay / (outlay + max(edge["slope"], 0.0))))
        buckets[np.uint64(keys[turn] + 1)] += 1
    total = 0
    for bucket in range(len(buckets)):
        total += buckets[bucket]
        buckets[bucket] = total
    for turn in range(len(free)):
        key = np.uint64(keys[turn])
        order[np.uint64(buckets[key])] = free[turn]
        buckets[key] += 1


@kernel
def _knapsack(edges: Edges, order: Ints, budget: float) -> tuple[float, float]:
    """Return the price of the first edge that does not fit, and the Lagrangian bound, which holds at any price."""
    price, room = 0.0, budget
    for turn in range(len(order)):
        edge = edges[order[turn]]
        room -= edge["cost"]
        if room < 0:
            price = max(edge["slope"], 0.0) / edge["cost"]
            break
    profit = price * budget
    for turn in range(len(order)):
        edge = edges[np.uint64(order[turn])]
        profit += max(edge["slope"] - price * edge["cost"], 0.0)
    return price, profit


@kernel
def _try_prefixes(
    nodes: Nodes,
    top: int,
    edges: Edges,
    order: Ints,
    successors: Ints,
    gains: Floats,
    tree_weight: float,
    goal: Goal,
    removed: Ints,
    plan: Ints,
    report: Report,
) -> None:
    """Every prefix of the order, less the edges that would split the graph, is a plan of known value."""
    aim, depth = goal[0], nodes[top]["depth"]
    damage, cost, length = tree_weight, nodes[top]["spent"], 0
    while length < len(order) and not (aim["has_target"] and damage >= aim["needed"]):
        position = order[length]
        if successors[position] < len(edges):
            if cost + edges[position]["cost"] > aim["allowance"]:
                break
            damage, cost = damage + gains[position], cost + edges[position]["cost"]
        length += 1
    if damage < aim["needed"] or cost > aim["allowance"]:
        return
    if aim["has_target"]:
        aim["allowance"] = cost - aim["margin"]
    else:
        aim["needed"] = damage + aim["margin"]
    for step in range(depth):
        plan[step] = removed[step]
    for turn in range(length):
        if successors[order[turn]] < len(edges):
            plan[depth], depth = edges[order[turn]]["owner"], depth + 1
    report[0]["size"], report[0]["damage"] = depth, damage
