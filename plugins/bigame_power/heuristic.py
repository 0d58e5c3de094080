"""The flow-penalty heuristic: it supposes that opening a branch sheds no more than the branch carried.

That is often so, but not always, and so this search finds plans and proves nothing.
"""

import numpy as np

from bigame.plugin import Limits, Mask, Run
from bigame_power.game import PowerGame

_NODES_PER_PROGRAM = 100  # about the same work


def flow_penalty_search(game: PowerGame, run: Run, programs: int) -> None:
    """Offer plans to the run, for the work of so many linear programs at most.

    Each solved set gives an estimate for every other: its own shed, plus the flows that the other would interrupt.
    A depth-first search looks for sets that no estimate rules out, and solves those.
    """
    problem, limits = run.problem, Limits(run.problem)
    usage, costs = limits.usage.T, limits.usage[0]
    sheds, flows, best_rates = np.empty(programs), np.empty((len(costs), programs)), np.empty(programs)
    solved, nodes = 0, 0
    divisors = np.maximum(costs, 1e-9 * (costs[costs > 0].min(initial=1)))

    def solve(opened: list[int]) -> None:
        nonlocal solved
        plan = np.zeros(len(costs), np.bool_)
        plan[opened] = True
        dispatch = game.dispatch(plan)
        run.offer(plan, dispatch.shed)
        run.counters["linear programs"] += 1
        sheds[solved], flows[:, solved] = dispatch.shed, game.grid.by_element(dispatch.flows) * problem.removable
        best_rates[solved] = (flows[:, solved] / divisors).max()
        solved += 1

    stack: list[tuple[list[int], Mask]] = [([], problem.removable.copy())]
    solve([])
    while stack and solved + nodes / _NODES_PER_PROGRAM < programs and not run.should_stop():
        opened, free = stack.pop()
        nodes += 1
        room = limits.room(run.allowance) - usage[opened].sum(axis=0)
        estimates = sheds[:solved] + flows[opened, :solved].sum(axis=0)
        if (room < 0).any():
            continue
        if estimates.min() >= run.needed:
            solve(opened)
            estimates = np.append(estimates, sheds[solved - 1])
        free &= (usage <= room).all(axis=1)
        lowest = np.where(estimates < run.needed, estimates + room[0] * best_rates[:solved], np.inf).argmin()
        rates = flows[:, lowest] / divisors * free
        branch = int(rates.argmax())
        if rates[branch] > 0 and estimates[lowest] + room[0] * rates[branch] >= run.needed:
            free[branch] = False
            stack += [(opened, free), ([*opened, branch], free.copy())]
