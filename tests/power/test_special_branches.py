"""DC lines, switches and three-winding transformers, against a linear program with a flow for each row."""

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import bigame
from bigame.plugin import Network
from bigame.testing import check_game, check_method

KINDS = ("line", "line", "line", "switch", "dc", "dc", "star")


@st.composite
def grids(draw, name):
    size = draw(st.integers(3, 5))
    bus, amount = st.integers(0, size - 1), st.sampled_from([0, 2, 3, 5, 7.5, 10 / 3, 12])
    rows, vertices = [], size  # each row is: element, tail, head, x, capacity, dc_min, dc_max, star
    for element, kind in enumerate(draw(st.lists(st.sampled_from(KINDS), min_size=3, max_size=7))):
        ends = draw(st.lists(bus, min_size=3, max_size=3, unique=True))
        for tail in ends if kind == "star" else ends[:1]:
            x = 0 if kind in ("switch", "dc") else draw(st.sampled_from([0.1, 0.25, 0.3, 1]))
            limits = (-draw(amount), draw(amount)) if kind == "dc" else (np.nan, np.nan)
            head, star = (vertices, vertices) if kind == "star" else (ends[1], None)
            rows.append((element, tail, head, x, draw(st.sampled_from([1, 2.5, 4, 9, np.inf])), *limits, star))
        vertices += kind == "star"
    _, tails, heads, *cells = map(np.array, zip(*rows, strict=True))
    columns = dict(zip(("x", "capacity", "dc_min", "dc_max", "star"), cells, strict=True))
    demand, supply = np.zeros((2, vertices))
    demand[1:size] = [draw(amount) + 1 for _ in range(1, size)]
    supply[:size] = [30, *(draw(st.sampled_from([0, 0, 4])) for _ in range(1, size))]
    network = Network(range(vertices), tails, heads, edge_columns=columns, capacity_column="capacity")
    game = bigame.game(name, network, demand=demand, supply=supply)
    game.given = rows, demand, supply
    return game


def load_shed(game, removed):
    """The variables are the angles, the outputs, the loads shed and the flows. `supply` has no law for the angles."""
    rows, demand, supply = game.given
    size, closed = len(demand), [row for row in rows if not removed[row[0]]]
    balances = np.hstack([np.zeros((size, size)), np.eye(size), np.eye(size), np.zeros((size, len(closed)))])
    bounds, laws = [(None, None)] * size + [(0, most) for most in (*supply, *demand)], []
    for column, (_, tail, head, x, capacity, least, most, _) in enumerate(closed, 3 * size):
        balances[[tail, head], column] = -1, 1
        bounds.append((np.fmax(least, -capacity), np.fmin(most, capacity)))
        if game.name == "power" and np.isnan(most):
            laws.append(np.zeros(balances.shape[1]))
            laws[-1][[tail, head, column]] = 1, -1, -x
    prices = np.arange(balances.shape[1]) // size == 2
    return linprog(prices, A_eq=[*balances, *laws], b_eq=[*demand, *[0] * len(laws)], bounds=bounds).fun


@pytest.mark.parametrize("name", ["power", "supply"])
def test_the_oracle_agrees_with_a_plain_linear_program(name):
    def agrees(game, removed):
        weight = game.respond(removed).weight
        assert weight == pytest.approx(load_shed(game, removed), abs=1e-6)
        return weight

    check_game(grids(name), reference=agrees, examples=settings().max_examples // 3)


def test_screening_agrees_with_brute_force(monkeypatch):
    monkeypatch.setattr("bigame_power.method.flow_penalty_search", lambda *_: None)
    check_method(grids("power"), "screening")


def test_the_flow_search_agrees_with_brute_force():
    check_method(grids("supply"), "lagrangian")


def test_a_series_capacitor_lets_more_than_the_whole_load_circulate():
    lines = {"from": [1, 1], "to": [2, 2], "x": [1, -0.9], "rating": [900, 50]}  # the second carries ten times the load
    game = bigame.game("power", lines, capacity="rating", demand=[0, 10], supply=[10, 0])
    assert bigame.solve(game, budget=0).value == pytest.approx(5)


@pytest.mark.parametrize("name", ["power", "supply"])
@pytest.mark.parametrize(("least", "after"), [(0, None), (-3, 3)])
def test_a_bus_is_cut_off_if_its_last_dc_line_only_leads_away(name, least, after):
    lines = {"from": [1, 2], "to": [2, 1], "x": [1, 0], "dc_min": [np.nan, least], "dc_max": [np.nan, 20]}
    (impact,) = bigame.solve(bigame.game(name, lines, demand=[0, 10], supply=[10, 0]), budget=1).impacts
    assert (impact.before, impact.after) == (10, after)
