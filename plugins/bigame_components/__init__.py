"""Breaking a network into light components."""

from bigame.plugin import Game, hookimpl
from bigame_components.game import LargestComponentGame

__all__ = ["LargestComponentGame"]


@hookimpl
def bigame_games() -> list[type[Game]]:
    return [LargestComponentGame]
