"""Random graphs that are too large for brute force over plans, and naive answers for them."""

import networkx as nx
import numpy as np
from hypothesis import strategies as st

from bigame.plugin import Network
from bigame_cliques import CliqueEdgeGame, CliqueVertexGame

GAMES = [CliqueVertexGame, CliqueEdgeGame]


@st.composite
def seeded_games(draw, kind, sizes, densities=(0.3, 0.6, 0.85)):
    random = np.random.default_rng(draw(st.integers(0, 2**20)))
    size = draw(st.sampled_from(sizes))
    tails, heads = np.nonzero(np.triu(random.random((size, size)) < draw(st.sampled_from(densities)), 1))
    twice = random.random(len(tails)) < draw(st.sampled_from((0, 0, 0.1)))
    network = Network(range(size), np.append(tails, heads[twice]), np.append(heads, tails[twice]))
    count = len(network.tails) if kind is CliqueEdgeGame else size
    weights = [1, 1, 2.5, random.integers(-1, 5, size), random.integers(10, 20, size) / 10, random.random(size)]
    costs = [1, 1, random.integers(0, 9, count) / 2, 0.5 + random.random(count)]
    protect = random.random(count) < draw(st.sampled_from((0, 0, 0.15)))
    return kind(network, weight=weights[random.integers(6)], cost=costs[random.integers(4)], protect=protect)


def surviving(game, removed):
    graph = nx.empty_graph(game.vertex_count)
    kept = ~removed if game.by_links else slice(None)
    graph.add_edges_from(zip(game.tails[kept].tolist(), game.heads[kept].tolist(), strict=True))
    graph.remove_nodes_from([] if game.by_links else np.flatnonzero(removed))
    return graph


def heaviest(game, removed):
    return max((game.weights[clique].clip(0).sum() for clique in nx.find_cliques(surviving(game, removed))), default=0)
