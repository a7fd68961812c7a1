"""Scenario files: TOML, or a works table."""

import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from railflow.errors import InputError, issue_warnings, suggest
from railflow.events.scenario import Scenario
from railflow.formats.archives import read_bytes
from railflow.formats.decoding import read_toml
from railflow.formats.registry import TABLE_SUFFIXES
from railflow.keywords import checked_keywords
from railflow.model.network import Network
from railflow.reading.tabular.row_choice import Where, conditions_in
from railflow.reading.works.listing import Entry, Listing
from railflow.reading.works.read_works import read_works

FORMAT_VERSION = 1
KEYS = ("name", "description", "event", "format_version")


@checked_keywords
def load_scenario(
    path: str | PathLike[str],
    *,
    network: Network | None = None,
    skip_unusable: bool = False,
    columns: Mapping[str, str] | None = None,
    sheets: Mapping[str, str] | None = None,
    where: Where | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Scenario:
    """Read a TOML file with an `[[event]]` table for each event, or a works table with a row.

    Parameters
    ----------
    path : path
        A TOML file, a CSV file or a workbook.
    network : Network, optional
        Check the events' places against it now, so that one error lists all problems.
    skip_unusable : bool
        Leave out the rows that name no line (of the `network`, if it is given) or say nothing of
        what happens there. The scenario's `notices` list them.
    columns, sheets, where, decimal, encoding
        For a table, as in `load`. Its name there is "works".

    Examples
    --------
    >>> from importlib.resources import files
    >>> load_scenario(files("railflow.networks") / "paper-maintenance" / "works.toml").events[0].cut
    200000.0
    """
    listing = read_listing(
        Path(path),
        columns=columns or {},
        sheets=sheets,
        where=where,
        decimal=decimal,
        encoding=encoding,
    )
    scenario = listing.scenario(network, skip_unusable=skip_unusable)
    issue_warnings(scenario.notices)
    return scenario


def read_listing(source: Path, **table_options: Any) -> Listing:
    """The entries of a file. The options are those of `load_works_table`."""
    if _is_table(source):
        return read_works(source, **table_options)
    conditions = conditions_in(table_options.get("where") or ())
    is_alone = "shared" not in table_options
    if any(is_alone or condition.table == "works" for condition in conditions):
        text = f"{source} is no table, so its events cannot be chosen by a column."
        raise InputError(text, code="no-such-column", table="works")
    return _read_toml(source)


def _is_table(source: Path) -> bool:
    if {suffix.lower() for suffix in source.suffixes[-2:]}.isdisjoint((*TABLE_SUFFIXES, ".zip")):
        return False
    # Notepad saves works.toml as works.toml.txt.
    return not re.search(rb"(?im)^\s*\[+\s*event\s*\]+\s*$", read_bytes(source).replace(b"\0", b""))


def _read_toml(source: Path) -> Listing:
    content = {key.lower(): value for key, value in read_toml(source).items()}
    if content.get("format_version", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError(
            f"{source}: format_version {content['format_version']!r} is not {FORMAT_VERSION}. "
            "Upgrade railflow.",
            code="bad-scenario",
        )
    for key in content.keys() - KEYS:
        remedy = suggest(key, KEYS, "An event's keys go below a line [[event]].")
        raise InputError(f"{source}: a scenario has no key {key!r}. {remedy}", code="bad-scenario")
    tables = content.get("event")
    tables = [tables] if isinstance(tables, dict) else tables
    if not tables or not isinstance(tables, list) or any(type(t) is not dict for t in tables):
        raise InputError(
            f"{source}: there is no event. Start each one with a line [[event]].",
            code="bad-scenario",
        )
    entries = [Entry(f"event {number}", table) for number, table in enumerate(tables, 1)]
    entries = [entry.with_area(source) for entry in entries]
    return Listing(str(content.get("name", source.stem)), source, entries)
