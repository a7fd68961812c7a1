"""From a folder or a file, in any format, to the draft of a network."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from railflow.errors import InputError
from railflow.formats.archives import files_in, is_folder, unpacked_name
from railflow.formats.decoding import read_toml
from railflow.formats.registry import TABLE_SUFFIXES
from railflow.formats.sheet import Sheet
from railflow.reading.dialects import gis_layers
from railflow.reading.dialects.recognition import add_sheet, holds
from railflow.reading.draft import Draft
from railflow.reading.finding_tables import (
    SETTINGS_FILE,
    find_sheet,
    find_table,
    layer_files,
    name_rank,
    named,
    only_network_file,
    only_sheet,
    stem_and_suffix,
)
from railflow.reading.line_tables.sheet_per_line import stacked
from railflow.reading.schema import KINDS, LINKS, SHIPMENTS, STATIONS
from railflow.reading.turn_sources import choose_turns, is_named_turns, read_own_turns
from railflow.wording import some


def read_draft(
    path: Path, shipments: Path | None, options: Mapping[str, Any], assumed_version: int
) -> Draft:
    """`options` override the settings in network.toml."""
    if path.name.lower() == SETTINGS_FILE and path.exists():
        path = path.parent
    draft, in_folder = Draft(assumed_version=assumed_version), is_folder(path)
    draft.name = path.resolve().name if path.is_dir() else unpacked_name(path).stem
    if in_folder:
        draft.beside = files_in(path)
    else:
        with suppress(InputError):  # a file can be readable in a folder that is not
            draft.beside = files_in(path.parent)
    options = dict(options)
    draft.new_lines = tuple(options.pop("new_lines", ()))
    turns = options.pop("turns", None)
    if settings := named(draft.beside, SETTINGS_FILE):
        draft.paths.append(settings)
        draft.configure(read_toml(settings), str(settings))
        if not in_folder:
            draft.findings.note(f"the settings are read from {settings}")
    draft.configure(options, "options", asked=True)
    choose_turns(draft, turns, settings.parent if settings else Path())
    draft.files = _table_files(draft, path, shipments)
    _read_tables(draft, draft.beside if in_folder else [])
    if "shipments" not in draft.tables.keys() | draft.failed:
        _hint_at_shipments(draft, in_folder)
    return draft


def _table_files(draft: Draft, path: Path, shipments: Path | None) -> dict[str, Path | None]:
    files, links = draft.beside, path
    if is_folder(path):
        found = find_table(files, LINKS, draft.findings)
        links = found or only_network_file(path, files)
        if path.is_dir() and is_folder(links) and (packed := layer_files(files_in(links))):
            links, draft.beside = packed[0], files + packed
    elif stem_and_suffix(path)[1] == ".tntp":
        stem = stem_and_suffix(path)[0].removesuffix("net")
        files = [each for each in files if each.stem.lower().startswith(stem)]
    else:
        files = []
    return {
        "links": links,
        "stations": find_table(files, STATIONS, draft.findings),
        "shipments": shipments or find_table(files, SHIPMENTS, draft.findings),
    }


def _read_tables(draft: Draft, beside: list[Path]) -> None:
    """The other sheets of the links' file supply the tables that have no file."""
    spare: list[Sheet] = []
    turn_sheets: list[Sheet] = []
    for kind in KINDS:
        before, fits = len(draft.findings.problems), partial(holds, draft, kind)
        with draft.findings.gathering():
            if path := draft.files[kind.name]:
                sheets = draft.open(path)
                if kind is LINKS:
                    turn_sheets = [each for each in sheets if is_named_turns(each.title)]
                    sheets = [each for each in sheets if each not in turn_sheets]
                    sheets = stacked(sheets, str(path), draft)
                    spare = sheets = gis_layers.gathered(draft, sheets, beside)
                sheet: Sheet | None = only_sheet(path, sheets, kind, fits)
            else:
                sheet = find_sheet(spare, kind, fits)
            if sheet:
                spare = [each for each in spare if each is not sheet]
                add_sheet(draft, kind, sheet)
        if len(draft.findings.problems) > before and kind.name not in draft.tables:
            draft.failed.add(kind.name)
    read_own_turns(draft, beside, turn_sheets)
    if unread := [repr(sheet.title) for sheet in spare if sheet.title and not sheet.hidden]:
        draft.findings.note(f"{draft.files['links']}: not read: sheet {some(unread)}")


def _hint_at_shipments(draft: Draft, in_folder: bool) -> None:
    unread = [
        path
        for path in draft.beside
        if path not in draft.paths
        and path.suffix.lower() in TABLE_SUFFIXES
        and path.name.lower() != "config.csv"
        and (in_folder or name_rank(path.stem, SHIPMENTS) is not None)
    ]
    if unread:
        draft.findings.note(
            f"there are no shipments. To read them from {some([f.name for f in unread], 3)}, "
            "use --shipments FILE."
        )
