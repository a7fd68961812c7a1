"""`schedule`: the best dates for a works programme, as a calendar with its bound."""

from dataclasses import replace
from typing import Unpack

import numpy as np

from railflow.errors import InputError
from railflow.events.dates import Windows
from railflow.events.scenario import Events, as_scenario
from railflow.keywords import checked_keywords
from railflow.model.network import Network
from railflow.model.notice import Notice
from railflow.model.remedy import Option, Remedy
from railflow.scheduling import parameters
from railflow.scheduling.choices import Choices
from railflow.scheduling.date_search import DateSearch
from railflow.scheduling.final_calendar import FinalCalendar
from railflow.scheduling.first_dates import first_programme
from railflow.scheduling.saving import schedule_figures, window_columns
from railflow.scheduling.solved_sets import SolvedSets
from railflow.solver.watch import Watch
from railflow.studies.batch import Batch, StudyKeywords
from railflow.studies.periods import spans_of
from railflow.studies.study import Study
from railflow.studies.worksets import WorkSets

FIRST_DATES_GRACE = 2.0  # seconds to find any dates that keep the rules, under any time limit


@checked_keywords
def schedule(
    network: Network, events: Events, *, conflicts: bool = True, **options: Unpack[StudyKeywords]
) -> Study:
    """Choose the open dates so that the calendar's total is least, firm tons first.

    An event's dates are open if it has `days`, `earliest` and `latest`. Works of one `crew` never
    share a day, and `after` names the works that must have ended before. `time_limit` is for the
    whole search. The other keywords are those of `calendar`.

    Only the works decide a date: a day counts its difference to the plan for no works, and a set
    of works counts no less harm than any one of its cuts and closures alone.

    Returns
    -------
    Study
        The calendar of the chosen dates, which are in its table `works`. Its figures also have the
        `saving` against the earliest dates, and the `status`, `bound` and `gap` of
        `objective_total` over all dates. After Ctrl-C or `stop` it has the best dates so far, and
        its figure `interrupted` is true.

    Examples
    --------
    >>> import railflow
    >>> window = {"days": 10, "earliest": "2027-04-01", "latest": "2027-04-30"}
    >>> bridge = railflow.Closure("2-5", name="Bridge", start="2027-04-11", days=10)
    >>> rails = railflow.Maintenance("2-5", cut="50%", name="Rails", **window)
    >>> study = railflow.schedule(railflow.load("paper-maintenance"), [bridge, rails], jobs=1)
    >>> study.tables["works"]["start"].tolist(), study.figures["status"]
    (['2027-04-11', '2027-04-11'], 'optimal')
    """
    if options.get("fair") is not None:
        raise InputError(
            "a schedule cannot share losses fairly, since its bounds are on the least loss.",
            code="fair-not-honoured",
            remedy=Remedy(
                "Choose the dates without ", Option("fair"), ", and use it on their calendar."
            ),
        )
    with Batch(network, **options) as batch, batch.control.stopping_in_order():
        asked = batch.options
        watch = Watch(_seconds_for_the_search(asked.seconds), stop=batch.control.must_stop)
        windows = Windows.of(as_scenario(events))
        sets = WorkSets(batch, windows.scenario)
        spans_of(windows.scenario)  # refuses more events than a calendar takes
        earliest = first_programme(windows, watch.with_grace(FIRST_DATES_GRACE))
        choices = Choices(windows)
        steering = replace(parameters.DEFAULTS, seed=asked.seed)
        batch.control.begin("placing today's routes")
        batch.options = replace(asked, time_limit=steering.shares.placing * asked.seconds)
        batch.notices += batch.placed.notices

        # The time limit is for the whole search, which gives each solve its own deadline.
        batch.options = replace(asked, time_limit=None)
        solved = SolvedSets(sets, steering, watch)
        search = DateSearch(choices, solved, np.array(earliest) - choices.opening)
        search.solve_earliest()
        final = FinalCalendar(search, conflicts)
        with watch.share(max(0.0, 1 - final.seconds() / (watch.left or 1))):
            search.run()
        batch.options = asked
        chosen = (search.starts + choices.opening).tolist()
        dated = windows.at(chosen)
        study = final.study(replace(dated, notices=(*dated.notices, *_notices(windows))))
    works = study.tables["works"].assign(**window_columns(windows, earliest, chosen))
    figures = study.figures | schedule_figures(search, study.figures)
    figures |= {"works_open": len(windows.open), "works_moved": int((works["shift"] != 0).sum())}
    return replace(study, kind="schedule", figures=figures, tables=study.tables | {"works": works})


def _seconds_for_the_search(limit: float) -> float:
    """The rest, 2 s and 2% but at most 30%, is for reading the input and writing the result."""
    return max(0.98 * limit - 2, 0.7 * limit)


def _notices(windows: Windows) -> list[Notice]:
    if windows.open:
        return [*windows.notices]
    text = "no dates are open. To have them chosen, give works days, earliest and latest"
    return [*windows.notices, Notice(f"{text}, and leave start and end blank")]
