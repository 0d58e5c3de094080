"""The attacks found so far. A defence that does better than an attack must protect one of its elements."""

import numpy as np

from bigame.analysis.series import Plan
from bigame.core.arrays import Ints, Mask


class AttackPool:
    """Row i has the elements `members[starts[i]:starts[i + 1]]`; the arrays have room to grow."""

    def __init__(self) -> None:
        self.size = 0
        self.members = np.zeros(16, np.int64)
        self.starts = np.zeros(16, np.int64)
        self.damages = np.zeros(16)

    def add(self, plan: Plan, damage: float) -> None:
        row = self.size
        start, end = self.starts[row], self.starts[row] + len(plan)
        if row + 1 == len(self.starts):
            self.starts, self.damages = np.resize(self.starts, 2 * row), np.resize(self.damages, 2 * row)
        if end > len(self.members):
            self.members = np.resize(self.members, 2 * end)
        self.members[start:end], self.starts[row + 1], self.damages[row] = sorted(plan), end, damage
        self.size += 1

    def plan(self, row: int) -> Plan:
        return Plan(self.members[self.starts[row] : self.starts[row + 1]].tolist())

    def reaching(self, damage: float, since: int = 0) -> Ints:
        """The rows from `since` on whose attacks do this much damage."""
        return since + (self.damages[since : self.size] >= damage).nonzero()[0]

    def worst_against(self, protected: Mask) -> Plan:
        """The most damaging attack that spares these elements. The empty attack must be in the pool."""
        hits = np.concatenate([[0], np.cumsum(protected[self.members[: self.starts[self.size]]])])
        spared = np.diff(hits[self.starts[: self.size + 1]]) == 0
        return self.plan(int(np.where(spared, self.damages[: self.size], -np.inf).argmax()))
