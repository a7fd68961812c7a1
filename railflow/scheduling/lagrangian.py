"""A floor under every schedule, by Lagrangian relaxation.

Each day picks its cheapest set of works, and each work its cheapest start, without regard to each
other. A *charge* for each work and day, which the work pays to the day, leaves the total of any
true schedule as it is. So the picks add up to a floor whatever the charges are, and subgradient
steps raise it by making the picks agree.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from railflow.model.routes import Array
from railflow.model.tolerances import ROUNDING
from railflow.scheduling.choices import Choices
from railflow.scheduling.day_tables import Table
from railflow.solver.watch import Watch

MOMENTUM, PATIENCE, SMALLEST_STEP = 0.9, 12, 1e-3


@dataclass(frozen=True)
class Days:
    """Days whose tables list the same number of works."""

    tables: Array  # for each day, the number of its table
    entries: Array  # for each day and entry
    charges: Array  # for each day and listed work, the number of its charge
    bits: Array  # for each listed work and entry: does it run?

    def net(self, charges: Array) -> Array:
        return self.entries - charges[self.charges] @ self.bits


class Lagrangian:
    def __init__(self, choices: Choices, tables: Sequence[Table], entries: Sequence[Array]) -> None:
        self.choices, self.tables = choices, tables
        sizes = [len(choices.doubtful[work]) for work in choices.open]
        self.first_charge = dict(zip(choices.open, np.cumsum([0, *sizes]).tolist(), strict=False))
        self.charges, self.floor = np.zeros(sum(sizes)), -np.inf
        by_size = defaultdict(list)
        for number, table in enumerate(tables):
            by_size[len(table.listed)].append(number)
        self.groups = [self._days(numbers, entries, size) for size, numbers in by_size.items()]
        self._listed = np.zeros(len(self.charges), bool)
        for group in self.groups:
            self._listed[group.charges] = True
        self._entries = entries
        # Each start of each work, as the range of charges that it pays.
        starts = [self.first_charge[w] + np.arange(choices.slack[w] + 1) for w in choices.open]
        self._from = np.concatenate([np.empty(0, int), *starts])
        self._work = np.repeat(np.arange(len(starts)), [len(each) for each in starts])
        self._to = self._from + choices.span[choices.open][self._work]
        self._first_start = np.flatnonzero(np.diff(self._work, prepend=-1))

    def charges_of(self, table: Table) -> Array:
        """The numbers of the charges, for each of its days and listed works."""
        doubtful = self.choices.doubtful
        first = [
            self.first_charge[w] + doubtful[w].searchsorted(table.days[0]) for w in table.listed
        ]
        return np.arange(len(table.days))[:, None] + np.array(first, int)

    def _days(self, numbers: list[int], entries: Sequence[Array], size: int) -> Days:
        lengths = [len(self.tables[number].days) for number in numbers]
        return Days(
            np.repeat(numbers, lengths),
            np.repeat([entries[number] for number in numbers], lengths, axis=0),
            np.concatenate([self.charges_of(self.tables[number]) for number in numbers]),
            _bits(size),
        )

    def raise_floor(self, target: float, watch: Watch) -> float:
        """Step towards a total that some schedule has, with ever shorter steps."""
        charges, direction = self.charges, np.zeros(len(self.charges))
        step, idle = 1.0, 0
        while True:
            floor, disagreement = self._picks(charges)
            idle += 1
            if floor > self.floor:
                if floor - self.floor >= 1e-4 * (target - floor):
                    idle = 0
                self.floor, self.charges = floor, charges
            if idle > PATIENCE:
                step, idle = step * 0.6, 0
            settled = target - self.floor <= 1e-7 * abs(target) or not disagreement.any()
            if settled or step < SMALLEST_STEP or watch.expired():
                return self.floor
            direction = MOMENTUM * direction + (1 - MOMENTUM) * disagreement
            charges = charges + step * (target - floor) / (disagreement @ disagreement) * direction

    def _picks(self, charges: Array) -> tuple[float, Array]:
        """The floor, and for each charge: do the work's pick and the day's differ, and how?"""
        paid = self.start_charges(charges)
        cheapest = np.lexsort((paid, self._work))[self._first_start]
        turns = np.zeros(len(charges) + 1)
        np.add.at(turns, self._from[cheapest], 1)
        np.add.at(turns, self._to[cheapest], -1)
        disagreement = turns.cumsum()[:-1] * self._listed
        floor, size = paid[cheapest].sum(), np.abs(charges).sum()
        for group in self.groups:
            net = group.net(charges)
            picks = net.argmin(axis=1)
            least = net[np.arange(len(net)), picks]
            floor, size = floor + least.sum(), size + np.abs(least).sum()
            disagreement[group.charges] -= group.bits.T[picks]
        if charges.any():
            floor -= ROUNDING * size
        return floor, disagreement

    def start_charges(self, charges: Array) -> Array:
        so_far = np.append(0, charges.cumsum())
        return so_far[self._to] - so_far[self._from]

    def excess(self, number: int) -> Array:
        """For each day and entry of a table: how far above the floor a schedule with it is."""
        table = self.tables[number]
        bits = _bits(len(table.listed))
        net = self._entries[number] - self.charges[self.charges_of(table)] @ bits
        return net - net.min(axis=1, keepdims=True)


def _bits(listed: int) -> Array:
    """For each of so many listed works, and each entry of their table: 1 where it runs."""
    return (np.arange(1 << listed) >> np.arange(listed)[:, None] & 1).astype(float)
