"""Demands with no decimal step, as after a division or a conversion of units."""

import numpy as np
import pytest

import bigame

GALLONS_PER_MINUTE = 15.850323141489  # in a litre a second
PIPES = [("well", "town"), ("well", "farm"), ("well", "school"), ("school", "well")]


def village(town):
    return bigame.game("supply", PIPES, cost=[4, 2, 1, 2], demand=[0, town, 3, 7], supply=[np.inf, 0, 0, 0])


def test_a_plan_that_meets_the_target_exactly_is_found():
    result = bigame.solve(village(28 / 3), target=7)
    assert (result.status, result.cost, result.value) == ("optimal", 3, 7)


def test_a_small_damage_beside_a_large_demand_keeps_its_digits():
    game = village(4000.333333333)
    result = bigame.solve(game, budget=2)
    assert (result.status, result.value, result.plan) == ("optimal", 3, (("well", "farm", 0),))
    curve = bigame.curve(game, budget=3)
    assert [curve.at(budget).value for budget in range(4)] == [0, 0, 3, 7]
    assert bigame.fortify(game, budget=3, defend=1).value == 3


@pytest.mark.parametrize("name", ["Net3", "ky4"])
def test_a_budgets_optimum_in_litres_costs_no_more_as_the_target(shared, name):
    path = shared / f"field/epanet/{name}.inp"
    gallons = bigame.game("supply", path)
    litres = {"demand": gallons.demands / GALLONS_PER_MINUTE, "supply": gallons.supplies / GALLONS_PER_MINUTE}
    game = bigame.game("supply", path, **litres)
    for budget in (1, 2, 3):
        back = bigame.solve(game, target=bigame.solve(game, budget=budget).value)
        assert (back.status, back.cost) == ("optimal", budget)


def test_a_demand_without_a_penalty_may_go_unmet():
    arcs = [(0, 1), (0, 2), (1, 3), (2, 3)]
    game = bigame.game("supply", arcs, directed=True, demand=[-1e6, 1 / 3, 0, 4000.333333333], penalty=[2, 0, 3, 2])
    results = [bigame.solve(game, budget=budget) for budget in (1, 2)]
    assert [(each.status, each.value) for each in results] == [("optimal", 0), ("optimal", 2 * 4000.333333333)]
