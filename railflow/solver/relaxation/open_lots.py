"""What an LP has to place: all lots at first, and in a dive those that are not yet fixed."""

import numpy as np

from railflow.model.routes import Array
from railflow.solver.formulation.columns import least_of_each
from railflow.solver.formulation.problem import Problem


class OpenLots:
    """The open lots, the room for them, and those of their known columns that fit it."""

    def __init__(self, problem: Problem, count: Array, room: Array) -> None:
        self.problem = problem
        self.count = count  # by item
        self.room = room  # by row
        columns = np.flatnonzero(count[problem.columns.item])
        self.columns = columns[problem.fits(columns, room)]
        self.item = problem.columns.item[self.columns]  # by position in `columns`

    def best_columns(self, prices: Array) -> Array:
        """For each open item, its column of least value at these prices."""
        value = self.problem.value(self.columns, prices)
        _, position = least_of_each(self.item, value, len(self.count))
        return self.columns[position]
