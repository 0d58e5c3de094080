"""A game and methods small enough to follow by eye."""

import numpy as np

from bigame.plugin import Game, Method, Response, hookimpl


class Cheapest(Game):
    """The follower takes the lightest item left."""

    name = "cheapest"

    def __init__(self, weights, *, costs=None):
        super().__init__(list(weights), costs, terms=list(weights.values()))
        self.weights = np.array(list(weights.values()), dtype=float)

    def respond(self, removed):
        left = np.flatnonzero(~removed)
        return Response(self.weights[left].min(), [left[self.weights[left].argmin()]]) if len(left) else None


class Dearest(Cheapest):
    name = "dearest"
    maximises = True

    def respond(self, removed):
        left = np.flatnonzero(~removed)
        return Response(self.weights[left].max(), [left[self.weights[left].argmax()]]) if len(left) else None


class Scripted(Method):
    name = "scripted"
    games = ("cheapest",)
    priority = 1000
    accepts = frozenset({"budget", "total", "costs"})

    def __init__(self, script):
        self.script = script

    def solve(self, problem, run):
        return self.script(run)


class Offer:
    def __init__(self, *methods):
        self.methods = methods

    @hookimpl
    def bigame_games(self):
        return [Cheapest, Dearest]

    @hookimpl
    def bigame_methods(self):
        return self.methods
