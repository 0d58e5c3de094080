"""Finding the rows whose street is drawn against the order of their named ends."""

from collections import defaultdict

import numpy as np

from bigame.core.arrays import Floats, Mask
from bigame.core.errors import InputError
from bigame.formats.geo.shapes import geometry_column, shapes_of
from bigame.formats.selection import edge_cells
from bigame.formats.table import Table
from bigame.formats.tables.keys import key_texts
from bigame.graph.geometry import straight
from bigame.graph.network import Network

_MOST_NEIGHBOURS = 8  # lines to compare with at one vertex, so that a hub costs no quadratic time


def repeats_ends(table: Table, ends: tuple[str, str], others: tuple[str, str]) -> bool:
    """Whether two pairs of columns name the same two vertices in every row, in either order."""
    rows = zip(*(key_texts(table, name) for name in (*ends, *others)), strict=True)
    return all({tail, head} == {start, end} for tail, head, start, end in rows)


def against_from_and_to(network: Network) -> Mask | None:
    """OSMnx lists the ends of an undirected graph in any order, and keeps the street's own in `from` and `to`."""
    table = edge_cells(network)
    if "from" not in table or "to" not in table:
        return None
    labels = np.array([str(label) for label in network.labels])
    tails, heads = labels[network.tails], labels[network.heads]
    starts, ends = np.array(key_texts(table, "from")), np.array(key_texts(table, "to"))
    along, against = (starts == tails) & (ends == heads), (starts == heads) & (ends == tails)
    return against & ~along if (along | against).all() else None


def against_lines(network: Network, rows: Mask) -> Mask | None:
    """Mark those of `rows` whose line starts at the head. None means that there are no lines to tell.

    The vertices need no coordinates: a line's tip belongs to the end at which the other lines come closest to it.
    """
    if (tips := _tips(network)) is None:
        return None
    lines_at = defaultdict(list)
    for row, ends in enumerate(zip(network.tails.tolist(), network.heads.tolist(), strict=True)):
        if not np.isnan(tips[row, 0, 0]):
            for vertex in ends:
                lines_at[vertex].append(row)

    def gaps(row: int, vertex: int) -> Floats:
        """How far the row's first and last point lie from the lines at a vertex."""
        others = tips[lines_at[vertex][:_MOST_NEIGHBOURS]]
        return straight(tips[row][:, None, None], others).min(axis=2).sum(axis=1)

    against = np.zeros(len(rows), np.bool_)
    for row in np.flatnonzero(rows & ~np.isnan(tips[:, 0, 0])).tolist():
        first_to_tail, last_to_tail = gaps(row, int(network.tails[row]))
        first_to_head, last_to_head = gaps(row, int(network.heads[row]))
        against[row] = last_to_tail + first_to_head < first_to_tail + last_to_head
    return against


def _tips(network: Network) -> Floats | None:
    """The first and the last point of each row's line, NaN where it has none."""
    if (column := geometry_column(network.edge_columns)) is None:
        return None
    try:
        shapes = shapes_of(edge_cells(network), column)
    except InputError:  # the reader reports geometry that it ignores
        return None
    tips = np.full((len(shapes), 2, 2), np.nan)
    for row, (kind, parts) in enumerate(shapes):
        if "line" in kind and parts:
            tips[row] = parts[0][0], parts[-1][-1]
    return tips
