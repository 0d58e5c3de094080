"""Lengths in the plane and on the Earth. Points are rows (x, y), or (longitude, latitude) in degrees."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from bigame.core.arrays import Floats, Mask

Measure = Callable[[Floats, Floats], Floats]

_MEAN_RADIUS = 6371.0088  # km
EQUATOR_RADIUS, _FLATTENING = 6378137.0, 1 / 298.257223563  # WGS 84, in metres
_ECCENTRICITY_SQUARED = _FLATTENING * (2 - _FLATTENING)


def straight(near: Floats, far: Floats) -> Floats:
    """Euclidean distances, in the units of the coordinates."""
    return np.hypot(near[..., 0] - far[..., 0], near[..., 1] - far[..., 1])


def great_circle(near: Floats, far: Floats) -> Floats:
    """Kilometres on a sphere of the Earth's mean radius."""
    return _MEAN_RADIUS * _central_angle(np.radians(near), np.radians(far))


def geodesic(near: Floats, far: Floats) -> Floats:
    """Metres on the WGS 84 ellipsoid, by Lambert's formula: good to a few parts in a million, except near antipodes."""
    near, far = np.radians(near), np.radians(far)
    for points in (near, far):
        points[..., 1] = np.arctan((1 - _FLATTENING) * np.tan(points[..., 1]))  # the reduced latitude
    angle = _central_angle(near, far)
    middle, half = (near[..., 1] + far[..., 1]) / 2, (far[..., 1] - near[..., 1]) / 2
    with np.errstate(invalid="ignore"):
        across = (angle - np.sin(angle)) * (np.sin(middle) * np.cos(half) / np.cos(angle / 2)) ** 2
        along = (angle + np.sin(angle)) * (np.cos(middle) * np.sin(half) / np.sin(angle / 2)) ** 2
    return np.where(angle == 0, 0.0, EQUATOR_RADIUS * (angle - _FLATTENING / 2 * (across + along)))


def line_lengths(lines: Sequence[Floats], measure: Measure) -> Floats:
    """Add up each line's segments."""
    if not lines:
        return np.empty(0)
    points, owners = np.concatenate(lines), np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    inner = np.flatnonzero(owners[1:] == owners[:-1])
    return np.bincount(owners[inner], measure(points[inner], points[inner + 1]), len(lines)).astype(np.float64)


def offsets(near: Floats, far: Floats, geographic: bool) -> Floats:
    """The steps from `near` to `far`. In degrees they go the short way round the Earth."""
    steps = far - near
    if geographic:
        steps[..., 0] -= 360 * np.round(steps[..., 0] / 360)
    return steps


def metres_per_degree(points: Floats) -> Floats:
    """The length of a degree east and of a degree north at each point."""
    latitudes = np.radians(points[:, 1])
    normal = _normal_radius(latitudes)
    meridional = normal**3 * (1 - _ECCENTRICITY_SQUARED) / EQUATOR_RADIUS**2
    return np.radians(np.column_stack([normal * np.cos(latitudes), meridional]))


def earth_centred(points: Floats) -> Floats:
    """Rows (x, y, z) in metres. Anywhere on Earth, a short distance between two of them is the one on the ground."""
    longitudes, latitudes = np.radians(points).T
    normal = _normal_radius(latitudes)
    from_axis = normal * np.cos(latitudes)
    height = normal * (1 - _ECCENTRICITY_SQUARED) * np.sin(latitudes)
    return np.column_stack([from_axis * np.cos(longitudes), from_axis * np.sin(longitudes), height])


def off_earth(points: Floats) -> Mask:
    """Mark the points that cannot be a longitude and a latitude in degrees."""
    return np.asarray((np.abs(points) > (360, 90)).any(axis=1))


def wrapped(points: Floats, centre: float = 0.0) -> Floats:
    """The same places, with longitudes at most 180 degrees from `centre`."""
    return np.column_stack([points[:, 0] - 360 * np.round((points[:, 0] - centre) / 360), points[:, 1]])


def central_meridian(longitudes: Floats) -> float:
    """The middle of the narrowest range of longitudes that holds all of these."""
    around = np.sort(longitudes[np.isfinite(longitudes)] % 360)
    if not len(around):
        return 0.0
    gaps = np.diff(around, append=around[0] + 360)
    return float((around + gaps / 2)[gaps.argmax()] % 360 - 180)


def cut_at_antimeridian(line: Floats, centre: float = 0.0) -> list[Floats]:
    """The parts of a line in degrees, on a map whose sides are 180 degrees from `centre`."""
    line = wrapped(line, centre)
    if not (np.abs(np.diff(line[:, 0])) > 180).any():
        return [line]
    parts = [[line[0].tolist()]]
    for (x, y), (next_x, next_y) in pairwise(line.tolist()):
        if abs(next_x - x) > 180:
            half_turn = math.copysign(180, x - next_x)
            span = next_x + 2 * half_turn - x
            fraction = (centre + half_turn - x) / span if span else 0.0
            latitude = (1 - fraction) * y + fraction * next_y
            if fraction > 0:
                parts[-1].append([centre + half_turn, latitude])
            parts.append([[centre - half_turn, latitude]])
        if [next_x, next_y] != parts[-1][-1]:
            parts[-1].append([next_x, next_y])
    return [np.array(part) for part in parts if len(part) > 1] or [line[[0, 0]]]


def _normal_radius(latitudes: Floats) -> Floats:
    return EQUATOR_RADIUS / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitudes) ** 2)


def _central_angle(near: Floats, far: Floats) -> Floats:
    halves = np.sin((near - far) / 2) ** 2
    haversine = halves[..., 1] + np.cos(near[..., 1]) * np.cos(far[..., 1]) * halves[..., 0]
    return 2 * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
