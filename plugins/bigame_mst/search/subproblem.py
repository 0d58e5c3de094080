"""A subproblem as plain data that threads, workers and checkpoints pass around, and one slice of work on it."""

import math
from dataclasses import dataclass

import numpy as np

from bigame.plugin import Ints
from bigame_mst.search.branching import explore
from bigame_mst.search.records import EDGE, NODE, REPORT, Edges, Goal, Nodes

_DEEPEST = 200


@dataclass(frozen=True, eq=False)
class Subproblem:
    node: Nodes  # a single record
    edges: Edges
    removed: Ints

    @classmethod
    def of(cls, vertex_count: int, edges: Edges, fused_for: float = math.inf) -> "Subproblem":
        node = np.zeros(1, NODE)
        node["edge_count"], node["vertex_count"] = len(edges), vertex_count
        node["fused_for"], node["promise"] = fused_for, math.inf
        return cls(node, edges, np.empty(0, np.int64))

    @property
    def promise(self) -> float:
        return float(self.node["promise"][0])

    def without(self, gone: np.ndarray) -> "Subproblem":
        """Remove the marked edges."""
        node, lost = self.node.copy(), self.edges[gone]
        node["edge_count"] -= len(lost)
        node["depth"] += len(lost)
        node["spent"] += lost["cost"].sum()
        node["offset"] += lost["slope"].sum()
        return Subproblem(node, self.edges[~gone], np.concatenate([self.removed, lost["owner"]]))


@dataclass(frozen=True, eq=False)
class Outcome:
    """What is left of a subproblem, deepest last, and the best plan found in it, if any was of use."""

    children: list[Subproblem]
    plan: Ints | None
    damage: float
    nodes: int
    passes: int


def work_on(
    subproblem: Subproblem, goal: Goal, effort: int, stop_flag: np.ndarray | None = None, decides: bool = True
) -> Outcome:
    """Search for about `effort` edge insertions. Effort is counted, not timed, so one thread is reproducible."""
    edge_count, depth = len(subproblem.edges), len(subproblem.removed)
    largest = edge_count + int(subproblem.node["vertex_count"][0])
    nodes, stack = np.empty(_DEEPEST, NODE), np.empty(2 * largest + min(50 * largest, 100_000), EDGE)
    removed, plan = np.empty((2, depth + edge_count), np.int64)
    nodes[:1], removed[:depth] = subproblem.node, subproblem.removed
    stack[:edge_count].view(np.uint8)[:] = subproblem.edges.view(np.uint8)  # NumPy copies records field by field
    nodes["start"][0] = 0
    report = np.zeros(1, REPORT)
    report["size"] = -1
    stop_flag = np.zeros(1, np.int8) if stop_flag is None else stop_flag
    open_count = explore(nodes, stack, removed, goal, plan, report, stop_flag, effort, decides)

    children = []
    for index, (start, count, depth) in enumerate(nodes[["start", "edge_count", "depth"]][:open_count].tolist()):
        edges = stack[start : start + count].view(np.uint8).copy().view(EDGE)
        children.append(Subproblem(nodes[index : index + 1].copy(), edges, removed[:depth].copy()))
    size, damage, node_count, passes = report[0].item()
    return Outcome(children, None if size < 0 else plan[:size].copy(), damage, node_count, passes)
