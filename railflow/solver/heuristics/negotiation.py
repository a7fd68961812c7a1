"""Negotiated congestion, as in the PathFinder router for chips: room for dropped freight.

The dropped lots take their best routes, room or not. Lots on an overfull row then look for another
way, while its price rises. That finds chains of moves that are too long for a neighbourhood.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from random import Random

import numpy as np

from railflow.model.routes import Array, Routes
from railflow.routing.single_search import SingleSearch
from railflow.solver.formulation.columns import Choice
from railflow.solver.formulation.problem import Problem
from railflow.solver.watch import Watch


def needless_drops(problem: Problem, choice: Choice, lp_solution: Choice) -> Array:
    """The columns on which a choice drops lots that the LP serves; none unless it serves most."""
    dropped = choice.on(problem.drop)
    dropped_by_lp = lp_solution.on(problem.drop)
    penalty = np.where(problem.stranded, 0.0, problem.cost[problem.drop])
    served_by_lp = (dropped - dropped_by_lp) @ penalty
    if served_by_lp <= problem.parameters.negotiation.served_by_lp * (dropped @ penalty):
        return np.empty(0, int)
    return problem.drop[(dropped > 0) & (np.round(dropped_by_lp) == 0)]


@dataclass(eq=False)
class _Part:
    """Lots of one item on one route."""

    item: int
    lots: float
    sections: Array
    rows: Array  # with turns, a route may draw on a row twice


@dataclass(frozen=True)
class _Move:
    source: _Part
    target: _Part
    lots: float


class Negotiation:
    """A choice that may overfill rows, with the prices that are to bring it back within them."""

    def __init__(self, problem: Problem, choice: Choice, prices: Array, random: Random) -> None:
        self._problem = problem
        self._parameters = problem.parameters.negotiation
        self._start = choice
        self._random = random
        self._search = SingleSearch(problem.finder)
        self._section_cost = problem.section_cost
        self._width = problem.rows.width(problem.room)
        self._prices = prices.copy()
        self._spare = problem.spare(choice) + problem.tolerance
        # A national plan has too many parts to list, so each is made when it is first asked for.
        self._start_use = problem.use(choice.columns).tocsc()
        self._start_parts: dict[int, _Part] = {}  # by position in the starting choice
        self._new_parts_by_row: dict[int, list[_Part]] = defaultdict(list)
        self._moves: list[_Move] = []
        self._searches = 0

    def run(self, dropped: Array, patience: float, watch: Watch) -> Choice:
        """Place the lots on these columns. Returns the choice of least overload on the way.

        It ends after `patience` times the route searches that it took to reach that choice.
        """
        parameters = self._parameters
        for position in np.searchsorted(self._start.columns, dropped).tolist():
            part = self._start_part(position)
            for _ in range(parameters.bundles):
                if part.lots and not watch.expired():
                    self._reroute(part)

        least_overload = math.inf
        moves_to_best = 0
        most_searches = math.inf
        while True:
            overfull = np.flatnonzero(self._spare[self._problem.rows.capacities] < 0)
            overload = -self._spare[overfull].sum()
            if overload < least_overload * (1 - parameters.least_progress):
                least_overload = overload
                moves_to_best = len(self._moves)
                most_searches = patience * (self._searches + parameters.head_start)
            if not overload or self._searches > most_searches or watch.expired():
                return self._choice_after(self._moves[:moves_to_best])
            self._round(overfull.tolist(), watch)

    def _round(self, overfull: list[int], watch: Watch) -> None:
        """Raise the prices of the overfull rows, and let one user of each look for another way."""
        problem = self._problem
        self._prices[overfull] += self._parameters.rise * self._section_cost
        self._random.shuffle(overfull)
        for row in overfull:
            if self._spare[row] >= 0 or watch.expired():
                continue
            self._reroute(self._some_user(row))
            # Freight that leaves a dear row of its own accord makes room for the next chain.
            is_used = problem.room - self._spare > problem.tolerance
            dear_rows = np.flatnonzero((is_used & (self._prices > 0))[problem.rows.capacities])
            if len(dear_rows):
                self._reroute(self._some_user(self._random.choice(dear_rows)))

    def _some_user(self, row: int) -> _Part:
        """One of the parts that have lots on a row, at random."""
        use = self._start_use
        from_start = use.indices[use.indptr[row] : use.indptr[row + 1]]
        new = self._new_parts_by_row[row]
        while True:
            drawn = self._random.randrange(len(from_start) + len(new))
            if drawn < len(new):
                part = new[drawn]
                if not part.lots:
                    del new[drawn]
            else:
                part = self._start_part(int(from_start[drawn - len(new)]))
            if part.lots:
                return part

    def _start_part(self, position: int) -> _Part:
        if position not in self._start_parts:
            problem = self._problem
            column = self._start.columns[position]
            item = int(problem.columns.item[column])
            sections = problem.pool.routes[problem.columns.route[column]]
            lots = float(self._start.lots[position])
            self._start_parts[position] = self._part(item, lots, sections)
        return self._start_parts[position]

    def _part(self, item: int, lots: float, sections: Array) -> _Part:
        return _Part(item, lots, sections, self._problem.rows.of_section.take(sections).arcs)

    def _reroute(self, part: _Part) -> None:
        """Move a bundle of a part's lots, if a route is cheaper under the surcharges."""
        problem = self._problem
        lots = min(part.lots, math.ceil(problem.count[part.item] / self._parameters.bundles))
        size = lots * problem.size[part.item]
        np.add.at(self._spare, part.rows, size)
        sections = self._cheaper_route(part, size)
        if sections is None:
            np.subtract.at(self._spare, part.rows, size)
            return
        target = self._part(part.item, lots, sections)
        part.lots -= lots
        np.subtract.at(self._spare, target.rows, size)
        for row in dict.fromkeys(target.rows.tolist()):
            self._new_parts_by_row[row].append(target)
        self._moves.append(_Move(part, target, lots))

    def _cheaper_route(self, part: _Part, size: float) -> Array | None:
        """A row charges its price, and a surcharge on the share of the size that overfills it."""
        problem = self._problem
        self._searches += 1
        overfilling = np.clip(1 - self._spare / size, 0, 1)
        surcharge = self._parameters.surcharge * self._section_cost * overfilling
        price_by_section = problem.rows.draws @ (self._prices + surcharge)
        price_by_section[self._width < problem.size[part.item]] = np.inf
        sections = self._search.cheapest(problem.trips, part.item, price_by_section, part.sections)
        if sections is None or problem.skeleton.length[sections].sum() > problem.longest[part.item]:
            return None
        return sections

    def _choice_after(self, moves: list[_Move]) -> Choice:
        problem = self._problem
        change_by_part: dict[_Part, float] = defaultdict(float)
        for move in moves:
            change_by_part[move.source] -= move.lots
            change_by_part[move.target] += move.lots
        parts = [part for part, change in change_by_part.items() if change]
        if not parts:
            return self._start
        routes = problem.pool.add(Routes.from_lists([part.sections for part in parts]))
        columns = problem.add(np.array([part.item for part in parts]), routes)
        return self._start + Choice(columns, np.array([change_by_part[part] for part in parts]))
