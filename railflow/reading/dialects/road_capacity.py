"""Capacity as road models state it: for one lane and one hour."""

import re

import numpy as np
import pandas as pd

from railflow.model.routes import Array
from railflow.model.settings import DAYS
from railflow.notation import units
from railflow.reading.draft import Draft
from railflow.reading.tabular.table import InputTable
from railflow.wording import count

_KINDS_OF_WAY = ("facility_type", "link_type_name", "allowed_uses")
_RAIL = re.compile(
    r"rail|train|track|tram|metro|subway|transit|freight|yard|siding|connector", re.I
)


def multiply_by_lanes(links: InputTable) -> None:
    """Turn the capacity of a lane into that of its link. A railway counts as one lane at least."""
    if "capacity" not in links.figures or not np.isfinite(links.figures["capacity"]).any():
        return
    if (typed := links.consult("lanes", "factor of capacity")) is None:
        return
    capacity = links.figures["capacity"]
    limited = np.isfinite(capacity)
    codes, texts = pd.factorize(typed)
    lanes = np.array([_lanes(text) for text in texts], float)[codes]
    links.fields["lanes"] = typed
    links.fault(limited & np.isnan(lanes), "lanes", "is not a count. Type a whole number.")
    del links.fields["lanes"]
    listed = limited & ~np.isnan(lanes) & np.array(["," in t or ";" in t for t in texts])[codes]
    if listed.any():
        links.note("lanes", "of several counts of lanes, the least holds", rows=listed)
    laneless = (lanes == 0) & (capacity > 0)
    road = _is_road(links)
    if (closed := laneless & road).any():
        number = count(int(closed.sum()), "road link")
        links.warn("lanes", f"0 lanes close {number}. Check the lanes.", rows=closed)
    if (rail := laneless & ~road).any():
        links.note("lanes", "lanes counts road lanes, so 0 closes no railway", rows=rail)
    lanes[rail] = 1
    np.multiply(capacity, lanes, out=capacity, where=limited & np.isfinite(lanes))
    links.note("converted", "the capacity is per lane, and was multiplied by lanes")


def _lanes(text: str) -> float:
    """OpenStreetMap gives a list, such as ['1', '2'], for a way whose lanes change."""
    if text.lower() in ("", "nan", "na", "null", "none"):
        return 1
    counts = re.findall(r"[^][,;'\" ]+", text)
    sound = counts and all(re.fullmatch(r"\d{1,3}(\.\d+)?", each, re.ASCII) for each in counts)
    return min(map(float, counts)) if sound else np.nan


def _is_road(links: InputTable) -> Array:
    """Does the link say what kind of way it is, and is that no railway?"""
    columns = [links.extras[title] for name in _KINDS_OF_WAY if (title := links.extra(name))]
    said = [" ".join(row).strip() for row in zip(links.text("allows"), *columns, strict=True)]
    return np.array([bool(text) and not _RAIL.search(text) for text in said], bool)


def count_per_hour(draft: Draft, format_: str) -> None:
    """Let the capacity be converted, if the settings or the demand have another period."""
    links = draft.tables["links"]
    demand = draft.tables.get("shipments")
    unit = links.units.get("capacity", "")
    if units.stated_flow(unit).period or not np.isfinite(links.figure("capacity")).any():
        return
    flows = [demand.units.get(name, "") for name in ("volume", "trains")] if demand else []
    periods = [draft.settings.get("period"), *(units.stated_flow(each).period for each in flows)]
    period = next(filter(None, periods), None)
    if period in DAYS:
        links.units["capacity"] = "/".join(filter(None, [unit, "hour"]))
    elif period:
        links.warn("period-assumed", f"{format_} capacity is per hour, not per {period}")
    elif demand is not None:
        links.note(
            "period-assumed",
            f"{format_} capacity is per hour, and so the demand is taken to be. "
            'For another, add a line such as period = "day" to network.toml.',
        )
