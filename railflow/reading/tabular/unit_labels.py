"""Units that stand apart from their header: in a title, a second header row or a column."""

import re

import numpy as np

from railflow.model.routes import Array
from railflow.notation import units
from railflow.notation.spelling import fold, key
from railflow.reading.tabular.numbers import readings
from railflow.reading.tabular.table import DASHES, InputTable
from railflow.wording import some


def km_in_unit(table: InputTable, name: str, unit: str) -> float:
    """A unit that is not known counts as km, with a warning."""
    factor, title = units.kilometres(unit), table.headers[name]
    if factor is None:
        table.findings.warn(
            f"{table.place}: {unit!r} in {title!r} is no unit of length that railflow knows, so "
            f'the column is read as km. Name its unit as in --column "{name}={title} (mi)".'
        )
    return factor or 1


def _measured(table: InputTable) -> list[str]:
    return [name for name in table.fields if table.kind[name].measure in ("length", "flow")]


def _is_unit_of(measure: str, text: str) -> bool:
    """Stricter than for a header, where the place already says that a unit is meant."""
    flow = units.flow(text) if measure == "flow" else None
    if flow is not None:
        return bool(flow.counts) and not readings(text) and key(text) != "k"
    return units.is_unit(measure, text)


def _may_be_in(table: InputTable, name: str, stated: list[str]) -> bool:
    """A unit for a whole table says nothing of its trains, unless it counts them."""
    return name != "trains" or all(units.stated_flow(text).counts == "train" for text in stated)


def take_unit_row(table: InputTable) -> Array:
    """Take the units from a second header row such as `, , km, t/day`, and return which it is."""
    found = np.zeros(len(table), bool)
    if len(table):
        first = {name: cells[0].strip("()[]（）") for name, cells in table.fields.items()}
        stated = {
            name: text
            for name, text in first.items()
            if table.kind[name].measure and text not in ("", *DASHES)
        }
        has_units = any(
            _is_unit_of(table.kind[name].measure, stated.get(name, "")) for name in _measured(table)
        )
        found[0] = has_units and not any(readings(text) for text in stated.values())
        if found[0]:
            table.units.update({name: table.units[name] or text for name, text in stated.items()})
            table.units.update({t: cells[0].strip("()[]（）") for t, cells in table.extras.items()})
    return found


def take_unit_column(table: InputTable) -> None:
    """A column `unit` that says kt or mi. It is used up, so that it is never applied twice."""
    for title in [each for each in table.extras if re.search("(units?|uom|单位)$", key(each))]:
        stated = list({fold(text): text for text in table.extras[title] if text}.values())
        fits = [
            n
            for n in _measured(table)
            if stated and all(_is_unit_of(table.kind[n].measure, t) for t in stated)
        ]
        fits = [name for name in fits if _may_be_in(table, name, stated)]
        if fits and len(stated) > 1:
            table.findings.refuse(
                f"{table.place}: column {title!r} gives the {fits[0]} several units "
                f"({some(stated)}). Convert the rows to one."
            )
        elif fits:
            table.units.update({name: table.units[name] or stated[0] for name in fits})
            table.findings.note(f"{table.place}: read {title!r} as the unit of the {fits[0]}")
            del table.extras[title]


def take_title_units(table: InputTable, titles: list[str]) -> None:
    """From titles such as `Lengths in miles`, `Flows (kt/year)` or `单位：万吨`."""
    for title in filter(None, titles):
        parts = [part.strip(" .") for part in re.split(r"[()\[\]（）:：,;，；、]|\bin\b", title)]
        for name in _measured(table):
            stated = [part for part in parts if _is_unit_of(table.kind[name].measure, part)]
            stated = [part for part in stated if _may_be_in(table, name, [part])]
            if stated and not table.units[name] and (len(parts) > 1 or len(title) > 1):
                table.units[name] = stated[0]
                table.findings.note(f"{table.place}: by the title, the {name} is in {stated[0]}")
