"""Writing the names of vertices where they hide nothing."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from bigame.core.arrays import Floats
from bigame.report.figures import INK
from bigame.report.marks import LOOKS
from bigame.report.scene import Scene

MOST_NAMES = 80
_FONT_POINTS = 8
_OFFSET_POINTS = (6, 4.5)
_SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, -1), (1, -1), (-1, 1))


def write_names(panels: Sequence[Axes], scene: Scene, vertices: Sequence[int], points_per_unit: float) -> None:
    for vertex, (right, up) in _sides(scene, vertices, points_per_unit).items():
        for axes in panels:
            axes.annotate(
                scene.name(vertex),
                tuple(scene.points[vertex]),
                (right * _OFFSET_POINTS[0], up * _OFFSET_POINTS[1]),
                textcoords="offset points",
                ha=("center", "left", "right")[right],
                va=("center", "bottom", "top")[up],
                fontsize=_FONT_POINTS,
                color=INK,
                path_effects=[withStroke(linewidth=2.2, foreground="white")],
                zorder=20,
            )


def _sides(scene: Scene, vertices: Sequence[int], points_per_unit: float) -> dict[int, tuple[int, int]]:
    """Give each name the clearest side of its vertex where it hides no other name and no marker, or leave it out."""
    centres = scene.points * points_per_unit
    spots = [scene.spots(layer) for view in scene.views.values() for layer in view if LOOKS[layer.role].leader]
    taken = [(*spot * points_per_unit, 4.0, 4.0) for group in spots for spot in group[:MOST_NAMES]]
    taken += [(*centres[vertex], 1.5, 1.5) for vertex in vertices]  # boxes, as a centre and half the size
    marked = scene.ends[[edge for view in scene.views.values() for layer in view for edge in layer.edges.tolist()]]
    sides = {}
    for vertex in vertices:
        half, boxes = np.array([0.32 * len(scene.name(vertex)), 0.5]) * _FONT_POINTS, np.array(taken)
        for side in _clearest_first(scene.points[vertex], scene.points[marked[(marked == vertex).any(axis=1)]]):
            centre = centres[vertex] + side * (half + _OFFSET_POINTS)
            if not (np.abs(boxes[:, :2] - centre) < boxes[:, 2:] + half).all(axis=1).any():
                sides[vertex] = side
                taken.append((*centre, *half))
                break
    return sides


def _clearest_first(point: Floats, segments: Floats) -> list[tuple[int, int]]:
    """Put last the sides towards which one of the vertex's highlighted edges leaves it."""
    ways = segments.sum(axis=1) - 2 * point
    ways /= np.hypot(*ways.T)[:, None] + 1e-12
    return sorted(_SIDES, key=lambda side: (ways @ side / np.hypot(*side)).max(initial=0.3))
