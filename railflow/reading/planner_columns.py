"""Columns that planners keep in their own words, and whose meaning depends on other columns.

`Passenger paths` is what is reserved, unless the capacity is freight's already. `Electrified` and
`Traction` are equipment if both are there. They are applied only to input that states no
format_version, since in a saved network every column that applies has railflow's own name.
"""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from railflow.formats.sheet import objects
from railflow.model.routes import Array
from railflow.notation import units
from railflow.notation.numbers import readings
from railflow.notation.spelling import fold, key
from railflow.reading.draft import Draft
from railflow.reading.schema import LINKS, SHIPMENTS
from railflow.reading.tabular.blanks import NOTHING, fits
from railflow.reading.tabular.column_checks import answer, is_answer
from railflow.reading.tabular.table import DASHES, InputTable

ELECTRIC = "electric"
ELECTRIFICATION = re.compile(
    "(is)?(ele[ck]trifi|eletrifi|elettrifi|catenary|overhead(line|wire)|oberleitung|电气化).*"
    "|ole|ohle?|wired"
)
TRACTION = re.compile(
    ".*(traction|traktion|traccion|tracao|trazione|motivepower|牵引(方式|种类)).*|loco.*type"
)
_PASSENGERS = re.compile(
    "(?:passenger|pax|personen|reise|客车)(?:trains?|paths?|trainpaths?|slots?|zuge|trassen)(.*)"
)
_FOR_FREIGHT = re.compile("freight|goods|guter|avail|free|spare|remain|residual|left|货")
_TRAIN_WEIGHT = re.compile(
    "(gross|net|trailing)?(train)?(weight|load|mass|tonnage)(pertrain)?|payload|zuggewicht"
)
_FLOW_NUMBER = re.compile("(flow|service|order)(no|nr|num|number|ref|code)?")
_WIRED = re.compile(r"electri.*|contact.?line|catenary|overhead|(third )?rail|ac|dc|.*\d ?k?v\b.*")
_UNWIRED = re.compile("(non|not|un)[- ]?electri.*|diesel|none")
_NEEDS_WIRES = re.compile("e|el|elec|ele[ck]tri[a-z]*|电力")
_NEEDS_NONE = re.compile(
    "d|diesel(electric|hydraulic)?|bimod[ae]l?|dual(mode)?|electrodiesel|hybrid|battery|steam|内燃"
)


def adopt_planner_columns(draft: Draft) -> None:
    """Read them as fields, while the cells are still text."""
    links = draft.tables["links"]
    shipments = draft.tables.get("shipments")
    if draft.version is None and draft.read_as >= 3:
        _adopt_passenger_paths(draft, links)
        if shipments is not None:
            _adopt_train_weight(draft, shipments)
            _adopt_flow_number(draft, shipments)
            _adopt_electric_traction(draft, links, shipments)
    _as_equipment(links, "provides", ELECTRIFICATION, is_wired)
    if shipments is not None:
        _as_equipment(shipments, "needs", TRACTION, needs_wires)


def titled(table: InputTable, pattern: re.Pattern[str]) -> list[str]:
    """The user's own columns that hold anything, and whose header without its unit fits."""
    titles = (title for title in table.extras if title not in table.roles)
    found = (title for title in titles if pattern.fullmatch(key(units.split_unit(title)[0])))
    return [title for title in found if table.extras[title].any()]


def is_wired(text: str) -> bool | None:
    """Does a link's cell say that it is electrified? None if that is not understood."""
    word = fold(text)
    if not word or word in DASHES or _UNWIRED.fullmatch(word):
        return False
    return True if _WIRED.fullmatch(word) else answer(word)


def needs_wires(text: str) -> bool | None:
    """Does a shipment's traction need an electrified line? None if that is not understood."""
    word = key(text)
    if not word or fold(text) in NOTHING or _NEEDS_NONE.fullmatch(word):
        return False
    return True if _NEEDS_WIRES.fullmatch(word) else None


def _is_free(draft: Draft, table: InputTable, name: str) -> bool:
    """Has neither a column nor the user settled this field?"""
    settled = name in table.fields or draft.columns.entry(table.kind, name)
    return not settled and f"{table.kind}.{name}" not in draft.own_columns


def _adopt(table: InputTable, title: str, name: str, unit: str = "") -> None:
    declared = LINKS if table.kind.name == "links" else SHIPMENTS
    table.adopt(title, declared[name], units.joined(unit, units.split_unit(title)[1]))
    table.note("columns-read", f"read {title!r} as {name}", column=title)


def _adopt_passenger_paths(draft: Draft, links: InputTable) -> None:
    titles = titled(links, _PASSENGERS)
    capacity = links.headers.get("capacity", "")
    if len(titles) != 1 or not capacity or not _is_free(draft, links, "reserved"):
        return
    title = titles[0]
    period = _PASSENGERS.sub(r"\1", key(units.split_unit(title)[0]))
    counts = units.stated_flow(links.units["capacity"]).counts
    in_trains = counts == "train" if counts else draft.settings.get("capacity_unit") == "trains"
    if _FOR_FREIGHT.search(key(capacity)):
        links.roles[title] = "not counted, since the capacity is freight's"
    elif in_trains and units.flow(period) and fits(links.extras[title], LINKS["reserved"], ""):
        _adopt(links, title, "reserved", period)


def _adopt_train_weight(draft: Draft, shipments: InputTable) -> None:
    """Beside a number of trains and no tons, a weight can only be that of a train."""
    titles = [title for title in titled(shipments, _TRAIN_WEIGHT) if _is_of_a_train(title)]
    lacks_tons = "volume" not in shipments.fields and "train_load" not in draft.settings
    if len(titles) == 1 and "trains" in shipments.fields and lacks_tons:
        cells = shipments.extras[titles[0]]
        is_full = all(cells) and fits(cells, SHIPMENTS["train_load"], "")
        if is_full and _is_free(draft, shipments, "train_load"):
            _adopt(shipments, titles[0], "train_load")


def _is_of_a_train(title: str) -> bool:
    stem, unit = units.split_unit(title)
    is_weight = not unit or units.tons(unit) is not None
    return is_weight and bool(re.search("gross|train|trailing|payload|zug", key(stem)))


def _adopt_flow_number(draft: Draft, shipments: InputTable) -> None:
    """A column `Flow` is the id if each row has its own, and they are codes or count the rows."""
    titles = titled(shipments, _FLOW_NUMBER)
    if len(titles) != 1 or not _is_free(draft, shipments, "id"):
        return
    cells = shipments.extras[titles[0]]
    may_be_tons = key(titles[0]) == "flow" and any(map(readings, cells))
    if all(cells) and len(set(cells)) == len(cells) and (not may_be_tons or count_rows(cells)):
        _adopt(shipments, titles[0], "id")


def count_rows(cells: Array) -> bool:
    """Are these whole numbers, each one more than the last?"""
    if not all(text.isascii() and text.isdigit() and len(text) < 10 for text in cells):
        return False
    return bool((np.diff(cells.astype(int)) == 1).all())


def _adopt_electric_traction(draft: Draft, links: InputTable, shipments: InputTable) -> None:
    """Each table must tell its side in words that are understood, or have told it as equipment."""
    sides = (
        (links, "provides", ELECTRIFICATION, is_wired),
        (shipments, "needs", TRACTION, needs_wires),
    )
    found = []
    for table, name, pattern, meaning in sides:
        titles = titled(table, pattern)
        is_chosen = bool(pattern.fullmatch(key(table.headers.get(name, ""))))
        if is_chosen or any(ELECTRIC in fold(text) for text in set(table.text(name))):
            continue
        if len(titles) != 1 or draft.columns.entry(table.kind, name):
            return
        if None in map(meaning, set(table.extras[titles[0]])):
            return
        found.append((table, name, titles[0], meaning))
    for table, name, title, meaning in found:
        if name not in table.fields:
            _adopt(table, title, name)
            continue
        items = _items(table.extras[title], ELECTRIC, meaning)
        table.fields[name] = objects(map("|".join, zip(table.fields[name], items, strict=True)))
        table.roles[title] = name
        table.note("columns-read", f"added {title!r} to {name}", column=title)


def _as_equipment(
    table: InputTable, name: str, pattern: re.Pattern[str], meaning: Callable[[str], bool | None]
) -> None:
    """Turn `Electrified` and `Traction` into the item "electric", and a yes into its header."""
    header = table.headers.get(name, name)
    if key(header) == name:
        return
    texts = set(table.fields[name]) - {""}
    word = key(units.split_unit(header)[0])
    if pattern.fullmatch(word) and None not in map(meaning, texts):
        table.fields[name] = _items(table.fields[name], ELECTRIC, meaning)
    elif texts and all(map(is_answer, texts)):
        is_electric = re.match("ele[ck]tri", word) or pattern.fullmatch(word)
        item = ELECTRIC if is_electric else re.sub("^(needs|requires|has|is)", "", word) or word
        table.fields[name] = _items(table.fields[name], item, answer)


def _items(cells: Array, item: str, meaning: Callable[[str], bool | None]) -> Array:
    codes, texts = pd.factorize(cells)
    return objects(item if meaning(text) else "" for text in texts)[codes]
