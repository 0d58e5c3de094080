"""Which way the rows of an input run: each forwards, backwards or both ways."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from bigame.core.arrays import Ints, Mask
from bigame.core.errors import InputError
from bigame.core.notices import Correction
from bigame.formats.infrastructure.gmns import is_link_table
from bigame.formats.names import ONE_WAY
from bigame.formats.pairs import both_ways, turned, two_way_pairs, with_direction
from bigame.formats.selection import edge_cells
from bigame.formats.table import object_cells
from bigame.formats.tables.direction_columns import OVERRULE, Statement, statements, unread_columns
from bigame.formats.tables.orientation import against_from_and_to, against_lines
from bigame.graph.cells import NO, YES, find_column, fold
from bigame.graph.network import Network
from bigame.graph.one_way import DIRECTED_CODES, TRAVEL_CODES, Way

Ends = tuple[str, str] | None  # the columns that name the ends, or None if the lines give them

_SIDED = re.compile(r"(?i)ab_(?P<prefixed>.+)|(?P<suffixed>.+)_ab")


def directed_as_said(network: Network, directed: bool | None, ends: Ends) -> Network:
    """Settle a table's direction: as the caller says, else as its columns do, else as the names of its ends suggest."""
    if directed is not None:
        return _overruled(network, directed, ends)
    table = edge_cells(network)
    said = list(statements(table))
    network = network.with_notices(*unread_columns(table, [each.column for each in said]))
    if said:
        return _as_stated(network, said, ends)
    if ends and is_link_table([*ends, *table.names]):
        return _as_in_gmns(network)
    if ends and _are_named_one_way(ends) and two_way_pairs(network):
        return replace(network, directed=True).with_notices(
            f"Read as directed, since the ends are named {' and '.join(ends)} and some pairs are listed in both "
            "directions. If each row is an edge of its own, give --undirected."
        )
    return with_direction(network, None)


def with_marked_streets(network: Network, directed: bool | None) -> Network:
    """A graph that declares itself undirected may still mark one-way streets. Follow those if the caller asks."""
    if network.directed or directed is False or find_column("oneway", network.edge_columns) is None:
        return network
    said = [each for each in _readable_statements(network) if each.is_of_streets and each.one_way.any()]
    if not said:
        return network
    count = said[0].one_way.sum()
    if against_from_and_to(network) is None and against_lines(network, said[0].one_way) is None:
        return network.with_notices(
            f"Edges that {said[0].column} marks as one-way, but which run both ways, as the graph is undirected and "
            f"nothing says where they start: {count}. To keep their direction, save a directed graph."
        )
    if directed:
        return _as_stated(replace(network, keys=None), said, ("u", "v"), is_new=True)
    return network.with_notices(
        f"Edges that {said[0].column} marks as one-way, but which run both ways, as the graph is undirected: {count}. "
        "To follow the marks, give --directed."
    )


def _readable_statements(network: Network) -> list[Statement]:
    try:
        return list(statements(edge_cells(network)))
    except InputError:
        return []


def _overruled(network: Network, directed: bool, ends: Ends) -> Network:
    said = _readable_statements(network)
    if directed and any((each.ways == Way.BACKWARDS).any() for each in said):
        return _as_stated(network, said, ends)  # no reading of such a column runs all rows forwards
    for each in said:
        two_way = (each.ways == Way.BOTH) & ~(_listed_both_ways(network, each) & each.is_of_streets)
        if count := (two_way if directed else each.one_way).sum():
            flag, way = ("--directed", "both ways") if directed else ("--undirected", "one way")
            network = network.with_notices(
                f"Rows that run {way} by their column {each.column}, which {flag} overrules: {count}."
            )
    return with_direction(network, directed)


def _as_stated(network: Network, said: list[Statement], ends: Ends, is_new: bool = False) -> Network:
    """Follow the columns. `is_new` marks a reading that the first releases lacked."""
    is_new |= not all(map(_is_yes_or_no, said))
    said = [_from_tail_to_head(network, each, ends) if each.is_of_streets else each for each in said]
    notices = [notice for each in said for notice in each.notices]
    is_new |= bool(notices)
    ways = _agreed(network, said)
    if (unsaid := ways == Way.UNSAID).any():
        strict = next((each.column for each in said if each.codes is DIRECTED_CODES), None)
        ways[unsaid] = Way.BOTH if strict is None else Way.FORWARDS
        if strict is not None:
            notices.append(f"Rows that leave {strict} empty, and are read as one-way: {unsaid.sum()}.")
    sided = _sided_columns(network.edge_columns) if any(each.codes is TRAVEL_CODES for each in said) else {}
    if (ways == Way.BOTH).all() and not any(_differ(network, *pair) for pair in sided.values()):
        return with_direction(_with_own_sides(network, sided, ways), None).with_notices(*notices)
    network = _with_own_sides(_as_arcs_of(network, ways), sided, ways)
    if fold(said[0].column) != "type":
        counts = [np.count_nonzero(ways == way) for way in (Way.FORWARDS, Way.BACKWARDS, Way.BOTH)]
        summary = (
            f"Read as directed, as the column {' and '.join(each.column for each in said)} says. "
            f"Rows that run forwards: {counts[0]}; backwards: {counts[1]}; both ways: {counts[2]}."
        )
        notices.insert(0, Correction(summary) if is_new else summary)
    return network.with_notices(*notices)


def _is_yes_or_no(statement: Statement) -> bool:
    if fold(statement.column) == "type":
        return True
    is_plain = statement.is_of_streets or statement.codes is DIRECTED_CODES
    return is_plain and {text.lower() for text in statement.texts} <= YES | NO


def _from_tail_to_head(network: Network, marks: Statement, ends: Ends) -> Statement:
    """Restate a map's marks of one-way streets for the rows as the table lists them."""
    ways, notices = marks.ways.copy(), list(marks.notices)
    if ends is not None and (against := _against_ends(network, marks, ends)).any():
        ways[against] *= -1
        notices.append(f"One-way streets that are drawn from their second end to their first: {against.sum()}.")
    arcs = _listed_both_ways(network, marks)
    ways[arcs] = Way.FORWARDS
    if arcs.any() and (alone := (~marks.one_way & ~arcs).sum()):
        notices.append(f"Two-way streets that have a row for only one direction, and get the other: {alone}.")
    return marks._replace(ways=ways, notices=notices)


def _listed_both_ways(network: Network, marks: Statement) -> Mask:
    """OSMnx has a row for each direction of a two-way street, so each of those rows is one arc."""
    two_way = ~marks.one_way
    mirrored = two_way & _has_reverse(network)
    # Clipping such a table to an area may drop one direction of a few streets.
    is_clipped = "osmid" in network.edge_columns and 2 * mirrored.sum() > two_way.sum()
    return mirrored if is_clipped or mirrored[two_way].all() else np.zeros_like(mirrored)


def _has_reverse(network: Network) -> Mask:
    count = len(network.labels)
    return np.isin(network.heads * count + network.tails, network.tails * count + network.heads)


def _against_ends(network: Network, statement: Statement, ends: tuple[str, str]) -> Mask:
    """Mark the one-way streets that are drawn from their head. A map's mark refers to the street as it is drawn."""
    if (against := against_from_and_to(network)) is not None:
        return against & statement.one_way
    if (against := against_lines(network, statement.one_way)) is None:
        return np.zeros(len(network.tails), np.bool_)
    if against.any() and (_are_named_one_way(ends) or fold(ends[0]).startswith("from")):
        raise InputError(
            f"{network.place('edges', int(against.argmax()))}: {statement.column} says that it is one-way, but its "
            f"line is drawn from {ends[1]!r} to {ends[0]!r} (such rows: {against.sum()}). If streets run as they are "
            f"drawn, give --ends geometry. If they run from {ends[0]!r} to {ends[1]!r}, rename that column to directed."
        )
    return against


def _agreed(network: Network, said: list[Statement]) -> Ints:
    """Return each row's way, on which all columns that speak of it must agree."""
    ways = np.full(len(network.tails), Way.UNSAID, np.int64)
    for index, each in enumerate(said):
        for earlier in said[:index]:
            clash = (earlier.ways != each.ways) & (earlier.ways != Way.UNSAID) & (each.ways != Way.UNSAID)
            if clash.any():
                row = int(clash.argmax())
                raise InputError(
                    f"{network.place('edges', row)}: {earlier.column} is {earlier.texts[row]!r} and {each.column} is "
                    f"{each.texts[row]!r}, which give other directions (such rows: {clash.sum()}). Correct the rows, "
                    f"or rename the column that does not count. Or {OVERRULE}."
                )
        ways = np.where(each.ways == Way.UNSAID, ways, each.ways)
    return ways


def _as_in_gmns(network: Network) -> Network:
    """Without a column `directed`, the tools of GMNS take each link for one arc. A `dir_flag` of 0 is undirected."""
    table, ways = edge_cells(network), np.full(len(network.tails), Way.FORWARDS, np.int64)
    if "dir_flag" in table:
        ways[np.isin(table.texts("dir_flag"), ("0", "0.0")) & ~_has_reverse(network)] = Way.BOTH
    notice = "This table of GMNS has no column directed, so each link runs from its from_node_id to its to_node_id"
    if two_way := np.count_nonzero(ways == Way.BOTH):
        notice += f", and also back if its dir_flag is 0 and no link leads back ({two_way} links)"
    return _as_arcs_of(network, ways).with_notices(Correction(f"{notice}. If all run both ways, give --undirected."))


def _as_arcs_of(network: Network, ways: Ints) -> Network:
    """Give each row its arc, and then each two-way row its second one."""
    return both_ways(turned(network, ways == Way.BACKWARDS), np.flatnonzero(ways == Way.BOTH))


def _sided_columns(columns: Mapping[str, np.ndarray]) -> dict[str, tuple[str, str]]:
    """Find pairs such as AequilibraE's time_ab and time_ba, by the name that they share."""
    pairs = {}
    for forwards in columns:
        if match := _SIDED.fullmatch(forwards):
            name = match["prefixed"] or match["suffixed"]
            backwards = find_column(f"ba_{name}" if match["prefixed"] else f"{name}_ba", columns)
            if backwards is not None and find_column(name, columns) is None:
                pairs[name] = forwards, backwards
    return pairs


def _differ(network: Network, forwards: str, backwards: str) -> bool:
    table = edge_cells(network)
    return table.texts(forwards) != table.texts(backwards)


def _with_own_sides(network: Network, sided: Mapping[str, tuple[str, str]], ways: Ints) -> Network:
    """Add a column for each pair, with the cell of each arc's own direction."""
    if not sided:
        return network
    runs_back = np.ones(len(network.tails), np.bool_)
    runs_back[: len(ways)] = ways == Way.BACKWARDS
    columns = dict(network.edge_columns)
    for name, pair in sided.items():
        forwards, backwards = (object_cells(columns[each].tolist()) for each in pair)
        columns[name] = np.where(runs_back, backwards, forwards)
    return replace(network, edge_columns=columns).with_notices(
        f"These columns are added, in which each direction of a link has its own cell of the pair _ab and _ba: "
        f"{', '.join(sided)}."
    )


def _are_named_one_way(ends: tuple[str, str]) -> bool:
    return any(fold(ends[0]).startswith(one) and fold(ends[1]).startswith(other) for one, other in ONE_WAY)
