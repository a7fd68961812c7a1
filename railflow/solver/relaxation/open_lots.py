"""What an LP has to place: all lots at first, and in a dive those that are not yet fixed."""

import numpy as np

from railflow.model.routes import Array
from railflow.solver.formulation.columns import least_of_each
from railflow.solver.formulation.problem import Problem
from railflow.solver.relaxation.decisions import Decision, breaks


class OpenLots:
    """The open lots, the room for them, and their known columns that fit and are allowed."""

    def __init__(
        self, problem: Problem, count: Array, room: Array, decisions: tuple[Decision, ...] = ()
    ) -> None:
        self.problem = problem
        self.count = count  # by item
        self.room = room  # by row
        columns = np.flatnonzero(count[problem.columns.item])
        is_allowed = ~breaks(problem, columns, decisions).any(axis=0)
        self.columns = columns[is_allowed & problem.fits(columns, room)]
        self.item = problem.columns.item[self.columns]  # by position in `columns`

    def best_columns(self, prices: Array) -> Array:
        """For each open item, its column of least value at these prices."""
        value = self.problem.value(self.columns, prices)
        _, position = least_of_each(self.item, value, len(self.count))
        return self.columns[position]

    def sample(self, items: int) -> "OpenLots":
        """Systematic sampling: about so many items, whose lots stand for those of all.

        Each has a chance in proportion to the room that it takes, so the heaviest are all in it.
        """
        if np.count_nonzero(self.count) <= 2 * items:
            return self
        amount = self.problem.size * self.count
        chance = np.minimum(1, items * amount / amount.sum())
        is_drawn = np.diff(np.floor(np.cumsum(chance)), prepend=0) > 0
        count = np.divide(self.count, chance, out=np.zeros(len(chance)), where=is_drawn)
        return OpenLots(self.problem, count, self.room)
