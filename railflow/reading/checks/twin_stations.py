"""Stations whose names differ so little that they are probably one."""

import re

from railflow.formats.sheet import quoted
from railflow.model.remedy import Remedy
from railflow.notation.spelling import fold, key
from railflow.reading.tabular.table import InputTable
from railflow.wording import count

_MOST_SHOWN = 3
_SPELT_OUT = str.maketrans(
    {"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa", "æ": "ae", "œ": "oe"}
)
_PLAIN = str.maketrans("øłđı", "oldi")  # letters that do not come apart into a letter and an accent
# A junction has another km on each of its lines.
_KM_POST = re.compile(
    r"(?<=[^\W\d]|\)) ?[,;(\[@-] ?(km|pk|mp)\.? ?-?\d[\d.,+ ]*[)\]]?$| km \d+[.,+]\d+$"
)


def warn_of_twin_stations(ids: list[str], links: InputTable) -> None:
    """Each pair of twins breaks the network at a place where it should hang together."""
    first_of_form: dict[str, str] = {}
    twin_of: dict[str, str] = {}
    for text in ids:
        for form in _bare_forms(text):
            if first_of_form.setdefault(form, text) != text:
                twin_of[text] = first_of_form[form]
    for number, (second, first) in enumerate(list(twin_of.items())[:_MOST_SHOWN], 1):
        text = f"{quoted(second)} and {quoted(first)} are two stations"
        if number == _MOST_SHOWN < len(twin_of):
            text += f", and so are {count(len(twin_of) - number, 'more look-alike')}"
        links.warn(
            "twin-stations",
            text,
            rows=(links.text("from") == second) | (links.text("to") == second),
            remedy=Remedy("If they are one, spell them alike."),
        )


def _bare_forms(text: str) -> set[str]:
    """A name without case, accents, punctuation and km. In a code such as A-1, each mark counts."""
    if text.isascii() and text.isalpha():
        return {text.lower()}
    folded = _KM_POST.sub("", fold(text))
    if (folded.isascii() and re.search(r"\d|_", folded)) or len(key(folded)) < 3:
        return {folded}
    return {folded, key(folded.translate(_SPELT_OUT)), key(folded.translate(_PLAIN))}
