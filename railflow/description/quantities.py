"""Figures with the units and the period of a network."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

from railflow.description.elements import Column, Depth, Fact
from railflow.model.settings import Settings
from railflow.wording import change_in_percent, figure, rounded

SYMBOLS = {"tons": "t", "trains": "trains"}


@dataclass(frozen=True)
class Units:
    currency: str
    volume: str  # "t" or "trains"
    capacity: str
    period: str  # "a day", "in all", or "" where the network states none

    @classmethod
    def of(cls, settings: Settings, *, dated: bool = False) -> Self:
        """Beside dates, a period that is not stated counts as a day."""
        if settings.period:
            period = "an hour" if settings.period == "hour" else f"a {settings.period}"
        else:
            period = "a day" if dated else ""
        volume = SYMBOLS[settings.volume_unit]
        capacity = SYMBOLS[settings.capacity_unit]
        return cls(settings.currency, volume, capacity, period)

    @property
    def in_all(self) -> Self:
        return replace(self, period="in all")

    @property
    def bare(self) -> Self:
        return replace(self, period="")

    @property
    def one(self) -> str:
        """What one of the volume is called."""
        return "ton" if self.volume == "t" else "train"

    def per(self, unit: str) -> str:
        return f"{unit} {self.period}".strip()

    def money(self, amount: float, *, signed: bool = True, **rounding: Any) -> str:
        number = rounded(amount, signed=signed, large=1e5, **rounding)
        return self.per(f"{number} {self.currency}".strip())

    def freight(self, volume: float, **rounding: Any) -> str:
        return self.per(_counted(rounded(volume, **rounding), self.volume))

    def room(self, amount: float, *, exact: bool = False) -> str:
        return self.per(_counted(figure(amount) if exact else rounded(amount), self.capacity))

    def use(self, load: float, capacity: float) -> str:
        """Such as "12 of 40 trains a day"."""
        taken, whole = (re.sub(r"(\.\d)0$", r"\1", figure(each)) for each in (load, capacity))
        return self.per(f"{taken} of {_counted(whole, self.capacity)}")

    def money_fact(self, label: str, amount: float, rest: str = "", *, signed: bool = True) -> Fact:
        value = self.bare.money(amount, signed=signed)
        exact = amount, self.per(self.currency)
        return Fact(label, value, rest, period=self.period, exact=exact)

    def freight_fact(self, label: str, volume: float, rest: str = "", alarm: bool = False) -> Fact:
        exact = volume, self.per(self.volume)
        return Fact(label, self.bare.freight(volume), rest, alarm, period=self.period, exact=exact)

    def against_today(self, change: float, today: float) -> str:
        if not (change and today):
            return ""
        total = self.bare.money(today, signed=False)
        return f" ({change_in_percent(change / today)} on today's {total})"

    def money_column(
        self, name: str, cells: Iterable[Any], form: Literal["number", "change"] = "change"
    ) -> Column:
        return Column(name, cells, self.per(self.currency), form)

    def volume_column(self, name: str, cells: Iterable[Any]) -> Column:
        return Column(name, cells, self.per(self.volume), "number")

    def capacity_column(self, name: str, cells: Any, depth: Depth = Depth.SCREEN) -> Column:
        return Column(name, cells, self.per(self.capacity), "number", depth)


def _counted(number: str, unit: str) -> str:
    return f"{number} {'train' if (number, unit) == ('1', 'trains') else unit}"
