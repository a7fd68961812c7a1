"""From a file to the table of its works."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from railflow.errors import Findings
from railflow.formats.sheet import Sheet
from railflow.model.remedy import Option, Remedy
from railflow.reading.checks.unread_columns import warn_of_rows_of_another_kind
from railflow.reading.finding_tables import name_rank, only_sheet
from railflow.reading.network_toml import check_settings
from railflow.reading.schema import KINDS
from railflow.reading.tabular.headers import ColumnChoice
from railflow.reading.tabular.reading import Reading
from railflow.reading.tabular.sheet_to_table import read_table, warn_of_lookalikes, whole_header
from railflow.reading.tabular.table import InputTable
from railflow.reading.turn_sources import is_named_turns
from railflow.reading.works.works_schema import WORKS


def load_works_table(
    path: Path, findings: Findings, shared: Iterable[str] | None = None, **options: Any
) -> tuple[InputTable, Reading]:
    """Read with the options `columns`, `sheets`, `where`, `decimal` and `encoding`.

    Faults in its rows go to the findings. Where the options are `shared` with a network, those
    entries of `columns`, and the conditions without a prefix, need not fit the works.
    """
    given = check_settings(options, "options", findings)
    reading = Reading(ColumnChoice.parse([WORKS], given.pop("columns", {})), findings=findings)
    reading.take_options(given)
    table = read_table(_works_sheet(path, reading), WORKS, reading)
    warn_of_lookalikes(table, reading.columns)
    warn_of_rows_of_another_kind(table, reading.rows)
    if shared is not None:
        reading.columns.used.update(shared)
        ours = [c for c in reading.rows.conditions if c.table == "works" or c in reading.rows.used]
        reading.rows.conditions = ours
    reading.report_unused_choices(WORKS)
    return table, reading


def _works_sheet(path: Path, reading: Reading) -> Sheet:
    """The sheet that the user named, else the one that its title or its header shows."""

    def holds_works(sheet: Sheet) -> bool:
        return len(whole_header(sheet, WORKS, reading).columns) > 1

    sheets = reading.sheets(path, WORKS)
    if chosen := reading.named_sheet(sheets, WORKS, path):
        return chosen
    sheet = only_sheet(path, sheets, WORKS, holds_works)
    for other in sheets:
        is_the_networks = any(name_rank(other.title, kind) is not None for kind in KINDS)
        is_the_networks = is_the_networks or is_named_turns(other.title)
        if other is not sheet and not (is_the_networks or other.hidden) and holds_works(other):
            reading.findings.warn(
                f"{other.place} is not read",
                code="sheets-unread",
                table="works",
                remedy=Remedy(
                    f"If it holds works too, copy its rows to the sheet {sheet.title!r}. To read "
                    "it instead, use ",
                    Option("sheets", other.title, key="works"),
                    ".",
                ),
            )
    return sheet
