"""Checking what a game declares for the loss search, and finding a declaration that it could make."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from bigame.core.arrays import Floats, Ints, Mask
from bigame.loss.derived import checked_weights, witness_of
from bigame.model.declarations import declares
from bigame.testing.counterexample import listed, names, require
from bigame.testing.table import Table, call, checked_elements

_ROUNDING = 4e-12
_NODES = 8  # at which `losses` is asked


def check_declarations(table: Table) -> None:
    game = table.game
    kind = game.supermodular
    require(kind in (None, "everywhere", "witnesses"), f'supermodular is {kind!r}. Give "everywhere" or "witnesses".')
    if kind is not None and (breach := _supermodular_breach(table, kind)):
        weaker = kind == "everywhere" and game.monotone and not _supermodular_breach(table, "witnesses")
        weaker &= not table.never_removed.any()  # a sample is too little to go by
        remedy = 'On this instance "witnesses" holds; try that.' if weaker else "Leave the declaration out."
        raise AssertionError(f"supermodular is {kind!r}, but {breach}. {remedy}")
    if game.superadditive and not table.base.any():
        _check_superadditive(table)
    compiled = game.compiled_hooks()
    if declares(game, "respond_weighted"):
        _check_weighted(table, "respond_weighted", game.respond_weighted, is_best=True)
        if "respond_weighted" in compiled:
            _check_weighted(table, "The kernel for respond_weighted", compiled["respond_weighted"], is_best=False)
    if declares(game, "losses"):
        _check_losses(table, "losses", game.losses)
        if "losses" in compiled:
            _check_losses(table, "The kernel for losses", compiled["losses"])
    if declares(game, "dominance") and (stands_in := game.dominance()) is not None:
        _check_dominance(table, np.asarray(stands_in))
    if declares(game, "stages") and (stages := game.stages()) is not None:
        _check_stages(table, *stages)


def supermodular_kinds(table: Table) -> set[str]:
    """The values of `supermodular` that this instance does not refute."""
    kinds = ("everywhere", "witnesses") if table.game.monotone else ("everywhere",)
    return {kind for kind in kinds if not _supermodular_breach(table, kind)}


def _slack(table: Table, rows: Ints | int, *terms: Floats | float) -> Floats:
    return table.noise[rows] + _ROUNDING * sum(np.abs(each) for each in terms)


def _supermodular_breach(table: Table, kind: str) -> str | None:
    damages, rows = table.damages, table.rows
    if kind == "everywhere" and np.isinf(damages).any():
        return f"{table.name(int(damages.argmax()))} leaves the follower nothing"
    if kind == "witnesses":
        # The declaration speaks only of plans that remove everything outside a witness, even what is protected.
        witnesses, spared = [each.witness for each in table.responses if each is not None], ~table.plans[-1]
        starts = {table.sparing(each) for each in witnesses if spared[each].sum() == spared.sum()}
        rows = rows[np.any([rows & start == start for start in starts] or [rows < 0], axis=0)]
    for first in range(len(table.free)):
        for second in range(first):
            both = 1 << first | 1 << second
            bases = rows[(rows & both == 0) & np.isfinite(damages[rows | both])]
            corners = [damages[bases | bits] for bits in (0, 1 << first, 1 << second, both)]
            early, late = corners[1] - corners[0], corners[3] - corners[2]
            for place in np.flatnonzero(early - late > 4 * _slack(table, bases | both, *corners))[:1]:
                return (
                    f"removing {table.element(first)} adds {early[place]:g} to the damage of "
                    f"{table.name(bases[place])}, and only {late[place]:g} to that of "
                    f"{table.name(bases[place] | 1 << second)}"
                )
    return None


def _check_superadditive(table: Table) -> None:
    damages = table.damages
    for one in table.sample(table.rows, 16) if damages[0] < math.inf else ():
        others = table.rows[(table.rows & one == 0) & np.isfinite(damages[table.rows | one])]
        corners = damages[0], damages[one], damages[others], damages[others | one]
        short = corners[1] + corners[2] - corners[0] - corners[3] > 4 * _slack(table, others | one, *corners)
        for other in others[short][:1]:
            raise AssertionError(
                f"superadditive is set, but {table.name(one)} and {table.name(other)} gain less together than apart."
            )


def _check_weighted(table: Table, hook: str, respond: Callable[[Floats], object], is_best: bool) -> None:
    weights = checked_weights(table.game)
    whole = [table.plans[row] for row in {0, *table.sample(table.rows)}]
    for levels in (*whole, *table.points(~table.game.protected)):
        answer = call(hook, respond, weights * (1 - levels))
        witness = checked_elements(table.game, f"{hook} gave a structure that", witness_of(answer))
        witness = witness[levels[witness] < 1]
        left = ~table.plans[:, witness] @ weights[witness]
        for row in table.rows[-table.damages < left - _slack(table, table.rows, left)][:1]:
            raise AssertionError(
                f"{hook} gives the structure {names(table.game, witness)}, of which {table.name(row)} leaves a part "
                f"of weight {left[row]:g}. But respond then gives {table.value(row)}. Every part of a structure must "
                "be a structure too, or else leave the hook out."
            )
        if is_best and levels.dtype == np.bool_:
            row = table.row(levels > 0)
            require(
                left[row] >= -table.damages[row] - _slack(table, row, left[row]),
                f"After {table.name(row)}, respond gives {table.value(row)}, but {hook} only {left[row]:g}.",
            )


def _check_losses(table: Table, hook: str, losses: Callable[[Floats, Mask, float], tuple[float, Floats]]) -> None:
    game, random = table.game, table.random
    for share_free in np.linspace(1, 0, _NODES):
        free = ~game.protected & (random.random(len(game.costs)) < share_free)
        some = table.plans[random.integers(len(table.plans))]
        levels = np.where(free, random.uniform(0.001, 0.999, len(free)), some)
        spent = table.plans[:, free] @ game.costs[free]
        room = float(random.choice([math.inf, *random.choice(spent, 3)]))
        constant, vector = call(hook, partial(_at_node, losses, free, room * (1 + _ROUNDING)), levels)
        require(np.shape(vector) == free.shape, f"{hook} must return a constant and one number for each element.")
        rows = table.rows[(table.plans[:, ~free] == some[~free]).all(axis=1) & (spent <= room) & table.legal]
        terms = np.where(table.plans[rows], vector, 0)
        ceilings = constant + terms.sum(axis=1)
        slack = _slack(table, rows, constant, np.abs(terms).sum(axis=1))
        for place in np.flatnonzero(~(table.damages[rows] <= ceilings + slack))[:1]:
            raise AssertionError(
                f"At the levels {listed(levels.round(3))}, with {names(game, free)} free and room {room:g}, {hook} "
                f"bounds the damage of {table.name(rows[place])} by {ceilings[place]:g}. But it is "
                f"{table.damages[rows[place]]:g}. A loss must cover what an element adds once others are gone."
            )


def _at_node(
    losses: Callable[..., tuple[float, Floats]], free: Mask, room: float, levels: Floats
) -> tuple[float, Floats]:
    return losses(levels, free.copy(), room)


def _check_dominance(table: Table, stands_in: Mask) -> None:
    size, rows = len(table.game.costs), table.rows
    require(stands_in.shape == (size, size), f"dominance must return a matrix of {size} by {size}, or None.")
    for better, worse in np.argwhere(stands_in[np.ix_(table.free, table.free)]).tolist():
        before = rows[(rows >> worse & 1 == 1) & (rows >> better & 1 == 0)]
        after = before ^ (1 << better | 1 << worse)
        for place in np.flatnonzero(table.damages[after] < table.damages[before] - table.noise[before])[:1]:
            raise AssertionError(
                f"dominance says that {table.element(better)} can stand in for {table.element(worse)}. But "
                f"{table.name(before[place])} leaves the follower {table.value(before[place])}, and "
                f"{table.name(after[place])} leaves it {table.value(after[place])}."
            )


def _check_stages(table: Table, order: Ints, moves: Ints) -> None:
    weights, elements = checked_weights(table.game), checked_elements(table.game, "stages gave an order that", order)
    require(len(elements) == len(weights) == len(moves), "stages must give a place and moves for each element.")
    for row in {0, *table.sample(table.rows, 16)}:
        gains = np.full(max(np.shape(moves)[-1], 1), -np.inf)  # the most with which each state is reached
        gains[0] = 0
        for element in elements[~table.plans[row, elements]].tolist():
            after = np.asarray(moves[element])
            np.maximum.at(gains, after[after >= 0], gains[after >= 0] + weights[element])
        best = gains.max()
        require(
            abs(best + table.damages[row]) <= _slack(table, row, best),
            f"After {table.name(row)}, respond gives {table.value(row)}, but the dynamic program of stages {best:g}.",
        )
