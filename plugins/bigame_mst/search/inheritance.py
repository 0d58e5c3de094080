"""Handing the root's bound down from one budget to the next smaller one, as a curve asks for them."""

import math
from dataclasses import replace

from bigame.plugin import Run
from bigame_mst.game import SpanningTreeGame
from bigame_mst.search.frontier import Frontier
from bigame_mst.search.root import root_of
from bigame_mst.search.subproblem import Subproblem, work_on

_KEY = "mst inheritance"


def inherited_root(game: SpanningTreeGame, run: Run) -> Subproblem | None:
    """Like `root_of`, but start from the slopes of an earlier run.

    Until an edge is decided, a root's reductions and slopes hold for every plan within its budget, and so for
    those within a smaller one.
    """
    if run.problem.budget is None or run.problem.fortified is not None:
        return root_of(game, run)
    if _KEY not in run.memory:  # a lone solve has no heir, and is spared the extra passes
        run.memory[_KEY] = None, -math.inf
        return root_of(game, run)
    root, known_for = run.memory[_KEY]
    if run.allowance > known_for:
        root = root_of(game, run)
    if root is None or run.should_stop():
        return root

    frontier = Frontier(run, [root])
    outcome = work_on(frontier.take(), frontier.goal, 1, run.stop_flag, decides=False)
    frontier.settle(root, outcome)
    for tightened in outcome.children:
        heir = replace(tightened, node=tightened.node.copy())
        heir.node["promise"] = math.inf
        run.memory[_KEY] = heir, run.allowance
    return None if frontier.exhausted else frontier.take()
