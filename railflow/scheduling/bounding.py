"""Floors under all schedules, in firm tons and in money, and the sets on which they rest."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from railflow.model.routes import Array
from railflow.model.tolerances import ROUNDING
from railflow.scheduling.choices import Choices, Set
from railflow.scheduling.date_program import DateProgram
from railflow.scheduling.day_tables import make_tables
from railflow.scheduling.lagrangian import Lagrangian
from railflow.scheduling.ledger import Harm, Ledger
from railflow.solver.watch import Watch

ENTRIES_A_SECOND, MOST_ENTRIES = 200_000, 4_000_000  # of the tables, over all days
MOST_VARIABLES, MOST_NONZEROS = 20_000, 1_000_000  # of the 0-1 program


@dataclass
class Bounds:
    """Sums over days. The money is of the schedules that drop no more firm tons than the best."""

    tons: float = -math.inf
    objective: float = -math.inf
    money: float = -math.inf


@dataclass
class Attempt:
    """One try at raising the bounds. It also finds what to solve, and which starts to try, next."""

    choices: Choices
    ledger: Ledger
    starts: Array
    harm: Harm
    bounds: Bounds
    watch: Watch
    wanted: Counter[Set] = field(default_factory=Counter)
    proposal: Array | None = None

    def run(self) -> None:
        bounds, harm, watch = self.bounds, self.harm, self.watch
        most = int(np.clip(ENTRIES_A_SECOND * watch.left, MOST_VARIABLES, MOST_ENTRIES))
        with watch.share(0.5):
            self.tables = make_tables(self.choices, self.ledger, self.starts, most, watch)
        if not self._served:
            with watch.share(0.5):
                tons = [table.tons for table in self.tables]
                floor, kept = self._relax(tons, harm.tons)
                bounds.tons = max(bounds.tons, floor)
                if kept and not self._served:
                    bounds.tons = max(bounds.tons, self._branch(kept, tons))
        target = self.ledger.nominal * harm.tons + harm.money
        floor, kept = self._relax([table.objective for table in self.tables], target)
        bounds.objective = max(bounds.objective, floor)
        # The tables' money is for their own tons, so it counts only once these are the fewest.
        if kept and self._served:
            money = [table.money for table in self.tables]
            bounds.money = max(bounds.money, self._branch(kept, money, harm.tons))

    @property
    def _served(self) -> bool:
        return self.bounds.tons >= self.harm.tons - ROUNDING * abs(self.harm.tons)

    def _relax(self, entries: Sequence[Array], target: float) -> tuple[float, list[Array]]:
        """The floor and, if they are few enough for `milp`, the entries that can do better."""
        choices, lagrangian = self.choices, Lagrangian(self.choices, self.tables, entries)
        size = (choices.span * (choices.slack + choices.span)).sum()
        small = size <= MOST_NONZEROS and all(table.complete for table in self.tables)
        with self.watch.share(0.6 if small else 0.7):
            floor = lagrangian.raise_floor(target, self.watch)
        room, kept = target - floor + 1e-9 * (abs(target) + abs(floor)), []
        for number, table in enumerate(self.tables):
            excess = lagrangian.excess(number)
            kept.append(excess <= room)
            if floor < target:
                self.wanted.update(map(table.works, excess.argmin(axis=1).tolist()))
        few = small and sum(each.sum() for each in kept) <= MOST_VARIABLES
        return floor, kept if few else []

    def _branch(
        self, kept: list[Array], entries: Sequence[Array], most_tons: float | None = None
    ) -> float:
        if self.watch.expired():
            return -math.inf
        program = DateProgram(self.choices, self.tables, kept, self.starts)
        self.proposal, floor = program.solve(entries, self.watch, most_tons)
        return floor
