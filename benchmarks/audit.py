"""What comparing the oracle's answers costs: the time that the audit takes, as a share of the solve's.

python -m benchmarks.audit [--rounds N] [--write]
"""

import argparse
import inspect
import time
import timeit
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import count
from typing import Any
from unittest.mock import patch

import networkx as nx
import numpy as np

import bigame
from benchmarks import cover
from benchmarks.loss import Assignment, Facilities
from benchmarks.runs import shown
from benchmarks.tables import publish, table
from bigame.model.audit import ORACLE_HOOKS, OracleAudit
from bigame.plugin import Game

Case = tuple[str, Game, Callable[..., Any]]


def built_in_cases() -> Iterator[Case]:
    """The default methods of the built-in games. `power` is not monotone, so its answers are not compared."""
    random, grid, complete = np.random.default_rng(0), nx.grid_2d_graph(14, 14), nx.complete_graph(60)
    lengths, corners = random.integers(1, 50, len(grid.edges)), {"source": (0, 0), "sink": (13, 13)}
    demands = np.where(np.arange(len(grid)) % 23, random.integers(0, 20, len(grid)), -250)
    items = {"profit": random.integers(1, 100, 100), "size": random.integers(1, 100, 100)}
    games: list[tuple[str, Any, dict[str, Any], int]] = [
        ("mst", complete, {"weight": random.integers(1, 1000, len(complete.edges))}, 50),
        ("shortest-path", grid, {"weight": lengths, "increase": 20, **corners}, 24),
        ("trips", grid, {"weight": lengths, "places": list(grid)[::9], "keep_reachable": True}, 3),
        ("supply", grid, {"weight": lengths, "demand": demands, "capacity": 70, "penalty": 900}, 2),
        ("pairs-vertex", nx.connected_watts_strogatz_graph(60, 4, 0.1, seed=0), {}, 6),
        ("clique-vertex", nx.gnp_random_graph(70, 0.5, seed=0), {}, 20),
        ("knapsack", items, {"capacity": 2000}, 30),
    ]
    for name, data, options, budget in games:
        yield f"`{name}`, budget {budget}", bigame.game(name, data, **options), partial(bigame.solve, budget=budget)


def oracle_bound_cases() -> Iterator[Case]:
    """The searches that call a quick oracle most often."""
    for name, game, question in cover.cases():
        yield f"cover: {name}", game, partial(bigame.solve, method="cover", **question)
    yield "loss: median, 7 of 100 sites", Facilities(100, False), partial(bigame.solve, budget=7)
    yield "loss: coverage, 20 of 200 sites", Facilities(200, True), partial(bigame.solve, budget=20)
    yield "loss: matching, 20 by 20, budget 4", Assignment(20), partial(bigame.solve, budget=4)
    graph = nx.complete_graph(30)
    trees = bigame.game("mst", graph, weight=np.random.default_rng(0).integers(1, 1000, len(graph.edges)))
    yield "`mst`, complete on 30, curve to 12", trees, partial(bigame.curve, budget=12)
    yield "`mst`, complete on 30, 5 against 5", trees, partial(bigame.fortify, budget=5, defend=5)


@contextmanager
def timed(method: str, spent: list[float]) -> Iterator[None]:
    """Add the time of each call of one of the audit's methods to `spent`, less that of the oracle within."""
    original = getattr(OracleAudit, method)

    def within(function: Callable[..., Any], sign: int, *arguments: Any) -> Any:
        started = time.perf_counter()
        try:
            return function(*arguments)
        finally:
            spent.append(sign * (time.perf_counter() - started))

    def replacement(audit: OracleAudit, *arguments: Any) -> Any:
        if arguments:
            arguments = partial(within, arguments[0], -1), *arguments[1:]
        return within(original, 1, audit, *arguments)

    with patch.object(OracleAudit, method, replacement):
        yield


def count_calls(game: Game, ask: Callable[..., Any]) -> int:
    with ExitStack() as stack:
        hooks = {name: getattr(type(game), name) for name in ORACLE_HOOKS}
        calls = count()
        for name, hook in hooks.items():
            counting = lambda *arguments, hook=hook: (next(calls), hook(*arguments))[1]  # noqa: E731
            stack.enter_context(patch.object(type(game), name, counting))
        ask(game, threads=1)
    return next(calls)


def seconds_to_pass() -> float:
    """What the wrapper adds to a call while the audit rests."""

    class Idle(Game):
        def respond(self, removed: Any) -> None:
            return None

    game = Idle([])
    with OracleAudit(game).listening() as audit:
        audit.resting = 10**9
        hooks = Idle.respond, inspect.unwrap(Idle.respond)
        wrapped, bare = (min(timeit.repeat(partial(hook, game, None), number=10**5)) / 10**5 for hook in hooks)
    return wrapped - bare


def measure(case: Case, rounds: int) -> tuple[str, int, float, float]:
    """Return the name, the calls of the oracle, and the least seconds of the solve and of the audit within it.

    Two whole solves differ by more than the audit costs, so it is timed directly. That counts the timers too.
    """
    name, game, ask = case
    calls, solves, audits = count_calls(game, ask), [], []
    for _ in range(rounds):
        spent: list[float] = []
        with timed("ask", spent), timed("conclude", spent):
            started = time.perf_counter()
            ask(game, threads=1)
            solves.append(time.perf_counter() - started)
        audits.append(sum(spent))
    return name, calls, min(solves), min(audits) + calls * seconds_to_pass()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=4, help="how often each solve is timed")
    parser.add_argument("--write", action="store_true", help="put the tables into the manual")
    arguments = parser.parse_args()
    tables = []
    for title, cases in (("Default method", built_in_cases), ("Many calls of the oracle", oracle_bound_cases)):
        rows: list[Any] = shown(measure(case, arguments.rounds) for case in cases())
        rows.append(("All together", *(sum(row[column] for row in rows) for column in (1, 2, 3))))
        cells = [
            (name, f"{calls:,}", solve, 1000 * audit, f"{audit / solve:.1%}") for name, calls, solve, audit in rows
        ]
        tables.append(table((title, "Calls", "Solve (s)", "Audit (ms)", "Share"), cells))
    text = "\n\n".join([*tables, f"Each time is the least of {arguments.rounds} runs on one thread."])
    publish("benchmarks/engine.md", "audit", text, arguments.write)


if __name__ == "__main__":
    main()
