import networkx as nx
import numpy as np
import pytest
import scipy.sparse

from bigame import InputError, read
from tests.formats.samples import EDGES, edges, noticed

MATRIX = np.array([[0, 2, 0], [2, 0, 3], [0, 3, 0]])


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_networkx_graphs(kind):
    graph = kind()
    graph.add_nodes_from([((0, 0), {"pos": (0, 0), "weight": 2}), ("b", {"pos": np.array([3, 4]), "weight": 3})])
    graph.add_weighted_edges_from([((0, 0), "b", 1.5), ((0, 0), "b", 2.5)])
    network = read(graph)
    assert edges(network) == list(graph.edges(data="weight")) and network.directed == graph.is_directed()
    assert network.keys == ([0, 1] if graph.is_multigraph() else None)
    assert network.numbers("edges", "distance")[0] == 5 and network.vertex_weight_column == "weight"


def test_a_weight_that_some_edges_lack_is_not_filled_in():
    with pytest.raises(InputError, match="edge b - c: weight is empty"):
        edges(read(nx.Graph([("a", "b", {"weight": 2}), ("b", "c", {})])))


def test_lists_and_arrays_of_edges():
    dicts = [{"u": u, "v": v, "weight": w} for u, v, w in EDGES]
    columns = dict(zip(("u", "v", "weight"), zip(*EDGES, strict=True), strict=True))
    for data in EDGES, iter(EDGES), np.array(EDGES), dicts, columns, [(u, v, {"weight": w}) for u, v, w in EDGES]:
        network = read(data)
        assert edges(network) == EDGES and type(network.labels[0]) is int
    assert read([(0, 1, 2, 3)]).cost_column == "cost"


def test_square_arrays_are_never_guessed_silently():
    for data in MATRIX, MATRIX.tolist():
        assert edges(read(data)) == [(0, 1, 2), (1, 2, 3)] and noticed(read(data), "square matrix")
    triangle = read(np.array([[0, 1, 5], [1, 2, 6], [0, 2, 7]]))
    assert edges(triangle) == [(0, 1, 5), (1, 2, 6), (0, 2, 7)] and noticed(triangle, "list of edges")
    with pytest.raises(InputError, match="layout="):
        read(np.triu(MATRIX))
    assert read(np.triu(MATRIX), layout="matrix").directed
    assert len(read(MATRIX, layout="edges").tails) == 3


def test_sparse_matrices():
    assert edges(read(scipy.sparse.csr_array(MATRIX))) == [(0, 1, 2), (1, 2, 3)]
    assert len(read(scipy.sparse.coo_matrix(MATRIX), directed=True).tails) == 4
    assert read(scipy.sparse.csc_array(np.triu(MATRIX))).directed


def test_pandas_tables():
    pd = pytest.importorskip("pandas")
    frame = pd.DataFrame(EDGES, columns=["source", "target", "weight"])
    sites = pd.DataFrame({"cost": [4, 3, 2, 1]}, index=pd.Index([4, 3, 2, 1], name="site"))
    network = read(frame, vertices=sites)
    assert edges(network) == EDGES and network.numbers("vertices", "cost").tolist() == [1, 2, 3, 4]
    assert edges(read(pd.DataFrame(MATRIX, index=list("abc"), columns=list("abc")))) == [("a", "b", 2), ("b", "c", 3)]
    with pytest.raises(InputError, match="row 2: v is empty"):
        read(pd.DataFrame({"u": ["a", "b"], "v": ["b", None]}).convert_dtypes())


@pytest.mark.parametrize(
    "data",
    [
        3,
        None,
        b"x",
        [],
        [(1,)],
        [(1, 2), (1, 2, 3)],
        [([], 1)],
        {"u": [1], "v": []},
        {1: 2},
        np.zeros(3),
        np.ones((7, 5)),
        np.array([[0.5, 1, 2]]),
        scipy.sparse.eye_array(2, 3),
        nx.Graph(),
        np.full((5, 5), "a"),
    ],
    ids=lambda data: type(data).__name__,
)
def test_other_data_is_refused(data):
    with pytest.raises(InputError):
        read(data)
