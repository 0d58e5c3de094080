"""A knapsack follower of any size, with one common mistake at a time."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from bigame.plugin import Game, Response


class Right(Game):
    maximises = True

    def __init__(self, profits, sizes, capacity):
        self.profits, self.sizes, self.capacity = np.array(profits, float), np.array(sizes), capacity
        super().__init__(range(len(sizes)), terms=profits)

    def respond(self, removed):
        chosen = self.packing(removed)
        return Response(self.profits[chosen].sum(), chosen)

    def packing(self, removed):
        best, takes = np.zeros(self.capacity + 1), np.zeros((len(removed), self.capacity + 1), bool)
        for item in np.flatnonzero(~removed):
            size = self.sizes[item]
            with_item = best[:-size] + self.profits[item]
            takes[item, size:] = with_item > best[size:]
            best[size:] = np.maximum(best[size:], with_item)
        chosen, room = [], self.capacity
        for item in reversed(range(len(removed))):
            if takes[item, room]:
                chosen.append(item)
                room -= self.sizes[item]
        return chosen


class Sense(Right):
    maximises = False


class Gap(Right):
    def packing(self, removed):
        """HiGHS stops at a relative gap of 1e-4 unless it is told otherwise."""
        room, whole = LinearConstraint(self.sizes, ub=self.capacity), np.ones(len(removed))
        solution = milp(-self.profits, constraints=room, integrality=whole, bounds=Bounds(0, 1 - removed))
        return np.flatnonzero(solution.x > 0.5)


class Witness(Right):
    def respond(self, removed):
        response = super().respond(removed)
        return Response(response.weight, response.witness[1:])


class Heuristic(Right):
    def packing(self, removed):
        chosen, room = [], self.capacity
        for item in np.argsort(-self.profits / self.sizes, kind="stable"):
            if not removed[item] and self.sizes[item] <= room:
                chosen.append(item)
                room -= self.sizes[item]
        return chosen


class Helps(Right):
    def respond(self, removed):
        response = super().respond(removed)
        return Response(response.weight + self.profits[0] * (removed[-1] and removed.sum() > 1), response.witness)


class Columns(Right):
    def __init__(self, *data):
        super().__init__(*data)
        self.columns = np.arange(len(self.sizes))


def plain_items(count, seed=1):
    random = np.random.default_rng(seed)
    return random.integers(1, 30, count), random.integers(1, 12, count), count + 4


def close_items(count, seed=5):
    """Profits that nearly follow the sizes, so that many packings lie within a solver's gap."""
    random = np.random.default_rng(seed)
    sizes = random.integers(5, 30, count)
    return 10_000 * sizes + random.integers(0, 20, count), sizes, sizes.sum() // 2
