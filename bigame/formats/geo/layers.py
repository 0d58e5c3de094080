"""Tables from the files that are not delimited text: JSON features, shapefiles, GeoPackages and Parquet."""

import json
import os
import warnings
from dataclasses import replace
from importlib import import_module
from io import BytesIO

from bigame.core.errors import InputError, unknown_name
from bigame.formats.extras import library
from bigame.formats.geo.features import GEOMETRY, from_json, is_geojson
from bigame.formats.geo.growth import check_archive, check_parquet, check_side_files, check_table, check_views
from bigame.formats.geo.systems import WGS84, system_name
from bigame.formats.limits import check_limit
from bigame.formats.source import Source
from bigame.formats.table import Table, from_columns

_JSON_SUFFIXES = (".geojson", ".geojsonl", ".geojsons")
_SHAPEFILE, _SQLITE = b"\0\0\x27\x0a", b"SQLite format 3"


def is_layer(source: Source) -> bool:
    """A shapefile, zipped or not, or a GeoPackage."""
    is_zipped = source.is_workbook and b".shp" in source.data[-100_000:].lower()
    return is_zipped or source.data.startswith((_SHAPEFILE, _SQLITE))


def is_parquet(source: Source) -> bool:
    return source.data.startswith(b"PAR1")


def layer_table(source: Source, layer: str | None = None, wanted: str = "Line") -> Table | None:
    """Return the table of such a file, or None for any other. Of several layers, the one of the `wanted` kind."""
    if is_layer(source):
        table = _from_gdal(source, layer, wanted)
    elif is_parquet(source):
        table = _from_parquet(source)
    elif not source.is_workbook and (source.suffix in _JSON_SUFFIXES or is_geojson(source)):
        table = from_json(source)
    else:
        return None
    return replace(table, origin=source.name)


def _from_gdal(source: Source, layer: str | None, wanted: str) -> Table:
    pyogrio = library("pyogrio", "geo", source.name, "a shapefile or GeoPackage")
    given: str | bytes = source.data
    if source.data.startswith(_SHAPEFILE):  # its side files hold the columns and the coordinate system
        given = os.path.abspath(source.name)
        if not os.path.isfile(given) or not given.lower().endswith(".shp"):
            raise source.error("a shapefile needs its side files. Name the .shp file on disk, or a .zip of them all.")
        if not any(os.path.exists(given[:-3] + suffix) for suffix in ("dbf", "DBF")):
            source.notices.append(f"There is no .dbf file beside {source.name}, so it has no columns.")
        check_side_files(given, source)
    try:
        with warnings.catch_warnings(action="ignore"):
            if source.is_workbook:
                check_archive(source)
            if is_database := source.data.startswith(_SQLITE):
                check_views(source)
            layer = _chosen_layer(source, dict(pyogrio.list_layers(given).tolist()), layer, wanted)
            if is_database:
                check_table(source, layer)
            info = pyogrio.read_info(given, layer=layer)
            check_limit("edges", info["features"], source.name)
            check_limit("cells", info["features"] * len(info["fields"]), source.name)
            meta, _, geometry, fields = import_module("pyogrio.raw").read(given, layer=layer, force_2d=True)
    except InputError:
        raise
    except Exception as error:  # GDAL reports damage in many ways
        raise source.error(
            f"it cannot be opened ({str(error)[:120]}). Get a whole copy, with its side files."
        ) from None
    columns = dict(zip(meta["fields"].tolist(), fields, strict=True))
    return Table(columns | ({} if geometry is None else {GEOMETRY: geometry}), crs=system_name(meta["crs"]))


def _chosen_layer(source: Source, kinds: dict[str, str | None], layer: str | None, wanted: str) -> str:
    if layer is not None:
        if layer not in kinds:
            raise unknown_name("layer", layer, kinds, source.name)
        return layer
    fitting = [name for name, kind in kinds.items() if wanted in (kind or "")] or list(kinds)
    if len(fitting) != 1:
        raise source.error(f"it has several layers. Choose one with --layer: {', '.join(fitting)}.")
    if len(kinds) > 1:
        source.notices.append(f"Of the layers {', '.join(kinds)}, only {fitting[0]} is read (--layer).")
    return fitting[0]


def _from_parquet(source: Source) -> Table:
    parquet = library("pyarrow.parquet", "parquet", source.name, "a Parquet file")
    try:
        check_parquet(parquet, source)
        file = parquet.ParquetFile(BytesIO(source.data))
        meta = file.metadata
        table = from_columns(file.read())
        if b"geo" not in (meta.metadata or {}):
            return table
        geo = json.loads(meta.metadata[b"geo"])
        crs = geo["columns"][geo["primary_column"]].get("crs", WGS84)
        if isinstance(crs, dict):
            crs = "{authority}:{code}".format(**crs["id"]) if "id" in crs else json.dumps(crs)
        return replace(table, crs=system_name(crs))
    except InputError:
        raise
    except Exception as error:  # pyarrow reports damage in many ways
        raise source.error(f"it is no sound Parquet file ({str(error)[:120]!r}). Get a whole copy.") from None
