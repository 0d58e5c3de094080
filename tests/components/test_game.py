import networkx as nx
import numpy as np
import pytest

import bigame
from bigame.testing import check_game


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
