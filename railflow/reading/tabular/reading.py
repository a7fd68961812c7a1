"""What the user has said about how to read, and what has been found so far."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from railflow.errors import Findings, InputError, suggest
from railflow.formats.archives import read_bytes
from railflow.formats.decoding import InputFile
from railflow.formats.registry import only_member, read_sheets
from railflow.formats.sheet import Sheet
from railflow.model.notice import TableRead
from railflow.model.routes import Array
from railflow.notation.spelling import fold
from railflow.reading.tabular.headers import ColumnChoice, Header, claims
from railflow.reading.tabular.row_choice import RowChoice
from railflow.reading.tabular.table import InputTable, TableKind
from railflow.wording import shortened, some

_SAMPLED_ROWS = 2000  # spread over a table, to find some of its values quickly
_MOST_VALUES = 30


@dataclass
class Reading:
    """The state that all tables of one input share."""

    columns: ColumnChoice = field(default_factory=ColumnChoice)
    rows: RowChoice = field(default_factory=RowChoice)
    sheet_titles: dict[str, str] = field(default_factory=dict)  # as the user named them, by table
    decimal: str | None = None
    encoding: str | None = None
    layers: tuple[str, ...] = ()
    version: int | None = None  # the format_version, where one is stated
    findings: Findings = field(default_factory=Findings)
    blanks: frozenset[str] = frozenset()  # what the format itself writes for a blank
    headers: list[str] = field(default_factory=list)  # of all columns of all tables
    seen: dict[str, TableRead] = field(default_factory=dict)  # by table
    # By a sheet's place: its file, and the titles of all sheets there.
    homes: dict[str, tuple[Path, tuple[str, ...]]] = field(default_factory=dict)

    def take_options(self, settings: dict[str, Any]) -> None:
        """Remove from these checked settings those that hold for any table, and follow them."""
        self.decimal = settings.pop("decimal", self.decimal)
        self.encoding = settings.pop("encoding", self.encoding)
        self.sheet_titles |= settings.pop("sheets", {})
        self.rows.add(settings.pop("where", []))

    def sheets(self, path: Path, *kinds: TableKind) -> list[Sheet]:
        """The sheets of a file in any format, in which these kinds of table are looked for."""

        def is_header(text: str) -> bool:
            return any(claims(kind, text) for kind in kinds)

        if path.suffix.lower() == ".zip" and path.is_file():
            path = only_member(path)
        layers = (*self.layers, *filter(None, self.sheet_titles.values()))
        file = InputFile(path, read_bytes(path), self.findings, self.encoding, is_header, layers)
        sheets = read_sheets(file)
        titles = tuple(sheet.title for sheet in sheets if sheet.title)
        self.homes |= {sheet.place: (path, titles) for sheet in sheets}
        return sheets

    def named_sheet(self, sheets: list[Sheet], kind: TableKind, file: object) -> Sheet | None:
        """The sheet of this file that the user has named for a table, if any."""
        wanted = self.sheet_titles.get(kind.name)
        if not wanted:
            return None
        for form in (str, fold):
            for sheet in sheets:
                if form(sheet.title) == form(wanted):
                    return sheet
        titles = [sheet.title for sheet in sheets if sheet.title]
        others = f"The sheets are {some([*map(repr, titles)], 12)}." if titles else "It has none."
        raise InputError(
            f"{file} has no sheet {wanted!r} for the {kind}. {suggest(wanted, titles, others)}",
            code="no-such-sheet",
            table=kind.name,
        )

    def record(self, sheet: Sheet, titles: list[str], body: Array, header: Header) -> None:
        """Keep what a table holds, also if it cannot be read, to show it to the user."""
        self.headers += [title for title in titles if title]
        sample = body[:: 1 + len(body) // _SAMPLED_ROWS]
        values = {str(title): _some_values(sample[:, at]) for at, title in enumerate(titles)}
        values.pop("", None)
        fields = {str(titles[index]): name for name, index in header.columns.items()}
        name = header.kind.stands_for
        file, sheets = self.homes.get(sheet.place, (None, ()))
        self.seen.setdefault(name, TableRead(name, file, sheet.title, sheets, values, fields))

    def tables_read(self, tables: dict[str, InputTable]) -> tuple[TableRead, ...]:
        """What was recorded, with the fields that later steps found among the columns."""
        found = []
        for name, seen in self.seen.items():
            headers = tables[name].headers.items() if name in tables else ()
            later = {str(title): field for field, title in headers if title in seen.values}
            found.append(replace(seen, fields=seen.fields | later))
        return tuple(found)

    def report_unused_choices(self, *kinds: TableKind) -> None:
        """A column that the user named and no table has is an error, and never passed over."""
        fields = [name for kind in kinds for name in kind]
        headers = list(dict.fromkeys(self.headers))
        for entry, title in self.columns.chosen.items():
            if not title or entry in self.columns.used:
                continue
            name = entry.rpartition(".")[2]
            if name in fields or name.startswith("max_"):
                remedy = suggest(title, headers, f"The headers are {some(headers, 12)}.")
                problem = f"there is no column {title!r} to read as {entry}. {remedy}"
            else:
                remedy = suggest(name, fields, "Write FIELD=HEADER, such as length=KM_TARIF.")
                problem = f"there is no field {entry!r} to map a column to. {remedy}"
            self.findings.refuse(problem, code="no-such-column", column=title)
        self.rows.report_unused(headers, self.findings)


def _some_values(cells: Array) -> tuple[str, ...]:
    distinct = [text for text in dict.fromkeys(cells.tolist()) if text][:_MOST_VALUES]
    return tuple(str(text) if len(text) < 200 else shortened(text, 200) for text in distinct)
