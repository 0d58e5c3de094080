"""The MST search by size, by threads and at start-up: `python -m benchmarks.mst_scaling [--write]`."""

import argparse
import shlex
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks import processes
from benchmarks.mst_instances import check, write
from benchmarks.tables import publish, table
from bigame_mst import families

_REPEATS = 3
_LIMIT = 120


def measure(*arguments: object) -> tuple[dict[str, Any], float, float, int]:
    """Return a proven result, and the median solving time, process time and peak memory."""
    runs = [processes.solve(["mst", *arguments], _LIMIT) for _ in range(_REPEATS)]
    if any((result["status"], result["value"]) != ("optimal", runs[0][0]["value"]) for result, _ in runs):
        raise AssertionError(f"{arguments} is not proven to one value")
    solving, whole = median(result["seconds"] for result, _ in runs), median(process.seconds for _, process in runs)
    return runs[0][0], solving, whole, round(median(process.megabytes for _, process in runs))


def start_up(folder: Path) -> str:
    path, cache = write(folder, "small", families.vital(0, 30, 5)), {"NUMBA_CACHE_DIR": str(folder / "cache")}
    first, *later = (processes.solve(["mst", path], _LIMIT, cache)[1].seconds for _ in range(6))
    return table(
        ["Whole process, 435 edges", "Seconds"], [("First run, compiling", first), ("Later runs", median(later))]
    )


def sizes(folder: Path, networks: list[str]) -> str:
    rows = []
    with ProcessPoolExecutor(1) as helper:  # a child's peak memory starts from its parent's
        for side in (32, 100, 317):
            path = write(folder, "torus", helper.submit(families.torus, 0, side, 5).result())
            result, *figures = measure(path)
            helper.submit(check, path, result).result()
            rows.append((f"Torus, {3 * side * side:,} edges, budget 5", *figures))
    for words in map(shlex.split, networks):
        _, *figures = measure(*words, "--keep-connected", "--budget", 10)
        rows.append((f"{Path(words[0]).name}, `--keep-connected`, budget 10", *figures))
    return table(["Instance", "Solving", "Process", "Peak MB"], rows)


def threads(folder: Path) -> str:
    rows = []
    for shape in ((60, 100, 100, 100), (80, 100, 1, 100), (100, 100, 100, 50)):
        path = write(folder, "dense-" + "-".join(map(str, shape)), families.dense(0, *shape))
        (one, slow, *_), (two, fast, *_) = (measure(path, "--threads", count) for count in (1, 2))
        if check(path, one) != check(path, two):
            raise AssertionError(f"{path.name}: the optimum depends on the threads")
        rows.append((path.stem, slow, fast, slow / fast))
    return table(["Instance", "1 thread", "2 threads", "Ratio"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--network", action="append", default=[], help="a real network's file and reading options")
    parser.add_argument("--write", action="store_true", help="put the tables into the manual")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        tables = start_up(Path(name)), sizes(Path(name), options.network), threads(Path(name))
    publish("benchmarks/mst.md", "scaling", "\n\n".join(tables), options.write)


if __name__ == "__main__":
    main()
