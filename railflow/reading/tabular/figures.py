"""From the cells of a column to its figures, with one decimal mark for all of them."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd

from railflow.formats.sheet import Failed, Number
from railflow.model.remedy import Option, Remedy
from railflow.model.routes import Array
from railflow.notation import units
from railflow.notation.numbers import Readings, readings
from railflow.notation.prices import currency_code
from railflow.notation.spelling import BECAME_DATE, key, looks_like_date
from railflow.reading.tabular.table import DASHES, About, Field, InputTable

UNLIMITED = {"inf", "+inf", "infinity", "infinite", "unlimited", "no limit", "∞", "不限", "无限"}
_MONEY = re.compile(r"^([$€£¥]|CNY|RMB|EUR|USD) ?| ?([$€£¥元]|CNY|RMB|EUR|USD)$")
_WITH_UNIT = re.compile(r"(.*\d) ?([^\d\s.,].*)")


def read_figures(tables: Collection[InputTable], decimal: str | None) -> None:
    """Fill in the tables' figures, and report the cells that are none.

    A column's own values decide its decimal mark. Where they cannot, `decimal` does, then the
    table's other columns, then the other tables that were saved alike, then the delimiter.
    """
    known = {
        table: {n: _column_readings(table, n) for n in table.fields if table.kind[n].measure}
        for table in tables
    }
    marks = {table: set().union(*map(_votes, known[table].values())) for table in tables}
    for table in tables:
        alike = [each for each in tables if (each.delimiter == ";") == (table.delimiter == ";")]
        elsewhere = marks[table] or set().union(*(marks[each] for each in alike))
        _fill_figures(table, known[table], decimal, elsewhere)


def _votes(found: dict[str, Readings]) -> Counter[str]:
    """For each decimal mark, how many texts can only be read with it."""
    return Counter(mark for each in found.values() if len(each) == 1 for mark in each)


def _fill_figures(
    table: InputTable,
    known: dict[str, dict[str, Readings]],
    decimal: str | None,
    elsewhere: set[str],
) -> None:
    """`known` has the readings of each text by field, and `elsewhere` other columns' marks."""
    votes = {name: _votes(found) for name, found in known.items()}
    for name, found in known.items():
        cells = table.fields[name]
        doubtful = {text for text, each in found.items() if len(set(each.values())) > 1}
        mark = max(votes[name], key=votes[name].__getitem__, default=None)
        if decimal and (not mark or decimal in votes[name]):
            mark = decimal
        if doubtful and not mark:
            mark = _settle(table, name, doubtful, elsewhere)
        values = {text: each.get(mark or ".", math.nan) for text, each in found.items()}
        codes, texts = pd.factorize(cells)
        figures = np.array([values.get(text, math.nan) for text in texts], float)[codes]
        stored = table.cells_of_type(name, Number)
        figures[stored] = cells[stored].astype(float)
        table.figures[name] = figures
        _report_non_numbers(table, name, found)
        if table.kind[name].measure == "cost":
            _report_mixed_currencies(table, name, found)


def holds_figures(cells: Array, column: Field, unit: str) -> bool:
    """Is some cell a figure that could stand in this column?"""
    least = -math.inf if column.check is None else 0
    values = (_with_or_without_unit(text, column, unit) for text in cells if text)
    return any(max(each.values()) >= least for each in values if each)


def _is_ceiling(name: str) -> bool:
    return name.startswith(("capacity", "max_"))


def _column_readings(table: InputTable, name: str) -> dict[str, Readings]:
    """What each text of a column can mean. Cells that were stored as numbers are not in doubt."""
    found = {}
    for text in set(table.fields[name][~table.cells_of_type(name, Number)].tolist()) - {""}:
        if text.isascii() and text.isdigit():
            found[text] = dict.fromkeys(".,", float(text))
        elif name in ("volume", "trains", "reserved") and text in DASHES:
            # A spreadsheet's accounting format shows zero as a dash.
            found[text] = dict.fromkeys(".,", 0.0)
        elif _is_ceiling(name) and text.lower() in UNLIMITED:
            found[text] = dict.fromkeys(".,", math.inf)
        else:
            each = _with_or_without_unit(text, table.kind[name], table.units.get(name, ""))
            if name in ("lon", "lat") and len(set(each.values())) > 1:  # never in thousands
                each = dict.fromkeys(".,", min(each.values(), key=abs))
            found[text] = each
    return found


def _with_or_without_unit(text: str, column: Field, unit: str) -> Readings:
    return readings(text) or readings(_bare(text, column, unit))


def _bare(text: str, column: Field, unit: str) -> str:
    """A figure without its currency, or without a unit that is the column's own."""
    found = _WITH_UNIT.fullmatch(text)
    match column.measure:
        case "cost":
            return _MONEY.sub("", text)
        case "position":
            return text.removesuffix("°")
        case "length" if found and units.kilometres(found[2]) == units.kilometres(unit or "km"):
            return found[1]
        case "weight" if found and units.tons(found[2]) == units.tons(unit or "t"):
            return found[1]
        case "speed" | "duration" if found and (factor := units.rate(column.measure, found[2])):
            own_factor = units.rate(column.measure, unit) if unit else 1
            return found[1] if factor == own_factor else text
        case "size" if found and key(found[2]) in ([key(unit)] if unit else ["t", "m"]):
            return found[1]
        case "flow" if found and (flow := units.flow(found[2])):
            own = units.stated_flow(unit)
            counts = own.counts or ("train" if column.name == "trains" else "t")
            same = (flow.counts, flow.scale) == (counts, own.scale)
            return found[1] if same and flow.period in ("", own.period) else text
    return text


def _settle(table: InputTable, name: str, doubtful: set[str], others: set[str]) -> str:
    """Choose the mark for a column that holds only figures such as 1,234 or 1.234."""
    cells = table.fields[name]
    first = next(i for i, text in enumerate(cells) if text in doubtful and type(text) is not Number)
    text = cells[first]
    values = _column_readings(table.take(np.array([first])), name)[text]
    header = table.headers[name]
    row = np.arange(len(table)) == first

    def about(lead: str) -> About:
        either = Option("decimal", "."), " or ", Option("decimal", ",")
        return About(
            rows=row, column=header, remedy=Remedy(lead, *either, " (or decimal in network.toml).")
        )

    if len(others) == 1:
        (mark,) = others
        if mark not in text:
            table.note(
                "decimal-mark",
                f"{header} {text!r} was read as {values[mark]:g}, since other figures have the "
                f"decimal mark {mark!r}",
                **about("If that is wrong, use "),
            )
        return mark
    if table.delimiter == ";" or any("," in each for each in doubtful):
        table.refuse(
            "decimal-mark",
            f"{header} {text!r} can mean {values['.']:g} or {values[',']:g}, and nothing else in "
            "the column decides it",
            **about("Name the decimal mark with "),
        )
    elif table.delimiter != ",":
        table.warn(
            "decimal-mark",
            f"{header} {text!r} was read as {values['.']:g}, not as {values[',']:g}",
            **about("Settle it with "),
        )
    return "."


def _report_mixed_currencies(table: InputTable, name: str, texts: Iterable[str]) -> None:
    signs = {found[0].strip() for text in texts if (found := _MONEY.search(text))}
    if len({currency_code(sign) or sign for sign in signs} - {"¥"}) > 1:
        table.refuse(
            "mixed-currencies",
            f"{table.headers[name]!r} has figures in {' and '.join(sorted(signs))}",
            column=table.headers[name],
            remedy=Remedy("Convert them to one currency."),
        )


def _report_non_numbers(table: InputTable, name: str, found: dict[str, Readings]) -> None:
    """Report the cells that are neither blank nor a figure, and make them NaN."""
    cells = table.fields[name]
    values = table.figures[name]

    def what(index: int) -> str:
        text = cells[index]
        if np.isinf(values[index]):
            return "is not a finite number. Type the real figure."
        if found.get(text):
            return "has another decimal mark than the rest of the column. Use one mark throughout."
        if looks_like_date(text):
            return BECAME_DATE
        if name.startswith("capacity"):
            return "is not a number. Type one, 0 for a closed link, or nothing for no limit."
        return "is not a number. Type a plain figure; a unit goes in the header, in brackets."

    dash_is_blank = table.kind[name].measure in ("cost", "position", "weight", "size", *units.RATES)
    blanks = {"", *DASHES} if dash_is_blank else {""}
    unlimited = np.isposinf(values) & _is_ceiling(name)
    faulty = ~np.isfinite(values) & ~unlimited & ~table.cells_of_type(name, Failed)
    faulty[faulty] = [text not in blanks for text in cells[faulty]]
    table.fault(faulty, name, what, code="not-a-number")
    values[faulty] = np.nan
