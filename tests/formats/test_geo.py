import json

import geopandas
import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from bigame import InputError, read
from bigame.formats import facts
from bigame.formats.geo.shapes import shapes_of
from bigame.formats.geo.systems import in_degrees, system_name
from bigame.formats.table import Table, object_cells
from tests.formats.samples import load, noticed
from tests.formats.test_limits import use

POINTS = st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=2, max_size=3, unique=True)
TRIANGLE = [
    [(10.0, 50.0), (10.01, 49.999), (10.02, 50.0)],
    [(10.02, 50.0), (10.01, 50.02)],
    [(10.0, 50.0), (10.01, 50.02)],
]


def frame(lines, crs=None, **columns):
    return geopandas.GeoDataFrame(columns, geometry=[shapely.LineString(line) for line in lines], crs=crs)


@given(st.lists(POINTS, min_size=1, max_size=3), st.sampled_from([2, 3]), st.sampled_from([0, 1]))
def test_every_spelling_of_a_line_gives_shapelys_points(lines, dimensions, byte_order):
    shape = shapely.MultiLineString(lines) if len(lines) > 1 else shapely.LineString(lines[0])
    shape = shapely.set_srid(shapely.force_3d(shape, 7) if dimensions == 3 else shape, 4326)
    binary = [
        shapely.to_wkb(shape, byte_order=byte_order, **options)
        for options in ({"flavor": "iso"}, {"include_srid": True})
    ]
    cells = object_cells([shape, shape.wkt, f"SRID=4326;{shape.wkt.lower()}", shape.__geo_interface__, *binary])
    for _, parts in shapes_of(Table({"line": cells}), "line"):
        assert [list(map(tuple, part.tolist())) for part in parts] == lines


@given(st.binary(max_size=40), st.sampled_from([b"\1\2\0\0\0", b"\1\5\0\0\0\2\0\0\0", b"\0"]))
def test_damaged_binary_geometry_is_a_clear_error(noise, start):
    try:
        ((kind, parts),) = shapes_of(Table({"line": object_cells([start + noise])}), "line")
    except InputError as error:
        assert "no sound point or line" in str(error)
    else:
        assert all(part.shape[1] == 2 and np.isfinite(part).all() for part in parts) and (kind or not parts)


def test_ends_that_nearly_meet_get_a_notice_and_snap_in_metres():
    lines = frame([*TRIANGLE[:2], [(10.00001, 50.0), (10.01, 50.02)]], 4326)  # 0.72 m off
    assert noticed(read(lines), "give --snap")
    assert [len(read(lines, snap=snap).labels) for snap in (None, 0.7, 0.75)] == [4, 4, 3]


@pytest.mark.parametrize("crs", [4326, 3857, 32632])
@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp", "shp.zip", "parquet"])
def test_lengths_are_those_on_the_ground_in_every_file(tmp_path, suffix, crs):
    lines, path = frame(TRIANGLE, 4326, name=[*"abc"]), tmp_path / f"lines.{suffix}"
    lines.to_crs(crs).to_parquet(path) if suffix == "parquet" else lines.to_crs(crs).to_file(path)
    network, metres = read(path), [pyproj.Geod(ellps="WGS84").geometry_length(line) for line in lines.geometry]
    assert (len(network.labels), network.geographic, network.names("edges")) == (3, crs == 4326, [*"abc"])
    assert network.numbers("edges", "length") == pytest.approx(metres, rel=1e-3 if crs == 32632 else 1e-5)


@pytest.mark.filterwarnings("ignore")
@given(st.data())
def test_damaged_binary_files_give_a_network_or_a_clear_error(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / f"sound.{data.draw(st.sampled_from(['gpkg', 'parquet', 'shp.zip']))}"
    if not path.exists():
        lines = frame(TRIANGLE, 4326, km=[2, 3, 4])
        lines.to_parquet(path) if path.suffix == ".parquet" else lines.to_file(path)
    content = bytearray(path.read_bytes())
    for place in data.draw(st.lists(st.integers(0, len(content) - 1), max_size=30)):
        content[place] ^= 0xFF
    use(bytes(content[: data.draw(st.sampled_from([None, None, -20, 200]))]), path.name)


def test_layers_are_chosen_by_their_kind_and_points_join_the_nearest_end(tmp_path):
    path = tmp_path / "town.gpkg"
    frame(TRIANGLE, 4326).to_file(path, layer="pipes")
    points = shapely.points([(10.02001, 50), (10, 50)])
    geopandas.GeoDataFrame({"demand": [7, 5]}, geometry=points, crs=4326).to_file(path, layer="taps")
    network = read(path, vertices="taps")
    assert network.numbers("vertices", "demand", 0).tolist() == [5, 7, 0] and noticed(network, "at most 0.7")
    frame(TRIANGLE[:1], 4326).to_file(path, layer="roads")
    with pytest.raises(InputError, match="--layer: pipes, roads"):
        read(path)
    assert len(read(path, layer="roads").tails) == 1


def test_the_tables_of_osmnx():
    lines = frame([TRIANGLE[0], TRIANGLE[0][::-1], TRIANGLE[1]], 4326, oneway=[False, False, True])
    lines = lines.assign(u=[7, 8, 8], v=[8, 7, 9], key=0).set_index(["u", "v", "key"])
    nodes = geopandas.GeoDataFrame({"osmid": [9, 8, 7], "x": [10.01, 10.02, 10], "y": [50.02, 50, 50]})
    for network in (read(lines), read((nodes.set_index("osmid"), lines))):
        assert (network.labels, len(network.tails), network.directed, network.geographic) == ([7, 8, 9], 3, True, True)
        assert network.coordinates.tolist() == [[10, 50], [10.02, 50], [10.01, 50.02]]


def test_a_line_that_is_drawn_against_its_edge_is_turned():
    text = 'from,to,wkt\na,b,"LINESTRING (0 0,4 0)"\nb,c,"LINESTRING (4 3,4 0)"\na,c,"LINESTRING (0 0,4 3)"\n'
    assert load(text).shapes[1].tolist() == [[4, 0], [4, 3]]


def test_geojson_in_other_units_must_say_so():
    features = json.loads(frame([[(500_000, 0), (500_003, 4)]]).to_json())
    with pytest.raises(InputError, match="--crs"):
        read(features)
    assert read(features, crs="EPSG:32632").numbers("edges", "length").tolist() == [5]


@pytest.mark.parametrize("code", [4326, 4269, 4258, 4283, 3857, 27700, 2223, 4167, 4612, 4647])
def test_systems_are_told_apart_as_pyproj_does(code):
    crs = pyproj.CRS.from_epsg(code)
    for spelling in (code, f"{{'init': 'epsg:{code}'}}", f"urn:ogc:def:crs:EPSG::{code}", crs.to_wkt("WKT1_ESRI")):
        assert in_degrees(system_name(spelling)) == crs.is_geographic


@pytest.mark.parametrize(
    ("name", "options", "counts", "column", "total"),
    [
        ("osmnx/piedmont.graphml", {}, (346, 479, 938, 69, 1), "length", 113_866.170),
        ("osmnx/graph_turkoglu.graphml", {}, (1307, 1902, 3700, 191, 1), "length", 451_597.271),
        ("geojson/ky4_pipes.geojson", {}, (964, 1135, 1156, 380, 2), "length", 260_241.03),
        ("geojson/ky4_pipes.geojson", {"ends": "geometry"}, (962, 1135, 1156, 368, 1), "distance", 853_588.1),
        ("geojson/network.json", {}, (46, 44, 44, 34, 5), "length", 22_625.5),
        ("gis/streets.shp", {}, (220, 293, 293, 3, 1), "length", 104_414.09),
        ("gis/bubenec.gpkg", {}, (29, 35, 35, 14, 1), "distance", 5948.5),
        ("matpower/case24_ieee_rts.m", {}, (24, 34, 38, 1, 1), "demand", 2850),
        ("matpower/case30.m", {}, (30, 41, 41, 3, 1), "supply", 335),
        ("matpower/case118.m", {}, (118, 179, 186, 9, 1), "demand", 4242),
        ("epanet/Net1.inp", {}, (11, 13, 13, 3, 1), "length", 63_530),
        ("epanet/Net3.inp", {"patterns": "none"}, (97, 119, 119, 31, 1), "demand", 3052.11),
        ("epanet/ky4.inp", {}, (964, 1137, 1158, 368, 1), "length", 853_809.2),
        ("gmns/arlington/link.csv", {"directed": False}, (20, 20, 27, 6, 2), "length", 2.198),
        ("gmns/arlington/link.csv", {}, (20, 20, 27, None, 2), None, None),
        ("gmns/freeway/link.csv", {"directed": False}, (10, 10, 12, 5, 1), "length", 15_671.713),
        ("gmns/lima/link.csv", {"directed": False}, (2232, 3224, 6095, 0, 1), "length", 11_545_345),
        ("tables/galFiltered.sif", {}, (330, 358, 359, 177, 26), None, None),
        ("tables/pmed1.txt", {}, (100, 198, 200, 0, 1), None, None),
    ],
)
def test_files_from_the_field(shared, name, options, counts, column, total):
    network = read(shared / "field" / name, **options)
    found = [facts(network)[key] for key in ("vertices", "edges", "rows", "bridges", "parts")]
    assert found == [own if count is None else count for count, own in zip(counts, found, strict=True)]
    if column is not None:
        numbers = network.numbers("vertices" if column in ("demand", "supply") else "edges", column, 0)
        assert numbers.sum() == pytest.approx(total, rel=1e-5, abs=1e-3)
