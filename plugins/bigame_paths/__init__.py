"""Shortest path interdiction."""

from bigame.plugin import Family, Game, Method, hookimpl
from bigame_paths.families import FAMILIES
from bigame_paths.game import ShortestPathGame, ShortestPathVertexGame
from bigame_paths.search import PathCover

__all__ = ["ShortestPathGame", "ShortestPathVertexGame"]


@hookimpl
def bigame_games() -> list[type[Game]]:
    return [ShortestPathGame, ShortestPathVertexGame]


@hookimpl
def bigame_methods() -> list[Method]:
    return [PathCover()]


@hookimpl
def bigame_families() -> list[Family]:
    return FAMILIES
