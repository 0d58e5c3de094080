"""A finished run frees all that it held without the garbage collector, which large arrays do not set off."""

import gc
import weakref

import networkx as nx
import numpy as np
import pytest

import bigame
from bigame.core.registry import methods_for, registered
from bigame.model.declarations import gives_losses
from bigame.plugin import Run, check_stop
from tests.core.toys import Cheapest
from tests.search.additive import hard_game
from tests.trips.reference import town

GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 4))
RANDOM = np.random.default_rng(5)
LENGTHS = RANDOM.integers(1, 50, len(GRID.edges))
ITEMS = {name: RANDOM.integers(1, 99, 12).tolist() for name in ("profit", "size")}
ENDS = {"source": 5, "sink": 6}
DEMANDS = {"demand": np.where(np.arange(12) % 5, 7, -40), "capacity": LENGTHS}
INPUTS = {
    "mst": (nx.complete_graph(6), {"weight": LENGTHS[:15]}),
    "matroid": (nx.complete_graph(6), {"weight": LENGTHS[:15], "graphic": True}),
    "shortest-path": (GRID, {"weight": LENGTHS, "increase": 30, **ENDS}),
    "shortest-path-vertex": (GRID, {"weight": LENGTHS, "increase": 30, "source": 0, "sink": 11}),
    "max-flow": (GRID, {"weight": LENGTHS, "cost": LENGTHS % 2 + 1, **ENDS}),
    "supply": (GRID, {"weight": LENGTHS % 5, "penalty": 50, **DEMANDS}),
    "power": (GRID, {"reactance": 1, **DEMANDS}),
    "knapsack": (ITEMS, {"capacity": 200}),
    "clique-edge": (nx.gnp_random_graph(8, 0.7, seed=1), {}),
    "clique-vertex": (nx.gnp_random_graph(14, 0.7, seed=1), {}),
}
GAMES = {kind.name: kind for kind in registered("games")}
PAIRS = [
    (name, method)
    for name, kind in GAMES.items()
    for method in methods_for(name)
    if (kind.monotone or "non-monotone" in method.accepts) and (method.name != "loss" or gives_losses(kind))
]


def build(name, method=None):
    if name == "trips":
        return town(1)
    if method == "partition":
        return bigame.game(name, {"weight": LENGTHS.tolist()}, rank=4)
    data, options = INPUTS.get(name, (GRID, {}))
    return bigame.game(name, data, **options)


def survivors(ask):
    """The types of the objects of ours that `ask` made, and that are alive once its answer is dropped."""
    gc.collect(0)  # all that is young from here on was made by `ask`
    gc.disable()
    try:
        answer = ask()
        ours = [each for each in gc.get_objects(0) if str(type(each).__module__).startswith(("bigame", "tests"))]
        watched = [weakref.ref(each) for each in ours if type(each).__weakrefoffset__]
        assert any(each() is answer.instance for each in watched)
        del answer, ours
        return sorted({type(each()).__name__ for each in watched if each() is not None})
    finally:
        gc.enable()


def assert_freed(ask):
    # A first call may import and compile, which keeps objects for good.
    if survivors(ask):
        assert survivors(ask) == []


@pytest.mark.parametrize(("name", "method"), PAIRS, ids=[f"{name} {method.name}" for name, method in PAIRS])
def test_a_solve_frees_its_memory(name, method):
    questions = {"budget": 2, "target": bigame.solve(build(name, method.name), budget=2).value}
    for version in sorted(questions.keys() & method.accepts):
        question = {version: questions[version], "method": method.name, "threads": 2, "time_limit": 0.5}
        assert_freed(lambda question=question: bigame.solve(build(name, method.name), **question))


@pytest.mark.parametrize("name", GAMES)
def test_a_curve_and_a_fortification_free_their_memory(name):
    assert_freed(lambda: bigame.curve(build(name), budget=2))
    assert_freed(lambda: bigame.fortify(build(name), budget=2, defend=1))


def supermodular_game():
    game = hard_game()
    game.supermodular = "everywhere"
    return game


@pytest.mark.parametrize(
    ("make", "settings"),
    [
        (lambda: build("knapsack"), {"parameters": {"stages": "always"}}),
        (lambda: build("knapsack"), {"parameters": {"stages": "off"}}),
        (lambda: build("mst"), {"method": "big-m", "backend": "cbc"}),
        (lambda: build("mst"), {"method": "cover", "backend": "scip"}),
        (supermodular_game, {"method": "loss", "budget": 200}),
    ],
)
def test_other_settings_free_their_memory(make, settings):
    assert_freed(lambda: bigame.solve(make(), **{"budget": 3} | settings))


@pytest.mark.parametrize("command", [bigame.solve, bigame.curve])
def test_a_run_with_a_checkpoint_frees_its_memory(command, tmp_path):
    paths = (tmp_path / name for name in "ab")
    assert_freed(lambda: command(build("knapsack"), budget=3, checkpoint=next(paths)))


class Stalling(Cheapest):
    def respond(self, removed):
        while removed.sum() == 2:
            check_stop()
        return super().respond(removed)


def test_a_stopped_oracle_leaves_nothing_behind():
    weights = {"a": 1, "b": 2, "c": 3}
    assert_freed(lambda: bigame.solve(Stalling(weights), budget=2, method="brute-force", time_limit=0.05))


def test_a_cycle_would_be_noticed(monkeypatch):
    monkeypatch.setattr(Run, "_release", lambda run: None)
    assert "Run" in survivors(lambda: bigame.solve(build("knapsack"), budget=3, parameters={"stages": "off"}))
