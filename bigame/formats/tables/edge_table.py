"""Networks from tables: a row for each edge, a square matrix, or a list of points."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from bigame.core.errors import InputError
from bigame.formats.geo.layers import layer_table
from bigame.formats.geo.lines import from_lines
from bigame.formats.geo.shapes import geometry_column
from bigame.formats.geo.systems import system_name
from bigame.formats.infrastructure import aequilibrae
from bigame.formats.labels import number_ends
from bigame.formats.names import IDENTIFIERS, coordinate_columns, counts_rows, end_columns, is_unnamed
from bigame.formats.pairs import all_pairs, with_direction
from bigame.formats.source import Source
from bigame.formats.table import Table, first_row, with_rows
from bigame.formats.tables.direction import directed_as_said
from bigame.formats.tables.edge_list import (
    check_sizes,
    declared_direction,
    has_attribute_dicts,
    read_attribute_dicts,
    sizes_in_words,
    with_declared_vertices,
    without_size_line,
)
from bigame.formats.tables.grid import read_grid, with_header
from bigame.formats.tables.matrix_table import is_matrix, read_matrix
from bigame.formats.tables.orientation import repeats_ends
from bigame.formats.tables.vertices import join_vertices
from bigame.graph.cells import find_column, fold, is_number, mostly_numbers
from bigame.graph.network import Network

Ends = str | Sequence[str] | None


def read(
    source: Source,
    ends: Ends = None,
    directed: bool | None = None,
    layout: str | None = None,
    header: bool | None = None,
    snap: float | None = None,
    crs: str | None = None,
    split: bool = False,
    **splitting: Any,
) -> Network:
    direction = declared_direction(source) if directed is None else directed
    if has_attribute_dicts(source) and not splitting and ends is None and header is None:
        return with_direction(read_attribute_dicts(source), direction)
    if header is None and "skip" not in splitting and (sizes := sizes_in_words(source)):
        network = read(source, ends, directed, layout, header, snap, crs, split, **splitting, skip=sizes.line)
        check_sizes(source, sizes, len(network.tails if network.links is None else np.unique(network.links)))
        return with_declared_vertices(network, sizes.vertices)
    grid = read_grid(source, **splitting)
    if layout == "matrix" or (layout is None and ends is None and is_matrix(grid)):
        return read_matrix(grid, directed)
    if snap is not None or split or geometry_column(with_rows(grid, slice(-1, None)).columns):
        is_header = not geometry_column(with_rows(grid, slice(1)).columns) if header is None else header
        return from_table(with_header(grid, is_header), ends, direction, snap, crs, split)
    if len(grid.names) < 2:
        raise _one_column(grid)
    size = None
    if header is None and source.suffix != ".csv" and not source.is_workbook:
        grid, size = without_size_line(source, grid)
    if size is None and (_has_header(grid, ends) if header is None else header):
        return from_table(with_header(grid, True), ends, direction)
    network = _headless(grid, ends, direction, told=header is not None or size is not None)
    return network if size is None else with_declared_vertices(network, size)


def read_layer(
    source: Source, ends: Ends = None, directed: bool | None = None, layer: str | None = None, **geometry: Any
) -> Network:
    if layer in (None, aequilibrae.LINKS) and aequilibrae.is_project(source):
        layer = aequilibrae.LINKS
        source.notices += aequilibrae.turn_notices(source)
    if (table := layer_table(source, layer)) is None:
        raise source.error("its content is not what its name says. Get a whole copy, or give --format.")
    return from_table(table, ends, directed, **geometry)


def from_table(
    table: Table,
    ends: Ends = None,
    directed: bool | None = None,
    snap: float | None = None,
    crs: str | None = None,
    split: bool = False,
) -> Network:
    if not len(table):
        raise InputError(f"{table.origin}: the table has no rows below its header. Add the edges.")
    table, drawn = replace(table, crs=system_name(crs or table.crs)), geometry_column(table.columns)
    pairs = _filled_ends(table) if drawn and ends is None else end_columns(table.names)
    if drawn and (ends in ("geometry", drawn) or (ends is None and not pairs)):
        return directed_as_said(from_lines(table, drawn, snap, split), directed, None)
    if snap is not None or split:
        flag = "--split" if split else "--snap"
        raise InputError(
            f"{table.origin}: {flag} joins lines by their geometry. Give --ends geometry, or leave it out."
        )
    if ends is None and not end_columns(table.names) and coordinate_columns(table.names):
        return _complete(table)
    named, notices = _choose_ends(table, ends, pairs)
    if drawn in named:
        raise InputError(f"{table.origin}: {drawn} holds geometry. Give --ends geometry, or name two other columns.")
    if drawn and ends is None:
        notices.append(f"The ends are {' and '.join(named)}. For the lines' own end points, give --ends geometry.")
    try:
        labels, tails, heads, remarks = number_ends(table, named)
    except InputError as error:
        if not drawn:
            raise
        raise InputError(f"{error.args[0]} For the lines' own end points, give --ends geometry.") from None
    network = Network(
        labels,
        tails,
        heads,
        edge_columns={name: cells for name, cells in table.columns.items() if name not in named},
        origin=table.origin,
        lines=table.lines,
        notices=(*table.notices, *notices, *remarks),
        decimals={"edges": table.decimal},
        crs=table.crs,
    )
    return directed_as_said(network, directed, named)


def _filled_ends(table: Table) -> list[tuple[str, str]]:
    """The pairs of columns that name most lines' ends. OpenStreetMap's sparse `source` and `destination` do not."""
    pairs = []
    for pair in end_columns(table.names):
        tails, heads = (table.texts(name) for name in pair)
        filled = sum(bool(tail and head) for tail, head in zip(tails, heads, strict=True))
        are_tags = tuple(map(fold, pair)) == ("source", "destination") and "highway" in table
        if 2 * filled > len(table) and not are_tags:
            pairs.append(pair)
    return pairs


def _listed(ends: str | Sequence[str]) -> list[str]:
    names = ends.split(",") if isinstance(ends, str) else ends
    if not isinstance(names, Sequence) or len(names) != 2:
        raise InputError(f"--ends is {ends!r}. Name two columns, as in --ends from,to.")
    return [str(name).strip() for name in names]


def _has_header(grid: Table, ends: Ends) -> bool:
    names, columns = first_row(grid), [cells[1:] for cells in grid.columns.values()]
    numeric = any(map(is_number, names))
    if ends is not None and not all(re.fullmatch(r"(column)?\d+", fold(name)) for name in _listed(ends)):
        return not numeric or all(find_column(name, names) for name in _listed(ends))
    pairs = end_columns(names)
    if numeric and not pairs:
        return False
    if not names[0] and len(names) > 2 and not numeric:  # the index of R or pandas
        return True
    over_numbers = any(name and mostly_numbers(cells) for name, cells in zip(names, columns, strict=True))
    if pairs and over_numbers and not numeric:
        return True
    # A header does not name vertices, although vertices may well be called node1 and node2, or source and target.
    other = (columns[0] != names[0]) | (columns[1] != names[1])
    recurs = any(name and (other & (cells == name)).any() for name in names[:2] for cells in columns[:2])
    if numeric:
        return not recurs and len(pairs[0][0]) > 1
    if recurs != bool(pairs or over_numbers) or len(grid) == 1:
        return bool(pairs or over_numbers)
    raise InputError(
        f"{grid.place(0)}: {', '.join(names)[:80]!r} may be the header or the first edge. Give --header or --no-header."
    )


def _headless(table: Table, ends: Ends, directed: bool | None, told: bool) -> Network:
    if ends is None and (better := _better_ends(table)):
        raise InputError(
            f"{table.origin}: no label is in both of the first two columns, and {' and '.join(better)} look more like "
            f"the ends of an edge. Give --ends {','.join(better)}, or --ends column1,column2."
        )
    network = from_table(table, ends or ("column1", "column2"), directed)
    notice = f"There is no header{'' if told else ' (else give --header)'}, so the columns go by their numbers."
    if ends is None:
        notice += " The first two are the ends."
    if list(network.edge_columns)[:1] == ["column3"] and mostly_numbers(table.columns["column3"]):
        return replace(network, weight_column="column3").with_notices(f"{notice} The third is the weight.")
    return network if told else network.with_notices(notice)


def _better_ends(table: Table) -> tuple[str, str] | None:
    """Return two columns that share their labels, if the first two do not. Weights and costs may share numbers."""
    labels = {name: set(map(str, table.columns[name][:10_000].tolist())) - {""} for name in table.names[:12]}
    first, second = table.names[:2]
    if labels[first] & labels[second]:
        return None
    words = [name for name in labels if not mostly_numbers(table.columns[name])]
    pairs = [*combinations(words, 2), *combinations(table.names[1:3], 2 if _may_count_rows(table, first, False) else 3)]
    return next(((a, b) for a, b in pairs if 2 * len(labels[a] & labels[b]) >= max(len(labels[a]), 2)), None)


def _choose_ends(table: Table, ends: Ends, pairs: list[tuple[str, str]]) -> tuple[tuple[str, str], list[str]]:
    names = table.names
    if len(names) < 2:
        raise _one_column(table)
    if ends is not None:
        numbered = {str(number): name for number, name in enumerate(names, 1)}
        tail, head = (table.name(name if name in table else numbered.get(name, name)) for name in _listed(ends))
        if tail == head:
            raise InputError(f"--ends names {tail} twice. Name two different columns.")
        return (tail, head), []
    if len(pairs) == 1:
        return pairs[0], []
    if pairs == [("from", "to"), ("u", "v")] and repeats_ends(table, *pairs):  # OSMnx's undirected graphs
        return pairs[1], []
    if len(names) > 2 and is_unnamed(names[0]) and counts_rows(table.texts(names[0])):
        names = names[1:]
    first, second = (set(map(str, table.columns[name][:10_000].tolist())) for name in names[:2])
    names_rows = len(names) > 2 and len(first) == min(len(table), 10_000) and _may_count_rows(table, names[0])
    if pairs or names_rows or not (first & second or len(names) == 2):
        raise InputError(
            f"{table.origin}: it is not clear which columns hold the ends of an edge. Name two with --ends COL,COL, "
            f"from: {', '.join(names[:25])}."
        )
    return (names[0], names[1]), [f"The ends are taken from the first two columns, {names[0]} and {names[1]} (--ends)."]


def _may_count_rows(table: Table, name: str, by_name: bool = True) -> bool:
    """Whether a column of different values may name the rows, not vertices."""
    is_called_so = fold(name) in (*IDENTIFIERS, "column1", "edge", "link", "line", "edgeid", "linkid")
    return counts_rows(with_rows(table, slice(100)).texts(name)) or (by_name and is_called_so)


def _one_column(table: Table) -> InputError:
    return InputError(
        f"{table.origin}: it has one column, and an edge needs two. Check the file, or give --delimiter or --format."
    )


def _complete(table: Table) -> Network:
    tails, heads = all_pairs(len(table), table.origin)
    nothing = np.empty(0, np.int64)
    points = join_vertices(Network([], nothing, nothing, origin=table.origin), table)
    return replace(points, tails=tails, heads=heads, weight_column="distance").with_notices(
        "The table lists points and no edges, so every two points are joined. If it lists edges, give --ends."
    )
