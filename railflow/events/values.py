"""The values of an event's keys, checked: names, amounts, days and dates."""

import math
import re
from collections.abc import Callable, Iterable
from datetime import date, datetime, time
from numbers import Real
from typing import Any

from railflow.errors import InputError
from railflow.events.amounts import Amount, read_amount, share_in
from railflow.events.areas import as_area
from railflow.notation.clock import hours_in
from railflow.notation.numbers import single_number
from railflow.wording import figure

WHOLE_DAYS = "Dates are whole days. For works that take part of each day, give `hours`"
_SEPARATORS = {"path": r"->|[,，>→]", "allows": r"\|", "provides": r"\|", "after": r"\|"}


def read_value(field: str, value: object) -> Any:
    return _READERS[field](key_of(field), value)


def key_of(field: str) -> str:
    """The key of a field in a scenario; `from` cannot be a Python argument."""
    return field.removesuffix("_station")


def _name(key: str, value: object) -> str:
    if key == "link" and isinstance(value, tuple) and len(value) == 2:  # an edge of a graph
        return "-".join(_name("station", end) for end in value)
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise InputError(
            f"{key} {value} is not a name. Write it as text, in quotes.", code="bad-value"
        )
    return str(value).strip()


def _names(key: str, value: Any) -> tuple[str, ...]:
    if isinstance(value, str) and key in _SEPARATORS:
        value = re.split(_SEPARATORS[key], value) if value else ()
    many = isinstance(value, Iterable) and not isinstance(value, str | dict)
    names = tuple(_name(key, each) for each in (value if many else [value]))
    if key == "path" and len(names) == 1:
        raise InputError(
            f"path {names[0]!r} has one station. List two or more, as in 1,2,5,6.", code="bad-value"
        )
    return names


def _number(key: str, value: object, remedy: str = "Give a plain number, 0 or more.") -> float:
    # A point is a decimal point. In a length or a factor, 1,234 may be either, and is refused.
    is_doubtful = "," in str(value) and key != "days"
    number = single_number(value, "" if is_doubtful else ".")
    if not 0 <= number < math.inf:
        fault = "negative" if number < 0 else "not a number"
        raise InputError(f"{key} {value!r} is {fault}. {remedy}", code="not-a-number")
    return number


def _capacity(key: str, value: object) -> Amount:
    capacity = read_amount(key, value)
    if share_in(capacity) is not None:
        raise InputError(f"{key} {value!r} is a share. Give tons or trains.", code="bad-amount")
    return capacity


def _hours(key: str, value: object) -> float:
    remedy = "Give the hours of each day for which the line is closed: 0 to 24, or 22:00-05:00."
    hours = hours_in(str(value)) or _number(key, value, remedy)
    if hours > 24:
        text = f"{key} {figure(hours)} is more than a day has. {remedy}"
        raise InputError(text, code="bad-value")
    return hours


def _limits(key: str, value: Any) -> tuple[tuple[str, float], ...]:
    try:
        pairs = dict(value).items()
    except (TypeError, ValueError):
        raise InputError(
            f"{key} {value!r} names no limits. Write max_axle_load = 22.5.", code="bad-value"
        ) from None
    return tuple((_name(key, name), _number(f"max_{name}", most)) for name, most in pairs)


def _flag(key: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(
            f"{key} {value!r} is not a truth value. Write true or false, unquoted.",
            code="bad-value",
        )
    return value


def _day(key: str, value: object) -> date:
    try:
        moment = datetime.fromisoformat(str(value).strip())
    except ValueError:
        raise InputError(
            f"{key} {value!r} is not a date. Write it as 2027-04-06.", code="bad-value"
        ) from None
    ends_the_day = key in ("end", "latest") and moment.time() >= time(23, 59)
    if moment.time() != time() and not ends_the_day:
        raise InputError(
            f"{key} {moment:%Y-%m-%d %H:%M} has a time of day. {WHOLE_DAYS}: a maintenance with "
            "hours = 7 closes the line for 7 hours of each of its days.",
            code="bad-value",
        )
    return moment.date()


_READERS: dict[str, Callable[[str, object], Any]] = {
    **dict.fromkeys(("link", "path", "station", "allows", "provides", "after"), _names),
    **dict.fromkeys(("from_station", "to_station", "id", "direction", "name", "crew"), _name),
    **dict.fromkeys(("length", "days", "cost_factor", "toll"), _number),
    **dict.fromkeys(("cut", "gain"), read_amount),
    **dict.fromkeys(("start", "end", "earliest", "latest"), _day),
    "area": as_area,
    "capacity": _capacity,
    "hours": _hours,
    "limits": _limits,
    "one_way": _flag,
}
