"""The records that the kernels work on."""

from typing import TypeAlias

import numpy as np

KEPT = np.inf  # the cost of an edge that cannot be removed; the others are called free

# Lists of edges are always sorted by weight, so an edge's position also ranks it.
EDGE = np.dtype(
    [
        ("weight", np.float64),
        ("cost", np.float64),
        ("slope", np.float64),  # its term in the linear bound
        ("tail", np.int32),
        ("head", np.int32),
        ("owner", np.int64),  # the game's element, or -1
    ]
)

# A subproblem. Every plan X of its free edges leaves a tree of weight `offset + slope(X)` at most.
NODE = np.dtype(
    [
        ("start", np.int64),  # where its edges stand on the stack
        ("edge_count", np.int64),
        ("vertex_count", np.int64),
        ("depth", np.int64),  # how many elements it has removed
        ("age", np.int64),  # how many marginal vectors the slopes count as
        ("spent", np.float64),
        ("contracted", np.float64),  # the weight of the edges that every tree uses
        ("offset", np.float64),
        ("price", np.float64),  # what a unit of budget is worth
        ("fused_for", np.float64),  # the budget left when its vertices were last fused
        ("promise", np.float64),  # its bound on the damage, or minus its bound on the cost
    ]
)

# What a plan must achieve to be of use. All threads share one, and a lost update only prunes less.
GOAL = np.dtype(
    [
        ("needed", np.float64),
        ("allowance", np.float64),
        ("margin", np.float64),  # the least improvement that counts
        ("has_target", np.int32),
        ("keep_connected", np.int32),
    ]
)

# The best plan that one thread has found, whose elements stand in an array beside it, and its effort.
REPORT = np.dtype([("size", np.int64), ("damage", np.float64), ("nodes", np.int64), ("passes", np.int64)])

Edges: TypeAlias = np.ndarray
Nodes: TypeAlias = np.ndarray
Goal: TypeAlias = np.ndarray
Report: TypeAlias = np.ndarray
