"""The LP by the simplex method, on a small part of it at a time.

Most items have a clear best route, so each LP holds only the columns that are nearest to changing
places with one in use, and only the rows that have been seen to fill.
"""

from functools import partial

import numpy as np

from railflow.model.routes import Array
from railflow.solver.formulation.columns import Choice, least_of_each
from railflow.solver.formulation.problem import Problem
from railflow.solver.milp.highs import side_by_side
from railflow.solver.milp.model import Model
from railflow.solver.milp.scipy_calls import solve_lp
from railflow.solver.relaxation.master import Remainder
from railflow.solver.watch import Watch

WORKING = 1500  # columns of each sort in one LP


class Sifter:
    def __init__(self, problem: Problem, dearest: float) -> None:
        """No ton is worth more than the `dearest`, so at that price a row may overflow."""
        self.problem, self._steady_prices = problem, np.zeros(len(problem.room))
        self.rows = problem.load(problem.today) > problem.room
        self._overflow = dearest * problem.rows.tons_per_unit

    def solve(
        self, rest: Remainder, solution: Choice, prices: Array, watch: Watch
    ) -> tuple[Choice, Array, float] | None:
        """One LP near this solution: its own solution, prices and cost. None if time runs out."""
        if watch.expired():
            return None
        problem, lead, free = self.problem, self.problem.leading(solution), rest.left > 0
        targets = self._working(rest, solution, prices, lead)
        group, leaders = problem.columns.item[targets], Choice(lead[free], rest.left[free])
        size, sources = problem.size[group], lead[group]
        use = problem.shifts(sources, targets)
        use.data /= np.repeat(size, np.diff(use.indptr))  # for a unit of room, most are ±1
        cost = (problem.cost[targets] - problem.cost[sources]) / size
        room, upper = rest.room - problem.load(leaders), size * rest.left[group]
        model = Model(cost, use, room, problem.tolerance, group, upper, 0 * upper)
        solved = self._on_filling_rows(model, watch)
        if solved is None:
            return None
        amounts, prices = solved
        solution = leaders.shifted(sources, targets, amounts / size)
        solution = solution.where(solution.lots > 0)
        overflow = model.excess(amounts) @ self._overflow
        return solution, prices, float(solution.total(problem.cost) + overflow)

    def _working(self, rest: Remainder, solution: Choice, prices: Array, lead: Array) -> Array:
        """The columns in use, those that would gain most, and those that the least change in
        prices would turn. Prices swing from one LP to the next, so their average also votes.
        """
        problem, item = self.problem, self.problem.columns.item
        columns = rest.columns[rest.columns != lead[rest.item]]
        if len(columns) <= WORKING:
            return columns
        rows, owner = np.flatnonzero(self.rows), item[columns]
        shift = problem.shifts(lead[owner], columns, rows)
        extra = problem.cost[columns] - problem.cost[lead[owner]]
        lever = abs(shift) @ np.ones(len(rows)) + 1e-9 * problem.size[owner]
        steady = self._steady_prices if self._steady_prices.any() else prices
        self._steady_prices = (steady + prices) / 2
        chosen = [solution.columns]
        for each in (prices, self._steady_prices):
            reduced = extra + shift @ each[rows]
            least, best = least_of_each(owner, reduced * rest.left[owner], len(problem))
            gains = np.flatnonzero(least < 0)
            chosen.append(columns[best[gains[np.argsort(least[gains], kind="stable")[:WORKING]]]])
            nearest = np.argsort(np.abs(reduced) / lever, kind="stable")
            chosen.append(columns[nearest[: WORKING // 2]])
        working = np.unique(np.concatenate(chosen))
        return working[working != lead[item[working]]]

    def _on_filling_rows(self, model: Model, watch: Watch) -> tuple[Array, Array] | None:
        """Solve on the rows so far, and again with any row that this overfills."""
        amounts, prices = np.zeros(len(model.cost)), np.zeros(len(model.room))
        while len(amounts):
            rows = np.flatnonzero(self.rows)
            job = partial(solve_lp, model.on_rows(rows), self._overflow[rows], watch.left)
            (solved,) = side_by_side([job])
            if solved is None:
                return None
            amounts, prices[rows] = solved
            overfull = (model.excess(amounts) > 0) & ~self.rows
            if not overfull.any():
                break
            self.rows = self.rows | overfull
        return amounts, prices
