"""Pictures of a game: one panel for each view, and one legend."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from bigame.core.arrays import Floats
from bigame.core.game import Game
from bigame.core.network_game import NetworkGame
from bigame.report.element_chart import draw_elements
from bigame.report.figures import BLUE, GREY, INK
from bigame.report.marks import LOOKS, Role
from bigame.report.scene import Layer, Scene, Views

_MARGIN = 0.06
_NAME_POINTS = 8
_MOST_NAMES = 80
_MOST_ARROWS = 200
_MOST_VECTORS = 30_000  # beyond this, a layer of an SVG or PDF is a bitmap


def draw_panels(figure: Figure, game: Game, views: Views) -> None:
    """Draw each view under its title."""
    keys: dict[Role, Line2D] = {}
    if isinstance(game, NetworkGame):
        scene = Scene(game, views)
        for axes, (title, layers) in zip(_panels(figure, scene), scene.views.items(), strict=True):
            axes.set_title(title, fontsize=12)
            _draw_network(axes, scene, layers)
            keys |= {each.role: _key(each.role, each.legend, len(each.edges) > 0) for each in layers}
        caption = scene.caption
    else:
        draw_elements(figure, game, views)
        marks = [mark for view in views.values() for mark in view if len(mark.labels)]
        keys, caption = {mark.role: _key(mark.role, mark.legend, line=False) for mark in marks}, ""
    if keys:
        handles = [keys[role] for role in LOOKS if role in keys]
        figure.legend(handles=handles, loc="outside lower center", ncols=4, handlelength=3.5, title=caption or None)


def _panels(figure: Figure, scene: Scene) -> list[Axes]:
    count, (wide, high) = len(scene.views), scene.extent + 2 * _MARGIN
    rows, columns = (count, 1) if wide > 1.7 * high else (1, count)
    inches = (6.0 if len(scene.points) <= 300 else 8.0) * (1.4 if columns == 1 else 1)
    figure.set_size_inches(max(9, inches * wide * columns), (inches * high + 0.4) * rows + 1)
    panels = list(figure.subplots(rows, columns, squeeze=False).flat)
    for axes in panels:
        axes.set(xlim=(-_MARGIN, wide - _MARGIN), ylim=(-_MARGIN, high - _MARGIN), aspect="equal")
        axes.set_axis_off()
    for vertex, (right, up) in _name_places(scene, 72 * inches).items():
        for axes in panels:
            axes.annotate(
                scene.name(vertex),
                tuple(scene.points[vertex]),
                (4 * right, 3 * up),
                textcoords="offset points",
                ha=("center", "left", "right")[right],
                va=("center", "bottom", "top")[up],
                fontsize=_NAME_POINTS,
                color=INK,
                path_effects=[withStroke(linewidth=2.2, foreground="white")],
                zorder=20,
            )
    return panels


def _draw_network(axes: Axes, scene: Scene, layers: list[Layer]) -> None:
    scale = scene.scale
    _lines(axes, scene.segments(scene.background), color=GREY, linewidth=0.9 * scale, alpha=scene.opacity, zorder=1)
    among = scene.segments(scene.among(layers))
    _lines(axes, among, color=BLUE, linewidth=scale, alpha=0.6 if len(among) < 300 else 0.3, zorder=2)
    _markers(axes, scene.points, marker="o", s=18 * scale**3.5, color="#555555", linewidths=0, zorder=7)
    for height, layer in enumerate(layers):
        look, count = LOOKS[layer.role], len(layer.edges) + len(layer.vertices)
        size = 1.0 if count <= 80 else scale  # a few marks stay large, to be found in a large network
        segments, spots = scene.segments(layer.edges), scene.spots(layer)
        style = {"linestyle": (0, (2.5, 1.5))} if look.dashed else {"capstyle": "round"}
        _lines(axes, segments, color=look.colour, linewidth=look.width * size, zorder=3 + height, **style)
        if scene.game.directed and not look.leader and len(segments) <= _MOST_ARROWS:
            _lines(axes, _arrowheads(segments), color=look.colour, linewidth=1.5, zorder=3 + height)
        area, rim = (110 if look.leader else 55) * size**3, 0.8 * size**3
        _markers(axes, spots, marker=look.marker, s=area, c=look.colour, ec="white", lw=rim, zorder=10 + height)
    terminals = scene.points[list(scene.terminals)]
    _markers(axes, terminals, marker="o", s=70, color="white", ec=INK, linewidths=2, zorder=9)


def _lines(axes: Axes, segments: Floats, **style: object) -> None:
    axes.add_collection(LineCollection(list(segments), rasterized=len(segments) > _MOST_VECTORS, **style))  # type: ignore[arg-type]


def _markers(axes: Axes, spots: Floats, **style: object) -> None:
    axes.scatter(spots[:, 0], spots[:, 1], rasterized=len(spots) > _MOST_VECTORS, **style)  # type: ignore[arg-type]


def _arrowheads(segments: Floats) -> Floats:
    along = segments[:, 1] - segments[:, 0]
    lengths = np.hypot(*along.T)[:, None]
    visible = lengths[:, 0] > 0.035
    back, tips = -0.012 * along[visible] / lengths[visible], (segments[:, 0] + 0.7 * along)[visible]
    aside = 0.7 * back[:, ::-1] * (1, -1)
    return np.stack([tips + back + aside, tips, tips + back - aside], axis=1)


def _name_places(scene: Scene, points_per_unit: float) -> dict[int, tuple[int, int]]:
    """Give each name the first side of its vertex where it hides no other name and no marker, or leave it out."""
    count, centres = len(scene.points), scene.points * points_per_unit
    named = dict.fromkeys([*scene.prominent()[:_MOST_NAMES], *(range(count) if count <= _MOST_NAMES else ())])
    spots = [scene.spots(layer) for view in scene.views.values() for layer in view if LOOKS[layer.role].leader]
    taken = [(*spot * points_per_unit, 3.0, 3.0) for group in spots for spot in group[:_MOST_NAMES]]
    taken += [(*centres[vertex], 1.5, 1.5) for vertex in named]  # boxes, as a centre and half the size
    places = {}
    for vertex in named:
        half, boxes = np.array([0.3 * len(scene.name(vertex)), 0.5]) * _NAME_POINTS, np.array(taken)
        for side in ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, -1), (1, -1), (-1, 1)):
            centre = centres[vertex] + side * np.add(half, (4, 3.1))
            if not (np.abs(boxes[:, :2] - centre) < boxes[:, 2:] + half).all(axis=1).any():
                places[vertex] = side
                taken.append((*centre, *half))
                break
    return places


def _key(role: Role, legend: str, line: bool) -> Line2D:
    look = LOOKS[role]
    style = "" if not line else "--" if look.dashed else "-"
    marker = look.marker if look.leader or not line else ""
    return Line2D([], [], c=look.colour, lw=look.width, ls=style, marker=marker, ms=10, mec="white", label=legend)
