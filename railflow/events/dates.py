"""When events run: their windows, the rules between them, and definite dates."""

import math
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import combinations

from railflow.errors import InputError, suggest
from railflow.events.kinds import Event
from railflow.events.scenario import Scenario
from railflow.events.values import WHOLE_DAYS
from railflow.model.notice import Notice
from railflow.model.remedy import Action, Remedy
from railflow.notation.spelling import fold
from railflow.wording import count, figure, some


def fix_dates(scenario: Scenario) -> Scenario:
    """The scenario with `start` and `end` on every event, and notices on how they were found.

    Open works go to their earliest dates.
    """
    windows = Windows.of(scenario)
    starts = windows.earliest_starts()
    notices = [*windows.notices]
    if names := [scenario.label(work + 1) for work in windows.open]:
        text = (
            f"{len(names):,} of the works ({some(names)}) had open dates and run at their earliest"
        )
        remedy = Remedy(Action("schedule"), " chooses the best dates.")
        notices.append(Notice(text, code="open-dates", remedy=remedy))
    notices += [Notice(text, warning=True, code="rule-broken") for text in windows.breaches(starts)]
    return replace(windows.at(starts), notices=(*scenario.notices, *notices))


def date_faults(scenario: Scenario, names: Sequence[str]) -> list[str]:
    """Days that no calendar can hold, and each `after` that is none of these names."""
    known = Counter(map(fold, names))
    faults = []
    for number, event in enumerate(scenario.events, 1):
        errors = []
        try:
            _window(event)
        except InputError as error:
            errors.append(error)
        for name in _listed(event.after, known.keys()):
            if fold(name) not in known:
                remedy = suggest(name, names, "Give them that name.")
                errors.append(
                    InputError(
                        f"after {name!r} names none of the works. {remedy}", code="bad-dates"
                    )
                )
            elif fold(name) == fold(event.name) and known[fold(name)] == 1:
                errors.append(
                    InputError(
                        f"{name!r} is to run after itself. Name other works.", code="bad-dates"
                    )
                )
        faults += [str(scenario.locate(number, error)) for error in errors]
    return faults


def date_notices(event: Event) -> list[Notice]:
    """Warnings where the dates that an event states contradict its days."""
    if event.days is None or event.duration == event.days:
        return []
    dates = f"{event.start} to {event.end} is {count(int(event.duration or 0), 'day')}"
    text = f"{dates}, not {figure(event.days)}; the dates hold"
    return [Notice(text, warning=True, code="dates-disagree")]


@dataclass(frozen=True)
class Windows:
    """For each event of a scenario, its days and the first and last day on which it may start.

    Days are ordinals of dates, and works are positions among the events.
    """

    scenario: Scenario
    days: list[int]
    first: list[int]
    last: list[int]
    notices: tuple[Notice, ...]

    @classmethod
    def of(cls, scenario: Scenario) -> "Windows":
        if faults := date_faults(scenario, [event.name for event in scenario.events]):
            raise InputError("\n  ".join(faults), code="bad-dates")
        windows = [_window(event) for event in scenario.events]
        opening, closing = _horizon(scenario, windows)
        days = []
        first = []
        last = []
        notices = []
        for work, event in enumerate(scenario.events):
            begin, finish = windows[work]
            whole_span = (finish or closing) - (begin or opening) + 1
            days.append(math.ceil(event.duration or whole_span))
            first.append(begin or opening)
            last.append(finish - days[-1] + 1 if finish else first[-1])
            for notice in _doubts(event, begin, finish):
                notices.append(replace(notice, text=f"{scenario.label(work + 1)}: {notice.text}"))
        return cls(scenario, days, first, last, tuple(notices))

    @property
    def open(self) -> list[int]:
        return [work for work, event in enumerate(self.scenario.events) if event.open]

    @cached_property
    def crews(self) -> list[list[int]]:
        """The works of each crew."""
        crews = defaultdict(list)
        for work, event in enumerate(self.scenario.events):
            if event.crew:
                crews[fold(event.crew)].append(work)
        return list(crews.values())

    @cached_property
    def orders(self) -> list[tuple[int, int]]:
        """The pairs of works of which the first must have ended before the second starts."""
        named = defaultdict(list)
        for work, event in enumerate(self.scenario.events):
            named[fold(event.name)].append(work)
        orders = [
            (earlier, work)
            for work, event in enumerate(self.scenario.events)
            for name in _listed(event.after, named.keys())
            for earlier in named[fold(name)]
            if earlier != work
        ]
        return list(dict.fromkeys(orders))

    def earliest_starts(self) -> list[int]:
        """Start each work as soon as its window, its crew and the works before it allow.

        The most urgent go first. One that finds no such day starts when its window opens.
        """
        crew_of = {work: crew for crew in self.crews for work in crew}
        latest = self._latest_starts()
        before = defaultdict(list)
        for earlier, later in self.orders:
            before[later].append(earlier)
        starts = {work: day for work, day in enumerate(self.first) if day == self.last[work]}
        waiting = set(range(len(self.days))) - starts.keys()
        for work in sorted(waiting, key=lambda work: (latest[work], work)):
            ended = [starts[each] + self.days[each] for each in before[work] if each in starts]
            day = max([self.first[work], *ended])
            booked = [(starts[each], each) for each in crew_of.get(work, ()) if each in starts]
            for start, other in sorted(booked):
                if start < day + self.days[work] and day < start + self.days[other]:
                    day = start + self.days[other]
            starts[work] = day if day <= self.last[work] else self.first[work]
        return [starts[work] for work in range(len(self.days))]

    def _latest_starts(self) -> list[int]:
        """The last starts that leave room for the works that follow."""
        latest = [*self.last]
        for _ in latest:  # no chain is longer than this, unless it is a circle
            known = [*latest]
            for earlier, later in reversed(self.orders):
                latest[earlier] = min(latest[earlier], latest[later] - self.days[earlier])
            if latest == known:
                break
        return latest

    def breaches(self, starts: Sequence[int]) -> Iterator[str]:
        """Each rule that these starts break, in words."""
        label = self.scenario.label
        events = self.scenario.events
        stops = [start + days for start, days in zip(starts, self.days, strict=True)]
        for earlier, later in self.orders:
            if stops[earlier] > starts[later]:
                yield (
                    f"{label(later + 1)} starts on {date.fromordinal(starts[later])}, but is to "
                    f"run after {label(earlier + 1)}, which ends on "
                    f"{date.fromordinal(stops[earlier] - 1)}"
                )
        for crew in self.crews:
            for one, other in combinations(crew, 2):
                if (day := max(starts[one], starts[other])) < min(stops[one], stops[other]):
                    yield (
                        f"{label(one + 1)} and {label(other + 1)} both need the crew "
                        f"{events[one].crew} on {date.fromordinal(day)}"
                    )

    def at(self, starts: Sequence[int]) -> Scenario:
        """The scenario with its events fixed to these starts."""
        events = []
        for event, start, days in zip(self.scenario.events, starts, self.days, strict=True):
            first = date.fromordinal(start)
            last = date.fromordinal(start + days - 1)
            stated = None if event.days is None else days
            events.append(replace(event, start=first, end=last, days=stated))
        return replace(self.scenario, events=tuple(events))


def _window(event: Event) -> tuple[int | None, int | None]:
    """The first and the last day on which it may run, as far as it tells them."""
    dates = (event.earliest, event.latest) if event.open else (event.start, event.end)
    begin, finish = (day.toordinal() if day else None for day in dates)
    if event.duration == 0:
        raise InputError(
            "days is 0. Give the works one day or more, or remove them.", code="bad-dates"
        )
    if not event.days or (begin and finish):
        return begin, finish
    span = math.ceil(event.days) - 1
    if span >= date.max.toordinal() - (begin or 0) or span >= (finish or math.inf):
        raise InputError(
            f"days {figure(event.days)} is beyond the calendar. Give fewer.", code="bad-dates"
        )
    if begin:
        return begin, begin + span
    if finish:
        return finish - span, finish
    return None, None


def _horizon(scenario: Scenario, windows: list[tuple[int | None, int | None]]) -> tuple[int, int]:
    """The calendar's first and last day, which also hold any work that has no date."""
    begins = [begin for begin, _ in windows]
    finishes = [finish for _, finish in windows]
    stated = [day for day in begins + finishes if day]
    if not any(begins) or not any(finishes) or date.max.toordinal() in stated:
        where = f"{scenario.source}: " if scenario.source else ""
        raise InputError(
            f"{where}a calendar needs a first and a last day. Give start and end.", code="bad-dates"
        )
    undated = (e.days for e, each in zip(scenario.events, windows, strict=True) if not any(each))
    longest = max(filter(None, undated), default=1)
    if min(stated) + longest > date.max.toordinal():
        raise InputError(
            f"days {figure(longest)} is beyond the calendar. Give fewer.", code="bad-dates"
        )
    return min(stated), max(*stated, min(stated) + math.ceil(longest) - 1)


def _doubts(event: Event, begin: int | None, finish: int | None) -> list[Notice]:
    texts = []
    if (days := event.duration) and days % 1:
        texts.append(f"{figure(days)} days count as {math.ceil(days)}. {WHOLE_DAYS}")
    if event.days and not begin:
        texts.append("it has days but no date, and starts on the calendar's first day")
    early = event.earliest and begin and begin < event.earliest.toordinal()
    if early or (event.latest and finish and finish > event.latest.toordinal()):
        texts.append("its dates lie outside its window of earliest and latest; the dates hold")
    return [*date_notices(event), *(Notice(text, warning=True, code="odd-dates") for text in texts)]


def _listed(after: Sequence[str], known: Container[str]) -> list[str]:
    """The names in `after`. People also join them with commas, and a name may hold any sign."""
    if after and fold("|".join(after)) in known:
        return ["|".join(after)]
    names = []
    for text in after:
        for separator in ";,":
            parts = [part.strip() for part in text.split(separator)]
            if fold(text) not in known and all(fold(part) in known for part in parts):
                names += parts
                break
        else:
            names.append(text)
    return [name for name in names if name]
