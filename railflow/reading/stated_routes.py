"""Stated routes: from the text in a cell to arcs."""

from array import array
from functools import cached_property

import numpy as np
import pandas as pd

from railflow.errors import InputError
from railflow.model.admission import Refusal
from railflow.model.groups import numbered
from railflow.model.network import Network
from railflow.model.routes import Array, Routes
from railflow.reading.hops import Hops, StationPair, hops_of_shipments
from railflow.reading.route_syntax import LinkWalker, PlainRoutes, route_stations
from railflow.reading.station_directory import Directory
from railflow.reading.tabular.blanks import letters_in
from railflow.reading.tabular.table import DASHES, InputTable
from railflow.wording import count, figure

_BATCH = 500  # routes at a time, which keeps their hops in the cache
_MOST_FAULTS = 30  # then checking stops, since a suggestion takes long among many stations


def stated_routes(rows: InputTable, network: Network, stations: Directory) -> Routes:
    """The route of each shipment; empty where none is stated. Faults go to the findings."""
    if not ({"route", "route_links"} & rows.fields.keys()) or not len(rows):
        return Routes.empty(len(rows))
    reader = _Reader(rows, network, stations)
    routes = reader.read()
    for name in ("route", "route_links"):
        faulty = np.zeros(len(rows), bool)
        faulty[[row for row, fault in reader.faults.items() if fault[0] == name]] = True
        rows.fault(faulty, name, lambda row: reader.faults[row][1])
    if len(reader.faults) >= _MOST_FAULTS:
        rows.refuse("bad-route", "further routes were not checked.")
    if any(each.startswith(("links.max_", "shipments.needs")) for each in network.applied):
        _warn_of_broken_limits(rows, network, routes)
    if not reader.faults:
        _warn_of_banned_turns(rows, network, routes)
    return routes


def _without_dashes(cells: Array, dashes: set[str]) -> Array:
    """A dash alone stands for no route."""
    letters = letters_in(cells)
    is_dash = (letters > 0) & (letters < 3)
    is_dash[is_dash] = [text in dashes for text in cells[is_dash]]
    return np.where(is_dash, "", cells)


class _Reader:
    def __init__(self, rows: InputTable, network: Network, stations: Directory) -> None:
        self.network = network
        self.track = network.track
        self.stations = stations
        blanks = {dash for dash in DASHES if dash not in self.track.links}
        self.by_stations = _without_dashes(rows.text("route"), blanks)
        self.by_links = _without_dashes(rows.text("route_links"), blanks)
        self.plain = PlainRoutes(stations)
        self.group, self.hops = hops_of_shipments(network)
        self.faults: dict[int, tuple[str, str]] = {}  # by row: the field, and what is wrong

    def read(self) -> Routes:
        """Many shipments have the same route, which is then read once, unless it is faulty."""
        network = self.network
        named = np.where(self.by_links == "", self.by_stations, "")
        numbers: dict[str, int] = {}
        text = np.array([numbers.setdefault(each, len(numbers)) for each in named.tolist()])
        same = numbered([text, self.group, network.origin, network.destination])
        first = np.unique(same, return_index=True)[1][same]
        routes = self._by_stations(np.where(first == np.arange(len(first)), named, ""))
        if self.faults:
            self.faults = {}
            routes = self._by_stations(named)
        else:
            routes = routes.take(first)
        if len(listed := np.flatnonzero(self.by_links != "")):
            routes = routes.replace(listed, Routes.from_lists(map(self._links, listed.tolist())))
        return routes

    def _by_stations(self, named: Array) -> Routes:
        """First the hops between neighbours, batch by batch, and then all gaps at once."""
        arcs = array("i")  # which grows in place, without a second copy
        sizes = []
        gaps = []
        for first in range(0, len(named), _BATCH):
            batch, open_gaps = self._hops(first, named[first : first + _BATCH])
            arcs.frombytes(batch.arcs.tobytes())
            sizes.append(batch.sizes)
            gaps.append(open_gaps)
        routes = Routes.from_sizes(np.concatenate(sizes), np.frombuffer(arcs, np.int32))
        if any(map(len, gaps)):
            routes = self._bridged(routes, np.concatenate(gaps))
        return routes

    def _hops(self, first: int, texts: Array) -> tuple[Routes, Array]:
        """Routes with -1 for each gap, and the row, start and end of each gap."""
        stops = self._stops(first, texts)
        row = np.repeat(np.arange(len(texts), dtype=np.int32), stops.sizes)
        is_hop = (row[1:] == row[:-1]) & (stops.arcs[1:] != stops.arcs[:-1])
        start = stops.arcs[:-1][is_hop]
        end = stops.arcs[1:][is_hop]
        row = row[1:][is_hop]
        arcs = self._only_arcs.between(start, end)
        doubtful = np.flatnonzero(self._depends_on_shipment[arcs])
        groups = self.group[first + row[doubtful]]
        for group in pd.unique(groups):
            own = doubtful[groups == group]
            arcs[own] = self.hops[group].between(start[own], end[own])
        gap = arcs < 0
        routes = Routes.from_sizes(np.bincount(row, minlength=len(texts)), arcs)
        return routes, np.column_stack([first + row[gap], start[gap], end[gap]])

    @cached_property
    def _only_arcs(self) -> Hops:
        return Hops(self.track, self.track.exists)

    @cached_property
    def _depends_on_shipment(self) -> Array:
        """For each arc, and last for none: might a shipment take another in its place, or none?"""
        track = self.track
        parallel = np.zeros(len(track.tail) + 1, bool)
        chosen = self._only_arcs.between(track.tail, track.head)
        parallel[chosen[track.exists & (chosen != np.arange(len(chosen)))]] = True
        return parallel | np.append(np.repeat(track.allows != "", 2), False)

    def _stops(self, first: int, texts: Array) -> Routes:
        """The stations of each route, in the place of arcs; none where it is faulty."""
        network = self.network
        stops = self.plain.read(texts.tolist())
        rows = slice(first, first + len(texts))
        ends = np.append(stops.arcs, -1)
        sound = ends[stops.starts[:-1]] == network.origin[rows]
        sound &= ends[stops.starts[1:] - 1] == network.destination[rows]
        sound[np.searchsorted(stops.starts, np.flatnonzero(stops.arcs < 0), "right") - 1] = False
        others = np.flatnonzero(~sound & (texts != ""))
        if len(others):
            read = (self._stations(first + index) for index in others.tolist())
            stops = stops.replace(others, Routes.from_lists(read))
        return stops

    def _stations(self, row: int) -> list[int]:
        if len(self.faults) >= _MOST_FAULTS:
            return []
        try:
            found = route_stations(self.by_stations[row], self.stations)
            if found:
                self._check_ends(row, found[0], found[-1])
        except InputError as error:
            self.faults[row] = "route", str(error)
            return []
        return found

    def _check_ends(self, row: int, first: int, last: int) -> None:
        ends = self.network.origin[row], self.network.destination[row]
        if (first, last) != ends:
            ids = self.stations.ids
            remedy = "Reverse it." if (last, first) == ends else "Let it start and end there."
            raise InputError(
                f"runs from {ids[first]} to {ids[last]}, but the shipment goes from "
                f"{ids[ends[0]]} to {ids[ends[1]]}. {remedy}"
            )

    def _bridged(self, routes: Routes, gaps: Array) -> Routes:
        """The routes with the shortest way between stations that are not neighbours."""
        rows, start, end = gaps.T
        barred = Hops(self.track, np.ones(len(self.track.tail), bool)).between(start, end)
        wanted = list(zip(self.group[rows].tolist(), start.tolist(), end.tolist(), strict=True))
        of_group: dict[int, set[StationPair]] = {group: set() for group, _, _ in wanted}
        for index in np.flatnonzero(barred < 0).tolist():
            of_group[wanted[index][0]].add(wanted[index][1:])
        known = {group: self.hops[group].across(each) for group, each in of_group.items()}
        ways = Routes.from_lists(known[group].get((a, b), []) for group, a, b in wanted)
        for index in np.flatnonzero(ways.sizes == 0)[: max(0, _MOST_FAULTS - len(self.faults))]:
            self.faults[rows[index]] = (
                "route",
                self._why_not(rows[index], start[index], end[index], barred[index]),
            )
        widths = np.ones(len(routes.arcs), np.int32)
        widths[routes.arcs < 0] = ways.sizes
        arcs = np.repeat(routes.arcs, widths)
        arcs[arcs < 0] = ways.arcs
        added = np.bincount(rows, ways.sizes - 1, len(routes)).astype(np.int64)
        filled = Routes.from_sizes(routes.sizes + added, arcs)
        if self.track.has_turns and not self.faults:
            return self._round_banned_turns(routes, filled, gaps)
        return filled

    def _round_banned_turns(self, stated: Routes, filled: Routes, gaps: Array) -> Routes:
        """Fill the gaps again, where the shortest ways across them led to a banned turn."""
        gap_rows, _, gap_ends = gaps.T
        rows = np.unique(gap_rows)
        rows = rows[self.track.banned_turns(filled.take(rows)).sizes > 0]
        origin = self.network.origin
        rows = rows[np.lexsort((origin[rows], self.group[rows]))]  # so that they share searches
        stations = self.track.head[stated.arcs]
        stations[stated.arcs < 0] = gap_ends
        ends = Routes(stated.starts, stations)

        known: dict[tuple, list[int]] = {}
        routes = []
        for row in rows.tolist():
            steps = list(zip(stated[row].tolist(), ends[row].tolist(), strict=True))
            key = self.group[row], origin[row], *steps
            if key not in known:
                known[key] = self.hops[self.group[row]].with_turns(origin[row], steps)
            routes.append(known[key] or filled[row])
        return filled.replace(rows, Routes.from_lists(routes))

    def _why_not(self, row: int, start: int, end: int, arc: int) -> str:
        track = self.track
        ids = self.stations.ids
        class_ = self.network.admission.classes[row]
        if arc < 0:
            freight = f" for class {class_!r}" if class_ else ""
            return f"has no way from {ids[start]} to {ids[end]}{freight}. Check it, and the links."
        name = track.links[arc // 2]
        if not track.exists[arc]:
            return f"runs against the one-way link {name!r}. Change the route, or its direction."
        return (
            f"takes link {name!r}, which allows {track.allows[arc // 2]!r} and not the class "
            f"{class_!r}. Change the route, the class or the link's allows."
        )

    @cached_property
    def _walker(self) -> LinkWalker:
        return LinkWalker(self.track)

    def _links(self, row: int) -> list[int]:
        """The arcs of a route that names its links; none where it is faulty."""
        if len(self.faults) >= _MOST_FAULTS:
            return []
        try:
            return self._walk(row)
        except InputError as error:
            self.faults[row] = "route_links", str(error)
            return []

    def _walk(self, row: int) -> list[int]:
        origin = int(self.network.origin[row])
        arcs = self._walker.walk(self.by_links[row], origin)
        stops = self._stations(row) if self.by_stations[row] else []
        passed = [origin, *(self._walker.head[arc] for arc in arcs)]
        if arcs or stops:
            self._check_ends(row, passed[0], passed[-1])
        if not (usable := self.hops[self.group[row]].usable[arcs]).all():
            raise InputError(self._why_not(row, origin, origin, arcs[usable.argmin()]))
        ahead = iter(passed)
        if stops != passed and not all(stop in ahead for stop in stops):
            raise InputError("does not follow the row's route. Correct or clear one of the two.")
        return arcs


def _warn_of_banned_turns(rows: InputTable, network: Network, routes: Routes) -> None:
    track = network.track
    stations = track.banned_turns(routes)
    banned = stations.sizes > 0
    if not banned.any():
        return
    ids = rows.text("id")
    examples = [
        f"{ids[row]} at {track.stations[stations[row][0]]}" for row in np.flatnonzero(banned)[:3]
    ]
    rows.findings.warn(
        f"{rows.where(banned)}: the stated route of {count(int(banned.sum()), 'shipment')} takes "
        f"a banned turn, and stands all the same: {'; '.join(examples)}. Check the routes and the "
        "turns. A train may turn back only where the station's can_reverse is true.",
        code="banned-turn",
    )


def _warn_of_broken_limits(rows: InputTable, network: Network, routes: Routes) -> None:
    admission = network.admission
    broken = np.zeros(len(rows), bool)
    for kind, members in pd.Series(admission.kind).groupby(admission.kind).indices.items():
        broken[members] = routes.take(members).total(~network.admitted(kind), np.logical_or)
    if not broken.any():
        return
    examples = []
    for row in np.flatnonzero(broken)[:3]:
        link = next(arc // 2 for arc in routes[row] if admission.refusals(row, arc // 2))
        reason = _in_words(admission.refusals(row, link)[0], network.track.links[link])
        examples.append(f"{rows.text('id')[row]} {reason}")
    rows.warn(
        "route-breaks-limit",
        f"the stated route of {count(int(broken.sum()), 'shipment')} breaks "
        f"a limit, and stands all the same: {'; '.join(examples)}. Check the routes and the "
        "limits.",
        rows=broken,
    )


def _in_words(refusal: Refusal, link: str) -> str:
    if isinstance(refusal.shipment, str) or isinstance(refusal.link, str):
        return f"needs {refusal.shipment}, which link {link!r} does not provide"
    limit = f"link {link!r} allows {figure(refusal.link)}"
    return f"has {refusal.rule} {figure(refusal.shipment)}, and {limit}"
