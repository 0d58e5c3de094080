"""Clique interdiction, by removing vertices or edges."""

from bigame.plugin import Game, Method, hookimpl
from bigame_cliques.descent import Descent
from bigame_cliques.game import CliqueEdgeGame, CliqueVertexGame

__all__ = ["CliqueEdgeGame", "CliqueVertexGame"]


@hookimpl
def bigame_games() -> list[type[Game]]:
    return [CliqueVertexGame, CliqueEdgeGame]


@hookimpl
def bigame_methods() -> list[Method]:
    return [Descent()]
