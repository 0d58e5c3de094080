"""A dual simplex method for small covering programs that gain a few rows at a time.

A library's solver spends longer on taking the new rows than this one spends on solving. Nothing rests on its
accuracy: `dual_bound` turns any multipliers into a valid bound.

The basis is `size` tight rows and as many basic columns, and its inverse is kept dense. Every other column sits at
the bound that its reduced cost prefers.
"""

from typing import NamedTuple

import numpy as np

from bigame.plugin import Floats, Ints, Mask, kernel
from bigame_paths.arcs import Rows

_FEASIBLE = 1e-7
_PIVOT = 1e-7
_TIE = 1e-10
_REORDER = {"reassoc", "contract"}  # lets sums use vector instructions


class Basis(NamedTuple):
    rows: Ints
    columns: Ints
    inverse: Floats  # one line for each column, one entry for each row

    @classmethod
    def empty(cls) -> "Basis":
        return cls(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros((0, 0)))


@kernel(fastmath=_REORDER)
def minimise(
    rows: Rows, basis: Basis, costs: Floats, lower: Floats, upper: Floats, cutoff: float
) -> tuple[Basis, Floats, Floats, bool]:
    """Return the last basis, its point, the multipliers of its rows, and whether the point is optimal.

    It gives up once the objective passes `cutoff`, which is also how it ends if no point satisfies the rows.
    """
    starts, columns, values, at_least = rows
    room, size, width = len(at_least) + 1, len(basis.rows), len(costs)
    tight, basic, inverse = np.zeros(room, np.int64), np.zeros(room, np.int64), np.zeros((room, room))
    place, is_tight = np.full(width, -1), np.zeros(room, np.bool_)
    duals, weights, column, slopes = np.zeros(room), np.zeros(room), np.zeros(room), np.zeros(width)
    for i in range(size):
        tight[i], basic[i] = basis.rows[i], basis.columns[i]
        place[basic[i]], is_tight[tight[i]] = i, True
        for p in range(size):
            inverse[i, p] = basis.inverse[i, p]
            duals[p] += costs[basic[i]] * inverse[i, p]
    reduced = costs.copy()
    for p in range(size):
        _add_row(starts, columns, values, tight[p], -duals[p], reduced)
    point, objective = _point(rows, basis, reduced, lower, upper), 0.0
    for j in range(width):
        objective += costs[j] * point[j]

    for _ in range(100 * room + width):
        violation, row, line, side = _steepest(rows, is_tight, basic[:size], place, inverse, point, lower, upper)
        if violation <= _FEASIBLE or objective > cutoff:
            break
        # Express what is violated as `weights` times the tight rows plus `slopes` times the other columns.
        if row >= 0:
            _in_tight_rows(starts, columns, values, row, place, inverse, weights[:size])
            _add_row(starts, columns, values, row, 1.0, slopes)
        else:
            for p in range(size):
                weights[p] = side * inverse[line, p]
        for p in range(size):
            if abs(weights[p]) > 1e-12:
                _add_row(starts, columns, values, tight[p], -weights[p], slopes)

        step, leaving, entering = _ratio_test(weights[:size], duals, slopes, reduced, point, lower, upper, place)
        if leaving < 0:  # a ray: follow it past the cutoff
            step = (2 * cutoff - objective + 1) / violation
        objective += step * violation
        for p in range(size):
            duals[p] -= step * weights[p]
        if leaving < 0:
            if row >= 0:
                tight[size], duals[size], size = row, step, size + 1
            break

        if entering >= 0:  # border the basis with the column and its bound, which is then what leaves
            for p in range(size):
                column[p] = _coefficient(starts, columns, values, tight[p], entering)
            for i in range(size):
                total = 0.0
                for p in range(size):
                    total += inverse[i, p] * column[p]
                inverse[i, size], inverse[size, i] = -total, 0.0
            inverse[size, size], weights[size], basic[size], place[entering] = 1.0, slopes[entering], entering, size
            size += 1
        else:
            is_tight[tight[leaving]] = False
        for j in range(width):
            reduced[j], slopes[j] = reduced[j] - step * slopes[j], 0.0
        for i in range(size):
            factor = inverse[i, leaving] / weights[leaving]
            if factor != 0:
                for p in range(size):
                    inverse[i, p] -= factor * weights[p]
                inverse[i, leaving] = factor
                point[basic[i]] += violation * factor
        if row >= 0:
            tight[leaving], duals[leaving], is_tight[row] = row, step, True
            continue

        # A tight bound needs no place in the basis: move the last column and the last row into the gaps.
        j, size = basic[line], size - 1
        point[j], reduced[j] = lower[j] if side > 0 else upper[j], side * step
        basic[line], tight[leaving], duals[leaving] = basic[size], tight[size], duals[size]
        place[basic[line]], place[j] = line, -1
        for p in range(size + 1):
            inverse[line, p] = inverse[size, p]
        for i in range(size):
            inverse[i, leaving] = inverse[i, size]

    optimal = violation <= _FEASIBLE and objective <= cutoff
    for p in range(size if optimal else 0):  # the inverse may have drifted
        optimal &= abs(at_least[tight[p]] - _activity(starts, columns, values, tight[p], point)) <= _FEASIBLE
    return Basis(tight[:size], basic[:size], inverse[:size, :size].copy()), point, duals[:size], optimal


@kernel(fastmath=_REORDER)
def _point(rows: Rows, basis: Basis, reduced: Floats, lower: Floats, upper: Floats) -> Floats:
    point, lacking = np.zeros(len(reduced)), np.zeros(len(basis.rows))
    for j, cost in enumerate(reduced):
        point[j] = upper[j] if cost < -10 * _TIE else lower[j]
    for p, row in enumerate(basis.rows):
        lacking[p] = rows.at_least[row] - _activity(rows.starts, rows.columns, rows.values, row, point)
    for i, j in enumerate(basis.columns):
        for p in range(len(lacking)):
            point[j] += basis.inverse[i, p] * lacking[p]
    return point


@kernel(fastmath=_REORDER)
def _steepest(
    rows: Rows, is_tight: Mask, basic: Ints, place: Ints, inverse: Floats, point: Floats, lower: Floats, upper: Floats
) -> tuple[float, int, int, float]:
    """Choose what to make tight by the steepest edge: the largest violation for the least change of multipliers.

    Return the violation, and the row, or else the line of the basic column and its side (1 lower, -1 upper).
    """
    starts, columns, values, at_least = rows
    size, most, chosen = len(basic), 0.0, (0.0, -1, -1, 0.0)
    weights = np.zeros(size)
    for row in range(len(at_least)):
        missed = 0.0 if is_tight[row] else at_least[row] - _activity(starts, columns, values, row, point)
        if missed > _FEASIBLE and missed * missed > most:
            _in_tight_rows(starts, columns, values, row, place, inverse, weights)
            norm = 1.0
            for p in range(size):
                norm += weights[p] * weights[p]
            if missed * missed > most * norm:
                most, chosen = missed * missed / norm, (missed, row, -1, 0.0)
    for line, j in enumerate(basic):
        missed = max(lower[j] - point[j], point[j] - upper[j])
        if missed > _FEASIBLE:
            norm = 0.0
            for p in range(size):
                norm += inverse[line, p] * inverse[line, p]
            if missed * missed > most * norm:
                most, chosen = missed * missed / norm, (missed, -1, line, 1.0 if point[j] < lower[j] else -1.0)
    return chosen


@kernel(fastmath=_REORDER)
def _in_tight_rows(
    starts: Ints, columns: Ints, values: Floats, row: int, place: Ints, inverse: Floats, weights: Floats
) -> None:
    """Find the `weights` of the tight rows whose sum equals this row on the basic columns."""
    for p in range(len(weights)):
        weights[p] = 0.0
    for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
        line, value = place[np.uint64(columns[entry])], values[entry]
        if line >= 0:
            for p in range(len(weights)):
                weights[p] += value * inverse[line, p]


@kernel
def _ratio_test(
    weights: Floats,
    duals: Floats,
    slopes: Floats,
    reduced: Floats,
    point: Floats,
    lower: Floats,
    upper: Floats,
    place: Ints,
) -> tuple[float, int, int]:
    """Of the multipliers that reach zero about first, release the one with the largest pivot (Harris's rule).

    Return the step, the place of the row that leaves, and -1; or the step, the next free place, and a column.
    """
    reach, count, candidates = np.inf, 0, np.empty(len(slopes), np.int64)
    for p, weight in enumerate(weights):
        if weight > _PIVOT:
            reach = min(reach, (max(duals[p], 0.0) + _TIE) / weight)
    for j in range(len(slopes)):
        if abs(slopes[j]) > _PIVOT and place[j] < 0 and lower[j] < upper[j]:
            away = 1.0 if point[j] == lower[j] else -1.0
            if away * slopes[j] > 0 and away * reduced[j] <= reach * away * slopes[j]:
                reach = min(reach, (max(away * reduced[j], 0.0) + _TIE) / (away * slopes[j]))
                candidates[count], count = j, count + 1
    largest, chosen = _PIVOT, (0.0, -1, -1)
    for p, weight in enumerate(weights):
        if weight > largest and duals[p] / weight <= reach:
            largest, chosen = weight, (max(0.0, duals[p] / weight), p, -1)
    for j in candidates[:count]:
        if abs(slopes[j]) > largest and reduced[j] / slopes[j] <= reach:
            largest, chosen = abs(slopes[j]), (max(0.0, reduced[j] / slopes[j]), len(weights), j)
    return chosen


@kernel
def dual_bound(
    rows: Rows, tight: Ints, duals: Floats, costs: Floats, lower: Floats, upper: Floats
) -> tuple[float, Floats]:
    """Return a lower bound on the cost of every point that satisfies the rows, and the reduced costs behind it."""
    starts, columns, values, at_least = rows
    reduced, bound, magnitude = costs.copy(), 0.0, 0.0
    for row, dual in zip(tight, duals):  # noqa: B905
        if dual > 0:
            _add_row(starts, columns, values, row, -dual, reduced)
            bound += dual * at_least[row]
            magnitude += dual * (abs(at_least[row]) + 1)
    for j, cost in enumerate(reduced):
        bound += cost * (upper[j] if cost < 0 else lower[j])
    return bound - 1e-10 * (magnitude + abs(bound)), reduced


# These take plain arrays, which cost less to pass than a tuple. Unsigned indices spare the test for negative ones.


@kernel
def _add_row(starts: Ints, columns: Ints, values: Floats, row: int, factor: float, total: Floats) -> None:
    for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
        total[np.uint64(columns[entry])] += factor * values[entry]


@kernel(fastmath=_REORDER)
def _activity(starts: Ints, columns: Ints, values: Floats, row: int, point: Floats) -> float:
    total = 0.0
    for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
        total += values[entry] * point[np.uint64(columns[entry])]
    return total


@kernel
def _coefficient(starts: Ints, columns: Ints, values: Floats, row: int, column: int) -> float:
    for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
        if columns[entry] == column:
            return float(values[entry])
    return 0.0
