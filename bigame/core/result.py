"""The answer, in the user's own labels."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from bigame.core.game import Game, Response
from bigame.core.run import Progress, Run, finite_or_none

Status = Literal["optimal", "stopped", "infeasible"]


@dataclass(frozen=True)
class Result:
    """A plan that the game's oracle has checked, and what is proven about it."""

    game: str
    status: Status
    budget: float | None
    target: float | None
    value: float | None  # None if the follower has nothing left, or if there is no plan
    baseline: float | None
    cost: float | None  # None if there is no plan
    bound: float | None  # on the value (budget version) or on the cost (target version); None if not finite
    gap: float | None
    plan: tuple[Hashable, ...]
    levels: tuple[float, ...] | None  # how hard each element of the plan is hit, in the continuous version
    response: tuple[Hashable, ...] | None
    baseline_response: tuple[Hashable, ...] | None
    method: str
    seconds: float
    counters: Mapping[str, int] = field(default_factory=dict, repr=False)
    trace: tuple[Progress, ...] = field(default=(), repr=False)
    instance: Game | None = field(default=None, repr=False, compare=False)

    @classmethod
    def of(cls, run: Run, method: str, baseline: Response | None, response: Response | None) -> "Result":
        problem, game, end = run.problem, run.problem.game, run.progress()
        plan = np.zeros(0) if run.plan is None else run.plan
        hit = np.flatnonzero(plan)
        status: Status = "stopped" if not run.proven else "infeasible" if run.plan is None else "optimal"
        return cls(
            game=game.name,
            status=status,
            budget=problem.budget,
            target=problem.target,
            value=None if response is None else response.weight,
            baseline=None if baseline is None else baseline.weight,
            cost=finite_or_none(run.cost),
            bound=end.bound,
            gap=0.0 if status == "optimal" else end.gap,
            plan=tuple(game.elements[element] for element in hit.tolist()),
            levels=tuple(plan[hit].tolist()) if problem.continuous else None,
            response=None if response is None else game.label(response),
            baseline_response=None if baseline is None else game.label(baseline),
            method=method,
            seconds=end.seconds,
            counters=dict(run.counters),
            trace=(*run.trace, end),
            instance=game,
        )
