"""The table of links."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from railflow.formats.sheet import objects, quoted
from railflow.model.routes import Array
from railflow.notation import units
from railflow.notation.spelling import BECAME_DATE, fold, looks_like_date
from railflow.reading.station_directory import Directory
from railflow.reading.tabular.column_checks import frame
from railflow.reading.tabular.ids import unique_ids
from railflow.reading.tabular.table import DASHES, InputTable
from railflow.wording import count

_EVERYTHING = {"all", "any", "*", "全部", "不限", *DASHES}
DIRECTED_LISTING = 0.8  # the share of rows that have their reverse


def build_links(links: InputTable, stations: Directory, classes: set[str]) -> pd.DataFrame:
    start, end = stations.column(links, "from"), stations.column(links, "to")
    loops = (start == end) & (start >= 0)
    if loops.any():
        skipped = count(int(loops.sum()), "link")
        links.findings.warn(f"{links.where(loops)}: skipped {skipped} from a station to itself")
    joined = (start >= 0) & (end >= 0) & ~loops
    direction = _directions(links, start, end)
    links.fault(
        ~np.isnan(links.figure("capacity_back")) & (direction != "separate"),
        "capacity_back",
        "is only for a link whose direction is 'separate'. Set that, or leave this blank.",
    )
    ids = objects([*stations.ids, ""])
    tail, head = ids[np.maximum(start, -1)], ids[np.maximum(end, -1)]
    _warn_of_dates(links)
    _warn_of_reserved(links)
    _warn_of_zero_capacities(links)
    columns = {
        "id": unique_ids(links, (f"{a}-{b}" for a, b in zip(tail, head, strict=True))),
        "from": tail,
        "to": head,
        "direction": direction,
        "allows": _allows(links, classes),
    }
    return frame(links, columns)[joined].reset_index(drop=True)


def _directions(links: InputTable, start: Array, end: Array) -> Array:
    stated = links.values("direction")
    each_way = units.stated_flow(links.units.get("capacity", "")).each_way
    two_way = "separate" if each_way else "shared"
    default = np.where(links.values("oneway"), "oneway", two_way)
    unsaid = (links.text("direction") == "") & (links.text("oneway") == "")
    if unsaid.all() and _is_directed_listing(links, start, end):
        default = np.full(len(links), "oneway")
    return objects(each or str(otherwise) for each, otherwise in zip(stated, default, strict=True))


def _is_directed_listing(links: InputTable, start: Array, end: Array) -> bool:
    """Is nearly every link there once each way?"""
    pairs = Counter((a, b) for a, b in zip(start.tolist(), end.tolist(), strict=True) if a != b)
    mirrored = sum(min(number, pairs[b, a]) for (a, b), number in pairs.items())
    share = mirrored / max(1, pairs.total())
    if mirrored < 4 or share < 0.4:
        if "id" not in links.fields:
            _warn_of_repeats(links)
        return False
    if share < DIRECTED_LISTING:
        links.findings.warn(
            f"{links.place}: {mirrored:,} of {len(links):,} rows have their reverse in another "
            "row, and are read as parallel two-way links. If each row is one way, add a column "
            "direction that says oneway."
        )
        return False
    alone = pairs.total() - mirrored
    rest = f" ({count(alone, 'link')} with no way back)" if alone else ""
    links.findings.note(
        f"{links.place} lists links once each way, so each row is read as a one-way link{rest}. "
        "A column direction overrules that."
    )
    return True


def _warn_of_repeats(links: InputTable) -> None:
    """Without ids, a row that was pasted twice would pass for a second track."""
    cells = np.column_stack([*links.fields.values(), *links.extras.values()])
    repeats = pd.DataFrame(cells).duplicated().to_numpy()
    if repeats.any():
        links.findings.warn(
            f"{links.where(repeats)}: the same as an earlier row, and read as a parallel link. "
            "Remove the repeat, or give the links ids."
        )


def _warn_of_zero_capacities(links: InputTable) -> None:
    """Many exports write 0 for "not known"."""
    closed = links.figure("capacity") == 0
    if closed.sum() >= max(2, len(links) / 2):
        links.findings.warn(
            f"{links.where(closed)}: a capacity of 0 closes {count(int(closed.sum()), 'link')}. "
            "For no limit, leave it blank."
        )


def _warn_of_reserved(links: InputTable) -> None:
    reserved, capacity = links.figure("reserved"), links.figure("capacity")
    exceeds = (reserved > capacity) & (capacity > 0)
    doubts = {
        "more is reserved than the capacity, so freight gets none": exceeds,
        "reserved has no effect without a capacity": (reserved > 0) & ~np.isfinite(capacity),
    }
    for what, which in doubts.items():
        if which.any():
            links.findings.warn(f"{links.where(which)}: {what}. Check both figures.")


def _warn_of_dates(links: InputTable) -> None:
    ids = links.text("id")
    dates = np.array([looks_like_date(text) for text in ids], bool)
    if dates.any():
        links.findings.warn(f"{links.where(dates)}: id {quoted(ids[dates][0])} {BECAME_DATE}")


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
