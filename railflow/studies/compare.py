"""Several scenarios, side by side."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice, pairwise, permutations
from typing import NamedTuple, Unpack

import numpy as np

from railflow.errors import InputError
from railflow.events.amounts import unit_and_period
from railflow.events.dates import fix_dates
from railflow.events.scenario import Events, Scenario, as_scenario
from railflow.keywords import checked_keywords
from railflow.model.network import Network
from railflow.model.notice import Notice
from railflow.model.routes import Array
from railflow.plans.tables import lists
from railflow.reading.tabular.ids import numbered_apart
from railflow.solver.options import Options
from railflow.studies.answer import Answer, figure_table, mean_answer
from railflow.studies.batch import Batch, StudyKeywords
from railflow.studies.further import longer_searches, solve_further
from railflow.studies.periods import active_events, add_totals, periods_of
from railflow.studies.settling import Finding, Score, Situation, Standing
from railflow.studies.study import Study
from railflow.wording import some, tidy

MOST_SCENARIOS = 1000


class Stage(NamedTuple):
    """Events that are active together, and for how many days; NaN if they do not say."""

    events: Scenario
    days: float


@checked_keywords
def compare(
    network: Network, scenarios: Iterable[Events], **options: Unpack[StudyKeywords]
) -> Study:
    """Plan each scenario from today's routes; the table has a row for each.

    The `best` cuts off the least firm freight, and then costs least: in all where every scenario
    states its days, otherwise in one period of the network.

    Parameters
    ----------
    network : Network
    scenarios : list of Scenario, or of lists of events
    jobs : int, optional
        Local processes; by default one for each core.
    scheduler : str, optional
        The address of a Dask scheduler to use in their place.
    resume : path, optional
        A folder where finished solves are kept, and taken up again by the same study.
    progress : callable, optional
        Is called with the number of finished solves and the number of all.
    stage : callable, optional
        Is called with a few words whenever the study turns to another part of its work.
    stop : callable, optional
        Is asked often, and acts like Ctrl-C when it returns True: `calendar` and `schedule` then
        return the best so far, and the other studies raise KeyboardInterrupt.
    **options
        Those of `divert`, for each solve. Every study takes all these keywords.

    Examples
    --------
    >>> import railflow
    >>> cuts = [railflow.Maintenance("2-5", cut=200_000), railflow.Closure("2-5")]
    >>> study = railflow.compare(railflow.load("paper-maintenance"), cuts, jobs=1)
    >>> study.table.moved_volume.tolist()
    [200095.0, 289829.0]
    """
    given = [as_scenario(each) for each in islice(scenarios, MOST_SCENARIOS + 1)]
    if not 0 < len(given) <= MOST_SCENARIOS:
        fault = f"are over {MOST_SCENARIOS:,} scenarios" if given else "is no scenario"
        raise InputError(f"there {fault} to compare. Give from 1 to {MOST_SCENARIOS:,}.")
    unit = unit_and_period(network.settings)
    texts = ["; ".join(event.describe(unit) for event in each.events) for each in given]
    names = [each.name or text or "no events" for each, text in zip(given, texts, strict=True)]
    names = numbered_apart(names)  # findings tell a scenario by its name
    given = [replace(each, name=name) for each, name in zip(given, names, strict=True)]
    with Batch(network, **options) as batch:
        batch.check(given)
        stages = [_stages(scenario, batch.notices) for scenario in given]
        days = np.array([sum(stage.days for stage in each) for each in stages], float)
        endless = [name for name, length in zip(names, days, strict=True) if np.isnan(length)]
        if 0 < len(endless) < len(given):
            text = f"no days are stated for {some(endless)}, so all scenarios are compared"
            batch.notices.append(Notice(f"{text} as if they lasted equally long", warning=True))
        batch.control.begin("planning the scenarios")
        answers, best = _find_best(batch, stages, np.ones(len(given)) if endless else days)

    batch.note_failures(names, answers)
    table = figure_table(answers).assign(days=days)
    table.insert(0, "name", names)
    add_totals(table, network)
    table["description"] = texts
    table["events"] = lists([[event.to_dict() for event in each.events] for each in given])
    figures = best.figures("best", names) | {"compared_by": "period" if endless else "total"}
    return batch.study("comparison", {"scenarios": table}, figures, answers, scenarios=(*given,))


def _stages(scenario: Scenario, notices: list[Notice]) -> list[Stage]:
    """Each event lasts as long as it says; one that says nothing, as long as the scenario."""
    if scenario.dated:
        dated = fix_dates(scenario)
        notices += dated.notices
        return [Stage(active_events(dated, each.works), each.days) for each in periods_of(dated)]
    notices += scenario.notices
    lengths = sorted({event.days for event in scenario.events if event.days is not None})
    if len(lengths) < 2:
        return [Stage(scenario, lengths[0] if lengths else np.nan)]
    text = f"the events of {scenario.name!r} have days but no dates"
    notices.append(Notice(f"{text}, and are taken to start together"))
    stages = []
    for start, end in pairwise([0.0, *lengths]):
        numbered = enumerate(scenario.events, 1)
        lasting = [number for number, event in numbered if event.days is None or event.days >= end]
        stages.append(Stage(scenario.only(lasting), end - start))
    return stages


def _find_best(
    batch: Batch, stages: list[list[Stage]], weights: Array
) -> tuple[list[Answer], Finding]:
    """An answer for each scenario, as the mean over its stages, and which is the best.

    Each stage is one row to solve. `weights` are the days for which each scenario counts.
    """
    all_stages = [stage for of_scenario in stages for stage in of_scenario]
    first_rows = np.cumsum([0, *map(len, stages)]).tolist()
    rows_by_scenario = [range(first, after) for first, after in pairwise(first_rows)]
    situations = []
    for stage in all_stages:
        task = batch.task(stage.events)
        situations.append(Situation.of(task))
        batch.notices += task.change.notices
    single_stage = [scenario for scenario, rows in enumerate(rows_by_scenario) if len(rows) == 1]
    eased = [
        (easier, harder)
        for easier, harder in permutations(single_stage, 2)
        if situations[first_rows[easier]].eases(situations[first_rows[harder]])
    ]
    never_behind = {
        (easier, harder) for easier, harder in eased if weights[easier] == weights[harder]
    }

    def solve(rows: Sequence[int], options: Options) -> list[Answer]:
        return batch.solve([all_stages[row].events for row in rows], options, routes=False)

    def means() -> list[Answer]:
        return [
            mean_answer([answers[row] for row in rows], [all_stages[row].days for row in rows])
            for rows in rows_by_scenario
        ]

    def best() -> Finding:
        return Finding.among([*map(_standing, means(), weights)], never_behind)

    def deciding() -> list[int]:
        return [row for scenario in best().deciding for row in rows_by_scenario[scenario]]

    answers = solve(range(len(all_stages)), batch.options)
    eased_rows = [(first_rows[easier], first_rows[harder]) for easier, harder in eased]
    solve_further(batch, answers, deciding, longer_searches(solve, batch.options), eased=eased_rows)
    return means(), best()


def _standing(answer: Answer, weight: float) -> Standing | None:
    """By the firm tons cut off, then the firm tons unserved beyond today's, then the total."""
    if answer.error:
        return None
    balance = answer.balance
    unserved_before = answer.proof.firm_unserved_volume_before

    def score(cut_off: float, unserved: float, total: float) -> Score:
        return tuple(tidy(weight * each) for each in (cut_off, unserved - unserved_before, total))

    found = score(balance.firm_cut_off_volume, balance.firm_unserved_volume, balance.total_change)
    least = score(answer.least_firm_cut_off, answer.proof.unserved_bound, answer.least_total)
    return Standing(found, least, most=found)
