import csv
import io
import unicodedata
from unittest import mock

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bigame import InputError, read
from bigame.formats import read_table
from tests.formats.samples import edges, load, noticed

BODY = "Zürich,007,1234.5\n007,NA,2\nNA,Zürich,-0.25\n"
CLEAN = "from,to,weight\n" + BODY
EXPECTED = [("Zürich", "007", 1234.5), ("007", "NA", 2), ("NA", "Zürich", -0.25)]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
VARIANTS = {
    "legacy code page": CLEAN.encode("cp1252"),
    "separate accent": CLEAN.replace("ü", unicodedata.normalize("NFD", "ü"), 1),
    "decimal commas": GERMAN,
    "grouped thousands": GERMAN.replace("1234", "1.234"),
    "quoted thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "  "),
    "spaces and decimal commas": GERMAN.replace(";", " "),
    "padded": CLEAN.replace(",", " , "),
    "hint": "sep=|\n" + CLEAN.replace(",", "|"),
    "header's case": " FROM , To ,WEIGHT \n" + BODY,
    "numbered ends": "Node 1,Node 2,weight\n" + BODY,
    "unknown ends": "here,there,weight\n" + BODY,
    "commented header": "# " + CLEAN,
    "title": "Links of 2024\n\n" + CLEAN,
    "padded title": "Links,,\nDate,2024,\n,,\n" + CLEAN,
    "title as wide as the table": "Links, north, draft\n" + CLEAN,
    "title over unknown ends": "Links, draft\nhere,there,weight\n" + BODY,
    "title without header": "Links\n" + BODY,
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "index": ",from,to,weight\n" + "".join(f"{row},{line}\n" for row, line in enumerate(BODY.splitlines())),
    "repeated header": CLEAN.replace("007,NA", "from,to,weight\n007,NA"),
    "comment": CLEAN + "# the end\n",
    "no header": BODY,
}


@pytest.mark.parametrize("suffix", ["csv", "txt"])
@pytest.mark.parametrize("name", VARIANTS)
def test_a_table_as_people_save_it(name, suffix):
    assert edges(load(VARIANTS[name], suffix)) == EXPECTED


@pytest.mark.parametrize(
    ("name", "words"),
    [("legacy code page", "--encoding"), ("title", "title"), ("no header", "--header"), ("unknown ends", "--ends")],
)
def test_what_is_inferred_is_noticed(name, words):
    assert noticed(load(VARIANTS[name]), words) and not load(CLEAN).notices


@pytest.mark.parametrize(
    ("text", "message", "options", "expected"),
    [
        ('u,v,weight\na,b,"1,500"\n', "--decimal", {"decimal": "point"}, [("a", "b", 1500)]),
        ('u,v,weight\na,b,"1,500"\n', "--decimal", {"decimal": ","}, [("a", "b", 1.5)]),
        ("u;v;weight\na;b;1.500\n", "--decimal", {"decimal": "comma"}, [("a", "b", 1500)]),
        ('u,v,weight,lines\na,b,1.500,"1,2"\n', "--decimal", {"decimal": "."}, [("a", "b", 1.5)]),
        ("Ann,Bob\nCy,Di\n", "--no-header", {"header": False}, [("Ann", "Bob", 1), ("Cy", "Di", 1)]),
        ("Ann,Bob\nCy,Di\n", "--header", {"header": True}, [("Cy", "Di", 1)]),
        ("bus0,bus1\nbus1,x\n", "--no-header", {"header": False}, [("bus0", "bus1", 1), ("bus1", "x", 1)]),
        ("a,b,weight\na,c,2\n", "--header", {"ends": "a,b"}, [("a", "c", 2)]),
        ("n,p,q\n1,2,3\n2,1,3\n", "--ends", {"ends": ("P", "Q")}, [(2, 3, 1), (1, 3, 1)]),
        ("u:v\na:b\n", "--delimiter", {"delimiter": ":"}, [("a", "b", 1)]),
        ("0,1,2\n1,0,0\n2,0,0\n", "--layout", {"layout": "matrix"}, [(1, 2, 1), (1, 3, 2)]),
        ("u,v\nMüller,b\n".encode("cp850"), "--encoding", {"encoding": "cp850"}, [("Müller", "b", 1)]),
        ("1,2,3,4\n5,6\nu,v\n1,2,3,4,5\n", "--skip", {"skip": 3}, [(1, 2, 3)]),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(text, message, options, expected):
    with pytest.raises(InputError, match=message):
        edges(load(text))
    assert edges(load(text, **options)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("u,v,weight\n\na,b,1\nb,c,\n", "line 4, edge b - c: weight is empty"),
        ('u,v,weight,note\na,b,1,"two\nlines"\nb,c,x,\n', "line 4, edge b - c: weight is 'x'"),
        ("u,v,weight\na,b,1\nTotal,,1\n", "line 3: v is empty"),
        ("u,v,weight\na,b,1,5\n", "line 2: it has 4 cells"),
        ('u,v,weight\na,b,1\n"b,c,2\nc,d,3\n', "line 3: a quote is not closed"),
        ("u;v;weight\na;b;1,5\nb;c;2,5\nc;d;2.5\n", "line 4.*another decimal mark"),
        ("u,v,weight,weight\na,b,1,2\n", "several columns are named weight"),
        ("u,v\n", "no rows"),
        (b"u,v\nZ\xc3\xbc,Z\xfc\n", "line 2: this is not UTF-8"),
    ],
)
def test_faults_are_reported_where_they_are(text, message):
    with pytest.raises(InputError, match=message):
        edges(load(text))


def test_a_misspelt_column_lists_the_real_ones():
    with pytest.raises(InputError, match=r"Did you mean 'length'\? Choose from: length, cost"):
        edges(load("u,v,length,cost\na,b,1,2\n"), "lenght")


def test_labels_are_numbers_only_if_nothing_is_lost():
    assert load("u,v\n1,-2\n").labels == [1, -2]
    assert load("u,v\n1,01\n").labels == ["1", "01"]
    assert edges(load("u,v\n1,2.0\n2,3.0\n")) == [(1, 2, 1), (2, 3, 1)]
    assert noticed(load("u,v\nBonn,a\nbonn,b\n"), "'Bonn' and 'bonn' are two vertices")


def test_direction_is_never_taken_silently():
    body = "\na,b\nb,a\nb,c\n"
    flights, links = load("origin,destination" + body), load("from,to" + body)
    assert flights.directed and noticed(flights, "--undirected")
    assert not links.directed and noticed(links, "--directed")
    assert load("from,to" + body, directed=True).directed
    assert not load("origin,destination" + body, directed=False).directed
    assert load("Source,Target,Type\na,b,Directed\n").directed
    assert load("# Directed graph: x\n# FromNodeId\tToNodeId\n0\t1\n", "txt").directed


def test_a_line_of_sizes_is_no_edge():
    for text in "5 2\n1 2 9\n2 3 9\n", "2 5 5\n1 2\n2 3\n", "5 5 2\n1 2 9\n2 3 9\n":
        network = load(text, "txt")
        assert (len(network.labels), len(network.tails)) == (5, 2) and noticed(network, "size")
    assert len(load("3 2\n1 2\n1 3\n", "txt").tails) == 3
    with pytest.raises(InputError, match="cut short"):
        load("5 3\n1 2 9\n2 3 9\n", "txt")


def test_unused_numbers_are_pointed_out():
    network = load("u,v,km,cost,note\na,b,1,2,x\n")
    assert network.column_notices("edges", None, "Cost")[0].endswith("--weight: km.")
    assert "--cost" in network.column_notices("edges", "km", None)[0]
    assert network.column_notices("edges", "km", "cost") == []


def test_labelled_matrices():
    expected = [("a", "b", 2), ("b", "c", 3)]
    assert edges(load(",a,b,c\na,0,2,0\nb,2,0,3\nc,0,3,0\n")) == expected
    triangle = load("km,a,b,c\na,-,,\nb,2,-,\nc,,3,-\n")
    assert edges(triangle) == expected and not triangle.directed


def test_a_second_table_describes_the_vertices():
    places = io.StringIO("Name;Longitude;Latitude;Weight\nb;90;0;2,5\na;0;0;1\nc;0;90;4\n")
    network = load("u,v\na,b\n", vertices=places)
    assert network.labels == ["a", "b", "c"] and noticed(network, "without edges: 1")
    assert network.numbers("vertices", network.vertex_weight_column).tolist() == [1, 2.5, 4]
    assert network.numbers("edges", "distance")[0] == pytest.approx(10007.6, abs=0.1)  # a quarter of the equator
    assert "great-circle" in network.column_notices("edges", "distance")[0]


@pytest.mark.parametrize(
    ("places", "message"),
    [
        ("id,x,y\na,0,0\n", "vertex b: it has no coordinates"),
        ("id,x,y\na,0,0\na,1,1\n", "line 3: id 'a' is listed twice"),
        ("id,x,y\nq,0,0\n", "no column names the network's vertices"),
        ("id,lon,lat\na,0,0\nb,40,120\n", "line 3: .* no place on Earth"),
        ("id,size\na,1\nb,1\n", "give coordinates"),
    ],
)
def test_faults_of_the_second_table(places, message):
    with pytest.raises(InputError, match=message):
        edges(load("u,v\na,b\n", vertices=io.StringIO(places)), "distance")


def test_points_alone_make_a_complete_network():
    network = load("site,x,y\na,0,0\nb,3,4\nc,3,0\n")
    assert edges(network) == [("a", "b", 5), ("a", "c", 3), ("b", "c", 4)]
    assert "Euclidean" in network.column_notices("edges", network.weight_column)[0]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_workbooks(tmp_path):
    links = [["Links"], [], [None, "From", "To", "Weight"], [None, "007", 2, 1.125], [None, 2, "c", 3]]
    path = workbook(
        tmp_path / "a.xlsx", notes=[["About"]], links=links, sites=[["id", "cost"], ["007", 1], [2, 5], ["c", 6]]
    )
    network = read(path, vertices="sites")
    assert edges(network) == [("007", "2", 1.125), ("2", "c", 3)] and network.lines.tolist() == [4, 5]
    assert network.numbers("vertices", "cost").tolist() == [1, 5, 6] and noticed(network, "only links is read")
    twins = workbook(tmp_path / "b.xlsx", old=links, new=links[:-1])
    with pytest.raises(InputError, match="--sheet: old, new"):
        read(twins)
    assert len(read(twins, sheet="New").tails) == len(read(twins, sheet=2).tails) == 1
    with pytest.raises(InputError, match="no sound Excel workbook"):
        load(path.read_bytes()[:-100], "xlsx")
    formula = read(workbook(tmp_path / "c.xlsx", one=[["u", "v", "km"], ["a", "b", "=1+1"]]))
    assert noticed(formula, "Formulas without a saved value")


def test_read_table():
    table = read_table(io.StringIO("Elements\nName;Unit Cost;safe\n007;1,5;yes\n\nb;;\n"))
    assert (len(table), table.names, "unit_cost" in table) == (2, ["Name", "Unit Cost", "safe"], True)
    assert table.texts("name") == ["007", "b"] and table.flags("safe").tolist() == [True, False]
    assert table.numbers("unit cost", default=9).tolist() == [1.5, 9]
    with pytest.raises(InputError, match="line 5: unit cost is empty"):
        table.numbers("unit cost")


LABELS = st.text(st.sampled_from("ab1ü ,;\"'#%\n."), max_size=4).map(lambda text: f"x{text}x")
WEIGHTS = st.floats(allow_nan=False, allow_infinity=False)


@given(
    st.lists(st.tuples(LABELS, LABELS, WEIGHTS), min_size=1, max_size=8), st.sampled_from(",;\t"), st.integers(1, 200)
)
def test_what_the_csv_module_writes_is_read_back(rows, delimiter, copies):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([("from", "to", "weight"), *rows * copies])
    assert edges(load(text.getvalue(), decimal=".")) == rows * copies


@given(st.lists(st.tuples(LABELS, LABELS), min_size=1, max_size=20), st.sampled_from([hash, len]))
def test_labels_are_numbered_in_order_even_if_hashes_collide(pairs, hasher):
    text = io.StringIO()
    csv.writer(text).writerows([("from", "to"), *pairs])
    with mock.patch("bigame.formats.labels.hash", hasher, create=True):
        network = load(text.getvalue())
    assert network.labels == list(dict.fromkeys(end for pair in pairs for end in pair))
    assert [edge[:2] for edge in edges(network)] == pairs


def test_a_missing_number_is_named_and_does_not_hide_the_header():
    with pytest.raises(InputError, match=r"line 3.*'nan'"):
        load("a,b,w\nx,y,1\ny,z,nan\n").numbers("edges", "w")


@pytest.mark.parametrize(
    ("last_row", "words"),
    [
        ("c,1E+00,3", "no plain number as the others are, and are taken as typed: 1, such as '1E+00'"),
        ("c,#REF!,3", "such as '#REF!'"),
        ("-,-,-", "such as '-'"),
        ("Total,3,5", "The last row starts with 'Total', and is read as an edge."),
    ],
)
def test_a_row_that_may_be_no_edge_gets_a_notice(last_row, words):
    assert noticed(load(f"id,from,to\na,1,2\nb,2,3\n{last_row}\n"), words)
    assert not load("id,from,to\na,NA,EU\nb,EU,3\n").notices
