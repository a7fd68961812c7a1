"""A choice as single lots in plain lists, for `repacking`, whose steps are too small for arrays."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from railflow.model.routes import Array
from railflow.solver.formulation.columns import Choice
from railflow.solver.formulation.problem import Problem


class Placement:
    """Which column each lot is on, and the room that this leaves.

    Lots are numbered from 0. Only those take part that are dropped or on a `usable` column, and
    only a few of those on any one column. Members of rotations stay as they are.
    """

    def __init__(self, problem: Problem, choice: Choice) -> None:
        self._start = choice
        use = problem.use(np.arange(len(problem.columns)), np.arange(problem.rows.capacities.stop))
        all_rows = use.indices.tolist()
        self.rows_by_column = [all_rows[first:end] for first, end in pairwise(use.indptr.tolist())]
        self.cost_by_column = problem.cost.tolist()
        greatest_use = use.max(axis=1).toarray().ravel()
        self.usable = _usable_columns(problem, greatest_use, np.diff(use.indptr))
        self._index_usable_columns(problem)

        item = problem.columns.item
        takes_part = np.isin(choice.columns, np.append(self.usable, problem.drop))
        takes_part &= ~problem.rotations.tied[item[choice.columns]]
        copies = np.minimum(choice.lots, problem.parameters.repacking.like_lots).astype(int)
        self._start_column_by_lot = np.repeat(choice.columns[takes_part], copies[takes_part])
        item_by_lot = item[self._start_column_by_lot]
        self.item_by_lot = item_by_lot.tolist()
        self.size_by_lot = problem.size[item_by_lot].tolist()
        self._drop_by_lot = problem.drop[item_by_lot].tolist()

        self.column_by_lot = self._start_column_by_lot.tolist()
        self.spare_by_row = (problem.spare(choice) + problem.tolerance).tolist()
        self.lots_by_row: dict[int, set[int]] = defaultdict(set)
        self.dropped: set[int] = set()
        for lot, column in enumerate(self.column_by_lot):
            for row in self.rows_by_column[column]:
                self.lots_by_row[row].add(lot)
            if column == self._drop_by_lot[lot]:
                self.dropped.add(lot)

    def _index_usable_columns(self, problem: Problem) -> None:
        """List each item's columns that draw on any row, and those on each row; cheapest first."""
        self.columns_by_item: list[list[int]] = [[] for _ in range(len(problem))]
        self.columns_by_item_and_row: list[dict[int, list[int]]] = [
            defaultdict(list) for _ in range(len(problem))
        ]
        items = problem.columns.item[self.usable]
        for column, item in zip(self.usable.tolist(), items.tolist(), strict=True):
            if self.rows_by_column[column]:
                self.columns_by_item[item].append(column)
            for row in self.rows_by_column[column]:
                self.columns_by_item_and_row[item][row].append(column)

    def cost(self, lot: int) -> float:
        return self.cost_by_column[self.column_by_lot[lot]]

    def column_over(self, lot: int, row: int, rows: list[int]) -> int | None:
        """The lot's cheapest column with room that passes this row, and no other of the `rows`."""
        size = self.size_by_lot[lot]
        spare = self.spare_by_row
        for column in self.columns_by_item_and_row[self.item_by_lot[lot]].get(row, ()):
            for other in self.rows_by_column[column]:
                if spare[other] < size or (other != row and other in rows):
                    break
            else:
                return column
        return None

    def drop(self, lot: int) -> None:
        self.move(lot, self._drop_by_lot[lot])

    def move(self, lot: int, column: int) -> None:
        size = self.size_by_lot[lot]
        for row in self.rows_by_column[self.column_by_lot[lot]]:
            self.spare_by_row[row] += size
            self.lots_by_row[row].remove(lot)
        for row in self.rows_by_column[column]:
            self.spare_by_row[row] -= size
            self.lots_by_row[row].add(lot)
        self.column_by_lot[lot] = column
        if column == self._drop_by_lot[lot]:
            self.dropped.add(lot)
        else:
            self.dropped.discard(lot)

    def as_choice(self, column_by_lot: list[int]) -> Choice:
        """The starting choice, with the lots that take part on these columns."""
        targets = np.array(column_by_lot, int)
        return self._start.shifted(self._start_column_by_lot, targets, np.ones(len(targets)))


def _usable_columns(problem: Problem, greatest_use: Array, row_count: Array) -> Array:
    """Those that fit, beat dropping and pass no row twice; the cheapest and shortest first."""
    item = problem.columns.item
    usable = problem.fits(np.arange(len(item)), problem.room)
    usable &= problem.cost < problem.cost[problem.drop[item]]
    usable &= greatest_use <= problem.size[item]
    order = np.lexsort((row_count, problem.cost))
    return order[usable[order]]
