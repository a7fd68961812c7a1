"""The restricted master problem: the LP over the columns that are known so far.

An LP of moderate size is solved by `sifting`. A large one gets rough prices from `balancing`, and
fine ones from `smoothing`. A dive fixes lots in it, and solves it again.
"""

import copy
import math

import numpy as np

from railflow.model.routes import Array
from railflow.model.tolerances import ROUNDING
from railflow.solver.formulation.columns import Choice
from railflow.solver.formulation.problem import Problem
from railflow.solver.relaxation.balancing import balance
from railflow.solver.relaxation.decisions import Decision, breaks
from railflow.solver.relaxation.open_lots import OpenLots
from railflow.solver.relaxation.sifting import Sifter
from railflow.solver.relaxation.smoothing import Smoother
from railflow.solver.watch import Watch


class MasterProblem:
    """The LP, in which lots may split, with its latest solution.

    Attributes
    ----------
    open_count, room
        For each item the lots that are not fixed, and for each row the room that is left for them.
    decisions
        Of branch and price. Only columns that keep to them are used.
    solution, prices, cost
        Where the open lots lie, the dual price of each row, and the LP's objective. That is
        infinite until the LP is solved.
    large
        Is the LP beyond the simplex method?
    rough
        Is its solution too far from fitting the rows to guide a dive?
    """

    def __init__(self, problem: Problem, start: Choice, dearest: float, watch: Watch) -> None:
        """No ton is worth more than the `dearest`."""
        self.problem = problem
        self.watch = watch
        self.open_count = problem.count.copy()
        self.room = problem.room.copy()
        self.decisions: tuple[Decision, ...] = ()
        self.solution = start
        self.prices = np.zeros(len(problem.room))
        self.cost = math.inf
        self._parameters = problem.parameters.master
        self._cost_scale = problem.cost_scale(Choice(problem.direct, problem.count))
        self._sifter = Sifter(problem, dearest)
        self._smoother = Smoother(problem)
        self._at_root = True
        self.large = self.is_beyond_simplex()
        self.rough = self.large

    def copy(self) -> "MasterProblem":
        """One in which lots can be fixed while this one stays as it is."""
        twin = copy.copy(self)
        twin._sifter = copy.copy(self._sifter)
        twin._smoother = copy.copy(self._smoother)
        return twin

    def deciding(self, decision: Decision) -> "MasterProblem":
        """A copy, not yet solved, that also keeps to this decision."""
        twin = self.copy()
        twin.decisions = (*self.decisions, decision)
        twin._resettle(self.solution, breaks(self.problem, self.solution.columns, [decision])[0])
        return twin

    def try_out(self, decisions: list[Decision], most: float) -> Array:
        """About how much dearer each of these decisions would make the LP, up to a `most`."""
        lots = self._open_lots()
        return self._sifter.try_out(lots, self.solution, self.prices, decisions, most, self.watch)

    def best_columns(self) -> Array:
        """For each open item, its known column of least value at the present prices."""
        return self._open_lots().best_columns(self.prices)

    def is_beyond_simplex(self) -> bool:
        overfull = self.problem.load(self.solution) > self.room
        items = np.count_nonzero(self.open_count)
        rows = np.count_nonzero(self._sifter.active_rows | overfull)
        limits = self._parameters
        return bool(items > limits.simplex_items or items * rows > limits.simplex_work)

    def allowance(self, precision: float) -> float:
        """A relative precision as an amount of cost."""
        if self.large:
            precision = max(precision, self._parameters.finest_precision)
        rounding = ROUNDING * (self.prices @ np.abs(self.room))
        return float(precision * self._cost_scale + rounding)

    def solve(
        self, precision: float, error: float = 0, price_cap: float = math.inf
    ) -> Array | None:
        """Solve to within a relative `precision`, or an absolute `error` if that is more.

        At the `price_cap`, the simplex method may overfill a capacity.
        Returns each item's best column at the new prices, or None if time ran out.
        """
        if self.large:
            return self._smooth(max(self.allowance(precision) / 2, error))
        return self._sift(precision, error, price_cap)

    def balance(self) -> Array:
        """Find rough prices, from a sample of many items. Returns each item's best column."""
        problem = self.problem
        parameters = problem.parameters.balancing
        for_the_rows = parameters.sample_a_row * np.count_nonzero(self.prices)
        lots = self._open_lots()
        sample = lots.sample(max(parameters.sample, int(for_the_rows)))
        placed, self.prices = balance(sample, self.prices, parameters.sweeps, 0, self.watch)
        imbalance = np.abs(problem.load(placed) - self.room)
        self.cost = placed.total(problem.cost) + self.prices @ imbalance
        self._cost_scale = problem.cost_scale(placed)
        self.rough = True
        best = lots.best_columns(self.prices)
        self.solution = Choice.of(best, self.open_count)
        return best

    def balanced_lots(self, sweeps: int, margin: float) -> Choice:
        """Whole lots that about fit, with a `margin` of room kept free on each row."""
        return balance(self._open_lots(), self.prices, sweeps, margin, self.watch)[0]

    def fix(self, settled: Choice) -> None:
        """Take these lots out of the LP, and move the others off routes that no longer fit."""
        problem = self.problem
        item = problem.columns.item
        fixed_count = np.bincount(item[settled.columns], settled.lots, len(problem))
        self.open_count = self.open_count - fixed_count
        self.room = problem.room_after(self.room, settled)

        rest = self.solution - settled
        rest = rest.where((rest.lots > 0) & (self.open_count[item[rest.columns]] > 0))
        owner = item[rest.columns]
        lots = rest.lots * self.open_count[owner] / np.bincount(owner, rest.lots)[owner]
        self._resettle(Choice(rest.columns, lots), ~problem.fits(rest.columns, self.room))
        self.large = self.large and self.is_beyond_simplex()
        self._smoother.trust_more()

    def _resettle(self, solution: Choice, must_leave: Array) -> None:
        """Start the next solve from this solution, with the marked parts on their best columns."""
        columns = solution.columns
        if must_leave.any():
            best = self.best_columns()[self.problem.columns.item[columns]]
            columns = np.where(must_leave, best, columns)
        self.solution = Choice.of(columns, solution.lots)
        self.cost = math.inf
        self._at_root = False

    def _sift(self, precision: float, error: float, price_cap: float) -> Array | None:
        """Solve LPs over working sets, until no known column outside them would gain much."""
        lots = self._open_lots()
        is_open = self.open_count > 0
        self.rough = False
        best = None
        for _ in range(self._parameters.sifting_passes):
            solved = self._sifter.solve(lots, self.solution, self.prices, price_cap, self.watch)
            if solved is None:
                return None
            self._take(*solved)
            best = lots.best_columns(self.prices)
            least_value = self.problem.value(best[is_open], self.prices)
            bound = least_value @ self.open_count[is_open] - self.prices @ self.room
            if self.cost - bound <= self.allowance(precision) + error:
                break
        return best

    def _smooth(self, error: float) -> Array:
        """Run passes of smoothing, until the bound over the known columns is within the error."""
        smoother = self._smoother
        lots = self._open_lots()
        logit = smoother.respond(lots, self.prices)
        for _ in range(self._parameters.smoothing_passes):
            aim = min(error, self.allowance(self._parameters.diving_precision))
            logit = smoother.improve(lots, logit, aim, self.watch)
            if smoother.residual <= error or self.watch.expired():
                break
            if smoother.converged and (smoother.fell_short or not self._at_root):
                smoother.trust_more()

        cost = logit.bound + logit.smoothing_error + smoother.residual
        self._take(logit.solution, logit.prices, cost)
        self._sifter.active_rows = self.prices > 0
        if self._at_root:
            many_rows = np.count_nonzero(self.prices) > self._parameters.diving_rows
            imprecise = smoother.residual > self.allowance(self._parameters.diving_precision)
            self.rough = bool(many_rows and imprecise)
            smoother.adapt(logit, error)
        return lots.columns[logit.best]

    def _take(self, solution: Choice, prices: Array, cost: float) -> None:
        self.solution = solution
        self.prices = prices
        self.cost = cost
        if self._at_root:
            self._cost_scale = self.problem.cost_scale(solution)

    def _open_lots(self) -> OpenLots:
        return OpenLots(self.problem, self.open_count, self.room, self.decisions)
