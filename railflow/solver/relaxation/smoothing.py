"""Logit smoothing: near-optimal prices for an LP that is too large for the simplex method.

Each item spreads over its columns by a logit of their values. That makes the Lagrangian bound a
smooth function of the prices, which a proximal Newton's method climbs (see `newton`). Any prices
give a valid bound, so nothing here can make a proof wrong.

Two errors part the result from the LP's optimum. The *smoothing error* is what lots pay for not
keeping to their best columns, and falls with the temperature. The *residual* is about how much the
bound could still rise because loads and room differ, and falls with each pass.
"""

import math
from dataclasses import dataclass

import numpy as np

from railflow.model.routes import Array
from railflow.model.tolerances import INTEGRALITY
from railflow.solver.formulation.columns import Choice, least_of_each
from railflow.solver.formulation.problem import Problem
from railflow.solver.relaxation.newton import LogitModel, Proximal, odds_of
from railflow.solver.relaxation.open_lots import OpenLots
from railflow.solver.watch import Watch

RESCALINGS = 8  # bring chances that are capped at 1 near enough to a given sum


@dataclass(frozen=True)
class LogitSolution:
    """The open lots spread over their columns at some prices."""

    prices: Array  # by row
    reduced_cost: Array  # of a unit of room, by position in the open lots' columns
    best: Array  # by item: the position of its best column
    solution: Choice
    excess: Array  # by row: the load less the room
    smoothing_error: float
    bound: float  # over the known columns


class Smoother:
    """Runs passes of smoothing, and adapts its temperature and its trust region between them."""

    def __init__(self, problem: Problem) -> None:
        self._parameters = problem.parameters.smoothing
        typical_cost = problem.typical_cost
        self._temperature = self._parameters.temperature * typical_cost
        self._trust = self._parameters.trust * typical_cost
        self._most_trust = self._parameters.most_trust * typical_cost
        self._movement = self._parameters.movement * typical_cost
        self._passes = 0
        # What the last pass achieved:
        self.residual = math.inf
        self.converged = True  # did Newton's method?
        self.fell_short = False  # did the residual hardly fall?

    def adapt(self, logit: LogitSolution, error: float) -> None:
        """Aim the next passes at this error."""
        parameters = self._parameters
        residual_dominates = self.residual > parameters.heating_residual * logit.smoothing_error
        if residual_dominates and not self.converged:
            # Too few items are near a tie for the loads to answer smoothly to the prices.
            self._temperature *= parameters.heating
            return
        if logit.smoothing_error > error:
            # That error grows with the square of the temperature.
            cooling = math.sqrt(error / logit.smoothing_error)
            is_settled = self.residual < parameters.settled_residual * logit.smoothing_error
            fastest = parameters.settled_cooling if is_settled else parameters.fastest_cooling
            self._temperature *= max(cooling, fastest)
        times_too_large = self.residual / error if error else 0.0
        growth = parameters.trust_per_residual * times_too_large
        least, most = parameters.trust_growth
        self._trust *= min(max(growth, least), most)

    def trust_more(self) -> None:
        """By degrees, since a row that the known columns cannot relieve would get any price."""
        self._trust *= self._parameters.trust_factor

    def respond(self, lots: OpenLots, prices: Array) -> LogitSolution:
        """Spread all open lots over their columns at these prices."""
        problem = lots.problem
        item = lots.item
        unit_value = problem.value(lots.columns, prices) / problem.size[item]
        least, best = least_of_each(item, unit_value, len(problem))
        reduced_cost = unit_value - least[item]
        odds = odds_of(reduced_cost / -self._temperature)
        lots_by_column = lots.count[item] * odds / np.bincount(item, odds)[item]
        lots_by_column[odds <= INTEGRALITY] = 0
        solution = Choice(lots.columns, lots_by_column).where(lots_by_column > 0)
        is_open = lots.count > 0
        amount = problem.size * lots.count
        return LogitSolution(
            prices=prices,
            reduced_cost=reduced_cost,
            best=best,
            solution=solution,
            excess=problem.load(solution) - lots.room,
            smoothing_error=float((lots_by_column * problem.size[item]) @ reduced_cost),
            bound=float(least[is_open] @ amount[is_open] - prices @ lots.room),
        )

    def improve(
        self, lots: OpenLots, now: LogitSolution, aim: float, watch: Watch
    ) -> LogitSolution:
        """One pass: prices near the present ones at which the residual is within the `aim`."""
        parameters = self._parameters
        nearly_full = now.excess > (parameters.watched_load - 1) * lots.room
        rows = np.flatnonzero((now.prices > 0) | nearly_full)
        model = self._sampled_model(lots, now, rows)
        # The trust region always allows a price to double, or to fall to 0.
        self._trust = min(max(self._trust, 2 * now.prices.max()), self._most_trust)
        proximal = Proximal(
            spare=-now.excess[rows],
            weight=np.maximum(lots.room[rows], lots.problem.size.mean()) / self._trust,
            lowest=-now.prices[rows],
        )
        change = np.zeros(len(lots.room))
        change[rows], self.converged = model.climb(proximal, aim, watch)

        # The sample may have led too far, so the step is judged on all items.
        for length in parameters.step_lengths:
            found = self.respond(lots, np.maximum(0, now.prices + length * change))
            if found.bound >= now.bound - now.smoothing_error:
                break
        else:
            found = now
            self._trust /= parameters.trust_factor
        if len(model.reduced_cost):
            self._movement = float(np.abs(model.shifts @ change[rows]).mean() * length)
        self._note_residual(found, change)
        return found

    def _note_residual(self, found: LogitSolution, change: Array) -> None:
        """Estimate it as each row's imbalance times how far its price may still have to go."""
        overfull = found.excess > 0
        imbalance = np.where((found.prices > 0) | overfull, np.abs(found.excess), 0.0)
        distance = np.abs(change) + np.where(overfull, self._temperature, 0.0)
        residual = float(2 * imbalance @ distance)
        self.fell_short = residual > self._parameters.enough_progress * self.residual
        self.residual = residual

    def _sampled_model(self, lots: OpenLots, now: LogitSolution, rows: Array) -> LogitModel:
        """How these rows' loads answer to their prices, by a sample of items mostly near a tie."""
        problem = lots.problem
        item = lots.item
        amount = problem.size * lots.count
        rivals = np.flatnonzero(np.arange(len(item)) != now.best[item])
        lead, _ = least_of_each(item[rivals], now.reduced_cost[rivals], len(problem))
        within_reach = self._movement + self._parameters.near_tie * self._temperature
        weight = self._sample(amount / (lead + within_reach) ** 2, problem.parameters.seed)

        rivals = rivals[weight[item[rivals]] > 0]
        rivals = rivals[np.argsort(item[rivals], kind="stable")]
        owner = item[rivals]
        shifts = problem.shifts(lots.columns[now.best[owner]], lots.columns[rivals], rows)
        shifts.data /= np.repeat(problem.size[owner], np.diff(shifts.indptr))
        return LogitModel(
            item=owner,
            reduced_cost=now.reduced_cost[rivals],
            shifts=shifts,
            amount=(amount * weight)[owner],
            temperature=self._temperature,
            parameters=problem.parameters.newton,
        )

    def _sample(self, importance: Array, seed: int) -> Array:
        """Importance sampling: how many items each one stands for; 0 if it is not drawn."""
        size = self._parameters.sample
        chance = np.where(importance > 0, 1.0, 0.0)
        if chance.sum() > size:
            chance = importance
            for _ in range(RESCALINGS):
                chance = np.minimum(1, chance * size / chance.sum())
        self._passes += 1
        drawn = np.random.default_rng([self._passes, seed]).random(len(chance)) < chance
        return np.divide(1, chance, out=np.zeros(len(chance)), where=drawn)
