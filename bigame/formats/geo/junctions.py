"""The rules of --split and --snap: which of the places where lines meet, or nearly do, become junctions."""

import numpy as np

from bigame.core.arrays import Ints, Mask
from bigame.formats.geo.contacts import Approaches, approaches, close_pairs, crossings, least_gap
from bigame.formats.geo.levels import GROUND
from bigame.formats.geo.linework import Linework, joined, merged, numbered, regrouped


def split_lines(work: Linework) -> Linework:
    """Join the lines of one level wherever they meet, and a bridge or tunnel to the line on which it ends."""
    if work.levels.given_for_ends:
        work = regrouped(work, _vertex_levels(work))
    one, other = crossings(work)
    level = work.levels_at(one) == work.levels_at(other)
    return _across_levels(joined(work, one.select(level), other.select(level), at_forks=True))


def snapped_lines(work: Linework, reach: float) -> Linework:
    """Join each end to the ends and lines of its level within reach, and a loose bridge or tunnel to the ground."""
    one, other = _close_ends(work, reach)
    levels = work.levels.ends.ravel()
    level = levels[one] == levels[other]
    work = merged(work, one[level], other[level])
    near = approaches(work, work.own_ends, reach)
    near = near.select(work.levels_at(near.stops) == levels[near.ends])
    return _grounded(_across_levels(_attached(work, near)), reach)


def loose_ends(work: Linework) -> Mask:
    """The ends whose vertex leads to one other vertex only."""
    return _leads_one_way(work, work.vertices)


def _across_levels(work: Linework) -> Linework:
    """Where a level stops on a line of another, it joins the ground, or a drawn point as a ramp joins a bridge."""
    if not _may_change_level(work):
        return work
    ends = work.own_ends
    on = approaches(work, ends[_leads_one_way(work, _vertex_levels(work))[ends]], 0)
    return _attached(work, on.select((work.levels_at(on.stops) == GROUND) | (on.stops.fractions == 0)))


def _grounded(work: Linework, reach: float) -> Linework:
    """Join a loose end to the nearest end within reach that is loose or on the ground, else to the nearest ground."""
    if not _may_change_level(work):
        return work
    one, other = _close_ends(work, reach)
    one, other = np.append(one, other), np.append(other, one)
    is_loose, on_ground = loose_ends(work), work.levels.ends.ravel() == GROUND
    fits = is_loose[one] & (is_loose[other] | on_ground[other])
    work = merged(work, one[fits], other[fits])

    ends = work.own_ends
    near = approaches(work, ends[loose_ends(work)[ends]], reach)
    near = near.select(work.levels_at(near.stops) == GROUND)
    nearest = np.full(len(work.places), np.inf)
    np.minimum.at(nearest, work.vertices[near.ends], near.gaps)
    return _attached(work, near.select(near.gaps <= nearest[work.vertices[near.ends]] + least_gap(work)))


def _may_change_level(work: Linework) -> bool:
    return bool(work.levels.columns) and not work.levels.given_for_ends


def _attached(work: Linework, near: Approaches) -> Linework:
    return joined(work, work.drawn(work.tips[near.ends]), near.stops)


def _close_ends(work: Linework, reach: float) -> tuple[Ints, Ints]:
    """Pairs of ends within reach, one for each vertex and level. Two crossings stay apart, however close."""
    firsts, groups = numbered(_vertex_levels(work))
    one, other = close_pairs(work.places[work.vertices[firsts]], work.geographic, reach)
    has_own_end = np.bincount(groups[work.own_ends], minlength=len(firsts)) > 0
    fits = has_own_end[one] | has_own_end[other]
    return firsts[one[fits]], firsts[other[fits]]


def _vertex_levels(work: Linework) -> Ints:
    """A number that ends share if they have the same vertex and level."""
    levels, codes = np.unique(work.levels.ends.ravel(), return_inverse=True)
    return work.vertices * len(levels) + codes


def _leads_one_way(work: Linework, groups: Ints) -> Mask:
    """Whether the lines of each end's group all lead to the same vertex, as a street drawn twice does."""
    firsts, groups = numbered(groups)
    far = work.far_vertices
    return np.bincount(groups, far != far[firsts][groups])[groups] == 0
