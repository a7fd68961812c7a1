"""Where the General Modeling Network Specification differs from railflow's own tables."""

import re
from dataclasses import replace

import numpy as np

from railflow.formats.sheet import Sheet, objects
from railflow.model.remedy import Remedy
from railflow.notation import units
from railflow.notation.spelling import fold, key
from railflow.reading.checks.stated_lengths import BESIDE_STRAIGHT_LINES, unit_that_fits
from railflow.reading.coordinates import (
    great_circle,
    is_projected,
    link_ends,
    name_degrees,
    plane_distance,
    typical_ratio,
)
from railflow.reading.dialects.gmns_movements import read_movements
from railflow.reading.dialects.road_capacity import count_per_hour, multiply_by_lanes
from railflow.reading.draft import Draft
from railflow.reading.schema import LINKS
from railflow.reading.tabular.sheet_to_table import find_header
from railflow.reading.tabular.table import InputTable, with_unit
from railflow.wording import count, some


def fits(sheet: Sheet, draft: Draft) -> bool:
    """By its headers, which a shapefile may have cut to ten letters."""
    top, _ = find_header(sheet, LINKS, draft)
    titles = {key(title[:10]) for title in sheet.cells[top : top + 1].ravel()}
    specified = any(each.name.lower() == "config.csv" for each in draft.beside)
    own = titles & {"lanes", "directed"} or (specified and "linkid" in titles)
    return {"fromnode", "tonodeid"} <= titles and bool(own)


def read(sheet: Sheet, draft: Draft) -> None:
    draft.own_columns |= {"links.toll"}  # which is for a vehicle
    draft.blanks |= {"nan"}
    draft.add(LINKS, replace(sheet, dialect="gmns"))


def adapt(draft: Draft) -> None:
    """Bring directions, capacities, uses, positions and lengths to railflow's meaning."""
    links = draft.tables["links"]
    nodes = draft.tables.get("stations")
    if links.dialect != "gmns":
        return
    facts = next(iter(_rows(draft, "config.csv")), {})
    _set_directions(links)
    multiply_by_lanes(links)
    count_per_hour(draft, "GMNS")
    _allow_uses(draft, links)
    read_movements(draft)
    if nodes is not None:
        crs = key(facts.get("crs", ""))
        if re.search(r"4326|4269|4258|crs84|longlat|^wgs84$", crs):
            nodes.rename({"x": "lon", "y": "lat"})
        elif not crs:
            name_degrees(nodes, links)
    if "length" in links.fields:
        links.units["length"] = links.units["length"] or _length_unit(links, nodes, facts)
    told = {"name": facts.get("dataset_na", ""), "currency": facts.get("currency", "")}
    draft.settings = told | draft.settings


def _rows(draft: Draft, name: str) -> list[dict[str, str]]:
    """One of the small tables beside the links, under the first ten letters of its headers."""
    path = next((each for each in draft.beside if each.name.lower() == name), None)
    rows = [row for sheet in (draft.open(path) if path else []) for row in sheet.cells]
    titles = [re.sub(r"\W", "_", title.lower())[:10] for title in rows[0]] if rows else []
    values = [["" if text == "NaN" else text for text in row] for row in rows[1:]]
    return [dict(zip(titles, row, strict=False)) for row in values]


def _set_directions(links: InputTable) -> None:
    """An undirected link has its lanes each way; one that does not say is directed."""
    if "direction" in links.fields:
        return
    directed = links.text("oneway")
    if blank := int((directed == "").sum()):
        links.note(
            "direction-assumed", f"directed is blank for {count(blank, 'link')}, read as one-way"
        )
    links.fields["oneway"] = np.where(directed == "", "true", directed)
    links.fields["direction"] = np.where(links.values("oneway"), "", "separate").astype(object)


def _allow_uses(draft: Draft, links: InputTable) -> None:
    """A use is a class of shipment, and a group of uses stands for all that it holds."""
    if "allows" in links.fields or draft.columns.entry(LINKS, "allows"):
        return
    title = links.extra("allowed_uses")
    if title is None or not links.extras[title].any():
        return
    groups = {
        fold(r.get("use_group", "")): r.get("uses", "") for r in _rows(draft, "use_group.csv")
    }
    links.adopt(title, LINKS["allows"])
    rules = {text: _uses(text, groups) for text in set(links.text("allows"))}
    links.fields["allows"] = objects(rules[text] for text in links.text("allows"))
    demand = draft.tables.get("shipments")
    if demand and len(set(rules.values())) > 1 and not demand.text("class").all():
        uses = sorted({use for rule in rules.values() for use in rule.split("|") if use})
        demand.warn(
            "class-missing",
            f"a shipment without a class may use every link, whatever its {title}. "
            f"To keep it to some, add a column class with one of {some(uses, 8)}.",
        )


def _uses(text: str, groups: dict[str, str]) -> str:
    found: dict[str, str] = {}
    waiting = [text]
    while waiting:
        for word in re.findall(r"[^][,;|'\" ]+(?: [^][,;|'\" ]+)*", waiting.pop()):
            if fold(word) not in found:
                found[fold(word)] = word
                waiting.append(groups.get(fold(word), ""))
    return "" if found.keys() & {"all", "nan"} else "|".join(found.values())


def _length_unit(links: InputTable, nodes: InputTable | None, facts: dict[str, str]) -> str:
    """`long_length`, unless the coordinates show that the lengths are in `short_length`."""
    long = facts.get("long_lengt", "")
    short = facts.get("short_leng", "")
    if not long:
        links.note(
            "unit-assumed",
            "no config.csv gives the unit of length, so it is read as km",
            remedy=Remedy("For another, use ", with_unit(links, "length", "m"), "."),
        )
    long_km = units.kilometres(long)
    short_km = units.kilometres(short)
    if nodes is None or not long_km or not short_km or long_km < 100 * short_km:
        return long
    x = nodes.figure("x")
    y = nodes.figure("y")
    ends = link_ends(links, nodes)
    straight = great_circle(nodes.figure("lon"), nodes.figure("lat"), *ends)
    if "lon" not in nodes.figures and is_projected(x, y):  # in feet or metres, like short_length
        straight = plane_distance(x, y, *ends) * short_km
    fitting = unit_that_fits(typical_ratio(links.figure("length"), straight), BESIDE_STRAIGHT_LINES)
    if fitting is None or units.KM[fitting] != short_km:
        return long
    links.warn(
        "length-unit",
        f"config.csv has long_length {long!r}, but the lengths match the nodes' "
        f"coordinates only in short_length {short!r}, and were read so",
        remedy=Remedy("To overrule that, use ", with_unit(links, "length", long), "."),
    )
    return short
