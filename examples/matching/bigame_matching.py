"""Matching interdiction: the leader removes edges, and the follower takes the heaviest matching."""

import math

import numpy as np

from bigame.plugin import Game, Mask, NetworkGame, Response, hookimpl


class MatchingGame(NetworkGame):
    name = "matching"
    summary = "remove edges so that the heaviest matching is as light as possible"
    objective = "the weight of the heaviest matching"
    maximises = True
    additive = True  # a matching weighs the sum of its edges, so bounds can be rounded

    def respond(self, removed: Mask) -> Response:
        import networkx as nx  # late: every plugin loads whenever bigame starts

        graph = nx.Graph()
        usable = np.flatnonzero(~removed & (self.weights > 0))
        for edge in usable[np.argsort(self.weights[usable])]:  # the heaviest of parallel edges comes last and stays
            graph.add_edge(self.tails[edge], self.heads[edge], weight=self.weights[edge], index=edge)
        matched = sorted(graph.edges[ends]["index"] for ends in nx.max_weight_matching(graph))
        # The matching survives every plan that spares its edges, so they are its witness.
        return Response(math.fsum(self.weights[matched]), witness=matched)


@hookimpl
def bigame_games() -> list[type[Game]]:
    return [MatchingGame]
