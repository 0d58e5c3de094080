"""Checking a stored plan against its input, with the game's oracle alone."""

import math
import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from bigame.core.arrays import RESOLUTION, Floats, Mask
from bigame.core.errors import InputError
from bigame.core.game import Game, Response
from bigame.core.problem import Constraint, Problem
from bigame.core.result import Result
from bigame.report.words import aligned, element_name, number
from bigame.store.labels import LabelIndex
from bigame.store.results import load

_SCOPE = "This checks the plan, not its optimality: it does not show that no better plan exists."


@dataclass(frozen=True)
class Verification:
    """True if the input is unchanged, the plan is allowed, and its cost and value are as stored.

    The numbers are the recomputed ones. `cost` is None if there was no plan to check.
    """

    same_input: bool
    cost: float | None
    value: float | None
    baseline: float | None
    faults: tuple[str, ...]
    unchecked: tuple[str, ...]

    def __bool__(self) -> bool:
        return not self.faults

    def __str__(self) -> str:
        verdict = "Verified: the plan is allowed, and its cost and value are as stored."
        if self.faults:
            verdict = "\n".join(["Not verified:", *(f"  {fault}" for fault in self.faults)])
        elif self.cost is None:
            verdict = "Verified: the input and the follower's optimum are as stored."
        rows = [
            ("Input", "unchanged" if self.same_input else "changed"),
            ("Before", number(self.baseline, "nothing left")),
        ]
        if self.cost is not None:
            rows += [("After", number(self.value, "nothing left")), ("Spent", number(self.cost))]
        return "\n\n".join([verdict, aligned(rows), "\n".join([*self.unchecked, _SCOPE])])

    def to_dict(self) -> dict[str, Any]:
        head = {"format": "bigame-verification", "version": 1, "verified": bool(self), "optimality_checked": False}
        return head | vars(self) | {"faults": list(self.faults), "unchecked": list(self.unchecked)}


def verify(game: Game, result: Result | str | os.PathLike[str]) -> Verification:
    """Recompute the cost and value of a result, or of a saved one. This checks the plan, not its optimality."""
    if not isinstance(game, Game):
        raise InputError(f"Expected a game, not {type(game).__name__}. Build one with bigame.game(name, data).")
    result = result_for(game.name, result)
    about = result._described()
    same_input = game.fingerprint() == (about.fingerprint or (result.instance and result.instance.fingerprint()))
    faults = [] if same_input else ["The input has changed, or is read with other options, since it was solved."]
    unchecked = []
    named = [Constraint(each.column, each.at_most) for each in result.resources if each.column is not None]
    if len(named) < len(result.resources):
        unchecked.append("Side constraints that were given from Python are not in the input, and were not checked.")
    problem = Problem.pose(game, result.budget, result.target, named, result.levels is not None)
    baseline = _weight(game.respond(np.zeros(len(game.costs), np.bool_)))
    faults += _difference("The follower's optimum before the plan", baseline, result.baseline)

    plan, missing = _stored_plan(game, result)
    faults += missing
    cost = value = None
    if result.cost is None and not result.plan and result.status != "optimal":
        unchecked.append("The result holds no plan, and its claim about the target was not checked.")
    elif not missing:
        response = problem.respond(plan)
        cost, value = problem.cost(plan), _weight(response)
        faults += _difference("The plan's cost", cost, result.cost)
        faults += _difference("The follower's optimum after the plan", value, result.value)
        faults += _broken_rules(problem, plan, response)
        faults += _changed_resources(game, result, plan)
    return Verification(same_input, cost, value, baseline, tuple(faults), tuple(unchecked))


def result_for(game_name: str, given: Result | str | os.PathLike[str]) -> Result:
    """Load the result if it is a path, and refuse one of another game or command."""
    result = load(given) if isinstance(given, str | os.PathLike) else given
    if not isinstance(result, Result):
        raise InputError(f"Only a result of solve can be verified, and this is a {type(result).__name__}.")
    if game_name != result.game:
        raise InputError(f"The result is for the game {result.game!r}, not {game_name!r}. Name that game.")
    return result


def _stored_plan(game: Game, result: Result) -> tuple[Mask | Floats, list[str]]:
    index, noun = LabelIndex(game.elements), result._described().element
    plan, missing = np.zeros(len(game.costs)), []
    for label, level in zip(result.plan, result.levels or [1.0] * len(result.plan), strict=True):
        found = index.find(label)
        if found is None and noun == "edge" and isinstance(label, tuple):
            found = index.find((*label[1::-1], *label[2:]))
        if found is None:
            missing.append(f"The plan's {noun} {element_name(label, noun)} is not in the input.")
        else:
            plan[found] = level
    return (plan > 0 if result.levels is None else plan), missing


def _broken_rules(problem: Problem, plan: Mask | Floats, response: Response | None) -> list[str]:
    faults = []
    if problem.game.protected[plan.nonzero()].any():
        faults.append("The plan hits a protected element.")
    elif problem.cost(plan) > problem.capacity:
        faults.append(f"The plan costs more than the budget of {number(problem.budget)}.")
    elif not problem.admits(plan):
        faults.append("The plan breaks a side constraint or a rule of the game, such as --keep-connected.")
    if problem.target is not None and problem.game.damage(response) < problem.goal:
        faults.append(f"The plan does not reach the target {number(problem.target)}.")
    return faults


def _changed_resources(game: Game, result: Result, plan: Mask | Floats) -> list[str]:
    """Further resources are not part of the game, so its fingerprint misses a change to them."""
    faults = []
    for each in result.resources:
        if each.column is not None:
            used = math.fsum(game.numbers(each.column)[plan.nonzero()].tolist())
            faults += _difference(f"The plan's sum of {each.column}", used, math.fsum(each.amounts))
    return faults


def _weight(response: Response | None) -> float | None:
    return None if response is None else response.weight


def _difference(what: str, found: float | None, stored: float | None) -> list[str]:
    if found is None or stored is None or (found.is_integer() and stored.is_integer()):
        same = found == stored
    else:
        same = math.isclose(found, stored, rel_tol=RESOLUTION / 10)
    if same:
        return []
    return [f"{what} is {number(found, digits=14)}, but the result says {number(stored, digits=14)}."]
