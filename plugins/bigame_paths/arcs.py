"""The arrays that the kernels work on."""

from typing import NamedTuple

import numpy as np

from bigame.plugin import Floats, Ints

WHOLE = 1e-6  # a level this close to 0 or 1 counts as whole


class Arcs(NamedTuple):
    """The arcs that a route may take, sorted by tail: those of vertex v are `first[v]` to `first[v + 1]`."""

    first: Ints
    tails: Ints
    heads: Ints
    lengths: Floats
    owners: Ints  # the element whose removal delays the arc
    remaining: Floats  # for each vertex, a consistent lower bound on its distance to the sink
    source: int
    sink: int


class Paths(NamedTuple):
    """Path p lists its arcs, or their owners, in `items[starts[p]:starts[p + 1]]`."""

    starts: Ints
    items: Ints
    lengths: Floats  # with nothing removed


class Rows(NamedTuple):
    """Inequalities `values @ x[columns] >= at_least`; row r has the entries `starts[r]` to `starts[r + 1]`."""

    starts: Ints
    columns: Ints
    values: Floats
    at_least: Floats

    @classmethod
    def none(cls) -> "Rows":
        return cls(np.zeros(1, np.int64), np.zeros(0, np.int64), np.zeros(0), np.zeros(0))

    @classmethod
    def one(cls, columns: Ints, values: Floats | float, at_least: float) -> "Rows":
        return cls(np.array([0, len(columns)]), columns, np.full(len(columns), values), np.array([float(at_least)]))


def first_arcs(sorted_tails: Ints, vertex_count: int) -> Ints:
    return np.searchsorted(sorted_tails, np.arange(vertex_count + 1))
