"""Sifting: the simplex method on a small working set of the columns at a time.

Most items have a clear best route. So an LP holds only the columns that are nearest to changing
places with one in use, and only the rows that have been seen to fill. Its variables are changes
from each item's leading column, which leaves out the many items that keep theirs.
"""

from functools import partial

import numpy as np

from railflow.model.routes import Array
from railflow.model.tolerances import NO_LOTS
from railflow.solver.formulation.columns import Choice, least_of_each
from railflow.solver.formulation.problem import Problem
from railflow.solver.milp.highs import side_by_side
from railflow.solver.milp.model import Model
from railflow.solver.milp.simplex import rises_in_cost, solve_lp
from railflow.solver.relaxation.decisions import Decision, breaks
from railflow.solver.relaxation.open_lots import OpenLots
from railflow.solver.watch import Watch


class Sifter:
    """Solves one working LP after another, and remembers the rows and prices of earlier ones."""

    def __init__(self, problem: Problem, dearest: float) -> None:
        """No ton is worth more than the `dearest`, so at that price a row may overflow."""
        self.problem = problem
        self.active_rows = problem.load(problem.today) > problem.room  # a mask
        self._average_prices = np.zeros(len(problem.room))
        self._dearest_prices = dearest * problem.rows.tons_per_unit

    def solve(
        self, lots: OpenLots, solution: Choice, prices: Array, price_cap: float, watch: Watch
    ) -> tuple[Choice, Array, float] | None:
        """One LP near this solution: its own solution, prices and cost. None if time runs out."""
        if watch.expired():
            return None
        problem = self.problem
        leading = problem.leading(solution)
        targets = self._working_set(lots, solution, prices, leading)
        item = problem.columns.item[targets]
        model, all_on_leading = self._model(lots, leading, targets)
        overflow_prices = self._dearest_prices.copy()
        capacities = problem.rows.capacities
        overflow_prices[capacities] = np.minimum(overflow_prices[capacities], price_cap)
        solved = self._solve_with_lazy_rows(model, overflow_prices, watch)
        if solved is None:
            return None
        amounts, prices = solved
        solution = all_on_leading.shifted(leading[item], targets, amounts / problem.size[item])
        solution = solution.where(solution.lots > 0)
        overflow_cost = model.excess(amounts) @ overflow_prices
        return solution, prices, float(solution.total(problem.cost) + overflow_cost)

    def try_out(
        self,
        lots: OpenLots,
        solution: Choice,
        prices: Array,
        decisions: list[Decision],
        most: float,
        watch: Watch,
    ) -> Array:
        """The rise in the cost of one working LP, where a lot pays `most` to break a decision."""
        problem = self.problem
        leading = problem.leading(solution)
        concerned = np.isin(lots.item, [decision.item for decision in decisions])
        concerned &= lots.columns != leading[lots.item]
        working = self._working_set(lots, solution, prices, leading)
        targets = np.union1d(working, lots.columns[concerned])
        item = problem.columns.item[targets]
        model, _ = self._model(lots, leading, targets)

        # By decision and variable:
        starts_to_break = breaks(problem, targets, decisions).astype(float)
        ceases_to_break = breaks(problem, leading[item], decisions)
        surcharges = list(most * (starts_to_break - ceases_to_break) / problem.size[item])

        rows = np.flatnonzero(self.active_rows)
        overflow_prices = self._dearest_prices[rows]
        job = partial(rises_in_cost, model.on_rows(rows), overflow_prices, surcharges, watch.left)
        (rises,) = side_by_side([job])
        return rises + most * breaks(problem, leading, decisions).any(axis=1)

    def _model(self, lots: OpenLots, leading: Array, targets: Array) -> tuple[Model, Choice]:
        """The LP in which lots may go from their leading columns to these, and where it starts."""
        problem = self.problem
        is_open = lots.count > 0
        all_on_leading = Choice(leading[is_open], lots.count[is_open])
        item = problem.columns.item[targets]
        sources = leading[item]

        # A variable counts units of room and not lots, so that most entries are 1 or -1.
        size = problem.size[item]
        use = problem.shifts(sources, targets)
        use.data /= np.repeat(size, np.diff(use.indptr))
        model = Model(
            cost=(problem.cost[targets] - problem.cost[sources]) / size,
            use=use,
            room=lots.room - problem.load(all_on_leading),
            tolerance=problem.tolerance,
            group=item,
            upper=size * lots.count[item],
            start=np.zeros(len(targets)),
        )
        return model, all_on_leading

    def _working_set(
        self, lots: OpenLots, solution: Choice, prices: Array, leading: Array
    ) -> Array:
        """The columns in use, those that would gain most, and those nearest to a tie.

        Prices swing from one LP to the next, so their running average also chooses columns.
        """
        problem = self.problem
        most = problem.parameters.master.working_columns
        columns = lots.columns[lots.columns != leading[lots.item]]
        if len(columns) <= most:
            return columns
        item = problem.columns.item[columns]
        sources = leading[item]
        earlier = self._average_prices if self._average_prices.any() else prices
        self._average_prices = (earlier + prices) / 2

        chosen = [solution.columns]
        for some_prices in (prices, self._average_prices):
            value = problem.value(np.arange(len(problem.columns)), some_prices)
            reduced_cost = value[columns] - value[sources]
            change, best = least_of_each(item, reduced_cost * lots.count[item], len(problem))
            gaining = np.flatnonzero(change < 0)
            chosen.append(columns[best[gaining[_least(change[gaining], most)]]])
            chosen.append(self._nearest_to_a_tie(sources, columns, reduced_cost, most // 2))
        working = np.unique(np.concatenate(chosen))
        return working[working != leading[problem.columns.item[working]]]

    def _nearest_to_a_tie(
        self, sources: Array, columns: Array, reduced_cost: Array, count: int
    ) -> Array:
        """The columns whose reduced cost the least change in prices would bring to 0."""
        problem = self.problem
        size = problem.size[problem.columns.item[columns]]
        distance = np.abs(reduced_cost) / size
        shortlist = _least(distance, problem.parameters.master.shortlist * count)
        rows = np.flatnonzero(self.active_rows)
        shifts = problem.shifts(sources[shortlist], columns[shortlist], rows)
        rows_shifted = abs(shifts) @ np.ones(len(rows)) / size[shortlist]
        nearest = _least(distance[shortlist] / (rows_shifted + NO_LOTS), count)
        return columns[shortlist[nearest]]

    def _solve_with_lazy_rows(
        self, model: Model, overflow_prices: Array, watch: Watch
    ) -> tuple[Array, Array] | None:
        """Solve on the active rows, and again with any row that this overfills."""
        prices = np.zeros(len(model.room))
        if not len(model.cost):
            return model.start, prices
        while True:
            rows = np.flatnonzero(self.active_rows)
            job = partial(solve_lp, model.on_rows(rows), overflow_prices[rows], watch.left)
            (solved,) = side_by_side([job])
            if solved is None:
                return None
            amounts, prices[rows] = solved
            overfull = (model.excess(amounts) > 0) & ~self.active_rows
            if not overfull.any():
                return amounts, prices
            self.active_rows = self.active_rows | overfull  # a new array: copies share the old


def _least(values: Array, count: int) -> Array:
    """The positions of so many of the least values. Of equal ones the first are taken."""
    if len(values) <= count:
        return np.arange(len(values))
    threshold = np.partition(values, count)[count]
    below = np.flatnonzero(values < threshold)
    return np.append(below, np.flatnonzero(values == threshold))[:count]
