"""From a sheet to a table: its columns, their units, and the rows that are data."""

import math
from collections.abc import Collection

import numpy as np

from railflow.errors import InputError
from railflow.formats.sheet import Sheet, column_letters, quoted
from railflow.model.remedy import Option, Remedy
from railflow.model.routes import Array
from railflow.notation import units
from railflow.notation.numbers import readings
from railflow.notation.spelling import key
from railflow.reading.tabular.blanks import blank_placeholders, report_spoilt_cells
from railflow.reading.tabular.figures import read_figures
from railflow.reading.tabular.header_rows import TITLE_ROWS, best_header_row, with_one_header_row
from railflow.reading.tabular.headers import ColumnChoice, Header, claims, resembles
from railflow.reading.tabular.reading import Reading
from railflow.reading.tabular.skipped_rows import rows_to_skip
from railflow.reading.tabular.table import InputTable, TableKind, read_as
from railflow.reading.tabular.unit_labels import take_title_units, take_unit_columns, take_unit_row
from railflow.wording import some

MADE = "made from another table"  # a fact of a sheet, whose rows have then been chosen already


def find_header(sheet: Sheet, kind: TableKind, reading: Reading) -> tuple[int, Header]:
    """The row that reads best as a header under the user's choice of columns."""
    return best_header_row(sheet, kind, reading.columns)


def whole_header(sheet: Sheet, kind: TableKind, reading: Reading) -> Header:
    """The header, even if it spans several rows."""
    return find_header(with_one_header_row(sheet, kind, reading.columns), kind, reading)[1]


def read_table(sheet: Sheet, kind: TableKind, reading: Reading) -> InputTable:
    """Read a sheet as this kind of table. Faults in its rows go to the findings."""
    table = read_cells(sheet, kind, reading)
    interpret([table], reading)
    return table


def interpret(tables: Collection[InputTable], reading: Reading) -> None:
    """Read the blanks and the figures. One table may settle another's decimal mark."""
    for table in tables:
        blank_placeholders(table, reading.blanks)
        report_spoilt_cells(table)
    read_figures(tables, reading.decimal)


def read_cells(sheet: Sheet, kind: TableKind, reading: Reading) -> InputTable:
    """The steps that a sheet passes alone, in their order. Its cells stay text."""
    if not len(sheet.rows):
        header_row = ",".join(kind.required or list(kind)[:4])
        raise InputError(
            f"{sheet.place} is empty. It needs a header such as {header_row}.",
            code="empty-table",
            table=kind.name,
        )

    # The columns.
    sheet = with_one_header_row(sheet, kind, reading.columns)
    top, header = find_header(sheet, kind, reading)
    if not header.columns:  # the first full row, and not a title
        top = int(np.argmax((sheet.cells[:TITLE_ROWS] != "").sum(axis=1)))
    titles = sheet.cells[top].tolist()
    body = sheet.cells[top + 1 :]
    reading.columns.used |= header.entries
    reading.record(sheet, titles, body, header)
    if any(not kind[name].derivable for name in header.lacks) or not header.columns:
        raise _lacking(sheet, top, header, reading)
    table = _table_of(sheet, top, header, reading)

    # The rows.
    is_data = ~take_unit_row(table)
    is_data &= ~rows_to_skip(table, titles, body, is_data)
    _report_overlong_rows(table, is_data, body[:, sheet.widths[top] :], sheet.delimiter)
    table = table.take(is_data)
    if reading.rows.conditions and MADE not in sheet.facts:
        is_kept = reading.rows.kept(table)
        is_data[np.flatnonzero(is_data)] = is_kept
        table = table.take(is_kept)

    # What the columns mean in those rows.
    _report_rival_columns(table, titles, body, is_data, header)
    _tell_columns(table)
    take_unit_columns(table, reading)
    take_title_units(table, sheet.cells[:top].ravel().tolist())
    return table


def _lacking(sheet: Sheet, top: int, header: Header, reading: Reading) -> InputError:
    """The error for a header without the columns that its table needs."""
    kind = header.kind
    titles = [title for title in sheet.cells[top] if title]
    lacks = header.lacks or list(kind)[:3]
    guess = next((title for title in titles if resembles(kind, title, lacks[0])), "HEADER")
    remedy: list[str | Option] = ["Name the columns in a header row, or map one with "]
    remedy.append(read_as(lacks[0], guess))
    if kind.both_ends in kind and tuple(lacks[:2]) == kind.ends:
        remedy += [" (", read_as(kind.both_ends), " where one cell holds both ends)"]
        if kind.name == "links":
            remedy.append(". If the rows are the stations along a line, map station and km")
    _, all_sheets = reading.homes.get(sheet.place, (None, ()))
    others = [repr(title) for title in all_sheets if title != sheet.title]
    if others and kind.name not in reading.sheet_titles:
        remedy += [f". To read another sheet ({some(others, 8)}), use "]
        remedy.append(Option("sheets", "NAME", key=kind.name))
    return InputError(
        f"{sheet.place}, row {sheet.rows[top]}: the {kind} have no column for {' or '.join(lacks)} "
        f"among {some([quoted(title) for title in titles], 12)}.",
        code="missing-column",
        table=kind.name,
        remedy=Remedy(*remedy, "."),
    )


def _table_of(sheet: Sheet, top: int, header: Header, reading: Reading) -> InputTable:
    """All rows below the header, with each column as a field or as the user's own."""
    titles = sheet.cells[top].tolist()
    body = sheet.cells[top + 1 :]
    table = InputTable(
        header.kind,
        sheet.place,
        sheet.rows[top + 1 :],
        reading.findings,
        delimiter=sheet.delimiter,
        dialect=sheet.dialect,
        facts=sheet.facts,
    )
    for name, column in header.columns.items():
        table.fields[name] = body[:, column]
        table.headers[name] = titles[column]
        table.units[name] = header.units.get(name, "")
    used = set(header.columns.values())
    for column, title in enumerate(titles):
        if column not in used and (title or (body[:, column] != "").any()):
            name = str(title) or f"column {column_letters(column)}"
            while name in table.extras or name in table.kind:
                name += "_other"
            table.extras[name] = body[:, column]
    return table


def _report_overlong_rows(table: InputTable, is_data: Array, beyond: Array, delimiter: str) -> None:
    """An unquoted 1,5 shifts every cell after it."""

    def what(index: int) -> str:
        last = next(text for text in beyond[index, ::-1] if text)
        return (
            f"has more cells than the header, ending in {quoted(last)}. "
            f"Put quotes around a value that holds {delimiter!r}, or name the column."
        )

    if delimiter:
        table.fault(is_data & (beyond != "").any(axis=1), "the row", what, code="overlong-row")


def _report_rival_columns(
    table: InputTable, titles: list[str], body: Array, is_data: Array, header: Header
) -> None:
    for name, cells in table.fields.items():
        for column in header.rivals.get(name, []):
            rival = body[is_data, column]
            if (rival != cells).any() and not _in_another_unit(table, name, titles[column], rival):
                table.refuse(
                    "rival-columns",
                    f"both {table.headers[name]!r} and {titles[column]!r} "
                    f"(column {column_letters(column)}) could be the {name}",
                    column=titles[column],
                    remedy=Remedy("Rename one, or choose with ", read_as(name), "."),
                )


def _in_another_unit(table: InputTable, name: str, title: str, cells: Array) -> bool:
    """Are these the same lengths as the table's, as in MILES beside KM?"""

    def total(column: Array) -> float:
        return sum(min(readings(text).values(), default=0) for text in column)

    own_km = units.kilometres(table.units[name])
    other_km = units.kilometres(claims(table.kind, title).get(name, (0, ""))[1])
    if table.kind[name].measure != "length" or not own_km or not other_km or own_km == other_km:
        return False
    return math.isclose(own_km * total(table.fields[name]), other_km * total(cells), rel_tol=0.02)


def _tell_columns(table: InputTable) -> None:
    taken = [
        f"{title!r} as {name}" for name, title in table.headers.items() if key(title) != key(name)
    ]
    if taken:
        table.note("columns-read", f"read {', '.join(taken)}")


def warn_of_lookalikes(table: InputTable, choice: ColumnChoice) -> None:
    """Warn of each unused column that may be meant as one that the table lacks."""
    kind = table.kind
    for name, column in kind.items():
        settled = name in table.headers or choice.declines(kind, name)
        if settled or column.verbatim or name in (*kind.ends, "capacity_back"):
            continue
        if name == "direction" and "oneway" in table.headers:
            continue
        unused = (title for title in table.extras if title not in table.roles)
        alike = [t for t in unused if resembles(kind, t, name) and table.extras[t].any()]
        if alike:
            others = f". Nor is {some([*map(repr, alike[1:])])}" if alike[1:] else ""
            option = read_as(name, alike[0])
            table.warn(
                "lookalike-column",
                f"column {alike[0]!r} is not used, and there is no {name}{others}",
                column=alike[0],
                remedy=Remedy("If that is what it holds, rename it or use ", option, "."),
            )
