"""Lines on the ground: how long they are, where they pass a point, and pieces of them."""

from collections import deque
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from railflow.model.routes import Array, spans
from railflow.model.shapes import nearest_on_segments
from railflow.reading.gis.ground import Ground

CELL = 32_000  # characters; a spreadsheet cuts a longer cell when it opens links.csv
_BATCH = 200_000  # segments that are measured at once
_CROWD = 20  # lines
_LEAST_RADIUS = 5.0  # metres


class Approach(NamedTuple):
    """Where a line comes nearest to a point. `gap` and `along` are metres."""

    gap: float
    point: int
    line: int
    along: float


class Polylines:
    """Each line has two points or more, and runs straight between them in its layer's system.

    The arrays named `_vertex...` have a row for each point of each line, one line after another.
    """

    def __init__(self, points: Sequence[Array], ground: Ground) -> None:
        self.ground = ground
        self._sizes = np.array([len(each) for each in points])
        self._firsts = np.cumsum(self._sizes) - self._sizes
        lasts = self._firsts + self._sizes - 1
        self._vertices = np.concatenate(points)
        self._vertex_mapped = ground.mapped(self._vertices)
        steps = np.append(0, ground.metres(self._vertex_mapped[:-1], self._vertex_mapped[1:]))
        steps[self._firsts] = 0
        by_line = np.split(steps, self._firsts[1:])
        self._vertex_along = np.concatenate([np.cumsum(each) for each in by_line])
        self.metres = self._vertex_along[lasts]
        self.ends = self._vertices[np.column_stack([self._firsts, lasts])]

    def __len__(self) -> int:
        return len(self._sizes)

    def near(self, points: Array, reach: float, most: Array) -> list[Approach]:
        """For each point, its `most` nearest lines within `reach` metres. The nearest come first.

        Where many lines lie close, the search starts small and widens until it has enough. So a
        dense layer costs no more for each point than a sparse one.
        """
        found: list[Approach] = []
        scale = self.ground.scale(points)
        is_crowded = self._is_crowded(points, reach)
        waiting = np.flatnonzero(is_crowded)
        for radius in (reach / 256, reach / 64, reach / 16, reach / 4, reach / 2, reach):
            if radius == reach:
                waiting = np.append(waiting, np.flatnonzero(~is_crowded))
            elif radius < _LEAST_RADIUS:
                continue
            gap, point, line, along = self._within(points[waiting], scale[waiting], radius)
            has_enough = np.bincount(point, minlength=len(waiting)) >= most[waiting]
            is_done = has_enough | (radius == reach)
            order = np.lexsort((line, gap, point))
            rank = np.arange(len(order)) - np.searchsorted(point[order], point[order])
            kept = order[is_done[point[order]] & (rank < most[waiting][point[order]])]
            columns = gap[kept], waiting[point[kept]], line[kept], along[kept]
            found += map(Approach, *(column.tolist() for column in columns))
            waiting = waiting[~is_done]
        return sorted(found)

    def piece(self, line: int, start: float, end: float) -> Array:
        """The mapped points between two distances along a line."""
        vertices = self._vertices_of(line)
        along = self._vertex_along[vertices]
        mapped = self._vertex_mapped[vertices]
        if start <= 0 and end >= along[-1]:
            return mapped
        first, last = self.mapped_at(line, [start, end])
        return np.vstack([first, mapped[(along > start + 0.01) & (along < end - 0.01)], last])

    def mapped_at(self, line: int, distances: Sequence[float]) -> Array:
        """The mapped points at these distances along a line."""
        return self.ground.mapped(self._interpolated(self._vertices, line, distances))

    def in_space(self, line: int, along: float) -> list[float]:
        """Roughly the point at this distance along a line, as `Ground.in_space` gives it."""
        return self._interpolated(self._vertex_in_space, line, [along])[0].tolist()

    @cached_property
    def _vertex_in_space(self) -> Array:
        return self.ground.in_space(self._vertex_mapped)

    @cached_property
    def _tree(self) -> shapely.STRtree:
        line_of_vertex = np.repeat(np.arange(len(self)), self._sizes)
        return shapely.STRtree(shapely.linestrings(self._vertices, indices=line_of_vertex))

    def _is_crowded(self, points: Array, reach: float) -> Array:
        """For each point: do many lines start within reach?"""
        tree = KDTree(self._vertex_in_space[self._firsts])
        in_space = self.ground.in_space(self.ground.mapped(points))
        metres, _ = tree.query(np.nan_to_num(in_space), k=[_CROWD], distance_upper_bound=reach)
        return np.isfinite(metres[:, 0])

    def _vertices_of(self, line: int) -> slice:
        return slice(self._firsts[line], self._firsts[line] + self._sizes[line])

    def _interpolated(self, of_vertex: Array, line: int, distances: Sequence[float]) -> Array:
        vertices = self._vertices_of(line)
        along = self._vertex_along[vertices]
        return np.array([np.interp(distances, along, axis) for axis in of_vertex[vertices].T]).T

    def _within(
        self, points: Array, scale: Array, radius: float
    ) -> tuple[Array, Array, Array, Array]:
        """The fields of an `Approach` for every line that passes within `radius` of a point."""
        asked = np.arange(len(points))
        if self.ground.crs and self.ground.crs.is_geographic:  # 180° east is 180° west
            at_edge = np.flatnonzero(np.abs(points[:, 0]) > 179)
            beyond = points[at_edge] - np.sign(points[at_edge]) * (360, 0)
            points = np.vstack([points, beyond])
            asked = np.append(asked, at_edge)
            scale = scale[asked]
        boxes = shapely.box(*(points - radius / scale).T, *(points + radius / scale).T)
        point, line = self._tree.query(boxes, "intersects")
        gap = np.zeros(len(point))
        along = np.zeros(len(point))
        batch = np.cumsum(self._sizes[line]) // _BATCH
        for pairs in np.split(np.arange(len(point)), np.flatnonzero(np.diff(batch)) + 1):
            if len(pairs):
                asking = point[pairs]
                gap[pairs], along[pairs] = self._nearest(points[asking], scale[asking], line[pairs])
        close = gap <= radius
        return gap[close], asked[point[close]], line[close], along[close]

    def _nearest(self, points: Array, scale: Array, lines: Array) -> tuple[Array, Array]:
        """From each point to its line: the gap, and the metres along the line."""
        segment_counts = self._sizes[lines] - 1
        pair = np.repeat(np.arange(len(lines)), segment_counts)  # for each segment
        vertex = spans(self._firsts[lines], segment_counts)  # at which each segment starts
        starts = (self._vertices[vertex] - points[pair]) * scale[pair]
        ends = (self._vertices[vertex + 1] - points[pair]) * scale[pair]
        share, offset = nearest_on_segments(starts, ends)
        gaps = np.hypot(*offset.T)
        least_gap = np.minimum.reduceat(gaps, np.cumsum(segment_counts) - segment_counts)
        nearest = np.flatnonzero(gaps == least_gap[pair])
        best = nearest[np.unique(pair[nearest], return_index=True)[1]]
        before = self._vertex_along[vertex[best]]
        after = self._vertex_along[vertex[best] + 1]
        return gaps[best], np.minimum(before + share[best] * (after - before), after)


def chained(parts: Sequence[Array]) -> list[Array]:
    """Join those parts of one feature of which one starts where another ends."""
    parts = [part for part in parts if len(part) > 1 and (part != part[0]).any()]
    if len(parts) < 2:
        return parts
    merged = shapely.line_merge(shapely.MultiLineString(parts), directed=True)
    return [shapely.get_coordinates(part) for part in shapely.get_parts(merged)]


def strung(parts: Sequence[Array]) -> Array:
    """One way through all parts of a feature, each added at the end that it is nearest to."""
    way = deque(parts[:1])
    ends = np.array([part[[0, -1]] for part in parts])
    ends[0] = np.inf  # as for every part that is taken
    for _ in parts[1:]:
        gaps = np.abs(ends[:, :, None] - [way[-1][-1], way[0][0]]).sum(axis=3)
        index, reverse, in_front = np.unravel_index(gaps.argmin(), gaps.shape)
        part = parts[index][::-1] if reverse else parts[index]
        ends[index] = np.inf
        if in_front:
            way.appendleft(part[::-1])
        else:
            way.append(part)
    return np.vstack(way)


def shape_text(points: Array, ground: Ground) -> str:
    """Well-known text to a decimetre, and simplified only as far as it must be to fit a cell."""
    decimals = ground.decimals
    line = shapely.linestrings(points)
    tolerance = 10.0**-decimals
    text = shapely.to_wkt(line, decimals)
    while len(text) > CELL:
        text = shapely.to_wkt(shapely.simplify(line, tolerance, preserve_topology=False), decimals)
        tolerance *= 2
    return text
