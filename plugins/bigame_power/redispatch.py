"""Repairing a dispatch that overloads branches, by a dense dual simplex on the few limits that matter.

A dispatch gives a level to each *unit*: a generator's output, a load's served part, or a DC line's flow in one
direction. The repair moves the levels as little as it can. It may fail where a repair exists, but what it returns is
checked against every limit.
"""

from typing import NamedTuple

import numpy as np

from bigame.plugin import Floats, Ints, kernel

MOST_ROWS = 120
_MOST_PIVOTS = 600
_SMALLEST_PIVOT = 1e-7


class Factors(NamedTuple):
    """The intact grid, as the kernels read it. Units are the generators, then the loads, then the steered flows."""

    tails: Ints  # each branch's two rows of `by_bus`, whose difference is a transfer between its ends
    heads: Ints
    by_bus: Floats  # [bus, branch]: the power transfer distribution factors, and further rows that are no buses
    by_branch: Floats  # [branch, unit]: the flow that one more of a unit's level adds
    buses: Ints  # each unit's row of `by_bus`
    signs: Floats  # -1 for a load, else 1
    sizes: Floats  # each unit's highest level
    islands: Floats  # [island, unit]: the power that one more of its level brings there
    first_levels: Floats  # a balanced dispatch that serves as much as the intact grid can, or more
    steered: int  # the first unit that is a flow
    tolerance: float


@kernel(fastmath={"contract"})
def add_multiple(vector: Floats, factor: float, other: Floats) -> None:
    """Add `factor * other` to `vector`."""
    for index in range(len(vector)):
        vector[index] += factor * other[index]


@kernel
def copy(source: Floats, destination: Floats) -> None:
    """Copy a vector; Numba's own slice assignment is slow to compile and to run."""
    for index in range(len(source)):
        destination[index] = source[index]


@kernel
def reroute(flows: Floats, opened: Ints, outage_factors: Floats, depth: int) -> None:
    """Turn flows of the intact grid into those after the first `depth` outages."""
    for step in range(depth):
        add_multiple(flows, flows[opened[step]], outage_factors[step])


@kernel
def overloads(flows: Floats, limits: Floats) -> int:
    """Count the branches beyond their limits."""
    count = 0
    for branch in range(len(flows)):
        count += not abs(flows[branch]) <= limits[branch]
    return count


@kernel
def _pivot(tableau: Floats, rows: int, leaving: int, entering: int) -> None:
    """Exchange a row's variable for a column's."""
    row, pivot = tableau[leaving], tableau[leaving, entering]
    row[entering] = -1.0
    for column in range(len(row)):
        row[column] *= -1 / pivot
    for other in range(rows):
        factor = tableau[other, entering]
        if other != leaving and factor != 0:
            tableau[other, entering] = 0.0
            add_multiple(tableau[other], factor, row)


@kernel
def repair(
    grid: Factors,
    opened: Ints,
    outage_factors: Floats,
    depth: int,
    limits: Floats,
    least_served: float,
    relief: float,
    levels: Floats,
    intact_flows: Floats,
    flows: Floats,
    tableau: Floats,
) -> bool:
    """Move `levels` until they serve `least_served` and keep `limits` after the outages, and say whether that worked.

    Overloaded branches are brought down to the share `relief` of their limit. The flows before and after the outages
    follow the levels, which stay balanced and within their bounds even after a failure.

    Variable u raises unit u, variable `units` + u lowers it, and the further ones are the rows. Row 0 of the tableau
    is the objective, and each other row gives the change of a basic variable for a change of each nonbasic one.
    """
    units, tolerance = len(levels), grid.tolerance
    columns, islands = 2 * units, len(grid.islands)
    value, lower, upper = np.zeros(columns + MOST_ROWS), np.zeros(columns + MOST_ROWS), np.zeros(columns + MOST_ROWS)
    nonbasic, basic = np.arange(columns), np.zeros(MOST_ROWS, np.int64)
    direction = np.zeros(columns)  # in which a nonbasic variable can leave its bound; 0 if it is fixed
    moved, slopes, weights = np.zeros(units), np.zeros(columns + MOST_ROWS), np.zeros(depth)
    for unit in range(units):
        upper[unit], upper[units + unit] = grid.sizes[unit] - levels[unit], levels[unit]
    for column in range(columns):
        direction[column] = upper[column] > tolerance / units
        tableau[0, column] = 1 + (column * 0.618) % 1 * 1e-3  # uneven, against cycling

    pivots = 0
    for row in range(1, MOST_ROWS):
        variable = columns + row
        if row <= islands:
            for unit in range(units):
                slopes[unit] = grid.islands[row - 1, unit]
                value[variable] += slopes[unit] * (levels[unit] + value[unit] - value[units + unit])
        elif row == islands + 1:
            for unit in range(units):
                slopes[unit] = grid.signs[unit] < 0
                value[variable] += slopes[unit] * (levels[unit] + value[unit] - value[units + unit])
            lower[variable], upper[variable] = least_served, np.inf
        else:
            branch, worst = -1, 0.0
            for each in range(len(flows)):
                if abs(flows[each]) > limits[each] and abs(flows[each]) - limits[each] > worst:
                    branch, worst = each, abs(flows[each]) - limits[each]
            if branch < 0:
                return overloads(flows, limits) == 0
            # The branch's flow is its intact flow plus multiples of those of the opened branches.
            copy(grid.by_branch[branch], slopes)
            for step in range(depth - 1, -1, -1):
                weights[step] = outage_factors[step, branch]
                for later in range(step + 1, depth):
                    weights[step] += weights[later] * outage_factors[step, opened[later]]
                add_multiple(slopes[:units], weights[step], grid.by_branch[opened[step]])
            upper[variable] = relief * (limits[branch] - tolerance)
            value[variable], lower[variable] = flows[branch], -upper[variable]
        for unit in range(units):
            slopes[units + unit] = -slopes[unit]
        for column in range(columns):
            tableau[row, column] = slopes[nonbasic[column]]
        for earlier in range(1, row):
            add_multiple(tableau[row], slopes[basic[earlier]], tableau[earlier])
        basic[row] = variable

        while True:
            leaving, change = 0, 0.0
            for each in range(1, row + 1):
                held = basic[each]
                back = min(max(value[held], lower[held]), upper[held]) - value[held]
                if abs(back) > max(abs(change), tolerance / 100):
                    leaving, change = each, back
            if not leaving:
                break
            entering, least, sign = -1, 1e300, np.sign(change)
            for column in range(columns):
                rate = tableau[leaving, column] * direction[column] * sign
                if (rate > _SMALLEST_PIVOT) & (abs(tableau[0, column]) < least * rate):
                    entering, least = column, abs(tableau[0, column]) / rate
            pivots += 1
            if entering < 0 or pivots > _MOST_PIVOTS:
                return False
            length = change / tableau[leaving, entering]
            for each in range(1, row + 1):
                value[basic[each]] += length * tableau[each, entering]
            value[nonbasic[entering]] += length
            held = basic[leaving]
            direction[entering] = sign * (lower[held] < upper[held])
            basic[leaving], nonbasic[entering] = nonbasic[entering], held
            _pivot(tableau, row + 1, leaving, entering)
        if row <= islands:
            continue

        # Trust no pivot: check the balances and the load served on the moves themselves.
        total = 0.0
        for unit in range(units):
            level = min(max(levels[unit] + value[unit] - value[units + unit] - moved[unit], 0.0), grid.sizes[unit])
            slopes[unit] = level - levels[unit] if abs(level - levels[unit]) > tolerance * 1e-4 else 0.0
            total += (levels[unit] + slopes[unit]) * (grid.signs[unit] < 0)
        for island in range(islands):
            surplus = 0.0
            for unit in range(units):
                surplus += grid.islands[island, unit] * (levels[unit] + slopes[unit])
            if not abs(surplus) <= tolerance:
                return False
        if not total >= least_served - tolerance:
            return False
        for unit in range(units):
            if slopes[unit] != 0:
                levels[unit] += slopes[unit]
                moved[unit] += slopes[unit]
                add_multiple(intact_flows, grid.signs[unit] * slopes[unit], grid.by_bus[grid.buses[unit]])
        copy(intact_flows, flows)
        reroute(flows, opened, outage_factors, depth)
    return False
