"""Numbering vertices by their labels."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import count
from typing import Any

import numpy as np

from bigame.core.arrays import Ints
from bigame.core.errors import InputError
from bigame.formats.table import Table, is_empty

_BLOCK = 2**14
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")


def number_ends(table: Table, ends: tuple[str, str]) -> tuple[list[Any], Ints, Ints, list[str]]:
    """Return the labels in the order in which they first occur, the two ends of each row, and any notices."""
    indices: dict[Any, int] = defaultdict(count().__next__)
    numbers = np.empty(2 * len(table), np.int64)
    for start in range(0, len(table), _BLOCK):
        tails, heads = (table.columns[name][start : start + _BLOCK].tolist() for name in ends)
        cells = tails + heads
        cells[::2], cells[1::2] = tails, heads
        try:
            numbers[2 * start : 2 * start + len(cells)] = list(map(indices.__getitem__, cells))
        except TypeError:
            raise InputError(f"{table.origin}: {' and '.join(ends)} must hold names or numbers of vertices.") from None
    labels = list(indices)
    for index in (index for index, label in enumerate(labels) if is_empty(label)):
        row, side = divmod(int(np.argmax(numbers == index)), 2)
        raise InputError(
            f"{table.place(row)}: {ends[side]} is empty. Name both ends of the edge, or delete the row if it is none."
        )
    notices = []
    if table.lines is not None:
        labels = as_typed(labels)
        if labels and isinstance(labels[0], str) and all(_WHOLE.fullmatch(each.removesuffix(".0")) for each in labels):
            # A program that turns one column into floats would otherwise split every vertex in two.
            notices.append("The vertices are whole numbers, so those written like 1.0 are read as 1.")
            whole: dict[int, int] = defaultdict(count().__next__)
            numbers = np.array([whole[int(label.removesuffix(".0"))] for label in labels])[numbers]
            labels = list(whole)
    elif all(isinstance(label, float) and label.is_integer() for label in labels):
        labels = [int(label) for label in labels]
    return labels, numbers[::2].copy(), numbers[1::2].copy(), notices + _lookalikes(labels)


def as_typed(labels: list[str]) -> list[Any]:
    """Labels from text become integers only if every one of them would be written the same again."""
    return list(map(int, labels)) if all(map(_WHOLE.fullmatch, labels)) else labels


def _lookalikes(labels: Sequence[Hashable]) -> list[str]:
    """Point out labels that may be two spellings of one vertex."""
    seen: dict[str, str] = {}
    for label in labels:
        if isinstance(label, str):
            key = " ".join(unicodedata.normalize("NFKC", label).casefold().split()).removesuffix(".0").rstrip(".")
            if (other := seen.setdefault(key, label)) != label:
                return [f"Labels are taken as typed, so {other!r} and {label!r} are two vertices."]
    return []
