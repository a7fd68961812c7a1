"""A projected Newton's method, for one pass of `smoothing`.

It minimises, over the change in prices, minus the smoothed bound plus a proximal term that keeps
the change small. The gradient of that is each row's spare room plus the proximal pull.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from railflow.model.routes import Array
from railflow.solver.parameters.relaxation import NewtonParameters
from railflow.solver.relaxation.hessian import Curvature, hessian_of
from railflow.solver.watch import Watch

LEAST_LOG_ODDS = -40  # smaller odds change no sum, and `exp` is slow where it underflows


def odds_of(log_odds: Array) -> Array:
    return np.exp(np.maximum(log_odds, LEAST_LOG_ODDS))


@dataclass(frozen=True)
class Proximal:
    """Where a pass starts, and what holds it there. The arrays are by row."""

    spare: Array  # the room less the load of all items, at the present prices
    weight: Array  # of half the square of the change in price
    lowest: Array  # the change that takes a price to 0


class LogitModel:
    """Items that share out their amounts among their best column and its rivals, by a logit.

    The arrays are by rival, in the order of the items. `shifts` is by rival and row: the change in
    load for a unit that goes from the best column to the rival.
    """

    def __init__(
        self,
        item: Array,
        reduced_cost: Array,
        shifts: csr_array,
        amount: Array,
        temperature: float,
        parameters: NewtonParameters,
    ) -> None:
        self.reduced_cost = reduced_cost
        self.shifts = shifts
        self._amount = amount
        self._temperature = temperature
        self._parameters = parameters
        is_first = np.diff(item, prepend=-1) != 0
        self._first_of_group = np.flatnonzero(is_first)
        self._group = np.cumsum(is_first) - 1  # the items, numbered from 0

    def climb(self, proximal: Proximal, aim: float, watch: Watch) -> tuple[Array, bool]:
        """The best change in prices, to a residual within the `aim`, and whether it converged."""
        parameters = self._parameters
        change = np.zeros(len(proximal.spare))
        reduced_cost = self.reduced_cost
        share = self._shares(reduced_cost)
        spare_on_best = proximal.spare + self._shifted_load(share)
        mean_reduced_cost = reduced_cost.mean() if len(reduced_cost) else 0.0
        typical_curvature = self._amount @ abs(self.shifts)
        typical_curvature /= self._temperature + mean_reduced_cost
        damping = parameters.damping
        residuals = []
        for _ in range(parameters.steps):
            own_gradient = spare_on_best + proximal.weight * change
            gradient = own_gradient - self._shifted_load(share)
            price = change - proximal.lowest
            free = (price > 0) | (gradient < 0)
            residuals.append(np.abs(gradient[free]) @ (price[free] + self._temperature))
            if residuals[-1] <= aim or watch.expired():
                break

            diagonal = proximal.weight + damping * typical_curvature
            step = self._direction(share, diagonal, gradient, free, -price)
            if not gradient @ step < 0:
                break
            line = _Line(
                reduced_cost=reduced_cost,
                movement=self.shifts @ step,
                first_slope=float(gradient @ step),
                own_slope=float(own_gradient @ step),
                own_curvature=float(step @ (proximal.weight * step)),
            )
            length, share = self._line_search(line)
            change = np.maximum(change + length * step, proximal.lowest)
            reduced_cost = reduced_cost + length * line.movement
            damping *= parameters.damping_after_full_step if length == 1 else 1 / length
        return change, bool(residuals[-1] <= max(aim, parameters.convergence * residuals[0]))

    def _shares(self, reduced_cost: Array) -> Array:
        """Each rival's share of its item, at these reduced costs."""
        if not len(reduced_cost):
            return reduced_cost
        log_odds = reduced_cost / -self._temperature
        # The best column's are 0. Each item's largest is taken off, so that nothing overflows.
        largest = np.maximum(np.maximum.reduceat(log_odds, self._first_of_group), 0)
        odds = odds_of(log_odds - largest[self._group])
        total = np.bincount(self._group, odds) + odds_of(-largest)
        return odds / total[self._group]

    def _shifted_load(self, share: Array) -> Array:
        """By row: how much more load there is than with all on their best columns."""
        return self.shifts.T @ (self._amount * share)

    def _direction(
        self, share: Array, diagonal: Array, gradient: Array, free: Array, lowest: Array
    ) -> Array:
        """The Newton step in the `free` prices. One that would go below its `lowest` is held."""
        parameters = self._parameters
        variance = np.bincount(self._group, share * (1 - share))[self._group]
        matters = (variance > parameters.least_variance) & (share > parameters.least_share)
        rivals = np.flatnonzero(matters)
        curvature = Curvature(
            shifts=self.shifts[rivals],
            group=self._group[rivals],
            share=share[rivals],
            weight=self._amount[rivals] * share[rivals] / self._temperature,
            diagonal=diagonal,
        )
        hessian = hessian_of(curvature, parameters)
        step = np.zeros(len(gradient))
        for _ in range(hessian.projections):
            step = hessian.solve(-gradient, free, step)
            too_low = step < lowest
            if not too_low.any():
                break
            step = np.maximum(step, lowest)
            free = free & ~too_low
        return step

    def _line_search(self, line: "_Line") -> tuple[float, Array]:
        """Regula falsi on the slope: how much of the step to take, and the shares there."""
        parameters = self._parameters
        short = _Point(length=0.0, slope=line.first_slope)
        long = _Point(length=1.0, slope=math.inf)
        next_length = 1.0
        for _ in range(parameters.line_search_tries):
            length = next_length
            share = self._shares(line.reduced_cost + length * line.movement)
            slope = line.own_slope + length * line.own_curvature
            slope -= line.movement @ (self._amount * share)
            is_flat = abs(slope) < parameters.flat_slope * -line.first_slope
            if is_flat or (slope < 0 and length == 1):
                break
            if slope < 0:
                short = _Point(length, slope)
            else:
                long = _Point(length, slope)
            root = short.slope / (short.slope - long.slope)
            root = min(max(root, parameters.secant_margin), 1 - parameters.secant_margin)
            next_length = short.length + (long.length - short.length) * root
        return length, share


@dataclass(frozen=True)
class _Line:
    """The objective along a step. Its "own" part is that which does not depend on the shares."""

    reduced_cost: Array  # by rival, at the start
    movement: Array  # by rival: the change in that over the whole step
    first_slope: float
    own_slope: float
    own_curvature: float


@dataclass(frozen=True)
class _Point:
    length: float
    slope: float
