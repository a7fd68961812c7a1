"""The knapsack model with the unfairness as its objective, for SciPy's `linprog` and `milp`.

Beside the lots that change column, each group has two continuous variables: its loss, which its
side row ties to the lots dropped, and its term of the objective, which lies above its lines.
"""

import math
import time
from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import block_array, csr_array, eye_array, vstack

from railflow.model.routes import Array
from railflow.solver.fairness.unfairness import SupportLines
from railflow.solver.milp.model import MilpResult, Model
from railflow.solver.milp.scipy_calls import MILP_OPTIONS, ONE_THREAD
from railflow.solver.proof.digits import MOST_DIGITS, in_digits

# An average lot counts about this much in a row that is not in digits, so that HiGHS's absolute
# tolerance of 1e-6 is a billionth of a lot.
LOT_WEIGHT = 1e3


@dataclass(frozen=True, eq=False)
class Objective:
    """The outer approximation of the unfairness, for a `Model` whose last rows are the groups'.

    Those rows have no room, so that a loss is what the solution puts on them beyond it.
    """

    lines: SupportLines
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
        limiting = self._limiting(model)
        choices, most_lots = model.choice_rows()
        matrix = vstack([limiting.use.T * self._scale, choices])
        room = (limiting.room + limiting.tolerance / 2) * self._scale
        cost, matrix, limits = self._with_terms(model, matrix, np.append(room, most_lots))
        upper = np.append(model.upper, np.full(len(cost) - len(model.cost), np.inf))
        result = linprog(
            cost,
            A_ub=matrix,
            b_ub=limits,
            bounds=np.column_stack([np.zeros(len(upper)), upper]),
            method="highs-ds",
            options={"time_limit": seconds, **ONE_THREAD},
        )
        if not result.success:
            return None
        prices = np.maximum(0, -result.ineqlin.marginals) * self.typical_share
        of_groups = prices[len(room) + len(most_lots) :][: len(self.traffic)]
        return result.x[: len(model.cost)], np.append(prices[: len(room)], of_groups)

    def solve_whole(self, model: Model, seconds: float, nodes: int | None) -> MilpResult:
        """A solution in whole lots, and how much fairer one could be. The caller checks it.

        As in `proof.exact`, the limits are written in small whole numbers, and a row that the
        solution overfills gets more digits.
        """
        deadline = time.monotonic() + seconds
        limiting = self._limiting(model)
        digits = np.ones(len(limiting.room), int)
        while True:
            seconds = max(0, deadline - time.monotonic())
            result = self._solve_in_digits(model, in_digits(limiting, digits), seconds, nodes)
            too_coarse = (limiting.excess(result.x) > 0) & (digits < MOST_DIGITS)
            if result.timed_out or not too_coarse.any():
                return result
            digits[too_coarse] += 1

    def _solve_in_digits(
        self, model: Model, constraints: tuple[csr_array, Array], seconds: float, nodes: int | None
    ) -> MilpResult:
        cost, matrix, limits = self._with_terms(model, *constraints)
        variables = len(model.cost)
        whole_variables = constraints[0].shape[1]
        lower = np.zeros(len(cost))
        upper = np.full(len(cost), np.inf)
        upper[:variables] = model.upper
        carries = slice(variables, whole_variables)
        upper[carries] = model.upper.sum() + 1
        lower[carries] = -1
        result = milp(
            cost,
            integrality=np.arange(len(cost)) < whole_variables,
            bounds=Bounds(lower, upper),
            constraints=LinearConstraint(matrix, ub=limits),
            options=MILP_OPTIONS | {"time_limit": seconds, "node_limit": nodes},
        )
        timed_out = "Time limit" in result.message
        if result.x is None or result.mip_dual_bound is None:
            return MilpResult(model.start, math.inf, timed_out)
        x = np.round(result.x[:variables])
        unfairness = float((self.losses(model, x) ** 2 / self.traffic).sum())
        bound = result.mip_dual_bound * self.typical_share / self._scale
        return MilpResult(x, max(0.0, unfairness - bound), timed_out)

    @property
    def _scale(self) -> float:
        return LOT_WEIGHT / self.lot_size

    def _limiting(self, model: Model) -> Model:
        """The model without the groups' rows."""
        return model.on_rows(np.arange(len(model.room) - len(self.traffic)))

    def _with_terms(
        self, model: Model, matrix: csr_array, limits: Array
    ) -> tuple[Array, csr_array, Array]:
        """The costs, the matrix and the limits, after the groups' rows and the lines are added.

        The variables are those of the matrix, then the groups' losses, then their terms. A term is
        divided by the typical share, which makes it about as large as its loss.
        """
        groups = len(self.traffic)
        dropped = csr_array(model.use[:, -groups:].T * self._scale)
        dropped.resize((groups, matrix.shape[1]))
        lines = self.lines
        line_at = (np.arange(len(lines.group)), lines.group)
        shape = (len(lines.group), groups)
        slopes = csr_array((lines.slope / self.typical_share, line_at), shape)
        term_in_line = csr_array((np.ones(len(lines.group)), line_at), shape)
        blocks = [
            [matrix, None, None],
            [dropped, -eye_array(groups), None],
            [None, slopes, -term_in_line],
        ]
        further_limits = np.append(model.room[-groups:], -lines.intercept / self.typical_share)
        cost = np.append(np.zeros(matrix.shape[1] + groups), np.ones(groups))
        return (
            cost,
            block_array(blocks, format="csr"),
            np.append(limits, further_limits * self._scale),
        )
