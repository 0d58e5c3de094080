import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bigame
from bigame.testing import check_game
from tests.cliques.graphs import GAMES, heaviest, seeded_games


@pytest.mark.parametrize("kind", GAMES)
def test_the_oracle_and_its_hooks_conform(kind):
    check_game(kind, reference=heaviest)


@pytest.mark.parametrize("kind", GAMES)
def test_the_hooks_conform_on_dense_graphs(kind):
    check_game(
        seeded_games(kind, (5,) if kind.removes == "edges" else (8,), (0.7, 1)).filter(
            lambda game: len(game.costs) < 11
        ),
        examples=20,
    )


@pytest.mark.parametrize(
    ("size", "target", "edges"), [(6, 5, 1), (6, 3, 3), (6, 2, 6), (7, 2, 9), (7, 3, 5), (5, 1, 10)]
)
def test_a_complete_graph_loses_turans_number_of_edges(size, target, edges):
    game = bigame.game("clique-edge", nx.complete_graph(size))
    (cut,) = game.strengthen(game.respond(np.zeros(len(game.costs), np.bool_)), game.at_least(-target))
    assert (len(cut.elements), cut.at_least) == (len(game.costs), edges)
    assert bigame.solve(game, target=target).cost == edges


def test_a_weighted_clique_loses_by_count_and_by_weight():
    game = bigame.game("clique-vertex", nx.complete_graph(4), weight=[9, 3, 3, 2])
    cuts = game.strengthen(game.respond(np.zeros(4, np.bool_)), game.at_least(-7))
    rows = [(cut.coefficients[np.argsort(cut.elements)].tolist(), cut.at_least) for cut in cuts]
    assert rows == [([1, 1, 1, 1], 2), ([9, 3, 3, 2], 10)]


@pytest.mark.parametrize(("name", "level"), [("clique-vertex", 0.3), ("clique-edge", 0.1)])
def test_a_fractional_point_is_separated(name, level):
    game = bigame.game(name, nx.complete_graph(6))
    point = np.full(len(game.costs), level)
    assert [cut.at_least for cut in game.separate(point, game.at_least(-4))][:1] == [2]
    assert not list(game.separate(2 * point, game.at_least(-4)))


def test_parallel_edges_must_all_go():
    graph = nx.MultiGraph([(0, 1), (0, 1), (1, 2), (1, 2), (0, 2), (0, 2), (0, 2)])
    result = bigame.solve(bigame.game("clique-edge", graph), target=2)
    assert result.cost == 2
    assert len({edge[:2] for edge in result.plan}) == 1


def test_the_empty_clique_weighs_nothing():
    game = bigame.game("clique-vertex", nx.path_graph(3), weight=[2, -1, 0])
    result = bigame.solve(game, budget=3)
    assert (result.value, result.plan, result.response) == (0, (0,), ())
    assert bigame.solve(game, target=-1).status == "infeasible"


@pytest.mark.parametrize("kind", GAMES)
@given(data=st.data())
def test_the_reduction_keeps_every_heavy_clique(kind, data):
    game = data.draw(seeded_games(kind, (12, 20), (0.2, 0.4)))
    nothing = np.zeros(len(game.costs), np.bool_)
    limit = game.limit(game.above(-data.draw(st.sampled_from((1, 0.7))) * heaviest(game, nothing)))
    reduced = game.graph.reduced(limit, game.link_count)
    kept = {(reduced.names[v], reduced.names[u]) for v in range(reduced.size) for u in reduced.around(v)}
    whole = nx.Graph(zip(game.tails.tolist(), game.heads.tolist(), strict=True))
    for clique in nx.find_cliques(whole.subgraph(np.flatnonzero(game.weights > 0))):
        if game.scaled[clique].sum() > limit:
            assert set(clique) <= set(reduced.names)
            assert all((u, v) in kept for u in clique for v in clique if u != v)


def test_the_truss_rule_drops_what_the_core_rule_keeps():
    graph = nx.disjoint_union(nx.complete_graph(4), nx.complete_bipartite_graph(5, 5))
    game = bigame.game("clique-vertex", graph)
    assert np.flatnonzero(game.relevant(None, game.at_least(-3))).tolist() == [0, 1, 2, 3]
