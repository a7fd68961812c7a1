"""The headlines that plans and studies share: what is lost, what it costs, how sure that is."""

import math
from dataclasses import replace
from typing import Any

from railflow.description.elements import Fact
from railflow.description.quantities import Units
from railflow.model.network import Network
from railflow.model.remedy import Option, Remedy
from railflow.model.routes import Array
from railflow.plans.proof import Proof
from railflow.wording import count, figure, percent

_MORE_TIME = Remedy("Try a longer ", Option("time_limit"))
WIDER_SCOPE = Remedy("Try ", Option("scope", "network"))
# By the reason why a search ended: what is said of it, and what to try.
STOPS: dict[str, tuple[str, Remedy | None]] = {
    "gap": ("The search stopped there, as that was near enough", None),
    "stalled": ("The search found nothing better", _MORE_TIME),
    "time limit": ("The time limit was reached", _MORE_TIME),
    "interrupted": ("The search was interrupted", None),
    "searching": ("The search goes on", None),
    "greedy": ("This plan follows a rule of thumb", None),
}


def cost_parts(units: Units, row: Any, times: float = 1) -> str:
    """Such as ": diversion +4,000 EUR, lost freight +238,000 EUR"; "" if it is all diversion.

    The `row` is a plan, or a row of a study.
    """
    diversion = row.cost_change
    stated = row.unserved_cost_change
    moving = row.total_change - diversion - stated
    noise = 1e-9 * (abs(diversion) + abs(stated))
    parts = {"diversion": diversion}
    if abs(stated) > noise:
        parts[stated_cost_name(row.cut_off_volume > 0, row.restored_volume > 0)] = stated
    if abs(moving) > noise:
        parts["moves"] = moving
    if len(parts) == 1:
        return ""
    texts = [f"{name} {units.bare.money(amount * times)}" for name, amount in parts.items()]
    return ": " + ", ".join(texts)


def stated_cost_name(lost: bool, restored: bool) -> str:
    """Whose stated cost a change is. Tons are never netted, but their money is."""
    if not restored:
        return "lost freight"
    return "lost freight less what runs again" if lost else "freight running again"


def unpriced(units: Units, firm: float, fate: str = "lost") -> str:
    if not firm:
        return ""
    return f". Not counted: {units.freight(firm)} of {fate} freight, which has no price"


def certainty(
    units: Units,
    optimal: bool,
    saving: float,
    open_volume: float,
    stopped: str,
    rival: str = "plan",
    *,
    today: float = 0,
) -> Fact:
    """How near a result is to the best.

    `saving` is the most that a better `rival` might save, which is set against `today`'s total.
    `open_volume` is the firm freight that is unserved without a proof that it must be.
    """
    if optimal:
        return Fact("How sure", "proven optimal", f": no {rival} does better on these assumptions")
    fact = _cost_certainty(units, saving, today)
    if open_volume > 0:
        volume = units.bare.freight(max(open_volume, 1e-4), how=math.ceil)
        rest = f" more might run in a better {rival}. The cost is {fact.text}"
        fact = Fact("How sure", f"up to {volume}", rest, period=units.period)
    if stopped not in STOPS:
        return fact
    words, remedy = STOPS[stopped]
    return replace(fact, rest=f"{fact.rest}. {words}", remedy=remedy)


def _cost_certainty(units: Units, saving: float, today: float) -> Fact:
    if not math.isfinite(saving):
        return Fact("How sure", "not known")
    if saving <= 0:
        return Fact("How sure", "the least possible", " for carrying this much")
    amount = units.bare.money(max(saving, 1e-4), signed=False, how=math.ceil)
    rest = " above the best possible"
    if today > 0:
        share = percent(saving / today) if saving >= 1e-6 * today else "under 0.0001%"
        rest += f", which is {share} of today's total"
    return Fact("How sure", f"at most {amount}", rest, period=units.period)


def proof_fact(units: Units, proof: Proof, rival: str = "plan", *, today: float = 0) -> Fact:
    optimal = proof.status == "optimal"
    open_volume = proof.firm_unserved_volume - proof.unserved_bound
    saving = 0 if proof.cost_proven else proof.possible_saving
    return certainty(units, optimal, saving, open_volume, proof.stopped, rival, today=today)


def solver_terms(figures: dict[str, object]) -> Fact:
    """The figures as the solver has them, with the nominal cost of firm freight."""
    keys = ("objective", "objective_total", "bound", "bound_total", "gap", "unserved_bound")
    parts = [
        f"{key.replace('_', ' ')} {percent(value) if key == 'gap' else figure(value)}"
        for key in (*keys, "nominal_cost")
        if isinstance(value := figures.get(key), int | float)
    ]
    if "status" in figures:
        parts.insert(0, str(figures["status"]))
    if "stopped" in figures:
        parts.append(f"stopped: {figures['stopped']}")
    first, *rest = parts or [""]
    return Fact("Solver's terms", first, "".join(f", {part}" for part in rest))


def freight_fact(
    label: str, network: Network, units: Units, rows: Array, words: str = "", alarm: bool = False
) -> Fact:
    """Such as "12,000 t a day (8 trains) in 3 shipments", and further `words`."""
    if not len(rows):
        return Fact(label, "none", exact=(0, units.per(units.volume)))
    shipments = count(network.shipment_table["id"].iloc[rows].nunique(), "shipment")
    trains = ""
    if units.capacity != units.volume:
        trains = f" ({units.bare.room(network.trains[rows].sum())})"
    volume = math.fsum(network.volume[rows].tolist())
    return units.freight_fact(label, volume, f"{trains} in {shipments}{words}", alarm)


def verdict(
    units: Units, volume: float, proven: float, *, crowded: bool, limited: bool, best: bool
) -> str:
    """Why a volume does not run, with "cannot run" only for the part that is `proven`.

    The rest is `crowded` out, or else cheaper to leave. A `limited` proof rests on the limits
    that the user set. Where the plan is proven the `best`, the rest is no fault of the search.
    """
    cannot = "cannot run within the limits set" if limited else "cannot run"
    if proven >= volume * (1 - 1e-12):
        return f" {cannot}"
    no_room = "even the best plan has no room for" if best else "no room was found for"
    if not proven:
        return f": {no_room} it" if crowded else " is left unserved, at its stated cost"
    part = units.freight(proven, how=math.floor)
    if crowded and best:
        return f". Of that, {part} {cannot} whatever else gives way, and {no_room} the rest"
    if crowded:
        return f": {no_room} it. It is proven that at least {part} {cannot}"
    return f", of which at least {part} {cannot}. The rest is left unserved, at its stated cost"
