"""The compact model: choose a source-sink cut, and for each edge across it either pay for it or count it."""

import numpy as np

from bigame.backends import Leader, Model, Row
from bigame.plugin import Method, Problem, Run
from bigame_flows.game import MaxFlowGame

_UNITS = 1000  # the largest useful flow, in the model's units
_SLACK = 1e-5  # leaves borderline plans to the oracle rather than to a solver's tolerances


class MinCut(Method):
    """By duality the follower's best flow is the lightest cut, so both players minimise and one MIP does."""

    name = "min-cut"
    summary = "the compact minimum-cut MIP"
    games = ("max-flow",)
    priority = 100

    def solve(self, problem: Problem, run: Run) -> bool:
        game = problem.game
        assert isinstance(game, MaxFlowGame)
        ceiling = -run.needed  # the largest flow that a useful plan leaves
        if ceiling < 0:
            return True
        model = Model(maximise=problem.budget is not None)
        leader = Leader(model, run, game.relevant(problem, run.needed))
        beyond = model.binaries(game.vertex_count)  # on the sink's side of the cut
        model.upper[beyond[game.source]], model.lower[beyond[game.sink]] = 0, 1

        # An edge that carries more than the ceiling by itself cannot stay in the cut.
        small = np.flatnonzero(game.weights <= ceiling)
        counted = np.full(len(game.weights), -1)
        counted[small] = model.variables(len(small), upper=1.0)
        edges, crossing = game.arc_edges, ((1, beyond[game.arc_heads]), (-1, beyond[game.arc_tails]))
        model.rows(len(edges), *crossing, (-1, leader.x[edges]), (-1, counted[edges]), upper=0)

        unit = ceiling / _UNITS or 1.0
        if problem.budget is None:
            model.add(Row(counted[small], game.weights[small] / unit, upper=_UNITS * (1 + _SLACK)))
        else:
            model.objective[counted[small]], leader.unit = -game.weights[small] / unit, unit
            run.tighten(0.0)
        return leader.solve()
