"""Python's side of one thread's search: it sets up the workspace, and answers what the kernels ask of the game."""

import ctypes
import math
from functools import partial
from typing import Any
from weakref import proxy

import numpy as np

from bigame.core.arrays import Floats, Mask
from bigame.core.errors import CheckError
from bigame.core.numbers import ROUNDING
from bigame.loss import workspace as at
from bigame.loss.derived import ChainBounds, Losses, checked_weights, weighted_bounds
from bigame.loss.diving import dive
from bigame.loss.dominance import has_rules
from bigame.loss.native import LOSSES, WITNESS, native_call
from bigame.loss.workspace import Workspace
from bigame.model.declarations import declares
from bigame.model.problem import Problem
from bigame.search.tree import Task

_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)
_WORK_PER_PYTHON_CALL = 30_000
_STACK_HEIGHT = 40
_DECLARATIONS = {at.HOOK: "`losses`", at.WEIGHTED: "`respond_weighted`", at.CHAIN: "`supermodular`"}


class Worker:
    def __init__(self, problem: Problem, before: Mask, seed: int) -> None:
        self.problem, self.game = problem, problem.game
        game, size = problem.game, len(problem.removable)
        levels, free, weights = np.zeros(size), np.zeros(size, np.bool_), np.zeros((2, size))
        compiled, self._native = game.compiled_hooks(), None
        self._losses: Losses
        if declares(game, "losses"):
            source, self._losses = at.HOOK, game.losses
            self._native = native_call(compiled.get("losses"), LOSSES, (levels, free, 0.0))
        elif declares(game, "respond_weighted"):
            source, self._losses, weights[0] = at.WEIGHTED, weighted_bounds(game), checked_weights(game)
            self._native = native_call(compiled.get("respond_weighted"), WITNESS, (weights[1],))
        else:
            source, self._losses = at.CHAIN, ChainBounds(game, seed)
        rows = [(game.costs, problem.capacity), *problem.side_capacities]
        usage = np.array([np.where(problem.removable, amounts, 0.0) for amounts, _ in rows])
        limits = np.minimum([limit for _, limit in rows], usage.sum(axis=1)) * (1 + ROUNDING)
        self.space = Workspace(
            source=source,
            monotone=bool(game.monotone),
            has_rules=has_rules(game),
            usage=usage,
            limits=limits,
            before=before.view(),  # each thread counts references on its own
            levels=levels,
            free=free,
            room=self._native.last if self._native and source == at.HOOK else np.zeros(1),
            vector=np.zeros(size),
            numbers=np.zeros(at.NUMBERS),
            counts=np.zeros(at.COUNTS, np.int64),
            known=np.zeros(size),
            call=self._native.words if self._native else np.zeros(0, np.int64),
            weights=weights,
        )
        self.space.numbers[[at.KNOWN_DAMAGE, at.NOISE]] = -math.inf, max(problem.damage_scale.resolution, ROUNDING)
        self._stack = np.empty((_STACK_HEIGHT, at.HEADER + 2 * size + len(rows)))
        self._error: BaseException | None = None
        # A callback that Numba has seen refers to itself, so only the collector frees it. It must not hold the tables.
        self._callback = _CALLBACK(partial(Worker._answer, proxy(self)))

    def dive(self, node: Floats, task: Task, work: int) -> Floats:
        """Search below a node for some work, and return the open nodes as rows, which the next call overwrites."""
        self._task, self._stack[0], counts = task, node, self.space.counts
        before = counts.copy()
        try:
            height = dive(self._stack, self.space, self._callback, task.cutoffs, task.stop_flag, work)
        except InterruptedError:
            if self._error is None:
                raise
            height = -1
        finally:
            del self._task
            task.counters.update(nodes=int((counts - before)[at.NODES]), bounds=int((counts - before)[at.BOUNDS]))
        if self._error is not None:
            error, self._error = self._error, None
            raise error
        return self._stack[:height]

    def _answer(self, what: int) -> int:
        """An exception cannot pass through compiled code, so it waits here until the kernels have returned."""
        try:
            self.space.counts[at.WORK] += _WORK_PER_PYTHON_CALL
            return int((self._bound, self._damage, self._conflict, self._breach)[what]())
        except BaseException as error:
            self._error = error
            return at.FAILED

    def _bound(self) -> bool:
        space, calls = self.space, getattr(self._losses, "calls", 0)
        constant, vector = self._losses(space.levels, space.free, float(space.room[0]))
        if np.shape(vector) != space.vector.shape:
            raise CheckError(f"`losses` of {self.game.name} must return a constant and one number for each element.")
        space.numbers[at.ANSWER], space.vector[:] = constant, vector
        if calls := getattr(self._losses, "calls", 0) - calls:
            space.counts[at.WORK] += _WORK_PER_PYTHON_CALL * calls
            self._task.counters["oracle calls"] += calls
        return True

    def _damage(self) -> bool:
        """Offer the plan, and leave its damage. Return False if it is just over a limit."""
        space, game, task = self.space, self.game, self._task
        plan = space.levels == 1
        if any(self.problem.exceeded(plan)):
            return False
        task.counters["oracle calls"] += 1
        space.numbers[at.ANSWER] = damage = game.damage(game.respond(plan.copy()))
        if damage >= min(task.needed, space.numbers[at.KNOWN_DAMAGE]):
            space.known[:], space.numbers[at.KNOWN_DAMAGE] = plan, damage
        if damage >= task.needed and self.problem.budget is None:
            task.offer(game.trim(plan, task.needed))
        elif damage >= task.needed:
            task.offer(plan, damage)
        return True

    def _conflict(self) -> bool:
        plan = self.space.levels == 1
        if (together := self.game.forbids(plan.copy())) is None:
            return False
        self.space.vector[:] = 0
        self.space.vector[together] = plan[together]
        return True

    def _breach(self) -> Any:
        game, plan = self.game, self.space.levels == 1
        if self._task.stop_flag[0]:  # a kernel that was stopped may have returned anything
            return False
        removed = ", ".join(repr(game.elements[element]) for element in np.flatnonzero(plan)[:20].tolist())
        raise CheckError(
            f"The game {game.name} declares {_DECLARATIONS[self.space.source]}, but that is wrong: it bounds the "
            f"damage of the plan {{{removed}}} by {self.space.numbers[at.CEILING]:.10g}, and the oracle finds "
            f"{game.damage(game.respond(plan)):.10g}. Correct the declaration with the help of "
            "bigame.testing.check_game, or use --method cover."
        )
