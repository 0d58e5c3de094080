"""Maximum flow interdiction."""

from bigame.plugin import Game, Method, hookimpl
from bigame_flows.game import MaxFlowGame

__all__ = ["MaxFlowGame"]


@hookimpl
def bigame_games() -> list[type[Game]]:
    return [MaxFlowGame]


@hookimpl
def bigame_methods() -> list[Method]:
    from bigame_flows.min_cut import MinCut

    return [MinCut()]
