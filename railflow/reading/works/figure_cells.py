"""The figures of a works table, with their units: cuts, gains, hours, days and lengths."""

import math
import re
from dataclasses import dataclass, replace
from unicodedata import normalize

import numpy as np

from railflow.errors import Findings
from railflow.formats.sheet import Number, objects
from railflow.notation import units
from railflow.notation.spelling import key
from railflow.reading.tabular.figures import read_figures
from railflow.reading.tabular.table import DASHES, Field, InputTable, TableKind

AMOUNTS = ("cut", "gain", "capacity")
_WITH_UNIT = re.compile(r"([-+−]?[\d.,'’ _\xa0\u202f]*\d(?:[eE][-+]?\d+)?)\s*(\D.*)")
_CLOCK = re.compile(r"(\d\d?):([0-5]\d)(:00)?", re.ASCII)
_PER_CENT = ("percent", "pct", "inpercent", "prozent")
_DAYS = re.compile("(in)?(d|(calendar)?days?|tage?|jours?|dias|天|日)")
_WEEKS = re.compile("(in)?(w|wks?|weeks?|wochen?|semaines?|周)")
_HOURS = re.compile("(h|hrs?|hours?|std|stunden?|小时)?((per|a|pro)?(day|d|night|tag))?")


@dataclass(frozen=True)
class Figure:
    value: float | str  # a share is text, such as "35%"
    flow: units.Flow | None = None  # what an amount says that it counts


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
    table.findings.problems += [
        each for each in bare.findings.problems if each.code == "decimal-mark"
    ]
    columns = {}
    for name, cells in split.items():
        values = bare.figures[name]
        stated = [unit or _header_unit(table, name) for _, unit in cells]
        plain = values[[not unit for unit in stated]]
        if name == "cut" and set(plain[plain > 0]) == {1}:
            table.findings.warn(
                f"{table.place}: {table.headers[name]} 1 was read as one ton or train. If the "
                "whole capacity is meant, write 100%, or put (share) in the header"
            )
        if name in ("cut", "gain") and _are_shares(plain):
            stated = [unit or "share" for unit in stated]
            table.findings.note(
                f"{table.place}: no figure in {table.headers[name]!r} is above 1, so they were "
                "read as shares (0.5 is 50%). If they are not, put (t) or (trains) in the header"
            )
        columns[name] = [
            _figure(name, value, unit) if number else None
            for (number, _), value, unit in zip(cells, values.tolist(), stated, strict=True)
        ]
    return columns


def _split(text: str, name: str) -> tuple[str, str]:
    """A cell's number and its unit."""
    if name == "hours" and (clock := _CLOCK.fullmatch(text)):
        return Number(int(clock[1]) + int(clock[2]) / 60), ""
    found = None if type(text) is Number else _WITH_UNIT.fullmatch(normalize("NFKC", text))
    if found and not re.match(r"[.,eE][-+]?\d", found[2]):
        return found[1], found[2]
    return "" if text in DASHES else text, ""


def _header_unit(table: InputTable, name: str) -> str:
    header = table.headers.get(name, name)
    per_cent = "%" in header or key(header).endswith(_PER_CENT)
    return table.units.get(name, "") or ("%" if per_cent else "")


def _are_shares(values: np.ndarray) -> bool:
    return bool(((values > 0) & (values < 1)).any() and not (values > 1).any())


def _figure(name: str, value: float, unit: str) -> Figure | str:
    if math.isinf(value) and name == "capacity":
        return Figure(value)
    if not math.isfinite(value):
        return "is not a number. Type a plain figure, with one decimal mark throughout the column."
    if value < 0:
        return "is negative. Type a figure of 0 or more."
    word = key(unit)
    if name in ("cut", "gain") and (re.search("[%％]", unit) or word in _PER_CENT):
        return Figure(f"{value:.12g}%")
    if name in ("cut", "gain") and word in ("share", "fraction"):
        return Figure(f"{100 * value:.12g}%")
    if not unit or name == "toll" or name.startswith("max_"):
        return Figure(value)
    if name in AMOUNTS and (flow := units.flow(unit)):
        return Figure(value * flow.scale, flow)
    if name == "days" and _WEEKS.fullmatch(word):
        return Figure(7 * value)
    if name == "length" and (km := units.kilometres(unit)):
        return Figure(value * km)
    own_unit = {"days": _DAYS, "hours": _HOURS}.get(name)
    if word and own_unit and own_unit.fullmatch(word):
        return Figure(value)
    return f"is in {unit!r}, which is no unit of {name}."
