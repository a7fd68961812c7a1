"""The table of shipments."""

import difflib
import re

import numpy as np
import pandas as pd

from railflow.errors import suggest
from railflow.formats.sheet import objects, quoted
from railflow.model.settings import Settings
from railflow.notation.spelling import fold, key
from railflow.reading.station_directory import Directory
from railflow.reading.tabular.column_checks import frame
from railflow.reading.tabular.ids import unique_ids
from railflow.reading.tabular.table import DASHES, InputTable
from railflow.wording import count, figure, some


def classes_of(shipments: InputTable) -> set[str]:
    """Give each class the spelling that it first has in the table, and return them all."""
    spelling = dict.fromkeys(DASHES, "")
    cells = shipments.text("class")
    same = {text: spelling.setdefault(fold(text), text) for text in dict.fromkeys(cells)}
    shipments.fields["class"] = objects(map(same.__getitem__, cells))
    return set(same.values()) - {""}


def build_shipments(
    shipments: InputTable, stations: Directory, settings: Settings
) -> tuple[pd.DataFrame, InputTable]:
    """The shipments that carry freight somewhere, and the rows that they come from."""
    # Numbered before any are skipped, so that setting a volume to 0 renames no other shipment.
    numbered = (f"S{number}" for number in range(1, len(shipments) + 1))
    shipments.fields["id"] = objects(unique_ids(shipments, numbered))
    _warn_of_several_years(shipments)
    shipments = _without_empty_rows(shipments)
    start, end = stations.column(shipments, "origin"), stations.column(shipments, "destination")
    volume = shipments.figure("volume")
    local = (start == end) & (start >= 0)
    if local.any():
        unit = "trains" if settings.volume_unit == "trains" else "t"
        shipments.findings.note(
            f"{shipments.where(local)}: skipped {count(int(local.sum()), 'shipment')} "
            f"({figure(np.nansum(volume[local]))} {unit}) from a station to itself"
        )
    ids = objects([*stations.ids, ""])
    columns = {"origin": ids[np.maximum(start, -1)], "destination": ids[np.maximum(end, -1)]}
    kept = (start >= 0) & (end >= 0) & ~local
    return frame(shipments, columns)[kept].reset_index(drop=True), shipments.take(kept)


def require_speeds(shipments: InputTable, links: InputTable, settings: Settings) -> None:
    """A cost of time needs a running time on every link: its own, or by the network's speed."""
    untimed = np.isnan(links.figure("speed")) & np.isnan(links.figure("minutes"))
    if settings.speed is not None or not untimed.any():
        return
    pays_for_time = (shipments.figure("time_cost") > 0) & np.isnan(shipments.figure("unit_cost"))
    first = pays_for_time & (np.cumsum(pays_for_time) == 1)
    lacking = "" if untimed.all() else f", which {links.where(untimed)} does not give"
    remedy = "Add a line such as speed = 60 (km/h) to network.toml."
    shipments.fault(first, "time_cost", f"needs the speed of a train{lacking}. {remedy}")


def _without_empty_rows(shipments: InputTable) -> InputTable:
    """An O-D list has a row for every pair, and a zero or a blank where nothing runs."""
    zero = shipments.figure("volume") == 0
    blank = (shipments.text("volume") == "") & (shipments.text("trains") == "")
    blank &= (shipments.text("origin") != "") & (shipments.text("destination") != "")
    # A row that says more than its ends was meant to carry something.
    said = [cells != "" for name, cells in shipments.fields.items() if name.startswith("route")]
    meant = blank & (np.any(said, axis=0) | blank.all())
    amount = "volume" if "volume" in shipments.headers else "trains"
    shipments.fault(meant, amount, "is blank. Type a figure, or remove the row.")
    for which, what in ((zero, "of zero volume"), (blank & ~meant, "with a blank volume")):
        if which.any():
            skipped = count(int(which.sum()), "shipment")
            shipments.findings.note(f"{shipments.where(which)}: skipped {skipped} {what}")
    return shipments.take(~(zero | blank)) if (zero | blank).any() else shipments


def match_equipment(links: InputTable, shipments: InputTable) -> None:
    """Spell each item of `provides` and `needs` one way, and join them by a vertical bar."""
    spelling: dict[str, str] = {}
    items: dict[str, set[str]] = {}
    for table, name in ((links, "provides"), (shipments, "needs")):
        codes, texts = pd.factorize(table.text(name) if name in table.fields else objects([]))
        parts = [[word.strip() for word in re.split("[|｜,;、，；]", text)] for text in texts]
        lists = [
            [spelling.setdefault(fold(w), w) for w in each if w and w not in DASHES]
            for each in parts
        ]
        items[name] = {word for each in lists for word in each}
        if name in table.fields:
            table.fields[name] = objects("|".join(dict.fromkeys(each)) for each in lists)[codes]
    for need in sorted(items["needs"] - items["provides"])[:5]:
        rows = np.array([need in text.split("|") for text in shipments.text("needs")])
        remedy = suggest(need, items["provides"], "Add it to the links' column provides.")
        shipments.findings.warn(
            f"{shipments.where(rows)}: no link provides {quoted(need)}. {remedy}"
        )


def _warn_of_several_years(shipments: InputTable) -> None:
    for title, cells in shipments.extras.items():
        values = [text for text in dict.fromkeys(cells) if text]
        modes = key(title) == "mode" and "rail" in map(fold, values)
        times = key(title) in ("year", "period", "scenario", "年份", "年度")
        if (modes or times) and len(values) > 1:
            shipments.findings.warn(
                f"{shipments.place}: column {title!r} holds {some(values, 3)}, and all rows are "
                "planned together. Keep only the rows of one, unless that is meant."
            )


def warn_of_stray_classes(shipments: InputTable, allows: pd.Series) -> None:
    """A class that no link names is barred from every link that names any."""
    named = {kind for rule in allows.unique() if rule for kind in rule.split("|")}
    cells = shipments.text("class")
    classes = [kind for kind in dict.fromkeys(cells) if kind]
    strays = [kind for kind in classes if named and kind not in named]
    for kind in strays[:5]:
        close = difflib.get_close_matches(kind, named, n=1, cutoff=0.8)
        if close or (allows != "").all():
            remedy = f"Did you mean {close[0]!r}?" if close else "Add it to the links' allows."
            shipments.findings.warn(
                f"{shipments.where(cells == kind)}: no link names class {quoted(kind)}. {remedy}"
            )
