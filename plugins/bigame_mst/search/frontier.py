"""The open subproblems of one search, and the goal that they share."""

import heapq
import itertools
import math

import numpy as np

from bigame.plugin import Run
from bigame_mst.search.records import GOAL
from bigame_mst.search.root import offer, spendable
from bigame_mst.search.subproblem import Outcome, Subproblem

_MOST_BYTES = 100_000_000


class Frontier:
    """Hands out the most promising subproblem, which moves the bound; once memory is full, the newest.

    A subproblem stays open until its outcome is back, so a lost worker or a checkpoint loses nothing.
    """

    def __init__(self, run: Run, subproblems: list[Subproblem], most: float = math.inf) -> None:
        """In the target version, `most` limits the search to plans of that cost."""
        self.run, self._most = run, most
        rules = run.problem.budget is None, "keep-connected" in run.problem.features
        self.goal = np.array([(run.needed, min(most, spendable(run)), _margin(run), *rules)], GOAL)
        self.taken: set[Subproblem] = set()
        self._heap: list[tuple[float, int, Subproblem]] = []
        self._overflow: list[Subproblem] = []
        self._bytes = 0
        self._arrivals = itertools.count()
        self._add(subproblems)

    @property
    def waiting(self) -> int:
        return len(self._heap) + len(self._overflow)

    @property
    def exhausted(self) -> bool:
        return not self.waiting and not self.taken

    def open(self) -> list[Subproblem]:
        return [*self.taken, *self._overflow, *(entry[-1] for entry in self._heap)]

    def take(self) -> Subproblem:
        subproblem = self._overflow.pop() if self._overflow else heapq.heappop(self._heap)[-1]
        self._bytes -= subproblem.edges.nbytes
        self.taken.add(subproblem)
        return subproblem

    def give_back(self, subproblem: Subproblem) -> None:
        self.taken.remove(subproblem)
        self._add([subproblem])

    def settle(self, subproblem: Subproblem, outcome: Outcome) -> None:
        run, aim = self.run, self.goal[0]
        run.counters.update(nodes=outcome.nodes, passes=outcome.passes)
        if outcome.plan is not None:
            offer(run, outcome.plan, outcome.damage)
            aim["needed"], aim["allowance"] = max(aim["needed"], run.needed), min(aim["allowance"], run.allowance)
        self.taken.remove(subproblem)
        self._add(outcome.children)
        if self._heap and -self._heap[0][0] < (-min(self._most, run.allowance) if aim["has_target"] else run.needed):
            self._bytes -= sum(entry[-1].edges.nbytes for entry in self._heap)
            self._heap.clear()
        if not self.exhausted:
            rivals = [*self.taken, *self._overflow, *(entry[-1] for entry in self._heap[:1])]
            promise = max(rival.promise for rival in rivals)
            run.tighten(min(-promise, self._most) if aim["has_target"] else promise)

    def _add(self, subproblems: list[Subproblem]) -> None:
        for subproblem in subproblems:
            self._bytes += subproblem.edges.nbytes
            if self._bytes > _MOST_BYTES:
                self._overflow.append(subproblem)
            else:
                heapq.heappush(self._heap, (-subproblem.promise, -next(self._arrivals), subproblem))


def _margin(run: Run) -> float:
    """By how much a plan must beat the best one. Too small a margin only prunes less."""
    game = run.problem.game
    if run.problem.budget is not None:
        return run.needed - run.damage
    return 0.999 * game.cost_step or 1e-9 * float(game.costs[game.costs > 0].min(initial=math.inf))
