"""An area on the map, such as a flood, and which lines meet it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from railflow.model.routes import Array

Polygon = Sequence[Array]  # its outline and then its holes, each as rows of x and y

_WKT = re.compile(r"\s*(?:MULTI)?POLYGON\s*[ZM]{0,2}\s*\((.*)\)\s*", re.I | re.S)
_EDGES_AT_ONCE = 64  # neighbouring edges have a small box, which few lines come near


@dataclass(frozen=True, repr=False)
class Area:
    """Polygons as well-known text, so that a stored plan holds them and needs no file."""

    polygons: str  # as they were drawn
    in_degrees: str = ""  # the same in lon and lat, where they were drawn in another system
    file: str = ""  # from which they came

    def __repr__(self) -> str:
        return f"<Area {self.name}>"

    @property
    def name(self) -> str:
        return Path(self.file).name if self.file else "the polygon"

    def to_dict(self) -> Mapping[str, str]:
        return {name: text for name, text in asdict(self).items() if text}


def is_polygon_text(text: str) -> bool:
    """Does it claim to be a polygon in well-known text?"""
    return bool(_WKT.fullmatch(text))


def polygon_text(polygons: Sequence[Polygon]) -> str:
    """The polygons in well-known text.

    >>> polygon_text([[np.array([[0, 0], [2, 0], [0, 1.5]])]])
    'MULTIPOLYGON (((0 0, 2 0, 0 1.5)))'
    """

    def ring_text(ring: Array) -> str:
        return "(" + ", ".join(f"{x:.11g} {y:.11g}" for x, y in ring.tolist()) + ")"

    texts = ["(" + ", ".join(map(ring_text, rings)) + ")" for rings in polygons]
    return f"MULTIPOLYGON ({', '.join(texts)})"


def polygons_of(text: str) -> list[Polygon]:
    """The polygons in well-known text. Anything else raises ValueError."""
    found = _WKT.fullmatch(text)
    if not found:
        raise ValueError("no polygon")
    polygons: list[Polygon] = []
    for polygon in re.split(r"\)\s*\)\s*,\s*\(\s*\(", found[1]):
        rings = re.split(r"\)\s*,\s*\(", polygon.strip("() \t\r\n"))
        polygons.append([_ring(ring) for ring in rings])
    return polygons


def _ring(text: str) -> Array:
    points = np.array([point.split()[:2] for point in text.split(",")], float)
    if points.shape[1] != 2 or len(points) < 3 or not np.isfinite(points).all():
        raise ValueError("a ring needs three points")
    return points


def lines_meeting(polygons: Sequence[Polygon], lines: Sequence[Array]) -> Array:
    """For each line: does it touch, cross or lie in one of the polygons?"""
    starts = np.concatenate([line[:-1] for line in lines])
    ends = np.concatenate([line[1:] for line in lines])
    line_of_segment = np.repeat(np.arange(len(lines)), [len(line) - 1 for line in lines])
    segments = _Segments(starts, ends)
    meets = np.zeros(len(lines), bool)
    for rings in polygons:
        near = segments.near(rings[0])
        nearby = _Segments(starts[near], ends[near])
        inside = np.zeros(len(near), bool)
        for chain in _chains(rings) if len(near) else ():
            meets[line_of_segment[near[nearby.crossing(chain)]]] = True
            inside ^= _crossed_oddly(nearby.starts, chain)
        meets[line_of_segment[near[inside]]] = True
    return meets


def _chains(rings: Polygon) -> Iterator[Array]:
    """All edges of the rings, as runs of neighbouring points."""
    for ring in rings:
        closed = np.vstack([ring, ring[:1]])
        for first in range(0, len(ring), _EDGES_AT_ONCE):
            yield closed[first : first + _EDGES_AT_ONCE + 1]


class _Segments:
    """Straight pieces of lines, with the box round each."""

    def __init__(self, starts: Array, ends: Array) -> None:
        self.starts = starts
        self.ends = ends
        self.lowest = np.fmin(starts, ends)
        self.highest = np.fmax(starts, ends)

    def near(self, points: Array) -> Array:
        """The segments whose box overlaps the box round these points."""
        overlap = (self.lowest <= points.max(axis=0)) & (self.highest >= points.min(axis=0))
        return np.flatnonzero(overlap.all(axis=1))

    def crossing(self, chain: Array) -> Array:
        """The segments that meet an edge: each has its ends on both sides of the other."""
        near = self.near(chain)
        start = self.starts[near, None]
        end = self.ends[near, None]
        edges = _Segments(chain[:-1], chain[1:])
        edge_straddles = _side(start, end, edges.starts) * _side(start, end, edges.ends) <= 0
        start_side = _side(edges.starts, edges.ends, start)
        segment_straddles = start_side * _side(edges.starts, edges.ends, end) <= 0
        # On one straight line every side is 0, and only the boxes tell.
        boxes = self.lowest[near, None] <= edges.highest
        boxes &= self.highest[near, None] >= edges.lowest
        return near[(edge_straddles & segment_straddles & boxes.all(axis=2)).any(axis=1)]


def _side(start: Array, end: Array, point: Array) -> Array:
    """1 where the point is to the left of the line from start to end, -1 to the right, 0 on it."""
    along = end - start
    offset = point - start
    return np.sign(along[..., 0] * offset[..., 1] - along[..., 1] * offset[..., 0])


def _crossed_oddly(points: Array, chain: Array) -> Array:
    """For each point: does a ray from it to the east cross an odd number of these edges?"""
    y = points[:, 1]
    level = np.flatnonzero((y >= chain[:, 1].min()) & (y <= chain[:, 1].max()))
    above = chain[:, 1] > y[level, None]
    rising = above[:, 1:] & ~above[:, :-1]
    falling = above[:, :-1] & ~above[:, 1:]
    side = _side(chain[:-1], chain[1:], points[level, None])
    crossings = ((rising & (side > 0)) | (falling & (side < 0))).sum(axis=1)
    odd = np.zeros(len(points), bool)
    odd[level] = crossings % 2 == 1
    return odd
