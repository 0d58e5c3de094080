"""Disjoint sets. Fixed signatures save compiling them once for every type of integer."""

import numpy as np

from bigame.plugin import Ints, kernel


@kernel
def singletons(count: int) -> Ints:
    above = np.empty(count, np.int64)
    for item in range(count):
        above[item] = item
    return above


@kernel(signature_or_function="int64(int64[::1], int64)", forceinline=True)
def find(above: Ints, item: int) -> int:
    while above[item] != item:
        above[item] = above[above[item]]
        item = above[item]
    return item


@kernel(signature_or_function="int64[::1](int64, int64)")
def filled(count: int, value: int) -> Ints:
    """Like `np.full`, which takes far longer to compile."""
    numbers = np.empty(count, np.int64)
    for item in range(count):
        numbers[item] = value
    return numbers
