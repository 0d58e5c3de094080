"""The places that the rows of a table stand for."""

import numpy as np

from bigame.core.arrays import Floats
from bigame.core.errors import InputError
from bigame.formats.geo.shapes import geometry_column, shapes_of
from bigame.formats.geo.systems import WGS84, in_degrees, network_system, transformed
from bigame.formats.names import coordinate_columns
from bigame.formats.table import Table
from bigame.graph.network import Network


def points_of(table: Table, network: Network) -> Floats | None:
    """Return the point of each row, from its geometry or else from columns such as `lon` and `lat`.

    Parameters
    ----------
    table : Table
        What `read_table` returned.
    network : Network
        The points are converted to its coordinate system, if the table's own is known to differ.

    Returns
    -------
    array or None
        One (x, y) row for each row of the table, with the longitude first. None if the table has no coordinates.

    Raises
    ------
    InputError
        If a row has no point, or the points cannot be converted.
    """
    crs = network_system(network)
    column, axes = geometry_column(table.columns), coordinate_columns(table.names)
    shapes = [] if column is None else shapes_of(table, column)
    strays = [row for row, (kind, parts) in enumerate(shapes) if kind != "point" or not parts]
    if shapes and not strays:
        return transformed(np.array([parts[0][0] for _, parts in shapes]), table.crs, crs, table.origin)
    if axes is not None:
        x, y, are_degrees = axes
        points = np.column_stack([table.numbers(x), table.numbers(y)])
        return transformed(points, WGS84, crs, table.origin) if are_degrees and not in_degrees(crs) else points
    if strays:
        raise InputError(
            f"{table.place(strays[0])}: its geometry is {shapes[strays[0]][0] or 'empty'}, and a place is a point "
            f"(such rows: {len(strays)}). Save a layer of points, such as the centroids."
        )
    return None
