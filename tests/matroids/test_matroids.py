import itertools
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bigame
from bigame.plugin import Network, Run
from bigame.testing import check_game, check_method, check_result, problems, solve_problem
from bigame_matroids.matroids import Matroid
from bigame_matroids.partition import PartitionProgram
from tests.matroids.strategies import KINDS, best_basis, matroid_games

SOME = settings().max_examples // 2


@pytest.mark.parametrize("kind", KINDS)
def test_the_follower_takes_the_best_basis(kind):
    check_game(matroid_games([kind], most=6), reference=best_basis, examples=SOME)


@pytest.mark.parametrize("kind", KINDS)
def test_search_agrees_with_brute_force(kind):
    check_method(matroid_games([kind]), "search", examples=SOME)


def test_search_keeps_a_gap_with_a_valid_bound():
    check_method(matroid_games(), "search", gap=0.3, examples=SOME)


def test_the_dynamic_program_agrees_with_brute_force():
    check_method(matroid_games(["uniform", "partition"], most=8), "partition", examples=3 * SOME)


def test_the_dynamic_program_counts_removals_and_not_only_their_cost():
    game = bigame.game("matroid", range(6), rank=2, weight=[1, 2, 3, 4, 5, 8], cost=[3, 1, 1, 2, 1, 1])
    result = bigame.solve(game, budget=4)
    assert result.method == "partition"
    assert bigame.solve(game, budget=5).value == 9


@given(matroid_games(["graphic", "linear", "modular", "oracle"]), st.randoms())
def test_fast_exchanges_match_the_greedy_algorithm(game, random):
    arrivals = np.array(random.sample(range(len(game.copies)), len(game.copies)), np.int64)
    held, stop = game.copies.basis(np.sort(arrivals[:2])), np.zeros(1, np.int8)
    question = held, arrivals[2:], stop
    assert game.copies.displaced(*question).tolist() == Matroid.displaced(game.copies, *question).tolist()


@settings(max_examples=SOME // 2)
@given(st.integers(0, 999), st.booleans(), st.booleans())
def test_the_two_methods_agree_beyond_brute_force(seed, force, heaviest):
    random = np.random.default_rng(seed)
    numbers = {"weight": random.integers(-20, 60, 36), "cost": random.integers(5, 30, 36) / 10}
    game = bigame.game("matroid", range(36), block=[*"abc"] * 12, capacity=3, force=force, heaviest=heaviest, **numbers)
    exact = bigame.solve(game, budget=7.3, method="partition")
    assert bigame.solve(game, budget=7.3, method="search").bound == exact.value
    costs = [bigame.solve(game, target=exact.value, method=method).bound for method in ("partition", "search")]
    assert costs[0] == pytest.approx(costs[1])


@settings(max_examples=SOME // 2)
@given(st.integers(0, 999))
def test_maximum_spanning_trees_mirror_the_mst_game(seed):
    network = Network(range(9), *np.triu_indices(9, 1))
    weights = np.random.default_rng(seed).integers(1, 100, 36)
    heaviest = bigame.solve(bigame.game("matroid", network, graphic=True, heaviest=True, weight=weights), budget=5)
    assert heaviest.value == -bigame.solve(bigame.game("mst", network, weight=-weights), budget=5, threads=1).value


@pytest.mark.parametrize("method", ["search", "partition"])
@given(
    problem=problems(matroid_games(["uniform", "partition"]), accepts=PartitionProgram.accepts), steps=st.integers(1, 8)
)
@settings(max_examples=SOME)
def test_a_search_stopped_at_any_step_reports_a_valid_bound(method, problem, steps):
    calls, asks_to_stop = itertools.count(), Run.should_stop

    def late_stop(run):
        """The flag rises just after a check, as when another thread sets it."""
        answer = asks_to_stop(run)
        run.stop_flag[0] = next(calls) >= steps
        return answer

    with mock.patch.object(Run, "should_stop", late_stop):
        check_result(problem, solve_problem(problem, method=method))
