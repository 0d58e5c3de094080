"""Branch-and-bound for any matroid, on the supermodular bound.

The burden f(X) of the best basis after removing X is supermodular. So if p holds the gains of removing the elements
one by one in any order, f(X) <= f({}) + p(X) for every X, and the same goes for any average of such bounds. Frank-Wolfe
steps lower the average, and a knapsack over it bounds a node.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from bigame.plugin import Floats, Ints, Method, Problem, Run, cheapest_cut
from bigame_matroids.game import BasisGame
from bigame_matroids.matroids import Graphic, Matroid

_ROOT_PASSES, _PASSES = 40, 6
_SLACK = 1 + 1e-12  # as the engine's, so that 0.1 + 0.2 fits 0.3; it has the last word on every plan


class Search(Method):
    name = "search"
    summary = "branch-and-bound on supermodular bounds, for any matroid"
    games = ("matroid",)
    priority = 10

    def solve(self, problem: Problem, run: Run) -> bool:
        game = problem.game
        assert isinstance(game, BasisGame)
        # A place left empty in the basis weighs as the heaviest element. That undervalues the plans that lower the
        # rank, so those are settled first: by a minimum cut, or else by a search that counts only the empty places.
        burdens = np.append(game.copy_burdens, game.copy_burdens[-1])
        trees = [Tree(run, game, burdens, game.offset, lambda: run.needed, spanning=True)]
        if not problem.features & {"partial", "keep-connected"} and not _settles_cuts(game.matroid, run):
            vacancies = np.append(np.zeros(len(game.copies)), 1)
            trees.insert(0, Tree(run, game, vacancies, 0, lambda: 0.999, spanning=False))
        for tree in trees:
            tree.guess()
        if problem.budget is not None:
            return all(tree.exhaust(problem.capacity) for tree in trees)

        costs = game.costs[problem.removable]
        budget = least = min(costs[costs > 0], default=0)
        while all(tree.exhaust(budget * _SLACK) for tree in trees):  # small budgets are quick, and raise the bound
            if budget >= run.allowance or budget >= costs.sum():
                return True
            run.tighten(budget)
            budget += max(least, budget / 2)
        return False


def _settles_cuts(matroid: Matroid, run: Run) -> bool:
    """Offer a graph's cheapest cut, and say whether that leaves no useful plan that lowers the rank."""
    if not isinstance(matroid, Graphic):
        return False
    costs = np.where(run.problem.removable, run.problem.game.costs, math.inf)
    below = math.nextafter(run.allowance, math.inf)
    cut = cheapest_cut(matroid.vertex_count, matroid.tails, matroid.heads, costs, below, run.stop_flag)
    return cut is None or run.offer(np.isin(np.arange(len(costs)), cut))


@dataclass
class Node:
    """Copies are numbered in order of burden. Here f(removed + X) <= offset + slopes(X) for affordable X in `free`."""

    removed: list[int]
    fixed: Ints
    free: Ints
    slopes: Floats
    offset: float = 0.0
    bound: float = math.inf

    def keep(self, stays: np.ndarray) -> None:
        self.fixed = np.sort(np.concatenate((self.fixed, self.free[stays])))
        self.free, self.slopes = self.free[~stays], self.slopes[~stays]


class Tree:
    """Maximises `offset` plus the `burdens` of the best basis, where the last burden is that of an empty place."""

    def __init__(
        self, run: Run, game: BasisGame, burdens: Floats, offset: float, needed: Callable[[], float], spanning: bool
    ) -> None:
        self.run, self.game, self.matroid = run, game, game.copies
        self.burdens, self.offset, self.needed, self.spanning = burdens, offset, needed, spanning
        problem, owners = run.problem, game.copy_owners
        self.removable = (owners >= 0) & problem.removable[owners]
        self.usage = np.array([game.costs, *(amounts for amounts, _ in problem.side_rows)])[:, owners]
        self.limits = np.array([math.inf, *(limit * _SLACK for _, limit in problem.side_rows)])

    def root(self) -> Node:
        free = np.flatnonzero(self.removable)
        return Node([], np.flatnonzero(~self.removable), free, np.zeros(len(free)))

    def guess(self) -> None:
        """Offer the plans that a few passes find, so that a run that is stopped early has one."""
        root, self.limits[0] = self.root(), self.run.allowance
        if self.run.problem.target is None:
            fuse(self.matroid, root, self.usage[0], self.limits[0], self.run.stop_flag)
        if not self.run.should_stop():
            self.average(root, self.limits, _PASSES)

    def exhaust(self, budget: float) -> bool:
        run, nodes = self.run, [self.root()]
        while nodes:
            if self.spanning and run.problem.target is None:
                run.tighten(max(run.damage, *(node.bound for node in nodes)))
            if run.should_stop():
                return False
            self.limits[0] = min(budget, run.allowance)
            nodes += self.children(nodes.pop())
        return True

    def children(self, node: Node) -> list[Node]:
        room = self.limits - self.usage[:, node.removed].sum(axis=1)
        if node.bound < self.needed() or room.min() < 0:
            return []
        self.run.counters["nodes"] += 1
        for amounts, limit in zip(self.usage, room, strict=True):
            fuse(self.matroid, node, amounts, limit, self.run.stop_flag)
        basis = self.matroid.basis(np.sort(np.concatenate((node.fixed, node.free))))
        if self.spanning and len(basis) < self.game.matroid.rank:
            return []
        if self.value(basis) >= self.needed():
            self.offer(node.removed)
        rates = self.average(node, room, _ROOT_PASSES if node.bound == math.inf else _PASSES)
        choices = np.flatnonzero(np.isin(node.free, basis, assume_unique=True))  # only these change the basis
        if node.bound < self.needed() or not len(choices):
            return []
        place = choices[rates[choices].argmax()]
        others, pick = np.arange(len(node.free)) != place, int(node.free[place])
        hit = replace(node, removed=[*node.removed, pick], free=node.free[others], slopes=node.slopes[others])
        hit.offset += node.slopes[place]
        node.keep(~others)
        return [node, hit]

    def average(self, node: Node, room: Floats, passes: int) -> Floats:
        """Lower the node's bound, fix what no useful plan removes, and return the free copies' gains per cost."""
        node.fixed = self.matroid.basis(node.fixed)
        usage, floor, fresh = self.usage[:, node.free], self.value(node.fixed), node.bound == math.inf
        bound, prices, rates = _tightest(node.slopes, usage, room)
        for turn in range(passes):
            order = np.argsort(-rates, kind="stable")
            arrivals, gains = node.free[order[::-1]], np.empty(len(order))
            displaced = self.matroid.displaced(node.fixed, arrivals, self.run.stop_flag)
            if self.run.stop_flag[0]:
                return rates
            gains[order[::-1]] = self.burdens[displaced] - self.burdens[arrivals]
            value = floor - gains.sum()
            self.offer_prefix(node, order, value + gains[order].cumsum(), room)
            step = 2 / (turn + (2 if fresh else 8))
            node.offset += step * (value - node.offset)
            node.slopes = node.slopes + step * (gains - node.slopes)
            bound, prices, rates = _tightest(node.slopes, usage, room)
            node.bound = min(node.bound, node.offset + bound)
            if node.bound < self.needed() or self.run.should_stop():
                break
        useless = node.offset + bound + node.slopes - prices < self.needed()
        node.keep(useless)
        return rates[~useless]

    def offer_prefix(self, node: Node, order: Ints, values: Floats, room: Floats) -> None:
        """Every prefix of the order is a plan of known value."""
        longest = int((self.usage[:, node.free[order]].cumsum(axis=1) <= room[:, None]).all(axis=0).sum())
        if longest and values[longest - 1] >= self.needed():
            wanted = values[longest - 1] if self.spanning and self.run.problem.target is None else self.needed()
            self.offer([*node.removed, *node.free[order[: np.argmax(values >= wanted) + 1]]])

    def offer(self, copies: list[int]) -> None:
        plan = np.zeros(len(self.game.costs), np.bool_)
        plan[self.game.copy_owners[copies]] = True
        self.run.offer(plan)

    def value(self, basis: Ints) -> float:
        return float(self.offset + self.burdens[basis].sum() + (self.game.matroid.rank - len(basis)) * self.burdens[-1])


def fuse(matroid: Matroid, node: Node, amounts: Floats, limit: float, stop: np.ndarray) -> None:
    """Fix or drop the copies whose removal cannot matter within `limit`.

    Peel off best bases, each as thick as the least amount left in it, until they are thicker than the limit in all. A
    plan cannot break what spans a copy in every one of them, so the last basis might as well be unremovable, and it
    makes all the copies that were never used useless.
    """
    ground, heavier = np.split(np.sort(np.concatenate((node.fixed, node.free))), [4 * matroid.rank + 1])
    left = np.full(len(matroid), math.inf)
    left[node.free] = amounts[node.free]
    while not stop[0]:
        layer = matroid.basis(ground)
        if len(layer) < matroid.rank and len(heavier):  # the heavy copies join only once the light ones do not span
            ground, heavier = np.concatenate((ground, heavier[: len(ground) + 1])), heavier[len(ground) + 1 :]
            continue
        thickness = left[layer].min(initial=math.inf)
        if thickness > limit:
            used_up = left[node.free] < 0
            node.fixed = np.union1d(node.fixed, layer)
            node.free, node.slopes = node.free[used_up], node.slopes[used_up]
            return
        limit -= thickness
        left[layer] = np.where(left[layer] > thickness, left[layer] - thickness, -1)
        ground = ground[left[ground] >= 0]


def _tightest(gains: Floats, usage: Floats, room: Floats) -> tuple[float, Floats, Floats]:
    knapsacks = (_knapsack(gains, amounts, limit) for amounts, limit in zip(usage, room, strict=True))
    return min(knapsacks, key=lambda knapsack: knapsack[0])


def _knapsack(gains: Floats, amounts: Floats, room: float) -> tuple[float, Floats, Floats]:
    """Return the fractional optimum, each amount at the dual price, and the gains per amount."""
    rates = gains / np.maximum(amounts, 1e-100)
    order = np.argsort(-rates, kind="stable")
    taken = int(amounts[order].cumsum().searchsorted(room, "right"))
    if taken == len(order):
        return float(gains.sum()), np.zeros(len(gains)), rates
    price = rates[order[taken]]
    return float(gains[order[:taken]].sum() + price * (room - amounts[order[:taken]].sum())), price * amounts, rates
