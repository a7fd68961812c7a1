"""Scenarios: several events that are solved as one problem."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from railflow.errors import InputError
from railflow.events.kinds import Event
from railflow.model.notice import Notice


@dataclass(frozen=True)
class Scenario:
    """A name and its events, which apply in order.

    >>> from railflow import Closure, Expansion
    >>> len(Scenario("flood", [Closure("2-5"), Expansion("3-4", gain="10%")]).events)
    2
    """

    name: str
    events: tuple[Event, ...]
    source: Path | None = field(default=None, compare=False, kw_only=True)
    # Where each event stands in the source, such as "row 12", unless its number says so.
    origins: tuple[str, ...] = field(default=(), compare=False, kw_only=True, repr=False)
    # For each event of a works table: the cells that are the user's own, by their headers.
    own_cells: tuple[Mapping[str, str], ...] = field(
        default=(), compare=False, kw_only=True, repr=False
    )
    notices: tuple[Notice, ...] = field(default=(), compare=False, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "events", tuple(self.events))
        for event in self.events:
            if not isinstance(event, Event):
                raise InputError(
                    f"{event!r} is not an event. Use Maintenance, Closure, and so on.",
                    code="bad-event",
                )

    @property
    def dated(self) -> bool:
        """Is it a works calendar?"""
        return any(event.start or event.end or event.open for event in self.events)

    def label(self, number: int) -> str:
        """What to call the event of this number, from 1."""
        return self.events[number - 1].name or f"event {number}"

    def only(self, numbers: Iterable[int]) -> "Scenario":
        """The events of these numbers, from 1. Errors still tell where they stand in the source."""
        numbers = sorted(numbers)
        events = tuple(self.events[number - 1] for number in numbers)
        origins = tuple(map(self._origin, numbers))
        name = " + ".join(map(self.label, numbers))
        return Scenario(name, events, source=self.source, origins=origins)

    def locate(self, number: int, error: InputError) -> InputError:
        """Add to an error where the event of this number stands, and its name."""
        name = self.events[number - 1].name
        if not self.source:
            return error.at(name) if name else error
        named = f" ({name})" if name else ""
        return error.at(f"{self.source}, {self._origin(number)}{named}")

    def _origin(self, number: int) -> str:
        return self.origins[number - 1] if self.origins else f"event {number}"


Events = Scenario | Event | Iterable[Event]


def as_scenario(events: Events) -> Scenario:
    if isinstance(events, Scenario):
        return events
    return Scenario("", (events,) if isinstance(events, Event | str) else tuple(events))


def locate(source: Path | None, number: int, error: InputError) -> InputError:
    """Add the file and the event's number to an error."""
    return error.at(f"{source}, event {number}") if source else error
