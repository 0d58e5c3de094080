"""Lower bounds on the cost of meeting rows: fractional packings of them, which are the duals of the covering LP.

A proximal coordinate ascent improves the packing one row at a time, and yields an approximate LP solution as well.
The bound is the Lagrangian value of the packing, so it is valid however far the ascent has got.
"""

from typing import NamedTuple

import numpy as np

from bigame.plugin import Floats, Ints, kernel
from bigame_cliques.descent.pool import MET, Matrix

FREE, KEPT, REMOVED = 0, 1, 2
_SWEEPS, _SWEEPS_PER_CHECK = 40, 8
_IDLE = 0.3  # how much a column at 0 damps a price's step; it may come into play or not


class Residual(NamedTuple):
    """What is left of some rows once columns are fixed, scaled to a right-hand side of 1 again."""

    matrix: Matrix
    columns: Ints  # the original of each column
    demands: Floats  # what each row lacked; 0 if it is met, and infinite if it cannot be


@kernel
def restrict(matrix: Matrix, rows: Ints, fixed: np.ndarray) -> Residual:
    room = 0
    for row in rows:
        room += matrix.start[row + 1] - matrix.start[row]
    start, demands = np.zeros(len(rows) + 1, np.int64), np.zeros(len(rows), np.float64)
    columns, amounts = np.empty(room, np.uint32), np.empty(room, np.float64)
    numbers, originals = np.zeros(len(fixed), np.int64), np.zeros(len(fixed), np.int64)
    used, count = 0, 0
    for index in range(len(rows)):
        first, last = np.uint64(matrix.start[rows[index]]), np.uint64(matrix.start[rows[index] + 1])
        met, within_reach = 0.0, 0.0
        for entry in range(first, last):
            met += matrix.amounts[entry] * (fixed[matrix.columns[entry]] == REMOVED)
            within_reach += matrix.amounts[entry] * (fixed[matrix.columns[entry]] != KEPT)
        if met < MET:
            demands[index] = 1 - 1e-13 - met if within_reach >= MET else np.inf
            for entry in range(first, last):
                column = matrix.columns[entry]
                if fixed[column] == FREE:
                    if not numbers[column]:
                        originals[count] = column
                        count += 1
                        numbers[column] = count
                    columns[used], amounts[used] = numbers[column] - 1, min(1.0, matrix.amounts[entry] / demands[index])
                    used += 1
        start[index + 1] = used
    return Residual(Matrix(start, columns, amounts), originals[:count], demands)


@kernel
def scan(matrix: Matrix, rows: Ints, point: Floats, sums: Floats) -> None:
    """Fill in the rows' left-hand sides at a point."""
    for index in range(len(rows)):
        total = 0.0
        for entry in range(np.uint64(matrix.start[rows[index]]), np.uint64(matrix.start[rows[index] + 1])):
            total += matrix.amounts[entry] * point[matrix.columns[entry]]
        sums[index] = total


@kernel(fastmath={"reassoc", "contract", "nsz", "nnan"})
def ascend(matrix: Matrix, costs: Floats, prices: Floats, point: Floats, reduced: Floats, enough: float) -> float:
    """Improve the rows' `prices` and the LP `point`. Return a bound, and fill in the `reduced` costs for it."""
    start, columns, amounts = matrix
    pull, aims = np.empty(len(costs), np.float64), np.empty(len(costs), np.float64)
    repaired, slack = np.empty(len(prices), np.float64), np.empty(len(costs), np.float64)
    _reduce_costs(matrix, costs, prices, slack)
    for column in range(len(costs)):
        pull[column] = 1 / costs[column]
        aims[column] = point[column] - pull[column] * slack[column]  # the point is this, clipped to [0, 1]
    best = -np.inf
    for sweep in range(1, _SWEEPS + 1):
        for row in range(len(prices)):
            first, last = np.uint64(start[row]), np.uint64(start[row + 1])
            lack, slope = 1.0, 0.0
            for entry in range(first, last):
                aim = aims[columns[entry]]
                lack -= amounts[entry] * min(1.0, max(0.0, aim))
                slope += amounts[entry] * amounts[entry] * pull[columns[entry]] * (1.0 if aim > 0 else _IDLE)
            change = max(-prices[row], lack / slope) if slope else -prices[row]
            if change:
                prices[row] += change
                for entry in range(first, last):
                    aims[columns[entry]] += change * amounts[entry] * pull[columns[entry]]
        for column in range(len(costs)):
            slack[column] = (point[column] - aims[column]) / pull[column]
            point[column] = min(1.0, max(0.0, aims[column]))
            aims[column] = point[column] - pull[column] * slack[column]
        if sweep % _SWEEPS_PER_CHECK == 0:
            _repair(matrix, costs, prices, point, slack, repaired)
            bound = _reduce_costs(matrix, costs, repaired, slack)
            if bound > best:
                best = bound
                for column in range(len(costs)):
                    reduced[column] = slack[column]
            if best > enough:
                break
    return best


@kernel(_nrt=False)
def _reduce_costs(matrix: Matrix, costs: Floats, prices: Floats, reduced: Floats) -> float:
    """Fill in the reduced costs, and return the Lagrangian bound less its possible rounding error."""
    for column in range(len(costs)):
        reduced[column] = costs[column]
    bound = 0.0
    for row in range(len(prices)):
        if prices[row] > 0:
            bound += prices[row] * (1 - 1e-11)
            for entry in range(np.uint64(matrix.start[row]), np.uint64(matrix.start[row + 1])):
                reduced[matrix.columns[entry]] -= prices[row] * matrix.amounts[entry]
    for column in range(len(costs)):
        bound += min(0.0, reduced[column])
    return bound


@kernel(_nrt=False)
def _repair(matrix: Matrix, costs: Floats, prices: Floats, point: Floats, slack: Floats, repaired: Floats) -> None:
    """Lower each price until no column is overpaid, unless it is fully used, then raise each as far as it goes."""
    for column in range(len(costs)):
        slack[column] = 1.0 if point[column] >= 1 else 1 - slack[column] / costs[column]  # the share paid
    for row in range(len(prices)):
        most = 1.0
        if prices[row] > 0:
            for entry in range(np.uint64(matrix.start[row]), np.uint64(matrix.start[row + 1])):
                most = max(most, slack[matrix.columns[entry]])
        repaired[row] = prices[row] / most
    _reduce_costs(matrix, costs, repaired, slack)
    for row in range(len(prices)):
        if prices[row] > 0:
            first, last = np.uint64(matrix.start[row]), np.uint64(matrix.start[row + 1])
            rise = np.inf
            for entry in range(first, last):
                rise = min(rise, slack[matrix.columns[entry]] / matrix.amounts[entry])
            if 0 < rise < np.inf:
                repaired[row] += rise
                for entry in range(first, last):
                    slack[matrix.columns[entry]] -= rise * matrix.amounts[entry]
