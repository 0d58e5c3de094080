"""What comparing the oracle's answers costs: the CPU time of each solve with it, over the time without it.

python -m benchmarks.audit [--rounds N]
"""

import argparse
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from functools import partial
from statistics import geometric_mean
from typing import Any
from unittest.mock import patch

import networkx as nx
import numpy as np

import bigame
from benchmarks import cover
from benchmarks.loss import Assignment, Facilities
from benchmarks.runs import shown
from benchmarks.tables import table
from bigame.model.audit import ORACLE_HOOKS, OracleAudit
from bigame.plugin import Game

Case = tuple[str, Game, Callable[..., Any]]


def cases() -> Iterator[Case]:
    """Mostly the searches that call the oracle most often, as the others cannot show a cost."""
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
    parser.add_argument("--rounds", type=int, default=4, help="how often each solve is timed in each way")
    rounds = parser.parse_args().rounds
    rows: list[Any] = shown(measure(case, rounds) for case in cases())
    mean = geometric_mean(audited / without for _, without, audited in rows)
    rows.append(("All together", sum(row[1] for row in rows), sum(row[2] for row in rows)))
    cells = [(name, without, audited, f"{audited / without:.3f}") for name, without, audited in rows]
    print(table(("Run", "CPU seconds without", "With", "Ratio"), cells))
    print(f"\nThe geometric mean of the ratios is {mean:.3f}.")


if __name__ == "__main__":
    main()
