"""Every built-in game, and the example plugin, through the conformance kit and the generic methods."""

import runpy
from pathlib import Path

import pytest
from hypothesis import settings

from bigame.core.registry import registered
from bigame.testing import check_game, check_method, games
from tests.matroids.strategies import matroid_games

EXAMPLE = runpy.run_path(str(Path(__file__).parents[1] / "examples/matching/bigame_matching.py"))["MatchingGame"]
STRATEGIES = {kind.name: matroid_games() if kind.name == "matroid" else games(kind) for kind in registered("games")}
STRATEGIES["matching"] = games(EXAMPLE, max_edges=7)
SAMPLE = 200 if settings().max_examples >= 200 else 6


@pytest.mark.parametrize("name", STRATEGIES)
def test_conforms(name):
    check_game(STRATEGIES[name], examples=settings().max_examples // 2)


@pytest.mark.parametrize("backend", ["scip", "cbc"])
@pytest.mark.parametrize(("method", "version"), [("cover", "budget"), ("cover", "target"), ("big-m", "budget")])
@pytest.mark.parametrize("name", STRATEGIES)
def test_generic_methods_agree_with_brute_force(name, method, version, backend):
    sizeable = STRATEGIES[name].filter(lambda game: len(game.costs) >= 4)  # or a small sample would be mostly trivial
    rules = {"total", "partial", "costs", "protected", "keep-connected", "constraints"}
    check_method(sizeable, method, backend=backend, accepts={version, *rules}, examples=SAMPLE)
