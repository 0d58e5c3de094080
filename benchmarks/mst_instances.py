"""The MST benchmarks' instances, and a check of answers that shares no code with bigame."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import networkx as nx

from bigame_mst import families

_BLOCKERS = [(80, 4, 50), (200, 4, 5), (200, 4, 50), (200, 6, 5), (200, 6, 20), (400, 5, 3), (400, 5, 10)]
_DENSE = [
    *[(vertices, 100, cost, 100) for vertices in (20, 25, 40) for cost in (1, 100)],
    *[(25, 100, 1, 75), (25, 100, 100, 75), (30, 50, 100, 100), (30, 100, 100, 100), (40, 50, 1, 75)],
    *[(50, 100, 100, 50), (60, 100, 1, 100), (100, 100, 1, 25), (100, 100, 100, 50)],
]
_KNAPSACKS = [(50, 120), (100, 100), (200, 60), (200, 120)]
_VITAL = [(30, 7), (50, 7), (100, 7), (100, 9), (200, 5), (200, 9), (400, 5)]


def generate(folder: Path, seed: int) -> Iterator[Path]:
    texts = {
        **{f"blocker-{n}-{d}-{g}": families.blocker(seed, n, 2 * d, g / 1000) for n, d, g in _BLOCKERS},
        **{f"dense-{n}-{d}-{c}-{p}": families.dense(seed, n, d, c, p) for n, d, c, p in sorted(_DENSE)},
        **{f"knapsack-{n}-{p}": families.knapsack(seed, n, p) for n, p in _KNAPSACKS},
        **{f"torus-{side}-5": families.torus(seed, side, 5) for side in (30, 100)},
        **{f"vital-{n}-{k}": families.vital(seed, n, k) for n, k in _VITAL},
    }
    for name, text in texts.items():
        yield write(folder, name, text)


def write(folder: Path, name: str, text: str) -> Path:
    path = folder / f"{name}.msti"
    path.write_text(text)
    return path


def check(path: Path, result: dict[str, Any]) -> float:
    """Recompute the plan's cost and value with networkx, and return the objective. The file has no parallel edges."""
    rows = [line.split() for line in path.read_text().splitlines() if line.strip()]
    header = {row[0]: row[1] for row in rows if row[0] != "edge"}
    edges = (map(int, row[1:]) for row in rows if row[0] == "edge")
    graph = nx.Graph([(u, v, {"weight": weight, "cost": cost}) for u, v, weight, cost in edges])
    cost = sum(graph.edges[edge]["cost"] for edge in result["plan"])
    graph.remove_edges_from(result["plan"])
    value = nx.minimum_spanning_tree(graph).size("weight") if nx.is_connected(graph) else math.inf
    allowed = cost <= int(header["cap"]) if "cap" in header else value >= int(header["target_weight"])
    if not allowed or (cost, value) != (result["cost"], math.inf if result["value"] is None else result["value"]):
        raise AssertionError(f"{path.name}: the plan costs {cost} and gives {value}, but bigame says otherwise")
    return float(value if "cap" in header else cost)
