"""GMNS, TNTP, SNDlib and OMX, field by field."""

import io
import math
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

import bigame
import bigame.plugin
from bigame import InputError
from bigame.formats import read

GMNS = Path(__file__).with_name("gmns")
TNTP = """<NUMBER OF ZONES> 2
<NUMBER OF NODES> 4
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 5
~ init_node term_node capacity length free_flow_time ;
1 {0} 900 1 2 ;
{0} {1} 800 3 4 ;
{1} 2 700 5 6 ;
{0} {1} 600 7 inf ;
2 {1} inf 9 10 ;
"""
SNDLIB_XML = """<network><networkStructure><nodes><node id="A"/><node id="B"/><node id="C"/></nodes><links>{}</links>
</networkStructure><demands>
<demand id="1"><source>A</source><target>C</target><demandValue>2.5</demandValue>
<maxPathLength>3</maxPathLength></demand>
<demand id="2"><source>C</source><target>B</target><demandValue>4</demandValue></demand></demands></network>"""
LINE = [(1, 2, 1), (2, 3, 10)]


def stream(text, name):
    file = io.BytesIO(text.encode())
    file.name = name
    return file


def ends(network):
    return [(network.labels[u], network.labels[v]) for u, v in zip(network.tails, network.heads, strict=True)]


def marked(network, mask):
    return [label for label, is_marked in zip(network.labels, mask, strict=True) if is_marked]


def total_time(game):
    return game.respond(np.zeros(len(game.costs), bool)).weight


def test_every_rule_of_gmns():
    network = read(GMNS / "link.csv")
    assert ends(network) == [(101, 1), (102, 3), (1, 2), (2, 3), (1, 3), (1, 101), (3, 102), (3, 1)]
    assert network.numbers("edges", "link_capacity").tolist() == [9000, 9000, 1800, 800, 50, 9000, 9000, 50]
    assert network.names("edges")[:5] == ["1", "2", "High Road", "Quay", "Steps"]
    assert marked(network, network.zones) == marked(network, ~network.passable) == [101, 102]
    assert (network.crs, network.geographic, network.coordinates[0].tolist()) == ("EPSG:4326", True, [9.99, 60])
    notices = " ".join(network.notices)
    for words in ("length is in the unit 'km'", "every turn is allowed: 1.", "'truck' 4", "read as one-way: 1."):
        assert words in notices


@pytest.mark.parametrize(
    ("condition", "links"),
    [("=sov", [1, 2, 3]), ("=truck", [1, 2, 3, 4]), ("=walk", [1, 2, 5]), ("=bus,Bike", [1, 2, 4, 5]), ("!=bike", [3])],
)
def test_a_condition_on_uses_knows_groups_and_links_for_all(condition, links):
    network = read(GMNS / "link.csv", where=f"allowed_uses{condition}")
    assert sorted(set(network.numbers("edges", "link_id"))) == links


def test_the_modes_of_aequilibrae_are_letters():
    text = "link_id,a_node,b_node,direction,modes\n1,1,2,1,ctw\n2,2,3,1,w\n"
    assert "'w' 2, 'c' 1" in read(stream(text, "links.csv")).notices[-1]
    assert ends(read(stream(text, "links.csv"), where="modes=c")) == [(1, 2)]


def test_trips_on_gmns_spare_the_connectors():
    game = bigame.game("trips", GMNS / "link.csv", weight="length", trips=GMNS / "demand.csv", penalty=50)
    assert [each for each, safe in zip(game.elements, game.protected, strict=True) if safe] == [(101, 1), (102, 3)]
    result = bigame.solve(game, budget=1)
    assert (result.baseline, result.value, result.plan) == (12, 52, ((1, 3),))


def test_routes_pass_through_centroids_where_all_nodes_are_such():
    vertices = {"id": [1, 2, 3], "is_centroid": [1, 1, 1]}
    game = bigame.game("trips", LINE, vertices=vertices, trips={(1, 3): 1})
    assert total_time(game) == 11 and not game.protected.any()
    vertices["is_centroid"] = [0, 1, 0]
    assert total_time(bigame.game("trips", LINE, vertices=vertices, trips={(1, 3): 1}, penalty=99)) == 99


def test_zones_without_centroids_get_a_notice():
    trips = {"o_zone_id": [7], "d_zone_id": [8], "volume": [1]}
    game = bigame.game("trips", LINE, vertices={"id": [1, 2, 3], "zone_id": [7, None, 8]}, trips=trips)
    assert "No node is marked as a centroid" in " ".join(game.notices)


@pytest.mark.parametrize("inner", [(3, 4), (501, 9000)])
def test_every_rule_of_tntp(inner):
    near, far = inner
    network = read(stream(TNTP.format(near, far), "a_net.tntp"))
    assert list(network.labels) == [1, 2, near, far] and network.directed
    assert ends(network) == [(1, near), (near, far), (far, 2), (near, far), (2, far)]
    assert network.edge_columns["capacity"].tolist() == [900, 800, 700, 600, math.inf]
    assert network.edge_columns["free_flow_time"].tolist() == [2, 4, 6, math.inf, 10]
    assert marked(network, network.zones) == marked(network, ~network.passable) == [1, 2]
    assert "free_flow_time is inf, which no route takes if that is the weight: 1." in " ".join(network.notices)
    game = bigame.game("trips", network, trips={(1, 2): 10})
    assert total_time(game) == 120 and game.protected.tolist() == [True, False, True]
    assert total_time(bigame.game("trips", network, trips={(1, 2): 10}, weight="length")) == 90


def test_an_empty_cell_between_the_tabs_of_tntp_is_missing():
    head, _, rows = TNTP.format(3, 4).partition("time ;\n")
    text = head + "time ;\n" + rows.replace(" ", "\t").replace("800\t3", "800\t")
    network = read(stream(text, "a_net.tntp"))
    assert network.edge_columns["free_flow_time"].tolist() == [2, 4, 6, math.inf, 10]
    assert "Links that leave length empty, which --missing fills if that is the weight: 1." in network.notices
    with pytest.raises(InputError, match="line 7, edge 3 - 4: length is empty"):
        bigame.game("trips", network, trips={(1, 2): 1}, weight="length")
    assert total_time(bigame.game("trips", network, trips={(1, 2): 1}, weight="length", missing=2)) == 1 + 2 + 5


def test_a_stray_id_in_tntp_is_a_slip():
    with pytest.raises(InputError, match="line 10: there is no vertex 22"):
        read(stream(TNTP.format(3, 4).replace("\n2 4", "\n22 4"), "a_net.tntp"))
    with pytest.raises(InputError, match="line 7: it has nan in place of a number"):
        read(stream(TNTP.format(3, 4).replace("800", "nan"), "a_net.tntp"))


@pytest.mark.parametrize("header", ["Node \tX \tY \t;\n", "NodeID  Xcoord  Ycoord\n", "node\tx\ty\t\n", ""])
def test_the_node_files_of_tntp(header):
    nodes = stream(header + "".join(f"{n}  \t{n}.5 \t \t{2 * n} \t \t; \n" for n in (4, 3, 2, 1)), "a_node.tntp")
    network = read(stream(TNTP.format(3, 4), "a_net.tntp"), vertices=nodes)
    assert network.coordinates.tolist() == [[1.5, 2], [2.5, 4], [3.5, 6], [4.5, 8]]


@pytest.mark.parametrize(
    ("points", "expected"), [("v 1 7600000 47000000\nv 2 -1 2000000\n", [7.6, 47]), ("v 1 3 4\nv 2 5 6\n", [3, 4])]
)
def test_the_coordinates_of_dimacs(points, expected):
    network = read(stream("p sp 2 1\na 1 2 5\n", "a.gr"), vertices=stream("p aux sp co 2\n" + points, "a.co"))
    assert network.coordinates[0].tolist() == expected and network.geographic == (expected[0] == 7.6)


def test_the_demands_of_sndlib_xml():
    links = "".join(f"<link><source>{u}</source><target>{v}</target></link>" for u, v in ("AB", "BC"))
    network = read(stream(SNDLIB_XML.format(links), "net.xml"))
    assert [each.tolist() for each in network.trips] == [[0, 2], [2, 1], [2.5, 4]]
    assert "which is not read: 1." in " ".join(network.notices)
    assert total_time(bigame.game("trips", network)) == 2 * 2.5 + 4
    other = [("C", "B", 1), ("B", "A", 10)]
    assert total_time(bigame.game("trips", other, trips=stream(SNDLIB_XML.format(""), "day.xml"))) == 11 * 2.5 + 4
    with pytest.raises(InputError, match="names the node 'D'"):
        read(stream(SNDLIB_XML.format(links).replace("<source>C", "<source>D"), "net.xml"))


@pytest.mark.parametrize("line", ["5 nodes, 2 edges.", "5 vertices and 2 arcs", "Nodes: 5 Edges: 2", "n=5, m=2"])
def test_a_size_in_words_is_no_edge(line):
    network = read(stream(f"\n{line}\n1 2\n2 3\n", "graph.txt"))
    assert (list(network.labels), ends(network)) == ([1, 2, 3, 4, 5], [(1, 2), (2, 3)])
    with pytest.raises(InputError, match="line 1: it declares 2 edges, but 1 follow"):
        read(stream(f"{line}\n1 2\n", "graph.txt"))


def test_list_cells_match_by_any_member():
    kinds = [["steps", "path"], "['path', \"King's Way\"]", "path;track", "pathway", "road"]
    links = {"from": list("abcde"), "to": list("bcdef"), "highway": kinds, "name": kinds}
    assert ends(read(links, where="highway!=path")) == [("d", "e"), ("e", "f")]
    assert ends(read(links, where="highway=King's Way,track")) == [("b", "c"), ("c", "d")]
    assert read(links).names("edges")[:2] == ["steps, path", "path, King's Way"]


@pytest.fixture
def omx(tmp_path):
    def write(matrices, lookups=None):
        with h5py.File(tmp_path / "trips.omx", "w") as file:
            for group, members in (("data", matrices), ("lookup", lookups or {})):
                for name, values in members.items():
                    file[f"{group}/{name}"] = values
        return tmp_path / "trips.omx"

    return write


def test_the_rows_of_an_omx_matrix_are_origins_named_by_its_lookup(omx):
    arcs = read([(1, 2, 1), (2, 1, 100), (2, 3, 10), (3, 2, 1000)], directed=True)
    matrix = [[0, 2, 0], [0, 0, np.nan], [0, 0, 0]]
    assert total_time(bigame.game("trips", arcs, trips=omx({"car": matrix}))) == 2
    lookups = {"district": [1, 1, 2], "taz": [3, 1, 77]}  # the last zone has no trips, and is in no network
    assert total_time(bigame.game("trips", arcs, trips=omx({"car": matrix}, lookups))) == 2200
    zoned = read(arcs, vertices={"id": [1, 2, 3], "zone_id": [20, 30, 10]})
    assert total_time(bigame.game("trips", zoned, trips=omx({"car": matrix}, {"taz": [20, 10, 30]}))) == 22


def test_the_matrices_of_an_omx_file_are_chosen_and_added(omx):
    path = omx({"car": [[0, 2], [0, 0]], "truck": [[0, 1], [4, 0]]})
    with pytest.raises(InputError, match=r"'car', 'truck'\. Name one with --trip-columns"):
        bigame.game("trips", LINE, trips=path)
    totals = [total_time(bigame.game("trips", LINE, trips=path, trip_columns=x)) for x in ("truck", "car,truck")]
    assert totals == [5, 7]


@pytest.mark.parametrize(
    ("matrices", "lookups", "message"),
    [
        ({}, {"taz": [1]}, "no OMX file"),
        ({"car": [[0, 1, 2]]}, {}, "must be squares"),
        ({"car": [[0, -1], [0, 0]]}, {}, "from zone 1 to 2: the number of trips is -1"),
        ({"car": [[0, 1], [0, 0]]}, {"taz": [1, 9]}, "no vertex 9"),
        ({"car": [[0, 1], [0, 0]]}, {"old": [1, 2], "new": [2, 3]}, "each of the lookups"),
        ({"car": h5py.ExternalLink("other.h5", "/car")}, {}, "no OMX file"),
    ],
)
def test_an_unfit_omx_file_is_refused(omx, matrices, lookups, message):
    with pytest.raises(InputError, match=message):
        bigame.game("trips", LINE, trips=omx(matrices, lookups))


def test_an_omx_file_cannot_claim_a_huge_matrix(tmp_path):
    with h5py.File(tmp_path / "huge.omx", "w") as file:
        file.create_dataset("data/car", (10**6, 10**6), "f8", chunks=(10, 10))
    with pytest.raises(InputError, match="more than the limit"):
        bigame.game("trips", LINE, trips=tmp_path / "huge.omx")


def test_a_missing_extra_is_named(omx, monkeypatch):
    path = omx({"car": [[0, 1], [0, 0]]})
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(InputError, match=r"needs the extra omx.*pip install '.\[omx\]'"):
        bigame.game("trips", LINE, trips=path)


def test_a_layer_of_places_is_converted_to_the_network_s_system(tmp_path):
    geopandas = pytest.importorskip("geopandas")
    vertices = {"id": [1, 2, 3], "lon": [9.0, 9.01, 9.02], "lat": [48.0, 48.0, 48.0]}
    places = geopandas.GeoDataFrame({"id": [1, 2]}, geometry=geopandas.points_from_xy([9.01, 9.02], [48, 48], crs=4326))
    places.to_crs(25832).to_file(tmp_path / "places.shp")
    for given in (places, places.to_crs(3857), tmp_path / "places.shp"):
        assert total_time(bigame.game("trips", LINE, vertices=vertices, places=given)) == 20
    with pytest.raises(InputError, match="row 1: its geometry is polygon"):
        bigame.game("trips", LINE, vertices=vertices, places=places.set_geometry(places.to_crs(3857).buffer(5)))


def test_a_source_stays_put_under_a_condition():
    links = {"from": [1, 2], "to": [2, 3], "dry": ["yes", "no"]}
    vertices = {"id": [1, 2, 3], "x": [0, 10, 11], "y": [0, 0, 0]}
    game = bigame.game("shortest-path", links, vertices=vertices, where="dry", source=1, sink="11.1,0")
    assert game.network.labels[game.sink] == 3 and "It is cut off" in " ".join(game.notices)


def test_a_game_keeps_its_own_option_called_hours():
    class Shifts(bigame.plugin.NetworkGame):
        name = "shifts"

        def __init__(self, network, hours=8):
            super().__init__(network)
            self.hours = hours

        def respond(self, removed):
            return None

    assert Shifts.load(LINE, hours=3).hours == 3


def test_lanes_count_in_any_spelling_of_the_header():
    network = read(stream("Link ID,From Node ID,To Node ID,CAPACITY,Lanes\n1,1,2,900,2\n", "link.csv"))
    assert network.edge_columns["link_capacity"].tolist() == [1800]


@pytest.mark.parametrize(
    ("space", "end", "encoding"), [("\xa0", "\n", "utf-8"), (" ", "\r", "utf-8"), (" ", "\n", "utf-16")]
)
def test_the_coordinates_of_dimacs_however_they_were_saved(space, end, encoding):
    text = "c roads\np aux sp co 2\nv 1 0 0\nv 2 3 4\n".replace(" ", space).replace("\n", end)
    network = read(stream("p sp 2 1\na 1 2 5\n", "roads.gr"), vertices=io.BytesIO(text.encode(encoding)))
    assert network.coordinates.tolist() == [[0, 0], [3, 4]]


def test_a_project_of_aequilibrae_needs_no_options(tmp_path):
    geopandas, shapely = pytest.importorskip("geopandas"), pytest.importorskip("shapely")
    points, pairs = {1: (8, 50), 2: (8.01, 50), 3: (8.01, 50.01)}, [(1, 2), (2, 3), (3, 1)]
    links = {"link_id": [1, 2, 3], "a_node": [1, 2, 3], "b_node": [2, 3, 1], "direction": [1, 0, -1]}
    links |= {"time_ab": [1, 2, 3], "time_ba": [4, 5, 6]}
    layers = {
        "links": (links, [shapely.LineString([points[a], points[b]]) for a, b in pairs]),
        "zones": ({"zone_id": [1]}, [shapely.LineString([(0, 0), (1, 1)])]),
        "nodes": ({"node_id": [1, 2, 3], "is_centroid": [1, 0, 0]}, shapely.points(list(points.values()))),
    }
    path = tmp_path / "project_database.sqlite"
    for name, (columns, geometry) in layers.items():
        geopandas.GeoDataFrame(columns, geometry=geometry, crs=4326).to_file(path, driver="SQLite", layer=name)
    network = read(path)
    assert ends(network) == [(1, 2), (2, 3), (1, 3), (3, 2)]
    assert network.numbers("edges", "time").tolist() == [1, 2, 6, 5]
    assert network.zones.tolist() == [True, False, False]
