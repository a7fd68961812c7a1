"""From what a planner types to the stations and capacity rows that it means."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import ClassVar
from weakref import WeakKeyDictionary

import numpy as np

from railflow.errors import InputError, suggest
from railflow.events.areas import links_in
from railflow.events.kinds import Closure, LinkEvent
from railflow.model.area import Area
from railflow.model.network import Network
from railflow.model.notice import Notice
from railflow.model.remedy import Remedy
from railflow.model.routes import Array
from railflow.model.ways import Ways
from railflow.notation.stations import SEVERAL, UNKNOWN, StationDirectory
from railflow.wording import some

_DASH = re.compile(r"->|[-–—>→]")
Found = tuple[Array, tuple[Notice, ...]]


class UnknownPlace(InputError):
    """The network has no such station, link or way."""


class Places:
    """Finds stations by id or name, and links by id or by their two stations."""

    _known: ClassVar[WeakKeyDictionary[Network, "Places"]] = WeakKeyDictionary()

    def __init__(self, network: Network) -> None:
        self.track = network.track
        self._tables = network.station_table, network.link_table
        self.names = network.station_table["name"]
        self.directory = StationDirectory(
            self.track.stations.tolist(), self.names.tolist(), "the network"
        )
        self._notices: list[Notice] = []
        self._found: dict[object, Found] = {}

    @classmethod
    def of(cls, network: Network) -> "Places":
        """The places of a network, with all that was looked up in it before."""
        if network not in cls._known:
            cls._known[network] = cls(network)
        return cls._known[network]

    def station(self, typed: str) -> int:
        found = self.directory[typed]
        if found < 0:
            text = f"station {typed!r} {self.directory.why_not(typed)}"
            if found == UNKNOWN:
                raise UnknownPlace(text, code="unknown-place")
            raise InputError(text, code="unclear-place")
        return found

    def find(self, event: LinkEvent) -> Found:
        """The capacity rows that an event names, each once, and notices on how it was read.

        A station stands for its yard, but in a closure for all its links.
        """
        closes = isinstance(event, Closure)
        key = (event.link, event.path, event.station, event.area, event.one_way, closes)
        if key not in self._found:
            self._notices = []
            rows = self._link_rows(event)
            if isinstance(event.area, Area):
                rows += self._rows_in(event.area)
            for station in map(self.station, event.station):
                rows += self._rows_at(station) if closes else [self.track.first_yard + station]
            self._found[key] = np.array([*dict.fromkeys(rows)], np.int64), tuple(self._notices)
        return self._found[key]

    def _link_rows(self, event: LinkEvent) -> list[int]:
        links = self._edge_or_links(event.link)
        arcs = [arc for typed in links for arc in self._link(typed, event.one_way)]
        for start, end in pairwise(self.station(typed) for typed in event.path):
            arcs += self._way(start, end, event.one_way)
        if not event.one_way:
            arcs += [arc ^ 1 for arc in arcs]
        elif shared := [arc for arc in arcs if self._is_shared(arc)]:
            raise InputError(
                f"link {self.track.links[shared[0] // 2]!r} has one capacity for both directions. "
                "Leave out one-way, or make its direction 'separate' in the links file.",
                code="unclear-place",
            )
        return self.track.row[arcs].tolist()

    def _edge_or_links(self, names: Sequence[str]) -> Sequence[str]:
        """Two stations, as in `Closure((1, 3))`, are the edge between them, as in NetworkX."""
        if len(names) != 2:
            return names
        start, end = (self.directory[name] for name in names)
        if min(start, end) < 0:
            return names
        edge = "-".join(names)
        if not all(name in self.track.links for name in names):
            return [edge]
        if self._arcs(start, end) or self._arcs(end, start):
            text = f"{names[0]!r} and {names[1]!r} are taken as the ids of two links"
            remedy = Remedy(f"For the link between those two stations, write {edge!r}.")
            self._notices.append(Notice(text, warning=True, code="edge-or-links", remedy=remedy))
        return names

    def _rows_in(self, area: Area) -> list[int]:
        links, notices = links_in(area, *self._tables)
        self._notices += notices
        return self.track.row.reshape(-1, 2)[links].ravel().tolist()

    def _rows_at(self, station: int) -> list[int]:
        track = self.track
        return np.unique(track.row[(track.tail == station) | (track.head == station)]).tolist()

    def _link(self, typed: str, one_way: bool) -> list[int]:
        """The arcs of a link's id, or of two stations, whose names may hold dashes themselves."""
        track = self.track
        sides = ((typed[: dash.start()], typed[dash.end() :]) for dash in _DASH.finditer(typed))
        pairs = {(self.directory[a.strip()], self.directory[b.strip()]) for a, b in sides}
        readings = {ends for ends in pairs if min(ends) >= 0}
        if typed in track.links:
            arc = 2 * track.links.get_loc(typed)
            ends = track.tail[arc], track.head[arc]
            return self._both_id_and_ends(arc, one_way) if ends in readings else [arc]
        joined = [ends for ends in readings if self._arcs(*ends) or self._arcs(*ends[::-1])]
        if len(joined) == 1:
            return self._between(*joined[0], one_way)
        if joined:
            arcs = [arc for a, b in joined for arc in self._arcs(a, b) or self._arcs(b, a)]
            raise InputError(
                f"link {typed!r} can be read in several ways. {self._pick(arcs)}",
                code="unclear-place",
            )
        if readings:
            start, end = min(readings)
            near = track.links[np.unique(np.flatnonzero(track.tail == start) // 2)].tolist()
            first, last = track.stations[[start, end]]
            raise UnknownPlace(
                f"link {typed!r} is not in the network: the two stations are not neighbours. "
                f"Use one of the links at {first} ({some(near, 8)}), or the path {first},{last}.",
                code="unknown-place",
            )
        if any(SEVERAL in ends and UNKNOWN not in ends for ends in pairs):
            raise InputError(
                f"link {typed!r} has a name that several stations share. Use ids.",
                code="unclear-place",
            )
        names = self.names.to_numpy(object)
        named = [f"{a}-{b}" for a, b in zip(names[track.tail], names[track.head], strict=True) if a]
        remedy = suggest(typed, [*track.links, *named], f"The links are {some([*track.links], 8)}.")
        raise UnknownPlace(f"link {typed!r} is not in the network. {remedy}", code="unknown-place")

    def _both_id_and_ends(self, arc: int, one_way: bool) -> list[int]:
        """The id decides, but its stations also stand for a one-way link's way back."""
        track = self.track
        start = track.tail[arc]
        end = track.head[arc]
        there = self._arcs(start, end)
        back = [] if one_way else self._arcs(end, start)
        if len(there) == len(back) == 1 and not track.exists[arc + 1]:
            return [arc, *back]
        others = sorted({each // 2 for each in there + back} - {arc // 2})
        if others:
            text = f"link {track.links[arc // 2]!r} is taken as an id, which leaves out"
            text += f" the parallel {some([*track.links[others]])}"
            self._notices.append(Notice(text, warning=True, code="parallel-left-out"))
        return [arc]

    def _between(self, start: int, end: int, one_way: bool) -> list[int]:
        there = self._arcs(start, end)
        back = self._arcs(end, start)
        first, last = self.track.stations[[start, end]]
        if one_way and not there:
            raise InputError(
                f"no link runs from {first} to {last}. Swap the two stations.", code="unclear-place"
            )
        arcs = there if one_way else there + [arc for arc in back if arc ^ 1 not in there]
        one_each_way = len(there) == len(back) == 1
        if len(arcs) > 1 and not one_each_way:
            raise InputError(
                f"parallel links join {first} and {last}. {self._pick(arcs)}", code="unclear-place"
            )
        return arcs

    def _way(self, start: int, end: int, one_way: bool) -> list[int]:
        """The links between two stations of a path: the shortest way, unless they are joined."""
        if start == end:
            name = self.track.stations[start]
            raise UnknownPlace(
                f"the way from {name} to {name} is no line. Name two stations, or for works at "
                "one, give it as the station.",
                code="unknown-place",
            )
        if self._arcs(start, end) or self._arcs(end, start):
            return self._between(start, end, one_way)
        track = self.track
        # This names the place of an event, which no train needs to run.
        ways = Ways(track.without_turns)
        way = ways.leaving(start, np.where(track.exists, track.length, np.inf)).way_to(end)
        if not len(way):
            first, last = track.stations[[start, end]]
            raise UnknownPlace(
                f"no way leads from {first} to {last}. Check the path's stations.",
                code="unknown-place",
            )
        hops = pairwise([start, *track.head[way].tolist()])
        return [arc for hop in hops for arc in self._between(*hop, one_way)]

    def _arcs(self, start: int, end: int) -> list[int]:
        track = self.track
        return np.flatnonzero(track.exists & (track.tail == start) & (track.head == end)).tolist()

    def _is_shared(self, arc: int) -> bool:
        return bool(self.track.exists[arc | 1] and self.track.row[arc | 1] % 2 == 0)

    def _pick(self, arcs: list[int]) -> str:
        return f"Use one of the ids {some([self.track.links[arc // 2] for arc in arcs], 12)}."
