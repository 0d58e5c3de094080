"""Where a pandapower network's buses and lines lie: in the columns `geo`, or before release 3 in tables of geodata."""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from bigame.core.arrays import Floats
from bigame.formats.grids.pandapower_tables import Elements, Net
from bigame.graph.cells import is_empty


class Places:
    """The buses' `coordinates`, if any has some, and whether these are `geographic`. `unfit` counts bad geometries."""

    def __init__(self, net: Net) -> None:
        self._net, self.unfit = net, 0
        buses, geodata = net["bus"], net["bus_geodata"]
        known = self._geometries(buses, "geo", dimensions=1)
        # GeoJSON is in degrees by its standard, but the older tables never named their system.
        self.geographic = bool(known) and bool((np.abs(list(known.values())) <= (180, 90)).all())
        if not known:
            points = np.column_stack([geodata.numbers("x"), geodata.numbers("y")])
            known = dict(zip(geodata.index.tolist(), points, strict=True))
        points = np.array([known.get(bus, (np.nan, np.nan)) for bus in buses.index.tolist()]).reshape(-1, 2)
        points[~np.isfinite(points).all(axis=1)] = np.nan
        self.coordinates: Floats | None = None if np.isnan(points).all() else points

    def line_shapes(self, ends: np.ndarray) -> list[Floats | None] | None:
        """Return each line's course from its first bus to its second. `ends` has the positions of the two buses."""
        lines = self._net["line"]
        courses = self._geometries(lines, "geo", 2) or self._geometries(self._net["line_geodata"], "coords", 2)
        if self.coordinates is None or not courses:
            return None
        tips = self.coordinates[ends]
        return [_joined(courses.get(line), *tips[row]) for row, line in enumerate(lines.index.tolist())]

    def _geometries(self, elements: Elements, column: str, dimensions: int) -> dict[float, Floats]:
        """Return the points, or with 2 dimensions the lines, by the index of their rows."""
        found = {}
        for index, cell in zip(elements.index.tolist(), elements.cells(column).tolist(), strict=True):
            if isinstance(cell, list | tuple | Mapping | np.ndarray) or not (is_empty(cell) or cell == "null"):
                if (points := _points(cell, dimensions)) is None:
                    self.unfit += 1
                else:
                    found[index] = points
        return found


def _points(cell: Any, dimensions: int) -> Floats | None:
    with suppress(KeyError, TypeError, ValueError, OverflowError, RecursionError):
        geometry = json.loads(cell) if isinstance(cell, str) else cell
        points = np.array(geometry["coordinates"] if isinstance(geometry, Mapping) else geometry, np.float64)
        if points.ndim == dimensions and points.shape[-1] >= 2 and np.isfinite(points).all():
            return points[..., :2]
    return None


def _joined(course: Floats | None, start: Floats, end: Floats) -> Floats | None:
    """Turn a course round if it is drawn backwards, and lead it to the buses, which it need not touch."""
    if course is None or np.isnan(start + end).any():
        return None
    forwards, backwards = (np.hypot(*(course[tips] - (start, end)).T).sum() for tips in ([0, -1], [-1, 0]))
    points = np.vstack([start, course[::-1] if backwards < forwards else course, end])
    moves = np.diff(points, axis=0).any(axis=1)
    return points[np.append(True, moves)] if moves.any() else None
