"""A works calendar, and the dates that a schedule chose for it, described."""

import math
from dataclasses import replace

import pandas as pd

from railflow.description import calendar_tables, freight
from railflow.description.calendar_charts import calendar_charts
from railflow.description.elements import Fact, Wishes
from railflow.description.headlines import WIDER_SCOPE, certainty, cost_parts, unpriced
from railflow.description.names import Names
from railflow.description.of_schedule import saving_fact
from railflow.description.quantities import Units
from railflow.description.study_rows import StudySummary
from railflow.studies.study import Study
from railflow.wording import count

ROUGH = 0.05  # of a conflict's extra cost: with more in doubt, its figures are only upper limits
_PERIODS = Fact("Periods", "Each is planned from today's routes; no freight waits for a later one.")
_DATES = Fact(
    "Dates",
    "Works keep within their windows, crews and order, and keep their length. Dates are compared "
    "by the harm of the works alone: savings that need no works do not count, and works together "
    "count no less than the worst of them alone.",
)


def calendar_findings(study: Study, names: Names, units: Units, wishes: Wishes) -> StudySummary:
    figures = study.figures
    is_schedule = study.kind == "schedule"
    facts = [*_interruption(study), *_totals(study, units.in_all)]
    if is_schedule and figures["works_open"] and figures["status"] != "failed":
        facts.append(saving_fact(figures, units.in_all))
    facts += [_conflicts(study, units), *_how_sure(study, units.in_all)]
    title = "Dates chosen for the works" if is_schedule else "Works calendar"
    file_names = [scenario.source.stem for scenario in study.scenarios if scenario.source]
    if figures["name"] not in ("", *file_names):
        title += f": {figures['name']}"
    return StudySummary(
        title,
        facts,
        calendar_tables.calendar_tables(study, names, units, wishes),
        charts=calendar_charts(study, units),
        assumptions=[_PERIODS, _DATES] if is_schedule else [_PERIODS],
    )


def _interruption(study: Study) -> list[Fact]:
    if not study.figures["interrupted"]:
        return []
    planned = int((study.table["status"] != "failed").sum())
    value = f"{planned:,} of {count(len(study.table), 'period')} planned"
    rest = ", on the best dates so far" if study.kind == "schedule" else ""
    return [Fact("Interrupted", value, rest, alarm=True)]


def _totals(study: Study, units: Units) -> list[Fact]:
    figures = study.figures
    table = study.table
    if figures["total_change_total"] is None:
        why = (
            "a period has no plan yet" if figures["interrupted"] else "the plan of a period failed"
        )
        return [Fact("Cost change", "not known", f", as {why}", alarm=True)]
    sums = {key: figures[f"{key}_total"] for key in freight.OUTCOMES}
    whole = pd.Series(sums | {"restored_volume": table["restored_volume"].max()})
    rest = f" over {count(figures['days'], 'day')} of works in {count(len(table), 'period')}"
    rest += units.against_today(figures["total_change_total"], _cost_without_works(study))
    rest += cost_parts(units, whole)
    rest += unpriced(units.bare, figures["firm_cut_off_volume_total"])
    cost = units.money_fact("Cost change", figures["total_change_total"], rest)
    return [*_lost_freight(study, units), cost]


def _lost_freight(study: Study, units: Units) -> list[Fact]:
    lost = study.figures["cut_off_volume_total"]
    if not lost:
        return []
    table = study.table
    days = count(int(table["days"][table["cut_off_volume"] > 0].sum()), "day")
    fact = units.freight_fact("Lost freight", lost, f", on {days}", alarm=True)
    unserved = study.tables["unserved"]
    if "scope_may_serve" in unserved and unserved["scope_may_serve"].any():
        rest = f"{fact.rest}. Some of it may run if other freight makes way"
        return [replace(fact, rest=rest, remedy=WIDER_SCOPE)]
    return [fact]


def _cost_without_works(study: Study) -> float:
    """Today's total, over the days of the works."""
    periods = study.figures["days"] / study.network.settings.period_days
    return study.figures["cost_before"] * periods


def _conflicts(study: Study, units: Units) -> Fact:
    figures = study.figures
    table = study.tables["conflicts"]
    if not figures["conflicts_tested"]:
        return Fact("Conflicts", "not tested")
    doubt = ""
    if not figures["conflicts_settled"]:
        doubt = f". For {count(figures['unsettled_overlaps'], 'overlap')} it is not settled"
        if (most := figures["possible_conflict_cost"]) is not None:
            doubt += (
                f"; none costs more than {units.in_all.money(most, signed=False, how=math.ceil)}"
            )
    if table.empty and doubt:
        return Fact("Conflicts", "not settled", f": no conflict is proven{doubt}")
    if table.empty:
        return Fact("Conflicts", "none", ": no works do more harm together than apart")
    sets = len({tuple(events) for events in table["events"]})
    worst = table.iloc[0]
    rest = " of works that do more harm together than apart"
    rest += "; the worst is " if sets > 1 else ": "
    rest += f"{calendar_tables.together(worst['names'])}, {_extra_harm(worst, study, units)}"
    return Fact("Conflicts", count(sets, "set"), rest + doubt)


def _extra_harm(conflict: pd.Series, study: Study, units: Units) -> str:
    """Lost freight comes first. A cost that falls because freight is lost is not told."""
    harms = []
    # That there is a conflict is proven, but a poor plan may overstate it.
    is_rough = conflict["possible_saving"] > ROUGH * abs(conflict["extra_total_change"])
    most = "up to " if is_rough else ""
    lost = max(conflict["extra_cut_off_volume"], conflict["extra_firm_unserved_volume"])
    if lost > 0:
        harms.append(f"lose {most}{units.freight(lost)} more")
    if conflict["extra_total_change"] > 0:
        cost = units.money(conflict["extra_total_change"], signed=False)
        harms.append(f"cost {most}{cost} more")
    days = f"on {count(int(conflict['days']), 'day')}"
    if not harms:
        return days
    eased = calendar_tables.is_eased(conflict, study.table)
    return f"{'which by themselves would' if eased else 'which'} {' and '.join(harms)} {days}"


def _how_sure(study: Study, units: Units) -> list[Fact]:
    figures = study.figures
    table = study.table
    if figures["total_change_total"] is None:
        return []
    stopped = figures.get("stopped", "interrupted" if figures["interrupted"] else "")
    if study.options.method == "greedy":
        stopped = "greedy"
    if study.kind == "schedule":
        rival = "choice of dates"
        optimal = figures["status"] == "optimal"
        saving = figures["possible_saving"]
        tons_in_doubt = figures["firm_unserved_volume_total"] - figures["unserved_bound"]
    else:
        rival = "plan"
        optimal = bool((table["status"] == "optimal").all())
        saving = figures["possible_saving_total"]
        periods: pd.Series = table["days"] / study.network.settings.period_days
        tons_in_doubt = ((table["firm_unserved_volume"] - table["unserved_bound"]) * periods).sum()
    today = _cost_without_works(study)
    return [certainty(units, optimal, saving, tons_in_doubt, stopped, rival, today=today)]
