"""One cell's geometry, from well-known text or binary, GeoJSON, or any object with `__geo_interface__`."""

import re
import struct
from collections.abc import Mapping
from typing import Any

import numpy as np

from bigame.core.arrays import Floats
from bigame.core.errors import InputError
from bigame.formats.table import Table
from bigame.graph.cells import is_empty

Shape = tuple[str, list[Floats]]  # its kind, such as "linestring", and the (x, y) rows of each part

_KINDS = ("", "point", "linestring", "polygon", "multipoint", "multilinestring", "multipolygon", "geometrycollection")
_READ = ("point", "linestring", "multipoint", "multilinestring")
_TEXT = re.compile(rf"(?is)\s*(?:srid=\d+;)?({'|'.join(_KINDS[1:])})\s*(?:zm?|m)?\s*(\(.*|empty\s*)")


def geometry_column(columns: Mapping[str, np.ndarray]) -> str | None:
    """Return the first column whose first filled cell is a geometry."""
    for name, cells in columns.items():
        cell = next((each for each in cells[:1000] if not is_empty(each)), None) if cells.dtype.kind in "OTU" else None
        if isinstance(cell, str):
            found = bool(_TEXT.match(cell))
        elif isinstance(cell, bytes):
            found = cell[:1] in b"\0\1" and len(cell) >= 9
        else:
            found = hasattr(cell, "__geo_interface__") or (isinstance(cell, Mapping) and "coordinates" in cell)
        if found:
            return name
    return None


def shapes_of(table: Table, column: str) -> list[Shape]:
    """Read every cell. An empty one has the kind "" and no parts, and a kind that is not read has no parts."""
    shapes = []
    for row, cell in enumerate(table.columns[column].tolist()):
        try:
            kind, parts = _shape(cell)
            if not all(np.isfinite(part).all() and len(part) >= (2 if "line" in kind else 1) for part in parts):
                raise ValueError
        except (ValueError, TypeError, KeyError, IndexError, OverflowError, struct.error):
            raise InputError(
                f"{table.place(row)}: {column} is {str(cell)[:60]!r}, which is no sound point or line. Correct it."
            ) from None
        shapes.append((kind, parts))
    return shapes


def _shape(cell: Any) -> Shape:
    if is_empty(cell):
        return "", []
    if isinstance(cell, bytes):
        return _from_binary(cell, 0)[:2]
    if isinstance(cell, str):
        return _from_text(cell)
    cell = getattr(cell, "__geo_interface__", cell)
    kind = str(cell["type"]).lower()
    if kind not in _READ or not len(points := cell["coordinates"]):
        return kind, []
    parts = points if kind.startswith("multi") else [points]
    if "point" in kind:
        parts = [[point] for point in parts]
    return kind, [np.array([(point[0], point[1]) for point in part], np.float64) for part in parts]


def _from_text(text: str) -> Shape:
    if not (match := _TEXT.fullmatch(text)) or text.count("(") != text.count(")"):
        raise ValueError
    kind, parts = match[1].lower(), re.findall(r"\(([^()]*)\)", match[2])
    if kind not in _READ:
        return kind, []
    if kind == "multipoint":  # with or without brackets around each point
        parts = [point for part in parts for point in part.split(",")]
    points = [[part.replace(",", " ")] if kind == "point" else part.split(",") for part in parts]
    return kind, [np.array([point.split()[:2] for point in part], np.float64).reshape(len(part), 2) for part in points]


def _from_binary(data: bytes, start: int, expected: str | None = None) -> tuple[str, list[Floats], int]:
    """Also return where the geometry ends. Both ISO's codes and PostGIS's flags may add a height and a measure."""
    order = "<" if data[start] else ">"
    (code,) = struct.unpack_from(f"{order}I", data, start + 1)
    extras, number = divmod(code & 0xFFFF, 1000)
    kind, width = _KINDS[number], 2 + (extras + 1) // 2 + (code >> 30).bit_count()
    start += 9 if code & 1 << 29 else 5
    if kind not in _READ or expected not in (None, kind):
        return kind, [], start
    count = 1
    if kind != "point":
        (count,), start = struct.unpack_from(f"{order}I", data, start), start + 4
    if kind.startswith("multi"):
        parts = []
        for _ in range(count):
            _, part, start = _from_binary(data, start, kind.removeprefix("multi"))
            parts += part
        return kind, parts, start
    points = np.frombuffer(data, f"{order}f8", count * width, start).reshape(count, width)
    is_blank = not count or (kind == "point" and np.isnan(points).all())  # as an empty point is written
    return kind, [] if is_blank else [points[:, :2].astype(np.float64)], start + points.nbytes
