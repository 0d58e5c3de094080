"""`check_tree` on a small right tree, and on trees that each have one fault."""

import math
from typing import NamedTuple

import numpy as np
import pytest

from bigame.plugin import Tree
from bigame.testing import check_tree
from tests.kit.broken import LightestPair


class Node(NamedTuple):
    removed: list
    free: list
    bound: float


class EveryPlan(Tree):
    def __init__(self, problem, run):
        self.problem = problem

    def root(self, task):
        return Node([], np.flatnonzero(self.problem.removable).tolist(), math.inf if self.problem.target is None else 0)

    def expand(self, node, task):
        task.offer(node.removed)
        if not node.free or self.problem.game.costs[node.removed].sum() > task.allowance:
            return []
        first, *rest = node.free
        return [Node(node.removed, rest, node.bound), Node([*node.removed, first], rest, node.bound)]

    def decisions(self, node):
        return np.array(node.removed, int), np.array(node.free, int)

    def rebuild(self, root, removed, others, bound):
        return Node(removed.tolist(), others.tolist(), bound)


class LosesAnElement(EveryPlan):
    def rebuild(self, root, removed, others, bound):
        return super().rebuild(root, removed, others[1:], bound)


class StoresNothing(EveryPlan):
    def decisions(self, node):
        return None


class KnowsTheAnswer(EveryPlan):
    def root(self, task):
        for plan in range(2 ** len(self.problem.removable)):
            task.offer(plan >> np.arange(len(self.problem.removable)) & 1 > 0)
        return super().root(task)


SMALL = {"max_edges": 4, "extreme": False, "examples": 12, "accepts": {"budget", "target", "total"}}


def test_a_right_tree_passes():
    check_tree(LightestPair, EveryPlan, **SMALL)


@pytest.mark.parametrize(
    ("tree", "fault"),
    [
        (LosesAnElement, "but brute force finds"),
        (StoresNothing, "No node was rebuilt"),
        (KnowsTheAnswer, "No rebuilt node led to a better plan"),
    ],
)
def test_a_fault_or_an_empty_check_is_reported(tree, fault, unshrunk):
    with pytest.raises(AssertionError, match=fault):
        check_tree(LightestPair, tree, **SMALL)
