"""Which limit to work on, and how to share the time between finding a plan and proving that there is none."""

import math
import os

from bigame.plugin import Ints, Run
from bigame_cliques.descent.hunt import Hunt
from bigame_cliques.descent.level import Level
from bigame_cliques.descent.tree import Tree
from bigame_cliques.game import CliqueGame

_FIRST_SECONDS = 0.2
_PROBES = 4
_FOCUS = 30
_NODES_PER_SECOND = 200_000


class Attempt:
    """The work on one level. It can be paused and taken up again."""

    def __init__(self, level: Level) -> None:
        self.level = level
        self._hunt = Hunt(level)
        self._tree = Tree(level, self._hunt.start_from)
        self._spent = [0.0, 0.0]

    @property
    def refuted(self) -> bool:
        return not self._tree.open

    def work(self, seconds: float, nodes: float) -> None:
        level, run, spent = self.level, self.level.run, self._spent
        level.nodes, level.likely = nodes, False
        until = run.seconds + seconds
        budgeted = run.problem.budget is not None
        debt = 0.0
        while not (
            self.refuted or (budgeted and level.reached) or level.likely or run.should_stop() or run.seconds > until
        ):
            started = run.seconds - level.exact_seconds
            proving = debt > 0
            if proving:
                self._tree.step()
                if not budgeted:
                    run.tighten(min(self._tree.bound, run.cost))
            else:
                self._hunt.step()
            took = run.seconds - level.exact_seconds - started
            debt += -took if proving else took * (4 if self._hunt.stuck else 0.25)
            spent[proving] += took
        if os.environ.get("CQV"):
            print(
                f"  limit {self.level.limit} t={run.seconds:.2f} reached {self.level.reached} likely {level.likely} refuted {self.refuted} stuck {self._hunt.stuck} bound {self._tree.bound:.2f} spent {spent[0]:.2f} {spent[1]:.2f} exact {level.exact_seconds:.2f} pool {len(level.pool)} open {len(self._tree.open)} {dict(run.counters)}",
                flush=True,
            )


class Schedule:
    """Bisects the limits with brief attempts, which gives a plan and a bound early, then works on the decisive one."""

    def __init__(self, run: Run) -> None:
        assert isinstance(run.problem.game, CliqueGame)
        self._run, self._game = run, run.problem.game
        self._known: list[Ints] = []  # the cliques that led to the last plan
        self._refuted = -1.0  # no plan gets down to this limit
        self._paused: dict[float, Attempt] = {}

    def solve(self) -> bool:
        run, seconds = self._run, _FIRST_SECONDS
        if run.problem.budget is None:
            attempt = Attempt(Level(run, self._game, self._top, []))
            attempt.work(math.inf, math.inf)
            return attempt.refuted or run.proven
        tried: list[float] = []
        while self._refuted < self._top and not run.should_stop():
            likely = [limit for limit, attempt in self._paused.items() if attempt.level.likely and limit <= self._top]
            high = min(likely, default=self._top + 1 if self._game.weight_step else self._top)
            undecided = sorted(limit for limit in tried if self._refuted < limit < high)
            limits = [
                self._between(max([self._refuted, *undecided]), high),
                self._between(self._refuted, min([*undecided, high])),
            ]
            limit = next((limit for limit in limits if limit is not None and limit not in tried), None)
            if limit is not None and len(undecided) < _PROBES:
                tried.append(limit)
                self._decide(limit, seconds, seconds * _NODES_PER_SECOND)
            elif not self._decide(min(high, self._top), _FOCUS * seconds, math.inf):
                seconds, tried = 3 * seconds, []
        return self._refuted >= self._top

    @property
    def _top(self) -> float:
        """The limit of the least ambitious plan that is still of use."""
        return self._game.limit(self._run.needed)

    def _between(self, low: float, high: float) -> float | None:
        if high - max(low, 0) < 0.002 * high:
            return None
        middle = (low + high) // 2 if self._game.weight_step else (max(low, 0) + high) / 2
        return middle if low < middle < high and (low >= 0 or 1e3 * middle > self._top or middle == 0) else None

    def _decide(self, limit: float, seconds: float, nodes: float) -> bool:
        attempt = self._paused.pop(limit, None) or Attempt(Level(self._run, self._game, limit, self._known))
        attempt.work(seconds, nodes)
        level, step = attempt.level, self._game.weight_step
        if level.reached or level.likely:
            self._known = level.cliques()
        if attempt.refuted:
            self._refuted = max(self._refuted, limit)
            self._run.tighten(-(limit + 1) * step if step else -limit)
        self._paused[limit] = attempt
        self._paused = {
            limit: each
            for limit, each in list(self._paused.items())[-2 * _PROBES :]
            if self._refuted < limit <= self._top
        }
        return level.reached or attempt.refuted
