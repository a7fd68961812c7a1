"""What stations, links, stretches and routes are called."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property

import pandas as pd

from railflow.description.prominence import prominence
from railflow.description.waypoints import Waypoints
from railflow.model.network import Network
from railflow.plans.place_names import PlaceNames


class Names:
    """Turns the ids in a result's tables into names."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.places = PlaceNames.of(network)

    @cached_property
    def station(self) -> dict[str, str]:
        """The name of each station, by its id."""
        return dict(zip(self.network.track.stations, self.places.stations, strict=True))

    @cached_property
    def station_number(self) -> dict[str, int]:
        return {station: number for number, station in enumerate(self.station)}

    @cached_property
    def waypoints(self) -> Waypoints:
        return Waypoints(self.network.track, prominence(self.network))

    def stations(self, ids: Iterable[str]) -> list[str]:
        return [self.station[each] for each in ids]

    def own_name(self, link: str) -> str:
        """A link's id, unless that only repeats its stations. A study's new line keeps its id."""
        return self._own_names.get(link, link)

    def links(self, table: pd.DataFrame) -> list[str]:
        """Rows of a link table by their stations, with any direction and any name of their own."""
        texts = []
        for link, start, end, direction in table[["id", "from", "to", "direction"]].to_numpy():
            start = self.station[start]
            end = self.station[end]
            if own_name := self.own_name(link):
                texts.append(f"{own_name} ({start} to {end})")
            elif direction == "separate":
                texts.append(f"{start} to {end}")
            elif link == f"{start}-{end}":
                texts.append(link)
            else:
                texts.append(f"{start}–{end}")
        return texts

    def stretches(self, table: pd.DataFrame, *, apart: bool = True) -> list[str]:
        """Rows with `from`, `to` and `links`, each by its ends. A yard has no links.

        With `apart`, no two of them read alike.
        """
        links = table["links"].tolist()
        rows = zip(table["from"], table["to"], links, strict=True)
        texts = [self._stretch(*row) for row in rows]
        if not apart:
            return texts
        return told_apart(texts, lambda row: [f"by link {link}" for link in links[row]])

    def full_places(self, links: list[str], stations: list[str]) -> list[str]:
        """Links in the order of a route, each run of them as one line, and then yards."""
        numbers = self.network.track.links.get_indexer(links)
        lines = self.places.places(2 * numbers[numbers >= 0])
        new_lines = [link for link, number in zip(links, numbers, strict=True) if number < 0]
        return [*lines, *new_lines, *(f"the yard at {name}" for name in self.stations(stations))]

    def _stretch(self, start: str, end: str, links: list[str]) -> str:
        if not links:
            return f"the yard at {self.station[start]}"
        text = f"{self.station[start]} to {self.station[end]}"
        on_links = (station for link in links for station in self._ends.get(link, ()))
        passed = [station for station in on_links if station not in (start, end)]
        return f"{text} via {self.station[passed[len(passed) // 2]]}" if passed else text

    @cached_property
    def _ends(self) -> dict[str, tuple[str, str]]:
        links = self.network.link_table[["id", "from", "to"]].to_numpy()
        return {link: (start, end) for link, start, end in links}

    @cached_property
    def _own_names(self) -> dict[str, str]:
        ids = self.network.track.links
        return {link: self.places.own_name(number) for number, link in enumerate(ids)}


def told_apart(texts: list[str], marks_of: Callable[[int], list[str]]) -> list[str]:
    """Add to texts that read alike the rarest of their marks and, failing that, a number."""
    texts = list(texts)
    for rows in _alike(texts):
        marks = {row: marks_of(row) for row in rows}
        times = Counter(mark for each in marks.values() for mark in each)
        for row in rows:
            rarest = min(marks[row], key=times.__getitem__, default=None)
            if rarest and times[rarest] < len(rows):
                texts[row] += f", {rarest}"
    for rows in _alike(texts):
        for number, row in enumerate(rows, 1):
            texts[row] += f", variant {number}"
    return texts


def _alike(texts: list[str]) -> list[list[int]]:
    """The groups of rows that have the same text."""
    rows = defaultdict(list)
    for row, text in enumerate(texts):
        rows[text].append(row)
    return [each for each in rows.values() if len(each) > 1]
