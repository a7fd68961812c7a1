"""The table of shipments."""

import re

import numpy as np
import pandas as pd

from railflow.formats.sheet import objects
from railflow.model.settings import Settings
from railflow.notation.spelling import fold
from railflow.reading.station_directory import Directory, split_ends
from railflow.reading.tabular.column_checks import frame
from railflow.reading.tabular.ids import unique_ids
from railflow.reading.tabular.table import DASHES, InputTable
from railflow.wording import count, figure


def spell_words_alike(links: InputTable, shipments: InputTable) -> set[str]:
    """Give each class and item of equipment the spelling that it first has. Returns the classes."""
    spelling = dict.fromkeys(DASHES, "")
    cells = shipments.text("class")
    same = {text: spelling.setdefault(fold(text), text) for text in dict.fromkeys(cells)}
    shipments.fields["class"] = objects(map(same.__getitem__, cells))

    item_spelling = dict.fromkeys(DASHES, "")

    def items(text: str) -> str:
        words = (word.strip() for word in re.split("[|｜,;、，；]", text))
        spelt = (item_spelling.setdefault(fold(word), word) for word in words)
        return "|".join(dict.fromkeys(filter(None, spelt)))

    for table, name in ((links, "provides"), (shipments, "needs")):
        if name in table.fields:
            codes, texts = pd.factorize(table.fields[name])
            table.fields[name] = objects(map(items, texts))[codes]
    return set(same.values()) - {""}


def build_shipments(
    shipments: InputTable, stations: Directory, settings: Settings
) -> tuple[pd.DataFrame, InputTable]:
    """The shipments that carry freight somewhere, and the rows that they come from."""
    shipments = split_ends(shipments, stations)
    # Numbered before any are skipped, so that setting a volume to 0 renames no other shipment.
    numbered = (f"S{number}" for number in range(1, len(shipments) + 1))
    shipments.fields["id"] = objects(unique_ids(shipments, numbered))
    shipments = _without_empty_rows(shipments)
    start = stations.column(shipments, "origin")
    end = stations.column(shipments, "destination")
    local = (start == end) & (start >= 0)
    if local.any():
        unit = "trains" if settings.volume_unit == "trains" else "t"
        volume = np.nansum(shipments.figure("volume")[local])
        shipments.note(
            "rows-skipped",
            f"skipped {count(int(local.sum()), 'shipment')} ({figure(volume)} {unit}) from a "
            "station to itself",
            rows=local,
        )
    columns = {"origin": stations.ids_at(start), "destination": stations.ids_at(end)}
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
    if zero.any():
        text = f"skipped {count(int(zero.sum()), 'shipment')} of zero volume"
        shipments.note("rows-skipped", text, rows=zero)
    if (unsaid := blank & ~meant).any():
        # Among all pairs, blanks are usual. In a list of flows, a figure has been forgotten.
        is_a_list = "id" in shipments.headers or unsaid.mean() < 0.25
        tell = shipments.warn if is_a_list else shipments.note
        text = f"skipped {count(int(unsaid.sum()), 'shipment')} with a blank volume"
        tell("rows-skipped", text, rows=unsaid)
    return shipments.take(~(zero | blank)) if (zero | blank).any() else shipments
