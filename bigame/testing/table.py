"""Every plan on a few elements with the oracle's answer to it: the truth that hooks and cuts are held to."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from bigame.core.arrays import Floats, Ints, Mask
from bigame.model.game import Game, Response
from bigame.model.problem import Problem
from bigame.testing.counterexample import listed, names, require
from bigame.testing.enumeration import Rules, all_plans

Argument = TypeVar("Argument", bound=np.ndarray)
Answer = TypeVar("Answer")
_LEVELS = (0, 0, 0, 0.1, 0.25, 1 / 3, 0.5, 0.5, 0.75, 1)


class Table:
    """Row r is the plan that removes `base`, and the i-th element of `free` if r has bit i.

    By default the base is empty and all unprotected elements are free, so that the table holds every plan.
    """

    def __init__(self, problem: Problem, random: Generator, free: Ints | None = None, base: Mask | None = None) -> None:
        self.problem, self.game, self.random = problem, problem.game, random
        self.free = np.flatnonzero(~self.game.protected) if free is None else free
        self.base = np.zeros(len(self.game.costs), np.bool_) if base is None else base
        self.plans = np.tile(self.base, (2 ** len(self.free), 1))
        self.plans[:, self.free] = all_plans(len(self.free))
        self.rows = np.arange(len(self.plans))
        self.responses = [answer(self.game, plan) for plan in self.plans]
        self.never_removed = ~self.plans[-1] & ~self.game.protected
        rules = Rules(problem)
        self.weights, self.costs = rules.weights, rules.costs
        levels, places = np.unique([self.game.damage(response) for response in self.responses], return_inverse=True)
        self.damages = np.array([float(self.weights.read(level)) for level in levels.tolist()])[places]
        self.noise = np.array([self.weights.noise(level) for level in levels.tolist()])[places]  # mostly 0
        self.conflicts = [call("forbids", self.game.forbids, plan) for plan in self.plans]
        self.legal = np.array([conflict is None for conflict in self.conflicts])  # by the game's rules alone
        self.allowed = self.legal & rules.within_limits(self.plans)
        self._bits = np.zeros(len(self.game.costs), np.int64)
        self._bits[self.free] = 1 << np.arange(len(self.free))

    def row(self, elements: Mask | Ints) -> int:
        return int(self._bits[elements].sum())

    def sparing(self, witness: Ints) -> int:
        """The row of the plan that removes all other free elements."""
        return len(self.plans) - 1 - self.row(witness)

    def name(self, row: int) -> str:
        return names(self.game, self.plans[row])

    def element(self, bit: int) -> str:
        return names(self.game, self.free[[bit]])

    def value(self, row: int) -> str:
        return "nothing" if self.damages[row] == math.inf else f"{self.game.sign * self.damages[row]:.15g}"

    def sample(self, rows: Ints, count: int = 6) -> list[int]:
        return sorted(self.random.permutation(rows)[:count].tolist())

    def thresholds(self) -> list[float]:
        """Some finite values of `needed`, of the two kinds that the engine asks for."""
        levels = np.unique(self.damages[np.isfinite(self.damages)])
        levels = (
            levels[[self.game.weight_scale.resolves(level) for level in levels.tolist()]] if len(levels) else levels
        )
        chosen = levels[self.sample(np.arange(len(levels)), 3)].tolist()
        return [threshold(level) for level in chosen for threshold in (self.game.at_least, self.game.above)]

    def points(self, removable: Mask, count: int = 4) -> list[Floats]:
        """Fractional points, from sparse and small ones that violate much to large ones that violate little."""
        scales = self.random.choice((0.5, 1, 1), (count, 1))
        return list(self.random.choice(_LEVELS, (count, len(removable))) * scales * (removable & self.plans[-1]))


def answer(game: Game, plan: Mask) -> Response | None:
    response = call("respond", game.respond, plan)
    require(response is None or isinstance(response, Response), "respond must return a Response or None.")
    return response


def call(hook: str, function: Callable[[Argument], Answer], argument: Argument) -> Answer:
    """Call a hook on a copy of an array, and check that it leaves the copy alone."""
    copy = argument.copy()
    answer = function(copy)
    require(copy.tobytes() == argument.tobytes(), f"{hook} changed its argument. It must work on a copy.")
    return answer


def checked_elements(game: Game, what: str, elements: Ints) -> Ints:
    """Check that these are distinct indices of the leader's elements."""
    given, size = np.asarray(elements).tolist(), len(game.costs)
    valid = np.ndim(elements) == 1 and all(type(each) is int and 0 <= each < size for each in given)
    require(
        valid and len(set(given)) == len(given),
        lambda: f"{what} is {listed(elements)}. List distinct indices below {size}.",
    )
    return np.array(given, np.int64)
