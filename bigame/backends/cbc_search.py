"""One search in CBC, on a model without lazy rows. Importing this loads the solver."""

import ctypes
import math
import threading
from collections.abc import Callable
from typing import Any

import mip
import numpy as np
from mip import cbc

from bigame.backends.model import Model, Row
from bigame.core.arrays import Floats
from bigame.core.errors import CheckError
from bigame.core.run import Run

_INFINITY = 1e30
_ONE_AT_A_TIME = threading.Lock()  # CBC keeps its parameters in global variables

# python-mip wraps neither loading a matrix at once, nor the node count, nor the callback that can stop a search.
_LIBRARY = ctypes.CDLL(cbc.libfile)
_Progress = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p)


def search(
    model: Model, extra: list[Row], cutoff: float, run: Run, stop: Callable[[], bool]
) -> tuple[bool, list[Floats], float]:
    """Return whether the search finished, its points with the best first, and its bound.

    The cutoff and the bound are on the objective as minimised, without its constant.
    """
    matrix, lower, upper = model.matrix(model.reserve + extra)
    empty = np.diff(matrix.indptr) == 0
    if (lower[empty] > 0).any() or (upper[empty] < 0).any() or cutoff == -math.inf:
        return True, [], math.inf
    if stop():
        return False, [], -math.inf

    solver = mip.Model(solver_name=mip.CBC)
    solver.verbose, solver.threads, solver.seed = 0, 0, run.settings.seed % 2**30 + 1  # seed 0 would read the clock
    solver.max_mip_gap = solver.max_mip_gap_abs = 0.0
    solver.preprocess = 0
    handle = ctypes.c_void_p(int(cbc.ffi.cast("uintptr_t", solver.solver._model)))
    _load(handle, model, matrix.tocsc(), lower, upper)
    # CBC takes another path, deaf to the cutoff and the callback, unless some variable is an integer.
    solver.solver.add_var(ub=1, coltype=mip.BINARY, name="spare")
    if cutoff < math.inf:
        solver.cutoff = cutoff
    if run.seconds_left < math.inf:
        solver.solver.set_max_seconds(run.seconds_left)

    errors: list[BaseException] = []

    @_Progress
    def on_progress(*_: object) -> bool:
        try:
            return stop()
        except BaseException as error:
            errors.append(error)
            return True

    _LIBRARY.Cbc_setProgressCallback(handle, on_progress, None)
    cbc.cbc_set_parameter(solver.solver, "progressInterval", "0.1")
    with _ONE_AT_A_TIME:
        status = solver.solver.optimize()
    if errors:
        raise errors[0]
    run.counters["nodes"] += max(1, _LIBRARY.Cbc_getNodeCount(handle))
    return _findings(solver.solver._model, status, len(model.lower), stop())


def _load(handle: ctypes.c_void_p, model: Model, matrix: Any, lower: Floats, upper: Floats) -> None:
    numbers = (matrix.data, model.lower, model.upper, model.sign * model.objective, lower, upper)
    arrays = [matrix.indptr.astype(np.intc), matrix.indices.astype(np.intc)]
    arrays += [np.clip(each, -_INFINITY, _INFINITY) for each in numbers]
    _LIBRARY.Cbc_loadProblem(handle, len(model.lower), len(lower), *(each.ctypes for each in arrays))
    for column in np.flatnonzero(model.integer).tolist():
        _LIBRARY.Cbc_setInteger(handle, column)


def _findings(native: Any, status: Any, size: int, stopped: bool) -> tuple[bool, list[Floats], float]:
    library, statuses = cbc.cbclib, mip.OptimizationStatus
    if status in (statuses.UNBOUNDED, statuses.ERROR) and not stopped:
        raise CheckError(f"CBC ended as {status.name}. Give the objective a bound, or try another --backend.")
    if status == statuses.INFEASIBLE:  # it also says so of a relaxation that the time limit cut short
        return not stopped, [], -math.inf if stopped else math.inf
    saved = [library.Cbc_savedSolution(native, rank) for rank in range(library.Cbc_numberSavedSolutions(native))]
    if status == statuses.OPTIMAL:
        saved[:1] = [library.Cbc_getColSolution(native)]
    points = [np.array(cbc.ffi.unpack(each, size)) for each in saved]
    if status == statuses.OPTIMAL and not stopped:
        return True, points, library.Cbc_getObjValue(native)
    bound = library.Cbc_getBestPossibleObjValue(native)
    return False, points, bound if library.Cbc_numberSavedSolutions(native) and abs(bound) < _INFINITY else -math.inf
