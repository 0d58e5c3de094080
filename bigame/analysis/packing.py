"""The kernel that weighs up a partial defence against the attacks known so far."""

import numpy as np

from bigame.core.arrays import Floats, Ints
from bigame.core.compiled import kernel

OPEN, PROTECTED, EXPOSED = 0, 1, 2  # an exposed element is one that this branch of the search will not protect


@kernel
def survey(members: Ints, starts: Ints, rows: Ints, state: np.ndarray, costs: Floats, room: float) -> tuple[bool, Ints]:
    """Say whether `room` may still pay for stopping the attacks `rows`, and return those that are not stopped yet.

    They come back with the fewest open elements first. Each attack in turn is charged the least that is left of
    its open elements' costs. The charges solve the dual of the hitting-set LP, so every defence pays their sum,
    and also what is left of the cost of each element that it protects. Elements that this rules out are exposed.
    """
    live, widths = np.empty(len(rows), np.int64), np.empty(len(rows), np.int64)
    count = widest = 0
    for row in rows:
        width = 0
        for place in range(starts[row], starts[row + 1]):
            if state[members[place]] == PROTECTED:
                width = -1
                break
            if state[members[place]] == OPEN and costs[members[place]] <= room:
                width += 1
        if width >= 0:
            live[count], widths[count] = row, width
            widest = max(widest, width)
            count += 1

    ordered, left = np.empty(count, np.int64), costs.copy()
    done, spare = 0, room
    for width in range(widest + 1):
        for index in range(count):
            if widths[index] != width:
                continue
            row = ordered[done] = live[index]
            done += 1
            charge = np.inf
            for place in range(starts[row], starts[row + 1]):
                if state[members[place]] == OPEN and costs[members[place]] <= room:
                    charge = min(charge, left[members[place]])
            spare -= charge
            if spare < 0:
                return False, ordered[:done]
            if charge > 0:
                for place in range(starts[row], starts[row + 1]):
                    left[members[place]] -= charge

    for element in range(len(state)):
        if state[element] == OPEN and (left[element] > spare or costs[element] > room):
            state[element] = EXPOSED
    return True, ordered
