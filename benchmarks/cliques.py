"""Clique interdiction against published optima: `python -m benchmarks.cliques --published CSV [--open] [--write]`."""

import argparse
import csv
import statistics
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

from benchmarks.processes import Process, solve
from benchmarks.tables import publish, table
from bigame import read

# The rows that the sources left open, on the DIMACS graphs. For vertex removal they give bounds.
OPEN_VERTEX = {
    ("brock200_1", 40): (15, 17),
    ("brock200_2", 40): (8, 9),
    ("brock200_4", 40): (12, 13),
    ("gen200_p0.9_44", 40): (29, 31),
    ("gen200_p0.9_55", 40): (32, 33),
    ("san200_0.9_3", 20): (33, 34),
    ("san200_0.9_3", 40): (28, 31),
    ("sanr200_0.7", 40): (13, 14),
}
OPEN_EDGE = {
    "brock200_1": (30,),
    "gen200_p0.9_44": (10, 15, 20, 25, 30),
    "gen200_p0.9_55": (20, 25, 30),
    "san200_0.7_2": (25,),
    "san200_0.9_1": (20, 25, 30),
    "san200_0.9_2": (20, 25, 30),
    "san200_0.9_3": (15, 20, 25, 30),
}


@dataclass(frozen=True)
class Case:
    path: Path
    game: str
    budget: int
    published: tuple[int, int] | None  # the least and the most that the optimum can be


@dataclass(frozen=True)
class Outcome:
    case: Case
    result: dict[str, Any]
    process: Process

    @property
    def proven(self) -> bool:
        return bool(self.result["status"] == "optimal")

    @property
    def ours(self) -> tuple[int, int]:
        return int(self.result["bound"] or 0), int(self.result["value"])

    @property
    def contradicts(self) -> bool:
        theirs = self.case.published
        return theirs is not None and (self.ours[1] < theirs[0] or self.ours[0] > theirs[1])

    def __str__(self) -> str:
        return f"{span(self.ours)}{' DIFFERS' if self.contradicts else ''} ({self.result['seconds']:.2f})"


def span(ends: tuple[int, int] | None) -> str:
    return "none" if ends is None else "-".join(str(end) for end in sorted(set(ends)))


def published_cases(path: Path) -> list[Case]:
    with path.open() as file:
        rows = list(csv.DictReader(file))
    return [Case(path.parent / r["file"], r["game"], int(r["budget"]), (int(r["value"]),) * 2) for r in rows]


def open_cases(published: list[Case]) -> list[Case]:
    paths = {case.path.stem: case.path for case in published}
    cases = [Case(paths[name], "clique-vertex", k, ends) for (name, k), ends in OPEN_VERTEX.items() if name in paths]
    for name in sorted(OPEN_EDGE.keys() & paths.keys()):
        cases += [Case(paths[name], "clique-edge", budget, None) for budget in OPEN_EDGE[name]]
    return cases


def measure(case: Case, limit: float) -> Outcome:
    outcome = Outcome(case, *solve([case.game, case.path, "--budget", case.budget], limit))
    check(case, outcome.result)
    print(case.game, case.path.stem, case.budget, f"published {span(case.published)}, ours {outcome}", flush=True)
    return outcome


def check(case: Case, result: dict[str, Any]) -> None:
    """The plan must fit the budget, and the reported clique must survive it in the file's graph."""
    network, plan, clique = read(case.path), result["plan"], result["response"]
    edges = {
        frozenset((network.labels[u], network.labels[v])) for u, v in zip(network.tails, network.heads, strict=True)
    }
    if case.game == "clique-edge":
        edges -= {frozenset(edge) for edge in plan}
    else:
        edges = {edge for edge in edges if edge.isdisjoint(plan)}
    intact = all(frozenset(pair) in edges for pair in combinations(clique, 2))
    if len(plan) > case.budget or len(clique) != result["value"] or not intact:
        raise AssertionError(f"The result for {case} does not hold: {result}")


def grid(outcomes: list[Outcome], game: str) -> str:
    """A row for each graph, and a column for each budget."""
    cells = {(each.case.path.stem, each.case.budget): each for each in outcomes if each.case.game == game}
    names, budgets = sorted({name for name, _ in cells}), sorted({budget for _, budget in cells})
    rows = [[name, *(cells.get((name, budget), "") for budget in budgets)] for name in names]
    return table([f"`{game}`", *(f"k = {budget}" for budget in budgets)], rows)


def summary(outcomes: list[Outcome], limit: float) -> str:
    seconds = [each.result["seconds"] for each in outcomes]
    return (
        f"{sum(each.proven for each in outcomes)} of {len(outcomes)} proven within {limit:g} s each; "
        f"{sum(each.contradicts for each in outcomes)} differ from the published figures. "
        f"The median is {statistics.median(seconds):.2f} s, the longest {max(seconds):.1f} s and the sum "
        f"{sum(seconds):.0f} s ({sum(each.process.seconds for each in outcomes):.0f} s with starting and reading). "
        f"The most memory is {max(each.process.megabytes for each in outcomes):.0f} MB."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--published", type=Path, required=True, help="a CSV with file, game, budget and value")
    parser.add_argument("--open", action="store_true", help="run the rows that the sources left open instead")
    parser.add_argument("--limit", type=float, help="seconds for each row: 60, or 120 with --open")
    parser.add_argument("--only", default="", help="run the graphs whose name contains this")
    parser.add_argument("--write", action="store_true", help="put the tables in the manual")
    options = parser.parse_args()
    limit = options.limit or (120 if options.open else 60)
    cases = published_cases(options.published)
    cases = [case for case in (open_cases(cases) if options.open else cases) if options.only in case.path.stem]
    if not cases:
        parser.error("No row is selected.")
    solve([cases[0].game, cases[0].path, "--budget", cases[0].budget], 1)  # compiles
    outcomes = [measure(case, limit) for case in cases]
    if options.open:
        rows = [
            (each.case.game, each.case.path.stem, each.case.budget, span(each.case.published), each)
            for each in outcomes
        ]
        tables = [table(["Game", "Graph", "k", "Published", "Ours"], rows, text_columns=2)]
    else:
        tables = [grid(outcomes, game) for game in dict.fromkeys(case.game for case in cases)]
    text = "\n\n".join([summary(outcomes, limit), *tables])
    publish("benchmarks/cliques.md", "open" if options.open else "published", text, options.write)
    if any(each.contradicts for each in outcomes):
        raise SystemExit("Some results differ from the published figures.")


if __name__ == "__main__":
    main()
