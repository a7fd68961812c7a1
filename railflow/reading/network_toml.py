"""The settings of a network, from `network.toml` or from keyword arguments."""

import difflib
import math
import re
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any, TypedDict

import pandas as pd

from railflow.errors import Findings, InputError, suggest
from railflow.keywords import UnknownKeyword
from railflow.model.remedy import Remedy
from railflow.model.settings import FORMAT_VERSION
from railflow.notation import units
from railflow.notation.numbers import single_number
from railflow.notation.spelling import key
from railflow.reading.tabular.column_checks import answer
from railflow.reading.tabular.row_choice import Where, conditions_in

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
MEANINGS: tuple[str, ...] = ("name", "currency", "period", "description", "credit", "turns")
MEANINGS += (*_FIGURES, *_UNITS, *_LISTS)
OPTIONS = ("decimal", "encoding", "snap", "layers", "unit_lengths")
KEYS = (*MEANINGS, *OPTIONS, "format_version", "columns", "sheets", "where")
_TABLES = ("links", "shipments", "stations", "turns", "works")
_NAMES = {key(name): name for name in KEYS} | {"sheet": "sheets", "column": "columns"}
TURN_RULES = ("angles", "none")
_DECIMALS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}


class SettingKeywords(TypedDict, total=False):
    """The keys that apply to tables in memory, for editors and type checkers."""

    name: str
    description: str
    credit: str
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
    where: Where


def setting_named(typed: str) -> str | None:
    """The proper name of a setting, however it is spaced or capitalised."""
    return _NAMES.get(key(typed))


def nested_settings(pairs: Iterable[tuple[str, Any]], place: str) -> dict[str, Any]:
    """From flat names and values, among which columns.length is one entry and `where` repeats."""
    settings: dict[str, Any] = {}
    for typed, value in pairs:
        outer, _, inner = typed.partition(".")
        name = setting_named(outer)
        if name in ("columns", "sheets") and inner:
            settings.setdefault(name, {})[inner] = value
        elif name == "where":
            settings.setdefault(name, []).append(f"{inner}={value}" if inner else value)
        elif typed in settings:
            raise InputError(
                f"{place}: {typed} is given twice. Remove one.",
                code="bad-setting",
            )
        else:
            settings[typed] = value
    return settings


def check_settings(given: Mapping[str, Any], place: str, findings: Findings) -> dict[str, Any]:
    """Return the settings that are valid, under their proper names, and report the others."""
    settings: dict[str, Any] = {}
    versions = [str(version) for version in range(1, FORMAT_VERSION + 1)]
    for typed, value in given.items():
        if key(typed) == "formatversion" and str(value).strip().removesuffix(".0") not in versions:
            raise InputError(
                f"{place}: format_version is {value!r}, and this railflow reads only up to "
                f"{FORMAT_VERSION}. Upgrade railflow.",
                code="bad-setting",
            )
    for typed, value in given.items():
        name = setting_named(typed)
        with findings.gathering():
            if name is None:
                _report_unknown_key(typed, value, place, findings)
            elif name in settings:
                raise InputError(f"{place}: {name} is given twice. Remove one.", code="bad-setting")
            elif value is not None and not (isinstance(value, str) and not value):
                settings[name] = _checked(name, value, f"{place}: {name} = {value!r}")
    return settings


def _report_unknown_key(typed: str, value: Any, place: str, findings: Findings) -> None:
    text = f"{place}: there is no setting {typed!r}."
    if close := difflib.get_close_matches(typed.lower(), KEYS, n=1, cutoff=0.75):
        raise InputError(f"{text} Did you mean {close[0]!r}?", code="bad-setting")
    if isinstance(value, dict) and (inside := [name for name in value if name in KEYS]):
        raise InputError(f"{text} Remove the line [{typed}] above {inside[0]}.", code="bad-setting")
    remedy = Remedy(f"The settings are {', '.join(KEYS)}.")
    findings.warn(f"{text} It is ignored.", code="unknown-setting", remedy=remedy)


def refuse_unknown_settings(given: Iterable[str], caller: str) -> None:
    """A file may hold keys of its own, but a keyword that is passed must have an effect."""
    for typed in given:
        if setting_named(typed) is None:
            remedy = suggest(typed, KEYS, f"The settings are {', '.join(KEYS)}.")
            text = f"{caller} has no setting {typed!r}. {remedy}"
            raise UnknownKeyword(text, code="unknown-setting")


def _checked(name: str, value: Any, subject: str) -> Any:
    """The value of one setting in the form in which it is used. `subject` starts any error."""
    if name == "unit_lengths":
        if (is_set := answer(str(value))) is None:
            raise InputError(
                f"{subject} is not true or false. Write one, without quotes.", code="bad-setting"
            )
        return is_set
    if name == "where":
        return conditions_in(value)
    if name == "sheets":
        return _sheets(value, subject)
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
        raise InputError(f"{subject} is not text. Put it in quotes.", code="bad-setting")
    return _checked_text(name, str(value).strip(), subject)


def _checked_text(name: str, text: str, subject: str) -> str:
    """The same for a setting that is a word or a text."""
    if name in _UNITS:
        unit = {units.Flow("t"): "tons", units.Flow("train"): "trains"}.get(units.stated_flow(text))
        if unit is None:
            raise InputError(
                f'{subject} is not "tons" or "trains". A period goes in period.', code="bad-setting"
            )
        return unit
    if name == "turns":  # anything else names a file
        if re.search(r"[/\\:]", text):
            raise InputError(
                f"{subject} is a path. Name a file in the network's own folder.", code="bad-setting"
            )
        return text.lower() if text.lower() in TURN_RULES else text
    if name == "decimal":
        if text.lower() not in _DECIMALS:
            raise InputError(
                f'{subject} is not a decimal mark. Use "." or ",".', code="bad-setting"
            )
        return _DECIMALS[text.lower()]
    if name == "encoding":
        try:
            "a".encode(text)
        except (LookupError, ValueError):
            remedy = "Use a name such as utf-8, gb18030, big5 or windows-1250."
            raise InputError(
                f"{subject} is not an encoding. {remedy}", code="bad-setting"
            ) from None
    return (units.period(text) or text) if name == "period" else text


def _figure(value: Any, subject: str, zero: bool) -> float:
    number = single_number(value)
    if not 0 <= number < math.inf or not (number or zero):
        least = "of 0 or more" if zero else "above 0"
        raise InputError(
            f"{subject} is not a plain number {least}. Write one such as 0.1 or 60.",
            code="bad-setting",
        )
    return number


def _sheets(value: Any, subject: str) -> dict[str, str]:
    if not isinstance(value, Mapping):
        raise InputError(
            f'{subject} is not a table. Write [sheets], then links = "Lines".', code="bad-setting"
        )
    titles = {str(table).strip().lower(): str(title).strip() for table, title in value.items()}
    for table in titles.keys() - _TABLES:
        remedy = suggest(table, _TABLES, f"The tables are {', '.join(_TABLES)}.")
        raise InputError(f"{subject}: there is no table {table!r}. {remedy}", code="bad-setting")
    return titles


def _columns(value: Any, subject: str) -> dict[str, str]:
    """Flatten [columns.links] to links.length and so on."""
    if not isinstance(value, Mapping):
        raise InputError(
            f'{subject} is not a table. Write [columns], then length = "KM_TARIF".',
            code="bad-setting",
        )
    flat: dict[str, str] = {}
    for name, entry in value.items():
        if isinstance(entry, Mapping):
            flat |= {f"{name}.{inner}": str(header) for inner, header in entry.items()}
        else:
            flat[name] = str(entry)
    return flat
