"""Where lines without node ids meet: at their ends, and at stations. Never where they cross.

A *node* is a future station, and a *stop* is a node's place on one line. Joining an end to a line
gives its node a stop on that line, or merges it with a node that has one close by.
"""

import heapq
import math
from bisect import bisect_left, insort
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from railflow.model.routes import Array
from railflow.reading.gis.line_geometry import Approach, Polylines

TOUCH = 0.5  # metres; what is nearer than this was drawn to meet
_EXACT_SHARE = 0.7  # of the ends; where so many meet another end, a gap is mostly meant
_LONGEST_SIDING = 3000.0  # metres, there and back
# These two bound the work for each end, however densely a layer is drawn:
_MOST_LINES = 12  # the nearest, to which it may be joined
_MOST_STEPS = 60  # of the search for a way that leads there already


class Piece(NamedTuple):
    """A line between two neighbouring nodes, which lie `start` and `end` metres along it."""

    line: int
    start: float
    end: float
    tail: int
    head: int


class Stop(NamedTuple):
    along: float  # metres from the start of the line
    node: int


@dataclass
class _Node:
    centre: list[float]  # in space
    radius: float = 0.0  # metres from the centre, within which all its stops lie
    stops: list[tuple[int, float]] = field(default_factory=list)  # the line, and metres along it
    merged_into: int | None = None


class Junctions:
    """The nodes on each line. At first these are its ends, shared where they are the same point.

    Where a format says which ends are the same, `end_nodes` numbers the two of each line, from 0.
    """

    def __init__(self, lines: Polylines, snap: float, end_nodes: Array | None = None) -> None:
        self.lines = lines
        self.snap = snap
        ends = lines.ends.reshape(-1, 2)
        if end_nodes is None:
            end_nodes = np.unique(ends, axis=0, return_inverse=True)[1]
        self._end_points = ends[np.unique(end_nodes, return_index=True)[1]]
        centres = lines.ground.in_space(lines.ground.mapped(self._end_points))
        self._nodes = [_Node(centre) for centre in centres.tolist()]
        self._stops_of_line: list[list[Stop]] = [[] for _ in range(len(lines))]
        self._connected_lines = DisjointSet(range(len(lines)))
        for line, (first, last) in enumerate(end_nodes.reshape(-1, 2).tolist()):
            self._add_stop(line, 0.0, first)
            self._add_stop(line, float(lines.metres[line]), last)
        self._lines_at_end = np.array([len(node.stops) for node in self._nodes])
        shared_ends = self._lines_at_end[self._lines_at_end > 1].sum()
        self._is_drawn_exactly = shared_ends >= _EXACT_SHARE * self._lines_at_end.sum()

    def join_ends(self) -> int:
        """Join each end to the lines within the snap, nearest first. Returns the gaps closed."""
        reach = max(self.snap, 1e-3)
        closed = 0
        for found in self.lines.near(self._end_points, reach, self._lines_at_end + _MOST_LINES):
            if self._is_drawn_exactly and self._is_neighbouring_track(found):
                continue
            if self._join(found.point, found) and found.gap > TOUCH:
                closed += 1
        return closed

    def place(self, points: Array, reach: float) -> dict[int, tuple[int, Approach]]:
        """Give each station a node on its nearest line, and join it to all within the snap.

        Returns, for each point that has a line within `reach`, the node and where that line is.
        """
        placed: dict[int, tuple[int, Approach]] = {}
        taken: set[int] = set()
        for found in self.lines.near(points, reach, np.full(len(points), _MOST_LINES)):
            if found.point not in placed:
                node = self._node_for_station(found, taken)
                placed[found.point] = node, found
            else:
                node, nearest = placed[found.point]
                reach_of_others = TOUCH if self._is_on_its_track(nearest) else self.snap
                if found.gap <= min(reach_of_others, self.snap):
                    self._join(node, found)
            taken.add(self.node(node))
        return placed

    def pieces(self) -> Iterator[Piece]:
        """All of every line. A ring gets a node half way, since a link needs two stations."""
        for line, stops in enumerate(self._stops_of_line):
            for first, last in pairwise(list(stops)):
                tail = self.node(first.node)
                head = self.node(last.node)
                if tail != head:
                    yield Piece(line, first.along, last.along, tail, head)
                elif last.along > first.along:
                    half = (first.along + last.along) / 2
                    middle = self._new_node(line, half)
                    yield Piece(line, first.along, half, tail, middle)
                    yield Piece(line, half, last.along, middle, head)

    def connected_share(self) -> float:
        """The share of all metres that lies in the largest connected part."""
        parts = [self._connected_lines[line] for line in range(len(self.lines))]
        return float(np.bincount(parts, self.lines.metres).max() / self.lines.metres.sum())

    def node(self, node: int) -> int:
        """What a node is called since it was merged with others."""
        while (larger := self._nodes[node].merged_into) is not None:
            node = larger
        return node

    def _is_neighbouring_track(self, found: Approach) -> bool:
        """Does the line only pass near an end that leads on already, or that is a siding's?"""
        node = self.node(found.point)
        stops = self._nodes[node].stops
        if found.gap <= TOUCH or not self._connected_lines.connected(stops[0][0], found.line):
            return False
        return len(stops) > 1 or self._reaches(node, found, _LONGEST_SIDING)

    def _is_on_its_track(self, nearest: Approach) -> bool:
        """In an exact drawing, a point that lies on a line belongs to that spot alone."""
        return bool(self._is_drawn_exactly) and nearest.gap <= TOUCH

    def _node_for_station(self, found: Approach, taken: set[int]) -> int:
        """A node within the snap will do, unless another station has it."""
        stop = self._nearest_stop(found)
        stays_put = self.node(stop.node) in taken or self._is_on_its_track(found)
        leeway = TOUCH if stays_put else max(self.snap, TOUCH)
        if abs(stop.along - found.along) <= leeway:
            return stop.node
        return self._new_node(found.line, found.along)

    def _join(self, node: int, found: Approach) -> bool:
        """Connect a node to a line, and return whether that was needed and done."""
        node = self.node(node)
        own_line = self._nodes[node].stops[0][0]
        is_connected = self._connected_lines.connected(own_line, found.line)
        if is_connected and self._reaches(node, found, 2 * found.gap + max(self.snap, TOUCH)):
            return False
        stop = self._nearest_stop(found)
        is_loose_end = stop.node < len(self._lines_at_end) and self._lines_at_end[stop.node] == 1
        leeway = TOUCH if found.gap <= TOUCH and not is_loose_end else self.snap
        if abs(stop.along - found.along) <= leeway and self._merge(node, self.node(stop.node)):
            return True
        radius = math.dist(self._nodes[node].centre, self.lines.in_space(found.line, found.along))
        if is_connected and radius > self._widest:
            return False
        self._nodes[node].radius = max(self._nodes[node].radius, radius)
        self._add_stop(found.line, found.along, node)
        return True

    @property
    def _widest(self) -> float:
        """The largest radius of a node. Else a chain of merges would make a whole town one."""
        return 4 * max(self.snap, TOUCH)

    def _merge(self, one: int, other: int) -> bool:
        """Make two nodes one, unless it would be too wide."""
        if one == other:
            return True
        smaller, larger = sorted((one, other), key=lambda node: len(self._nodes[node].stops))
        small = self._nodes[smaller]
        large = self._nodes[larger]
        radius = max(large.radius, math.dist(large.centre, small.centre) + small.radius)
        if radius > self._widest:
            return False
        self._connected_lines.merge(small.stops[0][0], large.stops[0][0])
        small.merged_into = larger
        large.stops += small.stops
        large.radius = radius
        return True

    def _reaches(self, source: int, found: Approach, limit: float) -> bool:
        """Does track of at most `limit` metres lead from the node to that place? (Dijkstra)

        Where the track is too dense to tell within `_MOST_STEPS`, it counts as leading there.
        """
        queue = [(0.0, source)]
        settled = set()
        steps = 0
        while queue:
            metres, node = heapq.heappop(queue)
            if node in settled:
                continue
            settled.add(node)
            for line, along in islice(self._nodes[node].stops, _MOST_STEPS + 1):
                steps += 1
                arrives = line == found.line and metres + abs(along - found.along) <= limit
                if arrives or steps > _MOST_STEPS:
                    return True
                stops = self._stops_of_line[line]
                here = bisect_left(stops, (along, -1))
                for stop in stops[max(here - 1, 0) : here + 2]:
                    further = metres + abs(stop.along - along)
                    if further <= limit:
                        heapq.heappush(queue, (further, self.node(stop.node)))
        return False

    def _nearest_stop(self, found: Approach) -> Stop:
        stops = self._stops_of_line[found.line]
        after = bisect_left(stops, (found.along, -1))
        around = stops[max(after - 1, 0) : after + 1]
        return min(around, key=lambda stop: abs(stop.along - found.along))

    def _new_node(self, line: int, along: float) -> int:
        node = len(self._nodes)
        self._nodes.append(_Node(self.lines.in_space(line, along)))
        self._add_stop(line, along, node)
        return node

    def _add_stop(self, line: int, along: float, node: int) -> None:
        insort(self._stops_of_line[line], Stop(along, node))
        stops = self._nodes[node].stops
        stops.append((line, along))
        self._connected_lines.merge(stops[0][0], line)
