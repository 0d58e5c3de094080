"""Sentinels, last decimals and last cents. Each value was found by enumeration in fractions, or by a plain MIP."""

import pytest

import bigame

MATRIX = "no-link-matrix.csv"
SITES = "barred-site-links.csv --vertices barred-site-vertices.csv"
PIPES = "uncuttable-pipes.csv --weight capacity --cost cost --source 0 --sink 9"


@pytest.mark.parametrize(
    ("line", "key", "expected"),
    [
        (f"mst {MATRIX} --budget 1", "value", 2.8923),
        (f"mst {MATRIX} --budget 1 --method brute-force", "value", 2.8923),
        (f"mst {MATRIX} --budget 1 --method cover", "value", 2.8923),
        (f"shortest-path {MATRIX} --source A --sink G --budget 1", "value", 1.633),
        (f"mst {MATRIX} --target 2.0464", "cost", 1),
        (f"dominating-set {SITES} --budget 0", "baseline", 13.43),
        ("matroid forced-sentinel.csv --graphic --force --protect protected --budget 1", "value", 32),
        (f"max-flow {PIPES} --target 214", "cost", 4.61),
        (f"max-flow {PIPES} --target 214 --method min-cut", "cost", 4.61),
        ("mst last-decimal.csv --budget 2", "value", 10800000000.017),
        ("mst one-cent-over.csv --cost cost --budget 10000000000.01", "value", 2),
    ],
)
def test_the_optimum_is_right_to_its_last_digit(command, line, key, expected):
    answer = command(f"solve {line} --time-limit 60")
    assert (answer["status"], answer[key]) == ("optimal", expected)


def test_a_curve_ends_where_two_costs_nearly_tie(command):
    answer = command("curve mst curve-never-ends.csv --cost cost --increase 10 --budget 2e9 --time-limit 60")
    assert (answer["status"], [point["value"] for point in answer["points"]]) == ("optimal", [3, 6, 13, 16, 23])


@pytest.mark.parametrize("backend", ["scip", "cbc"])
def test_big_m_where_a_sentinel_cancels_in_its_objective(backend, monkeypatch):
    for start in ("greedy", "pack"):
        monkeypatch.setattr(f"bigame.methods.big_m.{start}", lambda search: None)
    links = [(0, 2), (1, 2), (1, 3), (2, 4), (3, 4), (3, 5), (1, 5)]
    weights = {0: 1e12, 1: 10, 2: 17, 3: 1, 4: 1e12, 5: 8}
    game = bigame.game("largest-component-vertex", links, vertices={v: {"weight": w} for v, w in weights.items()})
    limit = bigame.Constraint(weights | {3: 8}, 2e12 + 34)
    result = bigame.solve(game, budget=5, constraints=[limit], method="big-m", backend=backend, threads=1)
    assert (result.status, result.value) == ("optimal", 9)
