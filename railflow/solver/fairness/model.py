"""The knapsack model with the unfairness as its objective, for SciPy's `linprog` and `milp`.

Beside the lots that change column, each group has two continuous variables: its loss, which its
side row ties to the lots dropped, and its term of the objective, which lies above the `Lines`.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import block_array, csr_array, eye_array

from railflow.model.routes import Array
from railflow.solver.fairness.unfairness import Lines
from railflow.solver.milp.model import MilpResult, Model
from railflow.solver.milp.scipy_calls import MILP_OPTIONS, ONE_THREAD, SOLVED

# An average lot counts about this much in every row, so that HiGHS's absolute tolerance of 1e-6
# is a billionth of a lot.
LOT_WEIGHT = 1e3


@dataclass(frozen=True, eq=False)
class Objective:
    """The outer approximation of the unfairness, for a `Model` whose last rows are the groups'.

    Those rows have no room, so that a loss is what the solution puts on them beyond it.
    """

    lines: Lines
    traffic: Array  # for each group
    lot_size: float  # of an average lot
    typical_share: float  # of its traffic that a group loses

    def losses(self, model: Model, x: Array) -> Array:
        return (x @ model.use - model.room)[-len(self.traffic) :]

    def on_lines(self, losses: Array) -> float:
        """The unfairness of these losses, as far as the lines tell it."""
        lines = self.lines
        terms = np.zeros(len(losses))
        np.maximum.at(terms, lines.group, lines.slope * losses[lines.group] + lines.intercept)
        return float(terms.sum())

    def solve_relaxed(self, model: Model, seconds: float) -> tuple[Array, Array] | None:
        """The LP's solution, and the price of each of the model's rows. None if time runs out."""
        cost, matrix, limits, upper = self._program(model)
        result = linprog(
            cost,
            A_ub=matrix,
            b_ub=limits,
            bounds=np.column_stack([np.zeros(len(upper)), upper]),
            method="highs-ds",
            options={"time_limit": seconds, **ONE_THREAD},
        )
        if result.status != SOLVED:
            return None
        prices = np.maximum(0, -result.ineqlin.marginals[: len(model.room)])
        return result.x[: len(model.cost)], prices * self.typical_share

    def solve_whole(self, model: Model, seconds: float, nodes: int | None) -> MilpResult:
        """A solution in whole lots, and how much fairer one could be. It is not checked here."""
        cost, matrix, limits, upper = self._program(model)
        is_lots = np.arange(len(cost)) < len(model.cost)
        result = milp(
            cost,
            integrality=is_lots,
            bounds=Bounds(0, upper),
            constraints=LinearConstraint(matrix, ub=limits),
            options=MILP_OPTIONS | {"time_limit": seconds, "node_limit": nodes},
        )
        timed_out = "Time limit" in result.message
        if result.x is None or result.mip_dual_bound is None:
            return MilpResult(model.start, math.inf, timed_out)
        x = np.round(result.x[is_lots])
        unfairness = float((self.losses(model, x) ** 2 / self.traffic).sum())
        bound = result.mip_dual_bound * self.typical_share / self._scale
        return MilpResult(x, max(0.0, unfairness - bound), timed_out)

    @property
    def _scale(self) -> float:
        return LOT_WEIGHT / self.lot_size

    def _program(self, model: Model) -> tuple[Array, csr_array, Array, Array]:
        """The costs, the matrix with its limits, and the upper bounds.

        The variables are the model's, then the groups' losses, then their terms. A term is divided
        by the typical share, which makes it about as large as its loss.
        """
        lines = self.lines
        groups = len(self.traffic)
        rows = len(model.room)
        choices, most_lots = model.choice_rows()
        loss_in_row = eye_array(rows, groups, k=groups - rows)
        line_at = (np.arange(len(lines.group)), lines.group)
        shape = (len(lines.group), groups)
        slopes = csr_array((lines.slope / self.typical_share, line_at), shape)
        term_in_line = csr_array((np.ones(len(lines.group)), line_at), shape)
        matrix = block_array(
            [
                [model.use.T * self._scale, -loss_in_row, None],
                [choices, None, None],
                [None, slopes, -term_in_line],
            ],
            format="csr",
        )
        room = model.room.copy()
        room[:-groups] += model.tolerance[:-groups] / 2
        below_lines = -lines.intercept / self.typical_share
        limits = np.concatenate([room * self._scale, most_lots, below_lines * self._scale])
        cost = np.append(np.zeros(len(model.cost) + groups), np.ones(groups))
        upper = np.append(model.upper, np.full(2 * groups, np.inf))
        return cost, matrix, limits, upper
