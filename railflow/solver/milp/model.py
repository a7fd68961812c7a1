"""A multidimensional knapsack problem as arrays, and the answer of a solver to it."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from railflow.model.routes import Array


@dataclass(frozen=True)
class Model:
    """Minimise `cost @ x` subject to `x @ use <= room` and `0 <= x <= upper`.

    The variables of one `group` are alternatives: they have the same `upper`, which also limits
    their sum. A variable is a change, such as the lots of one item that go from one route to
    another, so `use` is negative where it frees capacity.
    """

    cost: Array  # by variable
    use: csr_array  # by variable and row
    room: Array  # by row
    tolerance: Array  # by row: the excess over `room` that is only rounding
    group: Array  # by variable
    upper: Array  # by variable
    start: Array  # by variable: a solution at hand

    def take(self, variables: Array) -> "Model":
        """The model with only these variables."""
        return replace(
            self,
            cost=self.cost[variables],
            use=self.use[variables],
            group=self.group[variables],
            upper=self.upper[variables],
            start=self.start[variables],
        )

    def on_rows(self, rows: Array) -> "Model":
        """The model with only these rows."""
        return replace(
            self, use=self.use[:, rows], room=self.room[rows], tolerance=self.tolerance[rows]
        )

    def without_redundant_rows(self) -> "Model":
        """The model without the rows that no solution can overfill."""
        greatest_load = self.upper @ self.use.maximum(0)
        return self.on_rows(np.flatnonzero(greatest_load > self.room + self.tolerance))

    def excess(self, x: Array) -> Array:
        """By how much `x` overfills each row, beyond rounding."""
        over = x @ self.use - self.room
        return np.where(over > self.tolerance, over, 0)

    def gain(self, x: Array) -> float:
        """How much cheaper `x` is than the start."""
        return float(self.cost @ (self.start - x))

    def choice_rows(self) -> tuple[csr_array, Array]:
        """A row that sums each group of several variables, and the limits of those rows."""
        _, first_of_group, group, group_sizes = np.unique(
            self.group, return_index=True, return_inverse=True, return_counts=True
        )
        has_row = group_sizes > 1
        row_of_group = np.cumsum(has_row) - 1
        variables = np.flatnonzero(has_row[group])
        rows = row_of_group[group[variables]]
        matrix = csr_array((np.ones(len(rows)), (rows, variables)), (has_row.sum(), len(group)))
        return matrix, self.upper[first_of_group[has_row]]


@dataclass(frozen=True)
class MilpResult:
    """A solution of a `Model`, and what is proven about it."""

    x: Array  # whole numbers, checked against every row and no dearer than the start
    gap: float  # no solution is cheaper than `x` by more than this
    timed_out: bool = False


def scale_into(suitable: tuple[float, float], figures: Array) -> float:
    """The power of ten that brings the median size of these figures into a range."""
    sizes = np.abs(figures[figures != 0])
    if not len(sizes):
        return 1.0
    typical = float(np.median(sizes))
    least, most = suitable
    wanted = min(max(typical, least), most)
    return 10.0 ** round(math.log10(wanted / typical))
