"""The network with its plain line merged into sections, which makes searches ten times quicker."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from railflow.model.graph import Lines, RouteGraph
from railflow.model.routes import Array, Routes
from railflow.model.terms import Term, Terms
from railflow.model.track import Track
from railflow.routing.merging import merged_lines, turning_back


@dataclass(frozen=True, eq=False)
class Skeleton:
    """Junctions and terminals, joined by directed sections. Unused dead ends are left out.

    A route is a list of sections, and its cost and loads are sums over them. For that, the *lines*
    may be followed by sections without arcs, which stand for what happens at stations: first one
    for each of the `yards`, and then, where there are turns, a reversal and a banned turn.
    """

    track: Track  # whose capacities are not read, so that events can share a skeleton
    terminals: Array  # the stations where routes start or end
    lines: Routes  # the arcs of each section that has any
    yards: Array  # stations
    has_turn_sections: bool

    @classmethod
    def around(
        cls, track: Track, terminals: Array, routes: Routes, *, stations: bool = False
    ) -> "Skeleton":
        """Keep the `terminals`, and whatever it takes to express `routes` in sections.

        With `stations`, yards and turns have sections too.
        """
        yards = np.flatnonzero(track.is_yard & stations)
        keep = ~track.through
        keep[np.concatenate([terminals, yards, turning_back(track, routes)])] = True
        lines = track.memo.get(("lines", keep.tobytes()), lambda: merged_lines(track, keep))
        return cls(track, np.unique(terminals), lines, yards, stations and track.has_turns)

    def __len__(self) -> int:
        return len(self.sections)

    @property
    def first_yard(self) -> int:
        return len(self.lines)

    @property
    def reversal(self) -> int:
        """The section of a reversal. The one after it is that of a banned turn."""
        return len(self.lines) + len(self.yards)

    @cached_property
    def sections(self) -> Routes:
        """The arcs of each section."""
        at_stations = len(self.yards) + (2 if self.has_turn_sections else 0)
        return Routes.concatenate([self.lines, Routes.empty(at_stations)])

    @cached_property
    def ends(self) -> Lines:
        """The stations at the ends of each line, and the turns there."""
        track = self.track
        first_arc = self.lines.arcs[self.lines.starts[:-1]]
        last_arc = self.lines.arcs[self.lines.starts[1:] - 1]
        meetings = track.meetings and track.meetings.of_lines(first_arc, last_arc)
        return Lines(track.tail[first_arc], track.head[last_arc], track.through, meetings)

    @cached_property
    def graph(self) -> RouteGraph:
        return RouteGraph.of(self.ends, self.terminals, counted=self.yards)

    @cached_property
    def sections_of_edges(self) -> Array:
        """A column for each edge of the graph, with the sections that it stands for, and -1s."""
        graph = self.graph
        layers = [graph.line]
        if len(self.yards):
            yard_section = np.full(len(self.track.stations), -1)
            yard_section[self.yards] = self.first_yard + np.arange(len(self.yards))
            at_origin = graph.on_edges(yard_section[self.ends.tail], -1)
            layers.append(np.where(graph.departs, at_origin, -1))
            layers.append(graph.on_edges(yard_section[self.ends.head], -1))
        if self.has_turn_sections:
            layers.append(np.where(graph.reverses, self.reversal, -1))
        return np.array(layers, np.int32)

    @cached_property
    def measures(self) -> Terms:
        """Of each section: the terms of the track's cost, and the length."""
        track = self.track
        measures = track.per_arc.with_term(Term.LENGTH, track.length).apply(self.sections.total)
        if self.has_turn_sections:
            for term, measure in track.per_reversal.items():
                measures[term][self.reversal] = measure.item()
        return measures

    @property
    def length(self) -> Array:
        return self.measures[Term.LENGTH]

    def compress(self, routes: Routes) -> Routes:
        """From routes over arcs to routes over sections, with those at stations last."""
        begins = np.full(len(self.track.row), -1, np.int32)  # the line that begins with each arc
        begins[self.lines.arcs[self.lines.starts[:-1]]] = np.arange(len(self.lines))
        begins_line = begins >= 0
        batches = [batch.only(begins_line[batch.arcs]) for batch in routes.batches()]
        lines = Routes.concatenate([Routes.empty(0), *batches]).renumbered(begins)
        sections = lines
        if len(self.yards):
            calls = self.track.calls(routes, self.track.is_yard)
            yards = self.first_yard + np.searchsorted(self.yards, calls.arcs)
            sections = sections.followed_by(Routes(calls.starts, yards))
        meetings = self.ends.meetings
        if meetings and self.has_turn_sections:
            for section, marked in enumerate([meetings.reverses, meetings.banned], self.reversal):
                turns = meetings.arrivals(lines, marked)
                sections = sections.followed_by(turns.renumbered(np.full(len(self), section)))
        return sections

    def expand(self, routes: Routes) -> Routes:
        """From routes over sections to routes over arcs."""
        return routes.expanded(self.sections)

    def usable(self, arcs: Array) -> Array:
        """For each section: are all its arcs among the marked ones?"""
        return self.sections.total(arcs, np.logical_and, True)

    def tightest_rows(self, room: Array, limited: Array) -> tuple[Array, csr_array]:
        """Of the `limited` rows that the same sections draw on, keep the one with least room.

        Returns those rows, and which of them (columns) each section (row) draws on.
        """
        section = np.append(self.lines.owners, np.arange(self.first_yard, self.reversal))
        row = np.append(self.track.row[self.lines.arcs], self.track.first_yard + self.yards)
        # At most two sections draw on a row, one in each direction.
        first = np.full(len(room), len(self))
        last = np.full(len(room), -1)
        np.minimum.at(first, row, section)
        np.maximum.at(last, row, section)
        rows = np.flatnonzero(limited & (last >= 0))
        rows = rows[np.argsort(room[rows], kind="stable")]
        rows = rows[np.unique(first[rows] * len(self) + last[rows], return_index=True)[1]]
        draws = csr_array((np.ones(len(row)), (section, row)), shape=(len(self), len(room)))
        return rows, draws[:, rows]
