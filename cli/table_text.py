"""A described table as lines of text, which fit the terminal's width."""

import math
import textwrap
from dataclasses import dataclass

from railflow.cli.terminal import aligned, one_line, text_width
from railflow.description.elements import Column, Depth, Table

GAP = 2  # before each column
PROSE = 32  # a text column that is wider than this may go below its row
NARROWEST_TEXT = 12
UNDER_ROW = " " * 6


@dataclass(eq=False)
class _TextColumn:
    """A column's heading and cells, and the width that it is given."""

    column: Column
    cells: list[str]

    def __post_init__(self) -> None:
        self.width = max(map(text_width, [*self.cells, *self._heading(self._roomy_heading)]))

    @property
    def heading(self) -> list[str]:
        return self._heading(min(self._roomy_heading, self.width))

    @property
    def least_width(self) -> int:
        """Without breaking a figure, a date or a word of the heading."""
        words = [*self.column.name.split(), self.column.unit]
        cells = max(map(text_width, self.cells))
        if self.column.form == "text":
            cells = min(cells, NARROWEST_TEXT)
        return max(cells, *map(text_width, words))

    @property
    def is_prose(self) -> bool:
        """Is it a text that is long, or that must not be left out?"""
        return not self.column.numeric and (self.width > PROSE or self.column.main)

    def lines(self, row: int) -> list[str]:
        return wrapped(self.cells[row], self.width)

    @property
    def _roomy_heading(self) -> int:
        """A name takes two lines only where that saves width."""
        two_lines = math.ceil(len(self.column.name) * 0.6)
        return max(*map(len, self.cells), len(self.column.unit), two_lines, 11)

    def _heading(self, width: int) -> list[str]:
        name = textwrap.wrap(one_line(self.column.name), width, break_long_words=False) or [""]
        return [*name, one_line(self.column.unit)] if self.column.unit else name


def table_lines(table: Table, most: int, width: float) -> list[str]:
    """The first `most` rows, in lines of at most this width.

    Where the table is too wide, long texts go below their row, then other texts wrap within their
    column, and then the columns that matter least are left out, which a last line says.
    """
    columns = [
        _TextColumn(column, [one_line(column.text(cell)) for cell in column.cells[:most]])
        for column in table.at(Depth.SCREEN)
    ]
    below = _take_prose(columns, width)
    left_out = _take_least_needed(columns, table.main_column, width)
    _narrow(columns, width)
    lines = _side_by_side(columns, [column.heading for column in columns])
    for row in range(len(columns[0].cells)):
        lines += _side_by_side(columns, [column.lines(row) for column in columns])
        for prose in below:
            if prose.cells[row]:
                lines += _under_row(f"{prose.column.name}: {prose.cells[row]}", width)
    if left_out:
        names = ", ".join(one_line(column.column.name) for column in left_out)
        lines += ["  " + line for line in wrapped(f"(no room for: {names})", width - 2)]
    return lines


def wrapped(text: str, width: float) -> list[str]:
    """Lines that take at most this many places on the screen, also where letters take two."""
    if text_width(text) <= width:
        return [text]
    for letters in range(int(width), 1, -1):
        lines = textwrap.wrap(text, letters, break_on_hyphens=False)
        if all(text_width(line) <= width for line in lines):
            return lines
    return list(text)


def _total(columns: list[_TextColumn]) -> int:
    return sum(GAP + column.width for column in columns)


def _label(columns: list[_TextColumn]) -> _TextColumn:
    """The column that says what a row is."""
    return next((each for each in columns if not each.column.numeric), columns[0])


def _take_prose(columns: list[_TextColumn], width: float) -> list[_TextColumn]:
    label = _label(columns)
    prose = [each for each in columns if each.is_prose and each is not label]
    taken: list[_TextColumn] = []
    for column in reversed(prose):
        if _total(columns) > width:
            columns.remove(column)
            taken.insert(0, column)
    return taken


def _take_least_needed(
    columns: list[_TextColumn], main: Column | None, width: float
) -> list[_TextColumn]:
    """Minor columns go first, and each kind from the right. The label and main figure stay."""
    label = _label(columns)

    def needed() -> int:
        extra_for_label = max(0, min(label.width, PROSE) - label.least_width)
        return extra_for_label + sum(GAP + each.least_width for each in columns)

    spare = [each for each in columns[:0:-1] if each is not label and each.column is not main]
    order = list(columns)
    for column in sorted(spare, key=lambda each: not each.column.minor):
        if needed() > width:
            columns.remove(column)
    return [column for column in order if column not in columns]


def _narrow(columns: list[_TextColumn], width: float) -> None:
    """Take a place at a time from the column that has most to spare."""
    while _total(columns) > width:
        widest = max(columns, key=lambda column: column.width - column.least_width)
        if widest.width <= widest.least_width:
            return
        widest.width -= 1


def _side_by_side(columns: list[_TextColumn], cells: list[list[str]]) -> list[str]:
    """The lines of one row, whose cells have one line or several."""
    height = max(map(len, cells))
    blocks = []
    for column, lines in zip(columns, cells, strict=True):
        ruler = " " * column.width  # so that every row gives the column the same width
        blocks.append([ruler, *lines, *[""] * (height - len(lines))])
    lines = aligned(blocks, [column.column.numeric for column in columns])
    return [line.rstrip() for line in lines[1:]]


def _under_row(text: str, width: float) -> list[str]:
    return [UNDER_ROW + line for line in wrapped(text, width - len(UNDER_ROW))]
