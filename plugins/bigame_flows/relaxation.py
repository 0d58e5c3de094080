"""A game's flow problem in the integers that the tree's kernels take. All rounding is against the follower."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bigame.plugin import ROUNDING, Floats, Ints, Mask
from bigame_flows.base import FlowGame
from bigame_flows.network import NOBODY, SINK, SOURCE, FlowNetwork
from bigame_flows.simplex import Graph
from bigame_flows.supply import SupplyGame

_MOST = 2.0**61  # no sum of flows or of prices goes beyond it
_PERTURBATION = 1024  # of prices, which are about 2**50
_FLOW_PER_CEILING = 1024  # the most that the price times the budget can add to a bound


class Stakes(NamedTuple):
    """The damage of a flow is `offset + values @ flow`, and removing an arc adds at most its `losses` for each unit."""

    offset: float
    values: Floats
    losses: Floats
    capacities: Ints
    owners: Ints  # places in `Relaxation.elements`, or `NOBODY`
    price_unit: float  # the damage of one unit of flow at the price 1


class Relaxation(NamedTuple):
    graph: Graph
    stakes: Stakes
    elements: Ints  # those that may be removed and own an arc
    tree: Ints  # for each vertex, the last arc of a shortest path


class _Rates(NamedTuple):
    """Three numbers for each arc. Times the network's amounts they count in `unit` of damage."""

    prices: Floats
    values: Floats
    losses: Floats
    unit: float


def of_cuts(game: FlowGame, network: FlowNetwork, ceiling: float, removable: Mask) -> Relaxation:
    """The sink asks for more than any flow that matters, and a dear arc from the source brings what is missing."""
    network = network.with_arcs((network.tails != SINK) & (network.heads != SOURCE))
    needs = np.zeros(network.size)
    needs[SINK] = _FLOW_PER_CEILING * max(ceiling, game.arcs.capacities.min(initial=1))
    values, prices = np.append(-1.0 * (network.heads == SINK), 0), np.append(np.zeros(len(network.tails)), 1)
    ends = np.append(network.tails, SOURCE), np.append(network.heads, SINK)
    network = FlowNetwork(network.size, *ends, np.append(network.capacities, np.inf), np.append(network.owners, NOBODY))
    rates = _Rates(prices, values, losses=np.ones(len(prices)), unit=game.rate)
    return _in_integers(network, needs, prices > 0, rates, game.offset, removable)


def of_shipping(game: SupplyGame, removable: Mask) -> Relaxation:
    """A unit that loses its path pays the penalty instead, and saves at least the shortest path through the arc."""
    arcs, prices, unmet = game.arcs, game.prices, game.arcs.heads == SINK
    highest = prices[unmet].max(initial=0)
    lengths = np.where(unmet, highest - prices, prices)
    saved = (
        arcs.distances(lengths, SOURCE)[0][arcs.tails] + lengths + arcs.distances(lengths, SINK, True)[0][arcs.heads]
    )
    losses = np.maximum(highest * (1 + ROUNDING) - saved, 0)
    network, needs = game.shipping
    network = replace(network, capacities=np.where(unmet | (losses > 0), network.capacities, 0))
    return _in_integers(network, needs, unmet, _Rates(prices, prices, losses, game.unit), 0.0, removable)


def _in_integers(
    network: FlowNetwork, needs: Floats, is_unmet: Mask, rates: _Rates, offset: float, removable: Mask
) -> Relaxation:
    """`is_unmet` marks the arcs that bring a vertex what the others do not, so that every plan leaves a flow."""
    prices, values, losses, unit = rates
    quantum, tick = _power(needs.sum() * (len(prices) + 1) / _MOST), _power(prices.max() * network.size / _MOST)
    needs = np.ceil(needs / quantum)
    capacities = np.floor(np.minimum(network.capacities / quantum, needs.sum()))
    capacities[is_unmet] = needs[network.heads[is_unmet]]
    ticks = np.rint(prices / tick).astype(np.int64) + np.random.default_rng(0).integers(1, _PERTURBATION, len(prices))

    distances, _ = network.distances(np.where(capacities > 0, 1.0, np.inf), SOURCE)
    kept = np.isfinite(distances[network.tails]) & (capacities > 0)
    network = network.with_arcs(kept)
    first, neighbours, _, forward, backward = network.residual
    slot_arcs = np.empty(len(neighbours), np.int64)
    slot_arcs[forward] = slot_arcs[backward] = np.arange(len(forward))
    graph = Graph(network.tails, network.heads, ticks[kept], needs.astype(np.int64), first, slot_arcs, neighbours)

    owned = network.of_owners(removable)
    elements, places = np.unique(network.owners[owned], return_inverse=True)
    owners = np.full(len(owned), NOBODY)
    owners[owned] = places
    unit *= quantum
    limits = capacities[kept].astype(np.int64)
    stakes = Stakes(float(offset), values[kept] * unit, losses[kept] * unit, limits, owners, tick * unit)
    return Relaxation(graph, stakes, elements, network.distances(graph.prices.astype(np.float64), SOURCE)[1])


def _power(least: float) -> float:
    """A power of two, by which numbers divide without error."""
    return 2.0 ** math.ceil(math.log2(least)) if least else 1.0
