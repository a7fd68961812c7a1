"""The long questions: today's routing, a plan, and the studies."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import railflow
from railflow.description.of_result import Result
from railflow.errors import InputError
from railflow.events.scenario import Scenario
from railflow.plans.plan import Plan
from railflow.server.worker.call import Call, keywords
from railflow.server.worker.commands import command_line
from railflow.server.worker.event_tables import file_names, scenario_from
from railflow.server.worker.results import Shown
from railflow.server.worker.workspace import Workspace
from railflow.solver.watch import Progress
from railflow.studies.periods import active_events, periods_of

OPTIONS = ("lot", "scope", "fair", "max_detour", "max_moves", "time_limit")
PLACING_OPTIONS = ("lot", "time_limit")
NO_DATES: dict[str, Any] = dict.fromkeys(("start", "end", "earliest", "latest", "crew", "after"))
LEAST_PAUSE = 1.0  # seconds between two plans on screen, so that they can be read
SHOWING_SHARE = 0.1  # of the time, at most, goes into showing plans that are not the last


def solve(workspace: Workspace, call: Call) -> dict[str, Any]:
    """Do the `task`: "plan", "period", "schedule", "compare" or "rank"."""
    job = SolveCall(workspace, call)
    tasks = {
        "plan": job.plan,
        "period": job.period,
        "schedule": job.schedule,
        "compare": job.compare,
        "rank": job.rank,
    }
    task = call.get("task", str)
    if task not in tasks:
        raise InputError(f"there is no task {task!r}.", code="bad-request")
    return tasks[task]()


class SolveCall:
    def __init__(self, workspace: Workspace, call: Call) -> None:
        self.workspace = workspace
        self.call = call
        self.options = keywords(call.get("options", dict), OPTIONS)
        self.scenario = scenario_from(call.get("scenario", dict))
        self.today = workspace.today(call, self.options)
        self.network = self.today.network

    def plan(self) -> dict[str, Any]:
        """Today's routing without events, a calendar where they have dates, and else one plan."""
        scenario = self.scenario
        if not scenario.events:
            placing = {name: self.options[name] for name in PLACING_OPTIONS if name in self.options}
            return self._show(self.today, ["assign"], {}, placing)
        if scenario.dated:
            calendar = railflow.calendar(self.network, scenario, **self._study_keywords())
            return self._show_with_files(calendar, "run", [scenario])
        return self._divert(scenario)

    def period(self) -> dict[str, Any]:
        """The plan for one period, counted from 1, of events whose dates are fixed."""
        periods = periods_of(self.scenario)
        number = self.call.get("period", int)
        if not 1 <= number <= len(periods):
            raise InputError(f"there is no period {number}.", code="bad-request")
        period = periods[number - 1]
        active = active_events(self.scenario, period.works).events
        undated = (replace(event, days=period.days, **NO_DATES) for event in active)
        return self._divert(Scenario(" to ".join(period.dates.values()), tuple(undated)))

    def _divert(self, scenario: Scenario) -> dict[str, Any]:
        def show(plan: Plan) -> dict[str, Any]:
            return self._show_with_files(plan, "run", [scenario])

        watcher = PlanWatcher(self.call, show)
        stop = self.call.should_stop
        plan = railflow.divert(self.network, scenario, progress=watcher, stop=stop, **self.options)
        shown = watcher.shown
        if plan.interrupted and shown and shown.objective < plan.objective:  # that was the sketch
            plan = replace(shown, proof=shown.proof.after("interrupted"))
        return show(plan)

    def schedule(self) -> dict[str, Any]:
        study = railflow.schedule(self.network, self.scenario, **self._study_keywords())
        return self._show_with_files(study, "schedule", [self.scenario])

    def compare(self) -> dict[str, Any]:
        scenarios = [scenario_from(each) for each in self.call.get("scenarios", list)]
        study = railflow.compare(self.network, scenarios, **self._study_keywords())
        return self._show_with_files(study, "run", scenarios)

    def rank(self) -> dict[str, Any]:
        """Rank the network as the events leave it."""
        asked = keywords(self.call.get("rank", dict), ("cut", "gain"))
        files = file_names([self.scenario] if self.scenario.events else [])
        during: dict[str, Any] = {"during": self.scenario} if files else {}
        study = railflow.rank(self.network, **asked, **during, **self._study_keywords())
        return self._show(study, ["rank"], files, asked | {"during": [*files]} | self.options)

    def _study_keywords(self) -> dict[str, Any]:
        watcher = StudyWatcher(self.call)
        hooks = {"progress": watcher.count, "stage": watcher.begin, "stop": self.call.should_stop}
        return self.options | hooks

    def _show_with_files(
        self, result: Result, command: str, scenarios: list[Scenario]
    ) -> dict[str, Any]:
        files = file_names(scenarios)
        return self._show(result, [command, *files], files, self.options)

    def _show(
        self, result: Result, words: list[str], files: dict[str, Scenario], options: dict[str, Any]
    ) -> dict[str, Any]:
        self.call.should_stop()  # a cancelled result need not be described
        typed = self.workspace.source(self.call).typed | options
        command = command_line(words, typed, self.workspace.setup.flags)
        results = self.workspace.results
        shown = results.holding(result) or Shown(result, self.today, command, files)
        results.add(shown)
        return shown.data()


class StudyWatcher:
    """Tells the page a study's stage, and how many of its solves are done."""

    def __init__(self, call: Call) -> None:
        self.call = call
        self.stage = ""

    def begin(self, stage: str) -> None:
        self.stage = stage
        self.call.tell({"progress": stage})

    def count(self, done: int, asked: int) -> None:
        words = ", ".join(filter(None, [self.stage, f"{done:,} of {asked:,} solved"]))
        self.call.tell({"progress": words, "share": done / max(asked, 1)})


class PlanWatcher:
    """Follows a solve, and sends the page its first plan and then some of the better ones."""

    def __init__(self, call: Call, show: Callable[[Plan], dict[str, Any]]) -> None:
        self.call = call
        self.show = show
        self.shown: Plan | None = None
        self.shown_figures: tuple[float | None, ...] = ()
        self.next_time = 0.0

    def __call__(self, progress: Progress) -> None:
        figures = progress.objective, progress.bound
        started = time.monotonic()
        if progress.best_plan is None or figures == self.shown_figures or started < self.next_time:
            return
        plan = progress.best_plan()
        made = time.monotonic()
        self.shown_figures = figures
        if self.shown is None or plan.objective <= self.shown.objective:
            self.shown = plan
            self.call.tell({"so_far": self.show(plan)})
        finished = time.monotonic()
        self.next_time = finished + max(LEAST_PAUSE, (finished - made) / SHOWING_SHARE)
