"""Meeting in the middle (Horowitz and Sahni): the best exchange of lots on a single full link.

Where all freight has one unit cost, the optimum is a set that fills the link to the ton. Branch and
bound meets such a set by luck. Pairing the subsets of two halves finds it at once.
"""

import numpy as np
import pandas as pd

from railflow.model.routes import Array
from railflow.model.tolerances import PROVEN
from railflow.solver.formulation.columns import Choice, least_of_each
from railflow.solver.formulation.problem import Problem
from railflow.solver.relaxation.dual import Dual


def exchange(problem: Problem, choice: Choice, dual: Dual) -> Choice:
    """A choice that is no dearer and fits the dearest row; it may overfill another."""
    _share_new_routes(problem, choice)
    row = int(dual.prices.argmax())
    # By column: where a lot comes from, and the change in that row's load and in the cost.
    source = problem.leading(choice)[problem.columns.item]
    use = problem.use(np.arange(len(source)), np.array([row])).toarray().ravel()
    weight = use - use[source]
    cost = problem.cost - problem.cost[source]

    core = _core(problem, weight, cost, dual.prices[row])
    room = problem.spare(choice)[row] + problem.tolerance[row]
    targets = core[_cheapest_subset(weight[core], cost[core], room)]
    return choice.shifted(source[targets], targets, np.ones(len(targets)))


def _share_new_routes(problem: Problem, choice: Choice) -> None:
    """Give each item the new routes that the choice has for others of its lane.

    Pricing adds only routes that are better, and an exchange needs those that are just as good.
    """
    moved = choice.columns[problem.moves(choice.columns)]
    lanes = problem.lane[problem.columns.item[moved]]
    used = pd.DataFrame({"lane": lanes, "route": problem.columns.route[moved]})
    used = used.drop_duplicates().groupby("lane").head(problem.parameters.exchange.shared_routes)
    offers = pd.DataFrame({"lane": problem.lane, "item": np.arange(len(problem))}).merge(used)
    problem.add(offers["item"].to_numpy(), offers["route"].to_numpy())


def _core(problem: Problem, weight: Array, cost: Array, price: float) -> Array:
    """The columns of least reduced cost, one an item: half come onto the row, and half leave it."""
    columns = np.flatnonzero(weight)
    columns = columns[problem.fits(columns, problem.room)]
    reduced_cost = cost[columns] + price * weight[columns]
    reduced_cost[np.abs(reduced_cost) < PROVEN * np.abs(cost[columns])] = 0
    _, best = least_of_each(problem.columns.item[columns], reduced_cost, len(problem))
    best = best[best >= 0]
    # Among equals, light newcomers and heavy leavers: their swaps come nearest to balancing.
    ranked = columns[best[np.lexsort((weight[columns[best]], reduced_cost[best]))]]
    coming = ranked[weight[ranked] > 0]
    leaving = ranked[weight[ranked] < 0]
    half = problem.parameters.exchange.half
    # Where one sort has too few, the other makes up the number.
    in_order = np.concatenate([coming[:half], leaving[:half], coming[half:], leaving[half:]])
    return in_order[: 2 * half]


def _cheapest_subset(weight: Array, cost: Array, room: float) -> Array:
    """The positions of the subset of least cost whose weight is within the room."""
    first = np.arange(0, len(weight), 2)
    second = np.arange(1, len(weight), 2)
    second_weights = _subset_sums(weight[second])
    lightest_first = np.argsort(second_weights, kind="stable")
    second_costs = _subset_sums(cost[second])[lightest_first]
    cheapest_so_far = np.minimum.accumulate(second_costs)

    # By subset of the first half: how many of the second's fit beside it, and the least total.
    left = room - _subset_sums(weight[first])
    fitting = np.searchsorted(second_weights[lightest_first], left, side="right")
    total = np.where(fitting > 0, _subset_sums(cost[first]) + cheapest_so_far[fitting - 1], np.inf)
    first_subset = int(total.argmin())
    second_subset = int(lightest_first[second_costs[: fitting[first_subset]].argmin()])
    return np.append(_members(first, first_subset), _members(second, second_subset))


def _subset_sums(figures: Array) -> Array:
    """The sum of every subset. Bit `k` of a subset's number tells whether it holds figure `k`."""
    sums = np.zeros(1)
    for figure in figures:
        sums = np.append(sums, sums + figure)
    return sums


def _members(positions: Array, subset: int) -> Array:
    bits = (subset >> np.arange(len(positions))) & 1
    return positions[bits == 1]
