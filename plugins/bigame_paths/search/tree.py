"""Branch-and-cut for one question: does some plan within the allowance make every path long enough?"""

import math

import numpy as np

from bigame.plugin import Floats, Ints, Mask, Run
from bigame_paths.arcs import WHOLE, Rows
from bigame_paths.game import ShortestPathGame
from bigame_paths.path_rows import path_rows
from bigame_paths.routes import Burden, burden
from bigame_paths.search.node import Node
from bigame_paths.search.sample import Sample
from bigame_paths.search.simplex import Basis, dual_bound, minimise

_VIOLATION = 0.04  # a row that cuts off less is not worth a round
_ROOT_ROUNDS, _DIVE_ROUNDS, _NODE_ROUNDS = 2000, 150, 40
_TRIALS = 3  # branchings tried at a node


class Tree:
    """A depth-first search for the cheapest plan, with the covering program over short paths as its bound.

    It seeks plans that reach the run's `needed` and its own `threshold`, and that include the `kept` columns. A
    `diving` tree branches so as to reach a plan soon rather than to stay small.
    """

    def __init__(
        self,
        game: ShortestPathGame,
        run: Run,
        sample: Sample,
        threshold: float = -math.inf,
        *,
        kept: Ints | None = None,
        diving: bool = False,
    ) -> None:
        self._game, self._run, self._sample = game, run, sample
        self.threshold, self._diving = threshold, diving
        self._everything = float(game.costs[run.problem.removable].sum()) * (1 + 1e-9)
        self._rounds = _DIVE_ROUNDS if diving or kept is not None else _ROOT_ROUNDS
        self.open = [Node(sample.lower.copy(), sample.upper.copy())]
        if kept is not None:
            self.open[0].lower[kept] = sample.upper[kept]

    @property
    def bound(self) -> float:
        """The least cost of a plan that is still sought."""
        return min((node.bound for node in self.open), default=math.inf) * self._sample.cost_unit

    def step(self) -> None:
        """Work on one subproblem, until it is settled or split, or yields a plan."""
        self._run.counters["nodes"] += 1
        self.open += self._successors(self.open.pop())

    def _successors(self, node: Node) -> list[Node]:
        rounds = 0
        while not self._run.stop_flag[0]:
            point = self._relax(node)
            if node.bound > self._allowance:
                return []
            if point is None or rounds > 2 * _ROOT_ROUNDS:  # rows that are dropped could come back forever
                return self._settle(node, node.lower)
            rounds += 1
            whole = np.abs(point - point.round()).max(initial=0) <= WHOLE
            if whole:
                point = point.round()
            if whole or rounds <= self._rounds:
                if self._limit(node, point) or (pressure := self._separate(node, point)) is None:
                    continue
                if not whole and self._widen(node, point, pressure):
                    continue
            point = self._extended(point, self._sample.lower)
            if not whole:
                self._rounds = _NODE_ROUNDS
                return self._branch(node, point)
            plan, length, spared = self._play(node, point > 0.5)
            if length >= self._needed:
                return [node] if self._run.offer(plan, length) else self._refused(node, plan, point)
            if self._separate(node, point) is not None:
                node.add(Rows.one(spared, 1.0, 1))
        return [node]

    @property
    def _needed(self) -> float:
        return float(min(max(self.threshold, self._run.needed), self._game.beyond_reach))

    @property
    def _allowance(self) -> float:
        allowance = min(self._run.allowance, self._everything)
        if step := self._game.cost_step:
            allowance = min(allowance, (math.floor(allowance / step + 1e-6) + 1e-6) * step * (1 + 1e-12))
        return allowance / self._sample.cost_unit

    @staticmethod
    def _extended(numbers: Floats, defaults: Floats) -> Floats:
        return numbers if len(numbers) == len(defaults) else np.concatenate((numbers, defaults[len(numbers) :]))

    def _fit(self, node: Node) -> None:
        """Give the node the columns that the sample has gained."""
        node.lower = self._extended(node.lower, self._sample.lower)
        node.upper = self._extended(node.upper, self._sample.upper)

    def _relax(self, node: Node) -> Floats | None:
        """Raise the node's bound and fix columns by reduced cost. Return the optimal point, if one was reached."""
        sample, allowance = self._sample, self._allowance
        self._fit(node)
        self._run.counters["relaxations"] += 1
        cutoff = allowance * (1 + 1e-7) + 1e-9
        for start in (node.basis, None):
            basis, point, duals, optimal = minimise(
                node.rows, start or Basis.empty(), sample.uneven_costs, node.lower, node.upper, cutoff
            )
            bound, reduced = dual_bound(node.rows, basis.rows, duals, sample.costs, node.lower, node.upper)
            node.bound = max(node.bound, bound)
            if node.bound > allowance:
                return None
            if optimal:
                node.basis = basis
                fixed = np.abs(reduced) > allowance - bound
                node.lower[fixed] = node.upper[fixed] = np.where(reduced < 0, node.upper, node.lower)[fixed]
                return point
        return None

    def _limit(self, node: Node, point: Floats) -> bool:
        """Add the row of a side constraint that the point violates."""
        for amounts, limit in self._run.problem.side_rows:
            shares = amounts[self._sample.elements] * self._sample.upper / (limit or 1)
            if shares @ point > 1 + 1e-5:
                columns = np.flatnonzero(shares)
                node.add(Rows.one(columns, -shares[columns], -1 - 1e-9))
                return True
        return False

    def _separate(self, node: Node, point: Floats) -> Burden | None:
        """Add rows of the sample's paths that the point leaves too short. If there are none, return its burden."""
        sample, needed = self._sample, self._needed
        delays, given = sample.delays.copy(), np.where(node.lower > 0, sample.delays, 0.0)
        delays[node.lower == node.upper] = 0
        point = self._extended(point, sample.lower)
        pressure = burden(delays, given, point, needed - self._game.undisturbed)
        rows = path_rows(sample.paths(pressure, needed), delays, given, point, needed, _VIOLATION)
        if not len(rows.at_least) and pressure.load.any():
            rows = sample.detour_row(delays, given, point, needed, _VIOLATION)
        if not len(rows.at_least):
            return pressure
        node.add(rows)
        return None

    def _widen(self, node: Node, point: Floats, pressure: Burden) -> bool:
        """Add rows from the whole network."""
        if not self._sample.grow(pressure, self._needed, insist=self._rounds == _ROOT_ROUNDS):
            return False
        self._fit(node)
        return self._separate(node, point) is None

    def _branch(self, node: Node, point: Floats) -> list[Node]:
        """Split on how many of a group are hit. Columns on the same tight paths would only stand in for each other."""
        gaps, free, signatures = np.abs(point - point.round()), node.lower < node.upper, node.signatures()
        candidates = np.flatnonzero(free & (gaps > WHOLE))
        if not len(candidates):
            return self._settle(node, point)
        if self._diving:
            return node.halves(candidates[[point[candidates].argmax()]], 0)
        most, best = -math.inf, []
        for column in candidates[np.argsort(-gaps[candidates])[:_TRIALS]]:
            group = np.flatnonzero(free & (signatures == signatures[column]))
            total = point[group].sum()
            halves = node.halves(group, int(total)) if 1e-3 < total % 1 < 1 - 1e-3 else node.halves(column[None], 0)
            for half in halves:
                self._relax(half)
            halves = [half for half in halves if half.bound <= self._allowance]
            if len(halves) < 2:
                return halves
            if (score := math.prod(half.bound - node.bound + 1e-3 for half in halves)) > most:
                most, best = score, halves
        return best

    def _play(self, node: Node, chosen: Mask) -> tuple[Mask, float, Ints]:
        """Ask the oracle. Return the plan, its length, and the columns that it spares on a path that is too short."""
        plan = self._sample.plan(chosen)
        length, path = self._game.route(plan)
        if path is None or length >= self._needed:
            return plan, length, np.zeros(0, np.int64)
        self._sample.add(path)
        self._fit(node)
        owners = self._game.arcs.owners[path]
        return plan, length, self._sample.columns(owners[~plan[owners]])

    def _refused(self, node: Node, plan: Mask, point: Floats) -> list[Node]:
        """Go on from a plan that does the damage, but that the run will not have."""
        together = self._game.forbids(plan)
        if together is None:
            return self._settle(node, point)
        node.add(Rows.one(self._sample.columns(together), -1.0, 1 - len(together)), lasting=True)
        return [node]

    def _settle(self, node: Node, point: Floats) -> list[Node]:
        """Make progress by exact means alone, where the linear program's tolerances decide nothing."""
        run = self._run
        plan, length, spared = self._play(node, node.lower > 0)
        if run.problem.cost(plan) > run.allowance or not run.problem.admits(plan):
            return []  # and so are all plans that include it
        if length >= self._needed:
            return [node] if run.offer(plan, length) else []
        spared = spared[node.upper[spared] > 0]
        if not len(spared):
            return []
        return node.halves(spared[[self._extended(point, self._sample.lower)[spared].argmax()]], 0)
