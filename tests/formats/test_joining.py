"""--split and --snap, and the notices about lines that are left apart."""

import math
import re
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import assume, given
from hypothesis import strategies as st

import bigame
from bigame import InputError, read
from bigame.formats import Correction, facts
from bigame.formats.geo import contacts
from tests.formats import naive_noding
from tests.formats.drawn import collection
from tests.formats.samples import noticed

POINT = st.tuples(st.integers(0, 6), st.integers(0, 6))
LINE = st.lists(POINT, min_size=2, max_size=5).filter(lambda line: all(a != b for a, b in pairwise(line)))
LINES = st.lists(LINE, min_size=1, max_size=6)
UTM = "EPSG:32632"
# Each takes whole coordinates to others, with the same contacts up to rounding.
FRAMES = {
    "whole": (UTM, lambda x, y: (x, y)),
    "turned": (UTM, lambda x, y: (500_000.1 + 0.6 * x - 0.8 * y, 5_400_000.7 + 0.8 * x + 0.6 * y)),
    "degrees": ("EPSG:4326", lambda x, y: (8.1 + x / 700, 50.3 + y / 700)),
    "180th meridian": ("EPSG:4326", lambda x, y: ((x - 3) / 700 + (180 if x < 3 + y % 2 else -180), y / 700)),
}
CROSS = [[(0, 5), (10, 5)], [(5, 0), (5, 10)]]
T_JUNCTION = [
    [(8.0, 50.0), (8.01, 50.0), (8.02, 50.0)],
    [(8.01, 50.0), (8.01, 50.01)],
    [(8.015, 49.99), (8.015, 49.999995)],
]


def flat(lines, rows=(), **options):
    return read(collection(lines, rows), crs=UTM, **options)


def in_frame(frame, lines, **options):
    crs, move = FRAMES[frame]
    moved = [[move(*point) for point in line] for line in lines]
    return read(collection(moved, [{"row": row} for row in range(len(lines))]), crs=crs, **options)


def counts(network):
    return len(network.labels), len(network.tails), facts(network)["parts"]


def length(path):
    return sum(math.sqrt(naive_noding.squared(a, b)) for a, b in pairwise(path))


def assert_alike(network, frame, lines, pieces, vertices):
    numbers = {}
    assert np.column_stack([network.tails, network.heads]).ravel().tolist() == [
        numbers.setdefault(vertex, len(numbers)) for vertex in vertices
    ]
    assert network.edge_columns["row"].tolist() == [row for row, _ in pieces]
    shares = np.ones(len(pieces)) if network.shares is None else network.shares
    expected = [length(path) / length(lines[row]) for row, path in pieces]
    if not network.geographic:
        assert shares == pytest.approx(expected, abs=1e-7)
        assert shares * network.numbers("edges", "length") == pytest.approx([length(path) for _, path in pieces])
    for shape, (_, path) in zip(network.shapes, pieces, strict=True):
        misses = shape[[0, -1]] - [FRAMES[frame][1](float(x), float(y)) for x, y in (path[0], path[-1])]
        assert np.abs((misses + 180) % 360 - 180).max() < 1e-7


@pytest.mark.parametrize("frame", FRAMES)
@given(LINES)
def test_splitting_agrees_with_exact_fractions(frame, lines):
    assert_alike(in_frame(frame, lines, split=True), frame, lines, *naive_noding.split(lines))


@pytest.mark.parametrize("frame", ["whole", "turned"])
@given(LINES, st.sampled_from([0, 0.37, 0.83, 1.27]))  # no distance between these lines equals the last three
def test_snapping_agrees_with_exact_fractions(frame, lines, reach):
    try:
        expected = naive_noding.snap(lines, Fraction(reach))
    except naive_noding.TieError:
        assume(False)
    assert_alike(in_frame(frame, lines, snap=reach), frame, lines, *expected)


@given(st.integers(0, 10**6), st.integers(1, 12))
def test_splitting_agrees_with_shapelys_noding(seed, count):
    lines = 1000 * np.random.default_rng(seed).random((count, 4, 2))
    network, noded = flat(lines.tolist(), split=True), shapely.node(shapely.multilinestrings(lines))
    lengths = network.numbers("edges", "length") * (1 if network.shares is None else network.shares)
    assert np.sort(lengths) == pytest.approx(np.sort(shapely.length(noded.geoms)), abs=1e-6)
    assert len(network.labels) == len({each.coords[end] for each in noded.geoms for end in (0, -1)})


@given(LINES)
def test_the_notice_counts_and_names_the_places_where_lines_meet(lines):
    pieces, vertices = naive_noding.split(lines)
    passes = [path[0] for (row, _), (next_row, path) in pairwise(pieces) if row == next_row]
    ends = {point for line in lines for point in (line[0], line[-1])}
    places = {point for point in vertices if passes.count(point) + (point in ends) > 1}
    found = re.findall(r"without being joined: (\d+), such as (\S+),(\S+)\. .*--split", "\n".join(flat(lines).notices))
    assert [int(count) for count, _, _ in found] == ([len(places)] if places else [])
    assert all(min(math.dist(place, (float(x), float(y))) for place in places) < 1e-6 for _, x, y in found)


def test_a_t_junction_and_a_lane_that_stops_short():
    layer = collection(T_JUNCTION)
    assert noticed(read(layer), "joined: 1, such as 8.01,50. To join them there, give --split")
    assert noticed(read(layer), "0.56 m from 8.015,50. To join them, give --snap")
    options = [{}, {"split": True}, {"snap": 0.55}, {"snap": 0.56}, {"snap": 2, "split": True}]
    assert [facts(read(layer, **each))["parts"] for each in options] == [3, 2, 2, 1, 1]
    assert not noticed(read(layer, snap=2), "without being joined")


def test_only_a_snap_that_the_first_releases_lacked_is_a_correction():
    def corrections(lines):
        return sum(isinstance(notice, Correction) for notice in flat(lines, snap=1).notices)

    assert corrections([[(0, 0), (9, 0)], [(9.5, 0), (20, 0)]]) == 0
    assert corrections([[(0, 0), (9, 0)], [(5, 0.5), (5, 9)]]) == 1


def test_a_time_is_divided_among_the_pieces_and_a_capacity_is_not():
    rows = [{"minutes": 8, "oneway": "no"}, {"minutes": 10, "oneway": "yes"}]
    network = flat([[(0, 0), (40, 0)], [(10, -20), (10, 30)]], rows, split=True)
    assert noticed(network, "such as a cost or a reactance")

    def value(game, weight, source, sink):
        played = bigame.game(game, network, weight=weight, source=source, sink=sink)
        return bigame.solve(played, budget=0, method="brute-force").value

    assert value("shortest-path", "minutes", "40,0", "10,30") == pytest.approx(6 + 6)
    assert value("shortest-path", "length", "40,0", "10,30") == pytest.approx(30 + 30)
    assert value("shortest-path", "distance", "40,0", "10,30") == pytest.approx(30 + 30)
    assert value("max-flow", "minutes", "40,0", "10,30") == 8
    arcs = {
        (network.labels[tail], network.labels[head]) for tail, head in zip(network.tails, network.heads, strict=True)
    }
    assert {arc for arc in arcs if arc[::-1] not in arcs} == {("10,-20", "10,0"), ("10,0", "10,30")}


def test_separate_parts_share_their_row_and_lines_without_length_stay():
    network = flat(
        [[[(0, 0), (1, 0)], [(5, 0), (8, 0)]], [(6, 0), (6, 0)], [(9, 9), (9, 9), (9, 8), (9, 8)]], split=True
    )
    assert network.shares.tolist() == [0.25, 0.25, 0.5, 1, 1] and counts(network) == (7, 5, 3)


def test_an_overshoot_joins_its_crossing_and_two_crossings_stay_apart():
    lines = [[(0, 0), (100, 0)], [(50, -50), (50, 1)]]
    assert [len(flat(lines, split=True, snap=snap).labels) for snap in (0.5, 2)] == [5, 4]
    ladder = [[(0, 0), (100, 0)], [(40, -50), (61, 55)], [(61, -50), (40, 55)]]
    assert counts(flat(ladder, split=True, snap=2)) == counts(flat(ladder, split=True)) == (9, 9, 1)


@pytest.mark.parametrize(
    ("upper", "lower", "column"),
    [
        ({"bridge": "yes"}, {}, "bridge"),
        ({"bridge": "viaduct"}, {"bridge": "no"}, "bridge"),
        ({"bridge": "T", "tunnel": "F", "layer": 0}, {"bridge": "F", "tunnel": "F", "layer": 0}, "bridge"),
        ({"TUNNEL": 0}, {"TUNNEL": 1}, "TUNNEL"),
        ({"bridge": "yes", "layer": "2"}, {"bridge": "yes", "layer": "1"}, "bridge and layer"),
        ({"layer": 1}, {"layer": None}, "layer"),
        ({"level": 0}, {"level": -1}, "level"),
        ({"brunnel": "bridge"}, {"brunnel": "ford"}, "brunnel"),
        ({"other_tags": '"lanes"=>"2","bridge"=>"yes"'}, {"other_tags": '"bridge:name"=>"Old"'}, "other_tags"),
        ({"tags": {"layer": "1"}}, {"tags": {}}, "tags"),
        ({"F_ZLEV": 1, "T_ZLEV": 1}, {"F_ZLEV": 0, "T_ZLEV": 0}, "F_ZLEV and T_ZLEV"),
        ({"F_ELEV": 0, "T_ELEV": 1}, {"F_ELEV": 0, "T_ELEV": 0}, "F_ELEV and T_ELEV"),
    ],
)
def test_lines_on_different_levels_cross_without_a_junction(upper, lower, column):
    network = flat(CROSS, [upper, lower], split=True, snap=1)
    assert counts(network) == (4, 2, 2) and noticed(network, f"going by {column}: ")
    assert not noticed(flat(CROSS, [upper, lower]), "--split")


@pytest.mark.parametrize(
    "rows",
    [
        [{"z_order": 9}, {"z_order": 3}],
        [{"Layer": "MAINS"}, {"Layer": "2"}, {"Layer": "TEXT"}],
        [{"level": 1}, {"level": 3}, {"level": 2}],
        [{"level": 110}, {"level": 0}],
        [{"F_ELEV": 12.5, "T_ELEV": 11.9}, {"F_ELEV": 13.1, "T_ELEV": 12}],
        [{"tunnel": "building_passage"}, {"tunnel": "nan"}],
        [{"bridge": "yes", "layer": 1}, {"bridge": "yes"}],
    ],
)
def test_other_columns_keep_no_lines_apart(rows):
    network = flat([*CROSS, [(0, 5), (-5, 5)]], rows, split=True)
    assert counts(network) == (6, 5, 1)


@pytest.mark.parametrize("options", [{"split": True}, {"snap": 0}, {"snap": 1}, {"split": True, "snap": 1}])
@pytest.mark.parametrize(
    ("bridges", "roads", "parts"),
    [
        ([[(5, 5), (5, 20)]], [[(0, 5), (10, 5)]], 1),  # it ends on the middle of a road
        ([[(5, 5), (5, 20)], [(5, 20), (5, 5)]], [[(0, 5), (10, 5)]], 1),  # with a row for each direction
        ([[(5, 0), (5, 5)], [(5, 5), (5, 10)]], [[(0, 5), (10, 5)]], 2),  # two spans meet above a road
        ([[(5, 0), (5, 5), (5, 10)]], [[(0, 5), (5, 5), (10, 5)]], 2),  # both have a point there
        ([[(5, 0), (5, 5), (5, 10)]], [[(0, 5), (5, 5)], [(5, 5), (10, 5)]], 2),  # two roads meet beneath
        ([[(5, 0), (5, 5), (5, 10)]], [[(0, 5), (10, 5)], [(5, 5), (9, 9)]], 2),  # a T-junction beneath
        ([[(5, 0), (5, 10)]], [[(0, 5), (5, 5)]], 2),  # a dead end beneath
        ([[(5, 0), (5, 5), (5, 10)]], [[(0, 5), (5, 5)]], 1),  # a ramp, drawn to a point of the bridge
    ],
)
def test_a_bridge_joins_the_roads_only_where_one_of_them_ends(bridges, roads, parts, options):
    assert facts(flat([*bridges, *roads], [{"bridge": "yes"}] * len(bridges), **options))["parts"] == parts


@pytest.mark.parametrize(
    ("bridges", "roads", "parts"),
    [
        ([[(5, 5.5), (5, 20)]], [[(0, 5), (10, 5)]], 1),
        ([[(5, 5.5), (5, 20)]], [[(5, 0), (5, 5)]], 1),
        ([[(5, 0), (5, 10)]], [[(0, 5), (4.5, 5)]], 2),
        ([[(5, 0), (5, 5.2)], [(5, 5.4), (5, 10)]], [[(0, 5), (4.9, 5)], [(5.1, 5), (10, 5)]], 2),
    ],
)
def test_snapping_brings_only_a_loose_bridge_to_the_ground(bridges, roads, parts):
    assert facts(flat([*bridges, *roads], [{"bridge": "yes"}] * len(bridges), snap=1))["parts"] == parts


def test_ends_with_levels_of_their_own_are_kept_apart_at_an_overpass():
    lines = [[(0, 5), (5, 5)], [(5, 5), (10, 5)], [(5, 0), (5, 5)], [(5, 5), (5, 10)]]
    rows = [{"F_ZLEV": start, "T_ZLEV": end} for start, end in ((0, 1), (1, 0), (0, 0), (0, 0))]
    assert counts(flat(lines, rows)) == (5, 4, 1) and noticed(
        flat(lines, rows), "5,5. To keep them apart, give --split"
    )
    network = flat(lines, rows, split=True, snap=1)
    assert counts(network) == (6, 4, 2) and {"5,5", "5,5 (2)"} < set(network.labels)


@pytest.mark.parametrize(("longitude", "latitude"), [(179.999999, -17), (-120, 48), (20, 78)])
@pytest.mark.parametrize("to_end", [True, False])
def test_snapping_measures_on_the_ground_anywhere(longitude, latitude, to_end):
    def at(azimuth, metres, start=(longitude, latitude)):
        return pyproj.Geod(ellps="WGS84").fwd(*start, azimuth, metres)[:2]

    near = at(45, 10)
    other = [near if to_end else at(315, 30, near), at(135, 30, near)]
    layer = collection([[at(225, 500), (longitude, latitude)], other, [(-60, 10), (-61, 10)], [(-61, 10), (-62, 10)]])
    assert [facts(read(layer, snap=snap))["parts"] for snap in (9.99, 10.01)] == [3, 2]


def test_what_cannot_be_joined_says_why(monkeypatch):
    with pytest.raises(InputError, match="Give a distance of 0 or more"):
        flat(CROSS, snap=-1)
    with pytest.raises(InputError, match="too large"):
        flat([[(0, 0), (1e200, 1e200)]], split=True)
    monkeypatch.setattr(contacts, "_MOST_PAIRS", 10)
    star = [[(x, 0), (-x, 100)] for x in range(50)]
    assert noticed(flat(star), "too many to look for")
    with pytest.raises(InputError, match="Leave --split out"):
        flat(star, split=True)
    with pytest.raises(InputError, match="smaller distance"):
        flat(star, snap=500)
