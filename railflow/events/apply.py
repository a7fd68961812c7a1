"""Events applied to a network: new capacities and links, with the freight still where it was."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from railflow.errors import InputError, suggest
from railflow.events.dates import date_notices
from railflow.events.kinds import Closure, Event, Gain, Maintenance, NewLine
from railflow.events.places import Places
from railflow.events.scenario import Scenario
from railflow.events.values import Amount, amount_text
from railflow.model.network import Network
from railflow.model.notice import Notice
from railflow.model.routes import Array
from railflow.model.track import tolerance
from railflow.model.turns import Legs, with_old_turns_kept
from railflow.wording import figure, some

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
    draft = Draft.after(network, scenario)
    touched, gained = (np.flatnonzero(rows).tolist() for rows in (draft.touched, draft.gained))
    return Change(draft.network(), frozenset(touched), frozenset(gained), tuple(draft.notices))


class Draft:
    """The capacities while events apply. They stay arrays, since tables are slow to rebuild."""

    def __init__(self, network: Network) -> None:
        self.base = network  # with the new lines so far, and its capacities unchanged
        self.whole = network.track.whole_capacity.copy()
        self.touched = np.zeros(len(self.whole), bool)
        self.gained = self.touched.copy()
        self.notices: list[Notice] = []

    @classmethod
    def after(cls, network: Network, scenario: Scenario) -> "Draft":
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
        return np.where(left < 1e-12 * self.whole, 0, left)

    def apply(self, event: Event) -> None:
        places = Places.of(self.base)
        if isinstance(event, NewLine):
            notices = self._build(event, places)
        elif isinstance(event, Maintenance | Closure | Gain):
            rows, found = places.find(event)
            self.touched[rows] = True
            if isinstance(event, Maintenance):
                notices = [*found, *self._cut(rows, event.loss)]
            elif isinstance(event, Gain):
                notices = [*found, *self._gain(rows, event.gain or 0.0)]
            else:
                notices, self.whole[rows] = [*found], 0
        else:
            raise InputError(f"{event!r} is not one of the five kinds of event.")
        named = f"{event.name}: " if event.name else ""
        notices += date_notices(event)
        self.notices += [replace(notice, text=named + notice.text) for notice in notices]

    def network(self) -> Network:
        network, first_yard = self.base, self.base.track.first_yard
        if self.touched[:first_yard].any():
            there, back = self.whole[0:first_yard:2], self.whole[1:first_yard:2]
            differs = (network.link_table["direction"] == "separate").to_numpy() & (back != there)
            back = np.where(differs, back, np.nan)
            network = replace(
                network, link_table=network.link_table.assign(capacity=there, capacity_back=back)
            )
        if self.touched[first_yard:].any():
            network = network.with_column("stations.capacity", self.whole[first_yard:])
        return network

    def _cut(self, rows: Array, cut: Amount) -> list[Notice]:
        whole, reserved, notices = self.whole[rows], self._reserved()[rows], []
        unlimited = np.isinf(whole)
        if unlimited.any():
            whole = np.where(unlimited, self._load(rows), whole)
            text = f"the capacity of {self._places(rows[unlimited])} is unlimited, so the cut"
            loads = self._amounts(whole[unlimited])
            notices.append(Notice(f"{text} comes off today's load ({loads})"))
        notices += self._share_meant("cut", cut, whole)
        lost = _size(cut, whole)
        whole = whole + reserved * unlimited
        freight = np.maximum(whole - reserved, 0)
        beyond = (lost > freight + tolerance(whole)) & ((freight > 0) | (reserved == 0))
        if beyond.any():
            whose = "that freight gets " if reserved[beyond].any() else ""
            text = f"the cut is beyond the capacity {whose}({self._amounts(freight[beyond])})"
            notices.append(Notice(f"{text} and closes {self._places(rows[beyond])}", warning=True))
        self.whole[rows] = np.where(whole - lost < 1e-12 * whole, 0, whole - lost)
        return notices

    def _gain(self, rows: Array, gain: Amount) -> list[Notice]:
        whole = self.whole[rows]
        unlimited, closed = np.isinf(whole), whole == 0
        if isinstance(gain, str) and closed.any():
            raise InputError(
                f"the capacity of {self._places(rows[closed])} is 0, and {gain} of that is "
                f"nothing. Give the gain in {self.base.settings.capacity_unit}."
            )
        notices = self._share_meant("gain", gain, whole[~unlimited])
        if unlimited.any():
            text = f"the capacity of {self._places(rows[unlimited])} is unlimited and stays so"
            notices.append(Notice(text))
        added = _size(gain, np.where(unlimited, 1, whole))
        self.whole[rows] += added
        self.gained[rows] |= added > 0
        return notices

    def _build(self, line: NewLine, places: Places) -> list[Notice]:
        old = self.base.track.first_yard
        self.base = _with_line(self.base, line, places)
        track = self.base.track
        used = np.isin([old, old + 1], track.row[-2:])
        self.whole = np.insert(self.whole, old, track.whole_capacity[old : old + 2])
        self.touched = np.insert(self.touched, old, used)
        self.gained = np.insert(self.gained, old, used)
        needs = sorted({*"|".join(self.base.column("shipments.needs", "")).split("|")} - {""})
        if line.provides or not needs:
            return []
        text = f"the new line provides nothing, so freight that needs {some(needs)} cannot use it"
        return [Notice(text)]

    def _reserved(self) -> Array:
        reserved = np.zeros(len(self.whole))
        if "links.reserved" in self.base.applied:
            on_links = np.repeat(self.base.column("links.reserved", 0.0), 2)
            reserved[: len(on_links)] = on_links
        return reserved

    def _load(self, rows: Array) -> Array:
        """Today's load, also at stations of unlimited capacity, where nothing else counts it."""
        network, track = self.base, self.base.track
        stations = np.isin(np.arange(len(track.stations)), rows - track.first_yard)
        at_stations = track.calls(network.routes, stations).flow(network.draw, len(stations))
        return np.append(network.load[: track.first_yard], at_stations)[rows]

    def _share_meant(self, key: str, amount: Amount, whole: Array) -> list[Notice]:
        if isinstance(amount, str) or not 0 < amount < min(1, SLIVER * whole.max(initial=0)):
            return []
        text = f"the {key} is {self._amounts(np.array([amount]))} of {self._amounts(whole)}"
        return [Notice(f"{text}. If you mean {100 * amount:g}%, write it so", warning=True)]

    def _amounts(self, amounts: Array) -> str:
        return some([amount_text(each, self.base.settings.capacity_unit) for each in amounts])

    def _places(self, rows: Array) -> str:
        track, parts = self.base.track, []
        is_link = rows < track.first_yard
        for noun, group in (("link", rows[is_link]), ("station", rows[~is_link])):
            ids = list(dict.fromkeys(track.name(row) for row in group))
            parts += [f"{noun}{'s' * (len(ids) > 1)} {some(ids)}"] if ids else []
        return " and ".join(parts)


def _size(amount: Amount, whole: Array) -> Array:
    if isinstance(amount, str):
        return whole * float(amount.removesuffix("%")) / 100
    return np.full(len(whole), amount)


def _with_line(network: Network, line: NewLine, places: Places) -> Network:
    ends = [places.station(line.from_station), places.station(line.to_station)]
    start, end = network.track.stations[ends]
    if start == end:
        raise InputError(f"the new line starts and ends at {start!r}. Name two stations.")
    if line.id in network.track.links:
        raise InputError(f"the id {line.id!r} belongs to an existing link. Choose another.")
    name = line.id or f"{start}-{end}"
    while name in network.track.links:
        name += "-new"
    optional = _optional_columns(network, line)
    for title, value in optional.items():
        if f"links.{title}" not in network.applied:
            blank = np.full(len(network.link_table), "" if isinstance(value, str) else np.nan)
            network = network.with_column(f"links.{title}", blank)
    table = network.link_table
    link = {title: math.nan if table[title].dtype.kind == "f" else "" for title in table} | {
        "id": name,
        "from": start,
        "to": end,
        "length": line.length,
        "capacity": math.inf if line.capacity is None else line.capacity,
        "direction": line.direction,
        "allows": "|".join(line.allows),
    }
    links = pd.concat([table, pd.DataFrame([link | optional])], ignore_index=True)
    turns = network.turn_table
    if network.settings.turns == "angles":
        stations = network.station_table
        turns = with_old_turns_kept(Legs(stations, table), Legs(stations, links), turns)
    return replace(network, link_table=links, turn_table=turns)


def _optional_columns(network: Network, line: NewLine) -> dict[str, float | str]:
    stated = {"cost_factor": line.cost_factor, "toll": line.toll}
    columns: dict[str, float | str] = {
        key: each for key, each in stated.items() if each is not None
    }
    if line.provides:
        columns["provides"] = "|".join(line.provides)
    known = {name.lower(): name for name in network.admission.limits}
    for name, most in dict(line.limits).items():
        if name.lower() not in known:
            remedy = f"Give the links a column max_{name}, and the shipments a column {name}."
            raise InputError(
                f"max_{name} {figure(most)} is not a limit of this network. "
                f"{suggest(f'max_{name}', [f'max_{each}' for each in known], remedy)}"
            )
        columns[f"max_{known[name.lower()]}"] = most
    return columns
