import math

import numpy as np
import pytest

from bigame.backends import LinearProgram, Model, Row
from tests.backends.support import new_run


def test_a_row_drops_missing_columns_and_adds_up_repeated_ones():
    row = Row([3, -1, 0, 3], [1, 5, 2, 4], upper=6)
    assert (row.columns.tolist(), row.coefficients.tolist()) == ([0, 3], [2, 5])
    assert row.excludes(np.ones(4))
    assert not row.excludes(np.array([0.5, 9, 9, 1 + 1e-8]))


def test_blocks_of_rows_broadcast_and_sum_over_an_extra_axis():
    model = Model()
    y, z = model.variables((2, 2)), model.variables()
    numbers = model.rows(2, ([1, 2], y), (-3, z), ([7, 8], [-1, 0]), lower=[4, 5])
    matrix, lower, upper = model.matrix([Row([1], upper=9)])
    assert numbers.tolist() == [0, 1]
    assert matrix.toarray().tolist() == [[1, 2, 0, 0, -3], [8, 0, 1, 2, -3], [0, 1, 0, 0, 0]]
    assert (lower.tolist(), upper.tolist()) == ([4, 5, -math.inf], [math.inf, math.inf, 9])
    assert model.row_count == 2


def test_a_linear_program_follows_its_changes_and_gives_duals():
    model = Model(maximise=True)
    model.offset = 1
    x = model.variables(2, objective=[3, 2])
    model.add(Row(x, upper=4), Row(x[:1], upper=3))
    program = LinearProgram(model, new_run())
    solution = program.solve()
    assert (solution.value, solution.point.tolist(), solution.duals.tolist()) == (12, [3, 1], [2, 1])

    (row,) = program.add_rows([Row(x, [0, 2], upper=1)])
    assert program.solve().value == 11
    column = program.add_column(10, [0, row], [1, 1])
    assert program.solve().value == 20
    program.set_bounds([column, -1], 0, 0)
    assert program.solve().reduced_costs[column] == pytest.approx(9)
    program.set_objective(x, [1, 0])
    assert program.solve().value == 4
    program.set_sides(0, 9, 9)
    assert program.solve().status == "infeasible"
    program.set_sides([0, 1], 0, math.inf)
    assert program.solve().status == "unbounded"


def test_a_linear_program_without_variables_still_checks_its_rows():
    program = LinearProgram(Model(), new_run())
    assert program.solve().status == "optimal"
    program.add_rows([Row((), lower=1)])
    assert program.solve().status == "infeasible"


def test_a_linear_program_stops_with_its_run():
    model, run = Model(), new_run()
    model.variables(objective=1)
    run.stop_flag[0] = 1
    assert LinearProgram(model, run).solve().status == "stopped"
