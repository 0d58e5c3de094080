"""What a game may set, what its input may bring, and what a method accepts unless it says otherwise."""

import json
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import bigame
from bigame.cli import main
from bigame.model.method import FEATURES
from bigame.model.reserved import _DISPENSABLE
from bigame.plugin import Method, hookimpl
from tests.core.toys import Cheapest

WEIGHTS = {"a": 1, "b": 2, "c": 4, "d": 8}


class Watched(Cheapest):
    def respond(self, removed):
        pytest.fail("The search began.")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("columns", np.arange(4)),
        ("recipe", "soup"),
        ("features", np.ones((4, 2))),
        ("priceless", 7),
        ("costs", np.array([5, 1, 1, 1])),
        ("protected", ["a"]),
        ("notices", "careful"),
        ("damage", 3.5),
    ],
)
@pytest.mark.parametrize("command", [bigame.solve, bigame.curve])
def test_an_overwritten_attribute_is_named_before_the_search(name, value, command):
    game = Watched(WEIGHTS)
    setattr(game, name, value)
    with pytest.raises(bigame.InputError, match=f"(?s)Watched has set `{name}` to .* another name"):
        command(game, budget=1)


@pytest.mark.parametrize("name", sorted(_DISPENSABLE))
def test_a_name_that_no_search_needs_gets_a_warning(name):
    game = Cheapest(WEIGHTS)
    setattr(game, name, 3.5)
    with pytest.warns(UserWarning, match=f"Cheapest has set `{name}` to 3.5"):
        assert bigame.solve(game, budget=2).value == 4


def test_costs_that_no_longer_have_their_step_are_named():
    game = Watched(WEIGHTS, costs=[2, 2, 2, 4])
    game.costs = np.array([0.5, 0.7, 0.5, 0.7])
    with pytest.raises(bigame.InputError, match="has set `costs`"):
        bigame.solve(game, budget=1.9)


def test_constraints_are_never_passed_over():
    game, limits = Cheapest(WEIGHTS), {"one": bigame.Constraint(["a", "b"], at_most=1)}
    game.constraints = limits.values()
    assert bigame.solve(game, budget=3).value == 2
    game.constraints = iter(limits.values())
    with pytest.raises(bigame.InputError, match="must be a list"):
        bigame.solve(game, budget=3)


def test_a_forgotten_call_of_the_base_is_named():
    class Forgetful(Cheapest):
        def __init__(self):
            pass

    with pytest.raises(bigame.InputError, match=r"must call `super\(\).__init__"):
        bigame.solve(Forgetful(), budget=1)


class Guarded(Cheapest):
    """Each line of the file names two items of which at most one may be removed."""

    name = "guarded"

    @classmethod
    def load(cls, data):
        game = cls(WEIGHTS)
        game.constraints = [bigame.Constraint(line.split(), at_most=1) for line in Path(data).read_text().splitlines()]
        return game


class Plugin:
    @hookimpl
    def bigame_games(self):
        return [Guarded]


@pytest.fixture
def conflicts(tmp_path, install):
    install(Plugin())
    (tmp_path / "conflicts.txt").write_text("a c\n")
    return tmp_path / "conflicts.txt"


def test_the_inputs_side_constraints_hold_in_every_question(conflicts):
    game = bigame.game("guarded", conflicts)
    assert bigame.solve(Cheapest(WEIGHTS), budget=3).value == 8
    assert bigame.solve(game, budget=3).value == 4
    assert bigame.solve(game, target=8).status == "infeasible"
    assert bigame.solve(game, budget=3, constraints=[bigame.Constraint(["a", "b"], at_most=1)]).value == 2
    assert bigame.curve(game, budget=3).at(3).value == 4
    assert bigame.fortify(game, budget=3, defend=0).value == 4


def test_a_stored_result_is_tied_to_the_inputs_side_constraints(conflicts):
    saved = str(conflicts.with_name("result.json"))
    ran = CliRunner().invoke(main, ["solve", "guarded", str(conflicts), "--budget", "3", "--json", "--save", saved])
    assert json.loads(ran.stdout)["value"] == 4
    assert CliRunner().invoke(main, ["verify", "guarded", str(conflicts), saved]).exit_code == 0
    before = bigame.game("guarded", conflicts).fingerprint
    conflicts.write_text("a b\n")
    assert bigame.game("guarded", conflicts).fingerprint != before
    assert CliRunner().invoke(main, ["verify", "guarded", str(conflicts), saved]).exit_code != 0


def test_a_game_may_keep_something_else_under_the_name_constraints():
    game = Cheapest(WEIGHTS)
    game.constraints = np.eye(4)
    assert bigame.solve(game, budget=3).value == 8
    game.constraints = [bigame.Constraint(["a"], at_most=0), "x <= 1"]
    with pytest.raises(bigame.InputError, match=r"every item is a `bigame\.Constraint`"):
        bigame.solve(game, budget=3)


def test_no_method_accepts_a_later_feature_unasked(install):
    released = {"budget", "target", "total", "partial", "costs", "protected", "keep-connected", "constraints"}
    assert Method.accepts == released
    assert FEATURES.keys() == released | {"continuous", "non-monotone", "checkpoint", "cluster"}
    game = Cheapest(WEIGHTS)
    game.features = game.features | {"later"}
    with pytest.raises(bigame.InputError, match="later"):
        bigame.solve(game, budget=1)
