"""The calendar of the chosen dates, and the time that the search must leave for it."""

import time
from contextlib import suppress
from dataclasses import replace

import numpy as np

from railflow.events.scenario import Scenario
from railflow.model.notice import Notice
from railflow.model.remedy import Action, Remedy
from railflow.model.routes import Array
from railflow.scheduling.choices import members
from railflow.scheduling.date_search import DateSearch
from railflow.studies.calendar import calendar_study
from railflow.studies.overlaps import TooManyOverlaps
from railflow.studies.study import Study

SAMPLE_PERIODS = 3  # whose tables are made in advance, to see how long that takes
MARGIN = 1.6  # on that time, since other periods may be harder and workers slow each other down
SERIAL_SHARE = 0.4  # of that time, for what the workers cannot share, such as the output
FEW_PAIRS = 100  # of overlapping works, which are tested for conflicts whatever the time
PAIRS_A_PERIOD = 10  # that take as long to look at as one period's tables
LEAST_SECONDS = 1.0  # for the solves that the test of the pairs needs


class FinalCalendar:
    """Made once the earliest dates are planned, whose calendar is about as large as any."""

    def __init__(self, search: DateSearch, conflicts: bool) -> None:
        self._search = search
        self._solved = search.solved
        self._conflicts = conflicts
        seconds_a_period = self._time_a_period()
        starts = search.starts
        stops = starts + search.choices.days
        periods = len(np.union1d(starts, stops))
        workers = self._solved.sets.batch.jobs
        self._seconds_for_tables = periods * seconds_a_period * (MARGIN / workers + SERIAL_SHARE)
        pairs = _overlapping_pairs(starts, stops)
        self._seconds_for_pairs = 0.0
        if pairs > FEW_PAIRS:
            self._seconds_for_pairs = seconds_a_period * pairs / PAIRS_A_PERIOD

    def seconds(self) -> float:
        """Conflicts get a share of the time only if that is enough to look at every pair."""
        share = self._solved.parameters.shares.conflicts * self._solved.watch.left
        if self._conflicts and self._seconds_for_pairs < share:
            return self._seconds_for_tables + share
        return self._seconds_for_tables

    def study(self, dated: Scenario) -> Study:
        solved = self._solved
        sets = solved.sets
        chosen = self._search.choices.days_by_set(self._search.starts)
        sets.known |= {members(works): solved.answer(works) for works in chosen}
        # A set without a plan is no failure of the schedule if the chosen dates avoid it.
        avoided = {sets.only(works).name for works, answer in sets.known.items() if answer.error}
        avoided -= {sets.only(members(works)).name for works in chosen}
        spare = solved.watch.left - self._seconds_for_tables - self._seconds_for_pairs
        with sets.batch.within(max(spare, LEAST_SECONDS)):
            study = self._calendar(dated, has_time=spare > 0 or not self._seconds_for_pairs)
        failures = study.tables["failures"]
        failures = failures[~failures["solve"].isin(avoided)].reset_index(drop=True)
        return replace(study, tables=study.tables | {"failures": failures})

    def _calendar(self, dated: Scenario, has_time: bool) -> Study:
        sets = self._solved.sets
        if self._conflicts and has_time and not sets.batch.control.interrupted:
            with suppress(TooManyOverlaps):
                return calendar_study(sets, dated)
        if self._conflicts:
            remedy = Remedy("Give the chosen dates to ", Action("run"), ", which does.")
            text = "there was no time to look for conflicts"
            sets.batch.notices.append(Notice(text, code="conflicts-untested", remedy=remedy))
        return calendar_study(sets, dated, conflicts=False)

    def _time_a_period(self) -> float:
        """What it takes one process to make the tables of a period."""
        solved = self._solved
        batch = solved.sets.batch
        periods = self._search.choices.days_by_set(self._search.starts)
        planned = [works for works in periods if not solved.answer(works).error]
        sample = planned[:: len(planned) // SAMPLE_PERIODS + 1]
        if not sample or batch.control.interrupted:
            return 0.0
        started = time.monotonic()
        for works in sample:
            batch.review([solved.sets.only(members(works))], [solved.answer(works)])
        return (time.monotonic() - started) / len(sample)


def _overlapping_pairs(starts: Array, stops: Array) -> int:
    started_before_its_end = np.sort(starts).searchsorted(stops)
    # Each work counts itself. A pair is counted twice if it overlaps, and otherwise once.
    count = len(starts)
    return int(started_before_its_end.sum()) - count - count * (count - 1) // 2
