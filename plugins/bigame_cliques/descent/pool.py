"""A growing set of cliques, as covering rows whose right-hand side is 1."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bigame.plugin import Floats, Ints
from bigame_cliques.vitality import Vitality

MET = 1 - 1e-9  # a row counts as met from here on, despite rounding errors


class Matrix(NamedTuple):
    """Row r has the entries `start[r]:start[r + 1]`."""

    start: Ints
    columns: NDArray[np.uint32]  # unsigned indices are faster in compiled code
    amounts: Floats


class Pool:
    def __init__(self, vitality: Vitality) -> None:
        self.batches: list[Ints] = []  # of padded cliques
        self._vitality = vitality
        self._known: set[bytes] = set()
        self._matrix = Matrix(np.zeros(1, np.int64), np.zeros(0, np.uint32), np.zeros(0))
        self._count = 0

    def __len__(self) -> int:
        return self._count

    @property
    def entries(self) -> int:
        return int(self._matrix.start[self._count])

    @property
    def matrix(self) -> Matrix:
        start, columns, amounts = self._matrix
        return Matrix(start[: self._count + 1], columns[: self.entries], amounts[: self.entries])

    def add(self, cliques: Ints) -> int:
        """Add the rows of the cliques that are new, and count them."""
        sizes = (cliques >= 0).sum(axis=1).tolist()
        cliques = -np.sort(-cliques[:, : max(sizes, default=0)], axis=1)
        fresh = []
        for index, (clique, size) in enumerate(zip(cliques.astype(np.int32), sizes, strict=True)):
            if (key := clique[:size].tobytes()) not in self._known:
                self._known.add(key)
                fresh.append(index)
        if not fresh:
            return 0
        self.batches.append(cliques[fresh])
        rows, old = self._vitality.rows(self.batches[-1]), self._matrix
        self._matrix = Matrix(
            _appended(old.start, self._count + 1, self.entries + rows.start[1:]),
            _appended(old.columns, self.entries, rows.units),
            _appended(old.amounts, self.entries, rows.amounts / np.repeat(rows.demands, np.diff(rows.start))),
        )
        self._count += len(rows.demands)
        return len(rows.demands)


def _appended(array: np.ndarray, used: int, more: np.ndarray) -> np.ndarray:
    if used + len(more) > len(array):
        array = np.concatenate([array[:used], np.empty(used // 2 + len(more), array.dtype)])
    array[used : used + len(more)] = more
    return array
