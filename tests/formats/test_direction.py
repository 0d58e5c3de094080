"""One rule for all inputs: a row runs forwards, backwards or both ways."""

import io
from collections import Counter

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bigame
from bigame import InputError
from bigame.formats import Correction, read

SPELLINGS = [  # a column, and its words for forwards, backwards and both ways
    ("oneway", "yes", "-1", "no"),
    ("oneway", "True", "reverse", ""),
    ("ONE_WAY", "FT", "TF", "B"),
    ("oneway", "1", "-1", "0"),
    ("direction", "1", "-1", "0"),
    ("Dir", "1.0", "-1.0", "0.0"),
    ("direction", "forward", "backward", "both"),
    ("DIR_TRAVEL", "F", "T", "B"),
]


def table(text, **options):
    return read(io.StringIO(text), **options)


def arcs(network, column=None):
    labels = network.labels
    ends = [(labels[tail], labels[head]) for tail, head in zip(network.tails, network.heads, strict=True)]
    if column is not None:
        ends = [(*pair, number) for pair, number in zip(ends, network.numbers("edges", column), strict=True)]
    return sorted(ends if network.directed else ends + [(v, u, *rest) for u, v, *rest in ends])


def is_corrected(network):
    return any(isinstance(notice, Correction) for notice in network.notices)


@st.composite
def streets(draw):
    """Rows (u, v, way) on a small map. No pair is listed in both orders, as that marks a table of single arcs."""
    pairs = draw(st.lists(st.tuples(st.integers(0, 4), st.integers(5, 8)), min_size=1, max_size=8))
    return [(u, v, draw(st.sampled_from([1, -1, 0]))) for u, v in pairs]


def expected_arcs(rows):
    along = [(u, v, row) for row, (u, v, way) in enumerate(rows) if way >= 0]
    return sorted(along + [(v, u, row) for row, (u, v, way) in enumerate(rows) if way <= 0])


@given(streets(), st.sampled_from(SPELLINGS))
def test_each_spelling_gives_the_arcs_that_it_means(rows, spelling):
    column, *words = spelling
    word = dict(zip((1, -1, 0), words, strict=True))
    text = f"from,to,{column},row\n" + "".join(f"{u},{v},{word[way]},{n}\n" for n, (u, v, way) in enumerate(rows))
    assert arcs(table(text), "row") == expected_arcs(rows)


@given(streets(), st.data())
def test_a_mark_refers_to_the_drawn_line_however_the_ends_are_listed(rows, data):
    rows += [(u, 9, 0) for u in range(9)]  # another line at each vertex, which shows where that lies
    place = [f"{vertex} {vertex * vertex}" for vertex in range(10)]
    listed = {pair: data.draw(st.permutations(pair)) for pair in sorted({row[:2] for row in rows})}
    lines = [
        f'{listed[u, v][0]},{listed[u, v][1]},{way},{row},"LINESTRING ({place[u]},{place[v]})"'
        for row, (u, v, way) in enumerate(rows)
    ]
    assert arcs(table("\n".join(["u,v,oneway,row,wkt", *lines])), "row") == expected_arcs(rows)


def test_a_dead_end_that_is_drawn_against_its_ends():
    text = 'u,v,oneway,wkt\n1,2,no,"LINESTRING (0 0,4 0)"\n2,3,yes,"LINESTRING (4 3,4 0)"\n'
    network = table(text)
    assert arcs(network) == [(1, 2), (2, 1), (3, 2)] and is_corrected(network)
    assert network.coordinates.tolist() == [[0, 0], [4, 0], [4, 3]]
    with pytest.raises(InputError, match=r"line 3.*drawn from 'to' to 'from'.*--ends geometry"):
        table(text.replace("u,v", "from,to"))
    assert arcs(table(text.replace("u,v,oneway", "from,to,directed"))) == [(1, 2), (2, 1), (2, 3)]


def test_a_backward_line_is_drawn_from_its_tail():
    network = table('oneway,wkt\n-1,"LINESTRING (0 0,1 5,4 0)"\n')
    assert network.labels[network.tails[0]] == "4,0" and network.shapes[0].tolist() == [[4, 0], [1, 5], [0, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,oneway\na,b,yes\nb,c,maybe\n", "line 3: oneway is 'maybe'.*--undirected"),
        ("from,to,direction\na,b,1\nb,c,2\n", "line 3: direction is '2'.*-1 for backwards"),
        ("from,to,directed\na,b,-1\n", "directed is '-1'.*yes or no"),
        ("from,to,oneway\na,b,T\nb,c,F\n", "true and false, or backwards and forwards"),
        ("from,to,oneway\na,b,FT\nb,c,N\n", "two-way, or closed"),
        ("from,to,oneway,direction\na,b,yes,1\nb,c,no,-1\n", "line 3.*oneway is 'no' and direction is '-1'"),
        ("from,to,oneway,twoway\na,b,yes,yes\n", "oneway is 'yes' and twoway is 'yes'"),
    ],
)
def test_unknown_codes_and_contradictions_are_refused_unless_a_flag_decides(text, message):
    with pytest.raises(InputError, match=message):
        table(text)
    assert not table(text, directed=False).directed


@pytest.mark.parametrize(
    ("text", "expected", "words"),
    [
        ("from,to,oneway,fclass\na,b,T,x\nb,c,F,x\n", "ba bc", "backwards: 1"),
        ("from,to,oneway\na,b,yes\nb,c,reversible\n", "ab bc cb", "changes over time"),
        ("from,to,oneway,junction\na,b,,roundabout\nb,c,no,roundabout\n", "ab bc cb", "Roundabouts"),
        ("from,to,junction\na,b,roundabout\nb,c,\n", "ab bc cb", "Roundabouts"),
        ('from,to,other_tags\na,b,"""oneway""=>""-1"",""lit""=>""no"""\nb,c,\n', "ba bc cb", "backwards: 1"),
        ('from,to,oneway\na,b,"[False, True]"\nb,c,False\n', "ab bc cb", "forwards: 1"),
        ("from,to,bidirectional\na,b,no\nb,c,yes\n", "ab bc cb", "forwards: 1"),
        ("from,to,oneway,direction\na,b,yes,\nb,c,,-1\n", "ab cb", "oneway and direction"),
        ("u,v,osmid,oneway\na,b,1,False\nb,a,1,False\nb,c,2,False\n", "ab ba bc cb", "only one direction"),
        ("link_id,from_node_id,to_node_id,dir_flag\n1,a,b,-1\n2,b,c,0\n", "ab bc cb", "dir_flag is 0"),
    ],
)
def test_rules_that_the_first_releases_lacked(text, expected, words):
    network = table(text)
    assert ["".join(arc) for arc in arcs(network)] == expected.split()
    assert words in " ".join(network.notices) and is_corrected(network)


def test_plain_yes_and_no_are_no_correction():
    network = table("from,to,oneway\na,b,yes\nb,c,no\n")
    assert len(arcs(network)) == 3 and not is_corrected(network)


def test_other_meanings_of_direction_are_pointed_out():
    network = table("from,to,direction\na,b,north\nb,c,east\n")
    assert not network.directed and "not read as the direction of travel (rows that fill it: 2" in network.notices[0]


def test_a_flag_overrules_a_column_and_counts_the_rows():
    text = "from,to,oneway\na,b,yes\nb,c,no\nc,d,no\n"
    assert arcs(table(text, directed=True)) == [("a", "b"), ("b", "c"), ("c", "d")]
    assert "--directed overrules: 2." in table(text, directed=True).notices[0]
    assert "--undirected overrules: 1." in table(text, directed=False).notices[0]


@pytest.mark.parametrize("pair", ["time_ab,time_ba", "AB_time,BA_time"])
def test_each_direction_takes_its_own_cell(pair):
    network = table(f"a_node,b_node,direction,{pair}\n1,2,0,3,4\n2,3,-1,,5\n3,1,1,6,\n")
    assert arcs(network, "time") == [(1, 2, 3), (2, 1, 4), (3, 1, 6), (3, 2, 5)]
    assert arcs(table(f"a_node,b_node,direction,{pair}\n1,2,0,3,4\n"), "time") == [(1, 2, 3), (2, 1, 4)]


def test_opposite_one_way_streets_stay_two_elements():
    text = "from,to,oneway\na,b,F\na,b,T\nb,c,B\n"
    assert len(bigame.game("shortest-path", table(text), source="a", sink="c", both_ways=True).elements) == 3


def test_an_undirected_graph_keeps_its_marks_for_the_flag():
    graph = nx.MultiGraph([(1, 2, {"oneway": True, "from": 2, "to": 1}), (2, 3, {"oneway": False, "from": 2, "to": 3})])
    assert not read(graph).directed and "give --directed" in read(graph).notices[0]
    assert arcs(read(graph, directed=True)) == [(2, 1), (2, 3), (3, 2)]
    assert "nothing says where they start: 1" in read(nx.Graph([(1, 2, {"oneway": True})])).notices[0]


def osm_file(ways):
    nodes = "".join(f'<node id="{n}" lon="{8 + n / 100}" lat="{47 + n * n / 1000}"/>' for n in range(1, 10))
    tagged = "".join(
        f'<way id="{number}"><nd ref="{u + 1}"/><nd ref="{v + 1}"/><tag k="highway" v="residential"/>'
        + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        + "</way>"
        for number, (u, v, tags) in enumerate(ways, 1)
    )
    return f'<osm version="0.6">{nodes}{tagged}</osm>'


OSM_TAGS = [{}, {"junction": "roundabout"}, *({"oneway": word} for word in ("yes", "no", "-1", "reverse", "1", "true"))]


@given(st.dictionaries(st.tuples(st.integers(0, 3), st.integers(4, 8)), st.sampled_from(OSM_TAGS), min_size=1))
def test_tags_and_saved_tables_give_the_arcs_of_osmnx(tmp_path_factory, tagged):
    osmnx = pytest.importorskip("osmnx")
    ways, path = [(u, v, tags) for (u, v), tags in tagged.items()], tmp_path_factory.mktemp("osm") / "map.osm"
    path.write_text(osm_file(ways))
    graph = osmnx.graph_from_xml(path, simplify=False, retain_all=True)
    inputs = [
        [{"from": u + 1, "to": v + 1, **tags} for u, v, tags in ways],
        osmnx.graph_to_gdfs(graph),
        osmnx.graph_to_gdfs(osmnx.convert.to_undirected(graph)),
    ]
    for data in inputs:
        assert Counter(arcs(read(data))) == Counter(graph.edges())
