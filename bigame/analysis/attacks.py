"""The attacks found so far. A defence that does better than an attack must protect one of its elements."""

import numpy as np

from bigame.analysis.series import Plan
from bigame.core.arrays import Ints, Mask


class AttackPool:
    """Row i has the elements `members[starts[i]:starts[i + 1]]`; the arrays have room to grow."""

    def __init__(self) -> None:
        self.plans: list[Plan] = []
        self.members = np.zeros(64, np.int64)
        self.starts = np.zeros(64, np.int64)
        self.damages = np.zeros(64)
        self._known: set[Plan] = set()

    def __len__(self) -> int:
        return len(self.plans)

    def add(self, plan: Plan, damage: float) -> None:
        if plan in self._known:
            return
        row = len(self.plans)
        start, end = self.starts[row], self.starts[row] + len(plan)
        if row + 1 == len(self.starts):
            self.starts, self.damages = np.resize(self.starts, 2 * row), np.resize(self.damages, 2 * row)
        if end > len(self.members):
            self.members = np.resize(self.members, 2 * end)
        self.members[start:end], self.starts[row + 1], self.damages[row] = sorted(plan), end, damage
        self.plans.append(plan)
        self._known.add(plan)

    def reaching(self, damage: float, since: int = 0) -> Ints:
        """The rows from `since` on whose attacks do this much damage."""
        return since + np.flatnonzero(self.damages[since : len(self)] >= damage)

    def worst_against(self, protected: Mask) -> Plan:
        """The most damaging attack that spares these elements. The empty attack must be in the pool."""
        hits = np.concatenate([[0], np.cumsum(protected[self.members[: self.starts[len(self)]]])])
        spared = np.diff(hits[self.starts[: len(self) + 1]]) == 0
        return self.plans[np.where(spared, self.damages[: len(self)], -np.inf).argmax()]
