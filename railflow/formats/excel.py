"""Workbooks: .xlsx, .xls and .ods."""

import io
import re
import zipfile
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from railflow.errors import InputError
from railflow.formats import delimited, guards
from railflow.formats.decoding import InputFile
from railflow.formats.sheet import Merged, Sheet, cell, column_letters
from railflow.formats.xlsx_markup import Marks, Markup
from railflow.wording import count

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

_Corner = tuple[int, int]  # row and column, from 0

_ZIP = b"PK\x03\x04"
_XLS = b"\xd0\xcf\x11\xe0"
# The records of an error, and of a formula whose result is an error or nothing.
_XLS_FAILED = re.compile(
    rb"\x05\x02\x08\x00...\x00...\x01|\x06\x00.\x00...\x00..[\x02\x03]\x00.\x00\x00\x00\xff\xff",
    re.S,
)
_ODS_FAILED = re.compile(
    rb'value-type="error"|<table:table-cell(?![^>]*value-type)[^>]*table:formula[^>]*/>'
)
_ODS_TABLE = re.compile(rb"<table:table[ />]")
_ODS_PART = re.compile(rb"<table:(table-row|(?:covered-)?table-cell)([ /][^>]*)?>")


def recognises(data: bytes) -> bool:
    return data.startswith((_ZIP, _XLS))


def read(file: InputFile) -> list[Sheet]:
    """The sheets that hold anything."""
    if not recognises(file.data):  # some exports are text under a workbook's name
        return delimited.read(file)
    try:
        return [sheet for sheet in _sheets(file) if len(sheet.rows)]
    except (InputError, KeyboardInterrupt, MemoryError, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError(
            f"{file.path} is not a workbook, has a password or is damaged ({str(error)[:80]}). "
            "Save it as .xlsx without a password, or as CSV."
        ) from None


def _sheets(file: InputFile) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    markup = _checked_markup(file)
    sheets = []
    book = CalamineWorkbook.from_filelike(io.BytesIO(file.data))
    for page in book.sheets_metadata:
        if page.typ == SheetTypeEnum.WorkSheet:
            place = f"{file.path}, sheet {page.name!r}"
            marks = markup.marks(page.name, place) if markup else {}
            hidden = page.visible != SheetVisibleEnum.Visible
            sheets.append(_sheet(book.get_sheet_by_name(page.name), marks, place, hidden))
    return sheets


def _checked_markup(file: InputFile) -> Markup | None:
    """Apply the guards. Only .xlsx has markup that tells where its failed formulas are."""
    if file.data.startswith(_XLS):
        _warn_of_failed_cells(file, len(_XLS_FAILED.findall(file.data)))
        return None
    archive = zipfile.ZipFile(io.BytesIO(file.data))
    unpacked = sum(member.file_size for member in archive.infolist())
    guards.check_size(file.path, unpacked, guards.UNPACKED_BYTES, "bytes when unpacked")
    for member in archive.infolist():
        with archive.open(member) as stream:
            guards.refuse_entities(stream, file.path)
    if "content.xml" not in archive.namelist():
        return Markup(archive)
    content = archive.read("content.xml")
    _check_ods_size(content, file)
    _warn_of_failed_cells(file, len(_ODS_FAILED.findall(content)))
    return None


def _warn_of_failed_cells(file: InputFile, number: int) -> None:
    if number:
        file.findings.warn(
            f"{file.path} has {count(number, 'cell')} with an error or a formula without a result, "
            "which may read as blank. Mend them, or save it as .xlsx to be told where they are."
        )


def _check_ods_size(content: bytes, file: InputFile) -> None:
    """A few bytes can say that a cell is repeated a million times."""
    for table in _ODS_TABLE.split(content)[1:]:
        last_row = last_column = width = 0
        rows_ahead = 0  # of the current row element, until one of its cells has a value
        used_rows = 0
        used_columns: set[int] = set()
        for part in _ODS_PART.finditer(table):
            attributes = part[2] or b""
            repeated = re.search(rb"-repeated=.(\d+)", attributes)
            times = int(repeated[1]) if repeated else 1
            if part[1] == b"table-row":
                last_row += times
                last_column = 0
                rows_ahead = times
                continue
            last_column += times
            if b"value" not in attributes:
                continue
            used_rows += rows_ahead
            rows_ahead = 0
            used_columns.update(range(last_column - min(times, 1 << 14), last_column))
            width = max(width, last_column)
            if guards.is_sparse(last_row * width, used_rows, len(used_columns)):
                raise guards.stray_cell(file.path, f"{column_letters(last_column - 1)}{last_row}")
            guards.check_size(file.path, last_row * width, guards.CELLS, "cells")


def _sheet(page: "CalamineSheet", marks: Marks, place: str, hidden: bool) -> Sheet:
    text = lru_cache(maxsize=1 << 16, typed=True)(cell)  # most values repeat
    values = page.to_python(skip_empty_area=False)
    rows = {
        number: list(map(text, row))
        for number, row in enumerate(values, 1)
        if row.count("") < len(row)
    }
    for (index, column), shown in marks.items():
        row = rows.setdefault(index + 1, [])
        row += [""] * (column + 1 - len(row))
        row[column] = shown(row[column])
    sheet = Sheet.from_rows(place, sorted(rows.items()), title=page.name, hidden=hidden)
    return replace(sheet, merged=_fill_merged(sheet, page.merged_cell_ranges or []))


def _fill_merged(sheet: Sheet, ranges: list[tuple[_Corner, _Corner]]) -> list[Merged]:
    """Give a value that is merged down over several rows to each of them."""
    indexes = sheet.rows.astype(int) - 1
    filled = []
    for (first, column), (last, _) in ranges:
        start, end = np.searchsorted(indexes, [first, last + 1]).tolist()
        if end - start > 1 and column < sheet.cells.shape[1]:
            value = sheet.cells[start, column]
            own_copy = type(value)(f"{value} "[:-1])  # not the object that equal cells share
            sheet.cells[start:end, column].fill(own_copy)
            filled.append(Merged(slice(start, end), column))
    return filled
