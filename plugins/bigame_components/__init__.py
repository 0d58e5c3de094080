"""Breaking a network into light components."""

from bigame.plugin import Game, Method, hookimpl
from bigame_components.game import LargestComponentGame

__all__ = ["LargestComponentGame"]


@hookimpl
def bigame_games() -> list[type[Game]]:
    return [LargestComponentGame]


@hookimpl
def bigame_methods() -> list[Method]:
    from bigame_components.method import BisectCover

    return [BisectCover()]
