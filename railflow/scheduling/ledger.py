"""What is known of the sets of works: the plans that were solved, and floors for all others."""

import math
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from railflow.errors import InputError
from railflow.events.apply import Draft
from railflow.model.costs import Costs
from railflow.model.routes import Array
from railflow.model.tolerances import ROUNDING
from railflow.model.track import overloaded
from railflow.plans.balance import total_cost
from railflow.scheduling.choices import Set, members
from railflow.scheduling.floors import Floors
from railflow.scheduling.stretches import Stretches
from railflow.solver.options import Options
from railflow.solver.watch import Watch
from railflow.studies.answer import Answer
from railflow.studies.further import solve_further
from railflow.studies.periods import Works
from railflow.studies.worksets import WorkSets

AT_ONCE = 24  # sets for each worker between two looks at the clock
FURTHER = 3  # times as long as a first solve, which a further one needs to be of use


class Harm(NamedTuple):
    """What a schedule does, summed over days, in the order in which it counts."""

    days_without_plan: float
    tons: float  # firm ones, beyond those unserved today
    money: float

    def beats(self, other: "Harm") -> bool:
        for mine, theirs in zip(self, other, strict=True):
            if abs(mine - theirs) > ROUNDING * max(abs(mine), abs(theirs)):
                return mine < theirs
        return False


@dataclass(frozen=True)
class Solved:
    works: Set
    answer: Answer
    possible: bool = True  # False where no solve could find a plan

    @property
    def figures(self) -> tuple[float, ...]:
        """Its tons and money, and the least that they can be."""
        answer = self.answer
        if answer.error:
            least = -math.inf if self.possible else math.inf
            return math.inf, math.inf, least, least
        before = answer.proof.firm_unserved_volume_before
        return (
            answer.harm[0] - before,
            answer.harm[1],
            answer.least_harm[0] - before,
            answer.least_harm[1],
        )


class Ledger:
    """Sets are filed by the key of their problem. A day without works has the key 0."""

    def __init__(self, sets: WorkSets, watch: Watch) -> None:
        self.sets, self.watch, batch = sets, watch, sets.batch
        self.nominal, options = batch.nominal, batch.options
        self.stretches = Stretches(batch.today, sets.scenario)
        costs = Costs.of(self.stretches.network, options.cost)
        costs = replace(costs, nominal=self.nominal)
        with watch.share(0.1):
            self.floors = Floors(self.stretches, costs, options.scope, watch)
            self.service = Floors(self.stretches, costs, options.scope, watch, service=True)
        self.cost_today = total_cost(batch.today, costs)
        self.solved: dict[int, Solved] = {}
        self.seconds_each = options.seconds  # that a solve may take
        self._has_gains = bool(sets.background(tuple(range(len(sets.scenario.events)))))
        self._further: set[Set] = set()
        self._keys: dict[Set, int] = {}
        self._unpriced: dict[int, float] = {}  # solved sets that gave no cut yet, with their days
        self._asked, self._seconds, self._seconds_pricing = 0, 0.0, 0.0
        self._file()

    def key(self, works: Set) -> int:
        if works not in self._keys:
            self._keys[works] = self.stretches.key(works)
        return self._keys[works]

    def answer(self, works: Set) -> Answer:
        return self.solved[self.key(works)].answer

    def unknown(self, sets: Iterable[Set]) -> list[Set]:
        by_key = {self.key(works): works for works in sets if works}
        return [works for key, works in by_key.items() if key not in self.solved]

    def seconds_for(self, count: int) -> float:
        """How long so many more sets will take, judging by those so far."""
        return count * self._seconds / max(self._asked, 1)

    def solve(self, days: Mapping[Set, float], *, whatever_the_time: bool = False) -> None:
        """Solve these sets, each of which matters for so many days, in turn while there is time."""
        waiting, batch = self.unknown(days), self.sets.batch
        while waiting and (whatever_the_time or not self.watch.expired()):
            started, size, left = time.monotonic(), AT_ONCE * batch.jobs, self.watch.left
            if whatever_the_time:
                left *= min(1, size / len(waiting))
            else:
                size = max(1, min(size, int(left / (self.seconds_for(1) or 1))))
            part, waiting = waiting[:size], waiting[size:]
            turns = math.ceil(len(part) / batch.jobs)
            batch.deadline = started + min(left, self.seconds_each * turns)
            self._solve(part)
            self._unpriced |= {self.key(works): days[works] for works in part}
            self._asked += len(part)
            self._seconds += time.monotonic() - started
        self._file()

    def _solve(self, sets: list[Set]) -> None:
        refused = {works: why for works in sets if (why := self._refusal(works))}
        for works, why in refused.items():
            self.solved[self.key(works)] = Solved(works, Answer.failed(why), possible=False)
        sets = [works for works in sets if works not in refused]
        for works, answer in zip(sets, self.sets.solve([*map(members, sets)]), strict=True):
            locked_out = bool(answer.error) and self._locked_out(works)
            self.solved[self.key(works)] = Solved(works, answer, possible=not locked_out)

    def solve_further(self, days: Mapping[Set, float], options: Options) -> bool:
        """Search once more for the plans that leave most in doubt. Were there any, and time?"""
        doubts = {}
        for works, count in days.items():
            solved = self.solved.get(self.key(works))
            if solved and solved.answer.status == "feasible" and solved.works not in self._further:
                proof = solved.answer.proof
                doubts[solved.works] = count * (proof.objective - proof.bound)
        batch, least = self.sets.batch, FURTHER * self.seconds_for(self.sets.batch.jobs)
        waiting = [members(each) for each in sorted(doubts, key=doubts.__getitem__, reverse=True)]

        def search(sets: Sequence[Works]) -> list[Answer]:
            with batch.within(max(least, self.watch.left * min(1, batch.jobs / len(waiting)))):
                del waiting[: len(sets)]
                return self.sets.solve_whole(sets, options)

        batch.deadline = self.watch.deadline
        done = solve_further(
            batch, self.sets.known, waiting.copy, [search], most=math.inf, at_once=batch.jobs
        )
        for each in done:
            works = sum(1 << work for work in each)
            self.solved[self.key(works)] = Solved(works, self.sets.known[each])
            self._further.add(works)
        self._file()
        return bool(done)

    def _refusal(self, works: Set) -> str:
        """Why these events cannot apply together, such as works on a line that is not yet built."""
        try:
            if self._has_gains:
                Draft.after(self.sets.batch.today, self.sets.only(members(works)))
        except InputError as error:
            return str(error)
        return ""

    def _locked_out(self, works: Set) -> bool:
        locked = self.stretches.network.locked
        capacity = self.stretches.widened(self.sets.capacity(members(works)), works)
        return bool(overloaded(locked @ self.stretches.draws, capacity).any())

    def learn_prices(self) -> None:
        """Turn solved sets into cuts, the longest first, in no more time than the solves took."""
        started = time.monotonic()
        watch = Watch(min(self.watch.left, 1 + self._seconds / 2 - self._seconds_pricing))
        for key in sorted(self._unpriced, key=self._unpriced.__getitem__, reverse=True):
            if watch.expired():
                break
            del self._unpriced[key]
            works, answer = self.solved[key].works, self.solved[key].answer
            if answer.error:
                continue
            *_, tons, money = self.solved[key].figures
            service, prices = (
                self.stretches.widened(each, works)
                for each in (answer.service_prices, answer.prices)
            )
            for floors, least, price in (
                (self.floors, self.nominal * tons + money, self.nominal * service + prices),
                (self.service, tons, service),
            ):
                if least - floors.cuts(works).max() > 1e-6 * abs(least):
                    floors.learn(works, price, watch)
        self._seconds_pricing += time.monotonic() - started

    def harm(self, days: Mapping[Set, float]) -> Harm:
        """Of sets that are all solved."""
        figures = self.look_up(np.array([*map(self.key, days)], np.int64))[1][:, :2]
        weights, planned = np.array([*days.values()], float), np.isfinite(figures[:, 0])
        tons, money = (math.fsum(each) for each in figures[planned].T * weights[planned])
        return Harm(float(weights[~planned].sum()), tons, money)

    def look_up(self, keys: Array) -> tuple[Array, Array]:
        """Which are solved, and for those the four `Solved.figures`."""
        places = self._sorted_keys.searchsorted(keys)
        found = self._sorted_keys[places] == keys
        return found, self._figures[places[found]]

    def estimates(self, keys: Array, floors: Array) -> Array:
        """About the objective of each set's plan where it is solved, and else its floor."""
        places = self._sorted_keys.searchsorted(keys)
        return np.where(self._sorted_keys[places] == keys, self._objectives[places], floors)

    def _file(self) -> None:
        """Lay the solved sets out in arrays, in which many keys are looked up at once."""
        beyond_all = np.iinfo(np.int64).max
        entries: dict[int, tuple[float, ...]] = dict.fromkeys((0, beyond_all), (0.0,) * 4)
        entries |= {key: each.figures for key, each in self.solved.items()}
        self._sorted_keys = np.array(sorted(entries), np.int64)
        self._figures = np.array([entries[key] for key in self._sorted_keys.tolist()])
        tons, money, least_tons, least_money = self._figures.T
        objectives, least = self.nominal * tons + money, self.nominal * least_tons + least_money
        planned, gap = np.isfinite(objectives), self.sets.batch.options.gap or 0
        # Beside the floors of other sets, a plan's own gap would look like something to gain.
        objectives[planned] -= np.minimum(
            objectives[planned] - least[planned], gap * abs(objectives[planned])
        )
        without_plan = 1e4 * (1 + abs(objectives[planned]).max())
        self._objectives = np.where(planned, objectives, without_plan)
