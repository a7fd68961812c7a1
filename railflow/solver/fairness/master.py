"""The LP of fair shares over all routes, by column generation.

The master problem has the columns, rows and lines found so far. Each round solves it, and adds the
rows that its solution overfills, the lines at its losses, and the columns of negative reduced
cost. Any prices give a Lagrangian bound, so the bound holds wherever the rounds stop.
"""

from functools import partial

import numpy as np

from railflow.model.routes import Array
from railflow.model.tolerances import PROVEN, ROUNDING
from railflow.solver.fairness.model import Objective
from railflow.solver.fairness.unfairness import Unfairness
from railflow.solver.formulation.columns import Choice, least_of_each
from railflow.solver.formulation.problem import Aim, Problem
from railflow.solver.milp.highs import side_by_side
from railflow.solver.milp.model import Model
from railflow.solver.relaxation.dual import Dual
from railflow.solver.relaxation.pricing import price
from railflow.solver.watch import Watch

# Where the lines touch: in shares of the traffic, and in average lots to either side of a loss.
SHARES = np.linspace(0, 1, 9)
LOTS_AWAY = 2.0 ** np.arange(-3, 9)
AROUND = np.concatenate([-LOTS_AWAY, [0], LOTS_AWAY])


class ShareMaster:
    """The restricted master problem.

    Attributes
    ----------
    problem
        Nothing costs anything in it, and the groups' rows have no room.
    scarce
        For each row: is it in the model? The groups' rows always are, and are not marked.
    losses
        For each group, in the last solution; None before the first.
    dual, bound
        The prices that gave the highest bound, and that bound.
    """

    def __init__(self, problem: Problem, unfairness: Unfairness, start: Choice) -> None:
        costless = problem.aimed(Aim(hauls=False, penalty=np.zeros(len(problem))))
        self.problem = costless.limited(unfairness.rows, 0)
        self.unfairness = unfairness
        self._is_limit = np.ones(len(problem.room), bool)
        self._is_limit[unfairness.rows] = False
        self._is_limit[problem.lost_row] = False
        self.scarce = problem.spare(start) < problem.size.mean()
        self.scarce[problem.rows.side] = True
        self.scarce &= self._is_limit
        self.losses: Array | None = None
        self.dual: Dual | None = None
        self.bound = -np.inf
        self._touching: list[Array] = []

    def solve(self, start: Choice, gap: float, watch: Watch) -> None:
        """Go on until the LP is within this relative gap of its bound."""
        problem = self.problem
        working = np.concatenate([start.columns, problem.drop, problem.stay, problem.direct])
        working = np.intersect1d(working, self.usable_columns())
        losses = self.unfairness.losses(problem, start)
        while not watch.expired():
            objective = self.objective(losses)
            model, _, _ = self.model(start, working)
            rows = self.with_group_rows(self.scarce)
            scarce_model = model.on_rows(rows)
            (solved,) = side_by_side([partial(objective.solve_relaxed, scarce_model, watch.left)])
            if solved is None:
                return
            prices = np.zeros(len(problem.room))
            lots, prices[rows] = solved
            losses = np.maximum(objective.losses(scarce_model, lots), 0)
            value = self.unfairness.of(losses)
            more_rows = self.add_overfull_rows(model, lots)
            if not more_rows:
                self.losses = losses

            entering = self._entering(working, prices, gap * value)
            if not len(entering) and not more_rows:
                self._price(prices, watch)
                entering = self._entering(working, prices, 0)
                relaxed_value = objective.on_lines(losses)
                more_lines = self.add_lines(objective, losses, gap * value)
                if not more_lines and (
                    not len(entering) or relaxed_value - self.bound <= gap * value
                ):
                    return
            working = np.union1d(working, entering)

    def model(self, choice: Choice, columns: Array) -> tuple[Model, Array, Array]:
        """As `Problem.model`, over all rows."""
        return self.problem.model(choice, columns, self.problem.spare(choice))

    def with_group_rows(self, marked: Array) -> Array:
        """The marked rows that limit a choice, and then the groups' rows."""
        return np.append(np.flatnonzero(marked & self._is_limit), self.unfairness.rows)

    def usable_columns(self) -> Array:
        columns = np.arange(len(self.problem.columns))
        return columns[self.problem.fits(columns, self.problem.room)]

    def objective(self, losses: Array) -> Objective:
        """With lines that lie densest round these losses and round those of the LP."""
        unfairness = self.unfairness
        lot_size = float(self.problem.size.mean())
        touching = [np.outer(SHARES, unfairness.traffic), *self._touching]
        for centre in (losses, self.losses):
            if centre is not None:
                touching.append(centre + lot_size * AROUND[:, np.newaxis])
        typical_share = max(losses.sum(), lot_size) / unfairness.traffic.sum()
        lines = unfairness.lines(np.vstack(touching))
        return Objective(lines, unfairness.traffic, lot_size, typical_share)

    def add_overfull_rows(self, model: Model, lots: Array) -> bool:
        """Returns whether the solution overfills a row that was left out."""
        overfull = (model.excess(lots) > 0) & self._is_limit & ~self.scarce
        self.scarce = self.scarce | overfull
        return bool(overfull.any())

    def add_lines(self, objective: Objective, losses: Array, allowance: float) -> bool:
        """Add the lines at these losses. Returns whether they cut off more than the allowance."""
        self._touching.append(losses)
        before = objective.on_lines(losses)
        after = self.objective(losses).on_lines(losses)
        return after - before > max(allowance, PROVEN * after) / 4

    def _best_of(self, columns: Array, prices: Array) -> tuple[Array, Array]:
        """For each item: its least value at these prices, and the column that has it."""
        item = self.problem.columns.item[columns]
        least, place = least_of_each(item, self.problem.value(columns, prices), len(self.problem))
        return least, columns[place]

    def _entering(self, working: Array, prices: Array, least_gain: float) -> Array:
        """Each item's best known column, where it beats the working ones and all that is enough."""
        in_model, _ = self._best_of(working, prices)
        known, best = self._best_of(self.usable_columns(), prices)
        gain = (in_model - known) * self.problem.count
        better = in_model - known > ROUNDING * (prices.max() * self.problem.size)
        return best[better] if gain.sum() > least_gain else best[:0]

    def _price(self, prices: Array, watch: Watch) -> None:
        """Search all routes at these prices, which adds columns and gives a bound."""
        problem = self.problem
        _, best = self._best_of(self.usable_columns(), prices)
        least_value = price(problem, best, prices, problem.room, watch, 0.0)
        bound = float(least_value @ problem.count - prices @ problem.room)
        bound += self.unfairness.least_after_rebate(prices[self.unfairness.rows])
        if bound > self.bound:
            self.bound = bound
            self.dual = Dual(prices, least_value)
            self.scarce = self.scarce | ((prices > 0) & self._is_limit)
