"""The inequality that a short path imposes on the leader, strengthened by rounding."""

import numpy as np

from bigame.plugin import Floats, Ints, kernel
from bigame_paths.arcs import WHOLE, Paths, Rows


@kernel
def path_rows(paths: Paths, delays: Floats, given: Floats, point: Floats, needed: float, violation: float) -> Rows:
    """Return for each path, listed by its elements, the strongest row found if `point` misses it by `violation`.

    Element e has added `given[e]` to the path already and can add `delays[e]`, so a plan that makes the path `needed`
    long has `delays @ x >= deficit`. That row is tried as it is, and after mixed-integer rounding with each delay that
    `point` uses in part as the divisor. With equal delays the result is "hit at least so many".
    """
    count = len(paths.lengths)
    starts, at_least = np.zeros(count + 1, np.int64), np.zeros(count)
    columns, values = np.zeros(len(paths.items), np.int64), np.zeros(len(paths.items))
    found = 0
    for path in range(count):
        deficit, begin, end = needed - paths.lengths[path], starts[found], starts[found]
        for place in range(paths.starts[path], paths.starts[path + 1]):
            element = paths.items[place]
            deficit -= given[element]
            if delays[element] > 0:
                columns[end], end = element, end + 1
        if deficit <= 0:
            continue
        row = columns[begin:end]
        best, most = _best_divisor(row, delays, point, deficit)
        if most >= violation:
            at_least[found] = _rounded(row, delays, point, deficit, best, values[begin:end])[0]
            starts[found + 1], found = end, found + 1
    return Rows(starts[: found + 1], columns[: starts[found]], values[: starts[found]], at_least[:found])


@kernel
def _best_divisor(row: Ints, delays: Floats, point: Floats, deficit: float) -> tuple[float, float]:
    """Return it with its violation. That depends only on the elements in use and the largest delay among the rest."""
    trial, count, idle, largest = np.empty(len(row), np.int64), 0, -1, 0.0
    for element in row:
        largest = max(largest, min(delays[element], deficit))
        if point[element] > 0:
            trial[count], count = element, count + 1
        elif idle < 0 or delays[element] > delays[idle]:
            idle = element
    if idle >= 0:
        trial[count], count = idle, count + 1
    trial, out = trial[:count], np.empty(count)
    best, most, tried = 0.0, _rounded(trial, delays, point, deficit, 0.0, out)[1], 0.0
    for index in range(-1, count):
        divisor = largest if index < 0 else min(delays[trial[index]], deficit)
        if divisor != tried and (index < 0 or WHOLE < point[trial[index]] < 1 - WHOLE):
            missed, tried = _rounded(trial, delays, point, deficit, divisor, out)[1], divisor
            if missed > most - WHOLE:
                best, most = divisor, missed
    return best, most


@kernel
def _rounded(
    row: Ints, delays: Floats, point: Floats, deficit: float, divisor: float, out: Floats
) -> tuple[float, float]:
    """Write a row with largest coefficient 1 to `out`; return its right side and its violation. 0 means no rounding.

    Rounding applies a subadditive function to both sides. Elements that `point` takes whole
    are complemented first, so that the row is strong near `point`.
    """
    rest = deficit
    for element in row:
        if point[element] >= 1 - WHOLE:
            rest -= min(delays[element], deficit)
    rounds = divisor > 0 and 0 < rest < 1e6 * divisor
    hits = np.ceil(rest / divisor - 1e-12) if rounds else 0.0
    last = rest - (hits - 1) * divisor  # what the last of the hits has to add
    side = hits * last if rounds else deficit
    for index, element in enumerate(row):
        out[index] = min(delays[element], deficit)
        if rounds:
            sign = -1.0 if point[element] >= 1 - WHOLE else 1.0
            whole = np.floor(sign * out[index] / divisor)
            out[index] = sign * (whole * last + max(0.0, min(sign * out[index] - whole * divisor, last)))
            side += out[index] if sign < 0 else 0.0
    largest = 0.0
    for value in out:
        largest = max(largest, min(value, side))
    scale, activity = (largest if largest > 0 else side), 0.0
    for index, element in enumerate(row):
        out[index] = min(out[index], side) / scale
        activity += out[index] * point[element]
    return side / scale, side / scale - activity
