"""Knapsack rows in small whole numbers, which HiGHS's tolerances cannot blur.

A row's weights are rounded down to so many digits, which loses no true solution. A row of several
digits is written as a long addition: one row for each digit, joined by variables for the carries.
"""

import math

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from railflow.model.routes import Array
from railflow.solver.formulation.items import common_step
from railflow.solver.milp.model import Model

LEADING_DIGIT = 100_000  # the largest weight in a row of one digit
BASE = 10_000  # of each further digit
MOST_DIGITS = 4  # a float has no more
DIVISION_ERROR = 4e-15  # by which a weight that is a whole number of steps may seem less


def in_digits(model: Model, digits_by_row: Array) -> tuple[csr_array, Array]:
    """The matrix and the limits of all constraints. The carries follow the model's variables."""
    use_by_row = model.use.tocsc()
    constraints = _Constraints(len(model.cost))
    for row, digits in enumerate(digits_by_row.tolist()):
        entries = slice(use_by_row.indptr[row], use_by_row.indptr[row + 1])
        variables = use_by_row.indices[entries]
        room = model.room[row] + model.tolerance[row]
        upper = model.upper[variables]
        weights, limit = _rounded_down(use_by_row.data[entries], upper, room, digits)
        constraints.add_long_addition(variables, weights, limit, digits)

    choices, choice_limits = model.choice_rows()
    carries = constraints.variable_count - len(model.cost)
    choices = hstack([choices, csr_array((len(choice_limits), carries))])
    matrix = vstack([constraints.matrix(), choices], "csr")
    return matrix, np.append(np.array(constraints.limits, float), choice_limits)


class _Constraints:
    """Gathers the entries of a sparse matrix, and numbers the variables for the carries."""

    def __init__(self, variable_count: int) -> None:
        self.variable_count = variable_count
        self.limits: list[int] = []
        self._rows: list[int] = []
        self._variables: list[int] = []
        self._weights: list[int] = []

    def add_long_addition(self, variables: Array, weights: Array, limit: int, digits: int) -> None:
        """Add `weights @ x <= limit` as one row for each digit, from the last digit up."""
        for _ in range(digits - 1):
            carry = self.variable_count
            self.variable_count += 1
            self._enter(variables.tolist(), (weights % BASE).tolist())
            self._enter([carry], [-BASE])
            self.limits.append(limit % BASE)
            self._enter([carry], [1])  # in the row of the next digit
            weights = weights // BASE
            limit //= BASE
        self._enter(variables.tolist(), weights.tolist())
        self.limits.append(limit)

    def _enter(self, variables: list[int], weights: list[int]) -> None:
        """Put entries into the row whose limit comes next."""
        self._rows += [len(self.limits)] * len(variables)
        self._variables += variables
        self._weights += weights

    def matrix(self) -> csr_array:
        places = np.array(self._rows, int), np.array(self._variables, int)
        shape = len(self.limits), self.variable_count
        matrix = csr_array((np.array(self._weights, float), places), shape)
        matrix.eliminate_zeros()
        return matrix


def _rounded_down(weights: Array, upper: Array, room: float, digits: int) -> tuple[Array, int]:
    """A row in whole numbers of so many digits, which every solution of the true row meets."""
    largest = np.abs(weights).max(initial=0)
    most_steps = LEADING_DIGIT * BASE ** (digits - 1)
    step = common_step(weights)
    if not step or largest / step > most_steps:
        step = 10.0 ** math.ceil(math.log10(largest / most_steps)) if largest else 1.0
    exact = weights / step
    whole = np.floor(exact + np.minimum(DIVISION_ERROR * np.abs(exact), 0.5))
    # Where that allowance has rounded a weight up, the limit makes up for it.
    rounded_up = np.maximum(whole - exact, 0) @ upper
    return whole.astype(np.int64), math.floor(room / step + rounded_up)
