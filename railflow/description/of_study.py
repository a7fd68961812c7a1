"""A study, described: what its kind has to say, and what all kinds share."""

import numpy as np
import pandas as pd

from railflow.description import freight, of_calendar, of_comparison, of_rank, of_sweep
from railflow.description.assumptions import assumptions, default_cost
from railflow.description.description import Description
from railflow.description.elements import Column, Fact, Table, Wishes
from railflow.description.event_words import event_text
from railflow.description.headlines import freight_fact, solver_terms
from railflow.description.names import Names
from railflow.description.quantities import Units
from railflow.studies.study import Study
from railflow.wording import count

_FINDINGS = {
    "rank": of_rank.rank_findings,
    "sweep": of_sweep.sweep_findings,
    "comparison": of_comparison.comparison_findings,
    "calendar": of_calendar.calendar_findings,
    "schedule": of_calendar.calendar_findings,
}
# What the rows are called, in the studies whose rows are alternatives. The others' add up.
_LABELS = {
    "rank": of_rank.rank_labels,
    "sweep": of_sweep.sweep_labels,
    "comparison": of_comparison.comparison_labels,
}


def describe_study(study: Study, wishes: Wishes) -> Description:
    network, names, failures = study.network, Names(study.network), study.tables["failures"]
    units = Units.of(network.settings, dated="days" in study.table and study.table["days"].any())
    found = _FINDINGS[study.kind](study, names, units, wishes)
    facts = [*found.facts]
    if study.during:
        events = "; ".join(event_text(names, event) for event in study.during.events)
        facts.insert(
            0, Fact("During", study.during.name or events, ", as its plan leaves the network")
        )
    if len(failures):
        facts.insert(0, Fact("Failed", count(len(failures), "plan"), ", listed below", alarm=True))
    if len(waiting := np.flatnonzero(~network.running)):
        words = " did not run before, and is not counted as lost"
        facts.append(freight_fact("Unserved before", network, units, waiting, words))
    if wishes.solver_terms:
        facts.append(solver_terms(study.figures))
    failed = [Column("Plan", failures["solve"]), Column("Error", failures["error"])]
    tables = [
        Table("Failed", "Plans that failed", failed, urgent=True),
        *found.tables[:1],
        *(_by(study, names, units, column) for column in wishes.by),
        *found.tables[1:],
    ]
    files = [scenario.source for scenario in study.scenarios]
    search = "The whole search" if study.kind == "schedule" else "Each search"
    assumed = assumptions(network, study.options, study.notices, files, search=search)
    return Description(
        found.title,
        network.settings.name,
        facts + default_cost(network, study.options),
        tables,
        found.assumptions + assumed,
        map=found.map,
        charts=found.charts,
    )


def study_by(study: Study, column: str) -> pd.DataFrame:
    """The figures for each value of a column: in each `row` of the main table, or over all days."""
    shares = study.affected
    if study.kind in _LABELS:
        shares = shares[shares["row"] < len(study.table)]
        return freight.worst_first(
            freight.summed_by(study.network, column, shares, ["row"]), ["row"]
        )
    periods = study.table["days"].to_numpy()[shares["row"]] / study.network.settings.period_days
    totals = shares.drop(columns=["row", "position"]).mul(periods, axis=0)
    totals["position"] = shares["position"]
    return freight.worst_first(freight.summed_by(study.network, column, totals))


def _by(study: Study, names: Names, units: Units, column: str) -> Table:
    sums = study_by(study, column)
    if study.kind not in _LABELS:
        return freight.by_table(
            names, column, sums["value"], [], freight.sum_columns(units.in_all, sums)
        )
    labels = _LABELS[study.kind](study, names, units)
    rows = Column(labels.name, [labels.cells[row] for row in sums["row"]], labels.unit, labels.form)
    return freight.by_table(names, column, sums["value"], [rows], freight.sum_columns(units, sums))
