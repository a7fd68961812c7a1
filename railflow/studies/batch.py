"""Rounds of solves on one network: in parallel, none twice, resumable, and each failing alone."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any, Self, Unpack

import numpy as np
import pandas as pd

from railflow.errors import InputError
from railflow.events.apply import CapacityDraft
from railflow.events.kinds import Closure, Gain, Maintenance, NewLine
from railflow.events.scenario import Scenario
from railflow.model.costs import Costs
from railflow.model.network import Network
from railflow.model.notice import Notice
from railflow.model.remedy import Option
from railflow.plans.balance import Balance
from railflow.plans.groups import find_column
from railflow.plans.task import Task, check_names, prepare
from railflow.plans.today import Today, place
from railflow.solver.options import Options, PlanKeywords
from railflow.solver.watch import Watch
from railflow.studies.answer import INTERRUPTED, Answer
from railflow.studies.cluster import ClusterError
from railflow.studies.control import Control
from railflow.studies.dispatch import Dispatcher
from railflow.studies.fair_rows import with_fair_shares
from railflow.studies.job import Job, Review
from railflow.studies.journal import Journal
from railflow.studies.parameters import PARAMETERS
from railflow.studies.rerouting import NOTHING, SHARES, SHOWN
from railflow.studies.study import Study
from railflow.studies.workers import usable_jobs
from railflow.wording import count


class StudyKeywords(PlanKeywords, total=False):
    """The keywords of every study; `compare` describes them."""

    jobs: int | None
    scheduler: str | None
    resume: str | PathLike[str] | None
    progress: Callable[[int, int], object] | None
    stage: Callable[[str], object] | None
    stop: Callable[[], bool] | None


class Batch:
    """Runs the solves of one study, on workers that last until the `with` block ends.

    Attributes
    ----------
    given : Network
        As the caller gave it. `today` has every route placed.
    options : Options
        For each solve that is given no others.
    nominal : float
        What a dropped firm ton counts, in all solves alike.
    jobs : int
        The number of local processes.
    deadline : float
        By `time.monotonic`. The solves of a round share the time until then; see `within`.
    control : Control
        Reports the stages, and knows whether the study was interrupted.
    notices : list of Notice
        For the result.
    done, asked : int
        The solves that have finished, and all that were wanted so far.
    """

    def __init__(self, network: Network, **keywords: Unpack[StudyKeywords]) -> None:
        options: dict[str, Any] = dict(keywords)
        jobs = options.pop("jobs", None)
        if jobs is not None and (not isinstance(jobs, Integral) or jobs < 1):
            raise InputError(f"jobs {jobs!r} is out of range. Give a whole number, 1 or more.")
        resume = options.pop("resume", None)
        self.given = network
        self.jobs = usable_jobs(int(jobs or 0))
        self.scheduler = options.pop("scheduler", None)
        self.control = Control(
            options.pop("progress", None), options.pop("stage", None), options.pop("stop", None)
        )
        self.options = Options(**options)
        fair = self.options.fair
        self._fair_column = None if fair is None else find_column(network, fair, "fair")
        self.folder = None if resume is None else Path(resume)
        self.deadline = math.inf
        self.nominal = self.costs(network).nominal
        self.notices: list[Notice] = []
        self.done = 0
        self.asked = 0
        self._failures: list[tuple[str, str]] = []
        self._resumed: set[str] = set()  # entries of the journal that an earlier run had solved
        self._dispatcher: Dispatcher | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._dispatcher:
            self._dispatcher.close()

    @cached_property
    def placed(self) -> Today:
        seconds = min(self.options.seconds, self.time_left() / 2)
        return place(self.given, self.options, Watch(seconds, stop=self.control.must_stop))

    @property
    def today(self) -> Network:
        """The network with every route placed, from which all solves start."""
        return self.placed.network

    def costs(self, network: Network) -> Costs:
        return Costs.of(network, self.options.cost, self.options.move_cost)

    def check(self, scenarios: Sequence[Scenario]) -> None:
        """Find bad events before any solve, and one nominal cost that suits all new lines."""
        for scenario in scenarios:
            lines = _numbers_of(scenario, NewLine)
            # Apart, since a line that is closed in one period may be enlarged in the next.
            for others in _numbers_of(scenario, Gain), _numbers_of(scenario, Maintenance, Closure):
                if others:
                    check_names(self.given, scenario.only(lines + others))
            built = CapacityDraft.after(self.given, scenario.only(lines)).base
            self.nominal = max(self.nominal, self.costs(built).nominal)

    def task(self, scenario: Scenario) -> Task:
        """The problem that a scenario poses, unsolved."""
        return prepare(self.today, scenario, self.options, self.nominal)

    def job(self, scenario: Scenario, options: Options | None = None, **switches: Any) -> Job:
        """`switches` are the optional fields of a `Job`."""
        return Job(scenario, options or self.options, self.nominal, **switches)

    def solve(
        self, scenarios: Sequence[Scenario], options: Options | None = None, **switches: Any
    ) -> list[Answer]:
        """An answer for each scenario, all solved in the same manner."""
        return self.run([self.job(scenario, options, **switches) for scenario in scenarios])

    def run(self, jobs: Sequence[Job]) -> list[Answer]:
        """An answer for each job. Jobs with the same problem and manner share one solve.

        So do those of earlier rounds and runs, unless the clock cut that solve short. After an
        interrupt, a job that has no answer yet fails with the error `INTERRUPTED`.
        """
        answers = [Answer.failed(INTERRUPTED)] * len(jobs)
        unsolved: dict[str, list[int]] = defaultdict(list)  # positions, by their journal's entry
        for position, job in enumerate(jobs):
            try:
                entry = self._journal.entry(job)
            except InputError as error:
                answers[position] = Answer.failed(str(error))
                continue
            finished = self._journal.get(entry)
            if finished:
                answers[position] = finished.answer
            if finished and finished.serves(job):
                self._count_if_resumed(entry)
            else:
                unsolved[entry].append(position)

        entries = [*unsolved]
        distinct = [jobs[unsolved[entry][0]] for entry in entries]
        self.asked += len(distinct)
        with self._dispatching() as dispatcher:
            for order, found in dispatcher.answers(
                distinct, self.time_left, self.control.must_stop
            ):
                entry = entries[order.position]
                answer = found if found.error else self._keep(entry, order.job, found)
                for position in unsolved[entry]:
                    answers[position] = answer
                self.done += 1
                self.control.count(self.done, self.asked)
        return answers

    def review(self, scenarios: Sequence[Scenario], answers: Sequence[Answer]) -> list[Answer]:
        """Each answer with the tables of its plan for that scenario.

        An interrupted study gets a few seconds for this, and the other answers stay as they are.
        """
        jobs = [
            Review(scenario, self.options, self.nominal, answer=answer)
            for scenario, answer in zip(scenarios, answers, strict=True)
        ]
        latest = time.monotonic() + PARAMETERS.grace_seconds

        def must_stop() -> bool:
            return self.control.must_stop() and time.monotonic() > latest

        reviewed = [*answers]
        with self._dispatching() as dispatcher:
            for order, answer in dispatcher.answers(jobs, lambda: math.inf, must_stop):
                reviewed[order.position] = answer
        return reviewed

    def time_left(self) -> float:
        if self.control.must_stop():
            return 0.0
        return max(0.0, self.deadline - time.monotonic())

    @contextmanager
    def within(self, seconds: float) -> Iterator[None]:
        """Let all solves in this block share so much time, or less if the deadline is nearer."""
        deadline = self.deadline
        self.deadline = min(deadline, time.monotonic() + seconds)
        try:
            yield
        finally:
            self.deadline = deadline

    def note_failures(self, names: Sequence[str], answers: Sequence[Answer]) -> None:
        """List those of the answers that failed in the result, under these names."""
        for name, answer in zip(names, answers, strict=True):
            if answer.error and answer.error != INTERRUPTED:
                self._failures.append((name, answer.error))

    def study(
        self,
        kind: str,
        tables: dict[str, pd.DataFrame],
        figures: dict[str, Any],
        answers: Sequence[Answer],
        **more: Any,
    ) -> Study:
        """The result, given the answer of each row of the main table."""
        today = Balance.of(self.today, NOTHING, self.costs(self.today), self.options)
        shared_figures = {
            "unserved_volume_before": today.unserved_volume_before,
            "firm_unserved_volume_before": today.firm_unserved_volume_before,
            "cost_before": today.cost_before,
            "nominal_cost": self.nominal,
            "interrupted": self.control.interrupted,
        }
        failures = pd.DataFrame([*dict.fromkeys(self._failures)], columns=["solve", "error"])
        notices = [*self.placed.notices, *self.notices]
        if self._resumed:
            text = f"resumed after {count(len(self._resumed), 'finished solve')}"
            notices.append(Notice(text, code="resumed"))
        study = Study(
            kind,
            self.today,
            self.options,
            tables | {"failures": failures},
            figures | shared_figures,
            tuple(dict.fromkeys(notices)),
            affected=_affected(answers),
            **more,
        )
        if self._fair_column is None:
            return study
        return with_fair_shares(study, [answer.fair for answer in answers], self._fair_column)

    @cached_property
    def _journal(self) -> Journal:
        return Journal(self.today, self.folder)

    def _keep(self, entry: str, job: Job, answer: Answer) -> Answer:
        seconds = 0.0 if self.control.interrupted else job.seconds
        return self._journal.add(entry, answer, seconds)

    def _count_if_resumed(self, entry: str) -> None:
        if entry in self._journal.from_earlier_runs and entry not in self._resumed:
            self._resumed.add(entry)
            self.asked += 1
            self.done += 1

    @contextmanager
    def _dispatching(self) -> Iterator[Dispatcher]:
        """After Ctrl-C or an error nothing runs on, and the batch can be used again."""
        if self._dispatcher is None:
            self._dispatcher = Dispatcher(self.today, self.jobs, self.scheduler)
        try:
            yield self._dispatcher
        except BaseException as error:
            self._dispatcher.close()
            if isinstance(error, ClusterError):
                raise ClusterError(f"{error} {self._how_to_resume()}") from None
            raise
        finally:
            self.asked = self.done

    def _how_to_resume(self) -> str:
        if self.folder:
            return f"The same command then resumes from the solves that are kept in {self.folder}."
        return f"With {Option('resume', 'DIR')}, a study keeps its solves and can resume."


def _numbers_of(scenario: Scenario, *kinds: type) -> list[int]:
    """The numbers, from 1, of the scenario's events of these kinds."""
    return [number for number, event in enumerate(scenario.events, 1) if isinstance(event, kinds)]


def _affected(answers: Sequence[Answer]) -> pd.DataFrame:
    """The shares of all answers in one table, each with the number of its `row`."""
    shares = np.concatenate([np.empty(0, SHARES), *(answer.shares for answer in answers)])
    rows = np.repeat(np.arange(len(answers)), [len(answer.shares) for answer in answers])
    return pd.DataFrame({"row": rows} | {name: shares[name] for name in ("position", *SHOWN)})
