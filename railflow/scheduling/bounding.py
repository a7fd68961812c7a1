"""Lower bounds on all schedules: first on the firm tons, and then on the money.

Each comes from the Lagrangian relaxation. Its reduced costs then rule out the entries that no
better schedule can use, and where few are left, the 0-1 program closes the gap.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from railflow.model.routes import Array
from railflow.model.tolerances import PROVEN, ROUNDING
from railflow.scheduling.choices import Choices, WorkBits
from railflow.scheduling.date_program import DateProgram
from railflow.scheduling.day_tables import make_tables
from railflow.scheduling.lagrangian import Lagrangian
from railflow.scheduling.solved_sets import SolvedSets


@dataclass
class Bounds:
    """Sums over days. The money is of the schedules that drop no more firm tons than the best."""

    tons: float = -math.inf
    objective: float = -math.inf
    money: float = -math.inf

    def proves_tons(self, tons: float) -> bool:
        return self.tons >= tons - ROUNDING * abs(tons)


class BoundingRound:
    """One try at raising the bounds, with what is known now.

    Attributes
    ----------
    wanted : Counter
        The sets on which the bounds rest, with their days. Solving them raises the next round's.
    proposal : Array or None
        The starts that the 0-1 program found best.
    """

    def __init__(self, choices: Choices, solved: SolvedSets, starts: Array) -> None:
        self._choices = choices
        self._solved = solved
        self._starts = starts
        self._watch = solved.watch
        self._parameters = solved.parameters.bound
        self._shares = solved.parameters.shares
        self.wanted = Counter[WorkBits]()
        self.proposal: Array | None = None
        affordable = self._parameters.entries_a_second * self._watch.left
        entries = np.clip(
            affordable, self._parameters.fewest_entries, self._parameters.most_entries
        )
        with self._watch.share(self._shares.tables):
            self._tables = make_tables(choices, solved, starts, int(entries), self._watch)

    def raise_bounds(self, bounds: Bounds) -> None:
        total = self._solved.total(self._choices.days_by_set(self._starts))
        if not bounds.proves_tons(total.tons):
            with self._watch.share(self._shares.firm_tons):
                tons = [table.tons_by_entry for table in self._tables]
                bound, candidates = self._relax(tons, total.tons)
                bounds.tons = max(bounds.tons, bound)
                if candidates and not bounds.proves_tons(total.tons):
                    bounds.tons = max(bounds.tons, self._solve_exactly(candidates, tons))
        objectives = [table.objective_by_entry for table in self._tables]
        bound, candidates = self._relax(objectives, self._solved.nominal * total.tons + total.money)
        bounds.objective = max(bounds.objective, bound)
        # An entry's money is for its own tons, so it counts only once these are the fewest.
        if candidates and bounds.proves_tons(total.tons):
            money = [table.money_by_entry for table in self._tables]
            bounds.money = max(bounds.money, self._solve_exactly(candidates, money, total.tons))

    def _relax(self, costs_by_table: Sequence[Array], target: float) -> tuple[float, list[Array]]:
        """The Lagrangian bound, and the candidates, if they are few enough for the 0-1 program.

        These are for each table, day and entry: can a schedule with it reach the target?
        """
        lagrangian = Lagrangian(self._choices, self._tables, costs_by_table, self._parameters)
        with self._watch.share(self._shares.lagrangian):
            bound = lagrangian.raise_bound(target, self._watch)
        gap = target - bound + PROVEN * (abs(target) + abs(bound))
        candidates = []
        for number, table in enumerate(self._tables):
            penalties = lagrangian.penalties(number)
            candidates.append(penalties <= gap)
            if bound < target:
                self.wanted.update(map(table.works, penalties.argmin(axis=1).tolist()))
        return bound, candidates if self._is_small(candidates) else []

    def _is_small(self, candidates: list[Array]) -> bool:
        length = self._choices.length_in_doubt
        nonzeros = (length * (self._choices.most_delay + length)).sum()
        variables = sum(of_table.sum() for of_table in candidates)
        return (
            all(table.complete for table in self._tables)
            and nonzeros <= self._parameters.most_nonzeros
            and variables <= self._parameters.most_variables
        )

    def _solve_exactly(
        self,
        candidates: list[Array],
        costs_by_table: Sequence[Array],
        most_tons: float | None = None,
    ) -> float:
        if self._watch.expired():
            return -math.inf
        program = DateProgram(self._choices, self._tables, candidates, self._starts)
        self.proposal, bound = program.solve(costs_by_table, self._watch, most_tons)
        return bound
