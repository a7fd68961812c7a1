"""Diving: from the LP's solution to whole lots.

Each level fixes the heaviest lots on their LP routes, and solves the LP again for the others. The
lighter lots can then still fill the gaps that rounding has left.
"""

from dataclasses import dataclass, replace

import numpy as np

from railflow.model.routes import Array
from railflow.model.tolerances import INTEGRALITY
from railflow.solver.formulation.columns import Choice, least_of_each
from railflow.solver.formulation.problem import Problem
from railflow.solver.heuristics.greedy import cleared
from railflow.solver.heuristics.rerouting import take_what_fits
from railflow.solver.parameters.heuristics import Pace
from railflow.solver.relaxation.column_generation import ColumnGeneration


def dive(root: ColumnGeneration, pace: Pace) -> Choice:
    """A choice near the solution of the LP, which itself stays as it is."""
    problem = root.master.problem
    parameters = problem.parameters.diving
    if root.master.rough:
        # Levels would fix lots where they do not belong. Balancing gives whole lots at once.
        margin = parameters.balancing_margin * problem.size.mean()
        return cleared(problem, root.master.balanced_lots(parameters.balancing_sweeps, margin))
    random = np.random.default_rng(problem.parameters.seed)
    return _Dive(root, pace, random, at_random=False).descend()


def dive_at_random(
    root: ColumnGeneration, settled: Choice | None, random: np.random.Generator
) -> Choice:
    """Another such choice, by randomised rounding. It begins with the `settled` lots that fit."""
    problem = root.master.problem
    parameters = problem.parameters.diving
    step = random.uniform(*parameters.random_steps)
    pace = replace(parameters.careful, step=step, margin=random.uniform(*parameters.random_margins))
    descent = _Dive(root, pace, random, at_random=True)
    if settled and len(settled.columns):
        sources = problem.drop[problem.columns.item[settled.columns]]
        room = root.master.room.copy()
        taken = take_what_fits(problem, sources, settled.columns, settled.lots, room)
        descent.fix(Choice.of(settled.columns, taken), with_pricing=True)
    return descent.descend()


def heaviest_part(problem: Problem, choice: Choice, random: np.random.Generator) -> Choice:
    """The lots of a choice above a size that is drawn at random."""
    quantile = random.uniform(*problem.parameters.diving.keeping_quantiles)
    size = problem.size[problem.columns.item[choice.columns]]
    return choice.where(size > np.quantile(problem.size, quantile))


@dataclass(frozen=True)
class _Rounding:
    """The LP's solution in whole lots. The arrays are by entry, and a column may have two."""

    columns: Array
    lots: Array
    was_split: Array  # is it one lot that the LP had split?


class _Dive:
    """One descent, on a copy of the master problem."""

    def __init__(
        self, root: ColumnGeneration, pace: Pace, random: np.random.Generator, at_random: bool
    ) -> None:
        self._root = root
        self._master = root.master.copy()
        self._problem = root.master.problem
        self._parameters = self._problem.parameters.diving
        self._pace = pace
        self._random = random
        self._at_random = at_random
        self._fixed = Choice(np.empty(0, int), np.empty(0))

    def fix(self, lots: Choice, with_pricing: bool) -> None:
        """Settle these lots, and solve the LP for the others."""
        self._fixed += lots
        master = self._master
        master.fix(lots)
        room = master.room
        master.room = room - self._margins()
        with master.watch.share(self._parameters.level_time):
            self._root.reoptimise(master, self._pace.precision, with_pricing)
        master.room = room

    def _margins(self) -> Array:
        """The room that the LP leaves free on each full row, for the rounding that is to come.

        To round up on a row that is full to the ton squeezes out lighter lots, and the last of them
        have nowhere to go. Room that is left over costs far less.
        """
        problem = self._problem
        master = self._master
        parameters = self._parameters
        if master.open_count.sum() < parameters.lots_for_a_margin:
            return np.zeros(len(master.room))
        rank = int(parameters.light_rank * np.count_nonzero(self._root.master.prices))
        light = np.sort(problem.size)[min(rank, len(problem) // parameters.light_part)]
        heaviest_open = problem.size[master.open_count > 0].max()
        margin = min(self._pace.margin * light, parameters.margin_of_heaviest * heaviest_open)
        # At a higher price freight is dropped, and a margin would only drop more.
        highest_price = parameters.margin_price * problem.typical_cost
        diverts = (master.prices > 0) & (master.prices < highest_price)
        diverts[problem.rows.side] = False
        return np.where(diverts, np.minimum(margin, parameters.margin_of_room * master.room), 0)

    def descend(self) -> Choice:
        """Fix level after level. What finds no room in the end is dropped."""
        problem = self._problem
        while self._master.open_count.any():
            rounding = self._round()
            is_last = self._master.watch.expired() or not rounding.was_split.any()
            entries = np.arange(len(rounding.columns)) if is_last else self._heaviest(rounding)
            level = self._those_that_fit(rounding, entries)
            if is_last or not len(level.columns):
                self._fixed += level
                break
            skips_pricing = (
                self._at_random and self._random.random() >= self._parameters.random_pricing
            )
            self.fix(level, with_pricing=not skips_pricing)
        item = problem.columns.item[self._fixed.columns]
        unplaced = problem.count - np.bincount(item, self._fixed.lots, len(problem))
        return self._fixed + Choice(problem.drop, unplaced)

    def _round(self) -> _Rounding:
        """Keep the whole lots of each column, and make one of each item's fractions a lot."""
        problem = self._problem
        solution = self._master.solution
        item = problem.columns.item[solution.columns]
        whole = np.floor(solution.lots + INTEGRALITY)
        split = np.flatnonzero(solution.lots - whole > INTEGRALITY)
        rank = self._rank(solution.lots[split] - whole[split])
        _, first_by_item = least_of_each(item[split], rank, len(problem))
        has_lots_left = np.bincount(item, whole, len(problem)) < self._master.open_count
        rounded_up = split[first_by_item[(first_by_item >= 0) & has_lots_left]]
        kept = np.flatnonzero(whole)
        return _Rounding(
            columns=solution.columns[np.append(kept, rounded_up)],
            lots=np.append(whole[kept], np.ones(len(rounded_up))),
            was_split=np.repeat([False, True], [len(kept), len(rounded_up)]),
        )

    def _rank(self, fraction: Array) -> Array:
        """Of each item's fractions, that of the least rank is rounded up.

        Among exponential draws divided by weights, each is the least with a chance in proportion
        to its weight.
        """
        if self._master.large:  # so many lots are split that any bias would add up
            return self._random.exponential(size=len(fraction)) / fraction
        if self._at_random:
            weight = fraction**self._parameters.random_bias
            return self._random.exponential(size=len(fraction)) / weight
        return -fraction

    def _heaviest(self, rounding: _Rounding) -> Array:
        """The entries that this level fixes. In a large LP, those of half the open items."""
        problem = self._problem
        item = problem.columns.item[rounding.columns]
        if self._master.large:
            open_items = np.flatnonzero(self._master.open_count)
            lightest_first = open_items[np.argsort(problem.size[open_items], kind="stable")]
            is_heavy = np.zeros(len(problem), bool)
            is_heavy[lightest_first[len(open_items) // 2 :]] = True
            return np.flatnonzero(is_heavy[item])
        size = problem.size[item]
        return np.flatnonzero(size >= self._pace.step * size[rounding.was_split].max())

    def _those_that_fit(self, rounding: _Rounding, entries: Array) -> Choice:
        """The lots that the LP had whole come first, and then the heaviest."""
        problem = self._problem
        size = problem.size[problem.columns.item[rounding.columns[entries]]]
        entries = entries[np.lexsort((-size, rounding.was_split[entries]))]
        columns = rounding.columns[entries]
        sources = problem.drop[problem.columns.item[columns]]
        room = self._master.room.copy()
        taken = take_what_fits(problem, sources, columns, rounding.lots[entries], room)
        return Choice.of(columns, taken)
