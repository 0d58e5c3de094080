"""What the columns of a table say about the way in which each row runs."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bigame.core.arrays import Ints, Mask
from bigame.core.errors import InputError
from bigame.formats.table import Table
from bigame.graph.cells import fold
from bigame.graph.one_way import (
    CHANGING,
    DIRECTED_CODES,
    ONE_WAY_CODES,
    TRAVEL_CODES,
    TWO_WAY_CODES,
    Codes,
    Way,
    way_of,
)

OVERRULE = "give --directed if each row runs from its first end to its second, or --undirected if all run both ways"

_GEPHI_CODES: Codes = {"directed": Way.FORWARDS, "undirected": Way.BOTH}
_CODES: dict[str, Codes] = {
    **dict.fromkeys(("directed", "isdirected"), DIRECTED_CODES),
    **dict.fromkeys(("oneway", "isoneway"), ONE_WAY_CODES),
    **dict.fromkeys(("direction", "dir", "dirtravel"), TRAVEL_CODES),
    **dict.fromkeys(("bidirectional", "twoway", "bothways"), TWO_WAY_CODES),
    "type": _GEPHI_CODES,
}
_OSM_TAG = re.compile(r'"(oneway|junction)"=>"([^"]*)"')


class Statement(NamedTuple):
    """One column's word on every row."""

    column: str
    ways: Ints  # each a `Way`
    codes: Codes
    texts: list[str]
    notices: list[str]

    @property
    def is_of_streets(self) -> bool:
        """Whether it is a map's mark of one-way streets, which refers to the drawn line."""
        return self.codes is ONE_WAY_CODES

    @property
    def one_way(self) -> Mask:
        return np.abs(self.ways) == 1


def statements(table: Table) -> Iterator[Statement]:
    """Read each column that tells the direction, or refuse one whose codes are unknown or ambiguous."""
    table = _with_osm_tags(table)
    for name in table.names:
        if (codes := _CODES.get(fold(name))) is None:
            continue
        texts = table.texts(name)
        known = {text: way_of(text, codes) for text in set(texts)}
        if _means_something_else(table, codes, set(known.values())):
            continue
        ways, notices = np.array([known[text] for text in texts], np.int64), []
        if (unknown := np.flatnonzero(ways == Way.UNKNOWN)).size:
            raise InputError(
                f"{table.place(unknown[0])}: {name} is {texts[unknown[0]][:40]!r}, which is no known direction (rows "
                f"with such a cell: {len(unknown)}). Write {_usual_words(codes)}. Or {OVERRULE}."
            )
        if codes is ONE_WAY_CODES:
            _refuse_ambiguous_letters(table, name, {text.lower() for text in known})
            notices = _apply_osm_rules(table, name, texts, ways)
        yield Statement(name, ways, codes, texts, notices)


def unread_columns(table: Table, read: list[str]) -> list[str]:
    """Point out columns that are named like a direction and hold something else, such as compass points."""
    notices = []
    for name in table.names:
        if _CODES.get(fold(name)) is TRAVEL_CODES and name not in read:
            filled = [text for text in table.texts(name) if text]
            if len(set(filled)) > 1:
                notices.append(
                    f"The column {name} is not read as the direction of travel (rows that fill it: {len(filled)}, such "
                    f"as {filled[0][:20]!r}). For that, write {_usual_words(TRAVEL_CODES)} in a column oneway."
                )
    return notices


def _means_something_else(table: Table, codes: Codes, found: set[Way]) -> bool:
    if codes is _GEPHI_CODES:
        return Way.UNKNOWN in found
    if codes is TRAVEL_CODES:  # in OpenStreetMap, the tag `direction` says which way a sign faces
        return found <= {Way.UNKNOWN, Way.UNSAID} or ("highway" in table and "oneway" in table)
    return False


def _usual_words(codes: Codes) -> str:
    if codes in (ONE_WAY_CODES, TRAVEL_CODES):
        return "1 for forwards, -1 for backwards or 0 for both ways"
    return "yes or no"


def _refuse_ambiguous_letters(table: Table, name: str, words: set[str]) -> None:
    if words & {"t", "f"} and "b" not in words and "fclass" not in table:  # fclass marks Geofabrik's layers
        meanings = "T and F may mean true and false, or backwards and forwards"
    elif words & {"ft", "tf"} and "n" in words:
        meanings = "N beside FT or TF may mean two-way, or closed in both directions"
    else:
        return
    raise InputError(f"{table.origin}: in {name}, {meanings}. Write {_usual_words(ONE_WAY_CODES)}. Or {OVERRULE}.")


def _with_osm_tags(table: Table) -> Table:
    """GDAL keeps most of OpenStreetMap's tags in one cell, and a layer may have roundabouts but no `oneway`."""
    columns = dict(table.columns)
    if "other_tags" in table:
        tags = [dict(_OSM_TAG.findall(text)) for text in table.texts("other_tags")]
        for name in {name for row in tags for name in row if name not in table}:
            columns[name] = np.array([row.get(name) for row in tags], object)
    table = Table(columns, table.origin, table.lines)
    if "oneway" not in table and "junction" in table and "roundabout" in table.texts("junction"):
        return Table({**columns, "oneway": np.full(len(table), None)}, table.origin, table.lines)
    return table


def _apply_osm_rules(table: Table, name: str, texts: list[str], ways: Ints) -> list[str]:
    """Make the unmarked roundabouts one-way in `ways`, and return the notices."""
    notices = []
    if "junction" in table:
        implied = (np.array(table.texts("junction")) == "roundabout") & (ways == Way.UNSAID)
        if implied.any():
            ways[implied] = Way.FORWARDS
            notices.append(f"Roundabouts that leave {name} empty, and are one-way all the same: {implied.sum()}.")
    if changing := sum(text.lower() in CHANGING for text in texts):
        notices.append(f"Rows whose direction changes over time, and which are read as two-way: {changing}.")
    return notices
