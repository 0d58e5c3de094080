import gzip
import io
import json
import pickle
import re
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bigame import InputError, read
from bigame.core.registry import manager
from bigame.formats import Format, facts, read_table
from bigame.plugin import Network, hookimpl
from tests.formats.samples import ALL_TEXTS, EDGES, OTHER_TEXTS, TEXTS, edges, load, noticed

SAVED_AS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16 without bom": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n").encode(),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "spaced": lambda text: ("\n" + text.replace("\n", "  \n\n")).encode(),
    "unended": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("suffix", TEXTS)
def test_every_format_gives_the_same_network(suffix):
    network = load(TEXTS[suffix], suffix)
    assert edges(network) == EDGES
    assert network.directed == (suffix == "gr")
    assert edges(pickle.loads(pickle.dumps(network))) == EDGES


@pytest.mark.parametrize("suffix", ALL_TEXTS)
def test_the_way_a_file_is_saved_changes_nothing(suffix):
    clean = load(ALL_TEXTS[suffix], suffix)
    for name, save in SAVED_AS.items():
        assert edges(load(save(ALL_TEXTS[suffix]), suffix)) == edges(clean), name


@pytest.mark.parametrize("suffix", [each for each in ALL_TEXTS if each != "sif"])  # SIF has no mark of its own
def test_standard_input_is_recognised_by_its_content(suffix, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(ALL_TEXTS[suffix].encode())))
    assert edges(read("-")) == edges(load(ALL_TEXTS[suffix], suffix))


@pytest.mark.parametrize(
    "suffix", ["mtx", "clq", "gr", "graph", "gml", "graphml", "json", "msti", "tntp", "tsp", "txt"]
)
def test_a_file_cut_short_is_refused(suffix):
    lines = ALL_TEXTS[suffix].splitlines(keepends=True)
    with pytest.raises(InputError, match="whole copy"):
        load("".join(lines[:-2]), suffix)


@pytest.mark.parametrize("suffix", sorted(TEXTS.keys() - {"json"} | {"msti", "tntp"}))
@pytest.mark.parametrize("bad", ["nan", "7x"])
def test_a_bad_number_is_reported_with_its_line(suffix, bad):
    text = ALL_TEXTS[suffix]
    line = text[: text.index("7")].count("\n") + 1
    with pytest.raises(InputError, match=rf"in\.{suffix}, line {line}\b"):
        edges(load(text.replace("7", bad, 1), suffix))


def test_all_real_files_give_their_documented_counts(shared):
    folder, checked = None, 0
    for line in (shared / "networks" / "SOURCES.md").read_text().splitlines():
        folder = line[3:] if line.startswith("## ") else folder
        if line.startswith("| `"):
            cells = [cell.strip(" `") for cell in line.split("|")]
            path = shared / "networks" / folder / cells[1]
            for found in facts(read(path)), facts(read(io.BytesIO(path.read_bytes()))):
                counts = [found[key] for key in ("vertices", "edges", "bridges", "parts")]
                assert counts == [int(cell.split()[0]) for cell in cells[5:9]], cells[1]
            checked += 1
    assert checked == 62


@pytest.mark.parametrize(("name", "length"), [("pr1002", 349403), ("att48", 49840), ("gr96", 81007), ("gr24", 3436)])
def test_tsplib_distances_match_a_plain_sum(shared, name, length):
    """The lengths of the tours 1, 2, ..., n, 1."""
    network = read(shared / "networks" / "tsplib" / f"{name}.tsp")
    steps = np.abs(network.tails - network.heads)
    assert network.numbers("edges", "weight")[(steps == 1) | (steps == len(network.labels) - 1)].sum() == length


def test_msti_brings_costs_and_its_goal():
    network = load(OTHER_TEXTS["msti"], "msti")
    assert (network.budget, network.target, network.labels[0]) == (2, None, 0)
    assert network.numbers("edges", network.cost_column).tolist() == [3] * 4
    blocker = load(OTHER_TEXTS["msti"].replace("msti", "mebsp").replace("cap", "target_weight"), "msti")
    assert (blocker.budget, blocker.target) == (None, 2)


def test_tntp_zones_are_not_passable():
    network = load(OTHER_TEXTS["tntp"], "tntp")
    assert network.directed and network.passable.tolist() == [False, True, True, True]
    assert edges(network, "Length") == EDGES
    assert network.numbers("edges", "Free Flow Time").tolist() == [1] * 4


def test_tsplib_rounds_halves_up_and_keeps_directions():
    assert edges(load(OTHER_TEXTS["tsp"], "tsp")) == [(1, 2, 5), (1, 3, 3), (2, 3, 3)]
    assert edges(load(OTHER_TEXTS["atsp"], "atsp")) == [(1, 2, 1), (2, 1, 2)]


@pytest.mark.parametrize(
    "layout", [f"{a}{b}_{c}" for a in ("UPPER", "LOWER") for b in ("", "_DIAG") for c in ("ROW", "COL")]
)
def test_tsplib_triangles(layout):
    cells = [(i, j) if "ROW" in layout else (j, i) for i in range(1, 5) for j in range(1, 5)]
    kept = [(i, j) for i, j in cells if ("DIAG" in layout if i == j else (i < j) == ("UPPER" in layout))]
    values = " ".join(str(10 * min(pair) + max(pair)) for pair in kept)
    text = f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{values}"
    assert sorted(edges(load(text, "tsp"))) == [(i, j, 10 * i + j) for i in range(1, 5) for j in range(i + 1, 5)]


def test_sndlib_takes_links_but_not_demands():
    network = load(OTHER_TEXTS["txt"], "txt")
    assert edges(network, "routing_cost") == [("A", "B", 2.5)] and edges(network, "module_cost") == [("A", "B", 7)]
    assert network.numbers("edges", "distance")[0] == pytest.approx(576, abs=1)  # Amsterdam to Berlin


def test_pajek_mixes_arcs_and_edges():
    network = load(OTHER_TEXTS["paj"], "paj")
    assert edges(network) == [("New York", "b", 1), ("New York", "c", 1), ("b", "c", 5), ("c", "b", 5)]
    assert network.coordinates.tolist() == [[0.1, 0.2], [0.3, 0.4], [1, 1]]
    assert network.vertex("2") == 1 and noticed(network, "without a weight")
    assert edges(load("*Vertices 2\n*Matrix\n0 3\n4 0", "net")) == [(1, 2, 3), (2, 1, 4)]


def test_vertex_weights_of_metis_and_dimacs():
    for network in load("3 1 10\n5 2\n6 1\n1\n", "graph"), load("p edge 3 1\nn 1 5\nn 2 6\ne 1 2\n", "clq"):
        assert network.numbers("vertices", network.vertex_weight_column).tolist() == [5, 6, 1]


def test_metis_keeps_vertices_without_neighbours_and_checks_symmetry():
    assert edges(load("4 1\n\n3\n2\n\n", "graph")) == [(2, 3, 1)]
    with pytest.raises(InputError, match="line 4: vertex 3 lists 1, but 1 does not"):
        load("3 1\n2\n1\n1\n", "graph")


def test_dimacs_edges_listed_both_ways_count_once():
    network = load("p edge 3 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n", "col")
    assert edges(network) == [(1, 2, 1), (2, 3, 1)] and noticed(network, "both directions")


def test_matrix_market_kinds():
    assert load("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n2 1\n", "mtx").directed
    assert edges(load("%%MatrixMarket matrix array real general\n2 2\n0\n3\n0\n0\n", "mtx")) == [(2, 1, 3)]
    assert edges(load("%%MatrixMarket matrix array real symmetric\n2 2\n0\n3\n0\n", "mtx")) == [(1, 2, 3)]
    bare = load("5 5 2\n2 1\n3 1\n", "mtx")
    assert len(bare.labels) == 5 and edges(bare) == [(2, 1, 1), (3, 1, 1)] and noticed(bare, "banner")
    with pytest.raises(InputError, match="line 3: there is no vertex 6"):
        load("5 5 2\n2 1\n6 1\n", "mtx")


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("suffix", ["gml", "graphml", "net", "json"])
def test_what_networkx_writes_is_read_back(kind, suffix):
    graph = kind()
    graph.add_weighted_edges_from([("Zürich", "a & b", 1.5), ("a & b", "Zürich", -2.0), ("007", "a & b", 0.0)])
    graph.add_node("alone")
    writers = {"gml": nx.generate_gml, "graphml": nx.generate_graphml, "net": nx.generate_pajek}
    text = json.dumps(nx.node_link_data(graph)) if suffix == "json" else "\n".join(writers[suffix](graph))
    network = load(text, suffix)
    assert (list(network.labels), network.directed) == (list(graph), graph.is_directed())
    assert edges(network) == list(graph.edges(data="weight"))


def test_graphml_defaults_and_json_positions():
    text = TEXTS["graphml"].replace('"weight"/>', '"weight"><default>9</default></key>').replace(">7<", "><")
    assert edges(load(text, "graphml"))[-1] == (3, 4, 9)
    d3 = '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0, "value": 4}]}'
    assert edges(load(d3, "json"), "value") == [("b", "a", 4)]


def test_a_declared_direction_can_be_overruled():
    assert not load(TEXTS["gr"], "gr", directed=False).directed
    assert edges(load(TEXTS["clq"], "clq", directed=True)) == EDGES + [(v, u, w) for u, v, w in EDGES]


def test_options_that_do_nothing_are_refused(tmp_path):
    with pytest.raises(InputError, match="--ends does not apply"):
        load(TEXTS["clq"], "clq", ends="a,b")
    with pytest.raises(InputError, match="Did you mean 'graphml'"):
        load(TEXTS["clq"], "clq", format="grapml")
    (tmp_path / "roads.csv").write_text(TEXTS["csv"])
    with pytest.raises(InputError, match=r"no such file. Did you mean .*roads\.csv"):
        read(tmp_path / "road.csv")
    with pytest.raises(InputError, match="cannot be read"):
        read_table(tmp_path)


def test_a_plugin_adds_a_format():
    def read_ring(source):
        count = int(source.text)
        return Network(range(count), np.arange(count), np.roll(np.arange(count), -1))

    class Plugin:
        @hookimpl
        def bigame_formats(self):
            return [Format("ring", "the length of a cycle", read_ring, (".ring",))]

    manager().register(plugin := Plugin())
    try:
        network = load("3", "ring")
    finally:
        manager().unregister(plugin)
    assert (network.format, network.origin, edges(network)) == ("ring", "in.ring", [(0, 1, 1), (1, 2, 1), (2, 0, 1)])


def test_reading_imports_no_heavy_package(tmp_path):
    for suffix, text in ALL_TEXTS.items():
        if suffix not in ("geojson", "wkt.csv"):  # lines need a spatial index
            (tmp_path / f"in.{suffix}").write_text(text)
    code = "import sys, bigame; [bigame.read(name) for name in sys.argv[1:]]; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code, *tmp_path.iterdir()], text=True)
    assert "bigame.formats.graphs.gml" in loaded and not re.search(
        r"(^| )(pandas|scipy|networkx|numba|openpyxl) ", loaded
    )


@given(st.lists(st.tuples(st.integers(0, 8), st.integers(0, 8)), max_size=14), st.booleans())
def test_facts_agree_with_networkx(pairs, directed):
    graph = nx.MultiDiGraph(pairs) if directed else nx.MultiGraph(pairs)
    graph.add_nodes_from(range(9))
    plain = nx.Graph(graph)
    plain.remove_edges_from(list(nx.selfloop_edges(plain)))
    bridges = [pair for pair in nx.bridges(plain) if directed or graph.number_of_edges(*pair) == 1]
    found = facts(read(graph))
    assert (found["edges"], found["rows"], found["bridges"]) == (plain.number_of_edges(), len(pairs), len(bridges))
    assert found["parts"] == nx.number_connected_components(plain)


def test_a_pandapower_network_brings_its_loads_ratings_and_switches():
    network = load(OTHER_TEXTS["net.json"], "json")
    assert network.names("edges") == ["line 0", "trafo 0", "switch 0"]
    assert network.numbers("edges", "capacity", infinite=True) == pytest.approx([3**0.5 * 20 * 0.2, 25, np.inf])
    assert network.numbers("edges", "x") == pytest.approx([0.8 / 400, 0.04 / 25, 0])
    assert network.numbers("vertices", "demand").tolist() == [0, 0, 3, 5]


def test_dot_has_chains_groups_ports_and_defaults():
    text = 'strict digraph { edge [weight=2] a:n -> {b "c d"} -> e; a -> b [weight=5]; rankdir=LR /* f -> g */ }'
    assert edges(load(text, "gv")) == [("a", "b", 5), ("a", "c d", 2), ("b", "e", 2), ("c d", "e", 2)]


def test_numbers_with_three_decimals_name_vertices_in_a_workbook(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for row in [("from", "to", "weight"), (1.125, 2.5, 1.125), ("2.5", "1.125", "2,5")]:
        book.active.append(row)
    book.save(tmp_path / "posts.xlsx")
    assert edges(read(tmp_path / "posts.xlsx")) == [("1.125", "2.5", 1.125), ("2.5", "1.125", 2.5)]
