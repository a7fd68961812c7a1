"""Scenarios side by side, described."""

from typing import Any

import pandas as pd

from railflow.description import freight
from railflow.description.charts import Bar, Chart, Span
from railflow.description.elements import Column, Fact, Table, Wishes, unless_blank
from railflow.description.event_words import event_text
from railflow.description.headlines import cost_parts, unpriced
from railflow.description.names import Names
from railflow.description.quantities import Units
from railflow.description.study_rows import (
    DIVERSION,
    LOST,
    TOTAL,
    StudySummary,
    money_title,
    row_columns,
    rows_certainty,
    shared_with,
    unsettled,
)
from railflow.studies.study import Study


def comparison_findings(study: Study, names: Names, units: Units, wishes: Wishes) -> StudySummary:
    """Over all their days where the scenarios are compared by their totals, else for one period."""
    table = study.table
    if study.figures["compared_by"] == "total":
        basis = freight.totals(table, study.network.settings.period_days)
        measure = units.in_all
        other = [units.money_column("Total", table["total_change"])]
    else:
        basis = table
        measure = units
        other = unless_blank(units.in_all.money_column("Total", table["total_change_total"]))
    columns = [
        comparison_labels(study, names, units),
        *unless_blank(Column("Days", table["days"].astype(float), form="number")),
        *freight.outcome_columns(measure, basis),
        *other,
        *row_columns(units, table, wishes),
    ]
    return StudySummary(
        "Scenarios compared",
        _best(study, basis, measure) + rows_certainty(units, table, study.figures["cost_before"]),
        [
            Table("Scenarios", "Scenarios", columns, freight.unpriced_note(table), main=True),
            _events(study, names),
        ],
        charts=_charts(basis.dropna(subset="total_change"), measure),
    )


def comparison_labels(study: Study, names: Names, units: Units) -> Column:
    return Column("Scenario", study.table["name"])


def _best(study: Study, table: pd.DataFrame, units: Units) -> list[Fact]:
    best = study.figures["best"]
    rivals = [name for name in study.figures["best_contenders"] if name != best]
    if best is None:
        return [unsettled(study, "Best", rivals)] if rivals else []
    row = table[table["name"] == best].iloc[0]
    periods = row.days / study.network.settings.period_days if units == units.in_all else 1
    rest = f". It loses {units.freight(row.cut_off_volume)}, and" if row.cut_off_volume else ". It"
    rest += f" changes the cost by {units.money(row.total_change)}"
    rest += units.against_today(row.total_change, study.figures["cost_before"] * periods)
    rest += cost_parts(units, row)
    rest += unpriced(units.bare, row.firm_cut_off_volume)
    return [Fact("Best", best, rest + shared_with(rivals))]


def _events(study: Study, names: Names) -> Table:
    pairs = zip(study.table["name"], study.scenarios, strict=True)
    rows = [(name, event) for name, scenario in pairs for event in scenario.events]
    columns = [
        Column("Scenario", [name for name, _ in rows]),
        Column("Event", [event_text(names, event) for _, event in rows]),
        *unless_blank(
            Column("From", [str(event.start or "") for _, event in rows], form="date"),
            Column("To", [str(event.end or "") for _, event in rows], form="date"),
        ),
    ]
    return Table("Events", "The events of each scenario", columns, caption=True)


def _charts(table: pd.DataFrame, units: Units) -> list[Chart]:
    rows = [*table.itertuples()]
    charts = []
    if table["cut_off_volume"].any():
        bars = [
            Bar(row.name, [Span(0, row.cut_off_volume, LOST)], units.freight(row.cut_off_volume))
            for row in rows
        ]
        charts.append(_chart("Lost freight", units.per(units.volume), bars, []))
    if rows:
        bars = [_cost_bar(row, units) for row in rows]
        used = {span.colour for bar in bars for span in bar.spans if span.start != span.end}
        keys = (DIVERSION, "Diversion"), (LOST, "Cost of lost freight"), (TOTAL, "Cost of moves")
        legend = [key for key in keys if key[0] in used]
        axis = units.per(units.currency) or "Cost change"
        charts.append(_chart(money_title(units, table), axis, bars, legend))
    return charts


def _cost_bar(row: Any, units: Units) -> Bar:
    """Costs are stacked to the right of 0, and savings to the left."""
    moving = round(row.total_change - row.cost_change - row.unserved_cost_change, 4)
    parts = {DIVERSION: row.cost_change, LOST: row.unserved_cost_change, TOTAL: moving}
    spans = []
    costs = 0.0
    savings = 0.0
    for colour, amount in parts.items():
        if amount > 0:
            spans.append(Span(costs, costs + amount, colour))
            costs += amount
        elif amount < 0:
            spans.append(Span(savings, savings + amount, colour))
            savings += amount
    text = units.money(row.total_change)
    if row.firm_cut_off_volume:
        text += f", and {units.bare.freight(row.firm_cut_off_volume)} lost with no price"
    return Bar(row.name, spans, text)


def _chart(title: str, axis: str, bars: list[Bar], legend: list[tuple[str, str]]) -> Chart:
    ends = [0.0, *(span.end for bar in bars for span in bar.spans)]
    return Chart(title, axis, (min(ends), max(ends)), bars, legend=legend)
