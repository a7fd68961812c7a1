"""The Lagrangian bound on all schedules, raised by the subgradient method.

In a schedule, the works that run on a day are those whose starts say so. This tie is relaxed: each
day picks its cheapest set of works, and each work its cheapest start, without regard to each other.
For each day in doubt on which it runs, a work pays a *multiplier*, which the day is paid if its set
has the work. In a true schedule the payments cancel. So the picks add up to a lower bound whatever
the multipliers are, and the steps raise it by making the picks agree.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from railflow.model.routes import Array
from railflow.model.tolerances import ROUNDING
from railflow.scheduling.choices import Choices
from railflow.scheduling.day_tables import DayTable, runs_by_entry
from railflow.scheduling.parameters import BoundParameters
from railflow.solver.watch import Watch


@dataclass(frozen=True)
class DayGroup:
    """Days whose tables list the same number of works, so that they make one array."""

    cost_by_day_and_entry: Array
    multiplier_by_day_and_work: Array  # its position among all multipliers
    runs_by_work_and_entry: Array  # 1.0 or 0.0

    def reduced_costs(self, multipliers: Array) -> Array:
        """For each day and entry."""
        paid = multipliers[self.multiplier_by_day_and_work] @ self.runs_by_work_and_entry
        return self.cost_by_day_and_entry - paid


class Lagrangian:
    """The relaxation for one cost of each entry of each table. `bound` is the best so far."""

    def __init__(
        self,
        choices: Choices,
        tables: Sequence[DayTable],
        costs_by_table: Sequence[Array],
        parameters: BoundParameters,
    ) -> None:
        self._choices = choices
        self._tables = tables
        self._costs_by_table = costs_by_table
        self._parameters = parameters
        # The multipliers of each open work stand together, one for each of its days in doubt.
        counts = [len(choices.days_in_doubt[work]) for work in choices.open]
        firsts = np.cumsum([0, *counts])[:-1]
        self._first_multiplier = dict(zip(choices.open, firsts.tolist(), strict=True))
        self._multipliers = np.zeros(sum(counts))
        self.bound = -np.inf

        numbers_by_size = defaultdict(list)
        for number, table in enumerate(tables):
            numbers_by_size[len(table.listed)].append(number)
        self._groups = [self._group(numbers) for numbers in numbers_by_size.values()]
        self._is_listed = np.zeros(len(self._multipliers), bool)
        for group in self._groups:
            self._is_listed[group.multiplier_by_day_and_work] = True

        # Each start of each work pays a run of multipliers, from its delay on.
        starts = choices.most_delay[choices.open] + 1
        self._work_by_start = np.repeat(np.arange(len(starts)), starts)
        self._first_start_by_work = np.cumsum(starts) - starts
        delay = np.arange(starts.sum()) - self._first_start_by_work[self._work_by_start]
        self._pays_from = firsts[self._work_by_start] + delay
        self._pays_to = self._pays_from + choices.length_in_doubt[choices.open][self._work_by_start]

    def raise_bound(self, target: float, watch: Watch) -> float:
        """Take Polyak steps towards the total of a known schedule, ever shorter ones."""
        parameters = self._parameters
        multipliers = self._multipliers
        direction = np.zeros(len(multipliers))
        step = 1.0
        idle_steps = 0
        while True:
            bound, subgradient = self._evaluate(multipliers)
            idle_steps += 1
            if bound > self.bound:
                if bound - self.bound >= parameters.least_progress * (target - bound):
                    idle_steps = 0
                self.bound = bound
                self._multipliers = multipliers
            if idle_steps > parameters.idle_steps:
                step *= parameters.step_shrink
                idle_steps = 0
            closed = target - self.bound <= parameters.closed_gap * abs(target)
            picks_agree = not subgradient.any()
            if closed or picks_agree or step < parameters.smallest_step or watch.expired():
                return self.bound
            direction = parameters.momentum * direction + (1 - parameters.momentum) * subgradient
            length = step * (target - bound) / (subgradient @ subgradient)
            multipliers = multipliers + length * direction

    def penalties(self, number: int) -> Array:
        """For each day and entry of a table: how far above the bound any schedule with it is."""
        reduced = self._group([number]).reduced_costs(self._multipliers)
        return reduced - reduced.min(axis=1, keepdims=True)

    def _group(self, numbers: list[int]) -> DayGroup:
        tables = [self._tables[number] for number in numbers]
        costs = [self._costs_by_table[number] for number in numbers]
        return DayGroup(
            np.repeat(costs, [len(table.days) for table in tables], axis=0),
            np.concatenate([self._multipliers_of(table) for table in tables]),
            runs_by_entry(len(tables[0].listed)).astype(float),
        )

    def _multipliers_of(self, table: DayTable) -> Array:
        """Their positions, for each of its days and listed works."""
        in_doubt = self._choices.days_in_doubt
        on_first_day = [
            self._first_multiplier[work] + in_doubt[work].searchsorted(table.days[0])
            for work in table.listed
        ]
        return np.arange(len(table.days))[:, None] + np.array(on_first_day, int)

    def _evaluate(self, multipliers: Array) -> tuple[float, Array]:
        """The bound, and for each multiplier: 1 if only the work picks its day, -1 the reverse."""
        running_sum = np.append(0, multipliers.cumsum())
        paid_by_start = running_sum[self._pays_to] - running_sum[self._pays_from]
        cheapest = np.lexsort((paid_by_start, self._work_by_start))[self._first_start_by_work]
        bound = paid_by_start[cheapest].sum()
        switches = np.zeros(len(multipliers) + 1)
        np.add.at(switches, self._pays_from[cheapest], 1)
        np.add.at(switches, self._pays_to[cheapest], -1)
        subgradient = np.where(self._is_listed, switches.cumsum()[:-1], 0)

        size_of_terms = np.abs(multipliers).sum()
        for group in self._groups:
            reduced = group.reduced_costs(multipliers)
            picks = reduced.argmin(axis=1)
            least = reduced[np.arange(len(reduced)), picks]
            bound += least.sum()
            size_of_terms += np.abs(least).sum()
            subgradient[group.multiplier_by_day_and_work] -= group.runs_by_work_and_entry.T[picks]
        if multipliers.any():
            bound -= ROUNDING * size_of_terms
        return bound, subgradient
