"""What a schedule adds to the figures and tables of its calendar: the proof, and the saving."""

import math
from collections.abc import Callable
from datetime import date
from typing import Any

from railflow.events.dates import Windows
from railflow.model.routes import Array
from railflow.model.tolerances import NEGLIGIBLE
from railflow.scheduling.date_search import DateSearch
from railflow.solver.watch import relative_gap
from railflow.studies.answer import Answer
from railflow.wording import tidy

KEYS = (
    "status",
    "bound",
    "gap",
    "cost_gap",
    "firm_unserved_volume_total",
    "unserved_bound",
    "possible_saving",
    "earliest_objective_total",
    "earliest_total_change_total",
    "earliest_firm_unserved_volume_total",
    "saving",
    "proven_saving",
    "firm_volume_saved",
    "proven_firm_volume_saved",
    "plans_comparable",
)


def window_columns(windows: Windows, earliest: list[int], chosen: list[int]) -> dict[str, Any]:
    """For the table of works."""
    events = windows.scenario.events
    return {
        "earliest": [str(event.earliest) if event.open else None for event in events],
        "latest": [str(event.latest) if event.open else None for event in events],
        "crew": [event.crew for event in events],
        "after": [[*event.after] for event in events],
        "earliest_start": [str(date.fromordinal(day)) for day in earliest],
        "shift": [day - early for day, early in zip(chosen, earliest, strict=True)],
    }


def schedule_figures(search: DateSearch, calendar: dict[str, Any]) -> dict[str, Any]:
    """Totals over the days, beside the calendar's. What a failed plan leaves unknown is None."""
    figures = dict.fromkeys(KEYS) | {"status": "failed", "stopped": search.stopped}
    if calendar["objective_total"] is None:
        return figures
    figures |= _proof(search, calendar["objective_total"])
    if search.solved.total(search.choices.days_by_set(search.earliest)).days_without_plan:
        return figures
    return figures | _saving(search, calendar)


def _proof(search: DateSearch, objective: float) -> dict[str, Any]:
    """The calendar's own totals, less what other dates could save by the rules of `counting`."""
    proof = search.proof
    period = _period_days(search)
    bound = objective
    if proof.status != "optimal":
        least = proof.bound
        if search.solved.answer(0).status == "optimal":
            least = max(least, search.bounds.objective)
        bound = objective - float(proof.objective - least) / period
        bound = min(bound, math.nextafter(objective, -math.inf))
    tons = _over_days(search, search.starts, _firm_tons_lost)
    tons_in_doubt = (proof.firm_unserved_volume - proof.unserved_bound) / period
    return {
        "status": proof.status,
        "bound": bound,
        "gap": relative_gap(objective, bound),
        "cost_gap": proof.cost_gap,
        "firm_unserved_volume_total": tons,
        "unserved_bound": tidy(tons - tons_in_doubt),
        "possible_saving": tidy(proof.possible_saving / period),
    }


def _saving(search: DateSearch, calendar: dict[str, Any]) -> dict[str, Any]:
    """Against the earliest dates. What is proven would stay if these had the best of plans."""
    earliest = search.earliest
    if (search.starts == earliest).all():  # the calendar may have bettered their plans
        objective = calendar["objective_total"]
        cost = calendar["total_change_total"]
    else:
        objective = _over_days(search, earliest, lambda answer: answer.proof.objective)
        cost = _over_days(search, earliest, lambda answer: answer.balance.total_change)
    tons = _over_days(search, earliest, _firm_tons_lost)

    # What the plans save without any works is not the doing of the dates.
    baseline = search.solved.answer(0)
    days_saved = _over_days(search, earliest, _one) - _over_days(search, search.starts, _one)
    unrelated_cost = 0.0 if baseline.error else days_saved * baseline.balance.total_change
    unrelated_tons = days_saved * search.solved.baseline.tons
    chosen_cost = calendar["total_change_total"] + unrelated_cost
    chosen_tons = _over_days(search, search.starts, _firm_tons_lost) + unrelated_tons

    least_cost = _over_days(search, earliest, lambda answer: answer.least_total)
    in_doubt = _over_days(search, earliest, lambda each: each.harm.tons - each.least_harm.tons)
    saving = _less(cost, chosen_cost)
    tons_saved = _less(tons, chosen_tons)
    proven_saving = max(0.0, min(saving, _less(least_cost, chosen_cost)))
    proven_tons = max(0.0, _less(tons_saved, in_doubt))
    comparable = _are_comparable(search, cost, tons)
    return {
        "earliest_objective_total": objective,
        "earliest_total_change_total": cost,
        "earliest_firm_unserved_volume_total": tons,
        "saving": saving if comparable else min(saving, proven_saving),
        "proven_saving": proven_saving,
        "firm_volume_saved": tons_saved if comparable else min(tons_saved, proven_tons),
        "proven_firm_volume_saved": proven_tons,
        "plans_comparable": comparable,
    }


def _are_comparable(search: DateSearch, cost: float, tons: float) -> bool:
    """Or did the clock leave so much of the earliest dates' totals in doubt that they mislead?"""
    gap = search.solved.parameters.solves.starved_gap

    def money_in_doubt(answer: Answer) -> float:
        return answer.proof.possible_saving if search.is_starved(answer) else 0.0

    def tons_in_doubt(answer: Answer) -> float:
        return answer.harm.tons - answer.least_harm.tons if search.is_starved(answer) else 0.0

    sure_of_money = _over_days(search, search.earliest, money_in_doubt) <= gap * abs(cost)
    sure_of_tons = _over_days(search, search.earliest, tons_in_doubt) <= gap * abs(tons)
    return sure_of_money and sure_of_tons


def _over_days(search: DateSearch, starts: Array, figure: Callable[[Answer], float]) -> float:
    """The total of a figure that each plan gives for one period of the network."""
    days = search.choices.days_by_set(starts)
    total = math.fsum(figure(search.solved.answer(works)) * days[works] for works in days)
    return tidy(total / _period_days(search))


def _period_days(search: DateSearch) -> float:
    return search.solved.sets.batch.today.settings.period_days


def _firm_tons_lost(answer: Answer) -> float:
    return answer.harm.tons - answer.proof.firm_unserved_volume_before


def _one(_: Answer) -> float:
    return 1.0


def _less(one: float, other: float) -> float:
    return 0.0 if math.isclose(one, other, rel_tol=NEGLIGIBLE) else tidy(one - other)
