"""The best exchange of a few shipments on a single full link.

Where all freight has one unit cost, the optimum is a set that fills the link to the ton. Branch
and bound meets such a set by luck; trying every combination of two halves finds it at once.
"""

import numpy as np

from railflow.model.routes import Array
from railflow.solver.formulation.columns import Choice, least_of_each
from railflow.solver.formulation.problem import Problem
from railflow.solver.relaxation.column_generation import Dual

HALF = 16  # shipments that may come onto the link, and as many that may leave it


def exchange(problem: Problem, choice: Choice, dual: Dual) -> Choice:
    """A choice that is no dearer and fits the dearest row; it may overfill another."""
    row, spare = np.array([dual.prices.argmax()]), problem.spare(choice)
    owner, columns = problem.columns.item, np.arange(len(problem.columns))
    use, lead = problem.use(columns, row).toarray().ravel(), problem.leading(choice)[owner]
    tons, cost = use - use[lead], problem.cost - problem.cost[lead]
    columns = columns[(tons != 0) & problem.fits(columns, problem.room)]
    extra = cost[columns] + dual.prices[row] * tons[columns]
    extra[np.abs(extra) < 1e-9 * np.abs(cost[columns])] = 0
    best = least_of_each(owner[columns], extra, len(problem))[1]
    best = best[best >= 0]
    # Among equals, light newcomers and heavy leavers: their swaps come nearest to balancing.
    columns = columns[best[np.lexsort((tons[columns[best]], extra[best]))]]
    on, off = columns[tons[columns] > 0], columns[tons[columns] < 0]
    core = np.concatenate([on[:HALF], off[:HALF], on[HALF:], off[HALF:]])[: 2 * HALF]
    first, second = core[0::2], core[1::2]

    order = np.argsort(_sums(tons[second]), kind="stable")
    costs = _sums(cost[second])[order]
    cheapest = np.minimum.accumulate(costs)
    left = spare[row] + problem.tolerance[row] - _sums(tons[first])
    fitting = np.searchsorted(_sums(tons[second])[order], left, side="right")
    subset = np.where(fitting > 0, _sums(cost[first]) + cheapest[fitting - 1], np.inf).argmin()
    partner = order[costs[: fitting[subset]].argmin()]
    targets = np.append(_members(first, subset), _members(second, partner))
    return choice.shifted(lead[targets], targets, np.ones(len(targets)))


def _sums(figures: Array) -> Array:
    """The sum of every subset; bit `k` of the position tells whether it holds figure `k`."""
    sums = np.zeros(1)
    for figure in figures:
        sums = np.append(sums, sums + figure)
    return sums


def _members(columns: Array, subset: np.integer) -> Array:
    return columns[subset >> np.arange(len(columns)) & 1 == 1]
