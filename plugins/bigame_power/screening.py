"""Screened enumeration as a tree for the driver."""

import threading
from dataclasses import dataclass
from typing import Any

import numpy as np

from bigame.plugin import Floats, Ints, Limits, Problem, Task, Tree
from bigame_power import walk as kernels
from bigame_power.factors import light_levels
from bigame_power.game import PowerGame
from bigame_power.redispatch import MOST_ROWS, Factors
from bigame_power.walk import DEPTH, REPAIRS, SETS, WORK, Walk

_WORK_PER_EFFORT = 6e7  # sets times branches
_PROGRAM_WORK = 20_000  # of one linear program, in sets
_KEPT_DISPATCHES = 2048
_HINTS = 4


@dataclass(frozen=True)
class Extensions:
    """The sets that add to `opened` one or more elements, from the place `start` of the order on."""

    opened: tuple[int, ...]
    start: int
    bound: float


class OutageTree(Tree[Extensions]):
    """Visits every allowed set, and asks the oracle only where it finds no dispatch that makes the set useless."""

    most_bytes = 0

    def __init__(self, problem: Problem, factors: Factors | None, order: Ints, bound: float) -> None:
        assert isinstance(problem.game, PowerGame)
        self._grid, self._resolution = problem.game.grid, problem.game.resolution
        self._factors, self._order, self._bound = factors, order, bound
        self._limits = Limits(problem)
        self._places = np.zeros(len(problem.removable), np.int64)
        self._places[order] = np.arange(len(order))
        # The walk lists branches where this class lists elements.
        owners = self._grid.owners
        branches = np.flatnonzero(np.isin(owners, order))
        self._branches = branches[np.argsort(self._places[owners[branches]], kind="stable")]
        self._starts = np.searchsorted(self._places[owners[self._branches]], np.arange(len(order) + 1))
        self._levels: tuple[float, Floats] | None = None  # a light dispatch, and the load that it was made for
        self._walks: dict[int, Walk] = {}  # by thread

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_walks": {}}

    def root(self, task: Task) -> Extensions:
        return Extensions((), 0, self._bound)

    def trial(self, run: object, budget: float) -> float:
        return np.inf

    def decisions(self, node: Extensions) -> tuple[Ints, Ints]:
        return np.array(node.opened, np.int64), self._order[node.start :]

    def rebuild(self, root: Extensions, removed: Ints, others: Ints, bound: float) -> Extensions | None:
        return Extensions(tuple(removed.tolist()), int(self._places[others].min()), bound) if len(others) else None

    def expand(self, node: Extensions, task: Task) -> list[Extensions]:
        if not self._limits.allow(node.opened, task.allowance):
            return []
        if self._factors is None:
            return self._unscreened(node, task)
        factors, walk = self._factors, self._walk(task.allowance, self._least_served(task))
        counts = walk.counts
        for element in node.opened:
            kernels.open_element(factors, walk, self._starts[self._places[element]])
            kernels.find_dispatch(factors, walk, self._least_served(task))
        floor = int(counts[DEPTH])
        walk.next_place[floor] = self._starts[node.start]
        work = int(task.effort * _WORK_PER_EFFORT / (len(walk.limits) + 100)) + 1
        counts[[SETS, REPAIRS, WORK]], ending, allowance = 0, kernels.SUSPECT, task.allowance
        while ending == kernels.SUSPECT and task.allowance == allowance:
            ending = kernels.advance(factors, walk, floor, self._least_served(task), work, task.stop_flag)
            if ending == kernels.SUSPECT:
                task.offer(self._elements(walk.opened[: counts[DEPTH]]))
                task.counters["linear programs"] += 1
                counts[WORK] += _PROGRAM_WORK
        task.counters.update(sets=int(counts[SETS]), repairs=int(counts[REPAIRS]))
        if ending == kernels.FINISHED:
            return []
        starts = self._starts.searchsorted(walk.next_place).tolist()
        depths = [depth for depth in range(floor, counts[DEPTH] + 1) if starts[depth] < len(self._order)]
        return [Extensions(self._elements(walk.opened[:depth]), starts[depth], node.bound) for depth in depths]

    def _elements(self, branches: Ints) -> tuple[int, ...]:
        return tuple(dict.fromkeys(self._grid.owners[branches].tolist()))

    def _unscreened(self, node: Extensions, task: Task) -> list[Extensions]:
        for place in range(node.start, len(self._order)):
            if self._limits.allow(opened := (*node.opened, int(self._order[place])), task.allowance):
                task.offer(opened)
                task.counters.update(("sets", "linear programs"))
                return [Extensions(each, place + 1, node.bound) for each in (node.opened, opened)]
        return []

    def _least_served(self, task: Task) -> float:
        """A dispatch that serves this much shows a set to be useless, also if that ties with the incumbent."""
        return self._grid.total_load - task.needed + self._resolution / 4

    def _walk(self, allowance: float, least_served: float) -> Walk:
        """Return this thread's walk, at the intact grid."""
        factors, thread = self._factors, threading.get_ident()
        assert factors is not None
        limits = self._limits
        sizes = np.sort(np.diff(self._starts))[::-1]
        deepest = int(sizes[: limits.most_elements(self._order, allowance)].sum())
        if thread not in self._walks or len(self._walks[thread].opened) <= deepest:
            ratings = np.maximum(self._grid.ratings, self._grid.back_ratings)  # a DC line's units keep its own limits
            usage = limits.usage.T[self._order]
            self._walks[thread] = _new_walk(factors, ratings, self._branches, self._starts, usage, deepest)
        walk = self._walks[thread]
        if self._levels is None:
            self._levels = least_served, light_levels(factors, walk.ratings, least_served)
        served, levels = self._levels
        walk.levels[0] = levels * np.clip(least_served / served if served > 0 else 0, 0, 1)
        walk.flows[0] = walk.intact_flows[0] = factors.by_branch @ walk.levels[0]
        walk.limits[:], walk.room[0], walk.counts[DEPTH] = walk.ratings, limits.room(allowance), 0
        return walk


def _new_walk(factors: Factors, ratings: Floats, order: Ints, starts: Ints, costs: Floats, deepest: int) -> Walk:
    """Element i has the branches `order[starts[i] : starts[i + 1]]`, and uses `costs[i]` of the resources."""
    branches, units, stack = len(ratings), len(factors.sizes), deepest + 2
    usage = np.zeros((len(order), costs.shape[1]))
    least_usage = np.full((len(order) + 1, costs.shape[1]), np.inf)
    usage[starts[:-1]] = least_usage[starts[:-1]] = costs
    least_usage = np.minimum.accumulate(least_usage[::-1])[::-1]
    return Walk(
        order=order,
        after=np.repeat(starts[1:], np.diff(starts)),
        usage=usage,
        least_usage=least_usage.copy(),
        limits=np.zeros(branches),
        ratings=ratings + factors.tolerance,
        opened=np.zeros(deepest + 1, np.int64),
        outage_factors=np.zeros((stack, branches)),
        next_place=np.zeros(stack, np.int64),
        room=np.zeros((stack, usage.shape[1])),
        accuracy=np.ones(stack),
        visit=np.zeros(stack, np.int64),
        levels=np.zeros((stack, units)),
        intact_flows=np.zeros((stack, branches)),
        flows=np.zeros((stack, branches)),
        transfers=np.empty((branches, branches)),
        transfer_visit=np.full(branches, -1),
        kept_levels=np.empty((_KEPT_DISPATCHES, units)),
        kept_flows=np.empty((_KEPT_DISPATCHES, branches)),
        hints=np.full((branches, _HINTS), -1),
        tableau=np.empty((MOST_ROWS, 2 * units)),
        counts=np.zeros(6, np.int64),
    )
