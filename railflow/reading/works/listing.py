"""Events as a file lists them, checked all at once on their way to a scenario."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from railflow.errors import Findings, InputError
from railflow.events.apply import Draft
from railflow.events.dates import date_faults
from railflow.events.kinds import Event, LinkEvent, NewLine, event_from_dict
from railflow.events.places import Places, UnknownPlace
from railflow.events.scenario import Scenario
from railflow.model.network import Network
from railflow.model.notice import Notice
from railflow.model.settings import Settings
from railflow.notation.units import Flow
from railflow.reading.gis.areas import with_area_read
from railflow.wording import count, some

MOST_PROBLEMS, MOST_NAMES = 500, 10


@dataclass(frozen=True)
class Entry:
    origin: str  # such as "row 12" or "event 3"
    keys: dict[str, Any]
    faults: list[str] = field(default_factory=list)
    lack: str = ""  # why it is no work on a line at all
    units: list[tuple[str, Flow]] = field(default_factory=list)  # cells that state one

    @property
    def title(self) -> str:
        name = self.keys.get("name")
        return f"{self.origin} ({name})" if name else self.origin

    def with_area(self, source: Path) -> "Entry":
        """The entry with the polygons of the file that its `area` names, beside the `source`."""
        try:
            return replace(self, keys=with_area_read(self.keys, source.parent))
        except InputError as error:
            return replace(self, faults=[*self.faults, str(error)])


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
        events, problems, unusable = self._sort(network, skip_unusable)
        listed = [self._listed(why, entries) for why, entries in unusable.items()]
        rows = count(sum(map(len, unusable.values())), "row")
        notices = [*self.findings.notices]
        if unusable and skip_unusable:
            notices.append(Notice(f"{self.source}: left out {rows}, as follows", warning=True))
            notices += [Notice(text, warning=True) for text in listed]
        scenario = Scenario(
            self.name,
            tuple(events.values()),
            source=self.source,
            origins=tuple(events),
            notices=tuple(notices),
        )
        if scenario.dated:
            left_out = {e.origin for each in unusable.values() for e in each if skip_unusable}
            kept = (entry for entry in self.entries if entry.origin not in left_out)
            problems += date_faults(scenario, [str(entry.keys.get("name", "")) for entry in kept])
        if unusable and not (skip_unusable and events):
            problems += listed
            if self.headers and not skip_unusable:
                problems.append(self._advice(rows))
        if problems:
            raise _error(self.source, problems)
        return scenario

    def _sort(
        self, network: Network | None, skip_unusable: bool
    ) -> tuple[dict[str, Event], list[str], dict[str, list[Entry]]]:
        """The events by their origin, the problems, and the unusable entries by their cause."""
        events, problems, unusable = (
            {},
            [p.message for p in self.findings.problems],
            defaultdict(list),
        )
        draft = None if network is None else Draft(network)
        for entry in self.entries:
            if entry.lack:
                unusable[entry.lack].append(entry)
                continue
            faults = [*entry.faults, *(_unit_faults(entry, network.settings) if network else ())]
            try:
                events[entry.origin] = _event(entry, draft)
            except UnknownPlace as error:
                unusable[str(error)].append(entry)
                faults = [] if skip_unusable else faults
            except InputError as error:
                faults = faults or [str(error)]
            problems += [f"{self.source}, {entry.title}: {fault}" for fault in faults]
        return events, problems, unusable

    def _listed(self, why: str, entries: list[Entry]) -> str:
        if not why.endswith((".", "?")):
            why += "."
        if len(entries) == 1:
            return f"{self.source}, {entries[0].title}: {why}"
        rest = (entry.origin.split()[-1] for entry in entries[MOST_NAMES:])
        titles = ", ".join([*(entry.title for entry in entries[:MOST_NAMES]), *rest])
        return f"{self.source}, {len(entries):,} times: {why} These are {titles}."

    def _advice(self, rows: str) -> str:
        advice = (
            f"Mend the {rows} without a line or a cut, or leave them out with --skip-unusable. "
            "--column FIELD=HEADER says where a field is."
        )
        if self.unused:
            advice += f" Not used are the columns {some([*map(repr, self.unused)], 20)}."
        return advice


def _event(entry: Entry, draft: Draft | None) -> Event:
    event = event_from_dict(entry.keys)
    if draft and isinstance(event, NewLine):
        draft.apply(event)
    elif draft and isinstance(event, LinkEvent):
        Places.of(draft.base).find(event)
    return event


def _unit_faults(entry: Entry, settings: Settings) -> list[str]:
    counts = {"tons": "t", "trains": "train"}[settings.capacity_unit]
    unit = " a ".join(filter(None, [settings.capacity_unit, settings.period]))
    return [
        f"{subject} is not in {unit}, as the network's capacities are. Convert it, or give a share."
        for subject, flow in entry.units
        if flow.counts not in ("", counts)
        or flow.period not in ("", settings.period or flow.period)
    ]


def _error(source: Path, problems: list[str]) -> InputError:
    if len(problems) == 1:
        return InputError(problems[0])
    if len(problems) > MOST_PROBLEMS:
        problems[MOST_PROBLEMS - 1 : -1] = ["There are more. Mend these first."]
    return InputError("\n  ".join([f"{source} cannot be used as it is:", *problems]))
