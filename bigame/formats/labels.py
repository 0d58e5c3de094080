"""Numbering vertices by their labels."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import chain, compress, count, filterfalse
from typing import Any

import numpy as np

from bigame.core.arrays import Ints
from bigame.core.errors import InputError
from bigame.formats.table import Table, is_empty, object_cells

_BLOCK = 2**11
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")
_NO_ID = re.compile(r"(?i)n/?a|nan|null|none|-?inf|[-?]+|#.+[!?]|#n/a|[\d.,]+e[+-]\d+")  # as spreadsheets leave them
_SUM = re.compile(r"(?i)(grand |sub)?(totals?|sum):?")


def number_ends(table: Table, ends: tuple[str, str]) -> tuple[list[Any], Ints, Ints, list[str]]:
    """Return the labels in the order in which they first occur, the two ends of each row, and any notices."""
    tails, heads = (table.columns[name] for name in ends)
    if table.lines is not None and object in (tails.dtype, heads.dtype):  # a workbook's numbers
        tails, heads = (object_cells(table.texts(name)) for name in ends)
    try:
        labels, numbers = _by_sorting(tails, heads) or _by_lookup(tails, heads)
    except TypeError:
        raise InputError(f"{table.origin}: {' and '.join(ends)} must hold names or numbers of vertices.") from None
    for index in compress(count(), map(is_empty, labels)):
        row, side = divmod(int(np.argmax(numbers == index)), 2)
        raise InputError(
            f"{table.place(row)}: {ends[side]} is empty. Name both ends of the edge, or delete the row if it is none."
        )
    notices = []
    for label in labels if table.lines is None else ():
        if isinstance(label, float) and abs(label) >= 2**53:
            raise InputError(
                f"{table.origin}: the vertex {label:.0f} is a float so large that its last digits are lost. "
                "Give the ends as integers or text."
            )
    if table.lines is not None:
        labels = as_typed(labels)
        if labels and isinstance(labels[0], str) and all(_WHOLE.fullmatch(each.removesuffix(".0")) for each in labels):
            # A program that turns one column into floats would otherwise split every vertex in two.
            notices.append("The vertices are whole numbers, so those written like 1.0 are read as 1.")
            whole: dict[int, int] = defaultdict(count().__next__)
            numbers = np.array([whole[int(label.removesuffix(".0"))] for label in labels])[numbers]
            labels = list(whole)
        notices += _strays(labels) + _row_of_sums(table)
    elif all(isinstance(label, float) and label.is_integer() for label in labels):
        labels = [int(label) for label in labels]
    return labels, numbers[::2].copy(), numbers[1::2].copy(), notices + _lookalikes(labels)


def as_typed(labels: list[str]) -> list[Any]:
    """Labels from text become integers only if every one of them would be written the same again."""
    return list(map(int, labels)) if all(map(_WHOLE.fullmatch, labels)) else labels


def _in_turn(tails: np.ndarray, heads: np.ndarray) -> Iterator[Any]:
    """Each row's two ends, as Python objects that are made a block at a time."""
    blocks = (slice(start, start + _BLOCK) for start in range(0, len(tails), _BLOCK))
    rows = chain.from_iterable(zip(tails[block].tolist(), heads[block].tolist(), strict=True) for block in blocks)
    return chain.from_iterable(rows)


def _by_lookup(tails: np.ndarray, heads: np.ndarray) -> tuple[list[Any], Ints]:
    indices: dict[Any, int] = defaultdict(count().__next__)
    numbers = np.fromiter(map(indices.__getitem__, _in_turn(tails, heads)), np.int64)
    return list(indices), numbers


def _by_sorting(tails: np.ndarray, heads: np.ndarray) -> tuple[list[Any], Ints] | None:
    """Like `_by_lookup` for text, by sorting hashes: a large dict misses the cache at every step.

    None means that the cells are not text, or that two labels share a hash.
    """
    if tails.dtype.kind != "T" or heads.dtype.kind != "T":
        return None
    hashes = np.fromiter(map(hash, _in_turn(tails, heads)), np.int64)
    order = np.argsort(hashes)
    hashes = hashes[order]
    fresh = np.append(True, hashes[1:] != hashes[:-1])
    firsts = np.minimum.reduceat(order, np.flatnonzero(fresh))
    numbers = np.empty_like(order)
    numbers[order] = np.argsort(np.argsort(firsts))[np.cumsum(fresh) - 1]
    rows, sides = np.divmod(np.sort(firsts), 2)
    labels = np.where(sides, heads[rows], tails[rows])
    exact = (labels[numbers[::2]] == tails).all() and (labels[numbers[1::2]] == heads).all()
    return (labels.tolist(), numbers) if exact else None


def _strays(labels: list[Any]) -> list[str]:
    """Among numbered vertices, a label such as n/a or 1.2E+11 is more likely a damaged cell than a name."""
    if not labels or not isinstance(labels[0], str):
        return []
    strays = []
    for label in filterfalse(_WHOLE.fullmatch, labels):
        if not _NO_ID.fullmatch(label):  # the vertices have names
            return []
        strays.append(label)
    if not strays:
        return []
    return [
        f"Labels that are no plain number as the others are, and are taken as typed: {len(strays)}, such as "
        f"{strays[0][:40]!r}. If such a cell is damaged or its row is no edge, correct that."
    ]


def _row_of_sums(table: Table) -> list[str]:
    first_cells = next(iter(table.columns.values()))
    if not len(first_cells) or not _SUM.fullmatch(word := str(first_cells[-1]).strip()):
        return []
    return [f"The last row starts with {word!r}, and is read as an edge. If it holds sums, delete it."]


def _lookalikes(labels: Sequence[Hashable]) -> list[str]:
    """Point out labels that may be two spellings of one vertex."""
    names = [label for label in labels if isinstance(label, str)]
    if 0 < len(names) < len(labels) and (twins := set(names) & {str(x) for x in labels if not isinstance(x, str)}):
        return [f"Labels are taken as given, so the number {min(twins)} and the text {min(twins)!r} are two vertices."]
    text = "".join(unicodedata.normalize("NFKC", "\0".join([*names, ""])).casefold().split())
    keys = text.replace(".0\0", "\0").replace(".\0", "\0").split("\0")[:-1]
    seen: dict[str, str] = {}
    for key, name in zip(keys, names, strict=False) if len(set(keys)) < len(keys) else ():
        if (other := seen.setdefault(key, name)) != name:
            return [f"Labels are taken as typed, so {other!r} and {name!r} are two vertices."]
    return []
