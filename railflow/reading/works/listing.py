"""Events as a file lists them, checked all at once on their way to a scenario."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime, time
from pathlib import Path
from typing import Any

from railflow.errors import FaultyNetwork, Findings, InputError
from railflow.events.amounts import (
    Amount,
    counts_both_ways,
    doubts_about_unit,
    in_capacity_unit,
    share_in,
    stated_unit,
)
from railflow.events.apply import CapacityDraft
from railflow.events.dates import date_faults
from railflow.events.kinds import Event, Gain, LinkEvent, Maintenance, NewLine, event_from_dict
from railflow.events.places import Places, UnknownPlace
from railflow.events.scenario import Scenario
from railflow.model.network import Network
from railflow.model.notice import Notice
from railflow.model.remedy import Option, Remedy
from railflow.reading.gis.areas import with_area_read
from railflow.wording import count, some

MOST_PROBLEMS = 500
MOST_NAMES = 10  # of the rows with one fault; the others get only their number


class FaultyScenario(FaultyNetwork):
    """Everything that is wrong with a scenario file or a works table."""

    def __str__(self) -> str:
        if len(self.faults) == 1:
            return self.problems[0]
        return "\n  ".join([f"{self.subject} cannot be used as it is:", *self.problems])


@dataclass(frozen=True)
class Entry:
    """One event as its file gives it."""

    origin: str  # such as "row 12" or "event 3"
    keys: dict[str, Any]
    faults: list[Notice] = field(default_factory=list)
    lack: str = ""  # why it is no work on a line at all
    row: int | None = None
    own: dict[str, str] = field(default_factory=dict)  # the user's own cells, by their headers

    @property
    def title(self) -> str:
        name = self.keys.get("name")
        return f"{self.origin} ({name})" if name else self.origin

    def with_area(self, source: Path) -> "Entry":
        """The entry with the polygons of the file that its `area` names, beside the `source`."""
        try:
            return replace(self, keys=with_area_read(self.keys, source.parent))
        except InputError as error:
            return replace(self, faults=[*self.faults, *error.faults])


@dataclass(frozen=True)
class Listing:
    name: str
    source: Path
    entries: list[Entry]
    findings: Findings = field(default_factory=Findings)
    headers: dict[str, str] = field(default_factory=dict)  # of a table, for each field
    unused: list[str] = field(default_factory=list)  # its other headers
    conditions_met: list[str] = field(default_factory=list)  # by which its rows were chosen

    def scenario(self, network: Network | None = None, *, skip_unusable: bool = False) -> Scenario:
        """The events. With a network, their places and units are checked too."""
        sorted_out = self._sort(network, skip_unusable)
        problems = [*self.findings.problems, *sorted_out.problems]
        unusable = [self._listed(why, entries) for why, entries in sorted_out.unusable.items()]
        left_out = [entry for entries in sorted_out.unusable.values() for entry in entries]
        rows = count(len(left_out), "row")
        notices = [*self.findings.notices, *self._times_of_day(sorted_out)]
        if unusable and skip_unusable:
            text = f"{self.source}: left out {rows}, as follows"
            notices += [Notice(text, warning=True, code="rows-skipped", table="works"), *unusable]
        scenario = Scenario(
            self.name,
            tuple(sorted_out.events),
            source=self.source,
            origins=tuple(entry.origin for entry in sorted_out.entries),
            own_cells=tuple(entry.own for entry in sorted_out.entries),
            notices=tuple(notices),
        )
        if scenario.dated:
            gone = {entry.origin for entry in left_out if skip_unusable}
            names = [str(e.keys.get("name", "")) for e in self.entries if e.origin not in gone]
            faults = date_faults(scenario, names)
            problems += [Notice(text, True, code="bad-dates", table="works") for text in faults]
        if unusable and not (skip_unusable and sorted_out.events):
            problems += unusable
            if self.headers and not skip_unusable:
                problems.append(self._advice(rows))
        if len(problems) > MOST_PROBLEMS:
            problems[MOST_PROBLEMS - 1 : -1] = [Notice("There are more. Mend these first.", True)]
        if problems:
            raise FaultyScenario(problems, notices, str(self.source))
        return scenario

    def _sort(self, network: Network | None, skip_unusable: bool) -> "_Sorted":
        """Make an event of each entry, or find why it is faulty or of no use."""
        found = _Sorted()
        draft = None if network is None else CapacityDraft(network)
        for entry in self.entries:
            if entry.lack:
                found.unusable[entry.lack].append(entry)
                continue
            faults = entry.faults
            try:
                found.events.append(_event(entry, draft))
                found.entries.append(entry)
            except UnknownPlace as error:
                found.unusable[str(error)].append(entry)
                faults = [] if skip_unusable else faults
            except InputError as error:
                faults = faults or [*error.faults]
            for fault in faults:
                text = f"{self.source}, {entry.title}: {fault.text}"
                found.problems.append(replace(fault, text=text, table="works", row=entry.row))
        return found

    def _times_of_day(self, found: "_Sorted") -> list[Notice]:
        """One warning for all works that start or end within a day."""
        pairs = zip(found.entries, found.events, strict=True)
        timed = [(entry, event) for entry, event in pairs if _timed_keys(entry.keys)]
        if not timed:
            return []
        entry, event = timed[0]
        others = f", and so have {count(len(timed) - 1, 'more row')}" if len(timed) > 1 else ""
        counted = ""
        if event.start and event.end:
            days = count(int(event.duration or 0), "day")
            counted = f", here {days} from {event.start} to {event.end}"
        return [
            Notice(
                f"{self.source}, {entry.title}: {_timed_keys(entry.keys)[0]} has a time of day"
                f"{others}. Each day that works touch counts whole{counted}",
                warning=True,
                code="time-of-day",
                table="works",
                row=entry.row,
                remedy=Remedy("For works that take only a part of each day, give hours."),
            )
        ]

    def _listed(self, why: str, entries: list[Entry]) -> Notice:
        if not why.endswith((".", "?")):
            why += "."
        if len(entries) == 1:
            text = f"{self.source}, {entries[0].title}: {why}"
        else:
            rest = (entry.origin.split()[-1] for entry in entries[MOST_NAMES:])
            titles = ", ".join([*(entry.title for entry in entries[:MOST_NAMES]), *rest])
            text = f"{self.source}, {len(entries):,} times: {why} These are {titles}."
        return Notice(text, warning=True, code="unusable-row", table="works", row=entries[0].row)

    def _advice(self, rows: str) -> Notice:
        unused = ""
        if self.unused:
            unused = f" Not used are the columns {some([*map(repr, self.unused)], 20)}."
        remedy = Remedy(
            "Or leave them out with ",
            Option("skip_unusable", True),
            ". ",
            Option("columns", "HEADER", key="FIELD"),
            f" says where a field is.{unused}",
        )
        text = f"Mend the {rows} without a line or a cut."
        return Notice(text, warning=True, code="unusable-row", table="works", remedy=remedy)


@dataclass
class _Sorted:
    """What became of the entries of a listing."""

    events: list[Event] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)  # one for each event
    problems: list[Notice] = field(default_factory=list)
    unusable: dict[str, list[Entry]] = field(default_factory=lambda: defaultdict(list))  # by cause


def _event(entry: Entry, draft: CapacityDraft | None) -> Event:
    """The event of an entry. With the draft of a network, its place and its unit are checked."""
    days = {name: entry.keys[name].date() for name in _timed_keys(entry.keys)}
    event = event_from_dict(entry.keys | days)
    network = draft.base if draft else None
    if isinstance(event, Maintenance) and event.cut is not None:
        event = replace(event, cut=_plainest("cut", event.cut, network))
    elif isinstance(event, Gain) and event.gain is not None:
        event = replace(event, gain=_plainest("gain", event.gain, network))
    elif isinstance(event, NewLine) and event.capacity is not None:
        event = replace(event, capacity=_plainest("capacity", event.capacity, network))
    if draft and isinstance(event, NewLine):
        draft.apply(event)
    elif draft and isinstance(event, LinkEvent):
        Places.of(draft.base).find(event)
    return event


def _plainest(key: str, amount: Amount, network: Network | None) -> Amount:
    """An amount without its unit, if that is the network's own and leaves no doubt.

    Without a network, only a unit with a period or for each way is kept.
    """
    if share_in(amount) is not None:
        return amount
    if network is None:
        number, flow = stated_unit(amount)
        return amount if flow.period or counts_both_ways(amount) else number
    number = in_capacity_unit(key, amount, network.settings)
    is_same = number == stated_unit(amount)[0] and not counts_both_ways(amount)
    doubts = doubts_about_unit(key, number, network) + doubts_about_unit(key, amount, network)
    return number if is_same and not doubts and number > 1 else amount


def _timed_keys(keys: dict[str, Any]) -> list[str]:
    """The dates that have a time within the day. 23:59 is only a way to say that it ends."""
    moments = {name: value for name, value in keys.items() if isinstance(value, datetime)}
    return [
        name
        for name, moment in moments.items()
        if moment.time() != time()
        and not (name in ("end", "latest") and moment.time() >= time(23, 59))
    ]
