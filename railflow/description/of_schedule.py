"""What a schedule's dates save against the earliest ones, led by what is proven."""

import math
from dataclasses import replace
from typing import Any

from railflow.description.elements import Fact
from railflow.description.quantities import Units
from railflow.model.remedy import Option, Remedy

Figures = dict[str, Any]


def saving_fact(figures: Figures, units: Units) -> Fact:
    """Firm freight that is saved comes before any money."""
    if figures["saving"] is None:
        return Fact("Saving", "not known", ", as no plan was found for the earliest dates")
    if not figures["works_moved"]:
        if figures["status"] == "optimal":
            return Fact("Saving", "none", ": the earliest dates are the best")
        return Fact("Saving", "none", ": no better dates than the earliest were found")
    if figures["firm_volume_saved"] > 0:
        return _freight_saved(figures, units)
    if figures["saving"] > 0 and not figures["firm_volume_saved"]:
        return _money_saved(figures, units)
    if not figures["plans_comparable"]:
        rest = ": there was too little time to plan the earliest dates well enough to compare"
        return Fact(
            "Saving", "not known", rest, remedy=Remedy("Try a longer ", Option("time_limit"))
        )
    rest = f"{_against_earliest(figures)}. Those dates look no worse only because more freight"
    return Fact("Saving", "none", f"{rest} may move where works overlap")


def _freight_saved(figures: Figures, units: Units) -> Fact:
    found = figures["firm_volume_saved"]
    proven = figures["proven_firm_volume_saved"]
    rest = f" of freight with no price,{_against_earliest(figures)}"
    if figures["plans_comparable"]:
        rest += f", at a change in cost of {units.money(-figures['saving'])}"
    if not proven:
        return _unproven("Freight saved", f"{units.freight(found)}{rest}")
    fact = units.freight_fact("Freight saved", proven, rest)
    if proven == found and figures["plans_comparable"]:
        return fact
    least = units.bare.freight(proven, how=math.floor)
    return _at_least(fact, least, units.bare.freight(found) if found > proven else "")


def _money_saved(figures: Figures, units: Units) -> Fact:
    found = figures["saving"]
    proven = figures["proven_saving"]
    rest = _against_earliest(figures)
    if not proven:
        return _unproven("Saving", f"{units.money(found, signed=False)}{rest}")
    fact = units.money_fact("Saving", proven, rest, signed=False)
    if proven == found and figures["plans_comparable"]:
        return fact
    least = units.bare.money(proven, signed=False, how=math.floor)
    return _at_least(fact, least, units.bare.money(found, signed=False) if found > proven else "")


def _against_earliest(figures: Figures) -> str:
    moved = f"{figures['works_moved']:,} of the {figures['works_open']:,} with open dates"
    return f" against starting all works at their earliest, by moving {moved}"


def _at_least(fact: Fact, proven: str, found: str) -> Fact:
    by_plans = f". The plans that were found differ by {found}" if found else ""
    return replace(fact, value=f"at least {proven}", rest=fact.rest + by_plans)


def _unproven(label: str, saved: str) -> Fact:
    doubt = "Better plans for the earliest dates might take that away"
    return Fact(label, "not proven", f": the plans that were found save {saved}. {doubt}")
