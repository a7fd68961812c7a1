"""Where a search stands: its plan, its gap, and whether it has done enough."""

import logging
from collections.abc import Callable, Iterator

import numpy as np

from railflow.model.routes import Array
from railflow.solver.formulation.aims import Incumbent
from railflow.solver.formulation.columns import Choice
from railflow.solver.formulation.problem import Problem
from railflow.solver.gap import CostGap
from railflow.solver.options import Options
from railflow.solver.parameters.patience import Patience, Stall
from railflow.solver.relaxation.master import MasterProblem
from railflow.solver.watch import Watch

log = logging.getLogger(__name__)

Until = Callable[[], bool]


class SearchState:
    """What all stages of a `Search` read and report to."""

    measure = CostGap

    def __init__(
        self,
        problem: Problem,
        best: Incumbent,
        options: Options,
        watch: Watch,
        report: Callable[[str], None],
    ) -> None:
        self.problem = problem
        self.best = best
        self.watch = watch
        self._stated_gap = options.gap
        self._report = report
        self._parameters = problem.parameters.search
        self._patience = problem.parameters.patience
        self._gap = self.measure(problem, best)
        self._master = MasterProblem(problem, best.choice, best.aims.dearest(problem), watch)

    @property
    def gap(self) -> float:
        return self._gap.value

    @property
    def prices(self) -> Array:
        """Of each row, from the best bound."""
        return self._gap.dual.prices

    @property
    def small(self) -> bool:
        """Is a proof of optimality to be expected?"""
        few_sections = len(self.problem.skeleton) <= self._parameters.few_sections
        return few_sections and (self._has_few_items or self._is_one_knapsack)

    @property
    def enough(self) -> float:
        """The gap at which the search may stop."""
        return self._gap.allowed(self._relative_aim, stated=bool(self._stated_gap))

    @property
    def near_enough(self) -> bool:
        return self.gap <= self.enough

    def done(self) -> bool:
        return self.near_enough or self.watch.expired()

    def _turns(self, stall: Stall, until: Until) -> Iterator[None]:
        """Go on until the search is done, or has stalled."""
        idle = 0
        gap_at_last_progress = self.gap
        while idle < stall.rounds and not until():
            yield
            idle += 1
            if self.gap < (1 - stall.progress) * gap_at_last_progress:
                idle = 0
                gap_at_last_progress = self.gap

    def _offer(self, phase: str, choice: Choice) -> None:
        self.best.offer(choice)
        self._tell(phase)

    def _tell(self, phase: str) -> None:
        if log.isEnabledFor(logging.INFO):
            value = self.best.choice.total(self.problem.cost)
            figures = f"best {value:,.2f}, bound {value - self.gap:,.2f} {self._gap.unit}"
            columns = len(self.problem.columns)
            log.info(f"{self.watch.seconds:7.2f} s  {phase:<12}{figures}; {columns:,} columns")
        self._report(phase)

    def _is_wide(self, patience: Patience) -> bool:
        """Is the gap worth the search for other places for the heaviest lots?"""
        return self.gap > patience.wide_gap * self.problem.cost_scale(self.best.choice)

    @property
    def _has_few_items(self) -> bool:
        return len(self.problem) <= self._parameters.few_items

    @property
    def _is_one_knapsack(self) -> bool:
        return int(np.count_nonzero(np.delete(self.prices, self.problem.lost_row))) <= 1

    @property
    def _relative_aim(self) -> float:
        """The relative gap at which the search may stop."""
        if self._stated_gap is not None:
            return self._stated_gap
        if self.small or self._has_few_items:
            return 0
        return self._patience.smoothed_gap if self._master.large else self._patience.gap
