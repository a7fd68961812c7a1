"""The table of links."""

import re

import numpy as np
import pandas as pd

from railflow.formats.sheet import objects, quoted
from railflow.model.remedy import Remedy
from railflow.notation.spelling import BECAME_DATE, fold, looks_like_date
from railflow.reading.directions import link_directions
from railflow.reading.station_directory import Directory
from railflow.reading.tabular.column_checks import frame
from railflow.reading.tabular.ids import unique_ids
from railflow.reading.tabular.table import DASHES, InputTable
from railflow.wording import count

_EVERYTHING = {"all", "any", "*", "全部", "不限", *DASHES}


def build_links(
    links: InputTable, stations: Directory, classes: set[str], version: int | None
) -> pd.DataFrame:
    """The checked links between two known stations. `classes` are those of the shipments."""
    start = stations.column(links, "from")
    end = stations.column(links, "to")
    loops = (start == end) & (start >= 0)
    if loops.any():
        text = f"skipped {count(int(loops.sum()), 'link')} from a station to itself"
        links.warn("rows-skipped", text, rows=loops)
    direction = link_directions(links, start, end, version)
    links.fault(
        ~np.isnan(links.figure("capacity_back")) & (direction != "separate"),
        "capacity_back",
        "is only for a link whose direction is 'separate'. Set that, or leave this blank.",
    )
    _warn_of_dates(links)
    _warn_of_reserved(links)
    _warn_of_zero_capacities(links)
    tail = stations.ids_at(start)
    head = stations.ids_at(end)
    links.fields["allows"] = objects(_allows(links, classes))
    columns = {
        "id": unique_ids(links, (f"{a}-{b}" for a, b in zip(tail, head, strict=True))),
        "from": tail,
        "to": head,
        "direction": direction,
    }
    joined = (start >= 0) & (end >= 0) & ~loops
    return frame(links, columns)[joined].reset_index(drop=True)


def _warn_of_zero_capacities(links: InputTable) -> None:
    """Many exports write 0 for "not known"."""
    closed = links.figure("capacity") == 0
    if closed.sum() >= max(2, len(links) / 2):
        links.warn(
            "zero-capacities",
            f"a capacity of 0 closes {count(int(closed.sum()), 'link')}",
            rows=closed,
            column=links.headers.get("capacity", ""),
            remedy=Remedy("For no limit, leave it blank."),
        )


def _warn_of_reserved(links: InputTable) -> None:
    reserved = links.figure("reserved")
    capacity = links.figure("capacity")
    exceeds = (reserved > capacity) & (capacity > 0)
    doubts = {
        "more is reserved than the capacity, so freight gets none": exceeds,
        "reserved has no effect without a capacity": (reserved > 0) & ~np.isfinite(capacity),
    }
    for what, rows in doubts.items():
        if rows.any():
            links.warn("odd-reserved", what, rows=rows, remedy=Remedy("Check both figures."))


def _warn_of_dates(links: InputTable) -> None:
    ids = links.text("id")
    dates = np.array([looks_like_date(text) for text in ids], bool)
    if dates.any():
        links.warn("became-date", f"id {quoted(ids[dates][0])} {BECAME_DATE}", rows=dates)


def _allows(links: InputTable, classes: set[str]) -> list[str]:
    """Each rule in the spelling of the shipments' classes, joined by a vertical bar."""
    spelling = {fold(kind): kind for kind in sorted(classes)}

    def kinds(word: str) -> list[str]:
        if word in classes or fold(word) in spelling:
            return [word if word in classes else spelling[fold(word)]]
        parts = [part.strip() for part in re.split("[,;/、，；>]", word) if part.strip()]
        if len(parts) > 1 and any(fold(part) in spelling for part in parts):
            return [kind for part in parts for kind in kinds(part)]
        return [word]

    def rule(text: str) -> str:
        if fold(text) in _EVERYTHING and text not in classes:
            return ""
        words = filter(None, (word.strip() for word in re.split("[|｜]", text)))
        return "|".join(kind for word in words for kind in kinds(word))

    rules = {text: rule(text) for text in set(links.text("allows"))}
    return [rules[text] for text in links.text("allows")]
