"""Upper bounds on a clique's weight, on bitsets: a colouring, sharpened by unit propagation.

`words` is a tuple whose length is the number of words in a bitset. As a constant of the compiled code, that length
unrolls the inner loops.
"""

from typing import Any, NamedTuple

from numba.cpython.unsafe.numbers import trailing_zeros

from bigame.plugin import Floats, Ints, kernel

Words = tuple[int, ...]
lowest_bit: Any = trailing_zeros


class Space(NamedTuple):
    """The arrays of one subproblem. Those of two dimensions hold a bitset in each row."""

    vertices: Ints
    weights: Floats
    apart: Ints  # the non-neighbours of each vertex
    candidates: Ints  # by depth
    branches: Ints  # by depth: the candidates that the bound does not cover
    chosen: Ints  # by depth
    reached: Floats  # by depth
    classes: Ints  # independent sets
    shares: Floats  # what each class adds to the bound
    uncovered: Floats  # the part of each vertex's weight that no class covers
    waiting: Ints  # the classes that have forced no vertex yet
    trail: Ints  # the classes that have
    excluded: Ints  # the vertices that each step of the trail ruled out
    scratch: Ints


@kernel(_nrt=False)
def colour(space: Space, depth: int, room: float, words: Words) -> int:
    """Cover vertices' weights with independent sets whose shares add up to `room` at most, and count the sets.

    A clique has one vertex of a set at most, so those fully covered hold no clique heavier than `room`.
    """
    branches, classes, uncovered, free = space.branches, space.classes, space.uncovered, space.scratch
    for word in range(len(words)):
        bits = branches[depth, word]
        while bits:
            bit = lowest_bit(bits)
            bits ^= 1 << bit
            uncovered[64 * word + bit] = space.weights[64 * word + bit]
    count = 0
    while room > 0:
        share, most = room, 0.0
        for word in range(len(words)):
            free[word] = branches[depth, word]
        for word in range(len(words)):
            members, bits = 0, free[word]
            while bits:
                bit = lowest_bit(bits)
                vertex = 64 * word + bit
                members |= 1 << bit
                share, most = min(share, uncovered[vertex]), max(most, uncovered[vertex])
                bits &= space.apart[vertex, word]
                for later in range(word + 1, len(words)):
                    free[later] &= space.apart[vertex, later]
            classes[count, word] = members
        if most == 0:
            break
        for word in range(len(words)):
            bits = classes[count, word]
            branches[depth, word] ^= bits
            while most > share and bits:
                bit = lowest_bit(bits)
                bits ^= 1 << bit
                uncovered[64 * word + bit] -= share
                if uncovered[64 * word + bit] > 0:
                    branches[depth, word] |= 1 << bit
        space.shares[count] = share
        room -= share
        count += 1
    return count


@kernel(_nrt=False)
def absorb(space: Space, depth: int, count: int, words: Words) -> None:
    """Cover more vertices without raising the bound.

    If a clique with the vertex must miss one of some classes, then that class's share pays for the vertex. Each of
    those classes gives up the amount paid, so that none pays twice.
    """
    trail, shares, involved = space.trail, space.shares, space.scratch
    for place in range(len(words)):
        resisting = 0
        while space.branches[depth, place] & ~resisting:
            bit = lowest_bit(space.branches[depth, place] & ~resisting)
            vertex = 64 * place + bit
            steps = _propagate(space, vertex, count, words)
            if steps < 0:
                resisting |= 1 << bit
                continue
            paid = min(space.uncovered[vertex], shares[trail[steps]])
            for word in range(len(words)):
                involved[word] = space.classes[trail[steps], word]
            for step in range(steps - 1, -1, -1):
                matters = 0
                for word in range(len(words)):
                    matters |= involved[word] & space.excluded[step, word]
                if not matters:
                    trail[step] = -1
                    continue
                paid = min(paid, shares[trail[step]])
                for word in range(len(words)):
                    involved[word] |= space.classes[trail[step], word]
            for step in range(steps + 1):
                if trail[step] >= 0:
                    shares[trail[step]] -= paid
            space.uncovered[vertex] -= paid
            if space.uncovered[vertex] <= 0:
                space.branches[depth, place] ^= 1 << bit


@kernel(_nrt=False)
def _propagate(space: Space, vertex: int, count: int, words: Words) -> int:
    """Take the vertex, then the last one left of any class, until a class is empty.

    Return the place of the empty class on the trail, or -1 if no class runs empty.
    """
    allowed, waiting = space.scratch, space.waiting
    for word in range(len(words)):
        allowed[word] = ~space.apart[vertex, word]
    open_count = 0
    for index in range(count):
        waiting[open_count] = index
        open_count += space.shares[index] > 0
    steps, before = 0, -1
    while steps > before:
        before, kept = steps, 0
        for position in range(open_count):
            index = waiting[position]
            merged, filled, place = 0, 0, 0
            for word in range(len(words)):
                bits = space.classes[index, word] & allowed[word]
                merged |= bits
                filled += bits != 0
                place += word * (bits != 0)
            space.trail[steps] = index
            if not merged:
                return steps
            bit = lowest_bit(merged)
            if (filled > 1) | (merged != 1 << bit):
                waiting[kept] = index
                kept += 1
                continue
            for word in range(len(words)):
                space.excluded[steps, word] = allowed[word] & space.apart[64 * place + bit, word]
                allowed[word] ^= space.excluded[steps, word]
            steps += 1
        open_count = kept
    return -1
