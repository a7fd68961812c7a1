"""From a sheet to a table: where the header is, and which rows are data."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from railflow.errors import Findings, InputError, suggest
from railflow.formats.archives import read_bytes
from railflow.formats.decoding import InputFile
from railflow.formats.registry import only_member, read_sheets
from railflow.formats.sheet import Sheet, column_letters, quoted
from railflow.model.routes import Array
from railflow.notation import units
from railflow.notation.spelling import key
from railflow.reading.tabular.blanks import blank_placeholders, report_spoilt_cells
from railflow.reading.tabular.headers import (
    ColumnChoice,
    Header,
    claims,
    read_header,
    resembles,
)
from railflow.reading.tabular.numbers import read_figures, readings
from railflow.reading.tabular.skipped_rows import rows_to_skip
from railflow.reading.tabular.table import InputTable, TableKind
from railflow.reading.tabular.unit_labels import take_title_units, take_unit_column, take_unit_row
from railflow.wording import some

TITLE_ROWS = 50  # how far down a header is looked for


@dataclass
class Reading:
    """The user's settings for reading, and what has been found so far."""

    columns: ColumnChoice = field(default_factory=ColumnChoice)
    decimal: str | None = None
    encoding: str | None = None
    findings: Findings = field(default_factory=Findings)
    blanks: frozenset[str] = frozenset()  # what the format itself writes for a blank
    titles: list[str] = field(default_factory=list)  # of all columns

    def report_unused_choices(self, *kinds: TableKind) -> None:
        fields = [name for kind in kinds for name in kind]
        choice = self.columns
        for entry, title in choice.chosen.items():
            if title and entry not in choice.used:
                known = [each for each in dict.fromkeys(self.titles) if each]
                remedy = suggest(title, known, f"The headers are {some(known, 12)}.")
                problem = f"there is no column {title!r} to read as {entry}. {remedy}"
                if (name := entry.rpartition(".")[2]) not in fields and name[:4] != "max_":
                    remedy = suggest(name, fields, "Write FIELD=HEADER, such as length=KM_TARIF.")
                    problem = f"there is no field {entry!r} to map a column to. {remedy}"
                self.findings.refuse(problem)

    def sheets(self, path: Path, *kinds: TableKind) -> list[Sheet]:
        """The sheets of a file in any format, in which these kinds of table are looked for."""

        def is_header(text: str) -> bool:
            return any(claims(kind, text) for kind in kinds)

        if path.suffix.lower() == ".zip" and path.is_file():
            path = only_member(path)
        file = InputFile(path, read_bytes(path), self.findings, self.encoding, is_header)
        return read_sheets(file)


def find_header(sheet: Sheet, kind: TableKind, reading: Reading) -> tuple[int, Header]:
    """The row that reads best as a header, even if it lacks something."""
    best = 0, Header(kind)
    for index, row in enumerate(sheet.cells[:TITLE_ROWS].tolist()):
        header = read_header(kind, row, reading.columns)
        if _merit(header) > _merit(best[1]):
            best = index, header
        if kind.required and not header.lacks and len(header.columns) > 1:
            break
    return best


def _merit(header: Header) -> tuple[int, int]:
    return -len(header.lacks), len(header.columns)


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
    """The first half of `read_table`: the columns, their units, and the rows that are data."""
    if not len(sheet.rows):
        header_row = ",".join(kind.required or list(kind)[:4])
        raise InputError(f"{sheet.place} is empty. It needs a header such as {header_row}.")
    top, header = find_header(sheet, kind, reading)
    reading.columns.used |= header.entries
    titles, body = sheet.cells[top].tolist(), sheet.cells[top + 1 :]
    reading.titles += titles
    if any(not kind[name].derivable for name in header.lacks) or not header.columns:
        raise _lacking(sheet, top, header)
    about = {name: getattr(sheet, name) for name in ("delimiter", "dialect", "facts")}
    table = InputTable(kind, sheet.place, sheet.rows[top + 1 :], reading.findings, **about)
    for name, column in header.columns.items():
        table.fields[name], table.headers[name] = body[:, column], titles[column]
        table.units[name] = header.units.get(name, "")
    _keep_extras(table, titles, body, header)
    data = ~take_unit_row(table)
    data &= ~rows_to_skip(table, titles, body, data)
    _report_overlong_rows(table, data, body[:, sheet.widths[top] :], sheet.delimiter)
    table = table.take(data)
    _report_rival_columns(table, titles, body, data, header)
    _tell_columns(table)
    take_unit_column(table)
    take_title_units(table, sheet.cells[:top].ravel().tolist())
    return table


def _lacking(sheet: Sheet, top: int, header: Header) -> InputError:
    if not header.columns:  # the first full row, not a title
        top = int(np.argmax((sheet.cells[:TITLE_ROWS] != "").sum(axis=1)))
    titles = [title for title in sheet.cells[top] if title]
    lacks, kind = header.lacks or list(header.kind)[:3], header.kind
    guess = next((title for title in titles if resembles(kind, title, lacks[0])), "HEADER")
    remedy = f"Name the columns in a header row, or map one with --column {lacks[0]}={guess}"
    if kind.both_ends in kind and tuple(lacks[:2]) == kind.ends:
        remedy += f" (--column {kind.both_ends}=HEADER where one cell holds both ends)"
        if kind.name == "links":
            remedy += ". If the rows are the stations along a line, map station and km"
    return InputError(
        f"{sheet.place}, row {sheet.rows[top]}: the {kind} have no column for {' or '.join(lacks)} "
        f"among {some([quoted(title) for title in titles], 12)}. {remedy}."
    )


def _keep_extras(table: InputTable, titles: list[str], body: Array, header: Header) -> None:
    used = set(header.columns.values())
    for column, title in enumerate(titles):
        if column not in used and (title or (body[:, column] != "").any()):
            name = str(title) or f"column {column_letters(column)}"
            while name in table.extras or name in table.kind:
                name += "_other"
            table.extras[name] = body[:, column]


def _report_overlong_rows(table: InputTable, data: Array, beyond: Array, delimiter: str) -> None:
    """An unquoted 1,5 shifts every cell after it."""
    if delimiter:
        table.fault(
            data & (beyond != "").any(axis=1),
            "the row",
            lambda index: (
                f"has more cells than the header, ending in "
                f"{quoted(next(text for text in beyond[index, ::-1] if text))}. "
                f"Put quotes around a value that holds {delimiter!r}, or name the column."
            ),
        )


def _report_rival_columns(
    table: InputTable, titles: list[str], body: Array, data: Array, header: Header
) -> None:
    for name, cells in table.fields.items():
        for column in header.rivals.get(name, []):
            if (body[data, column] != cells).any() and not _in_another_unit(
                table, name, titles[column], body[data, column]
            ):
                table.findings.refuse(
                    f"{table.place}: both {table.headers[name]!r} and {titles[column]!r} "
                    f"(column {column_letters(column)}) could be the {name}. Rename one, or "
                    f"choose with --column {name}=HEADER."
                )


def _in_another_unit(table: InputTable, name: str, title: str, cells: Array) -> bool:
    """Are these the same lengths as the table's, as in MILES beside KM?"""
    stated = table.units[name], claims(table.kind, title).get(name, (0, ""))[1]
    scales = [units.kilometres(unit) for unit in stated]
    if table.kind[name].measure != "length" or None in scales or scales[0] == scales[1]:
        return False
    totals = [
        scale * sum(min(readings(text).values(), default=0) for text in column)
        for scale, column in zip(filter(None, scales), (table.fields[name], cells), strict=True)
    ]
    return math.isclose(totals[0], totals[1], rel_tol=0.02)


def _tell_columns(table: InputTable) -> None:
    taken = [
        f"{title!r} as {name}" for name, title in table.headers.items() if key(title) != key(name)
    ]
    if taken:
        table.findings.note(f"{table.place}: read {', '.join(taken)}")


def warn_of_lookalikes(table: InputTable, choice: ColumnChoice) -> None:
    """Warn of each unused column that may be meant as one that the table lacks."""
    kind = table.kind
    for name, column in kind.items():
        entry = choice.entry(kind, name)
        settled = name in table.headers or (entry and not choice.chosen[entry])
        if settled or column.verbatim or name in (*kind.ends, "capacity_back"):
            continue
        if name == "direction" and "oneway" in table.headers:
            continue
        for title, cells in table.extras.items():
            if resembles(kind, title, name) and title not in table.roles and cells.any():
                table.findings.warn(
                    f"{table.place}: column {title!r} is not used, and there is no {name}. "
                    f'If that is what it holds, rename it or use --column "{name}={title}".'
                )
