"""Minimum cuts between sets of vertices, and the vertices that no affordable cut separates."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from bigame.plugin import Floats, Ints, Mask

_UNITS = 2**24  # SciPy's flows are whole numbers
_MOST_ARCS = 3_000_000  # in all flows of one classification together
_ARCS_PER_CALL = 3_000  # what a flow costs on the smallest network


def cheap_side(tails: Ints, heads: Ints, costs: Floats, sources: Mask, sinks: Mask, allowance: float) -> Mask | None:
    """Return the sources' side of a minimum cut, or None if every cut costs more than `allowance`.

    Costs are rounded down, so None is certain, while a cut may cost slightly too much.
    """
    names = np.where(sources, 0, np.where(sinks, 1, np.arange(len(sources)) + 2))
    feeder = len(sources) + 2  # it limits the flow, which then ends as soon as the cut is too dear
    units = np.where(costs > allowance, _UNITS + 2, np.floor(costs / (allowance or 1) * _UNITS))
    ends = np.r_[names[tails], names[heads], feeder], np.r_[names[heads], names[tails], 0]
    network = csr_array((np.r_[units, units, _UNITS + 2], ends), shape=(feeder + 1, feeder + 1))
    network.data = network.data.clip(max=2 * _UNITS).astype(np.int32)
    flow = maximum_flow(network, feeder, 1)
    if flow.flow_value > _UNITS + 1:
        return None
    reached = np.zeros(feeder + 1, np.bool_)
    reached[breadth_first_order(network - flow.flow > 0, 0, return_predecessors=False)] = True
    return reached[names]


def inseparable_classes(vertex_count: int, tails: Ints, heads: Ints, costs: Floats, allowance: float) -> Ints:
    """Number the vertices so that equal numbers stay connected under every plan within `allowance`.

    The flows are rationed; a pair that is not tried gets different numbers.
    """
    degrees = np.bincount(tails, costs, vertex_count) + np.bincount(heads, costs, vertex_count)
    classes = np.arange(vertex_count)
    strong = np.argsort(-degrees, kind="stable")[: np.count_nonzero(degrees > allowance)]
    groups = [strong] if len(strong) > 1 else []  # only members of one group can still be joined
    for _ in range(_MOST_ARCS // (2 * len(tails) + _ARCS_PER_CALL)):
        if not groups:
            break
        group = groups.pop()
        side = cheap_side(tails, heads, costs, classes == group[0], classes == group[1], allowance)
        if side is None:
            classes[group[1]] = group[0]
        parts = [np.delete(group, 1)] if side is None else [group[~side[group]], group[side[group]]]
        groups += [part for part in parts if len(part) > 1]
    return classes
