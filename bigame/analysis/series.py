"""Many budget problems on one game, under one clock, one Ctrl-C and one memory."""

import hashlib
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from bigame.core.arrays import Floats, Mask
from bigame.core.clock import check_stop, stop_flag
from bigame.core.errors import InputError, Stopped
from bigame.engine.choice import prepared_method
from bigame.engine.steps import accept, fill_in, minimal_part, run_method
from bigame.engine.supervise import CHECK_GRACE, NOT_MINIMAL, Supervisor, supervising
from bigame.model.game import Game, Response
from bigame.model.problem import Constraint, Problem
from bigame.model.run import Run
from bigame.model.settings import Settings
from bigame.search.checkpoint import discarding_if_wrong, instance_digest, oracle_data, saving
from bigame.search.checkpoint_file import REMEDY, CheckpointFile

Plan = frozenset[int]
_MOST_REMEMBERED = 200_000
_ROUNDING_OFF_SECONDS = 0.2


def budget_problem(game: Game, budget: float | None, constraints: Iterable[Constraint]) -> Problem:
    """Check the attacker's side of the question."""
    if budget is None and isinstance(game, Game):
        budget = game.budget
        if budget is None:
            raise InputError("Give --budget, the most that the attacker can spend.")
    return Problem.pose(game, budget, None, constraints)


class Series(Run):
    """The run of a whole analysis. `problem` allows every plan that any of its searches may play.

    A stop may end `work` at any call of the oracle, so its answer must be valid at every moment.
    """

    question: tuple[object, ...] = ()  # what a checkpoint must agree on, beside the problem

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.method, self._method_settings = prepared_method(problem, replace(settings, checkpoint=None))
        super().__init__(problem, settings)
        self.game = problem.game
        self.baseline = -math.inf  # the damage of the empty plan
        self.running: list[Search] = []
        self._rounding_off_ends = math.inf
        self._latest_unfinished: Search | None = None
        self._stored_search: dict[str, np.ndarray] = {}  # from a checkpoint, until the same search comes up
        self._damages: dict[Plan, float] = {}

    def begin(self) -> None:
        """Set up the answer that holds before any search, without the oracle."""

    def work(self) -> None:
        """Search until the question is answered or `should_stop`."""
        raise NotImplementedError

    def salvage(self, search: "Search") -> None:
        """Take into the answer the plan and the bound of a search that `work` did not get to conclude."""
        raise NotImplementedError

    def state(self) -> dict[str, np.ndarray]:
        """What a checkpoint keeps. Another thread calls this while `work` goes on."""
        raise NotImplementedError

    def resume(self, stored: Mapping[str, np.ndarray]) -> None:
        """Take up a `state`."""
        raise NotImplementedError

    @contextmanager
    def completed(self, progress: Callable[[Any], None] | None) -> Iterator[Supervisor]:
        """Do the whole analysis. The block then builds the record, and calls the game only through the supervisor."""

        def start() -> Response | None:
            response = self.memory["baseline"] = self.problem.respond(self.mask(()))  # as methods expect
            self.baseline = self._damages[Plan()] = self.game.damage(response)
            self.begin()
            return response

        def work() -> None:
            with self._checkpointing():
                self.work()

        def salvage() -> None:
            for search in self.running:
                if search.plan is not None:
                    self.salvage(search)

        with discarding_if_wrong(self, *self.question), supervising(self, progress) as supervisor:
            supervisor.baseline(start)
            if not supervisor.search(work):
                self.stop_flag[0] = 1
                with suppress(Stopped):
                    supervisor.do(salvage, CHECK_GRACE + supervisor.oracle_grace)
            yield supervisor
        self.memory.clear()  # what a method keeps there may hold its search: a cycle

    def should_stop(self) -> bool:
        """The supervisor asks this at every tick, so it also passes a stop on to the running searches' kernels."""
        for search in self.running:
            if search.should_stop():
                search.stop_flag[0] = 1
        return bool(self.stop_flag[0]) or not self.seconds_left

    @property
    def overdue(self) -> bool:
        """Whether even the oracle's calls must end. They go on for a moment after a stop, to round off the answer."""
        if self.stop_flag[0]:
            self._rounding_off_ends = min(self._rounding_off_ends, self.seconds + _ROUNDING_OFF_SECONDS)
        return self._rounding_off_ends < math.inf and self.seconds > self._rounding_off_ends

    def search(self, search: "Search", seed: Plan, bound: float) -> Plan:
        """Run one search from a known plan and a known bound, and return its best plan, checked by the oracle.

        It stays in `running` until the caller has taken its answer and calls `done`.
        """
        method, settings = self.method, self._method_settings
        if method.refuses(search.problem):  # rare: its scope depends on the budget or on what is protected
            method, settings = prepared_method(search.problem, replace(self.settings, checkpoint=None))
        search.method, search.parameters = method, dict(settings.parameters)
        search.offer(self.mask(seed), self.damage_of(seed))
        search.tighten(bound)
        if self._stored_search and str(self._stored_search["search"]) == search.identity:
            search.resume(self._stored_search)
        self.running = [*self.running, search]
        try:
            run_method(method, search)
            if self.settings.checkpoint is not None and not search.proven:
                self._latest_unfinished, search.snapshot_due = search, True
                search.safe_point()
        finally:
            search._release()
        self.counters.update(search.counters, solves=1)
        fill_in(search)
        return self.checked_plan(search)

    def checked_plan(self, search: "Search") -> Plan:
        mask = search.plan
        assert mask is not None
        plan = Plan(np.flatnonzero(mask).tolist())
        accept(search.method, search, mask, self.damage_of(plan))
        for doubt in search.reported_doubts:
            self.doubt(doubt)
        return plan

    def done(self, search: "Search") -> None:
        self.running = [each for each in self.running if each is not search]

    def cheapest(self, seed: Plan, share: float) -> tuple[Plan, float]:
        """Search for the cheapest plan that does as much as `seed`; return the best found, and a bound on its cost."""
        damage = self.damage_of(seed)
        problem = replace(self.problem, budget=None, target=self.weight(damage))
        if damage == math.inf or "target" not in self.method.accepts or self.method.refuses(problem):
            return seed, 0.0
        if damage < problem.goal:  # a computed sum, read as a user's number, may be out of its own reach
            return seed, 0.0
        search = Search(self, problem, share=share)
        plan = self.search(search, seed, 0.0)
        self.done(search)
        return self.trimmed(plan), search.progress().bound or 0.0

    def trimmed(self, plan: Plan) -> Plan:
        """A part of the plan that does as much, and from which nothing more can be left out."""
        if not plan:
            return plan
        part = Plan(np.flatnonzero(minimal_part(self.game, self.mask(plan), self.damage_of(plan))).tolist())
        if stop_flag()[0]:  # there is no time to check the part
            self.notices.append(NOT_MINIMAL)
            return plan
        return part

    def damage_of(self, plan: Plan) -> float:
        """The oracle's verdict, remembered."""
        damage = self._damages.get(plan)
        if damage is None:
            check_stop()
            if len(self._damages) >= _MOST_REMEMBERED:
                self._damages = {Plan(): self.baseline}
            damage = self._damages[plan] = self.game.damage(self.game.respond(self.mask(plan)))
        return damage

    def by_use(self, plan: Plan, costs: Floats, among: Iterable[int] | None = None) -> list[int]:
        """Order a plan's elements by the damage lost without each, per unit of cost, the least first."""
        damage = self.damage_of(plan)

        def use(element: int) -> float:
            if not costs[element] or self.overdue:
                return math.inf
            rest = self.damage_of(plan - {element})
            return 0.0 if rest == damage else (damage - rest) / float(costs[element])

        return sorted(sorted(plan if among is None else among), key=use)

    def closes(self, damage: float, bound: float) -> bool:
        """Whether an upper bound leaves no room above this damage."""
        return damage == math.inf or bound < self.game.above(damage)

    def weight(self, damage: float) -> float | None:
        """A damage as users see it; None if the follower has nothing left."""
        return self.game.sign * damage + 0.0 if math.isfinite(damage) else None

    def mask(self, elements: Iterable[int]) -> Mask:
        mask = np.zeros(len(self.game.costs), np.bool_)
        mask[list(elements)] = True
        return mask

    def stored_plans(self, stored: Mapping[str, np.ndarray], name: str) -> list[Plan]:
        """Undo `plan_arrays`."""
        members = np.split(stored[name], np.cumsum(stored[f"{name}_counts"]))[:-1]
        return [Plan(each.tolist()) for each in members]

    @contextmanager
    def _checkpointing(self) -> Iterator[None]:
        if (path := self.settings.checkpoint) is None:
            yield
            return
        file = CheckpointFile(path, instance_digest(self.problem, *self.question))
        stored = file.read()
        fixed = oracle_data(self.game, stored, file)
        if stored:
            try:
                self.reported_doubts += stored["doubts"].tolist()
                self._stored_search = {key: stored[key] for key in stored if key.partition("/")[0] == "search"}
                self.resume(stored)
            except (KeyError, IndexError):
                raise InputError(f"{path}: this checkpoint is damaged. {REMEDY}") from None

        def save() -> None:
            search = next(iter(self.running), self._latest_unfinished)
            arrays = self.state() | (self._stored_search if search is None else search.state())
            file.write(fixed | arrays | {"doubts": np.array(self.reported_doubts, str)})

        try:
            with saving(save):
                yield
        finally:
            save()


def plan_arrays(name: str, plans: Iterable[Plan]) -> dict[str, np.ndarray]:
    """Plans for a checkpoint: all their elements in one array, and their sizes in another."""
    listed = [sorted(plan) for plan in plans]
    members = np.array([element for plan in listed for element in plan], np.int64)
    return {name: members, f"{name}_counts": np.array([len(plan) for plan in listed], np.int64)}


class Search(Run):
    """One search of a series. It may use a `share` of the time that is left, and ends at a plan that does `enough`."""

    def __init__(self, series: Series, problem: Problem, *, share: float = 1.0, enough: float | None = None) -> None:
        settings = replace(series.settings, time_limit=share * series.seconds_left, checkpoint=None)
        super().__init__(problem, settings, series.memory)
        self.method = series.method
        self._series_stop_flag, self._enough = series.stop_flag, enough  # not the series, which holds this search

    @property
    def upper_bound(self) -> float:
        """No allowed plan does more damage. Doubts about precision are the series' to report."""
        bound = self.problem.damage_scale.round_down(self.bound)
        return self.damage if self.proven else max(self.damage, bound)

    @property
    def identity(self) -> str:
        problem = self.problem
        removable = hashlib.sha256(problem.removable.tobytes()).hexdigest()
        return f"{self.method.name} {problem.budget!r} {problem.target!r} {removable}"

    def state(self) -> dict[str, np.ndarray]:
        """Its plan, its bound, and the cuts and open nodes that its method keeps."""
        kept, bound, plan = self.stored, self.bound, self.plan  # each rests on the plan of its moment or a better one
        self.snapshot_due = True
        assert plan is not None
        arrays = {f"search/{section}/{name}": each[name] for section, each in kept.items() for name in each}
        return arrays | {
            "search": np.array(self.identity),
            "search/bound": np.array(bound),
            "search/plan": np.flatnonzero(plan),
        }

    def resume(self, stored: Mapping[str, np.ndarray]) -> None:
        plan = np.zeros_like(self.problem.removable)
        plan[stored["search/plan"]] = True
        self.offer(plan)
        self.tighten(float(stored["search/bound"]))
        for key, array in stored.items():
            section, _, name = key.removeprefix("search/").rpartition("/")
            if section:
                self.stored[section] = {**self.stored.get(section, {}), name: array}

    def offer(self, plan: np.ndarray, damage: float | None = None) -> bool:
        kept = super().offer(plan, damage)
        if kept and self._enough is not None and self.damage >= self._enough:
            self.stop_flag[0] = 1
        return kept

    def should_stop(self) -> bool:
        return bool(self._series_stop_flag[0]) or super().should_stop()
