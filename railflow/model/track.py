"""The links as arrays, for everything that runs in a hot loop."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from railflow.model.graph import Lines, RouteGraph
from railflow.model.meetings import Meetings
from railflow.model.memo import Memo
from railflow.model.routes import Array, Routes
from railflow.model.terms import Term, Terms
from railflow.model.tolerances import OVERLOAD, ROUNDING


def tolerance(capacity: Array) -> Array:
    """The excess over a capacity that is only the rounding of a sum."""
    return OVERLOAD + ROUNDING * np.where(np.isfinite(capacity), np.abs(capacity), 0)


def overloaded(load: Array, capacity: Array) -> Array:
    return load > capacity + tolerance(capacity)


def _capacities(
    links: pd.DataFrame, row: Array, reserved: Array, yard_capacity: Array
) -> tuple[Array, Array]:
    """For each row, the whole capacity and what is left for freight."""
    whole = np.repeat(links["capacity"].to_numpy(float), 2)
    back = links["capacity_back"].fillna(links["capacity"]).to_numpy(float)
    whole[1::2] = np.where(row[1::2] != row[::2], back, np.inf)
    left = whole - np.repeat(reserved, 2)
    left[left < ROUNDING * whole] = 0
    return np.append(whole, yard_capacity), np.append(left, yard_capacity)


@dataclass(frozen=True, eq=False)
class Track:
    """Link `l` is the arcs `2l` (from → to) and `2l + 1` (back).

    An arc draws on the capacity `capacity[row[arc]]`. Both arcs of a shared link draw on row
    `2l`; each arc of a separate link has the row of its own number. Rows that no arc draws on
    are unlimited. After the links' rows comes one for each station, its yard, on which a route
    draws if it starts, ends or passes there. A capacity of 0 closes a link or a station.

    Fields are indexed by arc, unless they say otherwise.
    """

    stations: pd.Index
    through: Array  # for each station: may a route pass it, or only start and end there?
    links: pd.Index
    allows: Array  # for each link: classes joined by "|", or "" for all
    tail: Array
    head: Array
    length: Array
    cost_factor: Array
    toll: Array  # a ton
    hours: Array  # NaN where no speed is known
    exists: Array  # False for the way back on a one-way link
    row: Array
    whole_capacity: Array  # for each row, with what other traffic holds
    capacity: Array  # for each row: what freight gets
    meetings: Meetings | None = None  # None where the network has no turns
    reversal_hours: float = 0.0
    prices_time: bool = False  # is time a term of the cost, and not just a part of a km's rate?
    memo: Memo = field(default_factory=Memo)  # of what does not depend on the capacities

    @classmethod
    def from_tables(
        cls,
        stations: pd.DataFrame,
        links: pd.DataFrame,
        *,
        reserved: Array,
        cost_factor: Array,
        toll: Array,
        yard_capacity: Array,
        hours: Array,
    ) -> "Track":
        """From a network's tables. The arrays are for each link, but for the `yard_capacity`."""
        index = pd.Index(stations["id"])
        ends = np.column_stack([index.get_indexer(links[end]) for end in ("from", "to")])
        direction = links["direction"].to_numpy(object)
        forward = np.arange(0, 2 * len(links), 2)
        row = np.repeat(forward, 2)
        row[1::2] = np.where(direction == "separate", forward + 1, forward)
        exists = np.ones(len(row), bool)
        exists[1::2] = direction != "oneway"
        whole_capacity, capacity = _capacities(links, row, reserved, yard_capacity)
        length = links["length"].to_numpy(float)
        return cls(
            stations=index,
            through=stations["through"].to_numpy(bool),
            links=pd.Index(links["id"]),
            allows=links["allows"].to_numpy(object),
            tail=ends.ravel(),
            head=ends[:, ::-1].ravel(),
            length=np.repeat(length, 2),
            cost_factor=np.repeat(cost_factor, 2),
            hours=np.repeat(hours, 2),
            toll=np.repeat(toll, 2),
            exists=exists,
            row=row,
            whole_capacity=whole_capacity,
            capacity=capacity,
        )

    def with_capacities(
        self, links: pd.DataFrame, reserved: Array, yard_capacity: Array
    ) -> "Track":
        """The track of links that differ only in capacity. It shares the `memo` with this one."""
        whole_capacity, capacity = _capacities(links, self.row, reserved, yard_capacity)
        return replace(self, whole_capacity=whole_capacity, capacity=capacity)

    @property
    def has_turns(self) -> bool:
        return self.meetings is not None

    @cached_property
    def without_turns(self) -> "Track":
        """The same track, on which a train may turn any corner for nothing."""
        if not self.has_turns:
            return self
        return replace(self, meetings=None, memo=self.memo.get("without turns", Memo))

    @cached_property
    def graph(self) -> RouteGraph:
        """The route graph whose lines are the arcs, open or not, between all stations."""
        stations = np.arange(len(self.stations))
        return self.memo.get("graph", lambda: RouteGraph.of(self.lines, stations))

    @property
    def lines(self) -> Lines:
        return Lines(self.tail, self.head, self.through, self.meetings)

    @cached_property
    def per_arc(self) -> Terms:
        """The measures of each arc, for the terms of the cost that this track has."""
        measures = {Term.HAUL: self.length * self.cost_factor}
        if self.prices_time:
            measures[Term.TIME] = self._hours_or_guess() * self.cost_factor
        if self.toll.any():
            measures[Term.TOLL] = self.toll
        if self.has_turns:
            measures[Term.REVERSAL] = np.zeros(len(self.row))
        return Terms(measures)

    @cached_property
    def per_reversal(self) -> Terms:
        """The measures of one reversal, for the same terms."""
        measures = {Term.TIME: self.reversal_hours, Term.REVERSAL: 1.0}
        return Terms({term: np.array([measures.get(term, 0.0)]) for term in self.per_arc})

    def _hours_or_guess(self) -> Array:
        """A new line in a network without a `speed` of its own runs at the others' mean speed."""
        known = ~np.isnan(self.hours)
        hours_a_km = self.hours[known].sum() / (self.length[known].sum() or 1.0)
        return np.where(known, self.hours, self.length * hours_a_km)

    @property
    def costs_by_km(self) -> bool:
        """Is the shortest route always the cheapest?"""
        return len(self.per_arc) == 1 and bool((self.cost_factor == 1).all())

    def measure(self, routes: Routes) -> Terms:
        """The measures of each route, which the freight's rates turn into its cost."""
        on_arcs = self.per_arc.only(set(Term) - {Term.REVERSAL}).apply(routes.total)
        if not self.has_turns:
            return on_arcs
        reversals = self.reversals(routes).sizes
        at_reversals = self.per_reversal.times(reversals)
        return Terms({term: on_arcs.get(term, 0) + at_reversals[term] for term in self.per_arc})

    def reversals(self, routes: Routes) -> Routes:
        """For each route, the stations where the train changes ends, in its order."""
        if self.meetings is None:
            return Routes.empty(len(routes))
        return self.meetings.arrivals(routes, self.meetings.reverses).renumbered(self.head)

    def banned_turns(self, routes: Routes) -> Routes:
        """For each route, the stations where it takes a banned turn, in its order."""
        if self.meetings is None:
            return Routes.empty(len(routes))
        return self.meetings.arrivals(routes, self.meetings.banned).renumbered(self.head)

    def running_hours(self, routes: Routes) -> Array:
        """The time of each route with its reversals; NaN if it is empty or lacks a speed."""
        on_links = routes.total(self.hours, empty=np.nan)
        return on_links + self.reversal_hours * self.reversals(routes).sizes

    @cached_property
    def rows(self) -> Array:
        """The links' rows in use: one for each link, two for a separate one."""
        return np.unique(self.row)

    @cached_property
    def open(self) -> Array:
        """For each arc: can a train run on it?"""
        yard_open = self.capacity[self.first_yard :] > 0
        link_open = self.exists & (self.capacity[self.row] > 0)
        return link_open & yard_open[self.tail] & yard_open[self.head]

    @property
    def first_yard(self) -> int:
        """Station `s` has the row `first_yard + s`."""
        return len(self.row)

    @cached_property
    def is_yard(self) -> Array:
        """For each station: is its capacity limited?"""
        return np.isfinite(self.capacity[self.first_yard :])

    @cached_property
    def most_draws(self) -> Array:
        """For each row: how often one route that is not stated can draw on it."""
        if not self.has_turns:
            return np.ones(len(self.capacity), int)
        on_links = np.bincount(self.row[self.exists], minlength=self.first_yard)
        arrivals = np.bincount(self.head[self.exists], minlength=len(self.stations))
        return np.append(np.maximum(on_links, 1), 1 + arrivals)

    def name(self, row: int) -> str:
        """The id of a row's link or station."""
        station = row - self.first_yard
        return self.links[row // 2] if station < 0 else self.stations[station]

    def carried_over(self, earlier: Array) -> Array:
        """A figure for each row from before new links were built, which get 0."""
        first_yard = len(earlier) - len(self.stations)
        return np.insert(earlier, [first_yard] * (self.first_yard - first_yard), 0)

    def load(self, routes: Routes, draw: Array) -> Array:
        """What the routes put on each row. Stations of unlimited capacity are not counted."""
        size = len(self.row)
        on_links = np.bincount(self.row, routes.flow(draw, size), minlength=size)
        at_yards = self.calls(routes, self.is_yard).flow(draw, len(self.stations))
        return np.append(on_links, at_yards)

    def calls(self, routes: Routes, stations: Array) -> Routes:
        """For each route, those of the marked stations that it touches, by number.

        Where there are turns, a station is listed each time that the route comes to it. Otherwise
        only a stated route can come twice, and that counts once.
        """
        if not stations.any():
            return Routes.empty(len(routes))
        arrivals = np.flatnonzero(stations[self.head][routes.arcs])
        running = np.flatnonzero(routes.sizes)
        route = np.append(np.searchsorted(routes.starts, arrivals, "right") - 1, running)
        origins = self.tail[routes.arcs[routes.starts[running]]]
        station = np.append(self.head[routes.arcs[arrivals]], origins)
        calls = (route * len(stations) + station)[stations[station]]
        calls = np.sort(calls) if self.has_turns else np.unique(calls)
        sizes = np.bincount(calls // len(stations), minlength=len(routes))
        return Routes.from_sizes(sizes, calls % len(stations))

    def crossing(self, routes: Routes, rows: Array) -> Array:
        """For each route: does it draw on one of the marked rows?"""
        yards = rows[self.first_yard :]
        return routes.total(rows[self.row] | yards[self.tail] | yards[self.head], np.logical_or)

    def station_lists(self, routes: Routes) -> list[list[str]]:
        """Each route as the ids of its stations."""
        ids = self.stations.to_numpy(object)
        tails = ids[self.tail]
        heads = ids[self.head]
        return routes.as_lists(lambda arcs: tails[arcs[:1]].tolist() + heads[arcs].tolist())

    def reversal_lists(self, routes: Routes) -> list[list[str]]:
        """Each route as the ids of the stations where it reverses."""
        stations = self.reversals(routes)
        ids = self.stations.to_numpy(object)[stations.arcs].tolist()
        return [ids[first:end] for first, end in pairwise(stations.starts.tolist())]

    def link_lists(self, routes: Routes) -> list[list[str]]:
        """Each route as the ids of its links."""
        ids = np.repeat(self.links.to_numpy(object), 2)
        return routes.as_lists(lambda arcs: ids[arcs].tolist())
