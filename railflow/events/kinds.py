"""The five kinds of event, as immutable values that check their own figures."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from datetime import date
from typing import Any, ClassVar

from railflow.errors import InputError, suggest
from railflow.events.amounts import Amount, amount_text
from railflow.events.areas import AreaLike, names_a_file
from railflow.events.values import key_of, read_value
from railflow.model.area import Area
from railflow.wording import figure, some

Names = str | Sequence[str]
DIRECTIONS = ("shared", "separate", "oneway")


@dataclass(frozen=True)
class Event:
    """What all events share: a `name`, and their days in a works programme.

    Two of `start`, `end` (both inclusive) and `days` fix the dates. `days` with `earliest` and
    `latest` leaves them open. Works of one `crew` never share a day, and `after` names the works
    that must have ended before.
    """

    kind: ClassVar[str]
    _: KW_ONLY
    start: date | None = None
    end: date | None = None
    days: float | None = None
    earliest: date | None = None
    latest: date | None = None
    name: str = ""
    crew: str = ""
    after: Names = ()

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            value = field.default if value is None else value
            if value is not field.default:
                value = read_value(field.name, value)
            object.__setattr__(self, field.name, value)
        if self.start and self.end and self.end < self.start:
            raise InputError(
                f"end {self.end} is before start {self.start}. Swap the two dates.",
                code="bad-event",
            )
        if self.open:
            self._check_window()

    def _check_window(self) -> None:
        if not (self.earliest and self.latest and self.days):
            stated = {"days": self.days, "earliest": self.earliest, "latest": self.latest}
            lacking = [key for key, value in stated.items() if not value]
            raise InputError(
                f"open dates need days, earliest and latest. Add {' and '.join(lacking)}, or fix "
                "the dates with two of start, end and days.",
                code="bad-event",
            )
        if self.latest < self.earliest:
            raise InputError(
                f"latest {self.latest} is before earliest {self.earliest}. Swap the two dates.",
                code="bad-event",
            )
        if self.days > (self.latest - self.earliest).days + 1:
            raise InputError(
                f"the {figure(self.days)} days of {repr(self.name) if self.name else 'the works'} "
                f"do not fit between earliest {self.earliest} and latest {self.latest}, the last "
                "day on which they may still run. Widen the window, or shorten the works.",
                code="bad-event",
            )

    @property
    def open(self) -> bool:
        """Are its dates still to be chosen, within a window?"""
        stated = sum(value is not None for value in (self.start, self.end, self.days))
        return bool(self.earliest or self.latest) and stated < 2

    @property
    def duration(self) -> float | None:
        """The days that it lasts: by its two dates where it has them, else as stated."""
        return (self.end - self.start).days + 1 if self.start and self.end else self.days

    def effect(self, unit: str = "tons") -> str:
        """What it does, in words, where bare amounts are in this unit, such as "trains/day"."""
        raise NotImplementedError

    def describe(self, unit: str = "tons") -> str:
        """Its name, its effect and the days that it states."""
        days = self.days and self.duration
        lasting = f" for {_so_many(days, 'day')}" if days else ""
        named = f"{self.name}: " if self.name else ""
        return f"{named}{self.effect(unit)}{lasting}"

    def __str__(self) -> str:
        return self.describe()

    def require(self, **one_of: object) -> None:
        """Refuse the event unless one of these fields has a value."""
        if all(value in (None, (), "") for value in one_of.values()):
            wanted = " or ".join(repr(key_of(name)) for name in one_of)
            raise InputError(f"the {self.kind} event needs {wanted}. Add it.", code="bad-event")

    def to_dict(self) -> dict[str, Any]:
        """The event as a scenario's `[[event]]` table."""
        table: dict[str, Any] = {"kind": self.kind}
        shared = {field.name for field in fields(Event)}
        for field in sorted(fields(self), key=lambda field: field.name in shared):
            value = getattr(self, field.name)
            if field.name == "limits":
                table |= {f"max_{name}": most for name, most in value}
            elif isinstance(value, Area):
                table["area"] = value.to_dict()
            elif value != field.default:
                if isinstance(value, tuple):
                    value = value[0] if len(value) == 1 and field.name != "path" else list(value)
                table[key_of(field.name)] = value.isoformat() if isinstance(value, date) else value
        return table


@dataclass(frozen=True)
class LinkEvent(Event):
    """An event on what exists: `link` and `station` name one or several, `path` a way.

    `area` stands for every link that meets a polygon: the path of a GIS layer, well-known text,
    or an object of Shapely or GeoPandas in the stations' coordinates.
    """

    link: Names = ()
    _: KW_ONLY
    path: Names = ()
    one_way: bool = False
    station: Names = ()
    area: AreaLike | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.area is None:
            self.require(link=self.link, path=self.path, station=self.station)
        elif self.one_way and not (self.link or self.path):
            raise InputError(
                "an area has no direction. Leave out one-way, or name the links.", code="bad-event"
            )

    @property
    def place(self) -> str:
        parts = []
        if self.link:
            parts.append(f"{'links' if len(self.link) > 1 else 'link'} {some(self.link)}")
        if self.path:
            parts.append(f"the way {'>'.join(self.path)}")
        if parts and self.one_way:
            parts[-1] += ", one way"
        if self.station:
            parts.append(f"station {some(self.station)}")
        if isinstance(self.area, Area):
            parts.append(f"the links in {self.area.name}")
        return " and ".join(parts)


@dataclass(frozen=True)
class Maintenance(LinkEvent):
    """Take `cut` off the capacity of links or yards, or close them for `hours` of each day.

    A cut is in the network's capacity unit and period, or names its own, as in "15 trains/day", or
    is a share such as "35%". `hours` is a number, or a span such as "22:00-05:00".

    >>> print(Maintenance("2-5", cut=200_000))
    maintenance on link 2-5: capacity cut by 200,000 t
    >>> print(Maintenance("2-5", hours=6, days=25))
    maintenance on link 2-5: closed 6 hours a day (25%) for 25 days
    """

    kind = "maintenance"
    cut: Amount | None = None
    _: KW_ONLY
    hours: float | None = None  # a span of the clock becomes its number

    def __post_init__(self) -> None:
        super().__post_init__()
        self.require(cut=self.cut, hours=self.hours)
        if self.cut is not None and self.hours is not None:
            raise InputError(
                "cut and hours both say how much capacity is lost. Give one of them.",
                code="bad-event",
            )

    @property
    def loss(self) -> Amount:
        """The cut, or the share of the day that the hours are."""
        if self.hours is None:
            return self.cut or 0.0
        return f"{self.hours / 24 * 100!r}%"

    def effect(self, unit: str = "tons") -> str:
        if self.hours is None:
            return f"maintenance on {self.place}: capacity cut by {amount_text(self.cut, unit)}"
        hours = _so_many(self.hours, "hour")
        return f"maintenance on {self.place}: closed {hours} a day ({100 * self.hours / 24:.3g}%)"


@dataclass(frozen=True)
class Closure(LinkEvent):
    """Close links, or every link at a `station`.

    >>> print(Closure(station="3"))
    closure of station 3
    """

    kind = "closure"

    def effect(self, unit: str = "tons") -> str:
        return f"closure of {self.place}"


@dataclass(frozen=True)
class Gain(LinkEvent):
    title: ClassVar[str]
    gain: Amount | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self.require(gain=self.gain)

    def effect(self, unit: str = "tons") -> str:
        return f"{self.title} {self.place}: capacity up by {amount_text(self.gain, unit)}"


class HighSpeedRail(Gain):
    """Passengers leave for a high-speed line, and freight gains `gain`: an amount or a share.

    >>> print(HighSpeedRail("2-5", gain=20_000_000))
    high-speed line beside link 2-5: capacity up by 20,000,000 t
    """

    kind = "hsr"
    title = "high-speed line beside"


class Expansion(Gain):
    """Add `gain`, an amount or a share such as "20%", to the capacity of links or yards.

    >>> print(Expansion("2-5", gain="20%"))
    expansion of link 2-5: capacity up by 20%
    """

    kind = "expansion"
    title = "expansion of"


@dataclass(frozen=True)
class NewLine(Event):
    """Build a link of `length` km between two stations; without a `capacity` it is unlimited.

    The keywords are a link's columns, with `limits={"axle_load": 22.5}` for `max_axle_load`.

    >>> print(NewLine("2", "5", length=400, capacity=5_000_000))
    new line from 2 to 5: 400 km, capacity 5,000,000 t
    """

    kind = "new-line"
    from_station: str = ""
    to_station: str = ""
    length: float | None = None
    capacity: Amount | None = None
    _: KW_ONLY
    id: str = ""
    direction: str = "shared"
    allows: Names = ()
    provides: Names = ()
    cost_factor: float | None = None
    toll: float | None = None
    limits: Mapping[str, float] | tuple[tuple[str, float], ...] = ()

    def __post_init__(self) -> None:
        if self.capacity == math.inf:
            object.__setattr__(self, "capacity", None)
        super().__post_init__()
        self.require(from_station=self.from_station)
        self.require(to_station=self.to_station)
        self.require(length=self.length)
        if self.direction not in DIRECTIONS:
            raise InputError(
                f"direction {self.direction!r} is unknown. Use {some(DIRECTIONS)}.",
                code="bad-event",
            )

    def effect(self, unit: str = "tons") -> str:
        capacity = "unlimited" if self.capacity is None else amount_text(self.capacity, unit)
        return (
            f"new line {self.id + ' ' if self.id else ''}from {self.from_station} to "
            f"{self.to_station}: {figure(self.length)} km, capacity {capacity}"
        )


def _so_many(number: float, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{figure(number)} {noun}s"


KINDS: dict[str, type[Event]] = {
    kind.kind: kind for kind in (Maintenance, Closure, HighSpeedRail, Expansion, NewLine)
}


def event_from_dict(table: dict[str, Any]) -> Event:
    """Make the event that a scenario's `[[event]]` table, or a row of a works table, describes."""
    table = {key.strip().lower().replace("-", "_"): value for key, value in table.items()}
    implied = "maintenance" if table.keys() & {"cut", "hours"} else ""
    typed = str(table.pop("kind", implied))
    kind = KINDS.get("-".join(typed.lower().replace("_", " ").split()))
    if kind is None:
        fault = f"kind {typed!r} is unknown" if typed else "'kind' is missing"
        raise InputError(
            f"{fault}. {suggest(typed, KINDS, f'Use one of {some([*KINDS])}.')}", code="bad-event"
        )
    if names_a_file(table.get("area")):  # which only a scenario's reader may open
        raise InputError(
            f"area {table['area']!r} is no polygon. Give it as well-known text.", code="bad-event"
        )
    if kind is NewLine:
        limits = [key for key in table if key.startswith("max_")]
        table.setdefault("limits", {key.removeprefix("max_"): table.pop(key) for key in limits})
    elif table.keys() >= {"from", "to"} and "path" not in table:
        table["path"] = [table.pop("from"), table.pop("to")]
    names = {key_of(field.name): field.name for field in fields(kind)}
    for key in sorted(table.keys() - names.keys()):
        remedy = suggest(key, names, f"Its keys are {', '.join(names)}.")
        if kind is Closure and key in ("cut", "hours"):
            remedy = "A line that loses part of its capacity or day is of the kind 'maintenance'."
        elif key in ("from", "to"):
            remedy = "Give both from and to, in place of a path."
        raise InputError(f"the {kind.kind} event has no key {key!r}. {remedy}", code="bad-event")
    return kind(**{names[key]: value for key, value in table.items()})
