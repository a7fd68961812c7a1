"""Distances along a line as railways write them: K12+500, or 7m 62ch."""

import re

from railflow.formats.sheet import Number
from railflow.notation import units
from railflow.notation.numbers import readings
from railflow.notation.spelling import key
from railflow.reading.tabular.table import DASHES

_POST = re.compile(r"(?i:[a-z]{0,3}k|km)? ?(-?\d{1,5}(?:[.,]\d)?) ?[+＋] ?(-?\d{1,4}(?:[.,]\d+)?)")
_CHAINS = re.compile(r"(\d{1,4}) ?m(?:i|iles?)? ?(\d\d?) ?ch?(?:ains?)?", re.IGNORECASE)
_MILE = 1.609344


def implied_unit(title: str) -> str:
    return "mi" if re.search("milepo|^(begin|start|end|from|to)?mp", key(title)) else "km"


def as_numbers(cells: list[str], title: str) -> list[str]:
    """Plain figures in the unit of the column's header. A dash is the first stop's blank.

    >>> as_numbers(["K12+500", "km 3", "-"], "Chainage")
    ['12.5', '3', '']
    """
    words = re.findall(r"[^\W_]{2,}|\bm(?=\))", title)
    km_in_unit = next(filter(None, map(units.kilometres, [*words, implied_unit(title)])))

    def plain(text: str) -> str:
        if post := _POST.fullmatch(text):
            km, metres = (float(part.replace(",", ".")) for part in post.groups())
            sign = -1 if post[1].startswith("-") else 1
            return Number((km + sign * metres / 1000) / km_in_unit)
        if post := _CHAINS.fullmatch(text):
            miles = int(post[1]) + int(post[2]) / 80
            return Number(miles * _MILE / km_in_unit)
        if text[:1] in "Kk" and readings(bare := re.sub("(?i)^km? ?", "", text)):
            return bare
        return "" if text in DASHES else text

    return [plain(text) for text in cells]
