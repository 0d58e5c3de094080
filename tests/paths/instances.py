import networkx as nx
import numpy as np

import bigame

GAMES = ["shortest-path", "shortest-path-vertex"]


def lattice(name, seed, increase, costs, fractional, side=5):
    """An undirected lattice whose left side is joined to s, and its right side to t."""
    random = np.random.default_rng(seed)
    graph = nx.grid_2d_graph(side, side)
    graph.add_edges_from((end, (row, column)) for end, column in (("s", 0), ("t", side - 1)) for row in range(side))
    count = len(graph) if name.endswith("vertex") else len(graph.edges)

    def numbers(count, least, most):
        return random.uniform(least, most, count) if fractional else random.integers(least, most + 1, count)

    return bigame.game(
        name,
        graph,
        source="s",
        sink="t",
        weight=numbers(len(graph.edges), 0, 6),
        cost=numbers(count, 1, 3) if costs else None,
        increase=numbers(count, 0, 8) if increase == "delay" else increase,
    )
