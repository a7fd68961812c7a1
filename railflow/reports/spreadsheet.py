"""A report as an Excel workbook."""

import io
import math
import re
from datetime import date
from typing import Any

from xlsxwriter import Workbook

from railflow.description.description import Description
from railflow.description.elements import Column, Depth, Fact, Table
from railflow.errors import InputError
from railflow.model.remedy import Option, Remedy
from railflow.wording import inert

# Excel's limits.
MOST_ROWS = 1_048_575
MOST_LETTERS = 32_767
LONGEST_NAME = 31


def render(description: Description, extension: str) -> bytes:
    """A summary, a sheet for each table that has rows, and the assumptions."""
    tables = description.tables_at(Depth.SHEET)
    file = io.BytesIO()
    book = Workbook(file, {"in_memory": True})
    _add_sheet(book, _summary(description, tables), prose=True)
    for table in filter(len, tables):
        _add_sheet(book, table)
    _add_sheet(book, Table("Assumptions", "", _in_words(description.assumptions)), prose=True)
    book.close()
    return file.getvalue()


def _summary(description: Description, tables: list[Table]) -> Table:
    facts = [Fact("Report", description.title), Fact("Network", description.network)]
    facts += [Fact("Event", event) for event in description.events] + description.facts
    facts += [Fact(table.title, table.note) for table in tables if table.note]
    facts = [fact for fact in facts if fact.value]
    figures, units = zip(*(fact.exact or (math.nan, "") for fact in facts), strict=True)
    exact = [Column("Exact figure", figures, form="number"), Column("Unit", units)]
    return Table("Summary", "", _in_words(facts) + exact, depth=Depth.SHEET)


def _in_words(facts: list[Fact]) -> list[Column]:
    labels = [fact.label for fact in facts]
    texts = [fact.text for fact in facts]
    return [Column("Item", labels), Column("In words", texts)]


def _add_sheet(book: Workbook, table: Table, *, prose: bool = False) -> None:
    if len(table) > MOST_ROWS:
        text = f"{table.name}: {len(table):,} rows do not fit on a sheet."
        raise InputError(text, code="too-many-rows", remedy=Remedy("Use ", Option("out"), "."))
    sheet = book.add_worksheet(_sheet_name(table.name, [*book.sheetnames]))
    for place, column in enumerate(table.columns):
        style = {"align": "right" if column.numeric else "left", "valign": "top"}
        heading = {"bold": True, "bg_color": "#e8ecf1", "text_wrap": True}
        _write_text(sheet, 0, place, column.heading, book.add_format(style | heading))
        cells = book.add_format(style | {"num_format": _number_format(column), "text_wrap": prose})
        _write_cells(sheet, place, column, cells)
        sheet.set_column(place, place, min(_width(column), 90 if prose else 60))
    if not prose:
        sheet.autofilter(0, 0, len(table), len(table.columns) - 1)
    sheet.freeze_panes(1, 1)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _width(column: Column) -> int:
    """The heading may take two lines, and leaves room for the filter's button."""
    for_cells = max(len(column.text(cell)) for cell in column.cells[:1000])
    if column.numeric:
        for_cells += 3
    for_heading = len(column.heading) // 2 + 4
    for_first_word = len(column.name.split(" ")[0]) + 3
    return 2 + max(for_cells, for_heading, for_first_word, 8)


def _sheet_name(wanted: str, taken: list[str]) -> str:
    stem = re.sub(r"[\\/*?:\[\]'\n]", " ", inert(wanted))[:LONGEST_NAME].strip()
    name = stem
    number = 1
    while name.casefold() in map(str.casefold, taken):
        number += 1
        name = f"{stem[: LONGEST_NAME - 4]} {number}"
    return name


def _write_cells(sheet: Any, place: int, column: Column, style: Any) -> None:
    for row, value in enumerate(column.cells, 1):
        if value is None or value == "" or value != value:
            continue
        if column.form == "date":
            sheet.write_datetime(row, place, date.fromisoformat(value), style)
        elif isinstance(value, str) or math.isinf(value):
            _write_text(sheet, row, place, column.text(value), style)
        else:
            sheet.write_number(row, place, value, style)


def _write_text(sheet: Any, row: int, place: int, text: str, style: Any) -> None:
    text = inert(text)
    if len(text) > MOST_LETTERS:
        text = text[: MOST_LETTERS - 30] + "... (cut short for Excel)"
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would store it as markup
        sheet.write_rich_string(row, place, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, place, text, style)


def _number_format(column: Column) -> str:
    digits = f"#,##0.{'0' * column.decimals}".rstrip(".")
    formats = {
        "number": digits,
        "change": f"+{digits};-{digits};0",
        "share": "0.0%",
        "date": "yyyy-mm-dd",
        "text": "General",
    }
    return formats[column.form]
