"""Branching on single elements, with the Lagrangian bound at every node."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bigame.plugin import Floats, Ints, Limits, Mask, Problem, Run, Task, Tree
from bigame_flows.bound import BOUND, FLOWS, FREE, LEAST_COST, PIVOTS, PRICE, REMOVED, SPARED, WEIGHTS, tighten
from bigame_flows.relaxation import Relaxation
from bigame_flows.simplex import ARC, QUEUE

_TRIAL_EXPANSIONS = 30


@dataclass(eq=False)
class Node:
    bound: float
    states: np.ndarray  # FREE, SPARED or REMOVED, for each of the relaxation's elements
    tree: np.ndarray  # the basis to start from
    numbers: Floats

    @property
    def nbytes(self) -> int:
        return self.states.nbytes + self.tree.nbytes


class FlowTree(Tree[Node]):
    """Each expansion dives: it removes one element after another, and leaves the nodes that spare them open.

    `claim`, if given, returns a useful plan's damage more quickly than the oracle, or None if it cannot.
    """

    def __init__(
        self, problem: Problem, relaxation: Relaxation, claim: Callable[[Mask], float | None] | None = None
    ) -> None:
        self._problem, self._relaxation, self._claim = problem, relaxation, claim
        self._limits = Limits(problem)
        self._usage = np.ascontiguousarray(self._limits.usage[:, relaxation.elements])

    def root(self, task: Task) -> Node:
        room = self._limits.room(task.allowance)
        numbers = np.append(np.zeros(WEIGHTS), 1 / np.where(room > 0, room, 1))
        numbers[BOUND], numbers[PRICE] = math.inf, abs(task.needed) / len(room)
        states = np.full(len(self._relaxation.elements), FREE, np.int8)
        return self._node(states, self._relaxation.tree, numbers)

    def expand(self, node: Node, task: Task) -> list[Node]:
        graph, stakes, elements, _ = self._relaxation
        states, numbers, levels = node.states.copy(), node.numbers.copy(), np.zeros(len(elements))
        basis = np.zeros((QUEUE + 1, len(node.tree) + 1), np.int64)
        children: list[Node] = []
        basis[ARC, :-1] = node.tree
        while True:
            cutoffs, before = (task.needed, task.allowance), states.copy()
            room = self._limits.room(cutoffs[1])
            tighten(graph, stakes, self._usage, room, states, basis, numbers, cutoffs[0], levels, task.stop_flag)
            task.counters.update(nodes=1, flows=int(numbers[FLOWS]), pivots=int(numbers[PIVOTS]))
            numbers[[FLOWS, PIVOTS]] = 0
            if task.stop_flag[0]:
                return [*children, self._node(before, basis[ARC, :-1], numbers)]
            if numbers[BOUND] < cutoffs[0]:
                return children
            free, removed = states == FREE, states == REMOVED
            if not free.any():
                self._offer(removed, task)
                return children
            whole = free & (levels > 0.5)
            if (self._usage @ (removed | whole) <= room).all() and abs(levels[free] - whole[free]).max() < 1e-3:
                self._offer(removed | whole, task)
                if cutoffs != (task.needed, task.allowance):
                    continue
            score = np.minimum(levels, 1.001 - levels)  # the most fractional, and else one that is removed
            element = int(np.where(free, score, -np.inf).argmax())
            states[element] = SPARED
            children.append(self._node(states.copy(), basis[ARC, :-1], numbers.copy()))
            states[element] = REMOVED
            if self._forbidden(states == REMOVED):
                return children

    def trial(self, run: Run, budget: float) -> float:
        return _TRIAL_EXPANSIONS

    def decisions(self, node: Node) -> tuple[Ints, Ints]:
        elements = self._relaxation.elements
        return elements[node.states == REMOVED], elements[node.states == SPARED]

    def rebuild(self, root: Node, removed: Ints, others: Ints, bound: float) -> Node | None:
        elements, states = self._relaxation.elements, root.states.copy()
        states[np.isin(elements, others)], states[np.isin(elements, removed)] = SPARED, REMOVED
        return Node(bound, states, root.tree, root.numbers)

    def _node(self, states: np.ndarray, tree: Ints, numbers: Floats) -> Node:
        is_target = self._problem.budget is None
        bound = numbers[LEAST_COST] * self._limits.cost_unit if is_target else numbers[BOUND]
        return Node(float(bound), states, tree.astype(np.int32), numbers)

    def _plan(self, chosen: Mask) -> Mask:
        plan = np.zeros(len(self._problem.removable), np.bool_)
        plan[self._relaxation.elements[chosen]] = True
        return plan

    def _forbidden(self, chosen: Mask) -> bool:
        return "keep-connected" in self._problem.features and self._problem.game.forbids(self._plan(chosen)) is not None

    def _offer(self, chosen: Mask, task: Task) -> None:
        plan = self._plan(chosen)
        task.counters["offers"] += 1
        task.offer(plan, None if self._claim is None else self._claim(plan))
