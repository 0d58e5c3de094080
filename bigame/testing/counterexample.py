"""Running a check on many small problems, and describing the smallest one that fails."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.random import Generator
from numpy.typing import ArrayLike

from bigame.core.arrays import Ints, Mask
from bigame.model.game import Game
from bigame.model.network_game import NetworkGame
from bigame.model.problem import Problem

_MOST_SHOWN = 30  # items of one list in a message


def require(holds: object, fault: str | Callable[[], str]) -> None:
    """Like `assert`, but `python -O` keeps it. Pass a function where the message is slow to build."""
    if not holds:
        raise AssertionError(fault if isinstance(fault, str) else fault())


def for_all(
    problems: st.SearchStrategy[Problem], check: Callable[[Problem, Generator], None], examples: int | None
) -> None:
    """Run `check`. Whatever it raises comes back from the smallest failing problem, with that problem as a note."""

    @settings(
        max_examples=examples or settings().max_examples,
        deadline=None,  # kernels compile on their first call
        database=None,  # all callers share this one test function, and would share its saved examples
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    @given(problems, st.integers(0, 2**16))
    def holds(problem: Problem, seed: int) -> None:
        with described(problem):
            check(problem, np.random.default_rng(seed))

    holds()


@contextmanager
def described(problem: Problem) -> Iterator[None]:
    """Add the problem as a note to whatever the block raises."""
    try:
        yield
    except Exception as error:
        error.add_note(f"Counterexample:\n{describe(problem)}\n")
        raise


def names(game: Game, elements: Mask | Ints) -> str:
    """Write a set of elements in the game's own labels."""
    indices = np.flatnonzero(elements) if elements.dtype == np.bool_ else elements
    shown = [str(game.elements[index]) for index in indices[:_MOST_SHOWN].tolist()]
    return "{" + ", ".join(shown) + _rest(len(indices)) + "}"


def listed(numbers: ArrayLike) -> str:
    """Write an array, or the start of a long one."""
    array = np.atleast_1d(numbers)
    return "[" + ", ".join(map(str, array[:_MOST_SHOWN].tolist())) + _rest(len(array)) + "]"


def _rest(count: int) -> str:
    return f" and {count - _MOST_SHOWN} more" if count > _MOST_SHOWN else ""


def describe(problem: Problem) -> str:
    """Write out a small problem in full."""
    game = problem.game
    facts: dict[str, Any] = {"budget": problem.budget, "target": problem.target}
    if isinstance(game, NetworkGame):
        facts["vertices"] = list(game.network.labels)
        facts["arcs" if game.directed else "edges"] = list(zip(game.tails.tolist(), game.heads.tolist(), strict=True))
        facts |= {"weight": game.weights, "increase": game.increases, "keep_connected": game.keep_connected or None}
        if game.has_terminals:
            facts |= {"source": game.source, "sink": game.sink, "passable": game.network.passable}
    else:
        facts |= {"elements": list(game.elements)} | _own_data(game)
    facts["cost"] = np.where(game.priceless, np.inf, game.costs)
    facts["protected"] = names(game, game.protected) if game.protected.any() else None
    facts["fortified"] = None if problem.fortified is None else names(game, problem.fortified)
    for number, (amounts, limit) in enumerate(problem.side_rows, 1):
        facts[f"constraint {number}"] = f"{amounts.tolist()} @ x <= {limit}"
    lines = (f"{name} = {_plain(fact)}" for name, fact in facts.items() if fact is not None)
    return "\n    ".join([f"  {game.name}", *lines])


def _own_data(game: Game) -> dict[str, Any]:
    """The public attributes that a subclass added."""
    inherited = {"elements", "costs", "protected", "priceless", "weight_scale", "cost_scale"}
    inherited |= {"features", "notices", "columns", "recipe"}
    return {name: value for name, value in vars(game).items() if name not in inherited and not name.startswith("_")}


def _plain(fact: Any) -> Any:
    return fact.tolist() if isinstance(fact, np.ndarray) else fact
