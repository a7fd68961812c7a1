"""Cells that hold no value: placeholders such as NULL, failed formulas, and ids turned to dates."""

import numpy as np

from railflow.formats.sheet import Date, Failed, objects
from railflow.model.routes import Array
from railflow.notation.numbers import readings
from railflow.notation.spelling import BECAME_DATE
from railflow.reading.tabular.column_checks import flag_or_blank, is_answer
from railflow.reading.tabular.figures import holds_figures
from railflow.reading.tabular.table import DASHES, Field, InputTable
from railflow.wording import count

# What databases and statistics packages write for a blank.
NOTHING = frozenset({"na", "n/a", "n.a.", "#n/a", "null", "none", "\\n", "<na>"})


def fits(cells: Array, column: Field, unit: str) -> bool:
    """Could this be the column? Not if it is for figures, and none of its values is one."""
    filled = (text for text in cells if text and text.lower() not in NOTHING | DASHES)
    if column.check is flag_or_blank:
        words = list(filled)
        return not words or any(map(is_answer, words))
    return not column.measure or holds_figures(cells, column, unit) or not any(filled)


def odd_values(cells: Array, column: Field, unit: str) -> list[str]:
    """The values that are neither blank nor a figure above 0."""
    return [
        text
        for text in dict.fromkeys(cells)
        if not fits(objects([text]), column, unit) or 0 in readings(text).values()
    ]


def letters_in(cells: Array) -> Array:
    """The length of each cell, by which the few short ones are found without a loop in Python."""
    return np.fromiter(map(len, cells.tolist()), np.int64, len(cells))


def blank_placeholders(table: InputTable, specified: frozenset[str]) -> None:
    """NULL in an optional field is a blank. In an id it is not: NA is a station."""
    for name, cells in table.fields.items():
        column = table.kind[name]
        if column.verbatim or (column.required and not (column.measure and specified)):
            continue
        nothing = specified if column.required else NOTHING | specified
        short = set(cells[letters_in(cells) < 5].tolist())
        words = {text for text in short if text.lower() in nothing}
        if not words:
            continue
        which = np.array([text in words and type(text) is not Failed for text in cells], bool)
        if which.any():
            table.note(
                "placeholder",
                f"{table.headers[name]} {cells[which][0]!r} was read as blank "
                f"({count(int(which.sum()), 'cell')})",
                rows=which,
                column=table.headers[name],
            )
            cells[which] = ""


def report_spoilt_cells(table: InputTable) -> None:
    """Failed formulas, and dates in text fields. Among figures, a date is no number anyway."""
    for name, cells in table.fields.items():
        if table.delimiter or set(map(type, cells)).isdisjoint((Failed, Date)):
            continue
        failed = table.cells_of_type(name, Failed)
        remedy = "Open the workbook in a spreadsheet, mend the formula if need be, and save it."
        table.fault(failed, name, f"is a formula without a result. {remedy}")
        if not (table.kind[name].measure or table.kind[name].dates):
            dates = table.cells_of_type(name, Date)
            table.fault(dates, name, BECAME_DATE)
            failed |= dates
        if not table.kind[name].required:
            cells[failed] = ""  # so that it is reported once
