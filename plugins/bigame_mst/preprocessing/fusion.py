"""The default search's reduction, once for each resource."""

import math

import numpy as np

from bigame.plugin import Floats, off_clock
from bigame_mst.preprocessing.graph import Graph
from bigame_mst.search.records import EDGE, KEPT, Edges


def fused(graph: Graph, resources: list[tuple[Floats, float]]) -> Graph:
    """Join by an edge that cannot be hit what no plan within a limit can separate. Every hit must be a removal."""
    with off_clock():
        from bigame_mst.search.fusion import fuse

    for amounts, limit in resources:
        if limit < math.inf:
            edges = fuse(graph.vertex_count, records(graph, graph.per_edge(amounts)), limit)[0]
            tails, heads, weights = edges["tail"].astype(np.int64), edges["head"].astype(np.int64), edges["weight"]
            owners = np.where(edges["cost"] <= limit, edges["owner"], -1)
            graph = Graph(
                graph.vertex_count, tails, heads, weights.copy(), np.where(owners < 0, weights, np.inf), owners
            )
    return graph


def records(graph: Graph, costs: Floats | float) -> Edges:
    """The edges as the search's kernels take them."""
    edges = np.zeros(len(graph), EDGE)
    edges["tail"], edges["head"], edges["weight"] = graph.tails, graph.heads, graph.weights
    edges["cost"], edges["owner"] = np.where(graph.owners < 0, KEPT, costs), graph.owners
    return edges
