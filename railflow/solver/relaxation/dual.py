"""The Lagrangian bound, which holds for any prices of capacity.

No plan costs less than the sum of what its lots would pay on their cheapest routes of all, at those
prices, less the price of all the room.
"""

from dataclasses import dataclass

import numpy as np

from railflow.model.routes import Array
from railflow.model.tolerances import LAST_DIGITS
from railflow.solver.formulation.columns import Choice
from railflow.solver.formulation.problem import Problem


@dataclass(frozen=True)
class Dual:
    """A solution of the dual LP. A column's *value* is its cost plus the price of its room."""

    prices: Array  # by row
    least_value: Array  # by item: no column has a lower value, whether it is known or not

    @classmethod
    def without_prices(cls, problem: Problem) -> "Dual":
        """With room for free, each lot would take its cheapest route, stay, or be dropped."""
        cost = problem.cost
        can_stay = problem.fits(problem.stay, problem.room)
        staying = np.where(can_stay, cost[problem.stay], np.inf)
        least = np.minimum.reduce([cost[problem.direct], cost[problem.drop], staying])
        return cls(np.zeros(len(problem.room)), least)

    def reduced_costs(self, problem: Problem, columns: Array) -> Array:
        """By how much one lot on each of these columns lifts a plan above the bound."""
        item = problem.columns.item[columns]
        return problem.value(columns, self.prices) - self.least_value[item]

    def gap(self, problem: Problem, choice: Choice) -> float:
        """How much cheaper than this choice a plan can be that drops no more firm tons.

        That is the reduced costs of its lots, plus the price of the room that it leaves unused.
        Summed in this form, no digits are lost to a large cost that all plans share.
        """
        of_lots = self.reduced_costs(problem, choice.columns).clip(0) @ choice.lots
        of_unused_room = self.prices @ problem.spare(choice).clip(0)
        rounding = LAST_DIGITS * (self.prices @ np.abs(problem.room))
        return float(of_lots + of_unused_room + rounding)
