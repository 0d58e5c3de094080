"""A user's budget or target counts with every digit that a float holds."""

from fractions import Fraction

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import bigame
from bigame.plugin import Scale


@pytest.mark.parametrize(("target", "status"), [(3165833000000000, "optimal"), (3165833000000001, "infeasible")])
def test_a_target_of_sixteen_digits(target, status):
    game = bigame.game("trips", [(1, 2, 3), (2, 3, 4)], trips=[(1, 3, 3165833)], penalty=1e9)
    assert bigame.solve(game, target=target).status == status


@given(st.integers(2, 10**7), st.integers(10**15, 4 * 10**15), st.sampled_from([1, 100]))
def test_one_unit_or_cent_beside_a_sum_counts(step, size, cents):
    whole = size // step * step
    scale, value = Scale([step / cents]), whole / cents
    assert scale.at_least(value, literal=True) <= value < scale.at_least((whole + 1) / cents, literal=True)
    assert scale.at_most((whole - 1) / cents, literal=True) < value <= scale.at_most(value, literal=True)


@given(st.integers(1, 10**9), st.integers(1, 10**9), st.integers(1, 10**4))
@example(123456789, 987654321, 82)
def test_a_sum_meets_itself_as_a_limit_however_its_float_is_written(first, second, count):
    scale = Scale.of_products([first / 10**9], [second / 10**9])
    for steps in range(count, count + 50):
        value = float(Fraction(first * second * steps, 10**18))
        assert scale.at_least(value, literal=True) <= value <= scale.at_most(value, literal=True)


def test_a_computed_budget_is_forgiven_its_rounding():
    assert Scale([0.7, 0.1]).at_most(0.7 + 0.1, literal=True) >= 0.8
