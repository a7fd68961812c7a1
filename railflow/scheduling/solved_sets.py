"""What is known of the sets of works: the plans that were solved, and Benders cuts for the rest."""

import logging
import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from railflow.errors import InputError
from railflow.model.routes import Array
from railflow.model.track import overloaded
from railflow.scheduling.benders_cuts import BendersCuts
from railflow.scheduling.choices import WorkBits, bits_of, members
from railflow.scheduling.counting import Total, counted, each_alone
from railflow.scheduling.parameters import ScheduleParameters
from railflow.scheduling.set_index import SetIndex
from railflow.scheduling.sites import WorkSites
from railflow.solver.options import Options
from railflow.solver.watch import Watch
from railflow.studies.answer import Answer, Harm
from railflow.studies.further import solve_further
from railflow.studies.periods import Works
from railflow.studies.problem_key import ProblemKey
from railflow.studies.worksets import WorkSets

log = logging.getLogger(__name__)
Days = Mapping[WorkBits, float]  # sets, each with the days for which it matters


@dataclass(frozen=True)
class Solved:
    """The set that was solved for a problem."""

    works: WorkBits
    impossible: bool = False  # is it certain that no solve could find a plan?


def _is_unproven(answer: Answer) -> bool:
    return answer.status == "feasible"


class SolvedSets:
    """Solves sets within the time of a watch, and tells what they count (see `counting`).

    Attributes
    ----------
    gains : WorkBits
        The programme's gains and new lines.
    baseline : Harm
        Of the plan for no works. Here and in the cuts, tons are those beyond today's.
    objective_cuts, service_cuts : BendersCuts
        Bounds for the objective and for the firm tons, of which the baseline is not yet taken off.
    index : SetIndex
        The solved sets, for looking up many keys at once.
    seconds_each : float
        The most that a first solve may take.
    """

    def __init__(self, sets: WorkSets, parameters: ScheduleParameters, watch: Watch) -> None:
        batch = sets.batch
        self.sets = sets
        self.parameters = parameters
        self.watch = watch
        self.nominal = batch.nominal
        self.sites = WorkSites(batch.today, sets.scenario)
        self.key = cache(self.sites.key)
        self.gains = bits_of(sets.background(tuple(range(len(sets.scenario.events)))))
        costs = replace(batch.costs(self.sites.network), nominal=self.nominal)
        with watch.share(parameters.shares.first_cuts):
            common = self.sites, costs, batch.options, parameters.cuts, watch
            self.objective_cuts = BendersCuts(*common)
            self.service_cuts = BendersCuts(*common, service=True)
        self.baseline = Harm(0.0, 0.0)
        self.seconds_each = batch.options.seconds
        self.index = SetIndex(self.nominal, batch.options.gap or parameters.solves.rough_gap)
        self._solved: dict[ProblemKey, Solved] = {}
        self._counted: dict[WorkBits, Harm | None] = {}
        self._days_awaiting_cut: dict[ProblemKey, float] = {}
        self._seconds_solving = 0.0
        self._seconds_cutting = 0.0

    def __len__(self) -> int:
        return len(self._solved)

    def solve_baseline(self, seconds: float) -> None:
        """This must come before any other solve."""
        with self.sets.batch.within(seconds):
            (answer,) = self.sets.solve([()])
        self._solved[0] = Solved(0)
        if not answer.error:
            self.baseline = _beyond_today(answer, answer.harm)

    def answer(self, works: WorkBits) -> Answer:
        return self.sets.known[members(self._solved[self.key(works)].works)]

    def unknown(self, sets: Iterable[WorkBits]) -> list[WorkBits]:
        """What must be solved to count these sets, with one set for each problem."""
        uncounted = (works for works in sets if works not in self._counted)
        needed = (each for works in uncounted for each in (*each_alone(works, self.gains), works))
        by_key = {self.key(works): works for works in needed}
        return [works for key, works in by_key.items() if key not in self._solved]

    def seconds_for(self, count: int) -> float:
        """How long so many more sets will take, judging by those so far."""
        return count * self._seconds_solving / max(len(self), 1)

    def solve(self, days: Days, *, whatever_the_time: bool = False) -> None:
        """Solve these sets in their order, for as long as there is time."""
        batch = self.sets.batch
        waiting = self.unknown(days)
        while waiting and (whatever_the_time or not self.watch.expired()):
            started = time.monotonic()
            seconds = self.watch.left
            count = self.parameters.solves.at_once * batch.jobs
            if whatever_the_time:
                seconds *= min(1, count / len(waiting))
            else:
                count = max(1, min(count, int(seconds / (self.seconds_for(1) or 1))))
            part = waiting[:count]
            del waiting[:count]
            turns = math.ceil(len(part) / batch.jobs)
            with batch.within(min(seconds, self.seconds_each * turns)):
                self._solve(part)
            self._seconds_solving += time.monotonic() - started
            for works in part:
                self._enter(works)
                self._days_awaiting_cut[self.key(works)] = days.get(works, 0)

    def solve_further(
        self, days: Days, options: Options, only: Callable[[Answer], bool] = _is_unproven
    ) -> bool:
        """Search longer where a plan leaves most in doubt. Did any plan or bound improve?"""
        batch = self.sets.batch
        doubt_by_set: dict[Works, float] = defaultdict(float)
        for works, count in days.items():
            for each in (works, *each_alone(works, self.gains), 0):
                solved = self._solved.get(self.key(each))
                if solved and only(self.answer(each)):
                    proof = self.answer(each).proof
                    # The set itself nearly always counts, and the works alone seldom do.
                    doubt = count * (proof.objective - proof.bound) if each in (works, 0) else 0.0
                    doubt_by_set[members(solved.works)] += doubt
        waiting = sorted(doubt_by_set, key=doubt_by_set.__getitem__, reverse=True)
        known = self.sets.known
        before = {works: (known[works].harm, known[works].least_harm) for works in waiting}
        least_seconds = self.parameters.solves.further_factor * self.seconds_for(batch.jobs)

        def search(sets: Sequence[Works]) -> list[Answer]:
            equal_share = self.watch.left * min(1, batch.jobs / len(waiting))
            del waiting[: len(sets)]
            with batch.within(max(least_seconds, equal_share)):
                return self.sets.solve_whole(sets, options)

        with batch.within(self.watch.left):
            solve_further(batch, known, waiting.copy, [search], most=math.inf, at_once=batch.jobs)
        if all(before[works] == (known[works].harm, known[works].least_harm) for works in before):
            return False
        self._recount()
        return True

    def learn_cuts(self) -> None:
        """Turn the prices of solved sets into cuts, those that matter for most days first."""
        started = time.monotonic()
        allowed = 1 + self.parameters.cuts.time_share * self._seconds_solving
        seconds = min(self.watch.left, allowed - self._seconds_cutting)
        watch = Watch(seconds, stop=self.sets.batch.control.must_stop)
        awaiting = self._days_awaiting_cut
        for key in sorted(awaiting, key=awaiting.__getitem__, reverse=True):
            if watch.expired():
                break
            del awaiting[key]
            self._learn_from(self._solved[key].works, watch)
        self._seconds_cutting += time.monotonic() - started
        log.info("%d sets solved, %d Benders cuts", len(self), len(self.objective_cuts))

    def counted(self, works: WorkBits) -> Harm | None:
        """What a day counts on which these works run. None if they have no plan."""
        if not works:
            return Harm(0.0, 0.0)
        if works not in self._counted:
            self._counted[works] = self._count(works)
        return self._counted[works]

    def total(self, days: Days) -> Total:
        """Of sets that are all solved."""
        harms = [(self.counted(works), count) for works, count in days.items()]
        return Total(
            days_without_plan=sum(count for harm, count in harms if harm is None),
            tons=math.fsum(harm.tons * count for harm, count in harms if harm),
            money=math.fsum(harm.money * count for harm, count in harms if harm),
        )

    def estimates(self, keys: Array, bounds: Array) -> Array:
        """About the objective that each set counts, by its plan or else its bound by the cuts."""
        baseline = self.nominal * self.baseline.tons + self.baseline.money
        return self.index.estimates(keys, otherwise=bounds - baseline)

    def _solve(self, sets: list[WorkBits]) -> None:
        for works in sets:
            if refusal := self._refusal(works):
                self.sets.known[members(works)] = Answer.failed(refusal)
                self._solved[self.key(works)] = Solved(works, impossible=True)
        sets = [works for works in sets if self.key(works) not in self._solved]
        for works, answer in zip(sets, self.sets.solve([*map(members, sets)]), strict=True):
            impossible = bool(answer.error) and self._locked_out(works)
            self._solved[self.key(works)] = Solved(works, impossible)

    def _refusal(self, works: WorkBits) -> str:
        """Why these events cannot apply together, such as works on a line that is not yet built."""
        try:
            if self.gains:
                self.sets.capacity(members(works))
        except InputError as error:
            return str(error)
        return ""

    def _locked_out(self, works: WorkBits) -> bool:
        """Is the locked freight alone more than a capacity?"""
        locked_load = self.sites.network.locked @ self.sites.draws
        capacity = self.sites.on_all_rows(self.sets.capacity(members(works)), works)
        return bool(overloaded(locked_load, capacity).any())

    def _count(self, works: WorkBits) -> Harm | None:
        together = self.answer(works)
        if together.error:
            return None
        alone = [self.answer(each) for each in each_alone(works, self.gains)]
        harms = [_beyond_today(answer, answer.harm) for answer in alone if not answer.error]
        return counted(_beyond_today(together, together.harm), harms, self.baseline)

    def _enter(self, works: WorkBits) -> None:
        """Put a solved set in the index."""
        key = self.key(works)
        answer = self.answer(works)
        if answer.error:
            self.index.enter_without_plan(key, self._solved[key].impossible)
            return
        plan = counted(_beyond_today(answer, answer.harm), [], self.baseline)
        least = counted(_beyond_today(answer, answer.least_harm), [], self.baseline)
        with_rules = None if self.unknown([works]) else self.counted(works)
        self.index.enter(key, plan, least, with_rules or plan)

    def _recount(self) -> None:
        """After plans have changed."""
        baseline = self.answer(0)
        if not baseline.error:
            self.baseline = _beyond_today(baseline, baseline.harm)
        self._counted.clear()
        for key, solved in self._solved.items():
            if key:
                self._enter(solved.works)

    def _learn_from(self, works: WorkBits, watch: Watch) -> None:
        answer = self.answer(works)
        if answer.error:
            return
        least = _beyond_today(answer, answer.least_harm)
        service_prices = self.sites.on_all_rows(answer.service_prices, works)
        prices = self.nominal * service_prices + self.sites.on_all_rows(answer.prices, works)
        parameters = self.parameters.cuts
        near = parameters.least_rise if answer.status == "optimal" else parameters.near_enough
        for cuts, its_prices, target in (
            (self.objective_cuts, prices, self.nominal * least.tons + least.money),
            (self.service_cuts, service_prices, least.tons),
        ):
            if target - cuts.bounds(works).max() > near * abs(target):
                cuts.learn(works, its_prices, target, watch)


def _beyond_today(answer: Answer, harm: Harm) -> Harm:
    return Harm(harm.tons - answer.proof.firm_unserved_volume_before, harm.money)
