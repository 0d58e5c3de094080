"""Working through a frontier on a Dask cluster. The frontier stays here, and each task carries the latest goal."""

import queue
import time
from collections.abc import Callable
from typing import Any

from bigame.plugin import InputError, cluster_client
from bigame_mst.search.frontier import Frontier
from bigame_mst.search.records import Goal
from bigame_mst.search.subproblem import Outcome, Subproblem, work_on
from bigame_mst.search.threads import SLICE

TASK_EFFORT = 10 * SLICE  # a task must outlast its round trip
_POLL_SECONDS = 0.1


def work_on_cluster(frontier: Frontier, after_slice: Callable[[], None]) -> None:
    """Dask runs the task of a lost worker again elsewhere, and its subproblem stays open until then."""
    run = frontier.run
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    running: dict[Any, list[Subproblem]] = {}
    with cluster_client(run.settings) as client:
        slots, counted_at = 0, -float("inf")
        try:
            while not frontier.exhausted and not run.should_stop():
                if time.monotonic() > counted_at + 1:
                    slots, counted_at = 2 * max(sum(client.nthreads().values()), 1), time.monotonic()
                while frontier.waiting and len(running) < slots:
                    share = [frontier.take() for _ in range(min(frontier.waiting // slots + 1, frontier.waiting, 50))]
                    future = client.submit(_work_through, share, frontier.goal.copy(), TASK_EFFORT, pure=False)
                    running[future] = share
                    future.add_done_callback(finished.put)
                try:
                    future = finished.get(timeout=_POLL_SECONDS)
                except queue.Empty:
                    continue
                share = running.pop(future)
                outcomes = _outcomes(future)
                for subproblem, outcome in zip(share, outcomes, strict=False):
                    frontier.settle(subproblem, outcome)
                for subproblem in share[len(outcomes) :]:
                    frontier.give_back(subproblem)
                run.counters["tasks"] += 1
                after_slice()
        finally:
            if client.status == "running":
                client.cancel(list(running))


def _outcomes(future: Any) -> list[Outcome]:
    from distributed import KilledWorker

    try:
        return list(future.result())
    except KilledWorker:
        return []
    except ImportError as error:
        raise InputError(f"A worker cannot run the search ({error}). Install this bigame on every worker.") from None


def _work_through(share: list[Subproblem], goal: Goal, effort: int) -> list[Outcome]:
    """Work on the subproblems in turn until the task's effort is spent."""
    goal, outcomes = goal.copy(), []
    for subproblem in share:
        outcomes.append(work_on(subproblem, goal, effort))
        effort -= (len(subproblem.edges) + 20) * (outcomes[-1].passes + 1)
        if effort <= 0:
            break
    return outcomes
