"""The primal heuristic: a greedy plan, then ever longer runs of simulated annealing."""

import bisect
import itertools
from collections.abc import Iterator

import numpy as np

from bigame.plugin import Mask, Run
from bigame_components.annealing_kernels import anneal, restoring_order
from bigame_components.question import Question

_SLICE = 2_000_000  # of work between two looks at the run: about ten milliseconds
_FIRST_SWEEPS, _GROWTH = 500, 1.5  # a run's work for each node and arc, and its growth from run to run
_STAGES = 50  # of one temperature each, at least
_COLDEST = 0.03
# Tuned on the benchmark of Zhou, Li, Hao and Glover. Each run takes the next first temperature, as a share of the price
# of a typical element, and the share by which it overspends at first, which leads away from the incumbent.
_STARTS = (0.25, 0.0), (0.15, 0.0), (0.25, 0.6), (0.4, 0.0), (0.12, 0.15)
_MOST_COST = 1e9  # in typical costs


class Annealing:
    """One chain of runs. `advance` takes it further, on any one thread at a time."""

    def __init__(self, question: Question, run: Run, chain: int = 0) -> None:
        self._question, self._run, self._game = question, run, question.game
        self.size = len(self._game.nodes.first) + len(self._game.nodes.neighbours)
        self._slices = _runs(question, run, chain, self.size)
        self._credit = 0.0

    def advance(self, work: float) -> None:
        self._credit += work
        while self._credit > 0 and not self._run.should_stop():
            self._credit -= next(self._slices, self._credit)

    def offer_greedy(self) -> None:
        """Remove everything, and put elements back until the rest is affordable, or as long as the target holds."""
        question, run, game = self._question, self._run, self._game
        limits, prices = question.limits(run.allowance), np.full(len(game.nodes.weights), np.inf)
        shares = question.usage / np.where((limits > 0) & (limits < np.inf), limits, 1)[:, None]
        prices[: len(game.costs)][question.candidates] = shares.sum(0)[question.candidates]
        order = restoring_order(*game.nodes, prices)[::-1]
        order = order[np.isfinite(prices[order])]

        def last_back(count: int) -> Mask:
            return np.isin(np.arange(len(game.costs)), order[:count])

        counts = range(len(order) + 1)
        if run.problem.budget is None:
            count = bisect.bisect(counts, False, key=lambda n: game.damage(game.respond(last_back(n))) >= run.needed)
        else:
            count = bisect.bisect(counts, False, key=lambda n: not run.problem.admits(last_back(n))) - 1
        run.offer(last_back(count))


def _runs(question: Question, run: Run, chain: int, size: int) -> Iterator[int]:
    """Anneal again and again, and yield the work of each slice. As a method it would keep its `Annealing` alive."""
    game, rng = question.game, np.random.default_rng([run.settings.seed, chain])
    nodes, positive = game.nodes, game.costs[question.candidates & (game.costs > 0)]
    if not len(positive):
        return
    removable, usage = nodes.padded(question.candidates), np.zeros((len(question.usage), len(nodes.weights)))
    usage[:, : len(game.costs)] = question.usage
    baseline = -game.damage(game.respond(np.zeros(len(game.costs), np.bool_)))
    for number in itertools.count():
        plan = np.zeros(len(game.costs), np.bool_) if run.plan is None else (run.plan > 0) & question.candidates
        paid = game.costs[plan & (game.costs > 0)]
        typical = float(np.median(paid if len(paid) else positive))
        usage[0, : len(game.costs)] = np.minimum(game.costs / typical, _MOST_COST)
        value = max(0.0, -run.needed)
        damage = (
            min(value, baseline - value)
            if question.counts_pairs
            else min(value, (baseline - value) / max(1, len(paid)))
        )
        price = guess = max(damage / (max(1, len(paid)) if question.counts_pairs else 1), value / size) or 1.0
        parts, work = game.forest(plan)[0], size * _FIRST_SWEEPS * _GROWTH**number
        hottest, overspent = _STARTS[(number + 2 * chain) % len(_STARTS)]
        stages = max(_STAGES, int(work / max(_SLICE, 10 * size)))
        for stage in range(stages):
            temperature = min(max(price, guess / 20), guess * 100) * hottest * (_COLDEST / hottest) ** (stage / stages)
            left, extra = int(work / stages), overspent * max(0, 1 - 3 * stage / stages)
            while left > 0:
                (cap, goal), limits = question.objective(run.needed), question.limits(run.allowance)
                limits[0] = min(limits[0] / typical, usage[0].sum()) * (1 + extra)
                state, before = int(rng.integers(2**31 - 1)), left
                found, price, left = anneal(
                    *nodes,
                    removable,
                    usage,
                    limits,
                    cap,
                    -np.inf if extra else goal,
                    parts,
                    temperature,
                    price,
                    left,
                    state,
                )
                if found:
                    run.offer(parts[: len(game.costs)] < 0)
                    left -= 10 * size
                yield before - left + _SLICE // 200  # a call's own cost
