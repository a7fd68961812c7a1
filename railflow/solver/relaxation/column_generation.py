"""Column generation: the LP over all routes, which gives capacity its prices and a plan its bound.

There are too many routes to list. So each round solves the master problem over those that are
known, and pricing then adds routes of negative reduced cost. Early rounds price heuristically,
which is cheaper but gives no bound.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from railflow.model.routes import Array
from railflow.model.tolerances import ROUNDING
from railflow.solver.relaxation.balancing import warm_up
from railflow.solver.relaxation.dual import Dual
from railflow.solver.relaxation.master import MasterProblem
from railflow.solver.relaxation.pricing import is_always_exact, price


@dataclass(frozen=True)
class _Round:
    """What one solve of the master problem and one pricing have shown."""

    least_value: Array  # by item
    lp_gap: float  # the LP's cost less the bound, or less its estimate under heuristic pricing
    idle: bool  # it brought no new column and no lower cost
    seconds: float


class ColumnGeneration:
    """Solves a master problem over all routes. It can be asked again, for a finer precision."""

    def __init__(self, master: MasterProblem) -> None:
        self.master = master
        self._problem = master.problem
        self._watch = master.watch
        self._parameters = master.problem.parameters.column_generation
        self._exact = is_always_exact(self._problem)
        has_many_items = len(self._problem) > self._parameters.capped_items
        self._price_caps = iter(self._parameters.price_caps if has_many_items else ())
        self._warmed_up = False
        self._balancing_rounds_left = 0
        self._idle_rounds = 0
        self._gain = math.inf  # what the last round's new columns promise
        self._greatest_gain = 0.0  # the most that any round's have promised
        self._lp_gap = math.inf  # of the last exact round
        self._seconds_an_origin = 0.0  # of heuristic pricing

    def estimate(self) -> Iterator[None]:
        """Bring the LP near its optimum by heuristic pricing alone. Yields after each round.

        It stops at once for an LP that is large, or whose pricing is exact at no extra cost.
        """
        master = self.master
        precision = self._parameters.estimate_precision
        while not (self._exact or master.large or self._watch.expired()):
            latest = self._round(precision)
            if latest is None:
                break
            yield
            if latest.idle or latest.lp_gap <= master.allowance(precision):
                break
        if not master.large:
            self._exact = True

    def rounds(self, precision: float) -> Iterator[Dual | None]:
        """Add routes until the LP is within `precision` of its bound.

        Yields each round's bound, or None where its pricing was heuristic.
        """
        master = self.master
        watch = self._watch
        hurry = self._parameters.hurry_time * watch.left
        while not watch.expired() and self._lp_gap > master.allowance(precision):
            latest = self._round(precision)
            if latest is None:
                return
            stuck = self._is_stuck(latest)
            if not self._exact:
                yield None
                self._exact = stuck or self._is_near(latest) or watch.left < hurry
                continue
            yield Dual(master.prices, latest.least_value)
            self._lp_gap = 0.0 if stuck else latest.lp_gap
            if watch.lacks(self._parameters.last_round_time * latest.seconds):
                return

    def reoptimise(self, master: MasterProblem, precision: float, with_pricing: bool) -> None:
        """Solve a copy of the master problem after `fix`, with one round of heuristic pricing."""
        is_open = master.open_count > 0
        best = master.solve(precision) if is_open.any() else None
        if best is None or not with_pricing:
            return
        # Pricing is of no use without the time to solve again, which takes about as long.
        if self._watch.lacks(2 * self._seconds_an_origin * _origins(master)):
            return
        best = best[is_open]
        gains = self._problem.value(best, master.prices) - self._price(master, best, None)
        if gains @ master.open_count[is_open] > master.allowance(precision):
            master.solve(precision)

    def _round(self, precision: float) -> _Round | None:
        """Solve the master problem, and price. None if time ran out in between."""
        master = self.master
        problem = self._problem
        self._warm_up_if_large()
        cost_before = master.cost
        columns_before = len(problem.columns)
        time_before = self._watch.left

        cap = self._next_price_cap()
        best = self._solve_master(precision, cap)
        if best is None:
            return None
        known_value = problem.value(best, master.prices)
        price_of_room = master.prices @ master.room
        master_error = master.cost - (known_value @ master.open_count - price_of_room)
        error = self._parameters.pricing_error * max(master.allowance(precision), master_error)
        least_value = self._price(master, best, error if self._exact else None)

        self._gain = float((known_value - least_value) @ master.open_count)
        self._greatest_gain = max(self._greatest_gain, self._gain)
        bound = float(least_value @ master.open_count - price_of_room)
        no_cheaper = master.cost >= cost_before - ROUNDING * abs(cost_before)
        idle = no_cheaper and len(problem.columns) == columns_before
        seconds = time_before - self._watch.left
        if master.prices.max() >= cap * (1 - ROUNDING):  # it has solved an easier LP
            return _Round(least_value, math.inf, False, seconds)
        self._price_caps = iter(())
        return _Round(least_value, master.cost - bound, idle, seconds)

    def _next_price_cap(self) -> float:
        """The box step method: in the first rounds, prices may rise only by degrees.

        While few routes are known the LP drops freight, and the price of a full link is the cost
        of that. Pricing would then search the whole network, and bring routes of no later use.
        """
        multiple = next(self._price_caps, None)
        if multiple is None or self.master.large:
            return math.inf
        return multiple * self._problem.typical_cost

    def _warm_up_if_large(self) -> None:
        """An LP may turn out to be large only in a later round, when many rows have filled."""
        master = self.master
        if self._warmed_up or not (master.large or master.is_beyond_simplex()):
            return
        master.large = True
        with self._watch.share(self._parameters.warm_up_time):
            master.prices = warm_up(self._problem, self._watch)
        self._warmed_up = True
        self._balancing_rounds_left = self._parameters.balancing_rounds
        self._gain = math.inf

    def _solve_master(self, precision: float, price_cap: float) -> Array | None:
        """Only as precisely as the columns that are still missing make worthwhile."""
        master = self.master
        parameters = self._parameters
        little_gain = parameters.balanced_gain * self._greatest_gain
        if self._gain <= max(master.allowance(parameters.balanced_precision), little_gain):
            self._balancing_rounds_left = 0
        if self._balancing_rounds_left:
            self._balancing_rounds_left -= 1
            best = master.balance()
            return None if self._watch.expired() else best
        error = parameters.master_error_of_gain * self._gain
        return master.solve(parameters.master_error * precision, error, price_cap)

    def _is_stuck(self, latest: _Round) -> bool:
        """Would a further round of the same kind be idle too?"""
        if not latest.idle:
            return False
        self._idle_rounds += 1
        still_adapting = self.master.large and not self._is_near(latest)
        return not (still_adapting and self._idle_rounds < self._parameters.idle_rounds)

    def _is_near(self, latest: _Round) -> bool:
        """Is the LP so near its optimum that exact pricing pays?"""
        precision = self._parameters.exact_pricing_from
        if self.master.large:
            precision = self._parameters.balanced_precision
        return latest.lp_gap <= self.master.allowance(precision)

    def _price(self, master: MasterProblem, best: Array, error: float | None) -> Array:
        """Price to within an `error`, or heuristically without one, and note how long that took."""
        watch = self._watch
        time_before = watch.left
        least_value = price(self._problem, best, master.prices, master.room, watch, error)
        if error is None or not self._seconds_an_origin:
            self._seconds_an_origin = (time_before - watch.left) / _origins(master)
        return least_value


def _origins(master: MasterProblem) -> int:
    """How many stations open lots start from."""
    return len(np.unique(master.problem.trips.origin[master.open_count > 0]))
