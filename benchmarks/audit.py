"""What comparing the oracle's answers costs: the CPU time of each solve with it, over the time without it.

python -m benchmarks.audit [--rounds N] [--write]
"""

import argparse
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from functools import partial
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
def unaudited(game: Game) -> Iterator[None]:
    """Take the wrappers off the game's hooks too, so that their cost counts."""
    with ExitStack() as stack:
        stack.enter_context(patch.object(OracleAudit, "listening", lambda audit: nullcontext(audit)))
        for name in ORACLE_HOOKS:
            hook = getattr(type(game), name)
            stack.enter_context(patch.object(type(game), name, getattr(hook, "__wrapped__", hook)))
        yield


def cpu_seconds(game: Game, ask: Callable[..., Any]) -> float:
    started = time.process_time()
    ask(game, threads=1)
    return time.process_time() - started


def measure(case: Case, rounds: int) -> tuple[str, float, float]:
    """Return the name and the least time without and with the audit. The two take turns, after a run that compiles."""
    name, game, ask = case
    cpu_seconds(game, ask)
    without, audited = [], []
    for _ in range(rounds):
        with unaudited(game):
            without.append(cpu_seconds(game, ask))
        audited.append(cpu_seconds(game, ask))
    return name, min(without), min(audited)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=8, help="how often each solve is timed in each way")
    parser.add_argument("--write", action="store_true", help="put the table into the manual")
    arguments = parser.parse_args()
    tables = []
    for title, cases in (("Default method", built_in_cases), ("Many calls of the oracle", oracle_bound_cases)):
        rows: list[Any] = shown(measure(case, arguments.rounds) for case in cases())
        rows.append(("All together", sum(row[1] for row in rows), sum(row[2] for row in rows)))
        cells = [(name, without, audited, f"{audited / without:.3f}") for name, without, audited in rows]
        tables.append(table((title, "CPU seconds without", "With", "Ratio"), cells))
    text = "\n\n".join([*tables, f"Each time is the least of {arguments.rounds} runs on one thread."])
    publish("benchmarks/engine.md", "audit", text, arguments.write)


if __name__ == "__main__":
    main()
