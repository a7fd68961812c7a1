"""The LP over all routes, which gives capacity its prices and the plan its bound.

Each round solves it over the routes at hand, and then looks for better routes at its prices. An LP
of moderate size is solved by `sifting`; a large one by `balancing` at first, then by `smoothing`.
"""

import copy
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from railflow.model.routes import Array
from railflow.solver.formulation.columns import Choice
from railflow.solver.formulation.problem import Problem
from railflow.solver.relaxation.balancing import balance, warm_up
from railflow.solver.relaxation.master import Remainder
from railflow.solver.relaxation.pricing import price
from railflow.solver.relaxation.sifting import Sifter
from railflow.solver.relaxation.smoothing import Smoother
from railflow.solver.watch import Watch

SIMPLEX_ITEMS, SIMPLEX_WORK = 15_000, 2_000_000  # work is items times full rows
MANY_ROWS = 300
BALANCING_ROUNDS, VAIN_ROUNDS = 10, 8
SIFTS, SWEEPS, PASSES = 6, 20, 3  # of each method, between two rounds of pricing
# Shares of the cost by which the LP may still be off:
ROUGH = 0.1  # until then, pricing need not be exact
BALANCED = 0.01  # the same for a large LP, which is balanced until pricing gains less
SMOOTH = 0.003  # from here on a smoothed solution is fit for a dive, however many rows it has
FINEST = 2e-4  # where smoothing stops


@dataclass(frozen=True)
class Dual:
    """Prices of capacity, and a floor under the value of each item's lots at these prices."""

    prices: Array
    floor: Array

    def slack(self, problem: Problem, choice: Choice) -> float:
        """How much cheaper than this choice a plan can be that drops no more firm tons.

        That is what its lots pay above their floor, plus the price of the room that it leaves.
        """
        value = problem.value(choice.columns, self.prices)
        above = np.maximum(0, value - self.floor[problem.columns.item[choice.columns]])
        rounding = 1e-14 * (self.prices @ problem.room)
        return float(above @ choice.lots + self.prices @ problem.spare(choice).clip(0) + rounding)


class Relaxation:
    """Lots may split. Those that are `left` share the `room`, and lie as in `solution`."""

    def __init__(self, problem: Problem, choice: Choice, dearest: float, watch: Watch) -> None:
        """No ton is worth more than the `dearest`."""
        self.problem, self.watch, self.solution = problem, watch, choice
        self.left, self.room = problem.count.copy(), problem.room.copy()
        self.prices, self.cost = np.zeros(len(problem.room)), math.inf
        self.stake = problem.cost_scale(Choice(problem.direct, problem.count))
        self.sifter, self.smoother = Sifter(problem, dearest), Smoother(problem.typical_cost)
        self.large = self._is_large()  # is it beyond the simplex method?
        self.rough = self.large  # and its solution still far from fitting?
        self._at_root, self._seconds_an_origin = True, 0.0

    def copy(self) -> "Relaxation":
        """One in which lots can be fixed while this one stays as it is."""
        twin = copy.copy(self)
        twin.sifter, twin.smoother = copy.copy(self.sifter), copy.copy(self.smoother)
        return twin

    def rounds(self, precision: float) -> Iterator[Dual | None]:
        """Add routes until the LP is within `precision` of its bound; yield each bound found."""
        problem, watch, rate = self.problem, self.watch, self.problem.trips.rate
        exact, gain, hurry = 0 < rate.min() == rate.max(), math.inf, watch.left / 3
        warm, balancing, vain_rounds = False, 0, 0
        while not watch.expired():
            if not warm and (self.large or self._is_large()):
                self.large, warm, balancing = True, True, BALANCING_ROUNDS + 1
                with watch.share(0.6):
                    self.prices, gain = warm_up(problem, watch), math.inf
            before, count, started = self.cost, len(problem.columns), watch.left
            balancing = max(0, balancing - 1) if gain > self._allowance(BALANCED) else 0
            best = self.balance(SWEEPS) if balancing else self._optimise(precision / 2, gain / 4)
            if best is None or (balancing and watch.expired()):
                return
            floor = self._price(best, self._allowance(precision) / 4 if exact else None)
            gain = float((problem.value(best, self.prices) - floor) @ self.left)
            doubt = self.cost - float(floor @ self.left - self.prices @ self.room)
            yield Dual(self.prices, floor) if exact else None
            vain = count == len(problem.columns) and self.cost >= before - 1e-12 * abs(before)
            vain_rounds += vain
            # Smoothing may need a few rounds to adapt, where it is still far from its end.
            adapting = self.large and doubt > self._allowance(BALANCED)
            stuck = vain and not (adapting and vain_rounds < VAIN_ROUNDS)
            if exact and (stuck or doubt <= self._allowance(precision)):
                return
            if exact and watch.lacks((started - watch.left) * 0.7):
                return
            near = doubt <= self._allowance(BALANCED if self.large else ROUGH)
            exact = exact or stuck or near or watch.left < hurry

    def balance(self, sweeps: int, margin: float = 0) -> Array:
        """Find whole lots that about fit, and rough prices. Returns each item's best column."""
        problem, rest = self.problem, self._remainder()
        self.solution, self.prices = balance(rest, self.prices, sweeps, margin, self.watch)
        astray = np.abs(problem.load(self.solution) - self.room)
        self.cost = self.solution.total(problem.cost) + self.prices @ astray
        self.stake, self.rough = problem.cost_scale(self.solution), True
        return rest.best(self.prices)[1]

    def fix(self, settled: Choice) -> None:
        """Settle these lots, and move the others off routes that no longer fit."""
        problem, item = self.problem, self.problem.columns.item
        self.left = self.left - np.bincount(item[settled.columns], settled.lots, len(problem))
        self.room = problem.room_after(self.room, settled)
        rest = self.solution - settled
        rest = rest.where((rest.lots > 0) & (self.left[item[rest.columns]] > 0))
        owner = item[rest.columns]
        lots = rest.lots * self.left[owner] / np.bincount(owner, rest.lots)[owner]
        columns, squeezed = rest.columns, ~problem.fits(rest.columns, self.room)
        if squeezed.any():
            columns = np.where(squeezed, self._remainder().best(self.prices)[1][owner], columns)
        self.solution, self.cost, self._at_root = Choice.of(columns, lots), math.inf, False
        self.large = self.large and self._is_large()
        self.smoother.reach_further()

    def refresh(self, precision: float, look: bool = True) -> None:
        """Solve again after `fix`, with one quick `look` for routes that the new prices favour."""
        best = self._optimise(precision) if self.left.any() else None
        seconds = 2 * self._origins() * self._seconds_an_origin
        if look and best is not None and not self.watch.lacks(seconds):
            best = best[self.left > 0]
            gains = self.problem.value(best, self.prices) - self._price(best, None)
            if gains @ self.left[self.left > 0] > self._allowance(precision):
                self._optimise(precision)

    def _optimise(self, precision: float, slack: float = 0) -> Array | None:
        """Solve the LP over the columns at hand. Returns each item's best column."""
        if self.large:
            return self._smooth(max(self._allowance(precision) / 2, slack))
        rest, free, self.rough = self._remainder(), self.left > 0, False
        for _ in range(SIFTS):
            solved = self.sifter.solve(rest, self.solution, self.prices, self.watch)
            if solved is None:
                return None
            self._take(*solved)
            known, best = rest.best(self.prices)
            bound = known[free] @ self.left[free] - self.prices @ self.room
            if self.cost - bound <= self._allowance(precision) + slack:
                break
        return best

    def _smooth(self, error: float) -> Array:
        smoother, rest = self.smoother, self._remainder()
        spread = smoother.spread(rest, self.prices)
        for _ in range(PASSES):
            before, enough = smoother.misfit, min(error, self._allowance(SMOOTH))
            spread = smoother.improve(rest, spread, enough, self.watch)
            if smoother.misfit <= error or self.watch.expired():
                break
            if smoother.converged and (smoother.misfit > before / 2 or not self._at_root):
                smoother.reach_further()
        self._take(spread.solution, spread.prices, spread.bound + spread.blur + smoother.misfit)
        self.sifter.rows = self.prices > 0
        if self._at_root:
            many_rows = np.count_nonzero(self.prices) > MANY_ROWS
            self.rough = bool(many_rows) and smoother.misfit > self._allowance(SMOOTH)
            smoother.adapt(spread, error)
        return rest.columns[spread.best]

    def _take(self, solution: Choice, prices: Array, cost: float) -> None:
        self.solution, self.prices, self.cost = solution, prices, cost
        if self._at_root:
            self.stake = self.problem.cost_scale(solution)

    def _price(self, best: Array, slack: float | None) -> Array:
        started = self.watch.left
        floor = price(self.problem, best, self.prices, self.room, self.watch, slack)
        if slack is None or not self._seconds_an_origin:
            self._seconds_an_origin = (started - self.watch.left) / self._origins()
        return floor

    def _origins(self) -> int:
        return len(np.unique(self.problem.trips.origin[self.left > 0]))

    def _is_large(self) -> bool:
        overfull = self.problem.load(self.solution) > self.room
        items, rows = np.count_nonzero(self.left), np.count_nonzero(self.sifter.rows | overfull)
        return bool(items > SIMPLEX_ITEMS or items * rows > SIMPLEX_WORK)

    def _allowance(self, precision: float) -> float:
        precision = max(precision, FINEST * self.large)
        return float(precision * self.stake + 1e-12 * (self.prices @ self.room))

    def _remainder(self) -> Remainder:
        return Remainder(self.problem, self.left, self.room)
