"""What is proven about the incumbent under one aim: how much better a plan could be."""

import math

from railflow.model.tolerances import INTEGRALITY, LAST_DIGITS, PROVEN, ROUNDING
from railflow.solver.formulation.aims import Incumbent
from railflow.solver.formulation.columns import Choice
from railflow.solver.formulation.items import common_step
from railflow.solver.formulation.problem import Problem
from railflow.solver.relaxation.dual import Dual

SERVICE_NOISE = 20  # times the tolerance of the row of lost tons, for the sums behind a bound


class CostGap:
    """The absolute gap between the incumbent and the best bound. It follows the incumbent.

    It is kept as a difference, since a bound would lose its last digits to a large penalty.
    """

    unit = "in cost"

    def __init__(self, problem: Problem, best: Incumbent) -> None:
        self.problem = problem
        self.best = best
        self.dual = Dual.without_prices(problem)
        self._choice = best.choice  # to which `_gap` belongs
        self._gap = self.dual.gap(problem, best.choice)

    @property
    def value(self) -> float:
        choice = self.best.choice
        if choice is not self._choice:
            gain = (self._choice - choice).total(self.problem.cost)
            carried_over = self._gap - gain + LAST_DIGITS * abs(gain)
            self._gap = min(carried_over, self.dual.gap(self.problem, choice))
            self._choice = choice
        return 0.0 if self._gap <= self._noise() else self._gap

    def offer_dual(self, dual: Dual) -> None:
        """Keep these prices if they give a better bound than those at hand."""
        choice = self.best.choice
        gap = dual.gap(self.problem, choice)
        if gap < self.dual.gap(self.problem, choice):
            self.dual = dual
            self.narrow(choice, gap)

    def narrow(self, choice: Choice, gap: float) -> None:
        """Note that no plan is cheaper than this choice by more than the `gap`."""
        dearer = (self.best.choice - choice).total(self.problem.cost)
        self._gap = max(0.0, min(self.value, gap + dearer))

    def allowed(self, relative_gap: float, stated: bool) -> float:
        """A relative gap as an amount. One that the user `stated` is a share of the whole cost."""
        money = self.best.money_scale
        scale = money if stated else min(money, self.problem.cost_scale(self.best.choice))
        return max(relative_gap * scale, PROVEN / 2 * money)

    def _noise(self) -> float:
        """A gap that is only rounding, where the plan's own cost gives no measure."""
        aims = self.best.aims
        if self.best.money_scale > ROUNDING * aims.todays_hauls:
            return 0.0
        return ROUNDING * (aims.todays_hauls + aims.penalties)


class ServiceGap(CostGap):
    """The same in firm tons dropped."""

    unit = "in firm tons"

    @property
    def value(self) -> float:
        """Every plan drops a sum of lots, so the gap is a multiple of their common step."""
        gap = super().value
        step = common_step(self.problem.tons[self.problem.firm])
        return min(gap, math.floor(gap / step + INTEGRALITY) * step) if step else gap

    def allowed(self, relative_gap: float, stated: bool) -> float:
        return relative_gap * self.best.lost

    def _noise(self) -> float:
        return SERVICE_NOISE * self.problem.tolerance[self.problem.lost_row]
