"""From problem to checked result."""

import copy
import math
from collections.abc import Callable
from contextlib import nullcontext, suppress

import numpy as np

from bigame.core.arrays import Floats, Mask
from bigame.core.clock import stop_flag
from bigame.core.errors import Stopped
from bigame.engine.choice import prepared_method
from bigame.engine.steps import accept, fill_in, minimal_part, run_method
from bigame.engine.supervise import CHECK_GRACE, LAST_GRACE, NOT_MINIMAL, TRIM_GRACE, Supervisor, supervising
from bigame.model.game import Response
from bigame.model.method import Method
from bigame.model.problem import Problem
from bigame.model.records import ResultRecord
from bigame.model.run import Progress, Run
from bigame.model.settings import Settings
from bigame.search.checkpoint import checkpointing, discarding_if_wrong

__all__ = ["execute", "prepared_method", "solve_problem"]


def solve_problem(problem: Problem, settings: Settings, progress: Callable[[Progress], None] | None) -> ResultRecord:
    """Choose a method and execute it."""
    method, settings = prepared_method(problem, settings)
    run = Run(problem, settings)
    try:
        return execute(method, run, progress)
    finally:
        run.memory.clear()  # what a method keeps there may hold the run: a cycle


def execute(method: Method, run: Run, progress: Callable[[Progress], None] | None = None) -> ResultRecord:
    """Let the method search, then check and trim its plan. The run may already hold a plan and a bound."""
    problem, game = run.problem, run.problem.game
    nothing: np.ndarray = np.zeros(len(game.costs), np.float64 if problem.continuous else np.bool_)

    def start() -> Response | None:
        if "baseline" not in run.memory:
            run.memory["baseline"] = problem.respond(nothing)
        response: Response | None = run.memory["baseline"]
        if run.offer(nothing, game.damage(response)):
            run.checked = nothing, response
        return response

    def search(run: Run = run) -> None:
        writes_own_file = "checkpoint" in method.accepts
        try:
            with nullcontext() if writes_own_file else checkpointing(run, method.name):
                run_method(method, run)
        finally:
            run._release()

    with discarding_if_wrong(run), supervising(run, progress) as supervisor:
        baseline = supervisor.baseline(start)
        if not supervisor.search(search):
            run = _detached(run)
        response = _checked_response(method, run, supervisor)
        if not run.proven and (run.plan is None or run.bound == math.inf):
            run = _filled_in(run, supervisor)
            if problem.budget is None and run.checked is not None:
                response = run.checked[1]
        impacts = None
        if run.plan is not None and not problem.continuous:
            response = _trimmed_response(method, run, response, supervisor)
            impacts = supervisor.impacts(run.plan.astype(np.bool_), run.notices)
        return supervisor.do(lambda: ResultRecord.of(run, method.name, baseline, response, impacts=impacts), math.inf)


def _detached(run: Run) -> Run:
    """A copy that a thread which was left behind cannot change."""
    with run._lock:
        twin = copy.copy(run)
        twin.counters, twin.trace = run.counters.copy(), run.trace.copy()
    return twin


def _filled_in(run: Run, supervisor: Supervisor) -> Run:
    twin = _detached(run)
    with suppress(Stopped):
        supervisor.do(lambda: fill_in(twin), CHECK_GRACE + (supervisor.oracle_grace if twin.plan is None else 0))
        return twin
    return run


def _checked_response(method: Method, run: Run, supervisor: Supervisor) -> Response | None:
    """Check the incumbent. If the oracle cannot do that in time, go back to the last plan that it has seen."""
    problem, plan = run.problem, run.plan
    if plan is None:
        return None
    seen = run.checked is not None and np.array_equal(run.checked[0], plan)
    if not seen or (plan.any() and supervisor.overtime < 0):
        with suppress(Stopped):
            return _accepted(method, run, plan, supervisor, CHECK_GRACE)
    if not seen:
        # A bound holds only for the plans that beat the incumbent of its time.
        run.bound = min(run.bound, run.cost) if problem.budget is None else max(run.bound, run.damage)
        run.notices.append("The search found a better plan, but the run was stopped before the oracle could check it.")
    run.plan, response = run.checked or (None, None)
    run.cost = math.inf if run.plan is None else problem.cost(run.plan)
    run.damage = -math.inf if run.plan is None else problem.game.damage(response)
    return response


def _trimmed_response(method: Method, run: Run, response: Response | None, supervisor: Supervisor) -> Response | None:
    """Leave out of the run's plan what it does not need, for as long as there is time."""
    problem, game = run.problem, run.problem.game
    assert run.plan is not None
    plan = run.plan.astype(np.bool_)
    if not plan.any():
        return response

    def trim() -> tuple[Mask, bool]:
        part = game.trim(plan, problem.goal) if problem.budget is None else minimal_part(game, plan, run.damage)
        return part, not stop_flag()[0]

    try:
        part, minimal = supervisor.do(trim, TRIM_GRACE)
        if not np.array_equal(part, plan):
            response = _accepted(method, run, part, supervisor, LAST_GRACE)
    except Stopped:
        minimal = False
    if not minimal:
        run.notices.append(NOT_MINIMAL)
    return response


def _accepted(method: Method, run: Run, plan: Mask | Floats, supervisor: Supervisor, grace: float) -> Response | None:
    twin = copy.copy(run)  # the check may be left behind, and end later

    def check() -> Response | None:
        response = run.problem.respond(plan)
        accept(method, twin, plan, run.problem.game.damage(response))
        return response

    response = supervisor.do(check, grace + supervisor.oracle_grace)
    run.plan, run.damage, run.cost = twin.plan, twin.damage, twin.cost
    return response
