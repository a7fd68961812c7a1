"""A study, described: what its kind has to say, and what all kinds share."""

import numpy as np

from railflow.description import freight, of_calendar, of_comparison, of_rank, of_sweep
from railflow.description.assumptions import assumptions, default_cost
from railflow.description.description import Description
from railflow.description.elements import Column, Fact, Table, Wishes
from railflow.description.event_words import event_text
from railflow.description.fair_shares import study_fair_facts, study_fair_tables
from railflow.description.headlines import freight_fact, solver_terms
from railflow.description.journey_words import journey_facts
from railflow.description.names import Names
from railflow.description.quantities import Units
from railflow.description.study_sums import CALENDARS, calendar_journeys, study_sums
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
    """What its kind has to say, between any failures and the assumptions."""
    network = study.network
    names = Names(network)
    is_dated = "days" in study.table and study.table["days"].any()
    units = Units.of(network.settings, dated=is_dated)
    found = _FINDINGS[study.kind](study, names, units, wishes)
    facts = [*_leading_facts(study, names), *found.facts, *_further_facts(study, units, wishes)]
    failures = study.tables["failures"]
    failed = [Column("Plan", failures["solve"]), Column("Error", failures["error"])]
    tables = [
        Table("Failed", "Plans that failed", failed, urgent=True),
        *found.tables[:1],
        *_fair_tables(study, names, units),
        *(_by(study, names, units, column) for column in wishes.by),
        *found.tables[1:],
    ]
    files = [scenario.source for scenario in study.scenarios]
    search = "The whole search" if study.kind == "schedule" else "Each search"
    assumed = assumptions(network, study.options, study.notices, files, search=search)
    return Description(
        found.title,
        network.settings.name,
        facts,
        tables,
        found.assumptions + assumed,
        map=found.map,
        charts=found.charts,
    )


def _leading_facts(study: Study, names: Names) -> list[Fact]:
    facts = []
    if failed := len(study.tables["failures"]):
        facts.append(Fact("Failed", count(failed, "plan"), ", listed below", alarm=True))
    if study.during:
        events = "; ".join(event_text(names, event) for event in study.during.events)
        rest = ", as its plan leaves the network"
        facts.append(Fact("During", study.during.name or events, rest))
    return facts


def _further_facts(study: Study, units: Units, wishes: Wishes) -> list[Fact]:
    network = study.network
    facts = study_fair_facts(study, units)
    if study.kind in CALENDARS and (journeys := calendar_journeys(study)) is not None:
        facts += journey_facts(network, units.in_all, journeys)
    if len(waiting := np.flatnonzero(~network.running)):
        words = " did not run before, and is not counted as lost"
        facts.append(freight_fact("Unserved before", network, units, waiting, words))
    if wishes.solver_terms:
        facts.append(solver_terms(study.figures))
    return facts + default_cost(network, study.options)


def _fair_tables(study: Study, names: Names, units: Units) -> list[Table]:
    if not study.fair:
        return []
    if study.kind in CALENDARS:
        labels = Column("From", study.table["start"], form="date")
    else:
        labels = _LABELS[study.kind](study, names, units)
    return study_fair_tables(study, labels, names, units)


def _by(study: Study, names: Names, units: Units, column: str) -> Table:
    sums = study_sums(study, column)
    if study.kind in CALENDARS:
        return freight.effects_table(names, units.in_all, column, sums)
    labels = _LABELS[study.kind](study, names, units)
    rows = Column(labels.name, [labels.cells[row] for row in sums["row"]], labels.unit, labels.form)
    return freight.effects_table(names, units, column, sums, [rows])
