"""Minimum dominating set interdiction."""

from bigame.plugin import Game, hookimpl
from bigame_domination.game import DominatingSetGame

__all__ = ["DominatingSetGame"]


@hookimpl
def bigame_games() -> list[type[Game]]:
    return [DominatingSetGame]
