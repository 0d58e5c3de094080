"""Disjoint sets."""

import numpy as np

from bigame.plugin import Ints, kernel


@kernel
def singletons(count: int) -> Ints:
    above = np.empty(count, np.int64)
    for item in range(count):
        above[item] = item
    return above


@kernel(forceinline=True)
def find(above: Ints, item: int) -> int:
    while above[item] != item:
        above[item] = above[above[item]]
        item = above[item]
    return item


@kernel
def filled(count: int, value: int) -> Ints:
    """Like `np.full`, which takes far longer to compile."""
    numbers = np.empty(count, np.int64)
    for item in range(count):
        numbers[item] = value
    return numbers
