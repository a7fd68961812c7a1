"""What an LP has to place."""

import numpy as np

from railflow.model.routes import Array
from railflow.solver.formulation.columns import least_of_each
from railflow.solver.formulation.problem import Problem


class Remainder:
    """The lots that are `left`, the `room` for them, and those of their `columns` that fit it."""

    def __init__(self, problem: Problem, left: Array, room: Array) -> None:
        self.problem, self.left, self.room = problem, left, room
        columns = np.flatnonzero(left[problem.columns.item])
        self.columns = columns[problem.fits(columns, room)]
        self.item = problem.columns.item[self.columns]

    def best(self, prices: Array) -> tuple[Array, Array]:
        """For each item, its least value at these prices, and the column that has it."""
        value = self.problem.value(self.columns, prices)
        least, where = least_of_each(self.item, value, len(self.left))
        return least, self.columns[where]
