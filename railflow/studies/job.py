"""One solve of a study, as a worker is sent it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from railflow.errors import InputError
from railflow.events.apply import apply_events
from railflow.events.scenario import Scenario
from railflow.model.network import Network
from railflow.plans.balance import exact_sum
from railflow.plans.bottlenecks import bottleneck_table
from railflow.plans.tables import move_table, unserved_table
from railflow.plans.task import LockedOverload, Task, make_plan, prepare
from railflow.routing.survey import stranded_shipments
from railflow.solver.options import Options
from railflow.solver.solve import Routing, Solution
from railflow.solver.watch import Progress, Watch
from railflow.studies.answer import Answer
from railflow.studies.rerouting import NOTHING, shares_of

REVIEW_EFFORT = 0.2  # on what enlargements would give, since a calendar may have hundreds of plans
DETAILS = "moves", "unserved", "bottlenecks"  # the tables of a plan that a `Review` adds


@dataclass(frozen=True, order=True)
class Question:
    """By how much is the least objective above a `level`, to within a `margin`?"""

    margin: float
    level: float

    def answered_by(self, progress: Progress) -> bool:
        if progress.objective is None or progress.bound is None:
            return False
        return progress.objective - max(progress.bound, self.level) <= self.margin


def _never() -> bool:
    return False


@dataclass(frozen=True)
class Job:
    """A scenario, and how to solve it. `Batch.job` makes one."""

    scenario: Scenario
    options: Options
    nominal: float
    question: Question | None = None  # that ends the search early
    routes: bool = True  # keep the routing and the prices?
    unlock: bool = False  # let locked freight move where it alone is more than a capacity?
    all_firm: bool = False  # drop as few tons as can be, whatever their `unserved_cost`?
    todays_capacities: bool = False  # let the same freight move, but leave the events undone?
    share: float = math.inf  # its seconds of the time to a study's deadline

    @property
    def seconds(self) -> float:
        return min(self.share, self.options.seconds)

    @property
    def manner(self) -> tuple[object, ...]:
        """All that decides its answer, besides the problem and the clock."""
        switches = self.routes, self.unlock, self.all_firm, self.todays_capacities
        return self.options, self.nominal, self.question, switches

    def run(self, today: Network, must_stop: Callable[[], bool] = _never) -> Answer:
        """Whatever goes wrong is this answer's error, and loses no other."""
        try:
            answer = self._solve(today, self._watch(must_stop))
        except Exception as error:
            return Answer.failed(str(error) if isinstance(error, InputError) else repr(error))
        if self.routes:
            return answer
        return replace(answer, routing=NOTHING, prices=np.empty(0), service_prices=np.empty(0))

    def _watch(self, must_stop: Callable[[], bool]) -> Watch:
        question = self.question
        if question is None:
            return Watch(self.seconds, stop=must_stop)
        answered = False

        def look_at(progress: Progress) -> None:
            nonlocal answered
            answered = answered or question.answered_by(progress)

        return Watch(self.seconds, look_at, stop=lambda: answered or must_stop())

    def _solve(self, today: Network, watch: Watch) -> Answer:
        try:
            task = prepare(today, self.scenario, self.options, self.nominal)
            if self.todays_capacities:
                task = replace(task, change=apply_events(today, Scenario("", ())))
            if self.all_firm:
                firm = np.ones(len(today.volume), bool)
                costs = replace(task.costs, firm=firm, unserved=np.zeros(len(firm)))
                task = replace(task, costs=costs)
            solution = task.solve(watch)
        except LockedOverload as overload:
            if not self.unlock:
                raise
            table = today.shipment_table.copy()
            table.loc[overload.shipments, "locked"] = False
            unlocked = replace(today, shipment_table=table)
            answer = self._solve(unlocked, watch)  # which may have to unlock a rotation too
            volumes = np.append(today.volume[overload.shipments], answer.locked_volume)
            return replace(answer, locked_volume=exact_sum(volumes))
        return answer_of(task, solution)


@dataclass(frozen=True)
class Review(Job):
    """No solve: checks an answer against this scenario's capacities, and adds its plan's tables."""

    answer: Answer = field(kw_only=True)

    def _solve(self, today: Network, watch: Watch) -> Answer:
        answer = self.answer
        task = prepare(today, self.scenario, self.options, self.nominal)
        plan = replace(make_plan(task, unproven(answer.routing, answer)), proof=answer.proof)
        bottlenecks = bottleneck_table(plan, plan.stretches, plan.barring_firm, REVIEW_EFFORT)
        tables = move_table(plan), unserved_table(plan, plan.reasons), bottlenecks
        return replace(answer, tables=dict(zip(DETAILS, tables, strict=True)))


def answer_of(task: Task, solution: Solution) -> Answer:
    """Check a solution against the capacities, and keep what a study needs of its plan."""
    plan = make_plan(task, solution)
    routing = solution.routing
    shares = shares_of(task.change.network, routing, task.costs, task.options)
    stranded = plan.network.volume[stranded_shipments(plan.network) & plan.before.running]
    prices = solution.prices, solution.service_prices
    return Answer(
        plan.balance, plan.proof, routing, shares, *prices, exact_sum(stranded), fair=plan.fair
    )


def unproven(routing: Routing, *sources: Answer) -> Solution:
    """A routing made from those of other answers. It has their prices, and no bounds yet."""
    prices = np.max([(each.prices, each.service_prices) for each in sources], axis=0)
    return Solution(routing, routing, 0.0, np.inf, prices[0], prices[1], "stalled")
