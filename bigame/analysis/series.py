"""Many budget problems on one game, under one clock, one Ctrl-C and one memory."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from bigame.core.arrays import Floats, Mask
from bigame.core.errors import InputError
from bigame.core.game import Game
from bigame.core.problem import Constraint, Problem
from bigame.core.run import Run
from bigame.core.settings import Settings
from bigame.core.solve import execute, prepared_method
from bigame.core.supervise import supervise

Plan = frozenset[int]
_MOST_REMEMBERED = 100_000


def budget_problem(game: Game, budget: float | None, constraints: Iterable[Constraint]) -> Problem:
    """Check the attacker's side of the question."""
    if budget is None and isinstance(game, Game):
        budget = game.budget
        if budget is None:
            raise InputError("Give --budget, the most that the attacker can spend.")
    return Problem.pose(game, budget, None, constraints)


class Series(Run):
    """The run of a whole analysis. `problem` allows every plan that any of its searches may play."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.method, completed = prepared_method(problem, settings)
        super().__init__(problem, settings)
        self.game = problem.game
        self._method_settings = completed
        self._damages: dict[Plan, float] = {}

    def work(self) -> None:
        """Search until the question is answered or `should_stop`."""
        raise NotImplementedError

    def complete(self, progress: Callable[[Any], None] | None) -> None:
        def work() -> bool:
            self.work()
            return True

        supervise(work, self, progress)

    def should_stop(self) -> bool:
        return bool(self.stop_flag[0]) or not self.seconds_left

    def search(self, search: "Search", seed: Plan, bound: float) -> Plan:
        """Run one search from a known plan and a known bound, and return its best plan, checked and minimal."""
        method, settings = self.method, self._method_settings
        if method.refuses(search.problem):  # rare: its scope depends on the budget or on what is protected
            method, settings = prepared_method(search.problem, self.settings)
        search.parameters = dict(settings.parameters)
        search.offer(self.mask(seed), self.damage_of(seed))
        search.tighten(bound)
        execute(method, search)
        assert search.plan is not None
        self.counters.update(search.counters, solves=1)
        plan = frozenset(np.flatnonzero(search.plan).tolist())
        self._damages[plan] = search.damage
        return plan

    def damage_of(self, plan: Plan) -> float:
        """The oracle's verdict, remembered."""
        if plan not in self._damages:
            if len(self._damages) >= _MOST_REMEMBERED:
                self._damages.clear()
            self._damages[plan] = self.game.damage(self.game.respond(self.mask(plan)))
        return self._damages[plan]

    def by_use(self, plan: Plan, costs: Floats, among: Iterable[int] | None = None) -> list[int]:
        """Order a plan's elements by the damage lost without each, per unit of cost, the least first."""
        damage = self.damage_of(plan)

        def use(element: int) -> float:
            if not costs[element] or self.stop_flag[0]:
                return math.inf
            rest = self.damage_of(plan - {element})
            return 0.0 if rest == damage else (damage - rest) / float(costs[element])

        return sorted(sorted(plan if among is None else among), key=use)

    def closes(self, damage: float, ceiling: float) -> bool:
        """Whether a ceiling leaves no room above this damage."""
        return damage == math.inf or ceiling < self.game.above(damage)

    def weight(self, damage: float) -> float | None:
        """A damage as users see it; None if the follower has nothing left."""
        return self.game.sign * damage + 0.0 if math.isfinite(damage) else None

    def mask(self, elements: Iterable[int]) -> Mask:
        mask = np.zeros(len(self.game.costs), np.bool_)
        mask[list(elements)] = True
        return mask


class Search(Run):
    """One search of a series. It may use a `share` of the time that is left, and ends at a plan that does `enough`."""

    def __init__(self, series: Series, problem: Problem, *, share: float = 1.0, enough: float = math.inf) -> None:
        settings = replace(series.settings, time_limit=share * series.seconds_left)
        super().__init__(problem, settings, series.memory)
        self._series, self._enough = series, enough

    @property
    def ceiling(self) -> float:
        """No allowed plan does more damage."""
        bound = self.progress().bound
        return math.inf if bound is None else self.problem.game.sign * bound

    def offer(self, plan: np.ndarray, damage: float | None = None) -> bool:
        kept = super().offer(plan, damage)
        if kept and self.damage >= self._enough:
            self.stop_flag[0] = 1
        return kept

    def should_stop(self) -> bool:
        return bool(self._series.stop_flag[0]) or super().should_stop()
