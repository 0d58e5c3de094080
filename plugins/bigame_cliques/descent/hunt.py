"""The search for plans: local search meets the rows of a pool, and cliques that survive its plan join the pool."""

from typing import NamedTuple

import numpy as np

from bigame.plugin import Floats, Ints, Mask, kernel
from bigame_cliques.descent.level import Level
from bigame_cliques.descent.pool import MET, Matrix

_WORK = 5_000_000  # entries read in one call of the kernel, beyond its setup
_MOVES_PER_EXACT_SECOND = 200_000  # the longer an exact search takes, the harder tabu search tries to spare it
_SAMPLE = 64  # unmet rows, or members of the plan, looked at in one step


class State(NamedTuple):
    plan: Mask
    touched: Floats  # when each column last changed; ties go to the oldest
    urgency: Floats  # of each row: it grows while the row is unmet, which leads out of local optima


class Hunt:
    def __init__(self, level: Level) -> None:
        self._level = level
        self._state = State(level.incumbent(), -level.random.random(len(level.costs)), np.zeros(0))
        self._effort = 0
        self._columns = _transposed(level.pool.matrix, len(level.costs))
        self.stuck = False  # whether the last search failed to meet the pool's rows

    def restart(self, plan: Mask) -> None:
        self._state.plan[:] = plan

    def search(self, matrix: Matrix, allowance: float) -> None:
        """Look for a plan that meets these rows of the pool. The pool may grow meanwhile, on another thread."""
        costs, state = self._level.costs, self._state
        if fresh := len(matrix.start) - 1 - len(state.urgency):
            usual = state.urgency.mean() if len(state.urgency) else 1.0
            state = self._state = state._replace(urgency=np.concatenate([state.urgency, np.full(fresh, usual)]))
            self._columns = _transposed(matrix, len(costs))
        work, seed = _WORK + 10 * len(matrix.columns), int(self._level.random.integers(2**31))
        self.stuck = not _meet_rows(matrix, self._columns, costs, allowance, state, work, seed)

    def check(self) -> None:
        """Look for cliques that survive the plan found, and offer it if there is none."""
        level, state = self._level, self._state
        point = state.plan.astype(np.float64)
        if self.stuck or level.separate(point, 2000) or (self._effort > 2000 and level.separate(point, self._effort)):
            return
        before = level.exact_seconds
        level.examine(state.plan)
        self._effort = int(_MOVES_PER_EXACT_SECOND * min(1, level.exact_seconds - before))


@kernel
def _transposed(matrix: Matrix, count: int) -> Matrix:
    start = np.zeros(count + 2, np.int64)
    for column in matrix.columns:
        start[column + 2] += 1
    for column in range(count):
        start[column + 2] += start[column + 1]
    rows, amounts = np.empty(len(matrix.columns), np.uint32), np.empty(len(matrix.columns), np.float64)
    for row in range(len(matrix.start) - 1):
        for entry in range(matrix.start[row], matrix.start[row + 1]):
            place = start[matrix.columns[entry] + 1]
            rows[place], amounts[place] = row, matrix.amounts[entry]
            start[matrix.columns[entry] + 1] += 1
    return Matrix(start[:-1], rows, amounts)


@kernel
def _meet_rows(
    rows: Matrix, columns: Matrix, costs: Floats, allowance: float, state: State, work: int, seed: int
) -> bool:
    """Swap columns until the plan meets every row within the allowance and has none to spare, or the work is done."""
    plan, touched, urgency = state
    count = len(urgency)
    met, gains = np.zeros(count, np.float64), np.zeros(len(costs), np.float64)
    unmet, places, members = np.zeros(count + 1, np.int64), np.zeros(count, np.int64), np.zeros(len(costs), np.int64)
    for row in range(count):  # `unmet` ends with its own length
        unmet[row], places[row] = row, row
    unmet[count] = count
    size, cost, now, newest = 0, 0.0, 0.0, -1
    for column in range(len(costs)):
        now = max(now, touched[column])
        if plan[column]:
            _shift(columns, column, 1.0, met, unmet, places)
            members[size] = column
            size += 1
            cost += costs[column]
    while work > 0:
        now += 1
        seed = (seed * 48271 + 11) % 2147483647
        if cost > allowance or not unmet[count]:
            best, least = -1, np.inf
            for step in range(min(size, _SAMPLE) if unmet[count] else size):
                place = (seed + step) % size
                column, loss = members[place], 0.0
                for entry in range(np.uint64(columns.start[column]), np.uint64(columns.start[column + 1])):
                    row = columns.columns[entry]
                    loss += urgency[row] * max(
                        0.0, min(columns.amounts[entry], MET - met[row] + columns.amounts[entry])
                    )
                work -= 8 + columns.start[column + 1] - columns.start[column]
                loss = 1e300 if column == newest and loss > 0 else loss / (costs[column] + 1e-100)
                if loss < least or (loss == least and touched[column] < touched[members[best]]):
                    best, least = place, loss
                if loss == 0 and not unmet[count]:
                    break
            if best < 0 or (least > 0 and cost <= allowance):
                return cost <= allowance
            column = members[best]
            size -= 1
            members[best], plan[column], touched[column] = members[size], False, now
            cost = cost - costs[column] if size else 0.0
            _shift(columns, column, -1.0, met, unmet, places)
            continue
        for step in range(min(unmet[count], _SAMPLE)):
            row = unmet[(seed + step) % unmet[count]]
            for entry in range(np.uint64(rows.start[row]), np.uint64(rows.start[row + 1])):
                gains[rows.columns[entry]] += urgency[row] * min(rows.amounts[entry], 1 - met[row])
            work -= 8 + 2 * (rows.start[row + 1] - rows.start[row])
        newest, most, row = -1, -np.inf, unmet[seed % unmet[count]]
        for entry in range(rows.start[row], rows.start[row + 1]):
            column = int(rows.columns[entry])
            if not plan[column] and costs[column] <= allowance and costs[column] < np.inf:
                gain = 0.0 if now - touched[column] < 3 + seed % 3 else gains[column] / (costs[column] + 1e-100)
                if gain > most or (gain == most and touched[column] < touched[newest]):
                    newest, most = column, gain
        if newest < 0:
            return False
        for step in range(min(unmet[count], _SAMPLE)):
            row = unmet[(seed + step) % unmet[count]]
            urgency[row] += 1
            for entry in range(np.uint64(rows.start[row]), np.uint64(rows.start[row + 1])):
                gains[rows.columns[entry]] = 0
        members[size], plan[newest], touched[newest] = newest, True, now
        size += 1
        cost += costs[newest]
        _shift(columns, newest, 1.0, met, unmet, places)
    return False


@kernel(_nrt=False)
def _shift(columns: Matrix, column: int, sign: float, met: Floats, unmet: Ints, places: Ints) -> None:
    """Add a column to the rows' sums, or take it away, and keep the list of unmet rows."""
    for entry in range(np.uint64(columns.start[column]), np.uint64(columns.start[column + 1])):
        row = columns.columns[entry]
        was_met = met[row] >= MET
        met[row] += sign * columns.amounts[entry]
        if was_met and met[row] < MET:
            unmet[unmet[-1]], places[row] = row, unmet[-1]
            unmet[-1] += 1
        elif not was_met and met[row] >= MET:
            unmet[-1] -= 1
            last = unmet[unmet[-1]]
            unmet[places[row]], places[last] = last, places[row]
