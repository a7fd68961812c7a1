"""What a chart shows. The page and the figure both draw from this."""

from dataclasses import dataclass, field
from datetime import date


@dataclass(frozen=True)
class Span:
    start: float
    end: float
    colour: str


@dataclass(frozen=True)
class Bar:
    """Spans on the line of one label, the later over the earlier."""

    label: str
    spans: list[Span]
    text: str = ""


@dataclass(frozen=True)
class Curve:
    colour: str
    x: list[float]
    y: list[float]


@dataclass(frozen=True)
class Chart:
    """Bars or curves. Charts that stand above each other share their `limits`."""

    title: str
    axis: str  # its title; "" for dates, which are ordinal days
    limits: tuple[float, float]
    bars: list[Bar] = field(default_factory=list)
    curves: list[Curve] = field(default_factory=list)  # over dates they are steps, without dots
    bands: list[Span] = field(default_factory=list)  # shaded from top to bottom
    legend: list[tuple[str, str]] = field(default_factory=list)  # colour and meaning
    on_screen: bool = True  # may the terminal draw it?

    @property
    def dated(self) -> bool:
        return not self.axis

    @property
    def date_ticks(self) -> list[tuple[int, str]]:
        """At most nine days to mark: every one, Mondays, or the first of some months."""
        first, last = map(int, self.limits)
        days = [date.fromordinal(day) for day in range(first, last + 1)]
        mondays = [day for day in days if day.weekday() == 0]
        firsts = [day for day in days if day.day == 1]
        choices = [days, mondays]
        for months in (1, 2, 3, 6, 12, 24, 60, 600, 60_000):
            choices.append([day for day in firsts if (12 * day.year + day.month - 1) % months == 0])
        ticks = next(choice for choice in choices if len(choice) <= 9)
        if len(ticks) < 3:
            ticks = days[:: max(1, len(days) // 5)]
        return [(day.toordinal(), day.isoformat()) for day in ticks]
