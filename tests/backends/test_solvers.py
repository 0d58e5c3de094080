"""One suite for every back end."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bigame.backends import Callbacks, Model, Outcome, Row, solve_mip
from bigame.core.errors import CheckError
from bigame.core.registry import named, registered
from tests.backends.support import enumerated_optimum, new_run, odd_cycle, programs

pytestmark = pytest.mark.parametrize("backend", [each.name for each in registered("backends")])


@given(programs(), st.sampled_from(("model", "reserve", "lazy")), st.none() | st.integers(-5, 15))
def test_agrees_with_enumeration(backend, program, place, cutoff):
    model, rows = program
    best = enumerated_optimum(model, rows)
    if place == "model":
        model.add(*rows)
    elif place == "reserve":
        model.reserve = rows
    bounds, incumbents = [], []
    callbacks = Callbacks(
        lazy=(lambda point: [row for row in rows if row.excludes(point)][:1]) if place == "lazy" else None,
        incumbent=incumbents.append,
        bound=bounds.append,
        cutoff=None if cutoff is None else lambda: cutoff + 0.05,
    )
    outcome = solve_mip(model, new_run(backend), callbacks)

    assert outcome.finished
    assert not any(row.excludes(point) for row in rows for point in incumbents)
    if best is not None:
        assert all(model.sign * (bound - best) <= 1e-6 for bound in [*bounds, outcome.bound])
    if best is None or (cutoff is not None and model.sign * (best - cutoff - 0.05) > 0):
        assert outcome.point is None
    else:
        assert [model.value(outcome.point), model.value(incumbents[-1]), outcome.bound] == pytest.approx([best] * 3)


def test_lazy_rows_bound_a_continuous_variable(backend):
    model = Model(maximise=True)
    x, z = model.binaries(3), model.variables(lower=-math.inf, upper=100, objective=1)
    model.add(Row(x, upper=1))
    rows = [Row([*x, z], [-gain for gain in gains] + [1], upper=-2.5) for gains in ([4, 1, 2], [0, 5, 2])]
    outcome = solve_mip(model, new_run(backend), Callbacks(lazy=lambda _: rows))
    assert outcome.point.tolist() == pytest.approx([0, 0, 1, -0.5])


def test_a_model_without_integers_or_without_variables(backend):
    model = Model()
    assert solve_mip(model, new_run(backend)).point.tolist() == []
    model.add(Row(model.variables(2, objective=[1, 3]), 2, lower=1))
    assert solve_mip(model, new_run(backend)).point.tolist() == [0.5, 0]
    model.add(Row((), lower=1))
    assert solve_mip(model, new_run(backend)).point is None


def test_cuts_see_fractional_points_and_take_effect(backend):
    model, x = odd_cycle()
    seen = []

    def cuts(point, depth):
        seen.append(point)
        return [Row(x, lower=7)]  # more than the cycle needs, so that its effect shows

    outcome = solve_mip(model, new_run(backend), Callbacks(lazy=lambda _: (), cuts=cuts))
    assert seen[0] == pytest.approx(0.5)
    assert outcome.point.sum() == 7


@pytest.mark.parametrize("callback", ["lazy", "cuts", "incumbent", "bound", "cutoff", "stop"])
def test_an_exception_in_a_callback_reaches_the_caller_silently(backend, callback, capfd):
    def fail(*_):
        raise ZeroDivisionError(callback)

    with pytest.raises(ZeroDivisionError, match=callback):
        solve_mip(odd_cycle()[0], new_run(backend), Callbacks(**{"lazy": lambda _: (), callback: fail}))
    assert capfd.readouterr() == ("", "")


def test_a_stopped_search_keeps_its_start_and_proves_nothing(backend):
    model, run = odd_cycle()[0], new_run(backend)

    def cuts(point, depth):
        run.stop_flag[0] = 1
        return ()

    outcome = solve_mip(model, run, Callbacks(lazy=lambda _: (), cuts=cuts), start=np.ones(9))
    assert not outcome.finished
    assert outcome.bound <= 5 <= outcome.point.sum()


def test_an_infeasible_start_is_ignored(backend):
    assert solve_mip(odd_cycle()[0], new_run(backend), start=np.zeros(9)).point.sum() == 5


@pytest.mark.parametrize(
    ("claim", "complaint"),
    [
        (Outcome(True, np.zeros(9), 0), "not feasible"),
        (Outcome(True, np.full(9, 0.5), 4.5), "not feasible"),
        (Outcome(True, np.array([0.0] + [1] * 8), 8), "not feasible"),
        (Outcome(True, None, math.inf), "starting point beats"),
    ],
)
def test_a_false_claim_is_caught(backend, claim, complaint, monkeypatch):
    monkeypatch.setattr(type(named("backends", backend, "back end")), "solve", lambda *_: claim)
    with pytest.raises(CheckError, match=complaint):
        solve_mip(odd_cycle()[0], new_run(backend), Callbacks(lazy=lambda _: [Row([0], lower=1)]), start=np.ones(9))


def test_an_unbounded_model_is_an_error(backend):
    model = Model(maximise=True)
    model.binaries(), model.variables(objective=1)
    with pytest.raises(CheckError, match="bound"):
        solve_mip(model, new_run(backend))
