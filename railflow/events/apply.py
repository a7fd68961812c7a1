"""Events applied to a network: new capacities and links, with the freight still where it was."""

from dataclasses import dataclass, replace

import numpy as np

from railflow.errors import InputError
from railflow.events import amounts
from railflow.events.amounts import Amount, amount_text
from railflow.events.dates import date_notices
from railflow.events.kinds import Closure, Event, Gain, Maintenance, NewLine
from railflow.events.new_lines import with_line
from railflow.events.places import Places
from railflow.events.scenario import Scenario
from railflow.model.network import Network
from railflow.model.notice import Notice
from railflow.model.remedy import Remedy
from railflow.model.routes import Array
from railflow.model.tolerances import ROUNDING
from railflow.model.track import tolerance
from railflow.wording import some

SLIVER = 0.05  # of a capacity; an amount below 1 that is less than this may be meant as a share


@dataclass(frozen=True)
class Change:
    """A network after events, and rows of its track.

    New links come last, so arcs and the links' rows keep their numbers; the yards' rows move up.
    """

    network: Network
    touched: frozenset[int] = frozenset()  # the capacity rows that an event named
    gained: frozenset[int] = frozenset()  # those that an event opened or enlarged
    notices: tuple[Notice, ...] = ()


def apply_events(network: Network, scenario: Scenario) -> Change:
    draft = CapacityDraft.after(network, scenario)
    touched = frozenset(np.flatnonzero(draft.touched).tolist())
    gained = frozenset(np.flatnonzero(draft.gained).tolist())
    return Change(draft.network(), touched, gained, tuple(draft.notices))


class CapacityDraft:
    """The capacities while events apply. They stay arrays, since tables are slow to rebuild.

    `whole`, `touched` and `gained` are indexed by the capacity rows of `base.track`.
    """

    def __init__(self, network: Network) -> None:
        self.base = network  # with the new lines so far, and its capacities unchanged
        self.whole = network.track.whole_capacity.copy()
        self.touched = np.zeros(len(self.whole), bool)
        self.gained = self.touched.copy()
        self.notices: list[Notice] = []

    @classmethod
    def after(cls, network: Network, scenario: Scenario) -> "CapacityDraft":
        draft = cls(network)
        for number, event in enumerate(scenario.events, 1):
            try:
                draft.apply(event)
            except InputError as error:
                raise scenario.locate(number, error) from None
        return draft

    @property
    def capacity(self) -> Array:
        """What freight gets on each row."""
        left = self.whole - self._reserved()
        return np.where(left < ROUNDING * self.whole, 0, left)

    def apply(self, event: Event) -> None:
        """Change the capacities as one event says, and keep the notices on how it was read."""
        places = Places.of(self.base)
        if isinstance(event, NewLine):
            notices = self._build(event, places)
        elif isinstance(event, Maintenance | Closure | Gain):
            rows, of_places = places.find(event)
            notices = [*of_places]
            self.touched[rows] = True
            if isinstance(event, Maintenance):
                notices += self._cut(rows, event.loss)
            elif isinstance(event, Gain):
                notices += self._gain(rows, event.gain or 0.0)
            else:
                self.whole[rows] = 0
        else:
            raise InputError(f"{event!r} is not one of the five kinds of event.", code="bad-event")
        named = f"{event.name}: " if event.name else ""
        notices += date_notices(event)
        self.notices += [replace(notice, text=named + notice.text) for notice in notices]

    def network(self) -> Network:
        """The network with the capacities as they now are."""
        network = self.base
        first_yard = network.track.first_yard
        if not self.touched.any():
            return network
        links = network.link_table
        if self.touched[:first_yard].any():
            there = self.whole[0:first_yard:2]
            back = self.whole[1:first_yard:2]
            differs = (links["direction"] == "separate").to_numpy() & (back != there)
            links = links.assign(capacity=there, capacity_back=np.where(differs, back, np.nan))
        yards = self.whole[first_yard:] if self.touched[first_yard:].any() else None
        return network.with_capacities(links, yards)

    def _cut(self, rows: Array, cut: Amount) -> list[Notice]:
        """A cut comes off the whole capacity or, where that is unlimited, off today's load."""
        whole = self.whole[rows]
        reserved = self._reserved()[rows]
        notices = []
        unlimited = np.isinf(whole)
        if unlimited.any():
            whole = np.where(unlimited, self._load(rows), whole)
            text = (
                f"the capacity of {self._places(rows[unlimited])} is unlimited, so the cut comes "
                f"off today's load ({self._amounts(whole[unlimited])})"
            )
            notices.append(Notice(text, code="cut-of-unlimited"))
        notices += self._doubts("cut", cut, whole)
        lost = self._size("cut", cut, rows, whole)
        whole = np.where(unlimited, whole + reserved, whole)
        freight = np.maximum(whole - reserved, 0)
        beyond = (lost > freight + tolerance(whole)) & ((freight > 0) | (reserved == 0))
        if beyond.any():
            whose = "that freight gets " if reserved[beyond].any() else ""
            text = (
                f"the cut is beyond the capacity {whose}({self._amounts(freight[beyond])}) and "
                f"closes {self._places(rows[beyond])}"
            )
            notices.append(Notice(text, warning=True, code="cut-closes"))
        self.whole[rows] = np.where(whole - lost < ROUNDING * whole, 0, whole - lost)
        return notices

    def _gain(self, rows: Array, gain: Amount) -> list[Notice]:
        whole = self.whole[rows]
        unlimited = np.isinf(whole)
        if amounts.share_in(gain) is not None and (whole == 0).any():
            raise InputError(
                f"the capacity of {self._places(rows[whole == 0])} is 0, and {gain} of that is "
                f"nothing. Give the gain in {self.base.settings.capacity_unit}.",
                code="share-of-nothing",
            )
        notices = self._doubts("gain", gain, whole[~unlimited])
        if unlimited.any():
            text = f"the capacity of {self._places(rows[unlimited])} is unlimited and stays so"
            notices.append(Notice(text, code="gain-of-unlimited"))
        added = self._size("gain", gain, rows, np.where(unlimited, 1, whole))
        self.whole[rows] += added
        self.gained[rows] |= added > 0
        return notices

    def _build(self, line: NewLine, places: Places) -> list[Notice]:
        """The new link's two rows go in before the yards'."""
        first_new = self.base.track.first_yard
        self.base = with_line(self.base, line, places)
        track = self.base.track
        is_used = np.isin([first_new, first_new + 1], track.row[-2:])
        capacities = track.whole_capacity[first_new : first_new + 2]
        self.whole = np.insert(self.whole, first_new, capacities)
        self.touched = np.insert(self.touched, first_new, is_used)
        self.gained = np.insert(self.gained, first_new, is_used)
        notices = []
        if line.capacity is not None:
            notices += amounts.doubts_about_unit("capacity", line.capacity, self.base)
        needs = sorted({*"|".join(self.base.column("shipments.needs", "")).split("|")} - {""})
        if needs and not line.provides:
            text = (
                f"the new line provides nothing, so freight that needs {some(needs)} cannot use it"
            )
            notices.append(Notice(text, code="provides-nothing"))
        return notices

    def _size(self, key: str, amount: Amount, rows: Array, whole: Array) -> Array:
        """For each of these rows, whose capacities are `whole`: the amount in their unit."""
        if (per_cent := amounts.share_in(amount)) is not None:
            return whole * per_cent / 100
        size = np.full(len(rows), amounts.in_capacity_unit(key, amount, self.base.settings))
        if amounts.counts_both_ways(amount):
            track = self.base.track
            ways_on_row = np.bincount(track.row[track.exists], minlength=len(self.whole))
            size *= np.where(rows < track.first_yard, ways_on_row[rows], 2)
        return size

    def _reserved(self) -> Array:
        reserved = np.zeros(len(self.whole))
        if "links.reserved" in self.base.applied:
            on_links = np.repeat(self.base.column("links.reserved", 0.0), 2)
            reserved[: len(on_links)] = on_links
        return reserved

    def _load(self, rows: Array) -> Array:
        """Today's load, also at stations of unlimited capacity, where nothing else counts it."""
        network = self.base
        track = network.track
        stations = np.isin(np.arange(len(track.stations)), rows - track.first_yard)
        at_stations = track.calls(network.routes, stations).flow(network.draw, len(stations))
        return np.append(network.load[: track.first_yard], at_stations)[rows]

    def _doubts(self, key: str, amount: Amount, whole: Array) -> list[Notice]:
        """Warnings where an amount may be meant as a share, or in another unit."""
        if isinstance(amount, str) or not 0 < amount < min(1, SLIVER * whole.max(initial=0)):
            return amounts.doubts_about_unit(key, amount, self.base)
        text = f"the {key} is {self._amounts(np.array([amount]))} of {self._amounts(whole)}"
        remedy = Remedy(f"If you mean {100 * amount:g}%, write it so.")
        return [Notice(text, warning=True, code="share-meant", remedy=remedy)]

    def _amounts(self, figures: Array) -> str:
        unit = amounts.unit_and_period(self.base.settings)
        return some([amount_text(each, unit) for each in dict.fromkeys(figures.tolist())])

    def _places(self, rows: Array) -> str:
        track = self.base.track
        is_link = rows < track.first_yard
        parts = []
        for noun, group in (("link", rows[is_link]), ("station", rows[~is_link])):
            if ids := list(dict.fromkeys(track.name(row) for row in group)):
                parts.append(f"{noun}s {some(ids)}" if len(ids) > 1 else f"{noun} {ids[0]}")
        return " and ".join(parts)
