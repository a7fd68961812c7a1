"""Directions as AequilibraE and TransCAD write them, with a capacity for each way."""

import numpy as np

from railflow.model.remedy import Remedy
from railflow.notation.spelling import key
from railflow.reading.draft import Draft
from railflow.reading.schema import LINKS
from railflow.reading.tabular.table import InputTable, with_unit

_SIDES = {
    "capacity": ("capacity_ab", "ab_capacity", "cap_ab", "ab_cap"),
    "capacity_back": ("capacity_ba", "ba_capacity", "cap_ba", "ba_cap"),
}


def prepare(draft: Draft) -> None:
    """0 is both ways, 1 is from A to B, and -1 is from B to A."""
    links = draft.tables["links"]
    free = not any(name in links.fields or draft.columns.entry(LINKS, name) for name in _SIDES)
    sides = {name: title for name in _SIDES if (title := links.extra(*_SIDES[name])) and free}
    short = None if "direction" in links.fields else links.extra("dir")
    cells = links.extras[short] if short else links.text("direction")
    codes = np.array([text.replace("−", "-").removesuffix(".0") for text in cells])
    is_theirs = sides or "-1" in codes or key(links.headers.get("from", "")) == "anode"
    if not is_theirs or not set(codes) <= {"0", "1", "-1", ""} or not (sides or any(codes)):
        return
    if short:
        links.adopt(short, LINKS["direction"])
    for name, title in sides.items():
        links.adopt(title, LINKS[name])
    _turn_round(links, codes == "-1", both_sides=len(sides) == 2)
    one_way = np.isin(codes, ["1", "-1"])
    links.fields["direction"] = np.where(one_way, "oneway", "separate").astype(object)
    if "capacity_back" in links.fields:
        back = links.fields["capacity_back"]
        back[(back == "") & (links.text("capacity") != "")] = "unlimited"
        back[one_way] = ""
    links.note(
        "direction-codes",
        "direction 0 is read as both ways, each with its own capacity, 1 as "
        "forward and -1 as backward",
    )
    if key(links.headers.get("length", "")) == "distance" and not links.units["length"]:
        in_metres = with_unit(links, "length", "m")
        remedy = Remedy("For the metres that AequilibraE writes, use ", in_metres, ".")
        links.note("unit-assumed", "distance is read as km", remedy=remedy)


def _turn_round(links: InputTable, backward: np.ndarray, both_sides: bool) -> None:
    pairs = [("from", "to"), ("from_name", "to_name"), *([tuple(_SIDES)] if both_sides else [])]
    for one, other in pairs:
        if one in links.fields and other in links.fields:
            ahead = links.fields[one]
            behind = links.fields[other]
            ahead[backward], behind[backward] = behind[backward], ahead[backward]
