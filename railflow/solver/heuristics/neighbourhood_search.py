"""Large neighbourhood search: `milp` improves a plan in a few of its columns at a time.

Each neighbourhood starts at one of the plan's losses (see `candidates`). It holds columns that
trade room among a few rows there, and do little harm to the other rows.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from railflow.model.routes import Array
from railflow.solver.formulation.columns import Choice
from railflow.solver.formulation.problem import Problem
from railflow.solver.heuristics.candidates import Candidates, draw_by_weight
from railflow.solver.milp.highs import solve_briefly
from railflow.solver.milp.scipy_calls import improve_by_milp
from railflow.solver.relaxation.dual import Dual
from railflow.solver.watch import Watch


def improve(
    problem: Problem,
    choice: Choice,
    dual: Dual,
    size: int,
    random: np.random.Generator,
    watch: Watch,
) -> Choice:
    """Solve a few neighbourhoods of about `size` columns, and keep what they gain."""
    candidates = Candidates(problem, choice, dual)
    drawer = _Neighbourhoods(problem, candidates, dual, random)
    count = problem.parameters.neighbourhoods.at_once
    neighbourhoods = [drawer.draw(size) for _ in range(count)]
    return _solve(problem, choice, candidates.spare, neighbourhoods, watch)


def cross(problem: Problem, one: Choice, other: Choice, watch: Watch) -> Choice:
    """Optimal crossover: the better of two choices, with those parts of the worse that gain."""
    better, worse = sorted((one, other), key=lambda choice: choice.total(problem.cost))
    columns = worse.columns[worse.lots > better.on(worse.columns)]
    if len(columns) > problem.parameters.neighbourhoods.most_differences:
        return better
    return _solve(problem, better, problem.spare(better), [columns], watch)


def _solve(
    problem: Problem, choice: Choice, spare: Array, neighbourhoods: list[Array], watch: Watch
) -> Choice:
    """Solve them side by side. The best change is made, and then each other that still fits."""
    parts = [problem.model(choice, columns, spare) for columns in neighbourhoods]
    results = solve_briefly(improve_by_milp, [model for model, _, _ in parts], watch)
    changes = []
    for (model, sources, targets), result in zip(parts, results, strict=True):
        if (gain := model.gain(result.x)) > 0:
            changes.append((gain, sources, targets, result.x - model.start))
    for _, sources, targets, lots in sorted(changes, key=lambda change: -change[0]):
        trial = choice.shifted(sources, targets, lots)
        if trial.lots.min() > 0 and problem.holds(trial):
            choice = trial
    return choice


@dataclass(frozen=True)
class _Focus:
    """The loss that a neighbourhood is to mend."""

    loss: float
    rows: Array  # a mask: the row with unused room, or the rows in a better route's way
    wanted: Array  # the better columns of an item that is badly placed; none for unused room


class _Neighbourhoods:
    """Draws neighbourhoods from the candidates."""

    def __init__(
        self, problem: Problem, candidates: Candidates, dual: Dual, random: np.random.Generator
    ) -> None:
        self._problem = problem
        self._parameters = problem.parameters.neighbourhoods
        self._candidates = candidates
        self._dual = dual
        self._random = random
        self._saves = problem.cost[candidates.columns] < problem.cost[candidates.sources]
        # By candidate and row:
        shifts = candidates.shifts
        usable = candidates.spare + problem.tolerance
        self._shifted_room = abs(shifts)
        self._overfills = _marked(shifts, shifts.data > usable[shifts.indices])
        self._touches = _marked(shifts, shifts.data != 0)

    def draw(self, size: int) -> Array:
        """About `size` candidates around one loss, with some that clear the way and new routes."""
        focus = self._draw_focus()
        blocking = focus.rows if len(focus.wanted) else np.zeros_like(focus.rows)
        noise = self._random.lognormal(size=len(self._problem))[self._candidates.item]
        inside = focus.rows.copy()
        ranked = self._ranked(inside, focus.loss, noise)
        for _ in range(self._random.integers(self._parameters.most_growths + 1)):
            inside[self._further_rows(ranked[:size], inside)] = True
            ranked = self._ranked(inside, focus.loss, noise)
        relieving = self._relieving(ranked, blocking, int(self._parameters.relief * size))
        new = self._new_routes(inside, blocking, int(self._parameters.new_routes * size))
        return np.concatenate(
            [focus.wanted, self._candidates.columns[ranked[:size]], *relieving, new]
        )

    def _draw_focus(self) -> _Focus:
        """A row with dear room unused, or an item off its best route, by the size of the loss."""
        rows = np.zeros(len(self._candidates.spare), bool)
        no_columns = np.empty(0, int)
        losses = np.append(self._candidates.loss_by_row, self._candidates.loss_by_item)
        if not (losses > 0).any():
            return _Focus(0.0, rows, no_columns)
        (drawn,) = draw_by_weight(self._random, losses, 1)
        if drawn < len(rows):
            rows[drawn] = True
            return _Focus(losses[drawn], rows, no_columns)
        item = drawn - len(rows)
        better = np.flatnonzero((self._candidates.item == item) & (self._candidates.extra < 0))
        if len(better):
            rows = self._overfills[self._random.choice(better, 1)].sum(axis=0) > 0
        return _Focus(losses[drawn], rows, self._candidates.columns[better])

    def _ranked(self, inside: Array, loss: float, noise: Array) -> Array:
        """The candidates that touch the rows `inside` or save money, the most harmless first."""
        parameters = self._parameters
        charged = np.where(inside, parameters.disturbing_inside, parameters.disturbing_outside)
        harm = self._shifted_room @ (charged * self._dual.prices)
        harm += parameters.overfilling_outside * loss * (self._overfills @ ~inside)
        score = (self._candidates.extra.clip(0) + harm) * noise
        near = np.flatnonzero((self._touches @ inside > 0) | self._saves)
        return near[np.argsort(score[near], kind="stable")]

    def _further_rows(self, candidates: Array, inside: Array) -> Array:
        """A few of the rows outside on which these candidates depend most."""
        prices = self._dual.prices
        weight = self._touches[candidates].sum(axis=0) * prices
        weight += self._overfills[candidates].sum(axis=0) * prices.mean()
        weight[inside] = 0
        return draw_by_weight(self._random, weight, self._parameters.rows_a_growth)

    def _relieving(self, ranked: Array, blocking: Array, count: int) -> list[Array]:
        """For each blocking row, the best columns that free room on it: about `count` in all."""
        rows = np.flatnonzero(blocking)
        relieving = []
        for row in rows:
            frees_room = self._candidates.shifts @ (np.arange(len(blocking)) == row) < 0
            best = ranked[frees_room[ranked]][: count // len(rows) + 1]
            relieving.append(self._candidates.columns[best])
        return relieving

    def _new_routes(self, inside: Array, blocking: Array, count: int) -> Array:
        """Columns for light users of the rows in question, over sections that have room already."""
        problem = self._problem
        parameters = self._parameters
        draws = problem.rows.draws
        routes = problem.columns.route[self._candidates.source_by_item]
        in_question = blocking if blocking.any() else inside
        is_user = problem.pool.total(routes, draws @ in_question) > 0
        lightness = np.where(is_user, 1 / problem.size, 0.0)
        items = draw_by_weight(self._random, lightness, parameters.searches_a_new_route * count)

        noise = self._random.uniform(-parameters.price_noise, parameters.price_noise, len(inside))
        prices = self._dual.prices * np.where(inside, 1 + noise, 1)
        prices[blocking] += (problem.aim.penalty / problem.size).max()
        width = problem.rows.width(np.where(inside, problem.room, self._candidates.spare))
        own_routes = problem.pool.routes.take(routes[items])
        found = problem.finder.cheapest(
            problem.trips.take(items), draws @ prices, width, own_routes
        )

        columns = problem.add(items, problem.pool.add_found(found))
        sources = self._candidates.source_by_item[items]
        extra = problem.value(columns, self._dual.prices)
        extra -= problem.value(sources, self._dual.prices)
        usable = np.flatnonzero(problem.fits(columns, problem.room) & (columns != sources))
        return columns[usable[np.argsort(extra[usable], kind="stable")[:count]]]


def _marked(matrix: csr_array, is_marked: Array) -> csr_array:
    """A matrix with a 1 in the place of each marked entry of this one."""
    ones = is_marked.astype(float)
    return csr_array((ones, matrix.indices, matrix.indptr), matrix.shape, copy=True)
