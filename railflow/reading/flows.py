"""Capacities, volumes and trains: all to tons or trains in one period."""

from dataclasses import replace

import numpy as np

from railflow.errors import Findings
from railflow.model.remedy import Option, Remedy
from railflow.model.routes import Array
from railflow.model.settings import DAYS, Settings
from railflow.notation import units
from railflow.reading.conversion import Tables, filled
from railflow.reading.tabular.measured import MeasuredColumn
from railflow.reading.tabular.table import InputTable, with_unit

_ON_LINKS = ("links.capacity", "links.capacity_back", "links.reserved")
_CAPACITIES = (*_ON_LINKS, "stations.capacity")


def share_units_among_capacities(tables: Tables, settings: Settings) -> None:
    """What the unit of one capacity leaves unsaid, its siblings' units say.

    A yard is a more distant sibling. It takes only the links' period, and only for want of the
    network's own.
    """
    links = tables["links"]
    names = [name for name in ("capacity", "capacity_back", "reserved") if name in links.headers]
    siblings = [MeasuredColumn(links, name) for name in names]
    stated = [each for each in siblings if each.unit and each.flow.understood]
    period = next((each.flow.period for each in stated if each.flow.period), "")
    whole = next((each for each in stated if each.flow.counts), None)
    for each in siblings:
        if whole and not each.flow.counts:
            same_period = each.flow.period in ("", whole.flow.period)
            amount = units.without_period(whole.flow)
            links.units[each.name] = whole.unit if same_period else f"{amount}/{each.flow.period}"
    yards = [] if settings.period else filled(tables, "stations.capacity")
    for each in siblings + yards:
        if period and not each.flow.period and each.flow.understood:
            each.table.units[each.name] = units.joined(each.unit, f"per {period}")


def refuse_unknown_units(tables: Tables) -> None:
    """A unit that railflow does not know can only stand where volumes and capacities share it."""
    capacities = filled(tables, *_CAPACITIES)
    volumes = filled(tables, "shipments.volume")
    is_shared = capacities and volumes and len({each.flow for each in capacities + volumes}) == 1
    for each in capacities + volumes + filled(tables, "shipments.trains"):
        if not each.flow.understood and not (is_shared and each.name != "trains"):
            example = "trains/day" if each.name in ("trains", "reserved") else "t/year"
            raise each.not_understood("tons or trains in a period", example)


def capacity_unit(tables: Tables, stated: str | None, volume_unit: str) -> str:
    """Tons or trains: as the settings or a header say, else that of the volumes."""
    capacities = filled(tables, *_CAPACITIES)
    in_pairs = any(each.flow.counts == "pair" for each in filled(tables, "shipments.volume"))
    trains = [each for each in capacities if each.flow.counts in ("train", "pair") and not in_pairs]
    others = [each for each in capacities if each.flow.counts and each not in trains]
    if trains and (stated == "tons" or others):
        other = f"{others[0]} is in {others[0].unit}" if others else 'capacity_unit is "tons"'
        remedy = Remedy("Give all capacities in one unit.")
        raise trains[0].error("unit-clash", f"but {other}", remedy)
    if others and stated == "trains":
        raise others[0].error("unit-clash", 'but capacity_unit is "trains"', Remedy("Correct one."))
    if stated:
        return stated
    if trains:
        return "trains"
    return "tons" if others else volume_unit


def convert_flows(tables: Tables, settings: Settings) -> Settings:
    """Bring capacities, volumes and trains to one period, which the returned settings have."""
    volumes = filled(tables, "shipments.volume")
    capacities = filled(tables, *_CAPACITIES)
    trains = filled(tables, "shipments.trains")
    if trains and trains[0].flow.counts not in ("", "train"):
        remedy = Remedy("Give the number of trains.")
        raise trains[0].error("unit-clash", "and not in trains", remedy)
    if settings.capacity_unit == "trains":
        trains += capacities
    tons = [each for each in volumes + capacities if each not in trains]
    _refuse_clashes(tons)
    periods = [each.flow.period for each in volumes + trains + capacities if each.flow.period]
    target = settings.period or next(iter(periods), "")
    for each in tons + trains:
        flow = each.flow
        if periods and not (flow.period or settings.period):
            _tell_of_assumed_period(each, target, "trains" if each in trains else "t")
        if each in tons and flow.counts not in ("", "t"):
            text = f"{each.header!r} counts {each.unit}, which is shown as tons"
            each.table.warn("not-tons", text, column=each.header)
        _warn_of_each_way(each)
        factor: float | Array = flow.scale * _to_period(each, target)
        if each in trains:
            factor = factor * _trains_in_a_pair(each)
        counts = "trains" if each in trains else flow.counts or "t"
        each.scale(factor, f"{counts}/{target}" if target else counts)
    return replace(settings, period=target)


def _tell_of_assumed_period(column: MeasuredColumn, period: str, counts: str) -> None:
    other = "year" if period == "day" else "day"
    named = with_unit(column.table, column.name, f"{column.unit or counts}/{other}")
    column.table.note(
        "period-assumed",
        f"{column.header!r} names no period, and is read as per {period}",
        column=column.header,
        remedy=Remedy("For another, name it as in ", named, "."),
    )


def _warn_of_each_way(column: MeasuredColumn) -> None:
    """Only a link with a capacity for each direction can have a figure for each direction."""
    table = column.table
    if not column.flow.each_way:
        return
    if table.kind.name == "links":
        rows = _shares_one_capacity(table) & np.isfinite(table.figure(column.name))
        meaning = "both directions of a shared link together"
        remedy = Remedy("Make the direction separate, or double the figure.")
    else:
        rows = np.ones(len(table), bool)
        is_yard = table.kind.name == "stations"
        meaning = "all directions together" if is_yard else "the one direction of its row"
        remedy = Remedy("Check the figures." if is_yard else "Give the way back a row of its own.")
    if rows.any():
        text = f"{column.header!r} is for each direction, and is read as the figure for {meaning}"
        table.warn("each-way", text, rows=rows, column=column.header, remedy=remedy)


def _refuse_clashes(columns: list[MeasuredColumn]) -> None:
    """Beside 万吨 or wagons, a column without a unit may be in the same unit or in tons."""
    for each in (each for each in columns if each.flow.counts):
        plain_tons = (each.flow.counts, each.flow.scale) == ("t", 1)
        for other in columns:
            if other.flow.counts == each.flow.counts or (plain_tons and not other.flow.counts):
                continue
            if each.flow.counts == "t" and each.name in each.table.labelled and not other.unit:
                _warn_of_plain_tons(other, each)
                continue
            theirs = f"is in {other.unit}" if other.flow.counts else "names no unit"
            raise each.error(
                "unit-clash",
                f"but {other.header!r} in {other.table.place} {theirs}",
                Remedy(
                    "Give both in tons, or put the unit of each in brackets in its header, such as "
                    "(t/day) or (kt/year), or use ",
                    with_unit(other.table, other.name),
                    ".",
                ),
            )


def _warn_of_plain_tons(column: MeasuredColumn, labelled: MeasuredColumn) -> None:
    """Statistics with a column of units come from elsewhere, and say nothing of other tables."""
    column.table.warn(
        "unit-assumed",
        f"{column.header!r} names no unit and is read as tons, while {labelled.header!r} is in "
        f"{labelled.unit}",
        column=column.header,
        remedy=Remedy("Settle it as in ", with_unit(column.table, column.name), "."),
    )


def _to_period(column: MeasuredColumn, target: str) -> float:
    period = column.flow.period
    if period in ("", target):
        return 1
    if target not in DAYS:
        remedy = Remedy(
            f"Set period to one of {', '.join(DAYS)}, as in ",
            Option("settings", period, key="period"),
            ".",
        )
        text = f"which cannot be converted to the network's period {target!r}"
        raise column.error("unknown-period", text, remedy)
    return DAYS[target] / DAYS[period]


def _trains_in_a_pair(column: MeasuredColumn) -> Array | float:
    """A pair is a train each way: two trains, where both ways draw on one capacity."""
    if column.flow.counts != "pair" or column.flow.each_way:
        return 1
    if column.table.kind.name == "stations":
        return 2
    return np.where(_shares_one_capacity(column.table), 2, 1)


def _shares_one_capacity(links: InputTable) -> Array:
    """For each link: do both of its directions draw on one capacity?"""
    unchecked = replace(links, findings=Findings())  # the links report their own faults
    direction = unchecked.values("direction")
    if units.stated_flow(links.units.get("capacity", "")).each_way:
        return direction == "shared"
    return (direction == "shared") | ((direction == "") & ~unchecked.values("oneway"))
