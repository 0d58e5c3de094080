"""Working through a frontier on a Dask cluster. The frontier stays here, and each job carries the incumbent."""

import logging
import pickle
import queue
import time
import warnings
from collections import Counter
from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import Any

import numpy as np

from bigame.core.arrays import Ints
from bigame.core.errors import InputError
from bigame.model.audit import OracleAudit
from bigame.model.problem import Problem
from bigame.model.run import Run
from bigame.model.settings import Settings
from bigame.search.cluster import cluster_client
from bigame.search.frontier import Entry, Frontier
from bigame.search.tree import Tree

log = logging.getLogger("bigame")
JOB_SECONDS = 0.1  # a job must outlast its round trip
_MOST_NODES_PER_JOB = 50
_POLL_SECONDS = 0.1

Incumbent = tuple[Ints, float] | None


@dataclass(frozen=True)
class Report:
    """What a worker sends back."""

    open_nodes: list[Any]
    incumbent: Incumbent
    counters: Counter[str]
    doubts: list[str]


def work_on_cluster(frontier: Frontier) -> None:
    """Dask runs the job of a lost worker again elsewhere. If the scheduler is lost, the nodes are left open."""
    running: dict[Any, list[Entry]] = {}
    with cluster_client(frontier.run.settings) as client:
        try:
            _dispatch(frontier, client, running)
        except Exception as error:
            if client.status == "running" and not isinstance(error, CancelledError | ConnectionError):
                raise
            log.warning("The Dask scheduler was lost. The search goes on here, and nothing found so far is lost.")
        finally:
            for entry in list(frontier.taken):
                frontier.give_back(entry)
            for future in running:
                future.release()


def _dispatch(frontier: Frontier, client: Any, running: dict[Any, list[Entry]]) -> None:
    from distributed import KilledWorker

    run, shipped = frontier.run, _ship(frontier, client)
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    slots, counted_at = 0, -float("inf")
    while not frontier.exhausted and not run.should_stop():
        if client.status != "running":
            raise ConnectionError
        if time.monotonic() > counted_at + 1:
            slots, counted_at = 2 * max(sum(client.nthreads().values()), 1), time.monotonic()
        while frontier.waiting and len(running) < slots:
            count = min(frontier.waiting // slots + 1, frontier.waiting, _MOST_NODES_PER_JOB)
            share = [frontier.take() for _ in range(count)]
            job = pickle.dumps(([entry.node for entry in share], _incumbent(run), frontier.budget, JOB_SECONDS))
            future = client.submit(_work_through, shipped, job, pure=False)
            running[future] = share
            future.add_done_callback(finished.put)
        try:
            future = finished.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            continue
        share = running.pop(future)
        try:
            report = future.result()
        except KilledWorker:
            report = Report([entry.node for entry in share], None, Counter(), [])
        except ImportError as error:
            raise InputError(
                f"A worker cannot run the search ({error}). Install this bigame, and the game, on every worker."
            ) from None
        task = frontier.task()
        if report.incumbent is not None:
            task.offer(*report.incumbent)
        for reason in report.doubts:
            run.doubt(reason)
        frontier.settle(share, report.open_nodes)
        if not frontier.exhausted:
            frontier.tree.improve(task)
        run.counters.update(report.counters + task.counters + Counter(tasks=1))


def _ship(frontier: Frontier, client: Any) -> Any:
    """Send the tree and its problem once, as a job's result, which Dask can make again after losing a worker."""
    import cloudpickle

    try:
        packed = cloudpickle.dumps((frontier.tree, frontier.run.problem))
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise InputError(
            f"The game cannot be sent to a cluster ({error}). Make it picklable, or use --threads."
        ) from None
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        return client.submit(_Shipment, packed, pure=False)


class _Shipment:
    """It travels between workers as bytes, and each unpacks it once."""

    def __init__(self, packed: bytes) -> None:
        self._packed = packed
        self._contents: tuple[Tree[Any], Problem, OracleAudit] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _Shipment, (self._packed,)

    def unpack(self) -> tuple[Tree[Any], Problem, OracleAudit]:
        if self._contents is None:
            tree, problem = pickle.loads(self._packed)
            self._contents = tree, problem, OracleAudit(problem.game)
        return self._contents


def _incumbent(run: Run) -> Incumbent:
    return None if run.plan is None else (np.flatnonzero(run.plan), run.damage)


def _work_through(shipment: _Shipment, job: bytes) -> Report:
    tree, problem, audit = shipment.unpack()
    with audit.listening():  # each worker compares the answers that it gets
        report = _search(tree, problem, job)
    audit.compare_recent()
    return report


def _search(tree: Tree[Any], problem: Problem, job: bytes) -> Report:
    nodes, incumbent, budget, seconds = pickle.loads(job)
    run = Run(problem, Settings(threads=1))
    frontier, deadline = Frontier(tree, run, budget), time.monotonic() + seconds
    if incumbent is not None:
        frontier.task().offer(*incumbent)
    known = run.plan
    frontier.add(nodes)
    while frontier.waiting:
        entry, task = frontier.take(), frontier.task()
        frontier.settle([entry], list(tree.expand(entry.node, task)))
        run.counters.update(task.counters)
        if time.monotonic() >= deadline:
            break
    open_nodes = [entry.node for entry in frontier.open()]
    return Report(open_nodes, None if run.plan is known else _incumbent(run), run.counters, run.reported_doubts)
