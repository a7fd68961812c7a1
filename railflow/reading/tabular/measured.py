"""A column of figures with its unit."""

import re
from dataclasses import dataclass

import numpy as np

from railflow.errors import InputError
from railflow.model.remedy import Remedy
from railflow.model.routes import Array
from railflow.notation import units
from railflow.notation.spelling import key
from railflow.reading.tabular.table import InputTable, read_as, with_unit


@dataclass(frozen=True)
class MeasuredColumn:
    """A field that holds figures, and the unit that its table states."""

    table: InputTable
    name: str

    def __str__(self) -> str:
        return f"{self.table.place}: {self.header!r}"

    @property
    def header(self) -> str:
        return self.table.headers[self.name]

    @property
    def unit(self) -> str:
        return self.table.units[self.name]

    @property
    def flow(self) -> units.Flow:
        return units.stated_flow(self.unit)

    def scale(self, factor: float | Array, to: str) -> None:
        if np.any(factor != 1):
            # Rounded, so that 0.6113 万吨 is 6,113 t and a link that was just full is not over.
            values = (self.table.figure(self.name) * factor).tolist()
            self.table.figures[self.name] = np.array([float(f"{each:.14g}") for each in values])
            text = f"{self.header!r} was converted from {units.readable(self.unit)} to {to}"
            self.table.note("converted", text, column=self.header)

    def error(self, code: str, text: str, remedy: Remedy) -> InputError:
        """An error that starts with the header and its unit, and goes on with `text`."""
        text = f"{self.header!r} is in {self.unit}, {text}"
        return self.table.error(code, text, column=self.header, remedy=remedy)

    def not_understood(self, expected: str, example: str = "") -> InputError:
        named = with_unit(self.table, self.name, example)
        remedy = Remedy("Convert the column, or name its unit as in ", named, ".")
        if not self.table.kind[self.name].required:
            unread = read_as(self.name, "")
            remedy = Remedy(*remedy.parts, " To leave it unread, use ", unread, ".")
        return self.error("unknown-unit", f"which is not understood as {expected}", remedy)


def km_in_unit(column: MeasuredColumn) -> float:
    """The km in the unit of a column of lengths, which is km unless another is stated."""
    factor = units.kilometres(column.unit or "km")
    if factor is None:
        raise column.not_understood("a unit of length")
    return factor


def warn_of_mileage(table: InputTable, name: str) -> None:
    """A mileage is miles in Britain and America, and in translations often km."""
    header = table.headers.get(name, "")
    if re.search("mil(e?age|epos)|^miles?", key(header)) and not table.units[name]:
        table.warn(
            "unit-assumed",
            f"{header!r} names no unit and is read as km, but may be miles",
            column=header,
            remedy=Remedy(
                "Settle it with ",
                with_unit(table, name, "mi"),
                " or ",
                with_unit(table, name, "km"),
                ".",
            ),
        )
