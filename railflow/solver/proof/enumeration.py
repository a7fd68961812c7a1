"""The proof of optimality: route enumeration, and one `milp` over all that it lists.

By LP duality, a plan costs the Lagrangian bound plus at least the reduced costs of its columns. So
a better plan can only use *contenders*: columns whose reduced cost is less than the gap, which is
the distance from the best plan down to the bound. Where the gap is small, these are few.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from railflow.model.groups import numbered
from railflow.model.routes import Array, Routes
from railflow.model.terms import Term
from railflow.model.tolerances import LAST_DIGITS, PROVEN, ROUNDING
from railflow.model.ways import alike
from railflow.routing.alternatives import Lister, TooManyRoutes
from railflow.routing.parametric import cheapest_routes
from railflow.solver.formulation.columns import Choice
from railflow.solver.formulation.problem import Problem
from railflow.solver.milp.highs import solve_patiently
from railflow.solver.parameters.search import Effort
from railflow.solver.proof.exact import solve_exactly
from railflow.solver.relaxation.dual import Dual
from railflow.solver.watch import Watch


def prove(
    problem: Problem, choice: Choice, dual: Dual, effort: Effort, aim: float, watch: Watch
) -> tuple[Choice, float]:
    """The best choice found, and how much cheaper a plan over any routes could be.

    The model has every contender, but only the rows that are known to be scarce. That is a
    relaxation, so its bound holds. If its solution overfills another row, that row is added.
    HiGHS may stop at a gap of `aim`.
    """
    gap = dual.gap(problem, choice)
    if _known_contenders(problem, dual, gap) > 2 * effort.variables:
        return choice, gap
    spare = problem.spare(choice)
    scarce = (dual.prices > 0) | (problem.spare(problem.today) < 0)
    scarce[problem.rows.side] = True
    most_lost = problem.lost(choice.columns) @ choice.lots + problem.tolerance[problem.lost_row]
    possible_saving = gap
    while not watch.expired():
        try:
            columns = contenders(problem, dual, gap, scarce, effort.steps, watch)
        except TooManyRoutes:
            break
        columns = columns[problem.lost(columns) <= most_lost]
        model, sources, targets = problem.model(choice, columns, spare)
        if len(targets) > effort.variables:
            break
        solver = partial(solve_exactly, nodes=effort.nodes, gap=aim)
        result = solve_patiently(solver, model.on_rows(np.flatnonzero(scarce)), watch)
        gain = model.gain(result.x)
        overfull = model.excess(result.x) > 0
        if not overfull.any():
            better = choice.shifted(sources, targets, result.x - model.start)
            return better, min(result.gap, possible_saving - gain * (1 - LAST_DIGITS))
        possible_saving = min(possible_saving, result.gap + gain)
        scarce |= overfull
    return choice, possible_saving


def _known_contenders(problem: Problem, dual: Dual, gap: float) -> int:
    """About how many variables the model would have, before any route is listed."""
    columns = np.arange(len(problem.columns))
    reduced_cost = dual.reduced_costs(problem, columns)
    return int(np.count_nonzero(reduced_cost <= gap)) - len(problem)


def contenders(
    problem: Problem, dual: Dual, gap: float, scarce: Array, steps: float, watch: Watch
) -> Array:
    """All columns with a reduced cost within the gap, but for those that another dominates."""
    base = problem.base(dual.prices)
    rounding = PROVEN * (np.abs(dual.least_value) + gap) + ROUNDING * np.abs(base)
    highest_value = dual.least_value + gap + rounding
    columns = [problem.stay, problem.drop]
    if problem.may_move(problem.room):
        most = (highest_value - base) / problem.size * (1 + ROUNDING) + LAST_DIGITS
        columns.append(_list_columns(problem, dual.prices, most, scarce, steps, watch))
    listed = np.unique(np.concatenate(columns))
    is_near = problem.value(listed, dual.prices) <= highest_value[problem.columns.item[listed]]
    return listed[is_near & problem.fits(listed, problem.room)]


def _list_columns(
    problem: Problem, prices: Array, most: Array, scarce: Array, steps: float, watch: Watch
) -> Array:
    """The columns on which a unit of each item costs at `most` so much in haul and prices."""
    trips = problem.trips
    measures = problem.skeleton.measures
    on_sections = problem.rows.draws @ prices
    width = problem.rows.width(problem.room)
    terms = [term for term, rate in trips.rates.items() if rate.any()]
    draws = problem.rows.draws[:, np.flatnonzero(scarce)]
    lister = Lister(problem.finder, on_sections, width, draws, terms, steps, watch.expired)
    least_km = _least_km(problem)

    # A shorter route is only as good as a longer one for the lots that it is wide enough for.
    size_class = np.searchsorted(np.sort(width), problem.size)
    reachable = np.flatnonzero(problem.reachable)
    items = [np.empty(0, int)]
    numbers = [np.empty(0, int)]
    lists = [Routes.empty(0)]
    listed = 0
    for group in alike(reachable, numbered([problem.lane, size_class])[reachable]):
        # One list serves all of them, if it is made at their lowest rates and size.
        own = trips.take(group)
        lowest = replace(
            own.take(np.array([0])),
            size=own.size.min(keepdims=True),
            rates=own.rates.apply(lambda rate: rate.min(keepdims=True)),
        )
        surely_dearer = (own.rates[Term.HAUL] - lowest.rates[Term.HAUL]) * least_km[group]
        limit = (most[group] - surely_dearer).max()
        routes = lister.routes(lowest, limit, problem.longest[group].max())

        of_routes = measures.only(own.rates).apply(routes.total).apply(lambda each: each[:, None])
        cost = own.rates.dot(of_routes) + routes.total(on_sections)[:, None]
        route, member = np.nonzero(cost <= most[group])
        items.append(group[member])
        numbers.append(listed + route)
        lists.append(routes)
        listed += len(routes)
    in_pool = problem.pool.add(Routes.concatenate(lists))
    return problem.add(np.concatenate(items), in_pool[np.concatenate(numbers)])


def _least_km(problem: Problem) -> Array:
    """For each item, the least measure of haul that any of its routes has."""
    if len(problem.skeleton.track.per_arc) == 1:
        return problem.pool.measures[Term.HAUL][problem.columns.route[problem.direct]]
    return cheapest_routes(problem.finder, problem.trips.paying_only(Term.HAUL, 1)).cost
