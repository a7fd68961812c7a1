"""The periods of a calendar: runs of days with the same active events."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise
from typing import Any

import pandas as pd

from railflow.errors import InputError
from railflow.events.amounts import share_in
from railflow.events.kinds import Closure, Event, Maintenance
from railflow.events.scenario import Scenario
from railflow.model.network import Network
from railflow.wording import tidy

MOST_EVENTS = 5000
TOTALLED = (
    "cost_change",
    "unserved_cost_change",
    "total_change",
    "unserved_volume",
    "cut_off_volume",
    "firm_cut_off_volume",
    "objective",
    "bound",
    "possible_saving",
)
Works = tuple[int, ...]  # positions among a scenario's events, in order


@dataclass(frozen=True)
class Period:
    first: int  # ordinals of dates
    last: int
    works: Works

    @property
    def days(self) -> int:
        return self.last - self.first + 1

    @property
    def numbers(self) -> list[int]:
        """Of its events, from 1."""
        return [work + 1 for work in self.works]

    @property
    def dates(self) -> dict[str, str]:
        start, end = (date.fromordinal(day).isoformat() for day in (self.first, self.last))
        return {"start": start, "end": end}

    def shares_days(self, other: "Period") -> bool:
        return self.first <= other.last and other.first <= self.last

    def columns(self, scenario: Scenario) -> dict[str, Any]:
        names = [*map(scenario.label, self.numbers)]
        return self.dates | {"days": self.days, "events": self.numbers, "names": names}


def takes_capacity(event: Event) -> bool:
    """Is it a cut or a closure, and not a gain or a new line?"""
    return isinstance(event, Maintenance | Closure)


def closes(event: Event) -> bool:
    """Is it a closure, or a cut of the whole capacity or of the whole day?"""
    if isinstance(event, Maintenance):
        return (share_in(event.loss) or 0) >= 100
    return isinstance(event, Closure)


def in_order_of_effect(scenario: Scenario, works: Iterable[int]) -> list[int]:
    """The order of the rows, but closures last: no gain reopens a line on a day when it is shut."""
    return sorted(works, key=lambda work: (closes(scenario.events[work]), work))


def active_events(scenario: Scenario, works: Works) -> Scenario:
    """The scenario of a day on which these works run."""
    in_rows = sorted(works)
    part = scenario.only(work + 1 for work in in_rows)
    order = [in_rows.index(work) for work in in_order_of_effect(scenario, works)]
    events = tuple(part.events[place] for place in order)
    return replace(part, events=events, origins=tuple(part.origins[place] for place in order))


def in_file(scenario: Scenario) -> str:
    """The start of an error about a whole scenario."""
    return f"{scenario.source}: " if scenario.source else ""


def spans_of(scenario: Scenario) -> list[Period]:
    """The days of each event of a scenario whose dates are fixed."""
    if len(scenario.events) > MOST_EVENTS:
        raise InputError(
            f"{in_file(scenario)}a calendar takes up to {MOST_EVENTS:,} events, and this has "
            f"{len(scenario.events):,}. Split it by year or by region."
        )
    return [
        Period(event.start.toordinal(), event.end.toordinal(), (work,))
        for work, event in enumerate(scenario.events)
        if event.start and event.end
    ]


def periods_of(scenario: Scenario) -> list[Period]:
    """Days without any event belong to none."""
    turning = defaultdict(set)  # for each day, the works that start on it or ended the day before
    for span in spans_of(scenario):
        for day in (span.first, span.last + 1):
            turning[day].add(span.works[0])
    periods = []
    active: set[int] = set()
    for day, following in pairwise(sorted(turning)):
        active ^= turning[day]
        if active:
            periods.append(Period(day, following - 1, tuple(sorted(active))))
    return periods


def add_totals(table: pd.DataFrame, network: Network, names: tuple[str, ...] = TOTALLED) -> None:
    """Beside each figure for one period of the network, put that for the row's `days`."""
    for name in names:
        total = table[name] * table["days"] / network.settings.period_days
        table[f"{name}_total"] = total.map(tidy).astype(float)
