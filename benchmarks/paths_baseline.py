"""Shortest path interdiction as a user would write it: the compact dual MIP, in HiGHS."""

import time
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from bigame.plugin import Mask
from bigame_paths import ShortestPathGame


class Outcome(NamedTuple):
    proven: bool
    seconds: float  # in the solver; building the model is not counted
    plan: Mask
    bound: float


def dual_mip(game: ShortestPathGame, budget: float, big_m: float, time_limit: float) -> Outcome:
    """Maximise the sink's potential, where no arc climbs by more than its length plus its delay if it is hit.

    `big_m` stands for the infinite delay of total interdiction.
    """
    arcs, vertices, elements = game.arcs, game.vertex_count, len(game.costs)
    count = len(arcs.heads)
    delays = np.where(np.isinf(game.delays), big_m, game.delays)[arcs.owners]
    entries = np.concatenate([np.ones(count), -np.ones(count), -delays])
    places = np.tile(np.arange(count), 3), np.concatenate([arcs.heads, arcs.tails, vertices + arcs.owners])
    climbs = sparse.csr_array((entries, places), shape=(count, vertices + elements))
    matrix = sparse.vstack([climbs, sparse.csr_array(np.append(np.zeros(vertices), game.costs)[None])], format="csr")
    upper = np.append(np.full(vertices, np.inf), ~game.protected)
    upper[arcs.source] = 0

    solver = highspy.Highs()
    options = {"output_flag": False, "time_limit": float(time_limit), "mip_rel_gap": 1e-6}
    for name, value in options.items():
        solver.setOptionValue(name, value)
    solver.addVars(len(upper), np.zeros(len(upper)), upper)
    solver.changeColsIntegrality(elements, vertices + np.arange(elements), np.ones(elements, np.uint8))
    solver.changeColCost(arcs.sink, 1)
    solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    limits = np.full(count + 1, -np.inf), np.append(arcs.lengths, budget)
    solver.addRows(count + 1, *limits, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)

    started = time.perf_counter()
    solver.run()
    seconds = time.perf_counter() - started
    solution = solver.getSolution()
    plan = np.array(solution.col_value[vertices:]) > 0.5 if solution.value_valid else np.zeros(elements, np.bool_)
    proven = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Outcome(proven, seconds, plan, solver.getInfo().mip_dual_bound)
