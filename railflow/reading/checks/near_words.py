"""Words that must match to the letter, and nearly do: equipment and classes."""

import difflib
import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from railflow.errors import suggest
from railflow.formats.sheet import quoted
from railflow.model.remedy import Remedy
from railflow.model.routes import Array
from railflow.notation.spelling import key
from railflow.reading.tabular.table import InputTable

_MOST = 5  # warnings of one kind
_MOST_COMPARED = 300  # words, since each is compared with all


def warn_of_unmatched_equipment(links: InputTable, shipments: InputTable) -> None:
    """A need that no link meets, and an item that would meet one if it were spelt alike."""
    provided = _words(links.text("provides"))
    needed = _words(shipments.text("needs"))
    for need in sorted(needed - provided)[:_MOST]:
        remedy = suggest(need, provided, "Add it to the links' column provides.")
        shipments.warn(
            "unmatched-word",
            f"no link provides {quoted(need)}",
            rows=_holds(shipments.text("needs"), need),
            column=shipments.headers.get("needs", ""),
            remedy=Remedy(remedy),
        )
    _warn_of_slips(links, "provides", links.text("provides"), needed & provided, "needs")


def warn_of_unmatched_classes(links: InputTable, shipments: InputTable) -> None:
    """A class is barred from every link that names any class but it."""
    allows = links.text("allows")
    allowed = _words(allows)
    cells = shipments.text("class")
    classes = [name for name in dict.fromkeys(cells.tolist()) if name]
    for name in [name for name in classes if allowed and name not in allowed][:_MOST]:
        close = difflib.get_close_matches(name, allowed, n=1, cutoff=0.8)
        close = close or [word for word in allowed if key(word) == key(name)]
        if close or (allows != "").all():
            remedy = f"Did you mean {close[0]!r}?" if close else "Add it to the links' allows."
            shipments.warn(
                "unmatched-word",
                f"no link names class {quoted(name)}",
                rows=cells == name,
                column=shipments.headers.get("class", ""),
                remedy=Remedy(remedy),
            )
    _warn_of_slips(links, "allows", allows, allowed.intersection(classes), "is of the class")


def _warn_of_slips(
    links: InputTable, name: str, cells: Array, wanted: Collection[str], verb: str
) -> None:
    """Words on the links that no shipment asks for, beside a nearly equal one that some do."""
    slips = {}
    for word in sorted(_words(cells).difference(wanted))[:_MOST_COMPARED]:
        for meant in sorted(wanted)[:_MOST_COMPARED]:
            if _is_slip(word, meant):
                slips[word] = meant
    for word, meant in list(slips.items())[:_MOST]:
        rows = _holds(cells, word) & ~_holds(cells, meant)
        if rows.any():
            links.warn(
                "unmatched-word",
                f"{name} has {quoted(word)}, so freight that {verb} {quoted(meant)} is barred",
                rows=rows,
                column=links.headers.get(name, ""),
                remedy=Remedy("If the two are the same, spell them alike."),
            )


def _is_slip(word: str, meant: str) -> bool:
    """P400 and P410 differ on purpose, and so do "25kV AC" and "25kV DC"."""
    parts = [set(re.findall(r"[^\W_]+", text.casefold())) for text in (word, meant)]
    if key(word) == key(meant):
        return True
    is_opposite = re.match("(?i)no|un", word) and key(word).endswith(key(meant))
    if is_opposite or all(len(part) <= 2 for part in parts[0] ^ parts[1]):
        return False
    if parts[1] < parts[0]:  # two words without a bar between them
        return True
    if re.findall(r"\d+", word) != re.findall(r"\d+", meant):
        return False
    return difflib.SequenceMatcher(None, key(word), key(meant)).ratio() >= 0.73


def _words(cells: Array) -> set[str]:
    return {word for text in set(cells.tolist()) for word in text.split("|") if word}


def _holds(cells: Array, word: str) -> Array:
    codes, texts = pd.factorize(cells)
    return np.array([word in text.split("|") for text in texts], bool)[codes]
