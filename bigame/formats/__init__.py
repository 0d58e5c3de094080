"""Reading networks and tables from files and from Python data. The readers load on first use."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from bigame.core.errors import InputError, unknown_name
from bigame.core.hooks import hookimpl
from bigame.core.notices import Correction
from bigame.core.options import Option
from bigame.core.registry import named, registered
from bigame.formats.catalogue import BUILT_IN, Format, detect
from bigame.formats.extras import library
from bigame.formats.facts import facts
from bigame.formats.folders import folder_source, is_folder
from bigame.formats.geo.lines import with_shapes
from bigame.formats.geo.systems import system_name
from bigame.formats.infrastructure.aequilibrae import node_layer
from bigame.formats.infrastructure.gmns import table_beside, with_link_capacity, with_tables_beside
from bigame.formats.infrastructure.roads import with_centroids, with_uses_notice
from bigame.formats.limits import check_limit
from bigame.formats.lines import Lines
from bigame.formats.objects import reader_for
from bigame.formats.pairs import redirected
from bigame.formats.selection import Where, chosen_edges, in_service
from bigame.formats.source import Source, is_file
from bigame.formats.table import Table
from bigame.formats.tables.direction import with_marked_streets
from bigame.formats.tables.files import read_table
from bigame.formats.tables.points import points_of
from bigame.formats.tables.vertices import with_known_columns, with_vertex_table
from bigame.graph.cells import fold, is_number
from bigame.graph.network import Network

__all__ = [
    "READ_OPTIONS",
    "Correction",
    "Format",
    "Lines",
    "Source",
    "Table",
    "check_limit",
    "facts",
    "fold",
    "is_file",
    "is_number",
    "library",
    "points_of",
    "read",
    "read_table",
]

READ_FLAGS = (
    Option("format", f"The file's format, if it is not recognised: {', '.join(each.name for each in BUILT_IN)}."),
    Option("ends", "The two columns that hold the ends of an edge, as COL,COL, or `geometry` for those of its line."),
    Option("vertices", "A second table, or a sheet of the workbook, with the vertices' weights, costs or coordinates."),
    Option("key", "The column of that table which names the vertices, if several may.", metavar="COL"),
    Option("directed", "Whether each row runs one way only, whatever a column says.", bool),
    Option(
        "where",
        "Read only the rows where a column says yes, or has a value: COL, COL=A,B or COL!=A. "
        "`all` also reads those out of service.",
        metavar="COL[=VALUE]",
        repeats=True,
    ),
    Option("header", "Whether the table's first row names its columns.", bool),
    Option("skip", "The number of lines above the table.", int),
    Option("delimiter", "What separates the cells: one character, tab or space."),
    Option("decimal", "The decimal mark, for numbers such as 1,234: point or comma."),
    Option("encoding", "The text's encoding, such as cp1250."),
    Option("sheet", "The workbook's sheet, by name or number."),
    Option("layer", "The layer of a GeoPackage."),
    Option("snap", "Join the end of a line to another line this close: in metres if coordinates are degrees.", float),
    Option("split", "Split lines where they meet or cross, and join them there, except at bridges and tunnels.", bool),
    Option("crs", "The coordinate system, such as EPSG:4326, if the input does not say."),
    Option("layout", "Whether a table lists edges or is a square matrix of weights.", choices=("edges", "matrix")),
    Option(
        "patterns",
        "The demands of a water model: each pattern's mean (the default), the peak period, or the base values.",
        choices=("mean", "peak", "none"),
    ),
    Option("hours", "How long an outage lasts, for tanks to run dry (default: 24). With 0 they never do.", float),
    Option("snapshot", "The moment of a PyPSA network's time series to read (default: that of the largest load)."),
)
READ_OPTIONS = tuple(flag.name for flag in READ_FLAGS)


@hookimpl
def bigame_formats() -> Iterable[Format]:
    return BUILT_IN


def read(data: Any, **options: Any) -> Network:
    """Read a network from a path, "-" (standard input), an open file, or Python data.

    Parameters
    ----------
    data : path or Python data
        Python data is a graph of networkx, igraph or rustworkx; a table of pandas, GeoPandas, polars or pyarrow; a
        dict of columns; a list of edges; an array or a sparse matrix; GeoJSON; or a grid of pandapower, PYPOWER or
        PyPSA. A path may be that of a folder of GMNS or PyPSA.
    **options
        They settle what the input leaves open, and docs/formats.md describes each: `format`, `ends`, `vertices`, `key`,
        `directed`, `where`, `header`, `skip`, `delimiter`, `decimal`, `encoding`, `sheet`, `layer`, `snap`, `split`,
        `crs`, `layout`, `patterns`, `hours` and `snapshot`.

    Returns
    -------
    Network
        Its `notices` say whatever was skipped, merged or inferred.

    Raises
    ------
    InputError
        If the input is damaged or unclear. The message names the place and the remedy.

    Examples
    --------
    >>> import bigame
    >>> network = bigame.read({"from": ["A", "B"], "to": ["B", "C"], "km": [4, 3]})
    >>> network.labels, network.numbers("edges", "km").tolist()
    (['A', 'B', 'C'], [4.0, 3.0])
    """
    options = {name: value for name, value in options.items() if value is not None}
    if options.get("layout", "edges") not in ("edges", "matrix"):
        raise unknown_name("layout", options["layout"], ("edges", "matrix"))
    if options.get("directed") not in (None, True, False):
        raise InputError(f"directed is {options['directed']!r}. Give True or False.")
    vertices, encoding = options.pop("vertices", None), options.pop("encoding", None)
    where, key = options.pop("where", None), options.pop("key", None)
    if isinstance(data, tuple) and len(data) == 2 and vertices is None and all(hasattr(x, "columns") for x in data):
        vertices, data = data  # as OSMnx returns them
    if is_folder(data):
        source, options = folder_source(data, encoding, options)
    else:
        source = Source(data, encoding) if is_file(data) else None
    network = _read_object(data, options) if source is None else _read_file(source, options, encoding)
    check_limit("vertices", len(network.labels), network.origin)
    check_limit("edges", len(network.tails), network.origin)
    if "crs" in options:
        network = replace(network, crs=system_name(options["crs"]))
    if source is not None:
        network = with_tables_beside(network, source, encoding)
        if vertices is None and (vertices := table_beside(source, "node")):
            network = network.with_notices(f"The nodes are read from {vertices}.")
        elif vertices is None and (vertices := node_layer(network, source)):
            network = network.with_notices(f"The nodes are read from the layer {vertices}.")
    if vertices is not None:
        network = with_vertex_table(network, vertices, source, encoding, options.get("decimal"), key)
    elif key is not None:
        raise InputError("--key names a column of the table of vertices. Give --vertices too, or leave it out.")
    if not len(network.labels):
        raise InputError(f"{network.origin}: it has no vertices. Give a network that has some.")
    directed, chosen = options.get("directed"), chosen_edges(network, where)
    if chosen is data:
        return redirected(chosen, directed)
    if len(chosen.tails) < len(network.tails) and network.whole is None:
        with suppress(InputError):  # a row may be left out for the very reason that it cannot be read
            chosen = replace(chosen, whole=_completed(network, where, directed))
    return _completed(chosen, where, directed)


def _completed(network: Network, where: Where, directed: bool | None) -> Network:
    """Apply what the columns of any input may say."""
    network = with_marked_streets(in_service(network, where), directed)
    network = with_uses_notice(with_centroids(with_link_capacity(network)), where)
    return redirected(with_shapes(with_known_columns(network)), directed)


def _read_file(source: Source, options: dict[str, Any], encoding: str | None) -> Network:
    name = options.pop("format", None)
    chosen = detect(source, registered("formats")) if name is None else named("formats", name, "format")
    taken = _taken(options, chosen.options, f"{source.name}, read as {chosen.name}")
    if encoding is not None and "encoding" in chosen.options:  # for the further tables of a folder
        taken["encoding"] = encoding
    network = chosen.read(source, **taken)
    return replace(network, origin=source.name, format=chosen.name, notices=(*source.notices, *network.notices))


def _read_object(data: Any, options: dict[str, Any]) -> Network:
    name, reader, accepted = reader_for(data)
    return reader(data, **_taken(options, accepted, name))


def _taken(options: dict[str, Any], accepted: tuple[str, ...], where: str) -> dict[str, Any]:
    """Return the options for a reader, and refuse those that would have no effect."""
    for name in sorted(options.keys() - {*accepted, "directed", "decimal", "crs"}):
        if name not in READ_OPTIONS:
            raise unknown_name("reading option", name, READ_OPTIONS)
        raise InputError(f"{where}: --{name} does not apply to it. Leave it out.")
    return {name: value for name, value in options.items() if name in accepted}
