"""The settings of a network, from `network.toml` or from keyword arguments."""

import difflib
import math
import numbers
import re
from collections.abc import Mapping
from os import PathLike
from typing import Any, TypedDict

import pandas as pd

from railflow.errors import Findings, InputError
from railflow.model.settings import FORMAT_VERSION
from railflow.notation import units
from railflow.notation.spelling import key
from railflow.reading.tabular.numbers import readings

# The format_version that brought each of the later settings.
SINCE_VERSION = {
    **dict.fromkeys(("capacity_unit", "volume_unit", "train_load"), 2),
    **dict.fromkeys(("turns", "reversal_cost", "reversal_minutes", "co2_rail", "co2_road"), 3),
}
_FIGURES = (
    *("unit_cost", "speed", "unserved_cost", "train_load"),
    *("reversal_cost", "reversal_minutes", "co2_rail", "co2_road"),
)
_UNITS = ("capacity_unit", "volume_unit")
_LISTS = ("own_columns", "made_up_ids")
# What a graph's attributes may say, and then what only tells how files are read.
MEANINGS = ("name", "currency", "period", "description", "turns", *_FIGURES, *_UNITS, *_LISTS)
OPTIONS = ("decimal", "encoding", "snap", "layers", "unit_lengths")
KEYS = (*MEANINGS, *OPTIONS, "format_version", "columns")
TURN_RULES = ("angles", "none")
_DECIMALS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}


class SettingKeywords(TypedDict, total=False):
    """The keys that apply to tables in memory, for editors and type checkers."""

    name: str
    description: str
    currency: str
    period: str
    unit_cost: float
    speed: float | None
    unserved_cost: float | None
    capacity_unit: str
    volume_unit: str
    train_load: float | None
    turns: pd.DataFrame | str | PathLike[str] | None
    reversal_cost: float | None
    reversal_minutes: float
    co2_rail: float | None
    co2_road: float | None
    own_columns: str | list[str]
    made_up_ids: str | list[str]
    format_version: int
    decimal: str
    encoding: str
    unit_lengths: bool
    columns: Mapping[str, Any]


def check_settings(given: Mapping[str, Any], place: str, findings: Findings) -> dict[str, Any]:
    """Return the settings that are valid, under their proper names, and report the others."""
    known = {key(name): name for name in KEYS}
    settings: dict[str, Any] = {}
    versions = [str(version) for version in range(1, FORMAT_VERSION + 1)]
    for typed, value in given.items():
        if key(typed) == "formatversion" and str(value).strip().removesuffix(".0") not in versions:
            raise InputError(
                f"{place}: format_version is {value!r}, and this railflow reads only up to "
                f"{FORMAT_VERSION}. Upgrade railflow."
            )
    for typed, value in given.items():
        name = known.get(key(typed))
        with findings.gathering():
            if name is None:
                _report_unknown_key(typed, value, place, findings)
            elif name in settings:
                raise InputError(f"{place}: {name} is given twice. Remove one.")
            elif value is not None and value != "":
                settings[name] = _checked(name, value, f"{place}: {name} = {value!r}")
    return settings


def _report_unknown_key(typed: str, value: Any, place: str, findings: Findings) -> None:
    text = f"{place}: there is no setting {typed!r}."
    if close := difflib.get_close_matches(typed.lower(), KEYS, n=1, cutoff=0.75):
        raise InputError(f"{text} Did you mean {close[0]!r}?")
    if isinstance(value, dict) and (inside := [name for name in value if name in KEYS]):
        raise InputError(f"{text} Remove the line [{typed}] above {inside[0]}.")
    findings.warn(f"{text} It is ignored. The settings are {', '.join(KEYS)}.")


def _checked(name: str, value: Any, subject: str) -> Any:
    if name == "unit_lengths":
        if not isinstance(value, bool):
            raise InputError(f"{subject} is not true or false. Write one, without quotes.")
        return value
    if name == "format_version":
        return int(float(value))
    if name == "layers":
        return tuple(map(str, value if isinstance(value, list | tuple) else [value]))
    if name in _LISTS:
        words = value if isinstance(value, list) else str(value).split("|")
        return frozenset(str(word).strip() for word in words)
    if name in (*_FIGURES, "snap"):
        return _figure(value, subject, zero=name not in ("speed", "train_load"))
    if name == "columns":
        return _columns(value, subject)
    if isinstance(value, dict | list | bool):
        raise InputError(f"{subject} is not text. Put it in quotes.")
    text = str(value).strip()
    if name in _UNITS:
        unit = {units.Flow("t"): "tons", units.Flow("train"): "trains"}.get(units.stated_flow(text))
        if unit is None:
            raise InputError(f'{subject} is not "tons" or "trains". A period goes in period.')
        return unit
    if name == "turns":  # anything else names a file
        if re.search(r"[/\\:]", text):
            raise InputError(f"{subject} is a path. Name a file in the network's own folder.")
        return text.lower() if text.lower() in TURN_RULES else text
    if name == "decimal":
        if text.lower() not in _DECIMALS:
            raise InputError(f'{subject} is not a decimal mark. Use "." or ",".')
        return _DECIMALS[text.lower()]
    if name == "encoding":
        try:
            "a".encode(text)
        except (LookupError, ValueError):
            remedy = "Use a name such as utf-8, gb18030, big5 or windows-1250."
            raise InputError(f"{subject} is not an encoding. {remedy}") from None
    return (units.period(text) or text) if name == "period" else text


def _figure(value: Any, subject: str, zero: bool) -> float:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    found = readings(str(value).strip())
    values = {found.get(".", math.nan)} if is_number else set(found.values())
    number = values.pop() if len(values) == 1 else math.nan
    if not 0 <= number < math.inf or not (number or zero):
        least = "of 0 or more" if zero else "above 0"
        raise InputError(f"{subject} is not a plain number {least}. Write one such as 0.1 or 60.")
    return number


def _columns(value: Any, subject: str) -> dict[str, str]:
    """Flatten [columns.links] to links.length and so on."""
    if not isinstance(value, Mapping):
        raise InputError(f'{subject} is not a table. Write [columns], then length = "KM_TARIF".')
    flat: dict[str, str] = {}
    for name, entry in value.items():
        if isinstance(entry, Mapping):
            flat |= {f"{name}.{inner}": str(header) for inner, header in entry.items()}
        else:
            flat[name] = str(entry)
    return flat
