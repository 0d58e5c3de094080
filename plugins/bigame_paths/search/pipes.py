"""The game as a flow network, in which an element lets as much pass as it costs to remove."""

from typing import NamedTuple

import numpy as np

from bigame.plugin import Floats, Ints
from bigame_paths.game import ShortestPathGame


class Pipes(NamedTuple):
    """The game's arcs come first, in their order."""

    vertex_count: int
    tails: Ints
    heads: Ints
    lengths: Floats
    owners: Ints
    capacities: Floats


def pipes_of(game: ShortestPathGame, prices: Floats) -> Pipes:
    """In the vertex game, vertex v becomes a pipe from v to v + n, and only these pipes are limited."""
    arcs, count = game.arcs, game.vertex_count
    if game.removes == "edges":
        return Pipes(count, arcs.tails, arcs.heads, arcs.lengths, arcs.owners, prices[arcs.owners])
    vertices = np.arange(count)
    return Pipes(
        2 * count,
        np.append(arcs.tails + count, vertices),
        np.append(arcs.heads, vertices + count),
        np.append(arcs.lengths, np.zeros(count)),
        np.append(arcs.owners, vertices),
        np.append(np.full(len(arcs.heads), np.inf), prices),
    )
