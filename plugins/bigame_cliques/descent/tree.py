"""The proof that no plan is left: depth-first branch-and-bound on packing bounds, with cliques found on the way."""

import math
from dataclasses import dataclass, replace

import numpy as np

from bigame.plugin import Floats, Ints, Mask
from bigame_cliques.descent.level import Level
from bigame_cliques.descent.packing import FREE, KEPT, REMOVED, ascend, restrict, scan
from bigame_cliques.descent.pool import MET

_ROUNDS = range(2, 5)  # of a node other than the root; more than the fewest only if its bound is `_CLOSE`
_CLOSE = 0.97
_ROWS_PER_ROUND = 60
_MOST_ENTRIES = 5_000_000  # from here on, only cliques that survive a plan join the pool


@dataclass
class Node:
    """Its arrays are replaced, never changed, so that children can share them."""

    fixed: np.ndarray
    point: Floats
    working: Ints  # the rows of its LP
    prices: Floats
    unmet: Ints  # the rows that its removed columns leave unmet, among the first `seen` of the pool
    seen: int = 0
    bound: float = 0.0
    value: float = 0.0  # the cost of `point`, which estimates the LP's value
    rounds: int = 0


class Tree:
    """The tree stays valid while the allowance falls. It is done when no node is `open`."""

    def __init__(self, level: Level) -> None:
        self._level = level
        fixed = np.select([level.costs == 0, level.costs == np.inf], [REMOVED, KEPT], FREE).astype(np.int8)
        no_rows = np.zeros(0, np.int64)
        self.open = [Node(fixed, (fixed == REMOVED).astype(np.float64), no_rows, np.zeros(0), no_rows)]
        self.branched = False
        self._root_bounds: list[float] = []

    @property
    def bound(self) -> float:
        return min((node.bound for node in self.open), default=math.inf)

    def step(self) -> Mask | None:
        """Do one round of work on the newest node. Return a plan if the node cannot go on until that is checked."""
        run, node = self._level.run, self.open[-1]
        if not node.rounds:
            run.counters["nodes"] += 1
            self._catch_up(node)
            node.unmet = node.unmet[self._sums(node.unmet, (node.fixed == REMOVED).astype(np.float64)) < MET]
        node.rounds += 1
        allowance = run.allowance
        self._relax(node, allowance)
        if node.bound > allowance or node.bound == math.inf:
            self.open.pop()
        elif not (self._goes_on(node, allowance) if self.branched else self._root_goes_on(node, allowance)):
            return self._branch(node)
        return None

    def _goes_on(self, node: Node, allowance: float) -> bool:
        if node.rounds >= (_ROUNDS[-1] if node.value > _CLOSE * allowance else _ROUNDS[0]):
            return False
        return node.value > 1.005 * allowance or self._price(node) or node.value > allowance

    def _root_goes_on(self, node: Node, allowance: float) -> bool:
        """The root goes on while its last ten rounds have closed a fair share of the gap."""
        bounds = self._root_bounds
        bounds.append(node.bound)
        gap = min(allowance, 2 * node.bound) - node.bound
        rising = len(bounds) < 20 or bounds[-1] - bounds[-10] > 0.05 * gap + 1e-4 * node.bound
        return rising and (self._price(node) or node.value > 1.001 * node.bound)

    def _relax(self, node: Node, allowance: float) -> None:
        """Improve the node's bound and point, fix columns by their reduced costs, and drop rows without a price."""
        level = self._level
        matrix, columns, demands = restrict(level.pool.matrix, node.working, node.fixed)
        if (demands == np.inf).any():
            node.bound = math.inf
            return
        spent, costs = float(level.costs[node.fixed == REMOVED].sum()), level.costs[columns]
        prices, point, reduced = node.prices * demands, node.point[columns], np.zeros(len(columns))
        bound = spent + ascend(matrix, costs, prices, point, reduced, allowance - spent)
        node.bound, node.value = max(node.bound, bound), spent + float(costs @ point)
        settled = bound + np.abs(reduced) * (1 - 1e-9) > allowance
        node.fixed = node.fixed.copy()
        node.fixed[columns[settled]] = np.where(reduced[settled] > 0, KEPT, REMOVED)
        node.point = (node.fixed == REMOVED).astype(np.float64)
        node.point[columns[~settled]] = point[~settled]
        useful = prices > 0
        node.working, node.prices = node.working[useful], prices[useful] / demands[useful]

    def _price(self, node: Node, below: float = 0.98) -> bool:
        """Add the most violated rows to the node's LP, from the pool or else newly found, and say if there were any."""
        self._catch_up(node)
        sums = self._sums(node.unmet, node.point)
        wanted = not self.branched or np.count_nonzero(sums < 0.9) < 5
        if wanted and self._level.pool.entries < _MOST_ENTRIES:
            self._level.separate(node.point, 1000 if self.branched else 4000)
            self._catch_up(node)
            sums = np.concatenate([sums, self._sums(node.unmet[len(sums) :], node.point)])
        taken = np.zeros(node.seen, np.bool_)
        taken[node.working] = True
        violated = np.flatnonzero((sums < below) & ~taken[node.unmet])
        most = _ROWS_PER_ROUND + len(node.working) // 4
        if len(violated) > most:
            violated = violated[np.argpartition(sums[violated], most)[:most]]
        node.working = np.concatenate([node.working, node.unmet[violated]])
        node.prices = np.concatenate([node.prices, np.zeros(len(violated))])
        return len(violated) > 0

    def _branch(self, node: Node) -> Mask | None:
        """Branch on the column that does the most for the LP's rows."""
        level = self._level
        matrix, columns, _ = restrict(level.pool.matrix, node.working, node.fixed)
        entries = slice(matrix.start[-1])
        scores = node.point[columns] * np.bincount(matrix.columns[entries], matrix.amounts[entries], len(columns))
        if not len(columns):  # the removed columns are a plan, or a row is missing
            removed = node.fixed == REMOVED
            node.point = removed.astype(np.float64)
            return None if self._price(node, MET) or level.costs[removed].sum() > level.run.allowance else removed
        self.open.pop()
        self.branched = True
        for choice in (KEPT, REMOVED):
            child = replace(node, fixed=node.fixed.copy(), rounds=0)
            child.fixed[columns[scores.argmax()]] = choice
            self.open.append(child)
        return None

    def _catch_up(self, node: Node) -> None:
        count = len(self._level.pool)
        if count > node.seen:
            node.unmet, node.seen = np.concatenate([node.unmet, np.arange(node.seen, count)]), count

    def _sums(self, rows: Ints, point: Floats) -> Floats:
        sums = np.empty(len(rows))
        scan(self._level.pool.matrix, rows, point, sums)
        return sums
