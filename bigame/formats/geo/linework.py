"""Lines and the vertices at their ends, and how they are joined and cut at given places."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bigame.core.arrays import Floats, Ints, Mask
from bigame.formats.geo.levels import Levels
from bigame.graph.geometry import offsets

_ROUNDING = 1e-11  # of the largest coordinate: far above the error of arithmetic, and below a millimetre on Earth


class Stops(NamedTuple):
    """Places along lines. Each lies a fraction of the way from a drawn point to the next, or with 0 on that point."""

    after: Ints
    fractions: Floats
    points: Floats

    def select(self, chosen: Mask | Ints) -> "Stops":
        return Stops(self.after[chosen], self.fractions[chosen], self.points[chosen])


def concatenated(*stops: Stops) -> Stops:
    return Stops(*(np.concatenate(parts) for parts in zip(*stops, strict=True)))


@dataclass(frozen=True, eq=False)
class Linework:
    """Line i has the ends 2i and 2i + 1. A segment goes by the index of its first point."""

    points: Floats  # line after line
    owners: Ints  # each point's line
    vertices: Ints  # of each end
    places: Floats  # of each vertex
    sources: Ints  # for each line, the line of the input that it is a piece of
    levels: Levels
    geographic: bool

    @cached_property
    def tips(self) -> Ints:
        """The point of each end."""
        return _run_ends(self.owners)

    @cached_property
    def segments(self) -> Ints:
        return np.flatnonzero(self.owners[1:] == self.owners[:-1])

    @cached_property
    def steps(self) -> Floats:
        """From each point to the next."""
        return offsets(self.points[:-1], self.points[1:], self.geographic)

    @cached_property
    def tolerance(self) -> float:
        """Points that are this close, in the units of the coordinates, differ only by rounding."""
        return _ROUNDING * float(np.abs(self.points).max())

    @property
    def own_ends(self) -> Ints:
        """The ends that the input drew, as against those made by cutting."""
        whole = _run_ends(self.sources)
        return 2 * whole + np.arange(len(whole)) % 2

    @property
    def far_vertices(self) -> Ints:
        """For each end, the vertex at the other end of its line."""
        return self.vertices.reshape(-1, 2)[:, ::-1].ravel()

    def lines(self) -> list[Floats]:
        return [self.points[first : last + 1] for first, last in self.tips.reshape(-1, 2).tolist()]

    def drawn(self, indices: Ints) -> Stops:
        return Stops(indices, np.zeros(len(indices)), self.points[indices])

    def ends_at(self, stops: Stops) -> Ints:
        """The end that each stop is, or -1 in the middle of a line."""
        ends = np.searchsorted(self.tips, stops.after)
        return np.where((self.tips[ends] == stops.after) & (stops.fractions == 0), ends, -1)

    def levels_at(self, stops: Stops) -> Floats:
        ends = self.ends_at(stops)
        return np.where(ends >= 0, self.levels.ends.ravel()[ends], self.levels.middles[self.owners[stops.after]])


def numbered(keys: np.ndarray) -> tuple[Ints, Ints]:
    """Number the keys in the order in which they first occur. Return where each first occurs, and the numbers."""
    _, firsts, inverse = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    return np.sort(firsts), np.argsort(np.argsort(firsts))[inverse.ravel()]


def components(count: int, one: Ints, other: Ints) -> Ints:
    """Label `count` things so that each `one` has the label of its `other`."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(one)), (one.astype(np.int32), other.astype(np.int32))), (count, count))
    return connected_components(links, directed=False)[1].astype(np.int64)


def regrouped(work: Linework, keys: np.ndarray) -> Linework:
    """Give the ends with equal keys one vertex, at the place of the first."""
    firsts, vertices = numbered(keys)
    return replace(work, vertices=vertices, places=work.places[work.vertices[firsts]])


def merged(work: Linework, one: Ints, other: Ints) -> Linework:
    """Make one vertex of those of each pair of ends."""
    return regrouped(work, components(len(work.places), work.vertices[one], work.vertices[other])[work.vertices])


def joined(work: Linework, one: Stops, other: Stops, at_forks: bool = False) -> Linework:
    """Make one place of each pair of stops, and cut the lines where one ends and, with `at_forks`, where they part."""
    if not len(one.after) and not at_forks:
        return work
    stops = concatenated(one, other)
    work, indices = _with_stops(work, stops)
    repeats = work.segments[np.hypot(*work.steps[work.segments].T) <= work.tolerance]
    count = len(work.points)  # the vertices are numbered after the points
    nodes = components(
        count + len(work.places),
        np.concatenate([indices[: len(one.after)], repeats, work.tips]),
        np.concatenate([indices[len(one.after) :], repeats + 1, count + work.vertices]),
    )
    places = np.empty((nodes.max() + 1, 2))
    places[nodes[:count]] = work.points
    places[nodes[indices[stops.fractions == 0]]] = stops.points[stops.fractions == 0]
    old_nodes, firsts = np.unique(nodes[count:], return_index=True)
    places[old_nodes] = work.places[firsts]  # a vertex keeps its place, and so its label

    kept = _without_repeats(work, repeats)
    work, nodes = replace(work, points=work.points[kept], owners=work.owners[kept]), nodes[:count][kept]
    is_vertex = _forks(work, nodes, len(places)) if at_forks else np.zeros(len(places), np.bool_)
    is_vertex[old_nodes] = True
    return _cut(work, nodes, is_vertex, places)


def _run_ends(values: Ints) -> Ints:
    """The first and the last index of each run of equal values, in turn."""
    starts = np.flatnonzero(np.diff(values, prepend=-1))
    return np.column_stack([starts, np.append(starts[1:], len(values)) - 1]).ravel()


def _with_stops(work: Linework, stops: Stops) -> tuple[Linework, Ints]:
    """Make each stop a drawn point, and also return its index."""
    count, is_new = len(work.points), stops.fractions > 0
    every = concatenated(work.drawn(np.arange(count)), stops.select(is_new))
    order = np.lexsort((every.fractions, every.after))
    indices = np.argsort(order)[np.where(is_new, count + np.cumsum(is_new) - 1, stops.after)]
    return replace(work, points=every.points[order], owners=work.owners[every.after[order]]), indices


def _without_repeats(work: Linework, repeats: Ints) -> Mask:
    """Keep one of each run of points at one place, and every end. `repeats` are the segments without a length."""
    kept = np.ones(len(work.points), np.bool_)
    kept[repeats + 1] = False
    run_starts, runs = np.flatnonzero(kept), np.cumsum(kept) - 1
    kept[run_starts[runs[work.tips]]] = False
    kept[work.tips] = True
    return kept


def _forks(work: Linework, nodes: Ints, count: int) -> Mask:
    """The nodes with other than two neighbours, or where a line turns back. Lines that overlap pass the others."""
    tails, heads = nodes[work.segments], nodes[work.segments + 1]
    links = np.sort(np.append(tails * count + heads, heads * count + tails))
    is_fork = np.bincount(links[np.diff(links, prepend=-1) != 0] // count, minlength=count) != 2
    inner = work.segments[1:][np.diff(work.segments) == 1]
    is_fork[nodes[inner[nodes[inner - 1] == nodes[inner + 1]]]] = True
    return is_fork


def _cut(work: Linework, nodes: Ints, is_vertex: Mask, places: Floats) -> Linework:
    is_cut = is_vertex[nodes]
    is_cut[work.tips] = False
    indices = np.repeat(np.arange(len(nodes)), np.where(is_cut, 2, 1))  # one piece ends there, and the next starts
    is_start = (np.diff(indices, prepend=-1) == 0) | (np.diff(work.owners[indices], prepend=-1) != 0)
    owners, parents = np.cumsum(is_start) - 1, work.owners[indices[is_start]]
    end_nodes = nodes[indices[_run_ends(owners)]]
    firsts, vertices = numbered(end_nodes)
    return Linework(
        points=work.points[indices],
        owners=owners,
        vertices=vertices,
        places=places[end_nodes[firsts]] + 0.0,
        sources=work.sources[parents],
        levels=work.levels.of(parents),
        geographic=work.geographic,
    )
