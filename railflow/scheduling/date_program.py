"""The choice of dates as one 0-1 program over the tables, which proves small programmes."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array, hstack

from railflow.model.routes import Array
from railflow.model.tolerances import ROUNDING
from railflow.scheduling.choices import Choices
from railflow.scheduling.day_tables import Table
from railflow.solver.milp.highs import solve_patiently
from railflow.solver.milp.model import Model
from railflow.solver.proof.exact import solve_exactly
from railflow.solver.watch import Watch


class DateProgram:
    """A variable for each start of a work, and for each day and entry that is `kept`.

    A work runs on a day by its start just when it does by the day's entry. The entries rule out
    that a crew is needed twice.
    """

    def __init__(
        self, choices: Choices, tables: Sequence[Table], kept: Sequence[Array], starts: Array
    ) -> None:
        self.choices, self.tables, self._starts = choices, tables, starts
        self._rows: list[tuple[list[int], list[int], float]] = []  # plus, minus, at most
        self._groups: list[range] = []
        self._given: list[int] = []
        self._of_work = {}
        for work in choices.open:
            late = int(starts[work] - choices.first[work])
            self._of_work[work] = self._choose(choices.slack[work] + 1, late)
        self._first_entry, self._entries = self._size, list[tuple[int, int]]()
        sets = choices.sets(starts)
        for number, table in enumerate(tables):
            for day, marked in zip(table.days, kept[number], strict=True):
                self._add_day(number, day, marked, table.entry(sets[day]))
        for later in choices.open:
            for earlier in choices.before[later]:
                self._add_order(earlier, later)

    @property
    def _size(self) -> int:
        return self._groups[-1].stop if self._groups else 0

    def _choose(self, count: int, given: int) -> range:
        """So many new variables, of which exactly one is taken."""
        group = range(self._size, self._size + count)
        self._groups.append(group)
        self._given.append(group[given])
        self._rows.append(([], [*group], -1))
        return group

    def _add_day(self, number: int, day: int, kept: Array, given: int) -> None:
        entries = sorted({*np.flatnonzero(kept).tolist(), given})
        variables = self._choose(len(entries), entries.index(given))
        self._entries += [(number, entry) for entry in entries]
        for bit, work in enumerate(self.tables[number].listed):
            late = day - self.choices.first[work]
            by_start = [*self._of_work[work][max(0, late - self.choices.days[work] + 1) : late + 1]]
            by_entry = [v for v, entry in zip(variables, entries, strict=True) if entry >> bit & 1]
            self._rows += [(by_start, by_entry, 0), (by_entry, by_start, 0)]

    def _add_order(self, earlier: int, later: int) -> None:
        """By any day, the later work has started only if the earlier one has ended."""
        choices = self.choices
        if earlier not in self._of_work:
            return
        lead = choices.first[later] - choices.first[earlier] - choices.days[earlier]
        for late in range(min(choices.slack[later] + 1, choices.slack[earlier] - lead)):
            started = self._of_work[later][: late + 1]
            ended = self._of_work[earlier][: late + lead + 1]
            self._rows.append(([*started], [*ended], 0))

    def solve(
        self, entries: Sequence[Array], watch: Watch, most_tons: float | None = None
    ) -> tuple[Array, float]:
        """The starts with the least total of these entries, and a floor under that total."""
        cost, least = self._above_the_least(entries)
        start = np.zeros(self._size)
        start[self._given] = 1
        # Whatever alone costs more than the given schedule need not cost more still.
        cost = np.minimum(cost, 2 * cost @ start)
        use, room = self._matrix(), np.array([most for *_, most in self._rows], float)
        tolerance = np.full(len(room), 1e-6)
        if most_tons is not None:
            tons, fewest = self._above_the_least([table.tons for table in self.tables])
            spare = max(most_tons - fewest, float(tons @ start))
            tons = np.minimum(tons, 2 * spare + 1)
            use = csr_array(hstack([use, tons[:, None]]))
            room = np.append(room, spare)
            tolerance = np.append(tolerance, ROUNDING * abs(most_tons))
        group = np.repeat(np.arange(len(self._groups)), [len(each) for each in self._groups])
        model = Model(cost, use, room, tolerance, group, np.ones(self._size), start)
        if not cost @ start:
            return self._starts, least
        outcome = solve_patiently(solve_exactly, model, watch)
        slack = outcome.gap if outcome.gap > ROUNDING * cost.max() else 0.0
        starts = self._starts.copy()
        for work, variables in self._of_work.items():
            starts[work] = self.choices.first[work] + outcome.x[variables].argmax()
        return starts, least + max(0.0, cost @ outcome.x - slack)

    def _above_the_least(self, entries: Sequence[Array]) -> tuple[Array, float]:
        """A figure for each variable, less the least of its day, and the sum of those."""
        figures = np.zeros(self._size)
        figures[self._first_entry :] = [entries[number][entry] for number, entry in self._entries]
        least = np.minimum.reduceat(figures, [group.start for group in self._groups])
        return figures - np.repeat(least, [len(group) for group in self._groups]), least.sum()

    def _matrix(self) -> csr_array:
        variables = [each for plus, minus, _ in self._rows for each in plus + minus]
        signs = [
            s for plus, minus, _ in self._rows for s in [1.0] * len(plus) + [-1.0] * len(minus)
        ]
        rows = np.repeat(np.arange(len(self._rows)), [len(a) + len(b) for a, b, _ in self._rows])
        return csr_array((signs, (variables, rows)), shape=(self._size, len(self._rows)))
