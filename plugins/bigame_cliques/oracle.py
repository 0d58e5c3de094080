"""The clique search that everything else calls: a heuristic first, then the exact search."""

import math
from typing import NamedTuple

import numpy as np

from bigame.plugin import Ints
from bigame_cliques.exact import exact_search
from bigame_cliques.graph import Graph, renamed, weigh
from bigame_cliques.tabu import wander

_SMALL = 24  # up to so many vertices, the exact search is the faster one
_DENSEST = 1000  # the heuristic stays among so many vertices


class Effort(NamedTuple):
    quota: int = 1  # the most cliques to return
    nodes: float = math.inf  # the search gives up after so many
    stop_flag: np.ndarray = np.zeros(1, np.int8)
    threads: int = 1


def heavy_cliques(graph: Graph, floor: float, ceiling: float, effort: Effort = Effort()) -> Ints | None:  # noqa: B008
    """Return some cliques heavier than `ceiling`; else the heaviest, if it is heavier than `floor`.

    Each is a row of vertex names, padded with -1. None means that the search ended without an answer.
    """
    graph = graph.ordered()
    guess = np.zeros((0, 1), np.int64)
    if graph.size > _SMALL:
        core = graph if graph.size <= _DENSEST else graph.part(np.arange(_DENSEST))
        guess = wander(core, np.arange(8)[:, None], min(500, 4 * graph.size), (floor, ceiling), effort.quota)
        floor = weigh(graph.weights, guess).max(initial=floor)
        if floor > ceiling:
            return renamed(graph.names, guess)
    found, complete = exact_search(graph, (floor, ceiling), *effort)
    if not complete and weigh(graph.weights, found).max(initial=floor) <= ceiling:
        return None
    return renamed(graph.names, found if len(found) else guess)
