"""Stations, yards and runs of links by the names that planners know."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import ClassVar
from weakref import WeakKeyDictionary

from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.track import Track


class PlaceNames:
    """Names the capacity rows of a network's track."""

    _of_network: ClassVar[WeakKeyDictionary[Network, "PlaceNames"]] = WeakKeyDictionary()

    def __init__(self, network: Network) -> None:
        self.track = network.track
        self._station_table = network.station_table
        self._station_ids: list[str] = network.track.stations.tolist()
        self._link_ids: list[str] = network.track.links.tolist()
        self._lines: dict[tuple[int, ...], str] = {}

    @classmethod
    def of(cls, network: Network) -> "PlaceNames":
        if network not in cls._of_network:
            cls._of_network[network] = cls(network)
        return cls._of_network[network]

    @cached_property
    def stations(self) -> list[str]:
        """By number: the name where there is one, with the id where two stations share it."""
        ids = self._station_table["id"]
        names = self._station_table["name"]
        names = names.where(names != "", ids)
        shared = names.duplicated(keep=False) & (names != ids)
        return names.mask(shared, names + " (" + ids + ")").tolist()

    def places(self, rows: Iterable[int]) -> list[str]:
        """Rows in the order of a route, with each run of adjoining links as one line."""
        return [self.place(run) for run in self.runs(rows)]

    def runs(self, rows: Iterable[int]) -> list[list[int]]:
        """Group rows that follow each other on a line. A yard stands alone."""
        runs: list[list[int]] = []
        for row in rows:
            if runs and self._adjoin(runs[-1][-1], row):
                runs[-1].append(row)
            else:
                runs.append([row])
        return runs

    def place(self, rows: Sequence[int]) -> str:
        """One yard, or one run of links: "the yard at Hill" or "Mine–Port via Hill"."""
        if rows[0] >= self.track.first_yard:
            return f"the yard at {self.stations[rows[0] - self.track.first_yard]}"
        key = tuple(rows)
        if key not in self._lines:
            self._lines[key] = self._line(rows)
        return self._lines[key]

    def own_name(self, link: int) -> str:
        """A link's id if it says more than its two stations do, such as "Road"; otherwise ""."""
        start = self.track.tail[2 * link]
        end = self.track.head[2 * link]
        name = self._link_ids[link]
        for called in (self._station_ids, self.stations):
            if name in (f"{called[start]}-{called[end]}", f"{called[end]}-{called[start]}"):
                return ""
        return name

    def _adjoin(self, row: int, other: int) -> bool:
        track = self.track
        if max(row, other) >= track.first_yard:
            return False
        ends = {track.tail[row], track.head[row]}
        return len(ends & {track.tail[other], track.head[other]}) == 1

    def _line(self, rows: Sequence[int]) -> str:
        track = self.track
        start, end = stretch_ends(track, rows)
        text = f"{self.stations[start]}–{self.stations[end]}"
        if len(rows) > 1:
            middle = rows[len(rows) // 2]
            passed = (
                track.head[middle] if track.tail[middle] in (start, end) else track.tail[middle]
            )
            return f"{text} via {self.stations[passed]}"
        link = rows[0] // 2
        if track.links[link] == f"{self.stations[start]}-{self.stations[end]}":
            return track.links[link]
        own_name = self.own_name(link)
        return f"{text} by link {own_name}" if own_name else text


def stretch_ends(track: Track, rows: Array | Sequence[int]) -> tuple[int, int]:
    """The two stations where a run of rows ends; for a yard, its station twice.

    Where each direction has its own capacity, the run leads from the first to the second.
    """
    first = rows[0]
    if first >= track.first_yard:
        station = first - track.first_yard
        return station, station
    visits = Counter(int(end) for row in rows for end in (track.tail[row], track.head[row]))
    ends = [station for station, times in visits.items() if times == 1]
    if len(ends) < 2:  # a ring
        return track.tail[first], track.head[first]
    back = first ^ 1
    one_direction = track.row[back] != first or not track.exists[back]
    if one_direction and ends[0] not in track.tail[list(rows)]:
        return ends[-1], ends[0]
    return ends[0], ends[-1]
