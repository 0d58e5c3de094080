"""Drawn trips games, and their values by networkx, in fractions."""

from fractions import Fraction

import networkx as nx
import numpy as np
from hypothesis import strategies as st

import bigame
from bigame.plugin import Network
from bigame.testing import networks, numbers


@st.composite
def trips_games(draw, extreme=True, max_edges=9):
    """The game carries what it was drawn from as `given`."""
    network = draw(networks(directed=draw(st.booleans()), max_edges=max_edges))
    size, rows = len(network.labels), len(network.tails)
    if draw(st.sampled_from(range(4))) == 3:
        passable = np.array(draw(st.lists(st.sampled_from([True, True, False]), min_size=size, max_size=size)))
        network = Network(network.labels, network.tails, network.heads, network.directed, passable=passable)
    ends = draw(st.lists(st.permutations(range(size)), min_size=1, max_size=6))
    amounts = draw(numbers(len(ends), extreme=False))
    if extreme and draw(st.sampled_from(range(4))) == 3:
        amounts[0] = 1e5 / 3
    given = {
        "trips": [
            (0, size - 1, 1.0),
            *((a, b, amount) for (a, b, *_), amount in zip(ends, amounts.tolist(), strict=True)),
        ],
        "weight": draw(numbers(rows, extreme=extreme)),
        "penalty": draw(st.sampled_from([50, 7, 2.5, 1000, *[1e9] * extreme])),
    }
    if draw(st.booleans()):
        given["cost"] = draw(numbers(rows, extreme=extreme))
    rule = draw(st.sampled_from([None, None, None, "increase", "increase", "keep_connected", "keep_reachable"]))
    if rule:
        given[rule] = draw(numbers(rows, extreme=extreme)) if rule == "increase" else True
    game = bigame.game("trips", network, **given)
    game.given = network, given
    return game


def exact(number):
    return Fraction(repr(float(number)))


def travel_time(game, removed):
    network, given = game.given
    hit = {frozenset(pair) for pair in zip(game.tails[removed], game.heads[removed], strict=True)}
    rows = list(zip(network.tails.tolist(), network.heads.tolist(), strict=True))
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(range(len(network.labels)))
    for row, ends in enumerate(rows):
        length = exact(given["weight"][row])
        if frozenset(ends) in hit:
            if "increase" not in given:
                continue
            length += exact(
                max(delay for delay, other in zip(given["increase"], rows, strict=True) if {*other} == {*ends})
            )
        graph.add_edges_from([ends] if network.directed else [ends, ends[::-1]], weight=length)
    total, penalty = 0, exact(given["penalty"])
    for origin, destination, amount in given["trips"]:
        usable = [each for each in graph if game.passable[each] or each in (origin, destination)]
        times = nx.single_source_dijkstra_path_length(graph.subgraph(usable), origin)
        total += exact(amount) * min(penalty, times.get(destination, penalty))
    return float(total)


def town(seed, side=4, **rules):
    """A grid of streets with many trips."""
    rng, graph = np.random.default_rng(seed), nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side + 1))
    network, count = bigame.read(graph), graph.number_of_edges()
    trips = [
        (a, b, float(rng.integers(1, 90)) / 10) for a, b in rng.integers(len(graph), size=(40, 2)).tolist() if a != b
    ]
    given = {"trips": trips, "weight": rng.integers(0, 40, count) / 4, "penalty": 40, **rules}
    game = bigame.game("trips", network, **given)
    game.given = network, given
    return game
