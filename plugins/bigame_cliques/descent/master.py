"""The pool's rows as an integer program. On sparse graphs a solver's presolve and cuts often beat the tree."""

import math

import numpy as np

from bigame.backends import Callbacks, Model, solve_mip
from bigame.plugin import Mask
from bigame_cliques.descent.level import Level

_DENSEST = 0.3
_MOST_ENTRIES = 300_000  # beyond this, the solver is slow to start and to stop
_FINEST_STEP = 1e-5  # of the allowance: a solver's tolerances blur smaller differences in cost


def suits(level: Level) -> bool:
    graph, step = level.vitality.graph, level.game.cost_step
    sparse = len(graph.links) < _DENSEST * graph.size**2 and level.pool.entries < _MOST_ENTRIES
    return sparse and step > _FINEST_STEP * level.run.allowance


def solve_pool(level: Level, seconds: float) -> tuple[float, Mask | None]:
    """Return a bound on the cost of meeting the pool's rows, and the cheapest way found within the allowance."""
    run, (start, columns, amounts), step = level.run, level.pool.matrix, level.game.cost_step
    removable = level.costs[columns] < math.inf
    used, places = np.unique(columns[removable], return_inverse=True)
    rows = np.repeat(np.arange(len(level.pool)), np.diff(start))[removable]
    largest = np.zeros(len(level.pool))
    np.maximum.at(largest, rows, amounts[removable])
    if not len(used) or not largest.all():
        return 0.0, None
    model = Model()
    model.binaries(len(used), objective=np.rint(level.costs[used] / step))
    model.sparse_rows(len(largest), rows, places, amounts[removable] / largest[rows], lower=1 / largest)
    cutoff, until = math.floor(run.allowance / step + 1e-6) + 0.5, run.seconds + seconds
    outcome = solve_mip(model, run, Callbacks(cutoff=lambda: cutoff, stop=lambda: run.seconds > until))
    if outcome.point is None:
        return (cutoff if outcome.finished else min(outcome.bound - 1e-3, cutoff)) * step, None
    plan = np.zeros(len(level.costs), np.bool_)
    plan[used] = outcome.point > 0.5
    return (outcome.bound - 1e-3) * step, plan
