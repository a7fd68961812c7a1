"""What the columns of TNTP mean: one-way links, and zones that no route passes."""

import re

import numpy as np

from railflow.formats.sheet import Sheet, objects
from railflow.model.remedy import Remedy
from railflow.reading.coordinates import name_degrees
from railflow.reading.dialects.road_capacity import count_per_hour, multiply_by_lanes
from railflow.reading.draft import Draft
from railflow.reading.schema import LINKS, STATIONS
from railflow.reading.tabular.sheet_to_table import MADE, read_table
from railflow.reading.tabular.table import InputTable, read_as


def fits(sheet: Sheet, draft: Draft) -> bool:
    return sheet.dialect == "tntp"


def read(sheet: Sheet, draft: Draft) -> None:
    draft.own_columns |= {"links.toll"}  # which is for a vehicle
    draft.own_columns |= {"links.speed"}  # which names no unit, and is 0 where it is not known
    draft.add(LINKS, sheet)


def adapt(draft: Draft) -> None:
    links = draft.tables["links"]
    if links.dialect != "tntp":
        return
    links.fields["direction"] = np.full(len(links), "oneway", dtype=object)
    unit = re.search(r"length\s*\(([^)]*)\)", links.facts["header"], re.IGNORECASE)
    links.units["length"] = links.units["length"] or (unit[1] if unit else "")
    if not links.units["length"]:
        draft.findings.note(
            f"{links.place} names no unit of length, so it is read as km",
            code="unit-assumed",
            table="links",
            remedy=Remedy("For another, use ", read_as("length", "length (mi)"), "."),
        )
    _capacity_as_the_header_says(draft, links)
    nodes = _all_nodes(draft, links)
    name_degrees(nodes, links)
    first = links.facts.get("FIRST THRU NODE", 1)
    zones = (first > 1 and node.isdecimal() and float(node) < first for node in nodes.text("id"))
    nodes.fields["through"] = objects("false" if zone else "" for zone in zones)


def _capacity_as_the_header_says(draft: Draft, links: InputTable) -> None:
    header = links.facts["header"].lower()
    if re.search(r"(/|per[ _]?)(lane|ln)(?![a-z])|[vp]phpl", header):
        if links.extra("lanes"):
            multiply_by_lanes(links)
        else:
            links.warn(
                "lanes",
                "the header says that capacity is per lane, but no column gives "
                "the lanes, so each link has the capacity of one. Multiply it, or add them.",
            )
    if re.search(r"capacity[^\t]{0,12}(/ ?h|per hour|vph)", header):
        count_per_hour(draft, "TNTP")


def _all_nodes(draft: Draft, links: InputTable) -> InputTable:
    """Those of the node file, which need not be there or complete, and then the others."""
    listed = draft.tables.get("stations") or InputTable(
        STATIONS, links.place, objects([]), draft.findings
    )
    columns = listed.fields | listed.extras or {"id": listed.text("id")}
    rows = [(0, list(columns)), *zip(listed.rows, zip(*columns.values(), strict=True), strict=True)]
    others = {*links.text("from"), *links.text("to")} - {"", *listed.text("id")}
    rows += [(0, [node]) for node in sorted(others, key=lambda node: (len(node), node))]
    sheet = Sheet.from_rows(listed.place, rows, facts={MADE: True})
    draft.tables["stations"] = read_table(sheet, STATIONS, draft)
    return draft.tables["stations"]
