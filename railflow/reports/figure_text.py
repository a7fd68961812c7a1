"""Words and small tables on a figure. Each knows its height, and draws itself below a point."""

import textwrap
from typing import Any

from railflow.description.colours import INK, ORANGE, SLATE
from railflow.description.elements import Depth, Fact, Table
from railflow.wording import inert, shortened

MOST_ROWS = 8
LINE = 1.4 / 72  # inches from line to line, for each point of type
LETTER = 1 / 122  # the width of an average letter, likewise
BOLD_LETTER = 1 / 106


class Text:
    """Paragraphs that wrap at a width in inches."""

    def __init__(
        self,
        paragraphs: list[str],
        width: float,
        size: float,
        colour: str = SLATE,
        *,
        bold: bool = False,
        space_below: float = 0.08,
    ) -> None:
        self.style = {"size": size, "color": colour, "weight": "bold" if bold else "normal"}
        letters = int(width / (size * (BOLD_LETTER if bold else LETTER)))
        self.lines = []
        for paragraph in paragraphs:
            self.lines += textwrap.wrap(inert(paragraph), letters, max_lines=8)
        self.step = size * LINE
        self.height = len(self.lines) * self.step + space_below

    def draw(self, figure: Any, left: float, top: float) -> None:
        for number, line in enumerate(self.lines):
            _write(figure, left, top - (number + 0.8) * self.step, line, self.style)


class Grid:
    """The first rows of a table, in smaller type where it would be too wide."""

    def __init__(self, table: Table, width: float) -> None:
        self.columns = table.at(Depth.SCREEN)
        longest = 90 if len(self.columns) <= 4 else 42
        self.cells = []
        for column in self.columns:
            texts = [column.name, column.unit, *map(column.text, column.cells[:MOST_ROWS])]
            self.cells.append([shortened(text, longest) for text in texts])
        if len(table) > MOST_ROWS:
            self.cells[0].append(f"and {len(table) - MOST_ROWS:,} more")
        self.letters = [max(map(len, cells)) + 3 for cells in self.cells]
        self.size = min(8, width / (LETTER * sum(self.letters)))
        self.height = len(self.cells[0]) * self.size * LINE + 0.1

    def draw(self, figure: Any, left: float, top: float) -> None:
        letter = self.size * LETTER
        for column, cells, letters in zip(self.columns, self.cells, self.letters, strict=True):
            x = left + (letters - 3) * letter if column.numeric else left
            side = "right" if column.numeric else "left"
            for row, text in enumerate(cells):
                style = {"ha": side, "size": self.size, "color": SLATE if row < 2 else INK}
                _write(figure, x, top - (row + 0.8) * self.size * LINE, text, style)
            left += letters * letter


def headline(fact: Fact, width: float) -> list[Text]:
    """Its label, its figure in large type, and the rest of its words."""
    value = f"{fact.value} {fact.period}".strip()
    size = 13 if len(value) <= 32 else 10
    return [
        Text([fact.label], width, 8.5, space_below=0),
        Text([value], width, size, ORANGE if fact.alarm else INK, bold=True, space_below=0),
        Text([fact.rest.lstrip(",:;. ")], width, 8.5, space_below=0.13),
    ]


def _write(figure: Any, x: float, y: float, text: str, style: dict[str, Any]) -> None:
    figure.text(x, y, text, transform=figure.dpi_scale_trans, **style)
