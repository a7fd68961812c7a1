"""The changes that might improve a plan, from which the local searches draw.

A plan's gap is exactly the reduced costs of its lots plus the price of the room that it leaves
unused. A search starts at one of these *losses*, drawn by its size.
"""

import numpy as np

from railflow.model.routes import Array
from railflow.solver.formulation.columns import Choice, least_of_each
from railflow.solver.formulation.problem import Problem
from railflow.solver.relaxation.dual import Dual


class Candidates:
    """Columns of low reduced cost, each as a shift of one lot from its item's worst column.

    Attributes
    ----------
    columns, sources, item
        For each candidate: where the lot would go, where it is, and whose it is.
    extra
        For each candidate: by how much it raises the reduced costs.
    shifts
        Candidates by rows: the change in load.
    spare, loss_by_row
        For each row: the room that the choice leaves, and its price.
    source_by_item, loss_by_item
        For each item: its worst column in use, and the reduced costs of all its lots.
    """

    def __init__(self, problem: Problem, choice: Choice, dual: Dual) -> None:
        """Find the choice's losses, and the columns that add least to them."""
        self.spare = problem.spare(choice)
        item = problem.columns.item
        reduced_cost = dual.reduced_costs(problem, np.arange(len(item)))
        in_use = reduced_cost[choice.columns]
        _, worst = least_of_each(item[choice.columns], -in_use, len(problem))
        self.source_by_item = choice.columns[worst]
        losses = in_use.clip(0) * choice.lots
        self.loss_by_item = np.bincount(item[choice.columns], losses, len(problem))
        self.loss_by_row = dual.prices * self.spare.clip(0)

        # No better plan has a column whose reduced cost is above the whole gap.
        gap = self.loss_by_item.sum() + self.loss_by_row.sum()
        columns = np.flatnonzero(reduced_cost < gap)
        columns = columns[columns != self.source_by_item[item[columns]]]
        extra = reduced_cost[columns] - reduced_cost[self.source_by_item[item[columns]]]
        least = np.argsort(extra, kind="stable")[: problem.parameters.neighbourhoods.candidates]
        least = least[problem.fits(columns[least], problem.room)]

        self.columns = columns[least]
        self.item = item[self.columns]
        self.extra = extra[least]
        self.sources = self.source_by_item[self.item]
        self.shifts = problem.shifts(self.sources, self.columns)


def draw_by_weight(random: np.random.Generator, weights: Array, count: int) -> Array:
    """Up to `count` different positions, each with a chance in proportion to its weight."""
    positions = np.flatnonzero(weights > 0)
    rank = random.exponential(size=len(positions)) / weights[positions]
    return positions[np.argsort(rank)[:count]]
