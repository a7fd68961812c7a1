"""A plan's headlines."""

import math
from dataclasses import replace

import numpy as np

from railflow.description.elements import Fact, Wishes
from railflow.description.fair_shares import fair_facts
from railflow.description.headlines import (
    WIDER_SCOPE,
    cost_parts,
    freight_fact,
    proof_fact,
    solver_terms,
    unpriced,
    verdict,
)
from railflow.description.journey_words import journey_facts
from railflow.description.quantities import Units
from railflow.model.remedy import Option, Remedy
from railflow.plans.journeys import plan_journeys
from railflow.plans.plan import Plan
from railflow.wording import count, figure, percent, rounded


def plan_facts(plan: Plan, units: Units, wishes: Wishes) -> list[Fact]:
    """Lost freight first, then the cost, what moves, and how sure all that is."""
    facts = [_lost(plan, units)] if plan.cut_off_volume else []
    facts += _unserved_before(plan, units)
    facts += _costs(plan, units)
    facts += fair_facts(plan.fair, units)
    facts.append(_rerouted(plan, units))
    facts += journey_facts(plan.network, units, plan_journeys(plan))
    facts.append(_how_sure(plan, units))
    if plan.placing:
        today = proof_fact(units, replace(plan.placing, stopped=""), "routing")
        rest = f" by railflow where none was stated, and not proven the best: {today.text}"
        facts.append(Fact("Today's routes", "were chosen", rest))
    if wishes.compare:
        facts.append(_rule_of_thumb(plan, units))
    if wishes.solver_terms:
        facts.append(solver_terms(plan.figures))
    return facts


def main_figures(plan: Plan) -> str:
    """The figures of the headline on one line, without the work of finding reasons."""
    units = Units.of(plan.network.settings, dated=plan.days is not None)
    rerouted = plan.moved[plan.before.running[plan.moved]]
    parts = [
        f"cost change {units.money(plan.total_change)}",
        f"{units.freight(math.fsum(plan.network.volume[rerouted].tolist()))} rerouted",
    ]
    if plan.cut_off_volume:
        parts.insert(0, f"{units.freight(plan.cut_off_volume)} lost")
    return ", ".join(parts)


def _lost(plan: Plan, units: Units) -> Fact:
    """The freight that ran and does not now, and how much of that loss is proven."""
    network = plan.network
    lost = np.flatnonzero(plan.before.running & ~network.running)
    reasons = [plan.reasons[row] for row in lost.tolist()]
    firm = plan.costs.firm[lost]
    volume = network.volume[lost]
    barred = np.array([reason.proven for reason in reasons], bool)
    no_room = np.array([reason.cause == "no room" for reason in reasons], bool)
    scope_may_serve = np.array([reason.scope_may_serve for reason in reasons], bool)

    firm_proven = volume[barred & firm].sum()
    if not scope_may_serve.any():
        # Every plan leaves `unserved_bound` behind, of which only so much stood still before.
        firm_proven = max(firm_proven, plan.unserved_bound - plan.firm_unserved_volume_before)
    proven = firm_proven + volume[barred & ~firm].sum()
    firm_crowded = firm_proven < plan.firm_cut_off_volume * (1 - 1e-12)
    crowded = bool(firm_crowded or (no_room & ~barred & ~firm).any())
    options = plan.options
    has_limits = (options.max_moves, options.max_detour, options.fair) != (None, None, None)
    limited = has_limits and proven > volume[barred].sum() * (1 + 1e-12)
    best = plan.status == "optimal"

    words = verdict(units, plan.cut_off_volume, proven, crowded=crowded, limited=limited, best=best)
    remedy = None
    if scope_may_serve.any():
        share = "It" if scope_may_serve.all() else "Some of it"
        words += f". {share} may run if freight that the events do not touch makes way"
        remedy = WIDER_SCOPE
    elif not proven and not best and plan.firm_cut_off_volume:
        words += ". None of it is proven to have no way"
    fact = freight_fact("Lost freight", network, units, lost, words, alarm=True)
    return replace(fact, remedy=remedy)


def _unserved_before(plan: Plan, units: Units) -> list[Fact]:
    network = plan.network
    facts = []
    if len(rows := np.flatnonzero(~plan.before.running & ~network.running)):
        words = " did not run before either"
        facts.append(freight_fact("Unserved before", network, units, rows, words))
    if len(rows := np.flatnonzero(~plan.before.running & network.running)):
        facts.append(freight_fact("Running again", network, units, rows))
    return facts


def _rerouted(plan: Plan, units: Units) -> Fact:
    rows = plan.moved[plan.before.running[plan.moved]]
    lots = int(plan.lots[rows].sum())
    split = f", as {count(lots, 'lot')}" if lots > len(rows) else ""
    return freight_fact("Rerouted", plan.network, units, rows, split)


def _how_sure(plan: Plan, units: Units) -> Fact:
    """Beside lost freight, "optimal" must say what no plan can do better."""
    fact = proof_fact(units, plan.proof, today=plan.cost_before)
    if plan.status != "optimal" or not plan.cut_off_volume:
        return fact
    rivals = "no plan"
    if plan.scope_may_serve:
        rivals += " that moves only the freight that the events touch"
    if plan.fair:
        rivals += " within these shares"
    if not plan.firm_cut_off_volume:
        better = "costs less, counting the cost of lost freight"
    elif plan.firm_cut_off_volume < plan.cut_off_volume:
        better = "loses less of the freight that has no price, or as little at a lower cost"
    else:
        better = "loses less freight, or as little at a lower cost"
    return replace(fact, rest=f": {rivals} {better}")


def _costs(plan: Plan, units: Units) -> list[Fact]:
    rest = units.against_today(plan.total_change, plan.cost_before) + cost_parts(units, plan)
    rest += unpriced(units, plan.firm_cut_off_volume)
    facts = [units.money_fact("Cost change", plan.total_change, rest)]
    if plan.days is not None:
        periods = plan.days / plan.network.settings.period_days
        whole = units.in_all
        rest = cost_parts(whole, plan, periods)
        rest += unpriced(whole.bare, plan.firm_cut_off_volume * periods)
        label = f"Over {figure(plan.days)} {'day' if plan.days == 1 else 'days'}"
        facts.append(whole.money_fact(label, plan.total_change * periods, rest))
    elif lengths := sorted(filter(None, {event.duration for event in plan.events})):
        rest = (
            f", as the events last from {figure(lengths[0])} to {figure(lengths[-1])} days. "
            "This plan is for days on which all are under way; give them dates for a total"
        )
        facts.append(Fact("In all", "not worked out", rest))
    return facts


def _rule_of_thumb(plan: Plan, units: Units) -> Fact:
    rule = plan.by_rule
    if rule is None:
        remedy = Remedy("A longer ", Option("time_limit"), " lets it finish.")
        rest = ", as the clock cut it short"
        return Fact("Rule of thumb", "not worked out", rest, alarm=True, remedy=remedy)
    extra = rule.total_change - plan.total_change
    more_lost = rule.firm_unserved_volume - plan.firm_unserved_volume
    rest = cost_parts(units, rule)
    if figure(more_lost) != "0":
        than = f"{'more' if more_lost > 0 else 'less'} freight with no price than this plan"
        rest += f", and it loses {units.freight(abs(more_lost))} {than}"
    elif rounded(extra) == "0":
        rest += ", the same as this plan"
    else:
        share = f" ({percent(abs(extra / plan.total_change))})" if plan.total_change else ""
        amount = units.bare.money(abs(extra), signed=False)
        rest += f", which is {amount}{share} {'more' if extra > 0 else 'less'} than this plan"
    return units.money_fact("Rule of thumb", rule.total_change, rest)
