"""A subproblem of the search, with its own small linear program."""

from dataclasses import dataclass, field, replace

import numpy as np

from bigame.plugin import Floats, Ints, kernel
from bigame_paths.arcs import Rows
from bigame_paths.search.simplex import Basis

_PATIENCE = 10  # a row goes after being slack in so many rounds
_LASTING = -(2**60)  # the age of a row that never goes


@dataclass
class Node:
    """Its rows and bounds hold for its useful plans, also after the length needed rises or the allowance falls."""

    lower: Floats
    upper: Floats
    rows: Rows = field(default_factory=Rows.none)
    ages: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    basis: Basis = field(default_factory=Basis.empty)
    bound: float = 0.0  # on the cost

    def add(self, fresh: Rows, lasting: bool = False) -> None:
        """Add rows, and drop those that have long been slack."""
        ages, tight = self.ages + 1, self.basis.rows
        ages[tight] = np.minimum(ages[tight], 0)
        slack = ages <= _PATIENCE
        slack[tight] = False
        kept = np.concatenate((tight, slack.nonzero()[0]))
        self.rows = _gathered(self.rows, kept, fresh)
        self.ages = np.concatenate((ages[kept], np.full(len(fresh.at_least), _LASTING * lasting)))
        self.basis = Basis(np.arange(len(tight)), self.basis.columns, self.basis.inverse)

    def halves(self, columns: Ints, count: int) -> list["Node"]:
        """Split into the plans that hit at most `count` of these free columns, and those that hit more."""
        fewer, more = (replace(self, lower=self.lower.copy(), upper=self.upper.copy()) for _ in range(2))
        if count == 0:
            fewer.upper[columns] = 0
        else:
            fewer.add(Rows.one(columns, -1.0, -count), lasting=True)
        if count + 1 == len(columns):
            more.lower[columns] = 1
        else:
            more.add(Rows.one(columns, 1.0, count + 1), lasting=True)
        return [fewer, more]

    def signatures(self) -> Ints:
        """Return a number for each column, equal for columns that lie in the same tight rows."""
        return _signatures(self.rows, self.basis.rows, len(self.lower))


@kernel
def _gathered(rows: Rows, chosen: Ints, fresh: Rows) -> Rows:
    """Return the chosen rows, then the fresh ones."""
    count = len(chosen) + len(fresh.at_least)
    starts, at_least = np.zeros(count + 1, np.int64), np.zeros(count)
    room = len(rows.columns) + len(fresh.columns)
    columns, values, end = np.empty(room, np.int64), np.empty(room), 0
    for index in range(count):
        origin, row = (rows, chosen[index]) if index < len(chosen) else (fresh, index - len(chosen))
        for entry in range(origin.starts[row], origin.starts[row + 1]):
            columns[end], values[end], end = origin.columns[entry], origin.values[entry], end + 1
        starts[index + 1], at_least[index] = end, origin.at_least[row]
    return Rows(starts, columns[:end], values[:end], at_least)


@kernel
def _signatures(rows: Rows, chosen: Ints, width: int) -> Ints:
    signatures = np.zeros(width, np.int64)
    for row in chosen:
        mark = int(np.sin(row + 1.0) * 2.0**40)
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            signatures[rows.columns[entry]] += mark
    return signatures
