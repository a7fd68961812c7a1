"""Figures to railflow's units. A unit is understood in full, or the column is refused.

`flows.py` has the capacities and volumes, whose units depend on each other.
"""

import re
from collections.abc import Mapping

import numpy as np

from railflow.model.remedy import Remedy
from railflow.model.routes import Array
from railflow.model.settings import Settings
from railflow.notation import units
from railflow.notation.prices import Price, currency_code, price
from railflow.notation.spelling import key
from railflow.reading.limits import limit_names
from railflow.reading.tabular.measured import MeasuredColumn, km_in_unit
from railflow.reading.tabular.table import InputTable, read_as, with_unit

Tables = Mapping[str, InputTable]
# For each price: what it is for besides the freight.
_PRICES = {
    "shipments.unit_cost": "km",
    "shipments.time_cost": "hour",
    "shipments.unserved_cost": "",
    "links.toll": "",
}
_DEGREES = re.compile(
    "(decimal|dec|in)?(deg|degrees?|grad|dd|度)?(e|n|east|north)?(wgs84|wgs|etrs89|epsg4326)?"
)


def filled(tables: Tables, *names: str) -> list[MeasuredColumn]:
    """Those of these fields, such as "links.toll", that hold a figure."""
    places = [name.split(".", 1) for name in names]
    columns = [MeasuredColumn(tables[kind], name) for kind, name in places if kind in tables]
    return [each for each in columns if np.isfinite(each.table.figure(each.name)).any()]


def convert_lengths(tables: Tables) -> None:
    if "length" in tables["links"].headers:
        lengths = MeasuredColumn(tables["links"], "length")
        lengths.scale(km_in_unit(lengths), "km")


def check_plain_numbers(tables: Tables) -> None:
    """A factor has no unit, and a longitude or latitude has degrees."""
    for each in filled(tables, "links.cost_factor"):
        if each.unit and key(each.unit) not in ("x", "factor", "ratio", "1"):
            raise each.not_understood("a plain factor, such as 1.2", "factor")
    for each in filled(tables, "stations.lon", "stations.lat"):
        if each.table.units.get(each.name) and not _DEGREES.fullmatch(key(each.unit)):
            raise each.not_understood("degrees", "degrees")


def convert_rates(tables: Tables) -> None:
    """Speeds to km/h, running times to minutes, and CO₂ to grams a ton-km."""
    for each in filled(tables, "links.speed", "links.minutes", "shipments.co2_rail"):
        measure = each.table.kind[each.name].measure
        own_unit = units.RATES[measure][0]
        factor = units.rate(measure, each.unit or own_unit)
        if factor is None:
            raise each.not_understood(f"a unit of {measure}", own_unit)
        each.scale(factor, own_unit)


def convert_limits(tables: Tables) -> None:
    """To metres or tons. Of a limit and its figure, one that names no unit has the other's."""
    for name in limit_names(tables["links"]):
        sides = filled(tables, f"links.max_{name}", f"shipments.{name}")
        for each in sides:
            each.table.figures[each.name] = _without_float32_noise(each.table.figure(each.name))
        stated = [each for each in sides if each.name in each.table.headers and each.unit]
        sizes = [each for each in sides if each.table.kind[each.name].measure == "size"]
        stated = [each for each in stated if each in sizes]
        if len({units.size_in_metres_or_tons(each.unit)[1] for each in stated}) > 1:
            other = f"but {stated[1]} is in {stated[1].unit}"
            raise stated[0].error("unit-clash", other, Remedy("Give both in one unit."))
        if not stated:
            continue
        if name in ("train_load", "volume") and not units.tons(stated[0].unit):
            raise stated[0].not_understood("a weight", "t")
        is_known = units.size_in_metres_or_tons(stated[0].unit)[1] in ("m", "t")
        if len(stated) < len(sizes) and not is_known:
            _warn_of_borrowed_unit(stated[0], next(each for each in sizes if not each.unit))
        for each in sizes:
            each.table.units[each.name] = each.unit or stated[0].unit
            each.scale(*units.size_in_metres_or_tons(each.unit))


def _warn_of_borrowed_unit(stated: MeasuredColumn, bare: MeasuredColumn) -> None:
    """A figure without a unit is more likely in tons than in the other column's kN."""
    bare.table.warn(
        "unit-assumed",
        f"{bare.header!r} names no unit, and is compared with {stated.header!r} as if it were in "
        f"{stated.unit}",
        column=bare.header,
        remedy=Remedy("If it is, say so with ", with_unit(bare.table, bare.name, stated.unit), "."),
    )


def _without_float32_noise(values: Array) -> Array:
    """An export in single precision writes 22.4 as 22.39999962, which would bar a 22.4 t train."""
    distinct, positions = np.unique(values, return_inverse=True)
    with np.errstate(all="ignore"):
        single = distinct.astype(np.float32)
        is_noisy = np.abs(single - distinct) < 1e-9 * distinct
    is_noisy &= distinct % 1 != 0
    distinct[is_noisy] = [float(str(each)) for each in single[is_noisy]]
    return distinct[positions]


def convert_weights(tables: Tables) -> None:
    """Train loads and lots to tons. A lot that names no unit is in that of the volume."""
    shipments = tables["shipments"]
    volume = units.stated_flow(shipments.units.get("volume", ""))
    for each in filled(tables, "shipments.train_load", "shipments.lot"):
        if each.name == "lot" and not each.unit and volume.scale != 1:
            shipments.units["lot"] = shipments.units["volume"]
            each.scale(volume.scale, "t")
        elif each.unit and not (each.name == "lot" and each.flow == units.Flow("train")):
            if (factor := units.tons(each.unit)) is None:
                raise each.not_understood("a weight")
            each.scale(factor, "t")


def convert_prices(tables: Tables, settings: Settings, train_loads: Array) -> None:
    """To whole money for a unit of the volume. A shipment's train load is NaN where unknown."""
    own = "train" if settings.volume_unit == "trains" else "t"
    currency = currency_code(settings.currency)
    currency_source = "the network's currency is"
    for entry, by in _PRICES.items():
        for each in filled(tables, entry):
            suffix = f"-{by}" if by else ""
            meaning = f"the cost of a {'ton' if own == 't' else own}{suffix}"
            stated = price(each.unit, by, settings.currency)
            if stated is None:
                raise each.not_understood(meaning, f"{currency or 'EUR'}/{own}{suffix}")
            if currency and stated.currency not in ("", currency):
                remedy = Remedy("Convert all prices to one currency.")
                raise each.error("mixed-currencies", f"but {currency_source} {currency}", remedy)
            if stated.currency and not currency:
                currency = stated.currency
                currency_source = f"{each.header!r} is in"
            each.scale(_price_factor(each, stated, own, train_loads, meaning), meaning)


def _price_factor(
    column: MeasuredColumn, stated: Price, own: str, train_loads: Array, meaning: str
) -> float | Array:
    if stated.per in ("", own):
        return stated.factor
    if stated.per == "train" and column.name != "toll" and not np.isnan(train_loads).any():
        return stated.factor / train_loads
    advice = "Convert it" if stated.per == "train" else "Give a train_load (tons a train)"
    remedy = Remedy(f"{advice}, or leave it unread with ", read_as(column.name, ""), ".")
    raise column.error("unit-clash", f"but is to be {meaning}", remedy)
