"""Carrying out --split and --snap, and telling the user what they joined and what is left apart."""

import math
from dataclasses import replace
from numbers import Real

import numpy as np

from bigame.core.arrays import Floats, Ints
from bigame.core.errors import InputError
from bigame.core.notices import Correction
from bigame.formats.geo.contacts import CrowdedError, approaches, close_pairs, least_gap
from bigame.formats.geo.junctions import loose_ends, snapped_lines, split_lines
from bigame.formats.geo.levels import GROUND
from bigame.formats.geo.linework import Linework, merged
from bigame.formats.geo.systems import flattened
from bigame.graph.geometry import geodesic, straight

_NEAR = 0.01  # of the median line's length
_LARGEST = 1e100  # the products of larger coordinates could overflow


def join_lines(work: Linework, snap: float | None, split: bool, where: str) -> tuple[Linework, list[str]]:
    """Return the lines as the flags join them, and the notices."""
    if snap is not None and (not isinstance(snap, Real) or not 0 <= snap < math.inf):
        raise InputError(f"--snap is {snap!r}. Give a distance of 0 or more: in metres if the coordinates are degrees.")
    if np.abs(work.points).max() > _LARGEST:
        if split or snap is not None:
            raise InputError(f"{where}: its coordinates are too large to be joined by their geometry. Correct them.")
        return work, []
    notices = _level_notices(work) if split or snap is not None else []
    if split:
        work = _split(work, where, notices)
    if snap is not None:
        work = _snapped(work, min(float(snap), _LARGEST), notices)
    try:
        if not split:
            notices += _unsplit_notices(work)
        notices += _gap_notices(work)
    except CrowdedError:
        notices.append(
            "The lines are too many to look for those that cross without a shared end. Those are not joined."
        )
    return work, notices


def _split(work: Linework, where: str, notices: list[str]) -> Linework:
    try:
        pieces = split_lines(work)
    except CrowdedError:
        raise InputError(
            f"{where}: its lines cross in millions of places, as routes or flows do. Leave --split out."
        ) from None
    notices.append(f"Places where --split joined lines: {len(_junctions(work, pieces))}.")
    return pieces


def _snapped(work: Linework, reach: float, notices: list[str]) -> Linework:
    try:
        snapped = snapped_lines(work, reach)
    except CrowdedError:
        raise InputError(f"--snap {reach:g} would merge most of the network. Give a smaller distance.") from None
    cuts = len(snapped.sources) - len(work.sources)
    notice = f"End points merged into others by --snap: {len(work.places) - len(snapped.places)}."
    if cuts:
        notice += f" Places where it joined an end to the middle of a line: {cuts}."
    notices.append(Correction(notice) if cuts or _merges_otherwise(work, snapped, reach) else notice)
    return snapped


def _merges_otherwise(work: Linework, snapped: Linework, reach: float) -> bool:
    """The first releases merged ends whatever their level, and measured on one flat map with its sides at 180°."""
    one, other = close_pairs(flattened(work.places, work.geographic), False, reach)
    if work.geographic and (np.abs(work.places[one, 0] - work.places[other, 0]) > 180).any():
        return True
    ends = np.unique(work.vertices, return_index=True)[1]
    return not np.array_equal(merged(work, ends[one], ends[other]).vertices, snapped.vertices)


def _level_notices(work: Linework) -> list[str]:
    if not (count := (work.levels.ends != GROUND).any(axis=1).sum()):
        return []
    return [
        f"Lines above or below the ground, going by {' and '.join(work.levels.columns)}: {count}. They are not joined "
        "to the lines that they pass over or under."
    ]


def _unsplit_notices(work: Linework) -> list[str]:
    """Say what --split would change, by trying it."""
    work = replace(work, sources=np.arange(len(work.sources)))  # what --snap has cut counts as drawn
    pieces, notices = split_lines(work), []
    if len(junctions := _junctions(work, pieces)):
        remedy = "To join them there, give --split."
        if not work.levels.columns:
            remedy += " That joins bridges too, unless a column such as bridge or layer marks them."
        notices.append(
            f"Places where lines cross or touch without being joined: {len(junctions)}, such as "
            f"{_shown(pieces.places[junctions[0]])}. {remedy}"
        )
    if len(stacked := _mixed(work.vertices, pieces.vertices[pieces.own_ends])):
        notices.append(
            f"Places where ends are joined though {' and '.join(work.levels.columns)} put them on different levels: "
            f"{len(stacked)}, such as {_shown(work.places[stacked[0]])}. To keep them apart, give --split."
        )
    return notices


def _gap_notices(work: Linework) -> list[str]:
    """Point out the loose ends that stop just short of a line which is not next to theirs."""
    measure = geodesic if work.geographic else straight
    lengths = measure(work.points[work.segments], work.points[work.segments + 1])
    near = _NEAR * float(np.median(np.bincount(work.sources[work.owners[work.segments]], lengths)))
    if not near > 0:
        return []
    found = approaches(work, np.flatnonzero(loose_ends(work)), near)
    line_vertices = work.vertices.reshape(-1, 2)[work.owners[found.stops.after]]
    fits = (found.gaps > least_gap(work)) & (line_vertices != work.far_vertices[found.ends, None]).all(axis=1)
    levels = work.levels_at(found.stops)
    may_join = levels == work.levels.ends.ravel()[found.ends]
    if not work.levels.given_for_ends:
        may_join |= levels == GROUND
    found = found.select(fits & may_join)
    if not len(found.ends):
        return []
    unit = " m" if work.geographic else ""
    return [
        f"Ends that come within {_rounded(near)}{unit} of another line without being joined: "
        f"{len(np.unique(work.vertices[found.ends]))}, such as one that is {_rounded(found.gaps[0])}{unit} from "
        f"{_shown(found.stops.points[0])}. To join them, give --snap with a distance."
    ]


def _junctions(work: Linework, pieces: Linework) -> Ints:
    """The vertices of `pieces` at which lines meet that did not in `work`, which has no cuts."""
    # The two ends that a cut makes have one origin, and so have those of an earlier vertex.
    origins = len(work.places) + (np.arange(len(pieces.vertices)) + 1) // 2
    origins[pieces.own_ends] = work.vertices
    return _mixed(pieces.vertices, origins)


def _mixed(groups: Ints, values: Ints) -> Ints:
    """The groups, numbered from 0, whose members have different values."""
    samples = np.empty(groups.max() + 1, np.int64)
    samples[groups] = values
    return np.unique(groups[values != samples[groups]])


def _rounded(distance: float) -> str:
    return f"{float(f'{distance:.2g}'):g}"


def _shown(point: Floats) -> str:
    return f"{point[0] + 0.0:.9g},{point[1] + 0.0:.9g}"
