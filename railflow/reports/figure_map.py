"""A map on matplotlib's Axes."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from railflow.description.colours import INK, SLATE, WHITE
from railflow.description.maps import SIDES, Map, View
from railflow.description.marks import Mark
from railflow.model.routes import Array
from railflow.wording import inert, shortened

# For each shape of a mark: matplotlib's marker, and its size in points.
SIGNS = {
    "diamond": ("D", 9),
    "ring": ("o", 5.5),
    "square": ("s", 7),
    "triangle": ("^", 8),
    "number": ("o", 13),
}
DASHES = 0, (1.5, 1)
FEW_STATIONS = 150  # up to here, every station has a dot
LEAST_SPAN = 0.15  # of the whole network
LETTER_WIDTH = 4.9  # of a label, in points
LABEL_HEIGHT = 9


@dataclass(frozen=True)
class _Box:
    """A rectangle on the map, by its middle and half its size."""

    x: float
    y: float
    half_width: float
    half_height: float

    def distance_to(self, dot: "_Box") -> float:
        across = max(abs(self.x - dot.x) - self.half_width, 0)
        return math.hypot(across, max(abs(self.y - dot.y) - self.half_height, 0))

    def meets(self, other: "_Box", gap: float = 0) -> bool:
        across = abs(self.x - other.x) < self.half_width + other.half_width + gap
        return across and abs(self.y - other.y) < self.half_height + other.half_height + gap


def _square(spot: Array, half_side: float) -> _Box:
    return _Box(spot[0], spot[1], half_side, half_side)


def map_aspect(picture: Map) -> float:
    """The width over the height that suits the map."""
    low, high = _extent(picture, _lines(picture))
    wide, tall = np.maximum(high - low, LEAST_SPAN)
    return float(np.clip(wide / tall, 1.2, 2.4))


def draw_map(ax: Any, picture: Map, view: View, inches: tuple[float, float]) -> None:
    """Draw a view on Axes of about this width and height, with its legend below."""
    lines = _lines(picture)
    low, high = _extent(picture, lines)
    size = np.maximum(high - low, LEAST_SPAN)
    size = size + 0.14 * size.max()
    point = float((size / inches).max()) / 72  # on the map
    frame = _Box(*(low + high) / 2, *np.array(inches) * 36 * point)
    ax.set_xlim(frame.x - frame.half_width, frame.x + frame.half_width)
    ax.set_ylim(frame.y - frame.half_height, frame.y + frame.half_height)
    ax.set_aspect("equal")
    ax.set_axis_off()

    lines = _side_by_side(picture, lines, (_line_widths(view) + 0.4) * point)
    keys = _draw_lines(ax, lines, view)
    signs: list[_Box] = []
    for mark in reversed(view.marks):  # so that the first lies on top
        spots = [
            *(_middle(lines[line]) for line in mark.lines),
            *picture.layout.points[mark.stations],
        ]
        if spots:
            keys.append(_draw_mark(ax, mark, spots, point, signs))
    _draw_labels(ax, picture, frame, point, signs)
    ax.legend(
        handles=keys,
        title=inert(picture.remark) or None,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=3,
        frameon=False,
        fontsize=8,
    )


def _lines(picture: Map) -> list[Array]:
    ends = picture.layout.points[picture.ends]
    bends = picture.by_line(picture.layout.bends)
    return [np.vstack([start, way, end]) for (start, end), way in zip(ends, bends, strict=True)]


def _extent(picture: Map, lines: list[Array]) -> tuple[Array, Array]:
    whole = len(picture.layout.points) <= 12 or not picture.focus.any()
    shown = np.concatenate([lines[line] for line in np.flatnonzero(picture.focus | whole)])
    return shown.min(axis=0), shown.max(axis=0)


def _side_by_side(picture: Map, lines: list[Array], steps: Array) -> list[Array]:
    """Move parallel lines apart, each by its own step."""
    points = picture.layout.points
    along = points[picture.ends[:, 1]] - points[picture.ends[:, 0]]
    length = np.maximum(np.hypot(*along.T), 1e-12)
    to_the_right = along[:, ::-1] * [1, -1] / length[:, None]
    shifts = to_the_right * (picture.side * steps)[:, None]
    return [line + shift for line, shift in zip(lines, shifts, strict=True)]


def _line_widths(view: View) -> Array:
    """In points."""
    return 0.6 + 5.4 * view.width


def _middle(line: Array) -> Array:
    return (line[(len(line) - 1) // 2] + line[len(line) // 2]) / 2


def _draw_lines(ax: Any, lines: list[Array], view: View) -> list[Line2D]:
    """Returns the keys for the legend."""
    width = _line_widths(view)
    keys: list[Line2D] = []

    def stroke(chosen: Array, colour: str, widths: Array, **style: Any) -> None:
        segments = [lines[line] for line in np.flatnonzero(chosen)]
        drawn = LineCollection(segments, color=colour, lw=widths[chosen], **style)
        ax.add_collection(drawn, autolim=False)

    for tone, (colour, meaning) in enumerate(view.legend):
        chosen = view.tone == tone
        if not chosen.any():
            continue
        is_open = chosen & ~view.closed
        widths = np.maximum(width, 1.6) if colour in view.hollow else width
        key = Line2D([], [], color=colour, lw=3, label=inert(meaning))
        if colour in view.edged:
            stroke(is_open, INK, widths + 1, capstyle="round")
            key.set_path_effects([withStroke(linewidth=4, foreground=INK)])
        stroke(is_open, colour, widths, capstyle="round")
        stroke(chosen & view.closed, colour, widths, linestyle=DASHES)
        if colour in view.hollow:
            stroke(is_open, WHITE, 0.42 * widths, capstyle="round")
            key.set(color=WHITE, lw=1.5, path_effects=[withStroke(linewidth=4, foreground=colour)])
        keys.insert(0, key)
    keys.append(Line2D([], [], color=SLATE, lw=7, label=view.widest))
    if view.closed.any():
        keys.append(Line2D([], [], color=SLATE, lw=2, ls=DASHES, label="Closed"))
    return keys


def _draw_mark(ax: Any, mark: Mark, spots: list[Array], point: float, signs: list[_Box]) -> Line2D:
    """Adds its boxes to `signs`, and returns its key for the legend."""
    marker, size = SIGNS[mark.shape]
    radius = (size / 2 + 1) * point
    shown: list[_Box] = []
    for number, spot in enumerate(spots):
        box = _square(spot, radius)
        if mark.texts:
            box = _clear_of(box, signs)
            ax.plot([spot[0], box.x], [spot[1], box.y], color=INK, lw=0.6, zorder=3)
            style = {"color": WHITE, "size": 7, "weight": "bold", "zorder": 5, "clip_on": True}
            ax.text(box.x, box.y, mark.texts[number], ha="center", va="center_baseline", **style)
        elif any(box.meets(other, -point) for other in shown):
            continue  # a heap of like signs says no more than one
        shown.append(box)
        signs.append(box)
    edge = WHITE if mark.fill == INK else INK
    look = {"ms": size, "mfc": mark.fill, "mec": edge, "label": mark.meaning, "zorder": 4}
    return ax.plot([box.x for box in shown], [box.y for box in shown], marker, **look)[0]


def _clear_of(box: _Box, others: list[_Box]) -> _Box:
    """The box itself, or else the nearest like it that covers no other."""
    for distance in range(5):
        for right, up in SIDES * 2.1 * box.half_width * distance:
            moved = _Box(box.x + right, box.y + up, box.half_width, box.half_height)
            if not any(moved.meets(other) for other in others):
                return moved
    return box


def _draw_labels(ax: Any, picture: Map, frame: _Box, point: float, signs: list[_Box]) -> None:
    """Name the stations in the order of their claim, where a name covers no name, dot or sign."""
    points = picture.layout.points
    few = len(points) <= FEW_STATIONS
    dots = [_square(spot, 1.5 * point) for spot in points] if few else []
    labels: list[_Box] = []
    for station, name in picture.labels:
        dot = _square(points[station], 1.5 * point)
        if not dot.meets(frame) or any(dot.meets(label) for label in labels):
            continue
        name = shortened(name, 24)
        first = station in picture.named_first
        if not few and not first and any(dot.meets(other, 12 * point) for other in dots):
            continue
        gap = 3 * point if few or first else 9 * point
        for box in _label_boxes(dot, name, picture.label_sides[station], point, far=first):
            covers = any(box.meets(other) for other in (*dots, *signs))
            nearest = min(map(box.distance_to, dots), default=math.inf)
            if not first and nearest < box.distance_to(dot) - point:
                continue  # it would seem to be another station's name
            if _within(box, frame) and not covers and not any(box.meets(b, gap) for b in labels):
                _write(ax, box, name, bold=first)
                labels.append(box)
                dots.append(dot)
                break
        if len(labels) == (60 if few else 32):
            break
    ax.plot([dot.x for dot in dots], [dot.y for dot in dots], "o", ms=2.5, color=INK, zorder=3)


def _label_boxes(dot: _Box, name: str, sides: Array, point: float, *, far: bool) -> list[_Box]:
    """Where a name may stand, the best place first. An important one may stand `far` off."""
    half_width = len(name) * LETTER_WIDTH * point * (0.56 if far else 0.5)
    half_height = LABEL_HEIGHT * point / 2
    boxes = []
    for distance in (4, 8, 14) if far else (4, 7):
        for right, up in SIDES[sides]:
            x = dot.x + right * (half_width + distance * point)
            y = dot.y + up * (half_height + distance * point)
            boxes.append(_Box(x, y, half_width, half_height))
    return boxes


def _within(box: _Box, frame: _Box) -> bool:
    across = abs(box.x - frame.x) + box.half_width <= frame.half_width
    return across and abs(box.y - frame.y) + box.half_height <= frame.half_height


def _write(ax: Any, box: _Box, name: str, *, bold: bool) -> None:
    halo = [withStroke(linewidth=2.5, foreground=WHITE)]
    weight = "bold" if bold else "normal"
    style = {"size": 8, "weight": weight, "path_effects": halo, "zorder": 5, "in_layout": False}
    ax.text(box.x, box.y, name, ha="center", va="center", **style)
