import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from bigame_paths.arcs import Rows
from bigame_paths.search.node import Node
from bigame_paths.search.simplex import dual_bound, minimise


@given(st.integers(0, 10**6))
def test_agrees_with_highs_as_rows_come_and_bounds_close(seed):
    random = np.random.default_rng(seed)
    width = 14
    costs = random.choice([0, 1, 1, 1, 2.5], width)
    node, matrix, sides = Node(np.zeros(width), np.ones(width)), [], []
    for turn in range(5):
        for _ in range(2):
            sign = random.choice([1, 1, 1, 1, -1])
            matrix.append(sign * random.choice([0, 0, 0.4, 1, 1], width))
            sides.append(sign * random.choice([1, 2, 2.5, 4]))
            columns = np.flatnonzero(matrix[-1])
            node.add(Rows.one(columns, matrix[-1][columns], sides[-1]))
        node.lower[turn] = node.upper[turn] = random.integers(2)

        node.basis, point, duals, optimal = minimise(node.rows, node.basis, costs, node.lower, node.upper, 100.0)
        bound, _ = dual_bound(node.rows, node.basis.rows, duals, costs, node.lower, node.upper)
        reference = linprog(costs, -np.array(matrix), -np.array(sides), bounds=np.c_[node.lower, node.upper])
        assert optimal == reference.success
        if not optimal:
            assert bound > 100
            return
        assert [bound, costs @ point] == pytest.approx([reference.fun] * 2, abs=1e-6)
        assert (np.array(matrix) @ point >= np.array(sides) - 1e-6).all()
