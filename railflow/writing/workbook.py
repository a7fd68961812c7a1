"""A whole network as one workbook to fill in, with its settings and its columns explained."""

import csv
import io
import math
import tomllib
from collections.abc import Sequence
from typing import Any

from railflow.errors import InputError
from railflow.model.network import Network
from railflow.reading.finding_tables import SETTINGS_FILE
from railflow.reading.schema import KINDS, LINKS, SHIPMENTS, STATIONS, TURNS
from railflow.reading.tabular.table import TableKind
from railflow.reading.works.works_schema import WORKS
from railflow.writing.save import network_files

_MOST_ROWS = 1_048_576
_MOST_LETTERS = 32_767  # in a cell
_SETTINGS = {
    "name": "The network's name in reports",
    "currency": "Of all prices, such as EUR",
    "period": "What volumes and capacities are counted over: day or year",
    "unit_cost": "The cost of a ton-km. Default 0.1",
    "capacity_unit": "What the capacities count: tons or trains",
    "train_load": "Tons a train, for shipments that state none",
    "unserved_cost": "The cost of a ton that does not run. Blank serves all that can be served",
    "speed": "km/h, for links that state none",
    "format_version": "Leave it as it is",
}
_WORKS_HEADER = "name kind from to cut hours start end days earliest latest"
_LIMITS = {
    "links": [("max_NAME", "A limit, such as max_axle_load. Blank is none", False)],
    "shipments": [("NAME", "The figure that a link's max_NAME limits, such as axle_load", False)],
}


def network_workbook(network: Network) -> bytes:
    """A sheet for each table, one of settings, an empty one for works, and a guide."""
    import xlsxwriter

    files = network_files(network)
    data = io.BytesIO()
    # Users' text stays text, whatever it starts with.
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(data, options) as book:
        for kind in (LINKS, SHIPMENTS, STATIONS, TURNS):
            if f"{kind}.csv" in files:
                _write_table(book, kind, _rows(kind, files[f"{kind}.csv"]))
        _write_settings(book, tomllib.loads(files[SETTINGS_FILE].decode("utf-8-sig")))
        _write_table(book, WORKS, [_WORKS_HEADER.split()])
        _write_guide(book)
    return data.getvalue()


def _rows(kind: TableKind, content: bytes) -> list[list[str]]:
    text = content.decode("utf-8-sig")
    try:
        rows = list(csv.reader(io.StringIO(text, newline="")))
        fits = len(rows) <= _MOST_ROWS and all(len(c) <= _MOST_LETTERS for row in rows for c in row)
    except csv.Error:  # a cell beyond the reader's own limit, which is larger
        fits = False
    if not fits:
        text = f"the {kind} have more rows or longer cells than a sheet holds. Name a folder."
        raise InputError(text, code="too-large", table=kind.name)
    return rows


def _write_table(book: Any, kind: TableKind, rows: Sequence[Sequence[str]]) -> None:
    """Ids are formatted as text, or a spreadsheet would turn 2-5 into a date."""
    sheet = book.add_worksheet(kind.name.capitalize())
    heading = book.add_format({"bold": True, "bottom": 1})
    as_text = book.add_format({"num_format": "@"})
    sheet.freeze_panes(1, 0)
    for column, title in enumerate(rows[0]):
        field = kind.get(title)
        holds_figures = bool(field and field.measure) or title.startswith("max_")
        is_free = kind is WORKS and title not in ("name", "kind", "from", "to")
        width = max(len(row[column]) for row in rows[:200])
        style = None if holds_figures or is_free else as_text
        sheet.set_column(column, column, min(max(width + 2, 12), 40), style)
        sheet.write_string(0, column, title, heading)
        if field and field.meaning:
            sheet.write_comment(0, column, _plain(field.meaning), {"x_scale": 2})
        for number, row in enumerate(rows[1:], 1):
            if holds_figures and (value := _figure(row[column])) is not None:
                sheet.write_number(number, column, value)
            elif row[column]:
                sheet.write_string(number, column, row[column], style)


def _figure(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def _write_settings(book: Any, stated: dict[str, Any]) -> None:
    sheet = book.add_worksheet("Settings")
    sheet.set_column(0, 1, 22)
    sheet.set_column(2, 2, 70)
    heading = book.add_format({"bold": True, "bottom": 1})
    sheet.write_row(0, 0, ["Setting", "Value", "Meaning"], heading)
    for row, name in enumerate(_SETTINGS | stated, 1):
        sheet.write_string(row, 0, name)
        if isinstance(stated.get(name), str):
            sheet.write_string(row, 1, stated[name])
        elif name in stated:
            sheet.write_number(row, 1, stated[name])
        sheet.write_string(row, 2, _SETTINGS.get(name, ""))


def _write_guide(book: Any) -> None:
    sheet = book.add_worksheet("Guide")
    sheet.set_column(0, 0, 24)
    sheet.set_column(1, 1, 110)
    bold = book.add_format({"bold": True})
    sheet.write_string(0, 0, "Replace the rows with your own. Add any column that is listed here.")
    sheet.write_string(1, 0, "A unit goes in brackets in the header, as in capacity (trains/day).")
    row = 2
    for kind in (*KINDS, TURNS, WORKS):
        row += 1
        sheet.write_string(row, 0, f"The sheet {kind.name.capitalize()}", bold)
        explained = [(f.name, f.meaning, f.required) for f in kind.values() if f.meaning]
        for name, meaning, required in [*explained, *_LIMITS.get(kind.name, ())]:
            row += 1
            sheet.write_string(row, 0, name)
            sheet.write_string(row, 1, ("Required. " if required else "") + _plain(meaning))
        row += 1


def _plain(meaning: str) -> str:
    return meaning.replace("`", "").replace("network.toml", "the sheet Settings")
