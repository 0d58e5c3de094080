"""Which rows of a network make one element: opposite arcs, the two directions of a street, or all of a pair's arcs.

Each function returns, for every row, the row that stands for its element: the lightest, and of those the first.
"""

import numpy as np

from bigame.core.arrays import Floats, Ints, Mask
from bigame.graph.cells import find_column
from bigame.graph.edges import pair_codes, ranks
from bigame.graph.network import Network
from bigame.graph.one_way import ONE_WAY_CODES, Way, way_of


def opposite_arcs(network: Network, weights: Floats) -> Ints:
    """The k-th lightest arcs of the two directions make one edge."""
    chosen = np.arange(len(weights))
    _pair_off(network, weights, chosen, np.ones(len(weights), np.bool_), np.zeros_like(chosen))
    return chosen


def streets(network: Network, weights: Floats) -> Ints:
    """Pair opposite arcs, but none that is marked one-way: first those of one row, then those of one name."""
    chosen, single = np.arange(len(weights)), ~one_way_marks(network)
    names = network.names("edges")
    for kinship in (network.links, None if names is None else np.unique(names, return_inverse=True)[1], 0 * chosen):
        if kinship is not None:
            _pair_off(network, weights, chosen, single, kinship)
    return chosen


def vertex_pairs(network: Network, weights: Floats) -> Ints:
    """All arcs between two vertices make one link."""
    order = np.argsort(weights, kind="stable")
    _, first, pair = np.unique(pair_codes(network, directed=False)[order], return_index=True, return_inverse=True)
    chosen = np.empty_like(order)
    chosen[order] = order[first][pair]
    return chosen


def one_way_marks(network: Network) -> Mask:
    """The arcs that a column such as OpenStreetMap's `oneway` marks. Two of them may join the same junctions."""
    if (column := find_column("oneway", network.edge_columns)) is None:
        return np.zeros(len(network.tails), np.bool_)
    texts = [str(cell) for cell in network.edge_columns[column].tolist()]
    marked = {text for text in set(texts) if way_of(text, ONE_WAY_CODES) in (Way.FORWARDS, Way.BACKWARDS)}
    return np.array([text in marked for text in texts], np.bool_)


def declares_two_way(network: Network) -> bool:
    """Whether the input itself says that some pairs of arcs are the two directions of one street."""
    if network.links is not None:
        return len(np.unique(network.links)) < len(network.links)
    return find_column("oneway", network.edge_columns) is not None and not one_way_marks(network).all()


def _pair_off(network: Network, weights: Floats, chosen: Ints, single: Mask, kinship: Ints) -> None:
    """Pair `single` opposite arcs of equal kinship, the k-th lightest with the k-th lightest, and record it."""
    rows = np.flatnonzero(single)
    pairs = np.unique(pair_codes(network, directed=False)[rows], return_inverse=True)[1]
    groups = pairs * (kinship.max(initial=0) + 1) + kinship[rows]
    rank = ranks(2 * groups + (network.tails < network.heads)[rows], weights[rows])
    order = np.lexsort((weights[rows], rank, groups))
    twin = np.flatnonzero((np.diff(groups[order]) == 0) & (np.diff(rank[order]) == 0))
    lighter, heavier = rows[order[twin]], rows[order[twin + 1]]
    chosen[heavier] = lighter
    single[lighter] = single[heavier] = False
