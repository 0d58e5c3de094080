import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from bigame import InputError
from bigame.methods.brute_force import BruteForce
from bigame.plugin import Network, Problem
from bigame.testing import allowed_plans, brute_force, check_method, check_result, problems, solve_problem
from bigame.testing.agreement import check_agreement
from bigame.testing.enumeration import Rules
from tests.kit.broken import LightestPair


def four_edges(**question):
    star = Network(range(5), np.zeros(4, np.int64), np.arange(1, 5))
    return Problem(LightestPair(star, weight=[1, 2, 4, 8], cost=[0.1, 0.2, 5, 0]), **question)


@pytest.mark.parametrize(
    ("question", "optimum"),
    [
        ({"budget": 0.3}, math.inf),
        ({"budget": 0.1}, 6),
        ({"target": 6}, 0.1),
        ({"target": 99, "side_rows": ((np.ones(4), 2),)}, math.inf),
    ],
)
def test_brute_force_on_worked_cases(question, optimum):
    assert brute_force(four_edges(**question)) == optimum


def test_the_engines_enumeration_agrees():
    check_method(LightestPair, "brute-force")


class Careless(BruteForce):
    name = "careless"

    def __init__(self, behaviour):
        self.solve = behaviour


@pytest.mark.parametrize(
    ("behaviour", "accepts", "fault"),
    [
        (lambda problem, run: True, {"budget", "total"}, "was reported, but brute force finds value"),
        (lambda problem, run: True, {"target", "total"}, "The result is infeasible"),
        (lambda problem, run: False, {"budget", "total"}, "stopped unasked"),
    ],
)
def test_wrong_methods_are_caught(behaviour, accepts, fault, install, unshrunk):
    install(method=Careless(behaviour))
    with pytest.raises(AssertionError, match=fault):
        check_method(LightestPair, "careless", accepts=accepts)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"value": 7}, "has the value 6.0, not 7"),
        ({"cost": 0.2}, "costs 0.1, not 0.2"),
        ({"bound": 5, "status": "stopped"}, "The bound 5 was reported"),
        ({"bound": 7}, "has the bound 7"),
        ({"status": "infeasible"}, "has a plan"),
        ({"plan": ((0, 3),)}, "is not allowed"),
        ({"plan": ((0, 1), (0, 4))}, r"does not need \(0, 4\)"),
        ({"plan": (), "value": 3, "cost": 0}, "calls 3.0 optimal"),
    ],
)
def test_doctored_results_are_caught(change, fault):
    problem = four_edges(budget=0.1)
    result = solve_problem(problem, method="brute-force")
    check_result(problem, result)
    with pytest.raises(AssertionError, match=fault):
        check_result(problem, replace(result, **change))


@pytest.mark.parametrize(
    ("weight", "cost", "question", "optimum"),
    [
        ([1, 2, 4, 8], [5e9 + 0.01, 5e9 + 0.01, 1e15, 1e15], {"budget": 1e10 + 0.01}, 6),
        ([1, 2, 4, 8], [1e15, 1, 1e15, 1e15], {"budget": 1e15}, 6),
        ([5e9, 5e9 + 0.001, 5e9 + 0.002, 1e18], [1, 2, 4, 8], {"target": 1e10 + 0.003}, 1),
        ([1e-12, 2e-12, 4e-12, 1e9], [2, 1, 4, 8], {"target": 6e-12}, 2),
    ],
)
def test_brute_force_keeps_the_last_digit(weight, cost, question, optimum):
    star = Network(range(5), np.zeros(4, np.int64), np.arange(1, 5))
    assert brute_force(Problem(LightestPair(star, weight=weight, cost=cost), **question)) == optimum


@given(problems(LightestPair))
def test_trying_only_witnesses_finds_the_same_optimum(problem):
    rules = Rules(problem)
    assert float(rules._optimum_by_witnesses()) == pytest.approx(float(rules.optimum()), rel=1e-15)


class Pessimist(BruteForce):
    """It offers each plan with a claim that is a little low, and so loses those that meet a target exactly."""

    name = "pessimist"

    def solve(self, problem, run):
        for plan, damage in allowed_plans(problem):
            run.offer(plan, damage if problem.budget is not None else damage * (1 - 1e-11))
        return True


def test_a_budgets_optimum_is_given_back_as_the_target(install):
    install(method=Pessimist())
    star = Network(range(5), np.zeros(4, np.int64), np.arange(1, 5))
    problem = Problem(LightestPair(star, weight=np.array([1, 2, 4, 8]) / 3, cost=[2, 1.5, 1.5, 9]), budget=2)
    check_agreement(problem, Pessimist(), {}, round_trip=False)
    with pytest.raises(AssertionError, match=r"reaches 2.0 at cost 2.0 .* optimal with cost 3.0"):
        check_agreement(problem, Pessimist(), {})


def test_a_mistyped_method_is_named():
    with pytest.raises(InputError, match="Did you mean 'brute-force'"):
        check_method("mst", "brute-farce")


@given(problems("mst", accepts={"target", "partial"}))
def test_only_accepted_features_are_drawn(problem):
    assert problem.features == {"target", "partial"}


def test_the_strategies_reach_every_variant():
    seen = set()

    @settings(max_examples=200)
    @given(problems("mst"))
    def draw(problem):
        game = problem.game
        traits = {
            "ties": len(set(game.weights)) < len(game.weights),
            "parallel": len(set(zip(game.tails, game.heads, strict=True))) < len(game.tails),
            "parts": game.rank < game.vertex_count - 1,
            "negative": (game.weights < 0).any(),
            "decimal": game.weight_step == 0.1,
            "no step": not game.weight_step,
            "thirds": (game.weights == 1 / 3).any(),
            "converted": (game.weights == 1 / 15.850323141489).any(),
            "one huge": np.count_nonzero(game.weights > 20) == 1 and game.weights.max() % 1 > 0.3,
            "free": (game.costs == 0).any(),
            "fractional costs": (game.costs % 1 > 0).any(),
            "sentinels": game.weights.max(initial=0) >= 1e15,
            "cents": game.cost_step == 0.01 and game.costs.max(initial=0) > 1e9,
            "long decimals": 0 < game.weight_step < 1e-5,
        }
        seen.update(problem.features, (name for name, holds in traits.items() if holds))

    draw()
    assert seen >= BruteForce.accepts - {"non-monotone"}
    assert seen >= {"ties", "parallel", "parts", "negative", "decimal", "no step", "free", "fractional costs"}
    assert seen >= {"sentinels", "cents", "long decimals", "thirds", "converted", "one huge"}
