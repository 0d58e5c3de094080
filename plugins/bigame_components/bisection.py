"""First plans, by cutting the heaviest component again and again."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from bigame.cover import Search
from bigame.plugin import Floats, Ints
from bigame_components.cuts import cheap_side
from bigame_components.game import LargestComponentGame

_THRIFT = 1.0, 0.0, 0.5  # one plan for each: how much a cut's cost counts against the weight that it splits off
_SHARES = (0.0, 0.3), (0.02, 0.3), (0.06, 0.3), (0.15, 0.15), (0.25, 0.25), (0.4, 0.4)
_AXES = 8  # tried on the whole network; a smaller component gets fewer


def offer_bisections(game: LargestComponentGame, search: Search) -> None:
    problem, run = search.problem, search.run
    costs = np.where(problem.removable, game.costs, np.inf)
    for thrift in _THRIFT:
        plan = np.zeros(len(costs), np.bool_)
        while not run.should_stop():
            room = min(search.allowance, 2 * game.costs.sum()) - problem.cost(plan)
            inside = np.zeros(game.vertex_count, np.bool_)
            inside[game.respond(plan).structure] = True
            edges = np.flatnonzero(inside[game.tails] & inside[game.heads] & ~plan)
            names, best, most = np.cumsum(inside) - 1, None, 0.0
            part = names[game.tails[edges]], names[game.heads[edges]], costs[edges], game.weights[inside]
            axes = math.ceil(_AXES * inside.mean()) if len(edges) and room >= 0 else 0
            for cut, weight in _cuts(*part, room, axes, search):
                larger = plan.copy()
                larger[edges[cut]] = True
                merit = weight / max(costs[edges[cut]].sum(), 1e-100) ** thrift
                if merit > most and problem.admits(larger):
                    best, most = larger, merit
            if best is None:
                break
            plan = best
            if search.offer(plan) is None and problem.budget is None:
                break


def _cuts(
    tails: Ints, heads: Ints, costs: Floats, weights: Floats, room: float, axes: int, search: Search
) -> Iterator[tuple[Ints, float]]:
    """Yield cuts of a connected graph with the weight of their lighter side.

    An axis orders the vertices from a random one to the one farthest from it. A cut separates its two ends.
    """
    count = len(weights)
    graph = csr_array((np.ones(len(tails)), (tails, heads)), shape=(count, count))
    for _ in range(axes):
        near = dijkstra(graph, directed=False, indices=search.rng.integers(count), unweighted=True)
        far = dijkstra(graph, directed=False, indices=near.argmax(), unweighted=True)
        places = np.lexsort((near, near - far)).argsort()
        for first, last in sorted({(int(a * count), int(b * count)) for a, b in _SHARES}):
            if search.run.should_stop():
                return
            side = cheap_side(tails, heads, costs, places <= first, places >= count - 1 - last, room)
            if side is not None:
                yield np.flatnonzero(side[tails] != side[heads]), min(weights[side].sum(), weights[~side].sum())
