"""The figures of a works table, with their units: cuts, gains, hours, days and lengths."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from railflow.errors import Findings
from railflow.formats.sheet import Number, objects
from railflow.model.remedy import Remedy
from railflow.notation import units
from railflow.notation.clock import hours_in
from railflow.notation.numbers import number_and_unit
from railflow.notation.prices import price
from railflow.notation.spelling import key
from railflow.reading.tabular.figures import read_figures
from railflow.reading.tabular.table import DASHES, Field, InputTable, TableKind

AMOUNTS = ("cut", "gain", "capacity")
_CLOCK = re.compile(r"(\d\d?):([0-5]\d)(:00)?", re.ASCII)
_PER_CENT = ("percent", "pct", "inpercent", "prozent")
_DAYS = re.compile("(in)?(d|(calendar)?days?|tage?|jours?|dias|天|日)")
_WEEKS = re.compile("(in)?(w|wks?|weeks?|wochen?|semaines?|周)")
_HOURS = re.compile("(h|hrs?|hours?|std|stunden?|小时)?((per|a|pro)?(day|d|night|tag))?")


@dataclass(frozen=True)
class Figure:
    value: float | str  # a share, or an amount with its unit, is text


def read_numbers(
    table: InputTable, names: list[str], decimal: str | None
) -> dict[str, list[Figure | str | None]]:
    """For each cell of these columns its figure, None if it is blank, or what is wrong with it."""
    split = {name: [_split(text, name) for text in table.fields[name]] for name in names}
    # The decimal mark is settled as in any other table, on the cells without their units.
    bare = replace(
        table,
        kind=TableKind("works", *(Field(name, measure="number") for name in names)),
        fields={name: objects(number for number, _ in cells) for name, cells in split.items()},
        figures={},
        findings=Findings(),
    )
    read_figures([bare], decimal)
    table.findings.notices += bare.findings.notices
    table.findings.problems += [p for p in bare.findings.problems if p.code == "decimal-mark"]
    columns = {}
    for name, cells in split.items():
        values = bare.figures[name]
        stated = _units_of_cells(table, name, [unit for _, unit in cells], values)
        columns[name] = [
            _figure(name, value, unit) if number else None
            for (number, _), value, unit in zip(cells, values.tolist(), stated, strict=True)
        ]
    return columns


def _units_of_cells(table: InputTable, name: str, own: list[str], values: np.ndarray) -> list[str]:
    """Each cell's own unit, else the header's, else "share" if the column holds only fractions."""
    header = table.headers[name]
    of_header = _header_unit(table, name)
    period = units.stated_flow(of_header).period if name in AMOUNTS else ""
    stated = [_with_period(unit, period) or of_header for unit in own]
    plain = values[[not unit for unit in stated]]
    if name == "cut" and set(plain[plain > 0]) == {1}:
        table.warn(
            "share-meant",
            f"{header} 1 was read as one ton or train",
            column=header,
            remedy=Remedy("For the whole capacity, write 100%, or put (share) in the header."),
        )
    if name in ("cut", "gain") and _are_shares(plain):
        table.note(
            "read-as-shares",
            f"no figure in {header!r} is above 1, so they were read as shares (0.5 is 50%)",
            column=header,
            remedy=Remedy("If they are not, put (t) or (trains) in the header."),
        )
        return [unit or "share" for unit in stated]
    return stated


def _with_period(unit: str, period: str) -> str:
    """A cell's "5 trains" under a header's "per day"."""
    flow = units.flow(unit) if unit else None
    return f"{unit}/{period}" if flow and period and not flow.period else unit


def _split(text: str, name: str) -> tuple[str, str]:
    """A cell's number and its unit."""
    if type(text) is Number:
        return text, ""
    if name == "hours" and (clock := _CLOCK.fullmatch(text)):
        return Number(int(clock[1]) + int(clock[2]) / 60), ""
    if name == "hours" and (hours := hours_in(text)):
        return Number(hours), "h"
    return number_and_unit("" if text in DASHES else text)


def _header_unit(table: InputTable, name: str) -> str:
    header = table.headers.get(name, name)
    per_cent = "%" in header or key(header).endswith(_PER_CENT)
    return table.units.get(name, "") or ("%" if per_cent else "")


def _are_shares(values: np.ndarray) -> bool:
    return bool(((values > 0) & (values < 1)).any() and not (values > 1).any())


def _figure(name: str, value: float, unit: str) -> Figure | str:
    """The figure in the unit that its event takes, or what is wrong with it."""
    if math.isinf(value) and name == "capacity":
        return Figure(value)
    if not math.isfinite(value):
        return "is not a number. Type a plain figure, with one decimal mark throughout the column."
    if value < 0:
        return "is negative. Type a figure of 0 or more."
    if not unit:
        return Figure(value)
    word = key(unit)
    if name in ("cut", "gain") and (re.search("[%％]", unit) or word in _PER_CENT):
        return Figure(f"{value:.12g}%")
    if name in ("cut", "gain") and word in ("share", "fraction"):
        return Figure(f"{100 * value:.12g}%")
    if name in AMOUNTS and (flow := units.stated_flow(unit)).understood:
        is_only_a_scale = units.unit_key(unit) in units.SCALES
        return Figure(value * flow.scale if is_only_a_scale else f"{value!r} {unit}")
    factor = _factor(name, unit)
    if factor is None:
        return f"is in {unit!r}, which is no unit of {name}."
    return Figure(value * factor)


def _factor(name: str, unit: str) -> float | None:
    word = key(unit)
    if name == "toll":
        stated = price(unit)
        return stated.factor if stated and stated.per != "train" else None
    if name.startswith("max_"):
        return units.size_in_metres_or_tons(unit)[0]
    if name == "length":
        return units.kilometres(unit)
    if name == "days" and _WEEKS.fullmatch(word):
        return 7
    own_unit = {"days": _DAYS, "hours": _HOURS}.get(name)
    return 1 if word and own_unit and own_unit.fullmatch(word) else None
