"""From a folder or a file, in any format, to the draft of a network."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from railflow.errors import InputError
from railflow.formats.archives import files_in, is_folder, unpacked_name
from railflow.formats.decoding import read_toml
from railflow.formats.foreign import refuse_timetable
from railflow.formats.registry import TABLE_SUFFIXES
from railflow.formats.sheet import Sheet
from railflow.model.remedy import Option, Remedy
from railflow.notation.spelling import fold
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
from railflow.reading.network_toml import setting_named
from railflow.reading.schema import KINDS, LINKS, SHIPMENTS, STATIONS, TURNS
from railflow.reading.settings_sheet import is_settings_sheet, settings_in
from railflow.reading.tabular.table import TableKind
from railflow.reading.turn_sources import choose_turns, is_named_turns, read_own_turns
from railflow.wording import some


def read_draft(
    draft: Draft, path: Path, shipments: Path | None, options: Mapping[str, Any]
) -> None:
    """Fill the draft. A sheet of settings overrides network.toml, and the `options` both."""
    if path.name.lower() == SETTINGS_FILE and path.exists():
        path = path.parent
    in_folder = is_folder(path)
    draft.name = path.resolve().name if path.is_dir() else unpacked_name(path).stem
    if in_folder:
        draft.beside = files_in(path)
        refuse_timetable(path, draft.beside)
    else:
        with suppress(InputError):  # a file can be readable in a folder that is not
            draft.beside = files_in(path.parent)
    asked = {name: value for name, value in options.items() if name != "turns"}

    settings_file = named(draft.beside, SETTINGS_FILE)
    if settings_file:
        draft.paths.append(settings_file)
        draft.configure(read_toml(settings_file), str(settings_file))
        if not in_folder:
            text = f"the settings are read from {settings_file}"
            draft.findings.note(text, code="settings-read")
    draft.configure(asked, "options", asked=True)  # which may say how to open the files
    draft.files = _table_files(draft, path, shipments)
    sheets = _sheets_of_links_file(draft)
    if settings_sheet := next(filter(is_settings_sheet, sheets), None):
        sheets.remove(settings_sheet)
        _take_settings_sheet(draft, settings_sheet, settings_file)
        draft.configure(asked, "options", asked=True)

    turn_sheets = _take_turn_sheets(draft, sheets)
    choose_turns(draft, options.get("turns"), path if in_folder else path.parent)
    beside = draft.beside if in_folder else []
    _read_tables(draft, sheets, beside)
    read_own_turns(draft, beside, turn_sheets)
    if "shipments" not in draft.tables.keys() | draft.failed:
        _hint_at_shipments(draft, in_folder)


def _table_files(draft: Draft, path: Path, shipments: Path | None) -> dict[str, Path | None]:
    """The file of each table. Beside a links file that is named, no other is taken unasked."""
    files = draft.beside
    links = path
    if is_folder(path):
        found = find_table(files, LINKS, draft.findings)
        links = found or only_network_file(path, files)
        if path.is_dir() and is_folder(links) and (packed := layer_files(files_in(links))):
            links = packed[0]
            draft.beside = files + packed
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


def _sheets_of_links_file(draft: Draft) -> list[Sheet]:
    """None if it cannot be opened, and the links have then failed."""
    path = draft.files["links"]
    assert path
    with draft.findings.gathering():
        return draft.open(path)
    draft.failed.add("links")
    return []


def _take_settings_sheet(draft: Draft, sheet: Sheet, settings_file: Path | None) -> None:
    earlier = dict(draft.settings)
    with draft.findings.gathering():
        draft.configure(settings_in(sheet, draft.findings), sheet.place)
    draft.findings.note(f"the settings are read from {sheet.place}", code="settings-read")
    in_file = {setting_named(name) for name in read_toml(settings_file)} if settings_file else ()
    if differing := [n for n in earlier if n in in_file and draft.settings[n] != earlier[n]]:
        draft.findings.warn(
            f"{sheet.place} overrules {some(differing)} in {settings_file}",
            code="settings-differ",
            remedy=Remedy("Keep each setting in one place."),
        )


def _take_turn_sheets(draft: Draft, sheets: list[Sheet]) -> list[Sheet]:
    """Remove the sheets of turns from these, and return them."""
    found = []
    if "turns" not in draft.sheet_titles:
        found = [sheet for sheet in sheets if is_named_turns(sheet.title)]
    with draft.findings.gathering():
        if chosen := draft.named_sheet(sheets, TURNS, draft.files["links"]):
            found = [chosen]
    sheets[:] = [sheet for sheet in sheets if sheet not in found]
    return found


def _read_tables(draft: Draft, spare: list[Sheet], beside: list[Path]) -> None:
    """The `spare` sheets of the links' file also supply the tables that have no file."""
    for kind in KINDS:
        if kind.name in draft.failed or draft.sheet_titles.get(kind.name) == "":
            continue
        problems_before = len(draft.findings.problems)
        with draft.findings.gathering():
            if kind is LINKS:
                spare = _with_links_gathered(draft, spare, beside)
            if sheet := _sheet_of(draft, kind, spare):
                spare = [each for each in spare if each is not sheet]
                add_sheet(draft, kind, sheet)
        if len(draft.findings.problems) > problems_before and kind.name not in draft.tables:
            draft.failed.add(kind.name)
    if unread := [repr(sheet.title) for sheet in spare if sheet.title and not sheet.hidden]:
        text = f"{draft.files['links']}: not read: sheet {some(unread)}"
        draft.findings.note(text, code="sheets-unread")


def _with_links_gathered(draft: Draft, sheets: list[Sheet], beside: list[Path]) -> list[Sheet]:
    """The sheets, with those of several lines made into one, and a map's layers sorted out."""
    path = draft.files["links"]
    if "links" not in draft.sheet_titles:
        sheets = stacked(sheets, str(path), draft)
    layers = {fold(sheet.title): sheet.title for sheet in sheets if sheet.dialect}
    chosen = [fold(draft.sheet_titles.get(kind.name, "")) for kind in (LINKS, STATIONS)]
    draft.layers += tuple(layers[title] for title in chosen if title and title in layers)
    return gis_layers.gathered(draft, sheets, beside)


def _sheet_of(draft: Draft, kind: TableKind, spare: list[Sheet]) -> Sheet | None:
    """The sheet that the user named for a table, else the one that its title or content shows."""
    path = draft.files[kind.name]
    sheets = draft.open(path) if path and kind is not LINKS else spare
    if chosen := draft.named_sheet(sheets, kind, path or draft.files["links"]):
        return chosen
    of_other_tables = set(map(fold, draft.sheet_titles.values())) - {""}
    sheets = [sheet for sheet in sheets if fold(sheet.title) not in of_other_tables]
    fits = partial(holds, draft, kind)
    return only_sheet(path, sheets, kind, fits) if path else find_sheet(sheets, kind, fits)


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
        names = [path.name for path in unread]
        option = Option("shipments", str(unread[0]) if len(unread) == 1 else "FILE")
        draft.findings.note(
            "there are no shipments",
            code="no-shipments",
            remedy=Remedy(f"To read them from {some(names, 3)}, use ", option, "."),
        )
