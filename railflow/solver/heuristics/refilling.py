"""Refilling: an ejection chain over full rows, each of which is a knapsack.

Room that is left over on a dear row is used up only by an exact sum of lots in and out, which a
dynamic program finds at once and branch and bound only by luck. Those lots come from other rows or
go to them. So these are refilled next, and then any row that this overfills. A chain is kept as far
as it has made the plan cheaper with no row overfull.
"""

import numpy as np

from railflow.model.routes import Array, spans
from railflow.model.tolerances import NO_LOTS, ROUNDING
from railflow.solver.formulation.columns import Choice
from railflow.solver.formulation.items import common_step
from railflow.solver.formulation.problem import Problem
from railflow.solver.heuristics.candidates import Candidates, draw_by_weight
from railflow.solver.heuristics.dynamic_programs import cheapest_exchange
from railflow.solver.relaxation.dual import Dual
from railflow.solver.watch import Watch


def refill(
    problem: Problem, choice: Choice, dual: Dual, random: np.random.Generator, watch: Watch
) -> Choice:
    """Try chains until several in a row have failed. Each item moves at most one lot."""
    if not dual.prices[problem.rows.capacities].any():
        return choice
    parameters = problem.parameters.refilling
    candidates = Candidates(problem, choice, dual)
    chains = _Chains(problem, candidates, dual.prices, random)
    idle = 0
    for _ in range(parameters.most_chains):
        if idle == parameters.idle_chains or watch.expired():
            break
        idle += 1
        if len(taken := chains.try_one()):
            lots = np.ones(len(taken))
            trial = choice.shifted(candidates.sources[taken], candidates.columns[taken], lots)
            if problem.holds(trial):
                choice = trial
                chains.keep(taken)
                idle = 0
    return choice


class _Chains:
    """Draws and follows chains, from the room and the candidates that the kept ones have left."""

    def __init__(
        self, problem: Problem, candidates: Candidates, prices: Array, random: np.random.Generator
    ) -> None:
        """Index the candidates by the rows that they change."""
        parameters = problem.parameters.refilling
        self._parameters = parameters
        self._candidates = candidates
        self._random = random
        self._size = problem.size[candidates.item]
        self._cost = problem.cost[candidates.columns] - problem.cost[candidates.sources]
        self._is_free = np.ones(len(problem), bool)  # by item: has none of its lots moved?
        self._reach = parameters.reach * problem.size.mean()
        self._cell = max(common_step(problem.size), self._reach / parameters.most_cells)

        # From here on, rows are numbered among those that a chain could fill.
        rows = np.flatnonzero((candidates.spare < 2 * problem.size.max()) | (prices > 0))
        self._is_capacity = rows < problem.rows.capacities.stop
        self._spare = (candidates.spare + problem.tolerance)[rows]
        self._prices = prices[rows]
        self._overload_prices = self._prices + parameters.least_price * np.median(
            prices[prices > 0]
        )
        self._shifts = candidates.shifts[:, rows]
        self._by_row = self._shifts.tocsc()
        self._loss_in_the_way = self._losses_in_the_way()

    def _losses_in_the_way(self) -> Array:
        """For each row: what the lots would save that find no room on it."""
        shifts = self._shifts
        saving = np.repeat(-self._candidates.extra.clip(max=0), np.diff(shifts.indptr))
        is_blocked = shifts.data > self._spare[shifts.indices]
        return np.bincount(shifts.indices, saving * is_blocked, len(self._spare))

    def keep(self, taken: Array) -> None:
        self._spare = self._spare - self._load(taken)
        self._is_free[self._candidates.item[taken]] = False

    def try_one(self) -> Array:
        """The candidates of a chain that saves something; none if it fails."""
        waiting = self._draw_rows()
        spare = self._spare.copy()
        is_free = self._is_free.copy()
        is_done = np.zeros(len(spare), bool)
        taken = np.empty(0, int)
        best = taken
        repairs = 0
        while waiting:
            row = waiting.pop(0)
            step = self._fill(row, waiting, spare, is_free, is_done)
            if step is None:
                break
            taken = np.append(taken, step)
            spare -= self._load(step)
            is_free[self._candidates.item[step]] = False
            is_done[row] = True

            cost = self._cost[taken].sum()
            noise = ROUNDING * np.abs(self._cost[taken]).sum()
            overfull = np.flatnonzero(spare < 0)
            if not len(overfull) and cost < self._cost[best].sum() - noise:
                best = taken
            may_still_save = cost < self._prices[overfull] @ spare[overfull]
            if not waiting and may_still_save and repairs < self._parameters.most_repairs:
                waiting = overfull[np.argsort(-self._prices[overfull])][:1].tolist()
                repairs += 1
        return best

    def _draw_rows(self) -> list[int]:
        """A row by the size of its loss, and a few of like price with which it can trade lots."""
        parameters = self._parameters
        prices = np.where(self._is_capacity, self._prices, 0.0)
        loss = prices * self._spare + parameters.blocking * self._loss_in_the_way * (prices > 0)
        rows = draw_by_weight(self._random, loss, 1).tolist()
        if not rows:
            return rows
        likeness = np.minimum(prices / prices[rows[0]], 1)
        likeness[likeness < parameters.least_likeness] = 0
        friction = parameters.friction * prices[rows[0]] * self._size
        ease = 1 / (self._candidates.extra.clip(0) + friction)
        for _ in range(self._random.integers(parameters.most_rows)):
            trading = np.unique(np.concatenate([self._on_row(row)[0] for row in rows]))
            owner, touched, _ = self._entries(trading)
            trade = np.bincount(touched, ease[trading][owner], len(prices)) * likeness**2
            trade[rows] = 0
            rows += draw_by_weight(self._random, trade**2, 1).tolist()
        return rows

    def _fill(
        self, row: int, waiting: list[int], spare: Array, is_free: Array, is_done: Array
    ) -> Array | None:
        """The candidates that best use up a row's room, or relieve it. None if none can."""
        item = self._candidates.item
        which, change = self._on_row(row)
        usable = is_free[item[which]] & (np.abs(change) < self._reach)
        which = which[usable]
        change = change[usable]
        cost = self._judged(which, [row, *waiting], spare, is_done)

        # The cheapest of each item, and the cheapest of those.
        order = np.argsort(cost, kind="stable")[: np.isfinite(cost).sum()]
        firsts = np.unique(item[which[order]], return_index=True)[1]
        order = order[np.sort(firsts)][: self._parameters.lots_a_row]
        chosen = cheapest_exchange(
            weights=np.ceil(change[order] / self._cell - NO_LOTS).astype(int),
            costs=cost[order],
            room=int(spare[row] // self._cell),
            price=self._prices[row] * self._cell,
            reach=int(self._reach / self._cell) + 1,
        )
        return None if chosen is None else which[order[chosen]]

    def _judged(self, which: Array, in_chain: list[int], spare: Array, is_done: Array) -> Array:
        """The reduced costs of these candidates, plus the harm to other rows, with some noise."""
        parameters = self._parameters
        owner, rows, change = self._entries(which)
        disturbing = np.where(is_done, 1, parameters.disturbing) * self._prices
        overfilling = parameters.overfilling * self._overload_prices
        disturbing[in_chain] = 0
        overfilling[in_chain] = 0
        overload = (change - spare.clip(0)[rows]).clip(0)
        harm = np.abs(change) * disturbing[rows] + overload * overfilling[rows]
        harm[(overload > 0) & is_done[rows]] = np.inf
        cost = self._candidates.extra[which] + np.bincount(owner, harm, len(which))
        return cost * self._random.lognormal(0, parameters.noise, len(which))

    def _on_row(self, row: int) -> tuple[Array, Array]:
        """The candidates that change a row's load, and by how much."""
        entries = slice(*self._by_row.indptr[row : row + 2])
        return self._by_row.indices[entries], self._by_row.data[entries]

    def _entries(self, which: Array) -> tuple[Array, Array, Array]:
        """For each change that these candidates make: whose it is, its row and its amount."""
        starts = self._shifts.indptr[which]
        sizes = self._shifts.indptr[which + 1] - starts
        entries = spans(starts, sizes)
        owner = np.repeat(np.arange(len(which)), sizes)
        return owner, self._shifts.indices[entries], self._shifts.data[entries]

    def _load(self, which: Array) -> Array:
        _, rows, change = self._entries(which)
        return np.bincount(rows, change, len(self._spare))
