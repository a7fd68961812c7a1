"""The user's choice of rows: conditions such as `Mode=Rail` or `links.Status!=closed|planned`."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from railflow.errors import Findings, InputError, suggest
from railflow.formats.sheet import Sheet, quoted
from railflow.model.remedy import Option
from railflow.model.routes import Array
from railflow.notation.spelling import fold, key
from railflow.reading.tabular.table import InputTable, TableKind
from railflow.wording import count, some

Where = str | Iterable[str] | Mapping[str, object]
_PREFIX = re.compile(r"(?i)(links|stations|shipments|turns|works)\.(.+)", re.DOTALL)


@dataclass(frozen=True)
class Condition:
    """Keep the rows whose `column` holds one of the `values` or, if `negated`, none of them."""

    table: str  # blank for every table that has the column
    column: str
    values: tuple[str, ...]
    negated: bool = False

    def __str__(self) -> str:
        column = f"{self.table}.{self.column}" if self.table else self.column
        return f"{column}{'!=' if self.negated else '='}{'|'.join(self.values)}"


def conditions_in(given: Where) -> list[Condition]:
    """From a text, several texts, or a mapping of columns to a value or a list of values.

    >>> [str(each) for each in conditions_in({"links.Mode": ["Rail", "Ferry"], "Open": 1})]
    ['links.Mode=Rail|Ferry', 'Open=1']
    """
    if isinstance(given, Mapping):
        return [each for pair in given.items() for each in _of_entry(*pair)]
    texts = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return [_of_text(str(each)) for each in texts]


def keeping(table: InputTable, *choices: tuple[str, Iterable[str]]) -> Option:
    """The option that keeps the rows with these values in these columns."""
    conditions = (Condition(table.kind.stands_for, title, (*values,)) for title, values in choices)
    texts = tuple(map(str, conditions))
    return Option("where", texts[0] if len(texts) == 1 else texts)


def _of_text(text: str) -> Condition:
    column, equals, values = text.partition("=")
    if not equals or not column.removesuffix("!").strip():
        raise InputError(
            f"the condition {text!r} is not COLUMN=VALUE or COLUMN!=VALUE, such as Mode=Rail.",
            code="bad-condition",
        )
    return _condition(column, values.removeprefix("=").split("|"))


def _of_entry(column: object, value: object) -> list[Condition]:
    if isinstance(value, Mapping):  # as TOML reads links.Mode = "Rail"
        pairs = ((f"{column}.{inner}", each) for inner, each in value.items())
        return [each for pair in pairs for each in _of_entry(*pair)]
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_condition(str(column), value)]
    return [_condition(str(column), str(value).split("|"))]


def _condition(column: str, values: Iterable[object]) -> Condition:
    negated = column.endswith("!")
    column = column.removesuffix("!").strip()
    table = ""
    if prefixed := _PREFIX.fullmatch(column):
        table = prefixed[1].lower()
        column = prefixed[2]
    return Condition(table, column, tuple(str(each).strip() for each in values), negated)


@dataclass
class RowChoice:
    """All conditions, which hold together, and those that have met their column."""

    conditions: list[Condition] = field(default_factory=list)
    used: set[Condition] = field(default_factory=set)

    def add(self, conditions: list[Condition]) -> None:
        """These override earlier ones on the same column."""
        columns = {(each.table, fold(each.column)) for each in conditions}
        earlier = [c for c in self.conditions if (c.table, fold(c.column)) not in columns]
        self.conditions = [*earlier, *conditions]

    def names(self, kind: TableKind, header: str) -> bool:
        """Has the user chosen the rows of this table by this column?"""
        return any(key(each.column) == key(header) for each in self._of(kind))

    def kept_in_sheet(self, sheet: Sheet, kind: TableKind, findings: Findings) -> Array:
        """Like `kept`, for the rows below the first of a sheet that is yet to become a table."""
        columns = dict(zip(sheet.cells[0].tolist(), sheet.cells[1:].T, strict=True))
        return self.kept(InputTable(kind, sheet.place, sheet.rows[1:], findings, extras=columns))

    def kept(self, table: InputTable) -> Array:
        """For each row: does it meet every condition on a column that the table has?"""
        kept = np.ones(len(table), bool)
        applied = []
        for condition in self._of(table.kind):
            if (cells := _cells(table, condition.column)) is not None:
                self.used.add(condition)
                applied.append(str(condition))
                kept &= _meets(table, cells, condition)
        if applied and len(table) and not kept.any():
            raise table.error("no-row-kept", f"no row has {' and '.join(applied)}.")
        if applied:
            rows = f"{int(kept.sum()):,} of {count(len(table), 'row')}"
            table.note("rows-chosen", f"kept {rows}, by {' and '.join(applied)}")
        return kept

    def report_unused(self, headers: list[str], findings: Findings) -> None:
        for condition in self.conditions:
            if condition not in self.used:
                among = f" among the {condition.table}" if condition.table else ""
                remedy = suggest(condition.column, headers, f"The headers are {some(headers, 12)}.")
                findings.refuse(
                    f"there is no column {condition.column!r}{among} to choose rows by. {remedy}",
                    code="no-such-column",
                    column=condition.column,
                )

    def _of(self, kind: TableKind) -> list[Condition]:
        return [each for each in self.conditions if each.table in ("", kind.stands_for)]


def _cells(table: InputTable, wanted: str) -> Array | None:
    """A column by its header, else by the name of its field."""
    by_field = dict(table.fields)
    for name in by_field.keys() & {"line", "train"}:  # in a line table, a blank continues the row
        by_field[name] = filled_down(by_field[name])
    by_header = {table.headers[name]: cells for name, cells in by_field.items()} | table.extras
    for columns, form in ((by_header, str), (by_header, fold), (by_header, key), (by_field, key)):
        for title, cells in columns.items():
            if form(title) and form(title) == form(wanted):
                return cells
    return None


def _meets(table: InputTable, cells: Array, condition: Condition) -> Array:
    """For each cell: does it meet the condition? A value that none has is probably mistyped."""
    codes, texts = pd.factorize(cells)
    folded = [fold(text) for text in texts]
    absent = [value for value in condition.values if fold(value) not in folded]
    if absent and len(table):
        known = some([quoted(text) for text in texts], 8)
        text = f"no row has {quoted(absent[0])} in {condition.column!r}, whose values are {known}."
        if len(absent) == len(condition.values) and not condition.negated:
            raise table.error("no-such-value", text, column=condition.column)
        table.warn("no-such-value", text, column=condition.column)
    wanted = set(map(fold, condition.values))
    matches = np.array([text in wanted for text in folded], bool)[codes]
    return ~matches if condition.negated else matches


def filled_down(cells: Array) -> Array:
    """Each blank cell takes the text above it, as a merged cell does."""
    return cells[np.maximum.accumulate(np.where(cells != "", np.arange(len(cells)), 0))]
