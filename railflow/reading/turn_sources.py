"""Where a network's turns come from: a file that the user names, turns.csv, or a sheet."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from railflow.errors import InputError, suggest
from railflow.formats.archives import missing, on_disk
from railflow.formats.registry import TABLE_SUFFIXES
from railflow.formats.sheet import Sheet
from railflow.model.remedy import Option, Remedy
from railflow.reading.draft import Draft
from railflow.reading.finding_tables import find_table, name_rank, only_sheet, stem_and_suffix
from railflow.reading.network_toml import SINCE_VERSION, TURN_RULES
from railflow.reading.schema import TURNS
from railflow.reading.tabular.sheet_to_table import find_header


def is_named_turns(name: str) -> bool:
    """Only the plain name counts: sharp-turns.csv is a variant, to be read when it is asked for."""
    return name_rank(name, TURNS) in (0, 1)


def choose_turns(draft: Draft, asked: object, folder: Path) -> None:
    """Follow the setting `turns`, and what the user `asked` for in this run, which goes first.

    Either may be a rule or a file, and `asked` may also be a table. A table and the rule "angles"
    hold together. A file in the settings is in their `folder`.
    """
    stated = draft.settings.pop("turns", "")
    rule = stated if stated in TURN_RULES else ""
    table: object = folder / stated if stated and not rule else None
    if isinstance(asked, str) and asked.lower() in TURN_RULES:
        rule = asked.lower()
    elif asked is not None:
        table = Path(os.path.expanduser(asked)) if isinstance(asked, str | os.PathLike) else asked
        rule = "" if rule == "none" else rule
    if rule:
        draft.settings["turns"] = rule
    if table is None or rule == "none":
        return
    draft.own_columns -= {"turns"}
    with draft.findings.gathering():
        sheet = _sheet_in(draft, table) if isinstance(table, Path) else _sheet_of(table)
        if sheet.cells.size or isinstance(table, Path):
            draft.add(TURNS, sheet)


def read_own_turns(draft: Draft, files: list[Path], sheets: list[Sheet]) -> None:
    """Read the network's turns.csv among these files, or else its sheet of turns."""
    files = [path for path in files if is_named_turns(stem_and_suffix(path)[0])]
    files = [path for path in files if stem_and_suffix(path)[1] in TABLE_SUFFIXES]
    path = find_table(files, TURNS, draft.findings)
    if "turns" in draft.tables or (path is None and not sheets):
        return
    place = str(path or sheets[0].place)
    if not _is_to_be_read(draft, place):
        draft.own_columns |= {"turns"}
        return
    with draft.findings.gathering():
        sheet = _sheet_in(draft, path) if path else sheets[0]
        lacks = find_header(sheet, TURNS, draft)[1].lacks
        if len(lacks) > 1 and draft.version is None:
            draft.own_columns |= {"turns"}
            draft.findings.warn(
                f"{place} is not read as turns, since it has no column {' or '.join(lacks)}",
                code="turns-not-read",
                remedy=Remedy("To apply it, give it the columns station, from, to and turn."),
            )
            return
        draft.add(TURNS, sheet)
        if draft.version is None:
            draft.findings.note(
                f"{place}: the turns are applied",
                code="turns-applied",
                remedy=Remedy("To set them aside, use ", Option("turns", "none"), "."),
            )


def _is_to_be_read(draft: Draft, place: str) -> bool:
    if draft.settings.get("turns") == "none" or "turns" in draft.own_columns:
        return False
    since = SINCE_VERSION["turns"]
    if draft.read_as < since:
        draft.findings.warn(
            f"{place} is not read, since network.toml has format_version = {draft.read_as}",
            code="turns-not-read",
            remedy=Remedy(f"To apply it, change that to {since}."),
        )
    return draft.read_as >= since


def _sheet_in(draft: Draft, path: Path) -> Sheet:
    def holds_turns(sheet: Sheet) -> bool:
        return not find_header(sheet, TURNS, draft)[1].lacks

    if not on_disk(path).exists():
        if not path.suffix:
            remedy = suggest(path.name, TURN_RULES, "Name a table of turns, angles or none.")
            raise InputError(f"the turns {path.name!r} are neither a file nor a rule. {remedy}")
        raise missing(path)
    draft.paths.append(path)
    return only_sheet(path, draft.sheets(path, TURNS), TURNS, holds_turns)


def _sheet_of(table: Any) -> Sheet:
    try:
        return Sheet.from_frame("turns", pd.DataFrame(table))
    except (TypeError, ValueError):
        raise InputError(
            f"the turns are a {type(table).__name__}, not a table. Pass a DataFrame, a path, "
            '"angles" or "none".'
        ) from None
