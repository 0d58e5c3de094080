"""The formats of layers, the 180th meridian, coordinate systems, and files that unpack to too much."""

import json
import sqlite3
import struct
import sys
import zipfile
from contextlib import closing

import geopandas
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyproj
import pytest
import shapely

from bigame import InputError, read
from bigame.formats import Correction, facts
from bigame.formats.geo.lines import with_points
from bigame.formats.geo.shapes import shapes_of
from bigame.formats.geo.systems import transformed
from bigame.formats.table import Table, object_cells
from tests.formats.drawn import collection
from tests.formats.samples import load, noticed

LINES = [[[7.6, 47.0], [7.61, 47.0]], [[7.61, 47.0], [7.605, 47.01]]]
FEATURES = collection(LINES, [{"km": 1}, {"km": 2}])["features"]
TAPS = [
    {"type": "Feature", "properties": {"demand": demand}, "geometry": {"type": "Point", "coordinates": point}}
    for demand, point in ((7, [7.605, 47.01]), (5, [7.6, 47.0]))
]


def esri(features, **members):
    shapes = [each["geometry"]["coordinates"] for each in features]
    is_line = features[0]["geometry"]["type"] == "LineString"
    geometries = [{"paths": [each]} if is_line else {"x": each[0], "y": each[1]} for each in shapes]
    return json.dumps(
        {
            "geometryType": "esriGeometryPolyline" if is_line else "esriGeometryPoint",
            "spatialReference": {"wkid": 4326},
            "features": [
                {"attributes": each["properties"], "geometry": geometry}
                for each, geometry in zip(features, geometries, strict=True)
            ],
        }
        | members
    )


WRITERS = {
    "lines.geojsonl": lambda features: "".join(json.dumps(each) + "\n" for each in features),
    "windows.ndjson": lambda features: "\ufeff" + "\r\n\r\n".join(map(json.dumps, features)),
    "records.geojsons": lambda features: "".join(f"\x1e{json.dumps(each, indent=1)}\n" for each in features),
    "pages.jsonl": lambda features: "\n".join(
        json.dumps({"type": "FeatureCollection", "features": [each]}) for each in features
    ),
    "esri.json": esri,
}


@pytest.mark.parametrize("name", WRITERS)
def test_sequences_and_esri_json_give_lines_and_vertices(name, tmp_path):
    lines, points = tmp_path / name, tmp_path / f"taps-{name}"
    lines.write_bytes(WRITERS[name](FEATURES).encode())
    points.write_bytes(WRITERS[name](TAPS).encode())
    network = read(lines, vertices=points)
    assert network.labels == ["7.6,47", "7.61,47", "7.605,47.01"] and network.geographic
    assert network.numbers("edges", "km").tolist() == [1, 2]
    assert network.numbers("vertices", "demand", 0).tolist() == [5, 0, 7]
    if name in ("lines.geojsonl", "records.geojsons", "esri.json"):
        by_gdal = geopandas.read_file(lines)
        assert [shape.tolist() for shape in network.shapes] == [
            shapely.get_coordinates(x).tolist() for x in by_gdal.geometry
        ]


def test_a_sequence_of_bare_geometries():
    assert len(load("\n".join(json.dumps(each["geometry"]) for each in FEATURES), "geojsonl").labels) == 3


@pytest.mark.parametrize(
    ("reference", "crs"),
    [
        ({"wkid": 102100, "latestWkid": 3857}, "EPSG:3857"),
        ({"wkid": 102100}, "EPSG:3857"),
        ({"wkid": 102718}, "ESRI:102718"),
        ({"wkid": "4269"}, "EPSG:4269"),
        ({"wkid": 4326.0}, "EPSG:4326"),
        ({"wkt": 'GEOGCS["GCS_Tokyo"]'}, 'GEOGCS["GCS_Tokyo"]'),
        (None, None),
    ],
)
def test_the_systems_of_esri_json(reference, crs):
    assert load(esri(FEATURES, spatialReference=reference), "json").crs == crs


def test_a_download_that_the_server_cut_short_gets_a_notice():
    assert noticed(load(esri(FEATURES, exceededTransferLimit=True), "json"), "limit of 2 features")
    assert noticed(read(collection(LINES, properties={"exceededTransferLimit": True})), "limit of 2 features")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (esri(FEATURES, transform={"scale": [1, 1]}), "quantizationParameters"),
        (esri(FEATURES).replace("paths", "curvePaths"), "row 1: its line is made of curves"),
        (esri(FEATURES).replace("paths", "rings"), "no lines .its geometry: polygon"),
        (esri(FEATURES).replace("7.605", "null"), "row 2: geometry is .* no sound point or line"),
        (WRITERS["lines.geojsonl"](FEATURES * 2)[:-9], "line 4: this is not sound JSON"),
        (WRITERS["lines.geojsonl"]([*FEATURES, {"km": 3}]), "record 3 is no GeoJSON object"),
        (WRITERS["lines.geojsonl"]([FEATURES[0], FEATURES[1] | {"crs": 1}]), "record 2 has another coordinate system"),
        (json.dumps(collection(LINES)).replace('}}, {"', '}}\n{"'), "line 2: this is not sound JSON"),
    ],
    ids=range(8),
)
def test_what_is_not_read_says_why(text, message):
    with pytest.raises(InputError, match=message):
        load(text, "json")


def test_points_in_every_spelling_and_in_another_system():
    one, two = shapely.MultiPoint([(8, 50)]), shapely.MultiPoint([(1, 2), (3, 4)])
    cells = object_cells([two, two.wkb, two.wkt, "MULTIPOINT (1 2, 3 4)"])
    assert all(np.array_equal(parts, [[[1, 2]], [[3, 4]]]) for _, parts in shapes_of(Table({"at": cells}), "at"))
    table = Table({"at": object_cells([one.wkb, shapely.Point().wkb])}, crs="EPSG:4326")
    east, north = pyproj.Proj(32632)(8, 50)
    moved = with_points(table, "EPSG:32632")
    assert [moved.numbers(axis, -1).tolist() for axis in "xy"] == [
        pytest.approx([east, -1]),
        pytest.approx([north, -1]),
    ]


def test_a_layer_of_vertices_is_converted_to_the_system_of_the_lines():
    lines = geopandas.GeoDataFrame(
        {"u": ["a"], "v": ["b"]}, geometry=[shapely.LineString([(8, 50), (9, 51)])], crs=4326
    )
    points = geopandas.GeoDataFrame({"id": ["a", "b"]}, geometry=shapely.points([(8, 50), (9, 51)]), crs=4326)
    network = read(lines, vertices=points.to_crs(3857))
    assert network.geographic
    assert network.coordinates == pytest.approx(np.array([(8, 50), (9, 51)]))


def test_converting_points(monkeypatch):
    points = np.array([[8.0, 95.0]])
    with pytest.raises(InputError, match="8,95 cannot be converted"):
        transformed(points, "EPSG:4326", "EPSG:32632", "in")
    with pytest.raises(InputError, match="--crs"):
        transformed(points, "no system", "EPSG:4326", "in")
    monkeypatch.setitem(sys.modules, "pyproj", None)
    assert transformed(points, None, "EPSG:4326", "in") is transformed(points, "CRS84", "4326", "in") is points
    with pytest.raises(InputError, match="needs the extra geo"):
        transformed(points, "EPSG:4326", "EPSG:32632", "in")


def test_a_system_in_feet_measures_and_snaps_in_feet():
    layer = collection([[(1e6, 2e5), (1e6 + 300, 2e5 + 400)], [(1e6, 2e5 - 3), (1e6, 1e5)]])
    network = read(layer, crs="EPSG:2263")
    assert network.numbers("edges", "length")[0] == 500 and noticed(network, "(US survey foot)")
    assert [len(read(layer, crs="EPSG:2263", snap=snap).labels) for snap in (2.9, 3.1)] == [4, 3]


@pytest.mark.parametrize(
    ("lines", "edges", "corrections"),
    [
        ([[[(178, -18), (180, -19)], [(-180, -19), (-175, -21)]]], 2, 1),
        ([[(178, -18), (180, -19)], [(-180, -19), (-175, -21)]], 3, 1),
        ([[(178, -18), (180, -19), (185, -21)]], 2, 1),
        ([[(178, -18), (180, -19), (-175, -21)]], 2, 0),
    ],
)
def test_the_180th_meridian_parts_nothing(lines, edges, corrections):
    network = read(collection([*lines, [(-175, -21), (-172, -14)]]))
    assert (len(network.labels), len(network.tails), facts(network)["parts"]) == (edges + 1, edges, 1)
    metres = pyproj.Geod(ellps="WGS84").line_length([178, 180, -175, -172], [-18, -19, -21, -14])
    assert network.numbers("edges", "length").sum() == pytest.approx(metres, rel=1e-5)
    assert sum(isinstance(notice, Correction) for notice in network.notices) == corrections


def test_named_ends_and_points_are_found_across_the_180th_meridian():
    lines = [[(170, 0), (180, 0)], [(-180, 0), (-170, 0)], [(-175, 5), (-180, 0)]]
    network = read(collection(lines, [{"from": "a", "to": "b"}, {"from": "b", "to": "c"}, {"from": "b", "to": "d"}]))
    assert [shape[:, 0].tolist() for shape in network.shapes] == [[170, 180], [-180, -170], [-180, -175]]
    taps = {"lon": [179.999], "lat": [0], "demand": [4]}
    network = read(collection([[(179, 0), (-179.999, 0)]]), vertices=taps)
    assert network.numbers("vertices", "demand", 0).tolist() == [0, 4]


def repeated(cell, rows):
    return pa.DictionaryArray.from_arrays([0] * rows, pa.array([cell]))


@pytest.mark.parametrize("kind", ["dictionary", "declared", "list", "struct", "delta", "fixed"])
@pytest.mark.parametrize("size", [10, 100_000])
def test_parquet_that_repeats_a_long_text_is_refused(tmp_path, kind, size):
    rows, options = 400, {"store_schema": kind == "declared", "compression": "zstd"}
    notes = repeated("x" * size, rows)
    if kind == "list":
        notes = pa.ListArray.from_arrays(list(range(rows + 1)), notes)
    elif kind == "struct":
        notes = pa.StructArray.from_arrays([pa.array(range(rows)), notes], ["number", "text"])
    elif kind == "delta":
        notes = notes.dictionary_decode()
        options |= {"use_dictionary": False, "column_encoding": {"note": "DELTA_BYTE_ARRAY"}}
    elif kind == "fixed":
        notes = pa.array([b"x" * size] * rows, pa.binary(size))
    path = tmp_path / "repeated.parquet"
    pq.write_table(pa.table({"from": range(rows), "to": range(1, rows + 1), "note": notes}), path, **options)
    if size == 10:
        assert len(read(path).tails) == rows
    else:
        with pytest.raises(InputError, match="unpacks to more than 100 times"):
            read(path)


def saved(path, rows):
    geopandas.GeoDataFrame(geometry=[shapely.LineString(line) for line in rows], crs=4326).to_file(path, layer="roads")
    return path


# It ends, so that a broken guard fails the test and does not take all the memory.
COUNT = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2e7) SELECT i FROM n"


@pytest.mark.parametrize(
    ("view", "message"),
    [
        (None, "unpacks to more than"),
        ("SELECT fid, geom, zeroblob(90000000) AS note FROM roads", "is computed"),
        (f"SELECT fid, geom FROM roads WHERE fid IN ({COUNT} WHERE i < 0)", "is computed"),
    ],
    ids=["default", "large cell", "many steps"],
)
def test_a_geopackage_that_grows_is_refused(tmp_path, view, message):
    path = saved(tmp_path / "town.gpkg", LINES * 200)
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA journal_mode = WAL")
        if view is None:
            database.execute(f"ALTER TABLE roads ADD COLUMN note TEXT DEFAULT '{'x' * 200_000}'")
        else:
            database.execute(f"CREATE VIEW grown AS {view}")
            for table in ("gpkg_contents", "gpkg_geometry_columns"):
                database.execute(f"UPDATE {table} SET table_name = 'grown'")
        database.commit()
    with pytest.raises(InputError, match=message):
        read(path, layer="roads" if view is None else "grown")


@pytest.mark.parametrize("zipped", [False, True])
def test_a_shapefile_whose_index_repeats_a_shape_is_refused(tmp_path, zipped):
    path = saved(tmp_path / "roads.shp", [[(x / 1000, 0) for x in range(5000)]])
    index = path.with_suffix(".shx").read_bytes()
    path.with_suffix(".shx").write_bytes(
        index[:24] + struct.pack(">I", 50 + 4 * 300) + index[28:100] + index[100:] * 300
    )
    path.with_suffix(".dbf").unlink()
    if zipped:
        with zipfile.ZipFile(path := tmp_path / "town.zip", "w") as archive:
            for member in tmp_path.glob("roads.*"):
                archive.write(member, member.name)
    with pytest.raises(InputError, match="unpacks to more than"):
        read(path)
