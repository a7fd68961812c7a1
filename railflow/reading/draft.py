"""A network before it is checked: tables and settings, gathered from sheets of any origin."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from railflow.formats.sheet import Sheet
from railflow.model.settings import FORMAT_VERSION
from railflow.notation.spelling import fold, key
from railflow.reading.line_tables.layout import STOPS
from railflow.reading.network_toml import SINCE_VERSION, check_settings
from railflow.reading.schema import KINDS, TURNS
from railflow.reading.tabular.blanks import fits, odd_values
from railflow.reading.tabular.header_rows import with_one_header_row
from railflow.reading.tabular.headers import ColumnChoice
from railflow.reading.tabular.reading import Reading
from railflow.reading.tabular.sheet_to_table import find_header, read_cells
from railflow.reading.tabular.table import InputTable, TableKind


@dataclass
class Draft(Reading):
    """A table that could not be read is in `failed`."""

    name: str = ""  # for want of one in the settings
    tables: dict[str, InputTable] = field(default_factory=dict)
    failed: set[str] = field(default_factory=set)
    settings: dict[str, Any] = field(default_factory=dict)
    files: dict[str, Path | None] = field(default_factory=dict)  # for each table
    assumed_version: int = FORMAT_VERSION  # where no format_version is stated
    own_columns: frozenset[str] = frozenset()  # optional columns that are not to be applied
    made_up_ids: frozenset[str] = frozenset()
    new_lines: tuple[str, ...] = ()  # the ids and ends of lines that the run's events will build
    new_limits: tuple[str, ...] = ()  # the figures that those lines limit
    snap: float | None = None  # metres, for lines that have no node ids
    unit_lengths: bool = False
    paths: list[Path] = field(default_factory=list)  # the files that were read
    beside: list[Path] = field(default_factory=list)  # all files in the network's folder

    @property
    def read_as(self) -> int:
        """The format_version by which the input is read."""
        return self.version or self.assumed_version

    def configure(self, given: Mapping[str, Any], place: str, *, asked: bool = False) -> None:
        """Take settings, which override those taken before.

        Those of a later format_version are ignored, unless the user `asked` for them in this run.
        """
        settings = check_settings(given, place, self.findings)
        self.take_options(settings)
        self.snap = settings.pop("snap", self.snap)
        self.layers = settings.pop("layers", self.layers)
        self.unit_lengths = settings.pop("unit_lengths", self.unit_lengths)
        self.own_columns = settings.pop("own_columns", self.own_columns)
        self.made_up_ids = settings.pop("made_up_ids", self.made_up_ids)
        self.version = settings.pop("format_version", self.version)
        for name, since in SINCE_VERSION.items():
            if name in settings and since > self.read_as and not asked:
                del settings[name]
                self.findings.warn(
                    f"{place}: {name} is ignored under format_version = {self.read_as}. To apply "
                    f"it, change that to {since}.",
                    code="later-version",
                )
        with self.findings.gathering():
            chosen = settings.pop("columns", {})
            self.columns = ColumnChoice.parse((*KINDS, STOPS, TURNS), self.columns.chosen, chosen)
        self.settings |= settings
        self.rows.used.update(each for each in self.rows.conditions if each.table == "works")

    def open(self, path: Path) -> list[Sheet]:
        self.paths.append(path)
        return self.sheets(path, *KINDS)

    def add(self, kind: TableKind, sheet: Sheet) -> None:
        """Read a sheet that has a header, and then a row for each link, shipment or station."""
        kind = self._in_force(kind)
        if self.version is None and (misfits := self._misfits(kind, sheet)):
            kind = kind.without(misfits)
        self.tables[kind.name] = read_cells(sheet, kind, self)

    def applies(self, kind: TableKind, name: str) -> bool:
        """Is a column of a later format_version to be read? The user's word goes first."""
        if entry := self.columns.entry(kind, name):
            return bool(self.columns.chosen[entry])
        since = kind[name].version if name in kind else 2  # a limit, which no schema declares
        return since <= self.read_as and f"{kind}.{name}" not in self.own_columns

    def _in_force(self, kind: TableKind) -> TableKind:
        columns = [c for c in kind.values() if c.version == 1 or self.applies(kind, c.name)]
        if self.read_as == 1:  # in which "trains per day" was no capacity
            columns = [replace(c, counts="") if c.counts == "train" else c for c in columns]
        return kind.having(columns)

    def _misfits(self, kind: TableKind, sheet: Sheet) -> list[str]:
        """Columns with a name of a later format_version, but values that do not fit it."""
        sheet = with_one_header_row(sheet, kind, self.columns)
        top, header = find_header(sheet, kind, self)
        misfits = []
        for name, index in header.columns.items():
            if kind[name].version == 1 or self.columns.entry(kind, name):
                continue
            cells = sheet.cells[top + 1 :, index]
            unit = header.units.get(name, "")
            if not fits(cells, kind[name], unit):
                misfits.append(name)
            elif name == "speed" and key(sheet.cells[top, index]) == "maxspeed":
                # Exports of maps write "signals", "100;80" or 0 among the figures.
                misfits += [name] if odd_values(cells, kind[name], unit) else []
        return misfits

    def station_words(self) -> set[str]:
        """The ids and names of the stations so far, folded."""
        wanted = {"links": ("from", "to", "from_name", "to_name"), "stations": ("id", "name")}
        tables = [(self.tables[kind], wanted[kind]) for kind in wanted if kind in self.tables]
        names = {text for table, names in tables for name in names for text in table.text(name)}
        if "links" in self.tables:
            names |= {
                end for text in self.tables["links"].text("from_to") for end in text.split("-")
            }
        return set(map(fold, names)) - {""}
