"""Networks from lines, and the lines of a network whose ends are named."""

import math
from dataclasses import replace
from numbers import Real

import numpy as np

from bigame.core.arrays import Floats, Ints
from bigame.core.errors import InputError
from bigame.formats.geo.shapes import geometry_column, shapes_of
from bigame.formats.geo.systems import flattened, ground_lengths, in_degrees, placed
from bigame.formats.names import coordinate_columns
from bigame.formats.table import Table, object_cells
from bigame.graph.cells import find_column
from bigame.graph.geometry import straight
from bigame.graph.network import Network

_MOST_SNAPPED_PAIRS = 20_000_000


def from_lines(table: Table, column: str, snap: float | None, split: bool = False) -> Network:
    """Make each line an edge between its end points, which are labelled by their coordinates."""
    from bigame.formats.geo.contacts import contact_notices

    shapes, notices = shapes_of(table, column), list(table.notices)
    parts = [_chained(parts) if "line" in kind else [] for kind, parts in shapes]
    rows, lines = np.repeat(np.arange(len(table)), [len(each) for each in parts]), [x for each in parts for x in each]
    if not lines:
        kinds = ", ".join(sorted({kind for kind, _ in shapes} - {""})) or "none"
        raise InputError(
            f"{table.origin}: it has no lines (its geometry: {kinds}). Name a file of lines; points go to --vertices."
        )
    if skipped := sum(not each for each in parts):
        notices.append(f"Rows left out, as their geometry is no line: {skipped}.")
    if broken := sum(len(each) > 1 for each in parts):
        notices.append(f"Rows of several separate lines, each of which is an edge with the row's columns: {broken}.")
    ends = np.array([line[[0, -1]] for line in lines]).reshape(-1, 2) + 0.0
    points, vertices = _numbered(ends, ends)
    count = len(points)
    if snap is not None:
        points, vertices = _numbered(ends, _clusters(flattened(points, in_degrees(table.crs)), snap)[vertices])
        notices.append(f"End points merged into others by --snap: {count - len(points)}.")
    columns = {name: cells[rows] for name, cells in table.columns.items() if name != column}
    network = Network(
        point_labels(points),
        vertices[::2].copy(),
        vertices[1::2].copy(),
        edge_columns=columns,
        coordinates=points,
        shapes=object_cells(lines),
        crs=table.crs,
        origin=table.origin,
        lines=None if table.lines is None else table.lines[rows],
        notices=(*notices, "The vertices are the lines' end points, and go by their coordinates."),
        decimals={"edges": table.decimal},
    )
    network = _measured(placed(network))
    return network.with_notices(*contact_notices(network))


def with_shapes(network: Network) -> Network:
    """Take the edges' lines from a column of geometry, and from them the places of vertices that have none."""
    if network.shapes is not None or (column := geometry_column(network.edge_columns)) is None:
        return placed(network)
    try:
        shapes = shapes_of(Table(network.edge_columns, network.origin, network.lines), column)
    except InputError as error:  # the ends are known without it
        return placed(network).with_notices(f"Geometry ignored. {error}")
    drawn = np.flatnonzero(["line" in kind and bool(parts) for kind, parts in shapes])
    if not len(drawn):
        return placed(network)
    lines = [np.concatenate(shapes[row][1]) for row in drawn.tolist()]
    tips, ends = np.array([line[[0, -1]] for line in lines]), np.column_stack([network.tails, network.heads])[drawn]
    points = np.full((len(network.labels), 2), np.nan) if network.coordinates is None else network.coordinates.copy()
    for vertex, point in _commonest_tips(ends, tips).items():
        points[vertex] = point if np.isnan(points[vertex]).any() else points[vertex]
    forwards, backwards = (straight(each, points[ends]).sum(axis=1) for each in (tips, tips[:, ::-1]))
    if np.median(np.minimum(forwards, backwards)) > np.ptp(tips.reshape(-1, 2), axis=0).sum():
        return placed(network).with_notices(f"The lines of {column} are ignored, as they lie far from their vertices.")
    cells = np.full(len(network.tails), None)
    for row, line, is_reversed in zip(drawn.tolist(), lines, (backwards < forwards).tolist(), strict=True):
        cells[row] = line[::-1] if is_reversed else line
    network = placed(replace(network, shapes=cells, coordinates=points))
    return _measured(network) if len(drawn) == len(cells) else network


def with_points(table: Table) -> Table:
    """Turn a column of points into the columns of their coordinates, unless the table has such columns."""
    if coordinate_columns(table.names) or (column := geometry_column(table.columns)) is None:
        return table
    shapes = shapes_of(table, column)
    points = np.array([parts[0][0] if kind == "point" and parts else (np.nan, np.nan) for kind, parts in shapes])
    if np.isnan(points).all():
        return table
    columns = {name: cells for name, cells in table.columns.items() if name != column}
    names = ("longitude", "latitude") if in_degrees(table.crs) else ("x", "y")
    return replace(table, columns=columns | dict(zip(names, points.T, strict=True)))


def point_labels(points: Floats) -> list[str]:
    """Name points as a user gives a place, with enough digits to tell them apart."""
    labels = [f"{x:.9g},{y:.9g}" for x, y in points.tolist()]
    return labels if len(set(labels)) == len(labels) else [f"{x!r},{y!r}" for x, y in points.tolist()]


def _chained(parts: list[Floats]) -> list[Floats]:
    chains = parts[:1]
    for part in parts[1:]:
        if (chains[-1][-1] == part[0]).all():
            chains[-1] = np.concatenate([chains[-1], part[1:]])
        else:
            chains.append(part)
    return chains


def _numbered(ends: Floats, keys: np.ndarray) -> tuple[Floats, Ints]:
    """Number the ends by their keys, in the order in which those first occur, and keep the first point of each."""
    _, firsts, places = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    return ends[np.sort(firsts)], np.argsort(np.argsort(firsts))[places.ravel()]


def _clusters(points: Floats, snap: float) -> Ints:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    if not isinstance(snap, Real) or not 0 <= snap < math.inf:
        raise InputError(f"--snap is {snap!r}. Give a distance of 0 or more: in metres if the coordinates are degrees.")
    tree = KDTree(points)
    if tree.count_neighbors(tree, snap) > _MOST_SNAPPED_PAIRS:
        raise InputError(f"--snap {snap:g} would merge most of the network. Give a smaller distance.")
    pairs = tree.query_pairs(snap, output_type="ndarray").astype(np.int32)
    return connected_components(coo_array((np.ones(len(pairs)), pairs.T), (len(points),) * 2), directed=False)[1]


def _commonest_tips(ends: Ints, tips: Floats) -> dict[int, Floats]:
    """A line may be drawn against its edge. A vertex lies at the tip that most of its lines share, else at its own."""
    own = np.column_stack([ends.ravel(), tips.reshape(-1, 2)])
    opposite = np.column_stack([ends.ravel(), tips[:, ::-1].reshape(-1, 2)])
    candidates, places = np.unique(np.vstack([own, opposite]), axis=0, return_inverse=True)
    votes = np.bincount(places.ravel(), np.repeat([1.01, 1.0], len(own)))
    return {int(row[0]): row[1:] for row in candidates[np.argsort(votes, kind="stable")]}


def _measured(network: Network) -> Network:
    """Add the column `length`, if there is none."""
    assert network.shapes is not None and network.coordinates is not None
    lines, points = network.shapes.tolist(), np.abs(network.coordinates[~np.isnan(network.coordinates).any(axis=1)])
    if network.crs is None and not network.geographic and (points <= (180, 90)).all() and (points % 1).any():
        network = network.with_notices("If the coordinates are degrees, give --crs EPSG:4326. They are taken as flat.")
    if find_column("length", network.edge_columns):
        return network
    lengths, unit = ground_lengths(lines, "EPSG:4326" if network.geographic else network.crs)
    network = replace(network, edge_columns={**network.edge_columns, "length": lengths})
    return network.with_notices(f"The column length is measured along the lines, in {unit}.")
