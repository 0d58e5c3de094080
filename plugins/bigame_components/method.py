"""The default method of `largest-component`."""

from bigame.cover import Cover, Search
from bigame.plugin import off_clock
from bigame_components.game import LargestComponentGame

_FEWEST_VERTICES = 50  # on smaller networks the engine's own heuristics do as well, and sooner


class BisectCover(Cover):
    name = "bisect-cover"
    summary = "cover, starting from plans that cut the heaviest component again and again"
    games = (LargestComponentGame.name,)
    priority = 50

    def begin(self, search: Search) -> None:
        assert isinstance(search.game, LargestComponentGame)
        if search.game.vertex_count >= _FEWEST_VERTICES:
            with off_clock():
                from bigame_components.bisection import offer_bisections

            offer_bisections(search.game, search)
