"""Spans of the clock, such as 22:00-05:00."""

import re
import unicodedata

_TIME = r"(\d\d?)(?:[:.h](\d\d))?(?::00)? ?(am|pm|h|uhr)?"
_SPAN = re.compile(rf"(?:from |von )?{_TIME} ?(?:[-–—~]|to|bis|until) ?{_TIME}")
_DAY = 24 * 60  # minutes


def hours_in(text: str) -> float | None:
    """The hours of a day that one or more spans cover; None for any other text.

    Without minutes, am or pm, "4-6" may as well mean four to six hours, and is no span.

    >>> hours_in("22:00-05:00"), hours_in("10pm to 4am; 12:00-12:30"), hours_in("4-6")
    (7.0, 6.5, None)
    """
    covered: set[int] = set()
    for part in re.split(r"[;,&+|]| and ", unicodedata.normalize("NFKC", text).casefold()):
        found = _SPAN.fullmatch(part.strip())
        if not found or not (found[2] or found[5] or {found[3], found[6]} & {"am", "pm", "uhr"}):
            return None
        start = _minute(*found.groups()[:3])
        end = _minute(*found.groups()[3:])
        if start is None or end is None:
            return None
        length = (end - start) % _DAY or _DAY
        covered.update((start + minute) % _DAY for minute in range(length))
    return len(covered) / 60


def _minute(hour: str, minute: str | None, suffix: str | None) -> int | None:
    """The minute of the day; None for a time that no clock shows."""
    hours = int(hour)
    minutes = int(minute or 0)
    if minutes > 59 or 60 * hours + minutes > _DAY or (suffix in ("am", "pm") and hours > 12):
        return None
    if suffix in ("am", "pm"):
        hours = hours % 12 + (12 if suffix == "pm" else 0)
    return 60 * hours + minutes
