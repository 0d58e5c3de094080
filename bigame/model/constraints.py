"""Side constraints, as a caller gives them or as a game's input brings them."""

import math
from collections import deque
from collections.abc import Hashable, Iterable, Iterator, Mapping, ValuesView
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from bigame.core.arrays import Floats
from bigame.core.errors import InputError


@dataclass(frozen=True)
class Constraint:
    """A side constraint: the removed elements use at most so much of something.

    Parameters
    ----------
    usage : str, mapping or collection
        A column's name (a second resource), a mapping from elements to amounts, or elements that count 1 each. So
        ``Constraint([a, b], at_most=1)`` is a conflict. Amounts are 0 or more.
    at_most : float
        The limit.
    """

    usage: str | Mapping[Hashable, float] | Iterable[Hashable]
    at_most: float

    def __post_init__(self) -> None:
        if isinstance(self.usage, Iterator):  # it would be empty when it is read again
            object.__setattr__(self, "usage", tuple(self.usage))

    def amounts(self, game: Any) -> Floats:
        """Return what each element of a game uses. An unknown column or element is an `InputError`."""
        if isinstance(self.usage, str):
            column: Floats = game.numbers(self.usage)
            return column
        amounts = np.zeros(len(game.costs))
        for label, amount in (self.usage if isinstance(self.usage, Mapping) else dict.fromkeys(self.usage, 1)).items():
            amounts[game.index(label)] = checked_number(f"The amount for {label!r}", amount)
        return amounts


def side_row(game: Any, constraint: Constraint) -> tuple[Floats, float]:
    """Return a constraint's amounts and its limit, both checked."""
    return constraint.amounts(game), checked_number("A constraint's limit", constraint.at_most)


def own_constraints(game: Any) -> tuple[Constraint, ...]:
    """Return the side constraints that a game brings in its attribute `constraints`.

    A game may use that name for something else, such as its follower's model. What holds no `Constraint` is left alone.
    """
    given = getattr(game, "constraints", ())
    if isinstance(given, Constraint):
        return (given,)
    if isinstance(given, dict):
        given = list(given.values())
    is_listed = isinstance(given, list | tuple | set | frozenset | ValuesView | deque)
    found = tuple(each for each in given if isinstance(each, Constraint)) if is_listed else ()
    if isinstance(given, Iterator) or (found and len(found) < len(given)):
        raise InputError(f"`constraints` of {game.name} must be a list in which every item is a `bigame.Constraint`.")
    return found


def checked_number(what: str, number: object, allow_negative: bool = False) -> float:
    if not isinstance(number, Real) or not math.isfinite(number) or (number < 0 and not allow_negative):
        raise InputError(f"{what} is {number!r}. Give a finite number{'' if allow_negative else ', 0 or more'}.")
    return float(number)
