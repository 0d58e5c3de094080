import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bigame
from bigame.testing import check_game, check_method, games
from bigame_components import method
from bigame_components.cuts import cheap_side, inseparable_classes


def heaviest_component(game, removed):
    graph = nx.empty_graph(game.vertex_count)
    graph.add_edges_from(zip(game.tails[~removed], game.heads[~removed], strict=True))
    return max(game.weights[list(part)].sum() for part in nx.connected_components(graph))


def test_conforms():
    check_game("largest-component", reference=heaviest_component)


def test_minimal_heavy_sets_are_not_enough():
    """The light vertex can still join the two heavy ones after their own edge is gone."""
    game = bigame.game("largest-component", nx.cycle_graph(3), weight=[1, 2, 2])
    assert bigame.solve(game, target=3).cost == 2


def test_a_cut_counts_the_weight_below_each_edge():
    game = bigame.game("largest-component", nx.star_graph(5))
    (cut, *_) = game.separate(np.full(5, 0.5), game.at_least(-2))
    assert cut.coefficients / cut.at_least == pytest.approx([1 / 4] * 5)


def test_a_negative_weight_is_refused():
    with pytest.raises(bigame.InputError, match="0 or more"):
        bigame.game("largest-component", nx.path_graph(2), weight=[1, -1])


def test_halving_the_karate_club():
    result = bigame.solve(bigame.game("largest-component", nx.karate_club_graph()), target=17)
    assert (result.status, result.cost) == ("optimal", 10)


def test_bisect_cover_agrees_with_brute_force(monkeypatch):
    monkeypatch.setattr(method, "_FEWEST_VERTICES", 0)
    check_method("largest-component", "bisect-cover")


@given(games("largest-component"), st.sampled_from([0, 0.55, 1.05, 2.05, 4.05]))
def test_cuts_and_classes_agree_with_every_bipartition(game, allowance):
    count, ends = game.vertex_count, (game.tails, game.heads)
    costs = np.where(game.protected, np.inf, game.costs)
    sides = np.array(list(itertools.product([False, True], repeat=count)))
    prices = np.array([costs[side[game.tails] != side[game.heads]].sum() for side in sides])
    classes, single = inseparable_classes(count, *ends, costs, allowance), np.eye(count, dtype=bool)
    for a, b in itertools.combinations(range(count), 2):
        cheapest = prices[sides[:, a] & ~sides[:, b]].min()
        side = cheap_side(*ends, costs, single[a], single[b], allowance)
        assert (side is None) == (classes[a] == classes[b]) == (cheapest > allowance)
        if side is not None:
            assert side[a] and not side[b]
            assert costs[side[game.tails] != side[game.heads]].sum() == pytest.approx(cheapest, abs=1e-5)


def test_a_narrow_waist_is_found_before_any_search():
    graph = nx.disjoint_union(nx.grid_2d_graph(30, 30), nx.grid_2d_graph(30, 30))
    graph.add_edges_from((870 + column, 900 + column) for column in range(0, 30, 6))
    result = bigame.solve(bigame.game("largest-component", graph), budget=5, gap=0.999)
    assert (result.method, result.value) == ("bisect-cover", 900)
