"""Numbers as people write them: 1,234.5 and 1.234,5 and 1 234,5."""

import math
import re
import unicodedata
from numbers import Real

_PATTERNS = {
    mark: re.compile(
        rf"[-+]?((\d+|[1-9]\d{{0,2}}({group}\d{{3}})+|[1-9]\d?({group}\d\d)+{group}\d{{3}})"
        rf"({point}\d*)?|{point}\d+)([eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, point, group in ((".", r"\.", "[, '’_]"), (",", ",", "[. '’_]"))
}
_PLAIN = re.compile(r"(?![1-9]\d?\d?.\d{3}$)\d+([.,])\d+", re.ASCII)  # the usual case, for speed
_WITH_UNIT = re.compile(r"([-+−]?[\d.,'’ _]*\d(?:[eE][-+]?\d+)?)\s*(\D.*)")

Readings = dict[str, float]  # the value under each decimal mark that gives one


def readings(text: str) -> Readings:
    """What a text can mean.

    >>> readings("1,234"), readings("1.234,5")
    ({'.': 1234.0, ',': 1.234}, {',': 1234.5})
    """
    if plain := _PLAIN.fullmatch(text):
        return {plain[1]: float(text.replace(",", "."))}
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    found = {}
    for mark, pattern in _PATTERNS.items():
        if pattern.fullmatch(text):
            found[mark] = float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))
    return found


def single_number(value: object, mark: str = "") -> float:
    """A number that stands alone, with no column to show its decimal mark.

    `mark` is taken where the text leaves it open. What is no number, or stays open, gives NaN.

    >>> single_number("1,5"), single_number("1,500"), single_number("1,500", mark=".")
    (1.5, nan, 1500.0)
    """
    if isinstance(value, Real) and not isinstance(value, bool):
        mark = "."
    found = readings(str(value).strip())
    if len(set(found.values())) == 1:
        return next(iter(found.values()))
    return found.get(mark, math.nan)


def number_and_unit(text: str) -> tuple[str, str]:
    """Cut a text after its number. One without a unit comes back whole.

    >>> number_and_unit("1,500 t/day"), number_and_unit("12")
    (('1,500', 't/day'), ('12', ''))
    """
    found = _WITH_UNIT.fullmatch(unicodedata.normalize("NFKC", text))
    if not found or re.match(r"[.,eE][-+]?\d|[.,]$", found[2]):
        return text, ""
    return found[1], found[2]
