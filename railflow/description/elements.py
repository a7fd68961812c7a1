"""The elements of a description, whatever it is drawn as."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Any, Literal

import numpy as np

from railflow.model.remedy import Remedy
from railflow.plans.explain import Explanation
from railflow.wording import figure


@dataclass(frozen=True)
class Wishes:
    """What a user has asked to see beside the result."""

    by: tuple[str, ...] = ()  # columns of the shipments, to add up by
    explanations: tuple[Explanation, ...] = ()
    compare: bool = False
    solver_terms: bool = False
    usual_tables: bool = True  # False for only those that are asked for here


class Depth(IntEnum):
    """How much an output holds. Each shows all that the one before it does."""

    SCREEN = 0  # the terminal and the notebook
    PAGE = 1
    SHEET = 2


@dataclass(frozen=True)
class Fact:
    """A headline or an assumption. `value` stands large, then its `period`, and `rest` goes on."""

    label: str
    value: str
    rest: str = ""  # starts with a space or a punctuation mark
    alarm: bool = False
    period: str = ""
    exact: tuple[float, str] | None = None  # the unrounded figure and its unit
    depth: Depth = Depth.SCREEN
    remedy: Remedy | None = None  # the options to try, for the one who runs railflow

    @property
    def text(self) -> str:
        return f"{self.value} {self.period}".strip() + self.rest


@dataclass(frozen=True, eq=False)
class Column:
    """Among figures, NaN is a blank, inf is "unlimited", and a text such as "no price" may stand.

    A `source` that is dear to make can be a function, which only the outputs that show it call.
    """

    name: str
    source: Iterable[Any] | Callable[[], Iterable[Any]]
    unit: str = ""
    form: Literal["text", "number", "change", "share", "date"] = "text"
    depth: Depth = Depth.SCREEN
    # Where room is short, a main figure or text stays in view, and a minor column goes first.
    main: bool = False
    minor: bool = False

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    @property
    def numeric(self) -> bool:
        return self.form in ("number", "change", "share")

    @cached_property
    def cells(self) -> list[Any]:
        cells = self.source() if callable(self.source) else self.source
        return cells.tolist() if hasattr(cells, "tolist") else list(cells)

    @cached_property
    def decimals(self) -> int:
        """The same for all figures, so that they line up: none where they are whole or large."""
        sizes = np.abs([cell for cell in self.cells if isinstance(cell, float)])
        sizes = sizes[np.isfinite(sizes)]
        if self.form == "share":
            return 1
        all_whole = not (sizes.round(9) % 1).any()
        if all_whole or sizes.max() >= 1000:
            return 0
        return 2 if sizes.max() >= 0.1 else 4

    def text(self, cell: Any) -> str:
        if isinstance(cell, str):
            return cell
        if cell is None or not np.isfinite(cell):
            return figure(cell)
        if self.form == "share":
            return f"{cell:,.1%}"
        if not round(cell, self.decimals):
            return figure(cell, signed=self.form == "change")
        return f"{cell:{'+' if self.form == 'change' else ''},.{self.decimals}f}"


@dataclass(frozen=True, eq=False)
class Table:
    """A table for people. A click on a row shows its `links` or its `routes` on the map."""

    name: str  # short enough for a sheet
    title: str
    columns: list[Column]
    note: str = ""
    depth: Depth = Depth.SCREEN
    urgent: bool = False  # stands first, and in red
    main: bool = False  # the terminal shows more of its rows
    caption: bool = False  # its first rows also stand under a figure
    links: list[list[str]] | None = None
    routes: list[int] | None = None  # positions of shipments

    def __len__(self) -> int:
        return len(self.columns[0].cells)

    @property
    def lead(self) -> str:
        return ". ".join(filter(None, [self.title, self.note]))

    @property
    def main_column(self) -> Column | None:
        """The one that says so, or else the last change, or else the last figure."""
        figures = [column for column in self.at(Depth.SCREEN) if column.numeric]
        stated = [column for column in figures if column.main]
        changes = [column for column in figures if column.form == "change"]
        candidates = stated or changes or figures
        return candidates[-1] if candidates else None

    def at(self, depth: Depth) -> list[Column]:
        return [column for column in self.columns if column.depth <= depth]


def unless_blank(*columns: Column) -> list[Column]:
    """Those of the columns that hold anything but blanks and zeros."""
    return [each for each in columns if any(map(_says_something, each.cells))]


def _says_something(cell: Any) -> bool:
    return bool(cell) and cell == cell  # NaN differs from itself
