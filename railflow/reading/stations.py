"""The table of stations: from its own file, or from the ends of the links."""

import re

import numpy as np
import pandas as pd

from railflow.formats.sheet import objects, quoted
from railflow.notation.spelling import fold, key
from railflow.reading.schema import STATIONS
from railflow.reading.tabular.column_checks import frame
from railflow.reading.tabular.ids import report_repeated_ids
from railflow.reading.tabular.skipped_rows import SUBTOTAL
from railflow.reading.tabular.table import InputTable

_SPELT_OUT = str.maketrans(
    {"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa", "æ": "ae", "œ": "oe"}
)
_PLAIN = str.maketrans("øłđı", "oldi")  # letters that do not come apart into a letter and an accent


def stations_of_links(links: InputTable) -> InputTable:
    """The stations that the links name, in order of appearance."""
    ends = np.column_stack([links.text("from"), links.text("to")]).ravel()
    texts = [text for text in dict.fromkeys(ends) if text]
    # A column of floats writes 7 as 7.0. Beside 7.1, that is an id of its own.
    if not any(re.fullmatch(r"\d+\.(?!0$)\d+", text) for text in texts):
        texts = [text[:-2] if re.fullmatch(r"\d+\.0", text) else text for text in texts]
    ids = objects(dict.fromkeys(texts))
    return InputTable(STATIONS, links.place, np.zeros(len(ids), int), links.findings, {"id": ids})


def _warn_of_near_twins(ids: list[str], links: InputTable) -> None:
    first_of: dict[str, str] = {}
    twins: dict[str, str] = {}
    for text in ids:
        for form in _bare_forms(text):
            if first_of.setdefault(form, text) != text:
                twins[text] = first_of[form]
    for second, first in list(twins.items())[:3]:
        which = (links.text("from") == second) | (links.text("to") == second)
        links.findings.warn(
            f"{links.where(which) if which.any() else links.place}: {quoted(second)} and "
            f"{quoted(first)} are two stations. If they are one, spell them alike."
        )


def _bare_forms(text: str) -> set[str]:
    """A name without case, accents and punctuation. In a code such as A-1, each mark counts."""
    if text.isascii() and text.isalpha():
        return {text.lower()}
    folded = fold(text)
    if (text.isascii() and re.search(r"\d|_", text)) or len(key(text)) < 3:
        return {folded}
    return {folded, key(folded.translate(_SPELT_OUT)), key(folded.translate(_PLAIN))}


def without_asides(stations: InputTable, links: InputTable) -> InputTable:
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
        stations.findings.note(f"{stations.where(asides)}: skipped as a total or a note")
    return stations.take(~asides)


def build_stations(stations: InputTable, links: InputTable) -> pd.DataFrame:
    ids = stations.text("id")
    stations.fault(ids == "", "id", "is blank. Name the station, or remove the row.")
    report_repeated_ids(stations)
    _warn_of_near_twins(ids.tolist(), links)
    told: dict[str, str] = {}
    for end in ("from", "to"):
        pairs = zip(links.text(end), links.text(f"{end}_name"), strict=True)
        told |= {fold(station): name for station, name in pairs if name}
    names = [
        name or told.get(fold(each), "")
        for each, name in zip(ids, stations.text("name"), strict=True)
    ]
    return frame(stations, {"name": names}).drop_duplicates("id", ignore_index=True)
