"""How a kind of table and its columns are declared, and a table as it was read."""

import copy
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypedDict, Unpack

import numpy as np

from railflow.errors import Details, Findings, InputError
from railflow.formats.sheet import quoted
from railflow.model.remedy import Option, Remedy
from railflow.model.routes import Array
from railflow.notation import units
from railflow.notation.spelling import key

MOST_ROWS = 8  # named for one kind of fault
DASHES = frozenset({"-", "--", "–", "—", "－", "/"})


def read_as(name: str, header: str = "HEADER") -> Option:
    """The option that reads a column as a field. A blank header leaves the field unread."""
    return Option("columns", str(header), key=name)


@dataclass(frozen=True)
class Field:
    """A column that railflow understands. Lists of headers are separated by spaces."""

    name: str
    meaning: str = ""  # for the manual
    spellings: str = ""
    vague: str = ""  # these count only for want of a better header; after a "|", even less
    hints: str = ""  # too unsure to be read, so they only get a warning
    measure: str = ""  # "length", "flow", "weight", "size", "cost", "position", "number"
    check: "Callable[[InputTable, Field], Array] | None" = None  # gives values, and reports faults
    default: Any = ""  # for a blank cell
    counts: str = ""  # "t" or "train", if a header of just that unit means this column
    required: bool = False
    unless: str = ""  # another column that will do in its place
    derivable: bool = False  # required, but other tables may supply it
    version: int = 1  # the first format_version in which it is not the user's own
    verbatim: bool = False  # an id or a name, in which NA is no blank
    dates: bool = False  # may a workbook's cell be a date?
    stored: bool = True  # False where it only serves to fill others
    always_saved: bool = False

    @cached_property
    def ranks(self) -> dict[str, int]:
        """For the key of each header that means this field, how surely it does: 0 is best."""
        tiers = list(enumerate([self.name, self.spellings, *self.vague.split("|")]))
        return {key(word): rank for rank, words in reversed(tiers) for word in words.split()}


class TableKind(dict[str, Field]):
    """The columns of a table, by name."""

    def __init__(
        self,
        name: str,
        *columns: Field,
        titles: str = "",
        ends: tuple[str, ...] = (),
        stand_ins: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__((column.name, column) for column in columns)
        self.name = name
        self.titles = [name, *titles.split()]  # of a file or sheet that holds it
        self.ends = ends  # the two columns of stations between which a row runs
        self.both_ends = "_".join(ends)  # the column that holds both in one cell, such as 25-21
        self.stand_ins = stand_ins or {}  # where there are no ids, names serve as ids
        self.required = [column.name for column in columns if column.required]
        self.claimed: dict[str, dict[str, tuple[int, str]]] = {}  # a cache for `claims`

    def __str__(self) -> str:
        return self.name

    @property
    def stands_for(self) -> str:
        """The table as the user knows it: a list of stops stands for the links."""
        return "links" if self.name == "stops" else self.name

    def having(self, columns: Iterable[Field]) -> "TableKind":
        """The same kind of table with other columns."""
        kind = copy.copy(self)
        kind.clear()
        kind.update((column.name, column) for column in columns)
        kind.claimed = {}
        return kind

    def plus(self, column: Field) -> "TableKind":
        return self.having((self | {column.name: column}).values())

    def without(self, names: Collection[str]) -> "TableKind":
        return self.having(self[name] for name in self if name not in names)


class About(TypedDict, total=False):
    """What a finding in a table is about, and what to do."""

    rows: Array  # for each row: is it meant?
    column: str  # the header as it was typed
    remedy: Remedy | None


@dataclass(eq=False)
class InputTable:
    """A table on its way from cells to checked figures. `build.build` lists the steps.

    `fields`, `figures`, `headers` and `units` are by the name of a field, and `extras` and `roles`
    by the header of a column that is no field.
    """

    kind: TableKind
    place: str
    rows: Array  # as a spreadsheet shows them
    findings: Findings
    fields: dict[str, Array] = field(default_factory=dict)  # as typed
    figures: dict[str, Array] = field(default_factory=dict)  # NaN where blank or faulty
    headers: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    extras: dict[str, Array] = field(default_factory=dict)  # the user's own columns
    roles: dict[str, str] = field(default_factory=dict)  # of those that were consulted
    labelled: set[str] = field(default_factory=set)  # the fields that a column of units applies to
    delimiter: str = ""  # these three are the sheet's
    dialect: str = ""
    facts: Mapping[str, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    def text(self, name: str) -> Array:
        return self.fields[name] if name in self.fields else np.full(len(self), "", dtype=object)

    def figure(self, name: str) -> Array:
        return self.figures[name] if name in self.figures else np.full(len(self), np.nan)

    def cells_of_type(self, name: str, type_: type) -> Array:
        """For each row: was its cell stored as a Number, a Date or a Failed?"""
        if type_ not in set(map(type, self.fields[name].tolist())):  # the usual case, for speed
            return np.zeros(len(self), bool)
        return np.array([type(text) is type_ for text in self.fields[name]], bool)

    def values(self, name: str) -> Array:
        """A column after its check, with its default where a cell is blank."""
        column = self.kind[name]
        if column.check:
            return column.check(self, column)
        return self.figure(name) if column.measure else self.text(name)

    def extra(self, *names: str) -> str | None:
        """The header of the user's own column of such a name, which a shapefile may have cut."""
        words = {key(each) for name in names for each in (name, name[:10])}
        return next((title for title in self.extras if key(title) in words), None)

    def consult(self, name: str, role: str) -> Array | None:
        """The cells of a column that stays the user's own, and yet has this role in reading."""
        if (title := self.extra(name)) is None:
            return None
        self.roles[title] = role
        return self.extras[title]

    def adopt(self, title: str, column: Field, unit: str = "") -> None:
        """Read one of the user's own columns as this one, before the table is interpreted."""
        self.kind = self.kind.plus(column)
        self.fields[column.name] = self.extras.pop(title)
        self.headers[column.name] = title
        self.units[column.name] = units.joined(unit, self.units.get(title, ""))
        self.figures.pop(column.name, None)

    def take(self, which: Array) -> "InputTable":
        """The table with only these rows."""

        def rows_of(columns: dict[str, Array]) -> dict[str, Array]:
            return {name: values[which] for name, values in columns.items()}

        return replace(
            self,
            rows=self.rows[which],
            fields=rows_of(self.fields),
            figures=rows_of(self.figures),
            extras=rows_of(self.extras),
        )

    def rename(self, names: dict[str, str]) -> None:
        """Let fields count as others, unless the table has those already."""
        if self.fields.keys().isdisjoint(names.values()):
            parts: list[dict[str, Any]] = [self.fields, self.figures, self.headers, self.units]
            for known in parts:
                known.update({new: known.pop(old) for old, new in names.items() if old in known})

    def fault(
        self,
        which: Array,
        name: str,
        what: str | Callable[[int], str],
        *,
        code: str = "bad-value",
        remedy: Remedy | None = None,
    ) -> None:
        """Report the rows where `which` holds, as: file, row 7: length '-3' `what`."""
        found = np.flatnonzero(which).tolist()
        header = self.headers.get(name, name)
        if remedy is None and name in self.kind and self.kind[name].version > 1:
            unread = read_as(f"{self.kind}.{name}", "")
            remedy = Remedy("If the column is your own, use ", unread, ".")
        for index in found[:MOST_ROWS]:
            value = self.fields[name][index] if name in self.fields else ""
            subject = f"{header} {quoted(value)}" if value else header
            text = what if isinstance(what, str) else what(index)
            self.findings.refuse(
                f"{self.place}, row {self.rows[index]}: {subject} {text}",
                **self._details(code, self.rows[index], header, remedy),
            )
        if len(found) > MOST_ROWS:
            rest = len(found) - MOST_ROWS
            self.refuse(code, f"the same for {name} in {rest:,} more rows.", column=header)

    def note(self, code: str, text: str, **about: Unpack[About]) -> None:
        """Say how this table was read."""
        placed, details = self._placed(code, text, about)
        self.findings.note(placed, **details)

    def warn(self, code: str, text: str, **about: Unpack[About]) -> None:
        """Say that something in this table is probably wrong."""
        placed, details = self._placed(code, text, about)
        self.findings.warn(placed, **details)

    def refuse(self, code: str, text: str, **about: Unpack[About]) -> None:
        """Say that something in this table cannot be used, and go on."""
        placed, details = self._placed(code, text, about)
        self.findings.refuse(placed, **details)

    def error(self, code: str, text: str, **about: Unpack[About]) -> InputError:
        """The error to raise where a step cannot go on."""
        placed, details = self._placed(code, text, about)
        return InputError(placed, **details)

    def where(self, which: Array) -> str:
        """The file and the first rows where `which` holds."""
        rows = list(dict.fromkeys(self.rows[which].tolist()))
        noun = "rows" if len(rows) > 1 else "row"
        listed = ", ".join(map(str, rows[:3])) + (", ..." if len(rows) > 3 else "")
        return f"{self.place}, {noun} {listed}"

    def _placed(self, code: str, text: str, about: About) -> tuple[str, Details]:
        place = self.place
        row = None
        if "rows" in about and about["rows"].any():
            place = self.where(about["rows"])
            row = self.rows[about["rows"]][0]
        details = self._details(code, row, about.get("column", ""), about.get("remedy"))
        return f"{place}: {text}", details

    def _details(self, code: str, row: object, column: str, remedy: Remedy | None) -> Details:
        number = int(row) if isinstance(row, int | np.integer) else None  # a frame's may be text
        return Details(
            code=code, table=self.kind.name, row=number, column=str(column), remedy=remedy
        )


def with_unit(table: InputTable, name: str, unit: str = "") -> Option:
    """The option that names the unit of a field. Without one, it shows railflow's own."""
    usual = {"length": "km", "flow": "t", "weight": "t"}.get(table.kind[name].measure, "UNIT")
    return read_as(name, f"{table.headers[name]} ({unit or usual})")
