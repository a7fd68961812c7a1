"""CSV and TSV, with any delimiter, encoding and line ends."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple

from railflow.errors import InputError
from railflow.formats import guards
from railflow.formats.decoding import InputFile
from railflow.formats.sheet import SPACE, Sheet

DELIMITERS = ",;\t|"
_SAMPLE = 1 << 16
# An apostrophe keeps a spreadsheet from running text as a formula. Writing adds one to text
# that starts like this, and reading takes one away.
FORMULA = re.compile(r"'*[=+\-@]")
_AS_TEXT = re.compile(r'="(.*)"')  # how exports keep the zeros of 007


def read(file: InputFile) -> list[Sheet]:
    """One sheet, split at the delimiter that the file names or that brings out a header."""
    place = str(file.path)
    # Kept as bytes and decoded line by line, so that a large file is in memory only once.
    data = file.utf8()
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\r\n")
    guards.check_size(place, max(data.count(b"\n"), data.count(b"\r")), guards.ROWS, "rows")
    delimiter = ""
    if hint := re.match(rb'"?sep=(.)"?[,;]*(\r\n?|\n)', data, re.IGNORECASE):
        data = data[hint.end() :]  # a spreadsheet does not show or count this line
        delimiter = hint[1].decode("latin-1")
    with _long_cells():
        if not delimiter or delimiter not in DELIMITERS:
            present = (each for each in DELIMITERS if each.encode() in data[:_SAMPLE])
            delimiter = max(present, key=lambda each: _merit(data, each, file), default=",")
        sheet = _sheet(data, delimiter, place)
        if sheet.cells.shape[1] == 1:
            sheet = _split_again(sheet, file)
    return [sheet]


def _split_again(sheet: Sheet, file: InputFile) -> Sheet:
    """A spreadsheet that expects semicolons puts each line in one cell, and saves it quoted."""
    lines = dict(zip(sheet.rows.tolist(), sheet.cells[:, 0], strict=True))
    data = "\n".join(lines.get(row, "") for row in range(1, max(lines) + 1)).encode()
    # With spaces between the cells, it takes more to tell a header from a title.
    for delimiter, least_headers in ((",", 2), (";", 2), (" ", 3)):
        if _merit(data, delimiter, file).known_headers >= least_headers:
            return _sheet(data, delimiter, sheet.place)
    return sheet


def _sheet(data: bytes, delimiter: str, place: str) -> Sheet:
    return Sheet.from_rows(place, enumerate(_rows(data, delimiter, place), 1), delimiter=delimiter)


@contextmanager
def _long_cells() -> Iterator[None]:
    before = csv.field_size_limit(guards.FILE_BYTES)
    try:
        yield
    finally:
        csv.field_size_limit(before)


class _Merit(NamedTuple):
    """A delimiter is good if it brings out a header or, failing that, splits many rows."""

    known_headers: int
    rows_split: int
    cells: int


def _merit(data: bytes, delimiter: str, file: InputFile) -> _Merit:
    lines = io.StringIO(data[:_SAMPLE].decode(errors="ignore"), newline="")
    rows = list(islice(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 30))
    known = [sum(file.is_header(t.strip(SPACE)) for t in row[:40]) for row in rows if len(row) > 1]
    best = max(known, default=0)
    return _Merit(best if best > 1 else 0, len(known), sum(map(len, rows)))


class _Cells(dict[str, str]):
    """Each cell's text, trimmed. A text that repeats is held once."""

    def __missing__(self, typed: str) -> str:
        text = typed.strip(SPACE)
        if text.startswith(("'", "=")):
            text = _unguarded(text)
        self[typed] = text
        return text


def _rows(data: bytes, delimiter: str, place: str) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")
    cell = _Cells().__getitem__
    for number, line in enumerate(lines, 1):
        if '"' in line or delimiter == " ":
            yield list(map(cell, _quoted_row(line, lines, delimiter, f"{place}, row {number}")))
        else:
            yield list(map(cell, line.rstrip("\r\n").split(delimiter)))  # several times quicker


def _quoted_row(first: str, rest: Iterator[str], delimiter: str, place: str) -> list[str]:
    """The row that starts with this line, and takes more lines where a quote is open."""
    lines = [first]

    def taken() -> Iterator[str]:
        yield first
        for line in rest:
            lines.append(line)
            yield line
        lines.append("")  # shows that the row ran into the end of the file

    row = next(csv.reader(taken(), delimiter=delimiter, skipinitialspace=True))
    # A stray quote swallows the rows below it, so a row of several lines must be flawless.
    if len(lines) > 1 and not _well_quoted(lines, delimiter):
        raise InputError(
            f"{place}: a quote in {first.strip()[:60]!r} is never closed. Close it or remove it."
        )
    return row


def _well_quoted(lines: list[str], delimiter: str) -> bool:
    try:
        list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return False
    return True


def _unguarded(text: str) -> str:
    if text.startswith("'") and FORMULA.match(text):
        return text[1:]
    found = _AS_TEXT.fullmatch(text) if text.startswith("=") else None
    return found[1].strip(SPACE) if found else text
