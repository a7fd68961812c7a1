"""Delay, reversals and CO₂ as headlines and as columns."""

import re
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from railflow.description.elements import Column, Depth, Fact, unless_blank
from railflow.description.names import Names
from railflow.description.quantities import Units
from railflow.model.network import Network
from railflow.plans.journeys import journey_totals
from railflow.wording import figure, listed, rounded


def duration(hours: float, *, signed: bool = True) -> str:
    """To the minute.

    >>> duration(2.17), duration(-0.25), duration(3, signed=False), duration(0.001)
    ('+2 h 10 min', '-15 min', '3 h', '0 min')
    """
    whole_hours, minutes = divmod(round(abs(hours) * 60), 60)
    if not whole_hours and not minutes:
        return "0 min"
    parts = [f"{whole_hours:,} h"] if whole_hours else []
    if minutes:
        parts.append(f"{minutes} min")
    text = " ".join(parts)
    if hours < 0:
        return f"-{text}"
    return f"+{text}" if signed else text


def journey_facts(network: Network, units: Units, journeys: pd.DataFrame) -> list[Fact]:
    """The headlines for a journey table, as far as the network states speeds, turns and factors."""
    totals = journey_totals(journeys)
    rerouted = journeys[journeys["timed_traffic"].notna()]
    facts = []
    if totals["mean_delay_hours"] is not None:
        facts.append(_delay(totals, all_timed=rerouted["delay_hours"].notna().all()))
    if totals["extra_reversals"]:
        facts.append(_reversals(network, units, totals["extra_reversals"]))
    if totals["co2_change"] is not None:
        facts.append(_co2(units, totals, all_stated=rerouted["co2_change"].notna().all()))
    elif totals["co2_by_road"]:
        amount = _tons(totals["co2_by_road"])
        facts.append(Fact("CO₂", amount, " if the lost freight goes by road", period=units.period))
    return facts


def _delay(totals: Mapping[str, float], *, all_timed: bool) -> Fact:
    mean = totals["mean_delay_hours"]
    whose = "rerouted freight" if all_timed else "the rerouted freight whose speeds are known"
    rest = f" on average for {whose}, and {duration(totals['worst_delay_hours'])} at worst"
    return Fact("Delay", duration(mean), rest, exact=(mean, "h"))


def _reversals(network: Network, units: Units, number: float) -> Fact:
    each = "lot" if np.isnan(network.trains).any() else "train"
    rest = f" against today, counted for each {each}"
    value = figure(round(number, 1), signed=True)
    return Fact("Reversals", value, rest, period=units.period, exact=(number, units.period))


def _co2(units: Units, totals: Mapping[str, float], *, all_stated: bool) -> Fact:
    change = totals["co2_change"]
    rest = " from diversions" if all_stated else " from the diversions of freight with a factor"
    if totals["co2_by_road"]:
        by_road = units.per(_tons(totals["co2_by_road"]))
        rest += f". The lost freight would emit {by_road} by road"
    value = _tons(change, signed=True)
    return Fact("CO₂", value, rest, period=units.period, exact=(change, units.per("t")))


def _tons(amount: float, *, signed: bool = False) -> str:
    """Three digits, since factors for CO₂ are rough."""
    text = rounded(float(f"{amount:.3g}"), signed=signed)
    return re.sub(r"(\.\d)0$", r"\1", text) + " t"


def journey_sum_columns(units: Units, sums: pd.DataFrame) -> list[Column]:
    """For those of the figures of `journey_sums` that a table has."""
    columns = []
    if "mean_delay_hours" in sums:
        columns.append(Column("Mean delay", sums["mean_delay_hours"], "h", "change", minor=True))
        columns.append(Column("Worst delay", sums["worst_delay_hours"], "h", "change", minor=True))
    if "extra_reversals" in sums:
        reversals = sums["extra_reversals"]
        columns.append(Column("Reversals", reversals, units.period, "change", minor=True))
    if "co2_change" in sums:
        columns.append(Column("CO₂", sums["co2_change"], units.per("t"), "change", minor=True))
    if "co2_by_road" in sums and sums["co2_by_road"].any():
        name = "CO₂ of lost freight by road"
        columns.append(Column(name, sums["co2_by_road"], units.per("t"), "number", Depth.PAGE))
    return columns


def running_columns(
    names: Names, hours: Iterable[float], reversals: Iterable[list[str]]
) -> list[Column]:
    """How long each of some routes takes and where it reverses, as far as there is any of that."""
    return unless_blank(
        Column("Time", hours, "h", "number", minor=True),
        Column("Reverses at", reversal_texts(names, reversals)),
    )


def reversal_texts(names: Names, reversals: Iterable[list[str]]) -> list[str]:
    """For each route, the stations where it reverses."""
    return [reversal_text(names, stations) for stations in reversals]


def reversal_text(names: Names, stations: list[str]) -> str:
    """Such as "Singen and Basel (twice)"."""
    texts = []
    for station in dict.fromkeys(stations):
        times = stations.count(station)
        again = {1: "", 2: " (twice)"}.get(times, f" ({times} times)")
        texts.append(names.station[station] + again)
    return listed(texts)
