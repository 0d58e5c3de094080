"""Drawn supply games, and their values by networkx's network simplex, in fractions."""

import math

import networkx as nx
import numpy as np
from hypothesis import strategies as st

import bigame
from bigame.testing import networks, numbers
from tests.trips.reference import exact


@st.composite
def supply_games(draw, extreme=True):
    network = draw(networks(directed=draw(st.booleans()), max_edges=8))
    size, rows = len(network.labels), len(network.tails)
    demands = draw(numbers(size, extreme=False))
    demands[0] = -draw(st.sampled_from([30, 7, 2.5]))
    if extreme and draw(st.booleans()):  # a town beside farms, and mostly enough for all
        demands[-1] = draw(st.sampled_from([4000.333333333, 28 / 3, 1e6 / 7]))
        demands[0] = -draw(st.sampled_from([1e6, 1e6, 3000]))
    demands[1:] *= draw(st.lists(st.sampled_from([1, 1, 1, -1, 0]), min_size=size - 1, max_size=size - 1))
    given = {
        "demand": demands,
        "penalty": draw(st.sampled_from([1, 50, 7.5, *[1e9] * extreme]) | numbers(size, extreme=False)),
    }
    is_one_cut = draw(st.sampled_from([False, False, True]))  # which has a search of its own
    if is_one_cut:
        given["penalty"] = 1
    for name in ("capacity", "cost") if is_one_cut else ("capacity", "weight", "cost"):
        if draw(st.booleans()):
            given[name] = draw(numbers(rows, extreme=extreme))
    if rule := draw(st.sampled_from([None, None, None, "keep_connected", "keep_reachable"])):
        given[rule] = True
    game = bigame.game("supply", network, **given)
    game.given = network, given
    return game


def least_cost(game, removed):
    network, given = game.given
    rows, size = len(network.tails), len(network.labels)
    demands, graph = [exact(each) for each in given["demand"]], nx.MultiDiGraph()
    total = sum(each for each in demands if each > 0)
    graph.add_node("source", demand=-total)
    for vertex, (demand, penalty) in enumerate(zip(demands, np.broadcast_to(given["penalty"], size), strict=True)):
        graph.add_node(vertex, demand=max(demand, 0))
        graph.add_edge("source", vertex, capacity=abs(demand), weight=exact(penalty) if demand > 0 else 0)
    limits, prices = given.get("capacity", np.full(rows, math.inf)), given.get("weight", np.zeros(rows))
    for row in np.flatnonzero(~removed).tolist():
        ends = int(network.tails[row]), int(network.heads[row])
        capacity = min(total, exact(limits[row])) if limits[row] < math.inf else total
        graph.add_edges_from(
            [ends] if network.directed else [ends, ends[::-1]], capacity=capacity, weight=exact(prices[row])
        )
    return nx.network_simplex(graph)[0]
