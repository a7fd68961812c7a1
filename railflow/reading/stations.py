"""The table of stations: from its own file, or from the ends of the links."""

import re

import numpy as np
import pandas as pd

from railflow.formats.sheet import objects
from railflow.notation.spelling import fold
from railflow.reading.checks.twin_stations import warn_of_twin_stations
from railflow.reading.draft import Draft
from railflow.reading.schema import STATIONS
from railflow.reading.station_directory import Directory, split_ends
from railflow.reading.tabular.column_checks import frame
from railflow.reading.tabular.ids import report_repeated_ids
from railflow.reading.tabular.skipped_rows import SUBTOTAL
from railflow.reading.tabular.table import InputTable


def build_stations(draft: Draft) -> tuple[pd.DataFrame, Directory]:
    """The checked stations, and their directory. The links get a column for each end on the way."""
    stations = draft.tables.get("stations")
    if stations is not None and len(stations):
        links = split_ends(draft.tables["links"], Directory.of(stations))
        stations = _without_asides(stations, links)
    else:
        links = split_ends(draft.tables["links"], None)
        stations = _stations_of_links(links)
    draft.tables["links"] = links
    ids = stations.text("id")
    stations.fault(ids == "", "id", "is blank. Name the station, or remove the row.")
    report_repeated_ids(stations)
    warn_of_twin_stations(ids.tolist(), links)
    table = frame(stations, {"name": _names(stations, links)})
    table = table.drop_duplicates("id", ignore_index=True)
    return table, Directory(list(table["id"]), list(table["name"]), stations.place)


def _stations_of_links(links: InputTable) -> InputTable:
    """The stations that the links name, in order of appearance."""
    ends = np.column_stack([links.text("from"), links.text("to")]).ravel()
    texts = [text for text in dict.fromkeys(ends) if text]
    # A column of floats writes 7 as 7.0. Beside 7.1, that is an id of its own.
    if not any(re.fullmatch(r"\d+\.(?!0$)\d+", text) for text in texts):
        texts = [text[:-2] if re.fullmatch(r"\d+\.0", text) else text for text in texts]
    ids = objects(dict.fromkeys(texts))
    return InputTable(STATIONS, links.place, np.zeros(len(ids), int), links.findings, {"id": ids})


def _without_asides(stations: InputTable, links: InputTable) -> InputTable:
    """Drop totals and notes, which in this table only differ from stations by having no link."""
    linked = {fold(text) for name in ("from", "to") for text in set(links.text(name))}
    cells = np.column_stack([*stations.fields.values(), *stations.extras.values()])
    asides = np.zeros(len(stations), bool)
    last = len(stations)
    while last and not any(fold(text) in linked for text in cells[last - 1]):
        last -= 1
    for index, name in enumerate(stations.text("id")):
        if index >= last or name.startswith("#"):
            filled = [text for text in cells[index] if text] or [""]
            stands_alone = len(filled) == 1 and cells.shape[1] > 1
            is_note = name.startswith("# ") or (stands_alone and ":" in name)
            is_aside = is_note or (index >= last and bool(SUBTOTAL.fullmatch(filled[0])))
            asides[index] = is_aside and fold(name) not in linked
    if asides.any():
        stations.note("rows-skipped", "skipped as a total or a note", rows=asides)
    return stations.take(~asides)


def _names(stations: InputTable, links: InputTable) -> list[str]:
    """Each station's own name, else the one that the links give it."""
    told: dict[str, str] = {}
    for end in ("from", "to"):
        pairs = zip(links.text(end), links.text(f"{end}_name"), strict=True)
        told |= {fold(station): name for station, name in pairs if name}
    listed = zip(stations.text("id"), stations.text("name"), strict=True)
    return [name or told.get(fold(station), "") for station, name in listed]
