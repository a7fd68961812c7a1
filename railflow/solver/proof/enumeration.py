"""The proof of optimality: one `milp` over every route that could be part of a better plan."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from railflow.model.routes import Array, Routes
from railflow.routing.alternatives import Lister, TooManyRoutes
from railflow.solver.formulation.columns import Choice
from railflow.solver.formulation.items import numbered
from railflow.solver.formulation.problem import Problem
from railflow.solver.milp.highs import solve_patiently
from railflow.solver.proof.exact import solve_exactly
from railflow.solver.relaxation.column_generation import Dual
from railflow.solver.watch import Watch


@dataclass(frozen=True)
class Effort:
    """Limits on one attempt, counted in work and not in time, so that runs repeat exactly."""

    steps: float  # in listing routes
    variables: float
    nodes: int | None  # of branch and bound


def prove(
    problem: Problem, choice: Choice, dual: Dual, effort: Effort, gap: float, watch: Watch
) -> tuple[Choice, float]:
    """The best choice found, and how much cheaper a plan over any routes could be.

    A better plan can only use columns whose value is above their floor by less than the slack.
    The model has them all, but only the rows that are known to be scarce. That is a relaxation,
    so its bound holds; if its solution overfills another row, that row is added.
    """
    slack, spare = dual.slack(problem, choice), problem.spare(choice)
    scarce = (dual.prices > 0) | (problem.spare(problem.today) < 0)
    scarce[problem.rows.side] = True
    if _near_at_hand(problem, dual, slack) > 2 * effort.variables:
        return choice, slack
    lost, proven = problem.lost(choice.columns) @ choice.lots, slack
    while not watch.expired():
        try:
            columns = _contenders(problem, dual, slack, scarce, effort.steps, watch)
        except TooManyRoutes:
            break
        columns = columns[problem.lost(columns) <= lost + problem.tolerance[problem.lost_row]]
        model, sources, targets = problem.model(choice, columns, spare)
        if len(targets) > effort.variables:
            break
        solver = partial(solve_exactly, nodes=effort.nodes, gap=gap)
        outcome = solve_patiently(solver, model.on_rows(np.flatnonzero(scarce)), watch)
        gain, overfull = model.gain(outcome.x), model.excess(outcome.x) > 0
        if not overfull.any():
            better = choice.shifted(sources, targets, outcome.x - model.start)
            return better, min(outcome.slack, proven - gain * (1 - 1e-14))
        proven = min(proven, outcome.slack + gain)
        scarce |= overfull
    return choice, proven


def _near_at_hand(problem: Problem, dual: Dual, slack: float) -> int:
    """About how many variables the model would have, before any route is listed."""
    columns = np.arange(len(problem.columns))
    above = problem.value(columns, dual.prices) - dual.floor[problem.columns.item]
    return int(np.count_nonzero(above <= slack)) - len(problem)


def _contenders(
    problem: Problem, dual: Dual, slack: float, scarce: Array, steps: float, watch: Watch
) -> Array:
    """All columns within the slack of their floor, but for those that another makes needless."""
    base = problem.base(dual.prices)
    ceiling = dual.floor + slack + 1e-9 * (np.abs(dual.floor) + slack) + 1e-12 * np.abs(base)
    most = (ceiling - base) / problem.size * (1 + 1e-12) + 1e-15
    draws = problem.rows.draws[:, np.flatnonzero(scarce)]
    rows_of = Routes(draws.indptr, draws.indices)
    marks = [sum(1 << int(row) for row in rows_of[index]) for index in range(len(rows_of))]
    prices, width = problem.rows.draws @ dual.prices, problem.rows.width(problem.room)
    trips, skeleton = problem.trips, problem.skeleton
    hauls = bool(trips.rate.any() or trips.toll_rate.any())
    lister = Lister(problem.finder, prices, width, marks, hauls, steps, watch.expired)
    # With tolls, the cheapest route need not be the one of least km.
    least_km = problem.pool.cost_km[problem.columns.route[problem.direct]] * ~skeleton.toll.any()

    items, routes = [], []
    # A shorter route is only as good as a longer one for the lots that it is wide enough for.
    alike = numbered([problem.lane, np.searchsorted(np.sort(width), problem.size)])
    lanes = pd.Series(alike).groupby(alike).indices.values()
    for lane in lanes if problem.may_move(problem.room) else ():
        if not problem.reachable[lane[0]]:
            continue
        # One list for all of them, made at the lowest costs and size.
        own = trips.take(lane)
        lowest = {
            name: getattr(own, name).min(keepdims=True) for name in ("size", "rate", "toll_rate")
        }
        limit = (most[lane] - (own.rate - own.rate.min()) * least_km[lane]).max()
        for route in lister.routes(
            replace(own.take(lane[:1] * 0), **lowest), limit, problem.longest[lane].max()
        ):
            sections = np.array(route)
            cost = own.rate * skeleton.cost_km[sections].sum() + prices[sections].sum()
            items.append(lane[cost + own.toll_rate * skeleton.toll[sections].sum() <= most[lane]])
            routes.append(sections)
    numbers = np.repeat(problem.pool.add(Routes.from_lists(routes)), [*map(len, items)] or 0)
    listed = problem.add(np.concatenate([np.empty(0, int), *items]), numbers)
    columns = np.unique(np.concatenate([listed, problem.stay, problem.drop]))
    near = problem.value(columns, dual.prices) <= ceiling[problem.columns.item[columns]]
    return columns[near & problem.fits(columns, problem.room)]
