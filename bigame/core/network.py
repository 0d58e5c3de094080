"""A network as read: vertices, edges and their columns, before any game gives them a meaning."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from bigame.core.arrays import Floats, Ints, Mask
from bigame.core.errors import InputError, unknown_name

Kind = Literal["edges", "vertices"]
_YES, _NO = {"1", "1.0", "true", "yes", "y", "x"}, {"0", "0.0", "false", "no", "n", "", "none", "nan"}


@dataclass(frozen=True, eq=False)
class Network:
    """Vertices 0..n-1 with the user's `labels`, and edge i from `tails[i]` to `heads[i]`."""

    labels: Sequence[Hashable]
    tails: Ints
    heads: Ints
    directed: bool = False
    edge_columns: Mapping[str, np.ndarray] = field(default_factory=dict)
    vertex_columns: Mapping[str, np.ndarray] = field(default_factory=dict)
    weight_column: str | None = None  # the edge column that the format itself calls the weight
    cost_column: str | None = None  # likewise for the cost of removing an edge
    vertex_weight_column: str | None = None
    keys: Sequence[Hashable] | None = None  # a multigraph's own names for parallel edges
    coordinates: Floats | None = None  # one (x, y) row a vertex, NaN where unknown
    passable: Mask | None = None  # vertices that a route may pass through; None means all
    budget: float | None = None
    target: float | None = None
    origin: str = "the network"
    lines: Ints | None = None  # each edge's line in the file
    notices: tuple[str, ...] = ()

    def numbers(self, kind: Kind, column: str) -> Floats:
        """Return a column as finite numbers, or raise an error that names the first bad cell."""
        cells = self._cells(kind, column)
        try:
            numbers = cells.astype(np.float64)
        except (TypeError, ValueError):
            numbers = np.array([_number_or_nan(cell) for cell in cells])
        for bad in np.flatnonzero(~np.isfinite(numbers))[:1]:
            raise InputError(
                f"{self.place(kind, bad)}: {column} is {str(cells[bad])!r}, not a finite number. "
                "Correct the value or choose another column."
            )
        return numbers

    def flags(self, kind: Kind, column: str) -> Mask:
        """Return a column of yes and no."""
        words = [str(cell).strip().lower() for cell in self._cells(kind, column)]
        for index, word in enumerate(words):
            if word not in _YES and word not in _NO:
                raise InputError(f"{self.place(kind, index)}: {column} is {word!r}. Write yes or no, or 1 or 0.")
        return np.array([word in _YES for word in words], dtype=np.bool_)

    def vertex(self, label: Hashable) -> int:
        """Find a vertex by its label, or by its label as typed on a command line."""
        if label in self.labels:
            return self.labels.index(label)
        typed = [str(each) for each in self.labels]
        if str(label) in typed:
            return typed.index(str(label))
        raise unknown_name("vertex", label, typed, self.origin)

    def place(self, kind: Kind, index: int) -> str:
        """Say where an edge or vertex stands in the input, for an error message."""
        if kind == "vertices":
            return f"{self.origin}, vertex {self.labels[index]}"
        line = "" if self.lines is None else f", line {self.lines[index]}"
        return f"{self.origin}{line}, edge {self.labels[self.tails[index]]} - {self.labels[self.heads[index]]}"

    def with_edges(self, rows: Ints) -> "Network":
        """Keep these edges only."""
        return replace(
            self,
            tails=self.tails[rows],
            heads=self.heads[rows],
            edge_columns={name: cells[rows] for name, cells in self.edge_columns.items()},
            keys=None if self.keys is None else [self.keys[row] for row in rows],
            lines=None if self.lines is None else self.lines[rows],
        )

    def _cells(self, kind: Kind, column: str) -> np.ndarray:
        columns = self.edge_columns if kind == "edges" else self.vertex_columns
        if column not in columns:
            raise unknown_name("edge column" if kind == "edges" else "vertex column", column, columns, self.origin)
        return columns[column]


def _number_or_nan(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError):
        return math.nan
