"""`check_game` on one instance that is too large to enumerate."""

import networkx as nx
import numpy as np
import pytest

import bigame
from bigame.core.registry import registered
from bigame.testing import check_game
from bigame_knapsack.game import KnapsackGame
from tests.kit import broken, wrong_oracles
from tests.kit.test_conformance import FAULTS
from tests.kit.wrong_oracles import close_items, plain_items

RANDOM = np.random.default_rng(0)
STREETS = nx.convert_node_labels_to_integers(nx.grid_2d_graph(10, 10))
LENGTHS, LOADS = RANDOM.integers(10, 500, 180) / 1.609344, RANDOM.integers(1, 90, 100) / 3
ENDS = {"source": 11, "sink": 88}
DEMANDS = {"demand": np.where(np.arange(100) % 17, LOADS, -400), "capacity": LENGTHS}
ITEMS = {name: RANDOM.integers(1, 99, 60).tolist() for name in ("profit", "size", "cost")}
INSTANCES = {
    "clique-edge": (nx.gnp_random_graph(30, 0.5, seed=1), {}),
    "clique-vertex": (nx.gnp_random_graph(60, 0.5, seed=1), {}),
    "dominating-set": (nx.grid_2d_graph(4, 5), {}),
    "knapsack": (ITEMS, {"capacity": 500, "cost": "cost"}),
    "matroid": (STREETS, {"weight": LENGTHS, "graphic": True}),
    "max-flow": (STREETS, {"weight": LENGTHS, **ENDS}),
    "mst": (STREETS, {"weight": LENGTHS, "keep_connected": True}),
    "power": (STREETS, {"reactance": 1, **DEMANDS}),
    "shortest-path": (STREETS, {"weight": LENGTHS, "increase": 30, **ENDS}),
    "shortest-path-vertex": (STREETS, {"weight": LENGTHS, **ENDS}),
    "supply": (STREETS, {"weight": LENGTHS / 50, "penalty": 50, **DEMANDS}),
    "trips": (STREETS, {"weight": LENGTHS, "trips": [(each, 99 - each, 2.5) for each in range(20)], "penalty": 5000}),
}


@pytest.mark.parametrize("name", [kind.name for kind in registered("games")])
def test_each_built_in_game_passes(name):
    data, options = INSTANCES.get(name, (STREETS, {}))
    check_game(bigame.game(name, data, **options), examples=1)


@pytest.mark.parametrize("items", [plain_items(4), plain_items(11), close_items(12), plain_items(60)], ids=range(4))
def test_a_right_oracle_passes(items):
    check_game(wrong_oracles.Right(*items))


# No sample can show a mistake that only one plan in thousands makes, as `Helps` does if its item is worth packing.
@pytest.mark.parametrize("items", [plain_items(11), plain_items(150, seed=2)], ids=["11 items", "150 items"])
@pytest.mark.parametrize(
    ("kind", "cause"),
    [("Sense", "`maximises`"), ("Witness", "witness"), ("Heuristic", "heuristic"), ("Helps", "`monotone`")],
)
def test_a_wrong_oracle_is_exposed(kind, cause, items):
    with pytest.raises(AssertionError, match=cause):
        check_game(getattr(wrong_oracles, kind)(*items))


@pytest.mark.parametrize("count", [12, 60])
def test_a_solvers_gap_is_exposed(count):
    with pytest.raises(AssertionError, match="gap"):
        check_game(wrong_oracles.Gap(*close_items(count)))


def test_an_overwritten_attribute_is_named():
    with pytest.raises(bigame.InputError, match="`columns`"):
        check_game(wrong_oracles.Columns(*plain_items(11)))


@pytest.mark.parametrize("kind", FAULTS, ids=lambda kind: kind.__name__)
def test_the_faults_of_small_games_show_on_a_larger_one(kind):
    with pytest.raises((AssertionError, bigame.InputError), match=FAULTS[kind]):
        check_game(kind(bigame.read(nx.cycle_graph(14)), weight=np.arange(1, 15) ** 2 % 17))


class LowLosses(KnapsackGame):
    def losses(self, levels, free, room):
        response = self.respond(~free & (levels == 1))
        return -response.weight, self.weights * np.isin(np.arange(len(free)), response.witness) / 10


class FalseDominance(KnapsackGame):
    def dominance(self):
        return self.weights[:, None] < self.weights


class FalselySupermodular(KnapsackGame):
    supermodular = "everywhere"


class ShortStages(KnapsackGame):
    def stages(self):
        order, moves = super().stages()
        return order, np.where(moves > 400, -1, moves)


@pytest.mark.parametrize(
    ("kind", "fault"),
    [
        (LowLosses, "A loss must cover"),
        (FalseDominance, "can stand in for"),
        (FalselySupermodular, "supermodular is 'everywhere', but"),
        (ShortStages, "the dynamic program of stages"),
    ],
)
def test_a_wrong_declaration_is_exposed(kind, fault):
    with pytest.raises(AssertionError, match=fault):
        check_game(kind.load(ITEMS, capacity=500))


def test_a_reference_is_compared():
    game = broken.LightestPair(bigame.read(STREETS), weight=LENGTHS)
    check_game(
        game,
        reference=lambda game, removed: np.sort(game.weights[~removed])[:2].sum() if (~removed).sum() > 1 else None,
        examples=1,
    )
    with pytest.raises(AssertionError, match="the reference gives"):
        check_game(game, reference=lambda game, removed: game.weights[~removed].sum())


def test_options_for_drawing_are_refused():
    with pytest.raises(TypeError, match="leave out max_edges"):
        check_game(wrong_oracles.Right(*plain_items(11)), max_edges=5)
