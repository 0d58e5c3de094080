"""The proof that no plan is left: depth-first branch-and-bound on packing bounds, with cliques found on the way."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from bigame.plugin import Floats, Ints, Mask
from bigame_cliques.descent.level import Level
from bigame_cliques.descent.packing import FREE, KEPT, REMOVED, ascend, restrict, scan
from bigame_cliques.descent.pool import MET

P = dict(stride=0.3, idle=0.3, sweeps=24, rounds=4, add=60, effort=1000, branch=0, gap=0.03) | eval(
    os.environ.get("CQ", "{}")
)


@dataclass
class Node:
    """Its arrays are replaced, never changed, so that children can share them."""

    fixed: np.ndarray
    point: Floats
    working: Ints = field(default_factory=lambda: np.zeros(0, np.int64))  # the rows of its LP
    prices: Floats = field(default_factory=lambda: np.zeros(0))
    unmet: Ints = field(default_factory=lambda: np.zeros(0, np.int64))  # among the first `seen` rows of the pool
    seen: int = 0
    bound: float = 0.0
    value: float = 0.0  # the LP's estimated value
    rounds: int = 0


class Tree:
    def __init__(self, level: Level, try_plan: Callable[[Mask], None]) -> None:
        self._level, self.pool, self._try_plan = level, level.pool, try_plan
        fixed = np.select([level.costs == 0, level.costs == np.inf], [REMOVED, KEPT], FREE).astype(np.int8)
        self.open = [Node(fixed, (fixed == REMOVED).astype(np.float64))]
        self.branched = False
        self._history: list[float] = []

    @property
    def bound(self) -> float:
        return min((node.bound for node in self.open), default=math.inf)

    def step(self) -> None:
        """Do one round of work on the newest node."""
        level, node = self._level, self.open[-1]
        allowance = level.run.allowance
        if not node.rounds:
            level.run.counters["nodes"] += 1
            self._catch_up(node)
            removed = (node.fixed == REMOVED).astype(np.float64)
            node.unmet = node.unmet[self._sums(node.unmet, removed) < MET]
        node.rounds += 1
        self._relax(node, allowance)
        if node.bound > allowance or node.bound == math.inf:
            self.open.pop()
            return
        if not self.branched:
            self._history.append(node.value)
            h = self._history
            if "log" in P and len(h) % P["log"] == 0:
                print(len(h), node.bound, node.value, len(node.working), len(self.pool), level.run.seconds)
            patient = (
                len(h) < 20 or max(h[-10:]) - max(h[:-10]) > 0.05 * (min(allowance, 2 * h[-1]) - h[-1]) + 1e-4 * h[-1]
            )
            if (self._price(node) or node.value > 1.001 * node.bound) and patient:
                return
        else:
            hopeful = node.value > (1 - P["gap"]) * allowance
            if (hopeful and node.rounds < 2 * P["rounds"]) or node.rounds < P.get("min", 2):
                if node.value > allowance * 1.005 or self._price(node) or node.value > allowance:
                    return
        self._branch(node)

    def _relax(self, node: Node, allowance: float) -> None:
        level = self._level
        spent = float(level.costs[node.fixed == REMOVED].sum())
        matrix, columns, demands = restrict(self.pool.matrix, node.working, node.fixed)
        if (demands == np.inf).any():
            node.bound = math.inf
            return
        costs, prices, part, reduced = (
            level.costs[columns],
            node.prices * demands,
            node.point[columns],
            np.empty(len(columns)),
        )
        bound = spent + ascend(
            matrix, costs, prices, part, reduced, allowance - spent, P["sweeps"], P["stride"], P["idle"]
        )
        node.bound, node.value = max(node.bound, bound), spent + float(costs @ part)
        node.fixed = node.fixed.copy()
        settled = bound + np.abs(reduced) * (1 - 1e-9) > allowance
        node.fixed[columns[settled]] = np.where(reduced[settled] > 0, KEPT, REMOVED)
        node.point = (node.fixed == REMOVED).astype(np.float64)
        node.point[columns[~settled]] = part[~settled]
        useful = prices > 0
        node.working, node.prices = node.working[useful], prices[useful] / demands[useful]

    def _price(self, node: Node, below: float = 0.98) -> bool:
        """Add the most violated rows to the node's LP, from the pool or else newly found, and say if there were any."""
        self._catch_up(node)
        rows = node.unmet
        sums = self._sums(rows, node.point)
        if np.count_nonzero(sums < 0.9) < 10 or not self.branched:
            effort = P["effort"] * (1 if self.branched else 4)
            if added := self._level.separate(node.point, effort):
                self._catch_up(node)
                rows, sums = node.unmet, np.concatenate([sums, self._sums(node.unmet[-added:], node.point)])
        violated = np.flatnonzero(sums < below)
        most = P["add"] + len(node.working) // 4
        if len(violated) > most:
            violated = violated[np.argpartition(sums[violated], most)[:most]]
        taken = np.zeros(len(self.pool), np.bool_)
        taken[node.working] = True
        fresh = rows[violated][~taken[rows[violated]]]
        node.working = np.concatenate([node.working, fresh])
        node.prices = np.concatenate([node.prices, np.zeros(len(fresh))])
        return len(fresh) > 0

    def _branch(self, node: Node) -> None:
        level = self._level
        score = np.where(node.fixed == FREE, node.point, 0)
        if P["branch"] == 1:
            matrix, columns, _ = restrict(self.pool.matrix, node.unmet[-2000:], node.fixed)
            count = np.zeros(len(score))
            count[columns] = np.bincount(
                matrix.columns[: matrix.start[-1]], matrix.amounts[: matrix.start[-1]], len(columns)
            )
            score = score * (count + 1e-3)
        if P["branch"] == 2:
            score = score * (1 - score + 1e-3)
        if not score.any():
            self._settle(node)
            return
        column = score.argmax()
        self.open.pop()
        self.branched = True
        for choice in (KEPT, REMOVED):
            child = replace(node, fixed=node.fixed.copy(), rounds=0)
            child.fixed[column] = choice
            self.open.append(child)

    def _settle(self, node: Node) -> None:
        """The LP needs nothing beyond the removed columns: they are a plan, or a row is missing."""
        removed = node.fixed == REMOVED
        if not self._price(node, MET) and self._level.costs[removed].sum() <= self._level.run.allowance:
            self._try_plan(removed)

    def _catch_up(self, node: Node) -> None:
        node.unmet, node.seen = np.concatenate([node.unmet, np.arange(node.seen, len(self.pool))]), len(self.pool)

    def _sums(self, rows: Ints, point: Floats) -> Floats:
        sums = np.empty(len(rows))
        scan(self.pool.matrix, rows, point, sums)
        return sums
