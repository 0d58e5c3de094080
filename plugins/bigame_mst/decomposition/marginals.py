"""Bounds from supermodularity: the later an edge is removed, the more it adds to the tree's weight."""

import numpy as np

from bigame.plugin import Cut, Floats, Ints
from bigame_mst.decomposition.bounds import Bound
from bigame_mst.preprocessing.graph import Graph


class Marginals:
    """For a graph in which every hit is a removal, and the edges that cannot be hit span."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.baseline = graph.weight(graph.lightest())
        self._last_tree = graph.forest(np.flatnonzero(graph.owners < 0))
        removable = np.flatnonzero(graph.owners >= 0)
        self.edges: Ints = removable[graph.savings(self._last_tree, removable, in_turn=False) > 0]  # all that matter

    def bound(self, order: Ints) -> Bound:
        """What each of `edges` adds when they go in this order. The bound is exact for every prefix of the order."""
        return Bound(self.baseline, order, self.graph.savings(self._last_tree, order[::-1], in_turn=True)[::-1])

    def knapsack_cover(self, bound: Bound, levels: Floats, needed: float) -> Cut:
        """Grant a prefix as removed. The others must then add what is missing, and none can count for more than that.

        Of all prefixes with positive levels, this takes the one whose cut `levels` violates most.
        """
        hit = levels[bound.edges]
        count = int((hit > 0).sum())
        missing = needed - bound.constant - np.append(0, np.cumsum(bound.slopes[:count]))
        missing = missing[missing > 0]
        shares = np.minimum(bound.slopes[:count] / missing[:, None], 1)
        granted = int((np.triu(shares) @ hit[:count]).argmin())
        return self.graph.cut(bound.edges[granted:], np.minimum(bound.slopes[granted:] / missing[granted], 1))
