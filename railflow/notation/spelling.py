"""Forms of a text that stay the same however it is typed."""

import re
import unicodedata

BECAME_DATE = "was turned into a date by a spreadsheet. Format the column as text and retype it."
_MONTH = "(jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])"
_DATE = re.compile(
    rf"\d\d?[-. ]+{_MONTH}([-. ]+\d+)?|{_MONTH}[-. ]\d\d|(\d+年)?\d\d?月\d\d?日"
    r"|\d\d?([/.])\d\d?[/.]\d{4}|(19|20)\d\d[-/]\d\d?[-/]\d\d?( 00:00:00)?",
    re.IGNORECASE,
)


class Date(str):
    """A cell that was stored as a date or a time."""


def fold(text: str) -> str:
    """What stays the same however a name is typed: not case, width, spacing or a final `.0`."""
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    return text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text


def key(text: str) -> str:
    """Only the letters and digits, in lower case and without accents.

    >>> key("From Node-ID"), key("Länge")
    ('fromnodeid', 'lange')
    """
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", text).casefold())


def looks_like_date(text: str) -> bool:
    """Is this what a spreadsheet makes of `2-5` or `1-2-5`?"""
    return isinstance(text, Date) or bool(_DATE.fullmatch(text))
