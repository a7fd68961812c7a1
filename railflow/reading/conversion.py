"""Figures to railflow's units: km, and tons or trains in one period."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from railflow.errors import Findings, InputError
from railflow.model.settings import DAYS, Settings
from railflow.notation import units
from railflow.reading.optional_columns import limit_names, size_in_metres_or_tons
from railflow.reading.tabular.table import InputTable
from railflow.reading.tabular.unit_labels import km_in_unit

_CAPACITIES = ("links.capacity", "links.capacity_back", "links.reserved", "stations.capacity")
_PRICES = ("shipments.unit_cost", "shipments.unserved_cost", "links.toll")


@dataclass(frozen=True)
class _Figures:
    """A column that holds figures, and the unit that its table states."""

    table: InputTable
    name: str

    def __str__(self) -> str:
        return f"{self.table.place}: {self.table.headers[self.name]!r}"

    @property
    def unit(self) -> str:
        return self.table.units[self.name]

    @property
    def flow(self) -> units.Flow:
        return units.stated_flow(self.unit)

    def scale(self, factor: float | np.ndarray, to: str) -> None:
        if np.any(factor != 1):
            # Rounded, so that 0.6113 万吨 is 6,113 t and a link that was just full is not over.
            values = (self.table.figure(self.name) * factor).tolist()
            self.table.figures[self.name] = np.array([float(f"{each:.14g}") for each in values])
            stated = units.readable(self.unit)
            self.table.findings.note(f"{self} was converted from {stated} to {to}")


def _filled(tables: Mapping[str, InputTable], *names: str) -> list[_Figures]:
    places = [name.split(".", 1) for name in names]
    columns = [_Figures(tables[kind], name) for kind, name in places if kind in tables]
    return [each for each in columns if np.isfinite(each.table.figure(each.name)).any()]


def convert_lengths(links: InputTable) -> None:
    factor = km_in_unit(links, "length", links.units["length"] or "km")
    _Figures(links, "length").scale(factor, "km")


def convert_rates(tables: Mapping[str, InputTable]) -> None:
    """Speeds to km/h, running times to minutes, and CO₂ to grams a ton-km."""
    for each in _filled(tables, "links.speed", "links.minutes", "shipments.co2_rail"):
        if not each.unit:
            continue
        measure = each.table.kind[each.name].measure
        own_unit = units.RATES[measure][0]
        factor = units.rate(measure, each.unit)
        if factor is None:
            raise InputError(
                f"{each} is in {each.unit}, which is not understood. Give it in {own_unit}, or "
                f'leave it unread with --column "{each.name}=".'
            )
        each.scale(factor, own_unit)


def convert_limits(tables: Mapping[str, InputTable]) -> None:
    """To metres or tons. Of a limit and its figure, one that names no unit has the other's."""
    for name in limit_names(tables["links"]):
        sides = _filled(tables, f"links.max_{name}", f"shipments.{name}")
        sides = [each for each in sides if each.table.kind[each.name].measure == "size"]
        stated = [each for each in sides if each.unit]
        if len({size_in_metres_or_tons(each.unit)[1] for each in stated}) > 1:
            raise InputError(
                f"{stated[0]} is in {stated[0].unit}, but {stated[1]} is in {stated[1].unit}. "
                "Give both in one unit."
            )
        if not stated:
            continue
        for each in sides:
            each.table.units[each.name] = each.unit or stated[0].unit
            each.scale(*size_in_metres_or_tons(each.unit))


def convert_weights(shipments: InputTable) -> None:
    """A lot that names no unit is in that of the volume."""
    volume = units.stated_flow(shipments.units.get("volume", ""))
    for each in _filled({"shipments": shipments}, "shipments.train_load", "shipments.lot"):
        if each.name == "lot" and not each.unit and volume.scale != 1:
            shipments.units["lot"] = shipments.units["volume"]
            each.scale(volume.scale, "t")
        elif each.unit and not (each.name == "lot" and each.flow.counts == "train"):
            if (factor := units.tons(each.unit)) is None:
                raise InputError(f"{each} is in {each.unit}, which is no weight. Give it in tons.")
            each.scale(factor, "t")


def convert_prices(tables: Mapping[str, InputTable], settings: Settings, load: np.ndarray) -> None:
    """To a unit of the volume. `load` is the tons of each shipment's train, where known."""
    own = "train" if settings.volume_unit == "trains" else "t"
    for each in _filled(tables, *_PRICES):
        by_km = each.name == "unit_cost"
        to = f"the cost of a {'ton' if own == 't' else own}{'-km' if by_km else ''}"
        unread = f'leave it unread with --column "{each.name}="'
        price = units.price(each.unit, by_km=by_km)
        if price is None and each.name == "unserved_cost":
            each.table.findings.note(f"{each} is read as {to}")
            continue
        if price is None:
            raise InputError(
                f"{each} is in {each.unit}, but {each.name} is {to}. Convert it, or {unread}."
            )
        factor, per = price
        if per in ("", own):
            each.scale(factor, to)
        elif per == "train" and each.name != "toll" and not np.isnan(load).any():
            each.scale(factor / load, to)
        else:
            remedy = "Convert it" if per == "train" else "Give a train_load (tons a train)"
            raise InputError(f"{each} is in {each.unit}, but is to be {to}. {remedy}, or {unread}.")


def capacity_unit(tables: Mapping[str, InputTable], stated: str | None, volume_unit: str) -> str:
    """Tons or trains: as the settings or a header say, else that of the volumes."""
    capacities = _filled(tables, *_CAPACITIES)
    in_pairs = any(each.flow.counts == "pair" for each in _filled(tables, "shipments.volume"))
    trains = [each for each in capacities if each.flow.counts in ("train", "pair") and not in_pairs]
    others = [each for each in capacities if each.flow.counts and each not in trains]
    if trains and (stated == "tons" or others):
        other = f"{others[0]} is in {others[0].unit}" if others else 'capacity_unit is "tons"'
        raise InputError(f"{trains[0]} is in trains, but {other}. Give all capacities in one unit.")
    if others and stated == "trains":
        raise InputError(
            f'{others[0]} is in {others[0].unit}, but capacity_unit is "trains". Correct one.'
        )
    return stated or ("trains" if trains else "tons" if others else volume_unit)


def convert_flows(tables: Mapping[str, InputTable], settings: Settings) -> Settings:
    """Bring capacities, volumes and trains to one period, which the returned settings have."""
    links = tables["links"]
    if "reserved" in links.fields and "capacity" in links.fields:
        _let_reserved_follow_capacity(links)
    volumes, capacities = _filled(tables, "shipments.volume"), _filled(tables, *_CAPACITIES)
    trains = _filled(tables, "shipments.trains")
    if trains and trains[0].flow.counts not in ("", "train"):
        raise InputError(f"{trains[0]} is in {trains[0].unit}. Give the number of trains.")
    trains += capacities if settings.capacity_unit == "trains" else []
    tons = [each for each in volumes + capacities if each not in trains]
    _refuse_clashes(tons)
    periods = [each.flow.period for each in volumes + trains + capacities if each.flow.period]
    target = settings.period or next(iter(periods), "")
    for each in tons + trains:
        flow = each.flow
        if periods and not (flow.period or settings.period):
            links.findings.note(f"{each} names no period, and is read as per {target}")
        if each in tons and flow.counts not in ("", "t"):
            links.findings.warn(f"{each} counts {each.unit}, which is shown as tons")
        counts = "trains" if each in trains else flow.counts or "t"
        factor = flow.scale * _to_period(each, target) * (_of_pairs(each) if each in trains else 1)
        each.scale(factor, "/".join(filter(None, [counts, target])))
    return replace(settings, period=target)


def _let_reserved_follow_capacity(links: InputTable) -> None:
    reserved, capacity = (_Figures(links, name) for name in ("reserved", "capacity"))
    if not reserved.unit:
        links.units["reserved"] = capacity.unit
    elif not reserved.flow.period and capacity.flow.period:
        links.units["reserved"] += f"/{capacity.flow.period}"


def _refuse_clashes(columns: list[_Figures]) -> None:
    """Beside 万吨 or wagons, a column without a unit may be in the same unit or in tons."""
    for each in (each for each in columns if each.flow.counts):
        for other in columns:
            plain_tons = (each.flow.counts, each.flow.scale) == ("t", 1)
            if other.flow.counts != each.flow.counts and (other.flow.counts or not plain_tons):
                theirs = f"is in {other.unit}" if other.flow.counts else "names no unit"
                raise InputError(
                    f"{each} is in {each.unit}, but {other.table.headers[other.name]!r} in "
                    f"{other.table.place} {theirs}. Give both in tons, or put the unit of each in "
                    "brackets in its header, such as (t/day) or (kt/year)."
                )


def _to_period(column: _Figures, target: str) -> float:
    period = column.flow.period
    if period in ("", target):
        return 1
    if target not in DAYS:
        raise InputError(
            f"{column} is per {period}, which cannot be converted to the network's "
            f"period {target!r}. Set period to one of {', '.join(DAYS)}."
        )
    return DAYS[target] / DAYS[period]


def _of_pairs(column: _Figures) -> np.ndarray | float:
    """A pair is a train each way: two trains, where both ways draw on one capacity."""
    if column.flow.counts != "pair" or column.flow.each_way:
        return 1
    if column.table.kind.name == "stations":
        return 2
    unchecked = replace(column.table, findings=Findings())  # the links report their own faults
    direction = unchecked.values("direction")
    shared = (direction == "shared") | ((direction == "") & ~unchecked.values("oneway"))
    return np.where(shared, 2, 1)
