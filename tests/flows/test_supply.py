import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bigame
from bigame.plugin import Problem
from bigame.testing import brute_force, check_game, check_method
from tests.flows.reference import least_cost, supply_games


def test_the_oracle_agrees_with_networkx():
    check_game(supply_games(), reference=least_cost)


def test_the_search_agrees_with_brute_force():
    check_method(supply_games(), "lagrangian", examples=3 * settings().max_examples)


@pytest.mark.parametrize("seed", range(6))
def test_it_agrees_with_brute_force_where_it_really_branches(seed):
    graph, random = nx.grid_2d_graph(5, 5), np.random.default_rng(seed)
    rules = {"capacity": random.integers(5, 60, 40) / 10, "weight": random.integers(1, 9, 40) * (seed % 3 > 0)}
    demands = np.where(np.arange(25) % 6, random.integers(0, 20, 25) / 10, -9)
    game = bigame.game("supply", graph, demand=demands, penalty=40, **rules)
    result = bigame.solve(game, budget=3, threads=1 + seed % 2)
    assert (result.status, result.value) == ("optimal", brute_force(Problem(game, 3)))


@given(supply_games(extreme=False), st.randoms())
def test_with_free_shipping_the_harms_add_up_to_the_change_in_value(game, random):
    plan = np.array([random.random() < 0.4 for _ in game.costs], bool)
    harm = sum(each.harm for each in game.impacts(plan))
    if "weight" not in game.given[1] and np.ndim(game.given[1]["penalty"]) == 0:
        assert harm == pytest.approx(float(least_cost(game, plan) - least_cost(game, plan & False)))
    assert harm >= 0


def test_the_worst_three_links_of_net3(shared):
    game = bigame.game("supply", shared / "field/epanet/Net3.inp", patterns="none", hours=0, directed=False)
    result = bigame.solve(game, budget=3)
    assert (result.status, result.value) == ("optimal", 838.36)
    assert sum(each.harm for each in result.impacts) == pytest.approx(838.36)


def test_missing_demands_are_asked_for():
    with pytest.raises(bigame.InputError, match="demand"):
        bigame.game("supply", nx.path_graph(3))


@pytest.mark.parametrize("seed", range(4))
def test_a_rule_on_the_plans_holds_where_it_really_branches(seed):
    graph, random = nx.grid_2d_graph(3, 4), np.random.default_rng(seed)
    rules = {"capacity": random.integers(5, 60, 17) / 10, "weight": random.integers(1, 9, 17), "keep_connected": True}
    demands = np.where(np.arange(12) % 5, random.integers(5, 20, 12) / 10, -9)
    game = bigame.game("supply", graph, demand=demands, penalty=40, **rules)
    result = bigame.solve(game, budget=3, threads=1)
    assert (result.status, result.value) == ("optimal", brute_force(Problem(game, 3)))
