"""The attributes of a graph: its settings, `weight` for the length, and OSMnx's metres."""

import json

import pandas as pd

from railflow.errors import InputError
from railflow.formats.sheet import Sheet
from railflow.model.remedy import Remedy
from railflow.reading.draft import Draft
from railflow.reading.network_toml import MEANINGS, TURN_RULES
from railflow.reading.schema import LINKS, TURNS
from railflow.reading.tabular.table import with_unit


def fits(sheet: Sheet, draft: Draft) -> bool:
    return sheet.dialect == "graph"


def read(sheet: Sheet, draft: Draft) -> None:
    """Read the edges as links. The graph's attributes fill in settings that the user left open."""
    told = {n: sheet.facts[n] for n in MEANINGS if n in sheet.facts and n not in draft.settings}
    if told.get("turns") not in TURN_RULES:  # a graph names no file to be read
        told.pop("turns", None)
    draft.configure(told, sheet.place)
    _read_turns(sheet, draft)
    draft.add(LINKS, sheet)
    links = draft.tables["links"]
    if "length" not in links.fields and (title := links.extra("weight")):
        links.adopt(title, LINKS["length"])
        links.note(
            "unit-assumed",
            f"there is no length, so {title!r} is read as km",
            column=title,
            remedy=Remedy(
                "If it is in another unit, use ",
                with_unit(links, "length", "m"),
                "; if it is no distance, add a length.",
            ),
        )
    elif "length" in links.fields and not links.units["length"] and _is_osmnx(sheet):
        links.units["length"] = "m"


def _read_turns(sheet: Sheet, draft: Draft) -> None:
    """`Network.graph` keeps the table of turns as a JSON list of rows."""
    is_wanted = draft.settings.get("turns") != "none" and "turns" not in draft.tables
    if "turn_table" not in sheet.facts or not is_wanted:
        return
    try:
        turns = pd.DataFrame(json.loads(sheet.facts["turn_table"]))
    except (TypeError, ValueError, RecursionError):
        raise InputError(
            f"{sheet.place}: the graph's turn_table is not a JSON list of rows. Remove it."
        ) from None
    draft.add(TURNS, Sheet.from_frame("the graph's turn_table", turns))


def _is_osmnx(sheet: Sheet) -> bool:
    by_name = "osmnx" in str(sheet.facts.get("created_with", "")).lower()
    return by_name or ("osmid" in sheet.cells[0] and "crs" in sheet.facts)
