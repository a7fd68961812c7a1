"""A works calendar: what to do in each period, the total, and the works that should not overlap."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import Unpack

import pandas as pd

from railflow.events.apply import CapacityDraft
from railflow.events.dates import fix_dates
from railflow.events.scenario import Events, Scenario, as_scenario
from railflow.keywords import checked_keywords
from railflow.model.network import Network
from railflow.model.notice import Notice
from railflow.model.track import overloaded
from railflow.studies.answer import INTERRUPTED, Answer, figure_table
from railflow.studies.batch import Batch, StudyKeywords
from railflow.studies.conflict_table import conflict_table
from railflow.studies.conflicts import Conflicts
from railflow.studies.continuity import keeping
from railflow.studies.impact import works_alone, works_table
from railflow.studies.job import DETAILS
from railflow.studies.overlaps import Overlaps
from railflow.studies.periods import TOTALLED, Period, add_totals, periods_of
from railflow.studies.study import Study
from railflow.studies.worksets import WorkSets
from railflow.wording import count, tidy


@checked_keywords
def calendar(
    network: Network, events: Events, *, conflicts: bool = True, **options: Unpack[StudyKeywords]
) -> Study:
    """Plan each period with the same active events from today's routes, and add them up.

    `start` and `end` are inclusive. An event without one runs from the calendar's first day or to
    its last, and open works run at their earliest. The keywords are those of `compare`.

    Returns
    -------
    Study
        Its tables are `periods`; their `moves`, `unserved` and `bottlenecks`; the `works`, with
        their class of impact; and the overlapping works that are proven to cost more together
        than apart, unless `conflicts` is false. After Ctrl-C or `stop` it has the periods that
        were planned by then, and its figure `interrupted` is true.

    Examples
    --------
    >>> import railflow
    >>> works = railflow.Maintenance("2-5", cut=200_000, start="2027-04-06", end="2027-04-30")
    >>> study = railflow.calendar(railflow.load("paper-maintenance"), [works], jobs=1)
    >>> study.figures["days"], study.figures["cost_change_total"], len(study.tables["moves"])
    (25, 66119902.8, 35)
    """
    given = as_scenario(events)
    with Batch(network, **options) as batch, batch.control.stopping_in_order():
        dated = fix_dates(given)
        study = calendar_study(WorkSets(batch, dated), dated, conflicts)
    stated = [event.to_dict() for event in given.events]
    return replace(study, figures=study.figures | {"events": stated})


def calendar_study(sets: WorkSets, scenario: Scenario, conflicts: bool = True) -> Study:
    """The calendar of the events of `sets`, on the dates that `scenario` fixes for them."""
    batch = sets.batch
    periods = periods_of(scenario)
    search = Conflicts(sets, Overlaps(sets, scenario, periods) if conflicts else None)
    alone = works_alone(sets, periods)
    batch.control.begin("planning the periods")
    sets.solve([*(period.works for period in periods), *alone.values()])
    search.search()
    batch.control.begin("checking the plans")
    answers = _reviewed(sets, periods, _steady_answers(sets, periods))

    table = pd.DataFrame([period.columns(scenario) for period in periods])
    table = table.join(figure_table(answers))
    table.insert(0, "period", table.index + 1)
    add_totals(table, batch.today)
    tables = {
        "periods": table,
        "conflicts": conflict_table(sets, search.proven, scenario),
        "works": works_table(sets, scenario, alone),
        **{name: _stacked(name, table, answers) for name in DETAILS},
    }
    figures = {
        "name": scenario.name,
        "days": int(table["days"].sum()),
        **{f"{name}_total": _total(table[f"{name}_total"]) for name in TOTALLED},
        **search.figures(),
        "events": [event.to_dict() for event in scenario.events],
    }
    batch.notices += [*scenario.notices, *_interruption_notices(batch, answers)]
    solved = sets.known | dict(zip((period.works for period in periods), answers, strict=True))
    failed = {works: answer for works, answer in solved.items() if answer.error}
    batch.note_failures([sets.only(works).name for works in failed], [*failed.values()])
    return batch.study("calendar", tables, figures, answers, scenarios=(scenario,))


def _total(figures: pd.Series) -> float | None:
    """None if a period has no plan."""
    total = math.fsum(figures)
    return None if math.isnan(total) else tidy(total)


def _steady_answers(sets: WorkSets, periods: list[Period]) -> list[Answer]:
    """The periods' plans, with shipments kept on their neighbours' routes where that is free.

    Backwards first, so that a free choice foresees the route that a later period needs.
    """
    answers = [sets.known[period.works] for period in periods]
    forwards = [*pairwise(range(len(periods)))]
    backwards = [(later, earlier) for earlier, later in reversed(forwards)]
    for neighbour, number in backwards + forwards:
        if sets.batch.control.must_stop():
            break
        theirs = answers[neighbour]
        ours = answers[number]
        works = periods[number].works
        same_lines = sets.network(periods[neighbour].works) is sets.network(works)
        if same_lines and theirs is not ours and not (theirs.error or ours.error):
            load = sets.load(works) + sets.added_load(ours, works)
            answers[number] = keeping(theirs, ours, sets.task(works), load)
    return answers


def _reviewed(sets: WorkSets, periods: list[Period], answers: list[Answer]) -> list[Answer]:
    """Each plan checked against the capacities of its own period, and with its tables."""
    keys = []
    distinct = {}  # periods with the same plan and problem share their tables
    for period, answer in zip(periods, answers, strict=True):
        draft = CapacityDraft.after(sets.batch.today, sets.only(period.works))
        sets.batch.notices += draft.notices
        keys.append((answer, sets.key(period.works)))
        if answer.error:
            continue
        load = sets.load(period.works) + sets.added_load(answer, period.works)
        if overloaded(load, draft.capacity).any():
            raise AssertionError("a period's plan overloads a link; please report this")
        distinct[keys[-1]] = sets.only(period.works)
    found = sets.batch.review([*distinct.values()], [answer for answer, _ in distinct])
    reviewed = dict(zip(distinct, found, strict=True))
    return [reviewed.get(key, answer) for key, answer in zip(keys, answers, strict=True)]


def _interruption_notices(batch: Batch, answers: list[Answer]) -> list[Notice]:
    if not batch.control.interrupted:
        return []
    text = "the study was interrupted, and this is what it had by then"
    unplanned = sum(answer.error == INTERRUPTED for answer in answers)
    if unplanned:
        text += f"; there is no plan yet for {unplanned:,} of {count(len(answers), 'period')}"
    unlisted = sum(not answer.error and not answer.tables for answer in answers)
    if unlisted:
        text += f"; the moves and the lost freight of {count(unlisted, 'period')} are not listed"
    return [Notice(text, warning=True, code="interrupted")]


def _stacked(name: str, periods: pd.DataFrame, answers: list[Answer]) -> pd.DataFrame:
    """One table of all periods' plans, each row led by its period."""
    tables = {row: each.tables[name] for row, each in enumerate(answers) if each.tables}
    rows = [row for row, table in tables.items() for _ in range(len(table))]
    leading = periods.loc[rows, ["period", "start", "end"]].reset_index(drop=True)
    if not tables:
        return leading
    return leading.join(pd.concat(tables.values(), ignore_index=True))
