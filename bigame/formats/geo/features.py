"""Tables from features in JSON: GeoJSON, sequences of it (RFC 8142, or one a line), and Esri's feature sets."""

import json
import re
from collections.abc import Mapping
from typing import Any

from bigame.core.errors import InputError
from bigame.formats.geo.systems import WGS84, system_name
from bigame.formats.graphs.json_text import parse_json
from bigame.formats.limits import check_limit
from bigame.formats.source import Source
from bigame.formats.table import Table, from_columns, object_cells

GEOMETRY = "geometry"

_MARKS = re.compile(
    r'"type"\s*:\s*"Feature(Collection)?"|"geometryType"\s*:\s*"esriGeometry|"features"\s*:\s*\[\s*\{\s*"attributes"'
    r'|\A\s*\{\s*"type"\s*:\s*"(Multi)?LineString"'  # a sequence of bare geometries
)
_SEPARATOR = "\x1e"  # it starts each record of RFC 8142
_RECORD_END = re.compile(r"\}(?=[ \t]*[\n\x1e]\s*\{)")  # which no single JSON text holds, not even in a string
_FIRST_ESRI_CODE = 32_768  # smaller ones are EPSG's
_ESRI_WEB_MERCATOR = ("102100", "102113", "900913")
_ESRI_KINDS = {"paths": "MultiLineString", "points": "MultiPoint", "rings": "Polygon", "curveRings": "Polygon"}


def is_geojson(source: Source) -> bool:
    """GeoJSON, a sequence of it, or Esri JSON."""
    start = source.text[:100_000]
    return start.lstrip().startswith("{") and bool(_MARKS.search(start))  # the separator counts as a space


def from_json(source: Source) -> Table:
    text, breaks = _RECORD_END.subn("},", source.text)
    text = text.replace(_SEPARATOR, " ")
    document = parse_json(source, f"[{text}]" if breaks else text)
    if breaks and len(document) == breaks + 1:
        document = _collected(document, source)
    elif breaks:  # a comma is missing within one text
        document = parse_json(source)
    return from_features(document if isinstance(document, dict) else {}, source.name)


def from_features(document: Any, origin: str) -> Table:
    """Take a GeoJSON feature collection, or an Esri feature set."""
    features = _features(document, origin)
    if _is_esri(document, features):
        crs, features = _esri_system(document, features), _from_esri(document, features, origin)
    else:
        crs = _declared_system(document)
    rows = [each.get("properties") or {} for each in features]
    if not all(isinstance(row, dict) for row in rows):
        raise InputError(f'{origin}: the "properties" of a feature must be an object. Save it again as GeoJSON.')
    rows = [{"id": each["id"], **row} if "id" in each else row for each, row in zip(features, rows, strict=True)]
    count = len({name for row in rows for name in row})
    check_limit("attributes", count, origin)
    check_limit("cells", count * len(rows), origin)
    columns = {**from_columns(rows).columns, GEOMETRY: object_cells([each.get(GEOMETRY) for each in features])}
    table = Table(columns, origin, crs=crs)
    if _is_cut_short(document):
        return table.with_notices(
            f"The server that wrote {origin} stopped at its limit of {len(features)} features (exceededTransferLimit), "
            "so some are missing. Download the whole layer."
        )
    return table


def _features(document: Mapping[str, Any], origin: str) -> list[Any]:
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(features, list) or not all(isinstance(each, dict) for each in features):
        raise InputError(f'{origin}: it needs a list of objects called "features". Save it as a FeatureCollection.')
    return features


def _collected(records: list[Any], source: Source) -> dict[str, Any]:
    """Make one collection of a sequence. Its records are features, collections or bare geometries."""
    features = []
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict) or "type" not in record:
            raise source.error(f"record {number} is no GeoJSON object, as it has no type. Correct or remove it.")
        if record.get("crs") != records[0].get("crs"):
            raise source.error(f"record {number} has another coordinate system than the first. Convert them to one.")
        if record["type"] in ("Feature", "FeatureCollection"):
            features += _features(record, source.name)
        else:
            features.append({GEOMETRY: record})
    return {"features": features, "crs": records[0].get("crs")}


def _declared_system(document: Mapping[str, Any]) -> str | None:
    text = json.dumps(document.get("crs")).replace('"name",', "")
    declared = re.search(r'"(?:name|code)": "?([^"}]*)"?\s*[,}]', text)
    return system_name(declared[1]) if declared else WGS84


def _is_cut_short(document: Mapping[str, Any]) -> bool:
    places = (document, document.get("properties"))
    return any(isinstance(each, Mapping) and each.get("exceededTransferLimit") is True for each in places)


def _is_esri(document: Mapping[str, Any], features: list[Any]) -> bool:
    if any(each.get("type") == "Feature" for each in features):
        return False
    return "geometryType" in document or any("attributes" in each for each in features)


def _esri_system(document: Mapping[str, Any], features: list[Any]) -> str | None:
    """The set names its system, or else each geometry does."""
    holders = (document, *(each.get(GEOMETRY) for each in features))
    named = (each.get("spatialReference") for each in holders if isinstance(each, Mapping))
    reference = next((each for each in named if isinstance(each, Mapping)), {})
    code = str(reference.get("latestWkid") or reference.get("wkid")).removesuffix(".0")
    if not re.fullmatch(r"[0-9]{1,9}", code):
        return system_name(reference.get("wkt") or reference.get("wkt2"))
    if code in _ESRI_WEB_MERCATOR:
        return "EPSG:3857"
    return f"EPSG:{code}" if int(code) < _FIRST_ESRI_CODE else f"ESRI:{code}"


def _from_esri(document: Mapping[str, Any], features: list[Any], origin: str) -> list[dict[str, Any]]:
    if document.get("transform"):
        raise InputError(
            f"{origin}: its coordinates are rounded to a grid for drawing. Download it without quantizationParameters."
        )
    return [
        {"properties": each.get("attributes"), GEOMETRY: _esri_geometry(each.get(GEOMETRY), f"{origin}, row {row}")}
        for row, each in enumerate(features, 1)
    ]


def _esri_geometry(geometry: Any, where: str) -> Any:
    if not isinstance(geometry, Mapping):
        return geometry
    if "curvePaths" in geometry:
        raise InputError(f"{where}: its line is made of curves. Download it with returnTrueCurves=false.")
    for key, kind in _ESRI_KINDS.items():
        if key in geometry:
            return {"type": kind, "coordinates": geometry[key]}
    if geometry.get("x") in (None, "NaN"):  # as an empty point is written
        return None
    return {"type": "Point", "coordinates": [geometry["x"], geometry.get("y")]}
