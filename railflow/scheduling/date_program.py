"""The choice of dates as one 0-1 program over the day tables, which proves small programmes.

It is the master problem of the decomposition. Each open work takes one of its starts, and each day
one of its table's entries. A work runs on a day by its start just when it does by the day's entry.
That a crew is never needed twice follows from the entries, which are barred otherwise.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack

from railflow.model.routes import Array
from railflow.model.tolerances import INTEGRALITY, ROUNDING
from railflow.scheduling.choices import Choices, has
from railflow.scheduling.day_tables import DayTable
from railflow.solver.milp.highs import solve_patiently
from railflow.solver.milp.model import Model
from railflow.solver.proof.exact import solve_exactly
from railflow.solver.watch import Watch


class Constraint(NamedTuple):
    """The sum of the variables `plus`, less that of the variables `minus`, is at most `most`."""

    plus: Sequence[int]
    minus: Sequence[int]
    most: float


class DateProgram:
    """`candidates` says for each table, day and entry whether it gets a variable.

    The entries of the known schedule `starts` always do, so that the program has a solution.
    """

    def __init__(
        self,
        choices: Choices,
        tables: Sequence[DayTable],
        candidates: Sequence[Array],
        starts: Array,
    ) -> None:
        self._choices = choices
        self._tables = tables
        self._starts = starts
        self._constraints: list[Constraint] = []
        self._groups: list[range] = []  # of variables, of which exactly one is taken
        self._known_solution: list[int] = []  # the variable that `starts` takes in each group
        self._variables_by_work = {
            work: self._add_group(choices.most_delay[work] + 1, choices.delay(work, starts))
            for work in choices.open
        }
        self._first_entry_variable = self._size
        self._table_and_entry: list[tuple[int, int]] = []  # for each variable from there on
        set_by_day = choices.set_by_day(starts)
        for number, table in enumerate(tables):
            for day, of_day in zip(table.days, candidates[number], strict=True):
                self._add_day(number, day, of_day, table.entry(set_by_day[day]))
        for later in choices.open:
            for earlier in choices.before[later]:
                self._add_order(earlier, later)

    def solve(
        self, costs_by_table: Sequence[Array], watch: Watch, most_tons: float | None = None
    ) -> tuple[Array, float]:
        """The starts with the least total of these costs, and a lower bound on that total."""
        cost, least_cost = self._above_the_least(costs_by_table)
        known = np.zeros(self._size)
        known[self._known_solution] = 1
        if not cost @ known:
            return self._starts, least_cost
        # What alone costs more than the known schedule need not cost more still.
        cost = np.minimum(cost, 2 * cost @ known)
        use = self._matrix()
        room = np.array([constraint.most for constraint in self._constraints], float)
        tolerance = np.full(len(room), INTEGRALITY)
        if most_tons is not None:
            tons, least_tons = self._above_the_least([t.tons_by_entry for t in self._tables])
            spare_tons = max(most_tons - least_tons, float(tons @ known))
            tons = np.minimum(tons, 2 * spare_tons + 1)
            use = csr_array(hstack([use, tons[:, None]]))
            room = np.append(room, spare_tons)
            tolerance = np.append(tolerance, ROUNDING * abs(most_tons))
        group = np.repeat(np.arange(len(self._groups)), [len(each) for each in self._groups])
        model = Model(cost, use, room, tolerance, group, np.ones(self._size), known)
        outcome = solve_patiently(solve_exactly, model, watch)
        gap = outcome.gap if outcome.gap > ROUNDING * cost.max() else 0.0
        starts = self._starts.copy()
        for work, variables in self._variables_by_work.items():
            starts[work] = self._choices.first[work] + outcome.x[variables].argmax()
        return starts, least_cost + max(0.0, cost @ outcome.x - gap)

    @property
    def _size(self) -> int:
        return self._groups[-1].stop if self._groups else 0

    def _add_group(self, count: int, known: int) -> range:
        """So many new variables, of which the known schedule takes the one of this number."""
        group = range(self._size, self._size + count)
        self._groups.append(group)
        self._known_solution.append(group[known])
        self._constraints.append(Constraint([], group, -1))  # the model itself says at most one
        return group

    def _add_day(self, number: int, day: int, is_candidate: Array, known_entry: int) -> None:
        entries = sorted({*np.flatnonzero(is_candidate).tolist(), known_entry})
        variables = self._add_group(len(entries), entries.index(known_entry))
        self._table_and_entry += [(number, entry) for entry in entries]
        for bit, work in enumerate(self._tables[number].listed):
            most_delay = day - self._choices.first[work]
            least_delay = max(0, most_delay - self._choices.days[work] + 1)
            by_start = self._variables_by_work[work][least_delay : most_delay + 1]
            by_entry = [v for v, entry in zip(variables, entries, strict=True) if has(entry, bit)]
            self._constraints.append(Constraint(by_start, by_entry, 0))
            self._constraints.append(Constraint(by_entry, by_start, 0))

    def _add_order(self, earlier: int, later: int) -> None:
        """By any day, the later work has started only if the earlier one has ended."""
        choices = self._choices
        if earlier not in self._variables_by_work:
            return
        days_between = choices.first[later] - choices.first[earlier] - choices.days[earlier]
        binding = min(choices.most_delay[later] + 1, choices.most_delay[earlier] - days_between)
        for delay in range(binding):
            started = self._variables_by_work[later][: delay + 1]
            ended = self._variables_by_work[earlier][: delay + days_between + 1]
            self._constraints.append(Constraint(started, ended, 0))

    def _above_the_least(self, figures_by_table: Sequence[Array]) -> tuple[Array, float]:
        """A figure for each variable, less the least of its group, and the sum of those least."""
        figures = np.zeros(self._size)
        of_entries = [figures_by_table[number][entry] for number, entry in self._table_and_entry]
        figures[self._first_entry_variable :] = of_entries
        least = np.minimum.reduceat(figures, [group.start for group in self._groups])
        return figures - np.repeat(least, [len(group) for group in self._groups]), least.sum()

    def _matrix(self) -> csr_array:
        """Variables by constraints."""
        variables: list[int] = []
        signs: list[float] = []
        constraints: list[int] = []
        for number, (plus, minus, _) in enumerate(self._constraints):
            variables += [*plus, *minus]
            signs += [1.0] * len(plus) + [-1.0] * len(minus)
            constraints += [number] * (len(plus) + len(minus))
        shape = self._size, len(self._constraints)
        return csr_array((signs, (variables, constraints)), shape=shape)
