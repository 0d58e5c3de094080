"""Array types, and the arithmetic that decides when two sums count as equal."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

ROUNDING = 1e-12  # relative error allowed in a sum, so that 0.1 + 0.2 fits a budget of 0.3
RESOLUTION = 1e-9  # the least relative improvement sought among numbers with no common step
_MOST_DECIMALS = 9


def common_step(numbers: Floats) -> float:
    """Return the largest short decimal that divides every number, or 0 if there is none.

    Two different sums of such numbers differ by a step at least, which lets a search round its bounds.
    """
    sizes = np.abs(numbers[numbers != 0])
    if not len(sizes):
        return 1.0
    for decimals in range(_MOST_DECIMALS + 1):
        scaled = sizes * 10.0**decimals
        whole = np.rint(scaled)
        if scaled.max() > (1e12 if decimals else 2.0**53):
            break
        if np.all(np.abs(scaled - whole) <= (4e-16 * whole if decimals else 0)):
            return float(np.gcd.reduce(whole.astype(np.int64))) / 10.0**decimals
    return 0.0
