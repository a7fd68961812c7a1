"""Improvement by small knapsacks, around the links and shipments where the plan loses most."""

import numpy as np
from scipy.sparse import csr_array

from railflow.model.routes import Array
from railflow.solver.formulation.columns import Choice, least_of_each
from railflow.solver.formulation.problem import Problem
from railflow.solver.milp.highs import solve_briefly
from railflow.solver.milp.scipy_calls import improve_by_milp
from railflow.solver.relaxation.column_generation import Dual
from railflow.solver.watch import Watch

AT_ONCE = 2  # fixed, so that the plan does not depend on the number of cores
CANDIDATES = 12_000
DIFFERENCES = 500  # the most between two choices that `combine` hands to HiGHS
GROWTH = 3  # how often a neighbourhood may take in more rows
DISTURBING = 0.15  # of the price of the tons that a column shifts on rows outside
OVERFILLING = 0.1  # of the loss at stake, for each row outside that has no room for a column


def improve(
    problem: Problem,
    choice: Choice,
    dual: Dual,
    size: int,
    random: np.random.Generator,
    watch: Watch,
) -> Choice:
    """Solve a few neighbourhoods of about `size` columns, and keep what they gain."""
    around = _Surroundings(problem, choice, dual, random)
    neighbourhoods = [around.draw(size) for _ in range(AT_ONCE)]
    return _solve(problem, choice, around.spare, neighbourhoods, watch)


def combine(problem: Problem, one: Choice, other: Choice, watch: Watch) -> Choice:
    """The better of two choices, with those parts of the worse that improve it."""
    better, worse = sorted((one, other), key=lambda choice: choice.total(problem.cost))
    columns = worse.columns[worse.lots > better.on(worse.columns)]
    if len(columns) > DIFFERENCES:
        return better
    return _solve(problem, better, problem.spare(better), [columns], watch)


def _solve(
    problem: Problem, choice: Choice, spare: Array, neighbourhoods: list[Array], watch: Watch
) -> Choice:
    parts = [problem.model(choice, columns, spare) for columns in neighbourhoods]
    outcomes = solve_briefly(improve_by_milp, [model for model, _, _ in parts], watch)
    gains = [
        (model.gain(outcome.x), sources, targets, outcome.x - model.start)
        for (model, sources, targets), outcome in zip(parts, outcomes, strict=True)
    ]
    for gain, *shift in sorted(gains, key=lambda each: -each[0]):
        if gain > 0:
            trial = choice.shifted(*shift)
            if trial.lots.min() > 0 and problem.holds(trial):
                choice = trial
    return choice


class _Surroundings:
    """Where a choice loses against the bound, and the columns that might mend that."""

    def __init__(self, problem: Problem, choice: Choice, dual: Dual, random: np.random.Generator):
        self.problem, self.choice, self.dual, self.random = problem, choice, dual, random
        self.spare = problem.spare(choice)
        owner, columns = problem.columns.item, np.arange(len(problem.columns))
        above = problem.value(columns, dual.prices) - dual.floor[owner]
        losses = above[choice.columns].clip(0) * choice.lots
        self.loss = np.bincount(owner[choice.columns], losses, len(problem))
        # Each item is seen from its worst column in use.
        worst = least_of_each(owner[choice.columns], -above[choice.columns], len(problem))[1]
        self.source = choice.columns[worst]
        self.own = above[self.source] + dual.floor
        gap = self.loss.sum() + dual.prices @ self.spare
        columns = columns[(above < gap) & (columns != self.source[owner])]
        extra = above[columns] - above[self.source[owner[columns]]]
        nearest = np.argsort(extra, kind="stable")[:CANDIDATES]
        nearest = nearest[problem.fits(columns[nearest], problem.room)]
        self.columns, self.extra = columns[nearest], extra[nearest]
        self.item = owner[self.columns]
        self.saves = problem.cost[self.columns] < problem.cost[self.source[self.item]]
        self.use = problem.shifts(self.source[self.item], self.columns)
        self.overfills = self._marking(
            self.use.data > (self.spare + problem.tolerance)[self.use.indices]
        )

    def draw(self, size: int) -> Array:
        """Columns that trade room among a few rows and do little harm to the others."""
        prices, random, overfills = self.dual.prices, self.random, self.overfills
        wanted, inside, stake = self._seed()
        blocked = inside & bool(len(wanted))
        noise = np.exp(random.normal(size=len(self.problem)))[self.item]
        shift, touches = abs(self.use), self._marking(self.use.data != 0)
        for growth in range(random.integers(GROWTH + 1), -1, -1):
            harm = shift @ (prices * np.where(inside, 1e-3, DISTURBING))
            harm += OVERFILLING * stake * (overfills @ ~inside)
            score = (np.maximum(self.extra, 0) + harm) * noise
            near = np.flatnonzero((touches @ inside > 0) | self.saves)
            near = near[np.argsort(score[near], kind="stable")]
            if growth:
                best = near[:size]
                pull = touches[best].sum(axis=0) * prices
                pull += overfills[best].sum(axis=0) * prices.mean()
                inside[self._some(pull * ~inside, 3)] = True
        chosen = [wanted, self.columns[near[:size]]]
        for row in np.flatnonzero(blocked):
            relief = near[(self.use @ (np.arange(len(inside)) == row) < 0)[near]]
            chosen.append(self.columns[relief[: size // (2 * blocked.sum()) + 1]])
        chosen.append(self._ways_round(inside, blocked, size // 3))
        return np.concatenate(chosen)

    def _seed(self) -> tuple[Array, Array, float]:
        """An item's better columns and the rows in their way, or a row with dear room unused."""
        inside = np.zeros(len(self.spare), bool)
        losses = np.append(self.dual.prices * np.maximum(self.spare, 0), self.loss)
        wanted = np.empty(0, int)
        for seed in self._some(losses, 1):
            if seed < len(inside):
                inside[seed] = True
            else:
                better = np.flatnonzero((self.item == seed - len(inside)) & (self.extra < 0))
                wanted = self.columns[better]
                if len(better):
                    inside = self.overfills[self.random.choice(better, 1)].sum(axis=0) > 0
            return wanted, inside, losses[seed]
        return wanted, inside, 0.0

    def _ways_round(self, inside: Array, blocked: Array, count: int) -> Array:
        """New routes for some users of the rows inside, over sections that have room already."""
        problem, random, draws = self.problem, self.random, self.problem.rows.draws
        in_the_way = draws @ (blocked if blocked.any() else inside)
        routes = problem.columns.route[self.source]
        items = self._some((problem.pool.total(routes, in_the_way) > 0) / problem.size, 2 * count)
        prices = self.dual.prices * np.where(inside, random.uniform(0.7, 1.3, len(inside)), 1)
        prices = draws @ (prices + (problem.aim.penalty / problem.size).max() * blocked)
        width = problem.rows.width(np.where(inside, problem.room, self.spare))
        own = problem.pool.routes.take(routes[items])
        found = problem.finder.cheapest(problem.trips.take(items), prices, width, own)
        columns = problem.add(items, problem.pool.add_found(found))
        columns = columns[problem.fits(columns, problem.room) & (columns != self.source[items])]
        extra = problem.value(columns, self.dual.prices) - self.own[problem.columns.item[columns]]
        return columns[np.argsort(extra, kind="stable")[:count]]

    def _marking(self, entries: Array) -> csr_array:
        """A 1 in place of each of these entries of `use`."""
        return csr_array(
            (entries * 1.0, self.use.indices, self.use.indptr), self.use.shape, copy=True
        )

    def _some(self, weights: Array, count: int) -> Array:
        """Up to `count` positions, drawn by weight."""
        positions = np.flatnonzero(weights > 0)
        order = self.random.exponential(size=len(positions)) / weights[positions]
        return positions[np.argsort(order)[:count]]
