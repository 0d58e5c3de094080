"""The depth-first walk of `enumerate` and `dp`.

A child removes one edge of the tree and keeps all lighter ones. A replacement is heavier than the edge it replaces, so
a plan is met once, with its edges in order, and only if each of them was in the tree when its turn came.
"""

from typing import NamedTuple

import numpy as np

from bigame.plugin import Floats, Ints, kernel
from bigame_mst.classic.budgets import Round
from bigame_mst.classic.forests import cascade, replacements

_WORK = 1_000_000  # edges scanned between two looks at the clock
_FINISHED = -1


class Path(NamedTuple):
    """The open nodes, a row for each depth."""

    trees: Ints
    spares: Ints
    moved: Ints  # the edges that went a layer up on the way to the next depth
    spent: Floats
    values: Floats
    units: Ints  # the cost so far, in the units of the bound's table
    cursors: Ints  # the place in the tree of the next edge to remove
    plan: Ints
    counts: Ints  # the depth, and the nodes so far


class Walk:
    """Give `gains[e, u]`, a bound on what edges from e on can add once u `units` are spent, to prune by it.

    Without it, the walk is explicit, and keeps the forests behind the tree so that replacements come from the first.
    """

    def __init__(self, search: Round, layers: Ints, units: Ints | None = None, gains: Floats | None = None) -> None:
        self.search, self.layers = search, layers.copy()
        self.units = np.zeros(len(layers), np.int64) if units is None else units
        self.gains = np.empty((0, 0)) if gains is None else gains
        self.finished = not search.most_hits
        rows, tree = max(search.most_hits, 1), np.flatnonzero(layers == 0)
        self.path = path = Path(
            trees=np.empty((rows, len(tree)), np.int64),
            spares=np.empty((rows, len(tree)), np.int64),
            moved=np.empty((rows, layers.max() + 2), np.int64),
            spent=np.zeros((rows, search.usage.shape[1])),
            values=np.full(rows, search.graph.weight(tree)),
            units=np.zeros(rows, np.int64),
            cursors=np.zeros(rows, np.int64),
            plan=np.zeros(rows, np.int64),
            counts=np.zeros(2, np.int64),
        )
        path.trees[0] = tree
        replacements(search.graph.tails, search.graph.heads, layers, tree, 0, path.spares[0])

    def advance(self, needed: float) -> Ints | None:
        """Walk on for a moment, or to the next plan of damage `needed`, and return that."""
        search, graph, path = self.search, self.search.graph, self.path
        edges = graph.tails, graph.heads, graph.weights, search.usage
        size = _advance(*edges, search.limits, self.layers, self.units, self.gains, path, needed)
        search.run.counters["nodes"] += int(path.counts[1])
        path.counts[1], self.finished = 0, size == _FINISHED
        return path.plan[:size].copy() if size > 0 else None

    def bound(self) -> float:
        """The most damage of a plan that is still to come, by the table."""
        path, depths = self.path, np.arange(self.path.counts[0] + 1)
        depths = depths[path.cursors[depths] < path.trees.shape[1]]
        bounds = path.values[depths] + self.gains[path.trees[depths, path.cursors[depths]], path.units[depths]]
        return float(bounds.max(initial=-np.inf))


@kernel
def _advance(
    tails: Ints,
    heads: Ints,
    weights: Floats,
    usage: Floats,
    limits: Floats,
    layers: Ints,
    units: Ints,
    gains: Floats,
    path: Path,
    needed: float,
) -> int:
    """Return the size of the plan found, 0 after a share of work, or -1 at the end."""
    trees, spares, moved, spent, values, paid, cursors, plan, counts = path
    depth, rank, deepest, pruning = counts[0], trees.shape[1], len(plan) - 1, len(gains) > 0
    cheapest = np.inf
    for edge in range(len(usage)):
        cheapest = min(cheapest, usage[edge, 0])
    found, work = 0, 0
    while not found and work < _WORK:
        place = cursors[depth]
        work += 1
        if place == rank or (pruning and values[depth] + gains[trees[depth, place], paid[depth]] < needed):
            if not depth:
                return _FINISHED
            depth -= 1
            layers[plan[depth]], step = 0, 0
            while moved[depth, step] >= 0:
                layers[moved[depth, step]] += 1
                step += 1
            continue
        cursors[depth] += 1
        edge, spare = trees[depth, place], spares[depth, place]
        fits = spare >= 0
        for row in range(len(limits)):
            fits &= spent[depth, row] + usage[edge, row] <= limits[row]
        if not fits:
            continue
        plan[depth], value = edge, values[depth] + (weights[spare] - weights[edge])
        if value >= needed:
            found = depth + 1
        if depth == deepest or spent[depth, 0] + usage[edge, 0] + cheapest > limits[0]:
            continue
        if pruning and value + gains[edge + 1, paid[depth] + units[edge]] < needed:
            continue

        layers[edge], layers[spare], moved[depth, 0] = -1, 0, spare
        cascade(
            rank + 1, tails, heads, layers, 0 if pruning else min(deepest - depth, moved.shape[1] - 2), moved[depth]
        )
        _swap(trees[depth], place, spare, trees[depth + 1])
        for row in range(len(limits)):
            spent[depth + 1, row] = spent[depth, row] + usage[edge, row]
        values[depth + 1], paid[depth + 1], cursors[depth + 1] = value, paid[depth] + units[edge], place
        depth += 1
        replacements(tails, heads, layers, trees[depth], place, spares[depth])
        counts[1] += 1
        work += len(layers)
    counts[0] = depth
    return found


@kernel
def _swap(tree: Ints, place: int, spare: int, child: Ints) -> None:
    """Copy a sorted tree with `spare` instead of the edge at `place`."""
    for index in range(len(tree)):
        child[index] = tree[index]
    while place + 1 < len(tree) and tree[place + 1] < spare:
        child[place] = tree[place + 1]
        place += 1
    child[place] = spare
