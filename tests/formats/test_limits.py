import gzip
import io
import json
import re
import tracemalloc
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bigame import InputError, game, read
from bigame.formats import facts
from bigame.formats.limits import LIMITS
from tests.formats.samples import ALL_TEXTS, load

HUGE = 10**11
ENTITIES = "".join(f'<!ENTITY e{level + 1} "{f"&e{level};" * 10}">' for level in range(9))


def zipped(size):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * size)
    return packed.getvalue()


PAST_THE_LIMITS = {
    "a.msti": lambda: f"n_verts {HUGE}\nn_edges 0\n",
    "a.clq": lambda: f"p edge {HUGE} 1\ne 1 2\n",
    "a.gr": lambda: f"p sp 2 {HUGE}\na 1 2 3\n",
    "a.graph": lambda: f"{HUGE} 1\n2\n1\n",
    "a.mtx": lambda: f"{HUGE} {HUGE} 1\n1 2\n",
    "dense.mtx": lambda: "%%MatrixMarket matrix array real general\n1000000 1000000\n1\n",
    "a.edges": lambda: f"1 {HUGE} {HUGE}\n1 2\n",
    "a.net": lambda: f"*Vertices {HUGE}\n*Edges\n1 2\n",
    "a.tntp": lambda: f"<NUMBER OF NODES> {HUGE}\n<NUMBER OF LINKS> 0\n",
    "a.tsp": lambda: f"DIMENSION: {HUGE}\nEDGE_WEIGHT_TYPE: EUC_2D\n",
    "points.csv": lambda: "id,x,y\n" + "".join(f"p{row},0,0\n" for row in range(12_000)),
    "a.gml": lambda: "graph [ " + "a [ " * 10**5,
    "a.json": lambda: "[" * 10**6,
    "deep.graphml": lambda: "<graphml>" + "<a>" * 10**5,
    "deep.gexf": lambda: "<gexf>" + "<a>" * 10**5,
    "deep.geojson": lambda: '{"type": "FeatureCollection", "features": ' + "[" * 10**6,
    "deep.dot": lambda: "graph " + "{" * 10**4,
    "a.stp": lambda: f"Nodes {HUGE}\nEdges 0\nEOF\n",
    "a.min": lambda: f"p min {HUGE} 1\na 1 2 0 1 1\n",
    "entities.graphml": lambda: f'<!DOCTYPE graphml [<!ENTITY e0 "ha">{ENTITIES}]><graphml>&e9;</graphml>',
    "wide.csv": lambda: "," * 3 * 10**6 + "a\n",
    "ragged.csv": lambda: "from,to" + ",x" * 16_000 + "\n" + "1,2\n" * 10_000,
    "a.csv.gz": lambda: gzip.compress(b"1,2\n" * 2**20) * 250,
    "a.xlsx": lambda: zipped(2**25),
}


@pytest.mark.parametrize("name", PAST_THE_LIMITS)
def test_input_past_a_limit_is_refused_in_little_memory(name):
    import openpyxl  # noqa: F401  (its import is not what is measured)

    content = PAST_THE_LIMITS[name]()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=r"limit|entities|far shorter"):
            load(content, name)
        assert tracemalloc.get_traced_memory()[1] < 50 * 2**20
    finally:
        tracemalloc.stop()


def test_an_endless_stream_is_refused(monkeypatch):
    class Endless:
        def read(self, size):
            return b"1" * size

    monkeypatch.setitem(LIMITS, "bytes", 2**22)
    with pytest.raises(InputError, match="limit"):
        read(Endless())


ODD_WORDS = [
    "",
    " ",
    "\n",
    '"',
    "0",
    "1",
    "-1",
    "2.5",
    "1,5",
    "1e999",
    "nan",
    "9" * 30,
    "²",
    "x",
    "é",
    "\0",
    "\t",
    "null",
]
ODD_WORDS += [*"[]{}()<>*#%~;:,&", "[]", "{}", "true", "\\ud800"]


def use(content, suffix, **options):
    """Everything must end in a sound network or a clear error."""
    with suppress(InputError):
        network = load(content, suffix, **options)
        json.dumps(facts(network))
        assert all(0 <= end < len(network.labels) for end in [*network.tails, *network.heads])
        assert len(set(network.labels)) == len(network.labels)
        network.column_notices("edges", None)
        for column in [*network.edge_columns, "distance"]:
            assert len(network.numbers("edges", column)) == len(network.tails)


@st.composite
def damaged(draw, text):
    words = re.findall(r"\w+|\W", text)
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(words)))
        length = draw(st.sampled_from([0, 1, 1, 1, 2, 7, len(words)]))
        words[start : start + length] = [draw(st.sampled_from(ODD_WORDS + words))]
    return "".join(words)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("suffix", ALL_TEXTS)
@given(data=st.data())
def test_damaged_files_give_a_network_or_a_clear_error(suffix, data):
    use(data.draw(damaged(ALL_TEXTS[suffix])), suffix)


@given(st.binary(max_size=60) | st.lists(st.sampled_from(ODD_WORDS)).map("".join), st.sampled_from(sorted(ALL_TEXTS)))
def test_noise_gives_a_network_or_a_clear_error(content, suffix):
    use(content, suffix)


def test_dot_that_multiplies_its_edges_is_refused():
    names = " ".join(f"v{number}" for number in range(1500))
    with pytest.raises(InputError, match="unpacks to more than"):
        load(f"digraph {{ {{{names}}} -> {{{names}}} }}", "dot")


def test_omx_whose_default_fills_every_entry_is_refused(tmp_path):
    with pytest.importorskip("h5py").File(tmp_path / "trips.omx", "w") as file:
        file.create_dataset("data/trips", (2000, 2000), "f4", fillvalue=1, chunks=True)
    with pytest.raises(InputError, match="far more trips than real data"):
        game("trips", [(1, 2)], trips=tmp_path / "trips.omx")
