"""A workbook's sheet of settings, which stands for `network.toml`: a name and a value a row."""

import re
from typing import Any

from railflow.errors import Findings, InputError
from railflow.formats.sheet import Failed, Number, Sheet
from railflow.model.remedy import Remedy
from railflow.notation import units
from railflow.notation.numbers import number_and_unit, single_number
from railflow.notation.prices import currency_code, price
from railflow.notation.spelling import key
from railflow.reading.network_toml import KEYS, nested_settings, setting_named

_TITLES = re.compile(
    "(network|railflow)?(settings?|parameters?|options|config(uration)?|assumptions)|networktoml"
    "|einstellungen|parametres|parametros|设置|参数"
)
_HEADINGS = ("setting", "settings", "key", "parameter", "option", "item")
# For each price among the settings: what it is for besides a ton.
_PRICES = {"unit_cost": "km", "unserved_cost": ""}
_MEASURES = {
    "speed": "speed",
    "reversal_minutes": "duration",
    "co2_rail": "emission",
    "co2_road": "emission",
}


def is_settings_sheet(sheet: Sheet) -> bool:
    """By its title, and by a setting that it names. Other sheets of that title are the user's."""
    if sheet.dialect or not _TITLES.fullmatch(key(sheet.title)):
        return False
    names = {_setting(next(filter(None, row))) for row in sheet.cells.tolist()}
    return not names.isdisjoint(KEYS)


def settings_in(sheet: Sheet, findings: Findings) -> dict[str, Any]:
    """The settings as `network.toml` would give them. A title and a heading are passed over."""
    left = int((sheet.cells != "").any(axis=0).argmax())
    unit_column = None
    pairs = []
    currencies = set()
    for row, cells in zip(sheet.rows, sheet.cells[:, left:].tolist(), strict=True):
        typed, value = [*cells, ""][:2]
        if key(typed) in _HEADINGS or (key(typed), key(value)) == ("name", "value"):
            headings = [key(text) for text in cells]
            unit_column = headings.index("unit") if "unit" in headings else None
        elif typed and value:
            stem, unit = units.split_unit(typed)
            unit = units.joined(unit, cells[unit_column] if unit_column else "")
            with findings.gathering():
                place = f"{sheet.place}, row {row}: {typed}"
                value, currency = _in_own_unit(_setting(typed), value, unit, place)
                pairs.append((stem, value))
                currencies.add(currency)
    settings = nested_settings(pairs, sheet.place)
    currencies |= {currency_code(str(v)) for name, v in pairs if _setting(name) == "currency"}
    if len(currencies - {""}) > 1:
        raise InputError(
            f"{sheet.place}: the prices are in {' and '.join(sorted(currencies - {''}))}",
            code="mixed-currencies",
            remedy=Remedy("Convert them to one currency."),
        )
    return settings


def _setting(typed: str) -> str:
    return setting_named(units.split_unit(typed)[0].partition(".")[0]) or ""


def _in_own_unit(name: str, value: str, unit: str, place: str) -> tuple[object, str]:
    """A value in railflow's unit, and the currency that its own unit names."""
    if type(value) is Failed:
        text = f"{place} is a formula without a result. Type its value."
        raise InputError(text, code="bad-value")
    is_measured = name in (*_PRICES, *_MEASURES, "train_load", "snap", "reversal_cost")
    if not is_measured:
        return value, ""
    if type(value) is Number:
        number = float(value)
    else:
        bare, beside = number_and_unit(value)
        number = single_number(bare)
        unit = units.joined(unit, beside)
    if number != number:
        return value, ""  # which is refused like any setting that is no number
    if not unit:
        return number, ""
    factor, currency = _factor(name, unit)
    if factor is None:
        raise InputError(
            f"{place} is in {unit}, which is not understood as its unit",
            code="unknown-unit",
            remedy=Remedy("Convert the value to railflow's unit, and leave the unit out."),
        )
    return float(f"{number * factor:.14g}"), currency


def _factor(name: str, unit: str) -> tuple[float | None, str]:
    if name in _MEASURES:
        return units.rate(_MEASURES[name], unit), ""
    if name == "train_load":
        return units.tons(unit), ""
    if name == "snap":
        km = units.kilometres(unit)
        return km and 1000 * km, ""
    stated = price(unit, _PRICES.get(name, ""))
    # Whether a price is for a ton or a train depends on the tables, which are not read yet.
    allowed = ("", "t") if name in _PRICES else ("",)
    if stated is None or stated.per not in allowed:
        return None, ""
    return stated.factor, stated.currency
