"""The root of a game that depends on one cut: the Lagrangian bound, its plans, and the network that stays open.

For a price p, the maximum flow under the capacities min(u, p * cost), less p * budget, is a flow that every plan
leaves. docs/algorithms/flows.md has the proofs.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from bigame.plugin import ROUNDING, Floats, Ints, Limits, Mask, Run
from bigame_flows.base import FlowGame
from bigame_flows.network import NOBODY, SINK, SOURCE, Flow, FlowNetwork

_MOST_PRICES = 40  # each takes a maximum flow; about five are usual


class CutSearch:
    """Searches the price. It keeps in `network` a contraction that has the minimum cut of every useful plan."""

    def __init__(self, game: FlowGame, run: Run) -> None:
        self._game, self._run, self._limits = game, run, Limits(run.problem)
        removable = game.arcs.of_owners(run.problem.removable)
        self.network = replace(game.arcs, owners=np.where(removable, game.arcs.owners, NOBODY))
        self._cuts: list[tuple[Floats, Floats]] = []  # the capacities and the costs of each cut's arcs
        # An unmet demand is the total less the flow. Unless both are whole steps, that loses its last digits, and
        # a claim that is a little low would have a plan refused that meets the target exactly.
        scale = game.weight_scale
        self._cancels = game.offset != 0 and not (scale.exact(game.offset) and scale.forgives_rounding(game.offset))

    @property
    def ceiling(self) -> float:
        """The most flow that a useful plan leaves."""
        game = self._game
        return (game.offset - self._run.needed + ROUNDING * abs(game.offset)) / game.rate

    def damage(self, plan: Mask) -> float | None:
        """Return a damage that the plan reaches, and its own if it is useful; None if the oracle has to value it."""
        if self._cancels:
            return None
        return self._claim(self.network.maximum(self.network.left_by(plan)).value)

    def search(self) -> bool:
        """Offer plans, tighten the run's bound and contract the network. Return whether no useful plan is left."""
        run = self._run
        if self.ceiling < 0:
            return True
        self._learn(np.flatnonzero(self.network.tails == SOURCE))
        self._learn(np.flatnonzero(self.network.heads == SINK))
        best, last = -math.inf, None
        for _ in range(_MOST_PRICES):
            if self.ceiling < 0 or run.should_stop():
                break
            room = self._room()
            price, hope = self._best_price(room)
            if hope <= best + ROUNDING * (abs(hope) + price * room):
                break
            network = self.network
            # An arc that carries more than the ceiling by itself cannot stay in the cut.
            self.network = network = replace_capacities(network, self.ceiling)
            capacities = np.minimum(network.capacities, _times(price, self._costs(network.owners)))
            start = None if last is None else np.minimum(last[1] * min(1.0, price / (last[0] or 1)), capacities)
            flow = network.maximum(capacities, start)
            run.counters["flows"] += 1
            if flow.value == math.inf:
                return True
            self._learn(flow.cut)
            best = max(best, flow.value - price * room) if room == self._room() else -math.inf
            if self._report(flow.value * (1 - ROUNDING), price):
                return True
            last = price, flow.amounts[self._contract(capacities, flow, price)]
        return self.ceiling < 0 or run.proven

    def _claim(self, flow: float) -> float | None:
        """The damage of this flow, or None if the oracle has to value it."""
        return None if self._cancels else self._game.offset - self._game.rate * flow

    def _room(self) -> float:
        return float(self._limits.room(self._run.allowance)[0])

    def _costs(self, owners: Ints) -> Floats:
        return np.append(self._limits.usage[0], np.inf)[owners]

    def _report(self, flow: float, price: float) -> bool:
        """Tighten the run's bound with the flow at this price, and return whether that leaves no useful plan."""
        game, run = self._game, self._run
        left = flow - price * self._room()
        if run.problem.budget is not None:
            run.tighten(game.offset * (1 + ROUNDING) - game.rate * max(left, 0))
        elif price:
            run.tighten(min(self._limits.cost_unit * (flow - self.ceiling) / price, run.cost))
        return left > self.ceiling

    def _best_price(self, room: float) -> tuple[float, float]:
        """Return the price at which the known cuts allow the highest bound, and that bound.

        Each cut and part of it to remove give a line: the flow left, plus the price times the cost beyond the room.
        The level line at twice the ceiling keeps the price finite.
        """
        falling, price = (2 * self.ceiling + self._least_capacity(), 0.0), 0.0
        rising = None
        while True:
            lines = [_line(capacities, costs, price, room, self.ceiling) for capacities, costs in self._cuts]
            line = min([*lines, falling], key=lambda each: each[0] + price * each[1])
            if line in (rising, falling) or (rising is None and line[1] <= 0):
                return price, line[0] + price * line[1]
            rising, falling = (line, falling) if line[1] > 0 else (rising, line)
            assert rising is not None
            price = max((falling[0] - rising[0]) / (rising[1] - falling[1]), 0.0)

    def _least_capacity(self) -> float:
        return float(self._game.arcs.capacities.min(initial=1))

    def _learn(self, cut: Ints) -> None:
        """Keep a cut, and offer the plan that takes the most capacity from it for each unit of cost."""
        network, run, game = self.network, self._run, self._game
        capacities, owners = network.capacities[cut], network.owners[cut]
        costs = self._costs(owners)
        self._cuts.append((capacities, costs))
        with np.errstate(divide="ignore", invalid="ignore"):
            worth = np.where(capacities > self.ceiling, np.inf, capacities / costs)
        order = [arc for arc in np.lexsort((-capacities, -worth)).tolist() if owners[arc] != NOBODY]
        plan = np.zeros(len(game.costs), np.bool_)
        while True:
            taken = self._pack(order, capacities, owners)
            plan[:] = False
            plan[owners[taken]] = True
            if (together := game.forbids(plan)) is None:
                break
            order.remove(min((arc for arc in taken if owners[arc] in together), key=capacities.__getitem__))
        left = math.fsum(np.delete(capacities, taken).tolist())
        if left <= self.ceiling:
            run.offer(plan, self._claim(left))

    def _pack(self, order: list[int], capacities: Floats, owners: Ints) -> list[int]:
        """Take the arcs in order as far as they fit. For a target, then put back the dearest that are not needed."""
        usage, for_target = self._limits.usage, self._run.problem.budget is None
        taken = [
            order[place] for place in self._limits.pack(owners[order], math.inf if for_target else self._run.allowance)
        ]
        if not for_target:
            return taken
        spare, needed = self.ceiling - math.fsum(np.delete(capacities, taken).tolist()), []
        # The end of the order is worth least. Whatever is put back there leaves the others a knapsack by cost.
        while taken and capacities[taken[-1]] <= spare:
            spare -= capacities[taken.pop()]
        for arc in sorted(taken, key=lambda each: -usage[0, owners[each]]):
            if capacities[arc] <= spare:
                spare -= capacities[arc]
            else:
                needed.append(arc)
        return needed

    def _contract(self, capacities: Floats, flow: Flow, price: float) -> Mask:
        """Merge the vertices that no useful cut parts, and return which arcs are left.

        The residual capacity across such a cut is at most the gap between the bound and the ceiling.
        """
        network = self.network
        gap = self.ceiling + price * self._room() - flow.value * (1 - 4 * ROUNDING)
        ahead, back = capacities - flow.amounts > gap, flow.amounts > gap
        others = np.arange(network.size)  # every vertex lies between the two terminals
        tails = np.concatenate([network.tails[ahead], network.heads[back], others, np.full(network.size, SINK)])
        heads = np.concatenate([network.heads[ahead], network.tails[back], np.full(network.size, SOURCE), others])
        links = np.ones(len(tails), np.bool_), (tails.astype(np.int32), heads.astype(np.int32))
        size, parts = connected_components(csr_array(links, shape=(network.size,) * 2), connection="strong")
        names = np.empty(size, np.int64)
        names[[parts[SOURCE], parts[SINK], *np.setdiff1d(np.arange(size), parts[[SOURCE, SINK]])]] = np.arange(size)
        merged = replace(network, size=size, tails=names[parts[network.tails]], heads=names[parts[network.heads]])
        left = merged.tails != merged.heads
        self.network = merged.with_arcs(left)
        return left


def replace_capacities(network: FlowNetwork, ceiling: float) -> FlowNetwork:
    beyond = (network.capacities > ceiling) & np.isfinite(network.capacities)
    return replace(network, capacities=np.where(beyond, np.inf, network.capacities)) if beyond.any() else network


def _times(price: float, costs: Floats) -> Floats:
    """An infinite cost stays so at the price 0."""
    return price * costs if price else np.where(np.isinf(costs), np.inf, 0.0)


def _line(capacities: Floats, costs: Floats, price: float, room: float, ceiling: float) -> tuple[float, float]:
    capacities = np.where(capacities > ceiling, np.inf, capacities)
    removed = _times(price, costs) < capacities
    return float(capacities[~removed].sum()), float(costs[removed].sum() - room)
