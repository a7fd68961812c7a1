"""Near-optimal prices for an LP that is too large for the simplex method.

Each item spreads over its routes by a logit of their values. That makes the bound a smooth
function of the prices, which Newton's method climbs. Any prices give a valid bound, so nothing
here can make a proof wrong.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import LinearOperator, cg

from railflow.model.routes import Array
from railflow.solver.formulation.columns import Choice, least_of_each
from railflow.solver.relaxation.master import Remainder
from railflow.solver.watch import Watch

SAMPLE = 100_000  # items from which it is judged how the loads answer to the prices
STEPS, CG_STEPS = 10, 30  # of Newton's method in one pass, and of conjugate gradients in each
NEARLY_FULL = 0.9
FAINT = -40  # the logarithm of odds that count as none


@dataclass(frozen=True)
class Spread:
    """The lots spread over their columns at some prices."""

    prices: Array
    above: Array  # for each column: how much dearer a unit of room is than on its item's best
    best: Array  # for each item: the position of that column
    solution: Choice
    over: Array  # each row's load less its room
    blur: float  # what the solution pays for not keeping to the best columns
    bound: float  # over these columns


class Smoother:
    def __init__(self, typical_cost: float) -> None:
        # Three costs of a unit of room, which adapt from one pass to the next:
        self.temperature = typical_cost / 500  # a route so much dearer gets 1/e of the share
        self.reach = typical_cost / 5  # how far a price goes in a pass for each 100% of overload
        self.swing = typical_cost / 10  # how much the last pass changed the values of routes
        self.misfit = math.inf  # about how much the bound could still rise over the same columns
        self.converged = True  # did Newton's method, in the last pass?
        self._passes, self._furthest = 0, 1e12 * typical_cost

    def adapt(self, spread: Spread, error: float) -> None:
        """Aim the next passes at this error. The blur grows with the square of the temperature."""
        if not self.converged and self.misfit > 10 * spread.blur:  # too few items are near a tie
            self.temperature *= 3
            return
        if spread.blur > error:
            self.temperature *= max(math.sqrt(error / spread.blur), 0.4)
        self.reach *= min(max(self.misfit / (error or math.inf) / 8, 2.5), 20)

    def reach_further(self) -> None:
        """Not at once: a row that the columns at hand cannot relieve would get any price."""
        self.reach *= 4

    def spread(self, rest: Remainder, prices: Array) -> Spread:
        problem, item, free = rest.problem, rest.item, rest.left > 0
        value = problem.value(rest.columns, prices) / problem.size[item]
        least, best = least_of_each(item, value, len(problem))
        above = value - least[item]
        odds = np.exp(np.maximum(above / -self.temperature, FAINT))
        lots = rest.left[item] * odds / np.bincount(item, odds)[item] * (odds > 1e-6)
        solution = Choice(rest.columns, lots).where(lots > 0)
        over, blur = problem.load(solution) - rest.room, (lots * problem.size[item]) @ above
        bound = least[free] @ (problem.size * rest.left)[free] - prices @ rest.room
        return Spread(prices, above, best, solution, over, float(blur), float(bound))

    def improve(self, rest: Remainder, now: Spread, enough: float, watch: Watch) -> Spread:
        """One pass: prices near the present ones at which the lots about fit."""
        rows = np.flatnonzero((now.prices > 0) | (now.over > (NEARLY_FULL - 1) * rest.room))
        logit = self._logit(rest, now, rows)
        self.reach = min(max(self.reach, 2 * now.prices.max()), self._furthest)
        stiffness = np.maximum(rest.room[rows], rest.problem.size.mean()) / self.reach
        change = np.zeros(len(rest.room))
        change[rows], self.converged = logit.climb(
            -now.over[rows], stiffness, -now.prices[rows], enough, watch
        )
        for part in (1, 0.3, 0.1):  # a sample may have led too far
            found = self.spread(rest, np.maximum(0, now.prices + part * change))
            if found.bound >= now.bound - now.blur:
                break
        else:
            found, self.reach = now, self.reach / 4
        if len(logit.above):
            self.swing = float(np.abs(logit.shifts @ change[rows]).mean() * part)
        astray = np.abs(found.over) * ((found.prices > 0) | (found.over > 0))
        self.misfit = float(2 * astray @ (np.abs(change) + self.temperature * (found.over > 0)))
        return found

    def _logit(self, rest: Remainder, now: Spread, rows: Array) -> "_Logit":
        """Of a sample of the items, in which those near a tie count most."""
        problem, item, amount = rest.problem, rest.item, rest.problem.size * rest.left
        rivals = np.flatnonzero(np.arange(len(item)) != now.best[item])
        margin = least_of_each(item[rivals], now.above[rivals], len(problem))[0]
        weight = self._sample(amount / (margin + self.swing + 3 * self.temperature) ** 2)
        rivals = rivals[weight[item[rivals]] > 0]
        rivals = rivals[np.argsort(item[rivals], kind="stable")]
        owner = item[rivals]
        shifts = problem.shifts(rest.columns[now.best[owner]], rest.columns[rivals], rows)
        shifts.data /= np.repeat(problem.size[owner], np.diff(shifts.indptr))
        return _Logit(owner, now.above[rivals], shifts, amount * weight, self.temperature)

    def _sample(self, interest: Array) -> Array:
        """How many items each one stands for; 0 for those that are not drawn."""
        chance = (interest > 0) * 1.0
        if chance.sum() > SAMPLE:
            chance = interest
            for _ in range(8):
                chance = np.minimum(1, chance * SAMPLE / chance.sum())
        self._passes += 1
        drawn = np.random.default_rng(self._passes).random(len(chance)) < chance
        return np.divide(1, chance, out=np.zeros(len(chance)), where=drawn)


class _Logit:
    """Each item's rivals to its best column: how far `above` it they are, and what they shift."""

    def __init__(
        self, item: Array, above: Array, shifts: csr_array, amount: Array, temperature: float
    ) -> None:
        self.above, self.shifts, self.temperature = above, shifts, temperature
        begins = np.diff(item, prepend=-1) != 0
        self.firsts, self.group = np.flatnonzero(begins), np.cumsum(begins) - 1
        self.amounts = amount[item]

    def shares(self, above: Array) -> Array:
        """Each rival's share of its item, where it is so far above the best column."""
        if not len(above):
            return above
        lure = above / -self.temperature
        top = np.maximum(np.maximum.reduceat(lure, self.firsts), 0)
        odds = np.exp(np.maximum(lure - top[self.group], FAINT))
        total = np.bincount(self.group, odds) + np.exp(np.maximum(-top, FAINT))
        return odds / total[self.group]

    def climb(
        self, spare: Array, stiffness: Array, lowest: Array, enough: float, watch: Watch
    ) -> tuple[Array, bool]:
        """The change in prices that raises the bound most, less a charge on its square.

        It stops where the misfit that it could still remove is worth less than `enough`. Also
        returns whether it came near that.
        """
        change, above, damping = np.zeros(len(spare)), self.above, 0.01
        share, across = self.shares(above), self.shifts.T
        typical = abs(across) @ self.amounts / (self.temperature + above.sum() / (len(above) or 1))
        misfits, spare = [], spare + across @ (self.amounts * share)
        for _ in range(STEPS):
            slope = spare - across @ (self.amounts * share) + stiffness * change
            free = (change > lowest) | (slope < 0)
            misfits.append(np.abs(slope) @ (free * (change - lowest + self.temperature)))
            if misfits[-1] <= enough or watch.expired():
                break
            diagonal = stiffness + damping * typical
            step = self._newton_step(share, diagonal, slope, free, lowest - change)
            if not slope @ step < 0:
                break
            moved = self.shifts @ step
            own = float(step @ (spare + stiffness * change)), float(step @ (stiffness * step))
            length, share = self._line_search(above, moved, slope @ step, *own)
            change, above = np.maximum(change + length * step, lowest), above + length * moved
            damping *= 0.1 if length == 1 else 1 / length
        return change, bool(misfits[-1] <= max(enough, misfits[0] / 3))

    def _newton_step(
        self, share: Array, diagonal: Array, slope: Array, free: Array, lowest: Array
    ) -> Array:
        """Towards the lowest point of the quadratic model. A price that would go below 0 stays."""
        torn = np.bincount(self.group, share * (1 - share))[self.group] > 1e-2
        some = np.flatnonzero(torn & (share > 1e-3))
        shifts, share, group = self.shifts[some], share[some], self.group[some]
        across, weight = shifts.T, self.amounts[some] * share / self.temperature
        scale = diags_array(1 / (abs(across) @ weight + diagonal))

        def curvature(step: Array) -> Array:
            moved = shifts @ step
            relative = moved - np.bincount(group, share * moved)[group]
            return across @ (weight * relative) + diagonal * step

        step = np.zeros(len(slope))
        for _ in range(2):
            within = LinearOperator(scale.shape, lambda x, f=free: curvature(x) * f, dtype=float)
            held = step * ~free
            pull = -(slope + curvature(held)) * free
            step = held + cg(within, pull, step * free, rtol=1e-2, maxiter=CG_STEPS, M=scale)[0]
            below = step < lowest
            step, free = np.maximum(step, lowest), free & ~below
            if not below.any():
                break
        return step

    def _line_search(
        self, above: Array, moved: Array, first: float, linear: float, square: float
    ) -> tuple[float, Array]:
        """How much of a step to take, and the shares there. The slope rises from `first`."""
        short, long, length = (0.0, first), (1.0, math.inf), 1.0
        for tries_left in range(5, -1, -1):
            share = self.shares(above + length * moved)
            slope = linear + length * square - moved @ (self.amounts * share)
            if abs(slope) < -0.3 * first or (slope < 0 and length == 1) or not tries_left:
                break
            short, long = ((length, slope), long) if slope < 0 else (short, (length, slope))
            part = short[1] / (short[1] - long[1])
            length = short[0] + (long[0] - short[0]) * min(max(part, 0.2), 0.8)
        return length, share
