"""Routes in few words: a new route by where it differs, any other by its waypoints."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from railflow.description.journey_words import duration, reversal_text
from railflow.description.names import Names, told_apart
from railflow.model.routes import Array, Routes
from railflow.model.track import Track
from railflow.wording import listed, some

MOST_SPELT = 20_000  # whole routes on a sheet; more would make it slow to write and to open
MANY_NAMES = 300  # beyond this, routes get the name that is quickest to find


@dataclass(frozen=True)
class Detour:
    """One move, which stands for all that leave and take the same links in the same direction."""

    old_route: list[str]
    new_route: list[str]
    old_links: list[str]
    new_links: list[str]
    km: float  # what the new route has more
    hours: float  # likewise; NaN without speeds
    old_reversals: list[str]
    new_reversals: list[str]

    def text(self, names: Names, *, quickly: bool = False) -> str:
        """Such as "via Valley, +50 km, +1 h, reversing at Valley (between Mine and Port)"."""
        km = round(self.km, 1) + 0.0
        if not self.old_route:
            way = via(names, self.new_route, self.new_links, quickly=quickly)
            return ", ".join([f"runs again {way}", f"{km:,.9g} km", *self._reversing(names)])
        delay = [] if np.isnan(self.hours) else [duration(self.hours)]
        change = ", ".join([f"{km:+,.9g} km", *delay, *self._reversing(names)])
        kept = set(self.old_links)
        fresh = [place for place, link in enumerate(self.new_links) if link not in kept]
        if not fresh:
            shape = "without its loop" if km <= 0 else "on the same lines"
            return f"{shape}, {change}"
        stations = self.new_route[fresh[0] : fresh[-1] + 2]
        links = self.new_links[fresh[0] : fresh[-1] + 1]
        way = via(names, stations, links, quickly=quickly)
        ends = listed(names.stations([stations[0], stations[-1]]))
        return f"{way}, {change} (between {ends})"

    @property
    def added_reversals(self) -> list[str]:
        """Those that the old route has too are no part of the detour."""
        return list((Counter(self.new_reversals) - Counter(self.old_reversals)).elements())

    def _reversing(self, names: Names) -> list[str]:
        added = self.added_reversals
        return [f"reversing at {reversal_text(names, added)}"] if added else []

    def marks(self, names: Names) -> list[str]:
        """What can tell it from a detour that reads alike."""
        reached = names.stations(_only(self.new_route, self.old_route))
        left = names.stations(_only(self.old_route, self.new_route))
        return [
            *(f"instead of {name}" for name in left),
            *(f"passing {name}" for name in reached),
            *(f"by link {link}" for link in _only(self.new_links, self.old_links)),
            *(f"off link {link}" for link in _only(self.old_links, self.new_links)),
        ]


def detour_texts(names: Names, detours: list[Detour]) -> Array:
    """A text for each detour, no two of which read alike."""
    quickly = len(detours) > MANY_NAMES
    texts = [detour.text(names, quickly=quickly) for detour in detours]
    return np.array(told_apart(texts, lambda row: detours[row].marks(names)), object)


def group_moves(track: Track, old: Routes, new: Routes) -> tuple[Array, list[Detour]]:
    """Each move's position among the detours, and those."""
    tag_of_arc = _random_tags(len(track.row))
    tag_of_station = _random_tags(len(track.row) + len(track.stations))[len(track.row) :]

    def tags(routes: Routes) -> Array:
        return routes.total(tag_of_arc) + track.reversals(routes).total(tag_of_station)

    group, first = _groups(tags(new) - tags(old))
    old = old.take(first)
    new = new.take(first)
    fields = zip(
        track.station_lists(old),
        track.station_lists(new),
        track.link_lists(old),
        track.link_lists(new),
        (new.total(track.length) - old.total(track.length)).tolist(),
        (track.running_hours(new) - track.running_hours(old)).tolist(),
        track.reversal_lists(old),
        track.reversal_lists(new),
        strict=True,
    )
    return group, [Detour(*each) for each in fields]


def group_listed_moves(moves: pd.DataFrame) -> tuple[Array, list[Detour]]:
    """As `group_moves`, for a table of moves."""
    numbers: dict[object, int] = {}
    group = []
    detours: list[Detour] = []
    for move in moves.itertuples():
        old = set(zip(move.old_route, move.old_links, strict=False))
        new = set(zip(move.new_route, move.new_links, strict=False))
        detour = Detour(
            move.old_route,
            move.new_route,
            move.old_links,
            move.new_links,
            move.new_length - move.old_length,
            move.new_hours - move.old_hours,
            move.old_reversals,
            move.new_reversals,
        )
        key = frozenset(new - old), frozenset(old - new), tuple(detour.added_reversals)
        group.append(numbers.setdefault(key, len(numbers)))
        if len(numbers) > len(detours):
            detours.append(detour)
    return np.array(group, int), detours


def group_routes(track: Track, routes: Routes) -> tuple[Array, Array]:
    """Each route's position among the different ones, and the first route of each of those.

    A route and its way back count as one.
    """
    tag_of_arc = np.repeat(_random_tags(len(track.links)), 2)
    return _groups(routes.total(tag_of_arc))


def ways(names: Names, routes: Sequence[list[str]], links: Sequence[list[str]]) -> list[str]:
    """Whole routes, such as "Mine to Port via Valley", no two of which read alike."""
    texts = []
    quickly = len(routes) > MANY_NAMES
    for stations, its_links in zip(routes, links, strict=True):
        origin, destination = names.stations([stations[0], stations[-1]])
        way = via(names, stations, its_links, quickly=quickly)
        texts.append(f"{origin} to {destination} {way}")

    def marks(row: int) -> list[str]:
        stations = [f"passing {name}" for name in names.stations(routes[row])]
        return stations + [f"by link {link}" for link in links[row]]

    return told_apart(texts, marks)


def spelt(track: Track, routes: Routes) -> list[str]:
    """Each route as a network's files state it."""
    return [">".join(stations) for stations in track.station_lists(routes)]


def via(names: Names, stations: list[str], links: list[str], *, quickly: bool = False) -> str:
    """What tells a way from every other between its ends, in the order of the journey."""
    if len(links) == 1:
        own_name = names.own_name(links[0])
        return f"by link {own_name}" if own_name else "direct"
    numbers = [names.station_number[station] for station in stations]
    inner = list(range(1, len(links)))
    places = inner if len(inner) <= 2 else names.waypoints.of(numbers, quickly=quickly)
    if not places:  # the shortest way needs no waypoint, but a name must have a station
        places = names.waypoints.most_prominent(numbers, inner, 1)
    text = f"via {listed(names.stations(stations[place] for place in places))}"
    if len(places) == len(inner):
        return text
    # Two waypoints in a row may have a link of its own between them, such as a road leg.
    legs = pairwise([0, *places, len(links)])
    single = [names.own_name(links[start]) for start, end in legs if end == start + 1]
    if named := [name for name in single if name]:
        text += f", by link {some(named, 2)}"
    return text


def _random_tags(number: int) -> Array:
    """The sum of a route's tags stands for the route. In a difference, shared arcs cancel."""
    return np.random.default_rng(0).integers(2**63, size=number, dtype=np.uint64)


def _groups(keys: Array) -> tuple[Array, Array]:
    group = pd.factorize(keys)[0]
    return group, np.unique(group, return_index=True)[1]


def _only(own: list[str], other: list[str]) -> list[str]:
    shared = set(other)
    return [each for each in own if each not in shared]
