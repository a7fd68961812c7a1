"""Room for dropped freight by negotiation, as chip designers route wires (PathFinder).

The dropped lots take their best routes, room or not. Lots on an overfull row then look for another
way, while its price rises. That finds chains of moves that are too long for a neighbourhood.
"""

import math
from dataclasses import dataclass
from random import Random

import numpy as np

from railflow.model.routes import Array, Routes
from railflow.routing.finder import SingleSearch
from railflow.solver.formulation.columns import Choice
from railflow.solver.formulation.problem import Problem
from railflow.solver.watch import Watch

# In typical costs of a section: the surcharge for overfilling a row, and its rise in one round.
SURCHARGE, RISE = 2.5, 0.1
BUNDLES = 8  # the most in which an item's lots move


@dataclass(eq=False)
class _Part:
    """Lots of one item on one route."""

    item: int
    lots: float
    sections: Array
    rows: Array


class Negotiation:
    def __init__(self, problem: Problem, choice: Choice, prices: Array, random: Random) -> None:
        self.problem, self.choice, self.random = problem, choice, random
        self.prices, self.step = prices.copy(), problem.section_cost
        self.spare = problem.spare(choice) + problem.tolerance
        self.width = problem.rows.width(problem.room)
        self.search = SingleSearch(problem.finder)
        # A national plan has too many parts to list, so each is made when it is first asked for.
        self.first_use = problem.use(choice.columns).tocsc()
        self.first_parts: dict[int, _Part] = {}
        self.newcomers: dict[int, list[_Part]] = {}
        self.moves: list[tuple[_Part, _Part, float]] = []
        self.searches = 0

    def run(self, dropped: Array, patience: float, watch: Watch) -> Choice:
        """Place the lots on these columns. The result may still overfill a row.

        It ends after `patience` times the searches that it took to reach the least excess.
        """
        for place in np.searchsorted(self.choice.columns, dropped).tolist():
            part = self._first_part(place)
            for _ in range(BUNDLES):
                if part.lots and not watch.expired():
                    self._reroute(part)
        least, kept, mark = math.inf, 0, 0
        while True:
            overfull = np.flatnonzero(self.spare[self.problem.rows.capacities] < 0)
            excess = -self.spare[overfull].sum()
            if excess < least * (1 - 1e-6):
                least, kept, mark = excess, len(self.moves), self.searches
            if not excess or self.searches > patience * (mark + 100) or watch.expired():
                return self._choice_after(self.moves[:kept])
            self._round(overfull.tolist(), watch)

    def _round(self, overfull: list[int], watch: Watch) -> None:
        self.prices[overfull] += RISE * self.step
        self.random.shuffle(overfull)
        for row in overfull:
            if self.spare[row] >= 0 or watch.expired():
                continue
            self._reroute(self._some_user(row))
            # Freight that leaves a dear row of its own accord makes room for the next chain.
            used = self.problem.room - self.spare > self.problem.tolerance
            if len(
                dear := np.flatnonzero(((self.prices > 0) & used)[self.problem.rows.capacities])
            ):
                self._reroute(self._some_user(self.random.choice(dear)))

    def _some_user(self, row: int) -> _Part:
        starts, newcomers = self.first_use.indptr, self.newcomers.setdefault(row, [])
        first = self.first_use.indices[starts[row] : starts[row + 1]]
        while True:
            place = self.random.randrange(len(first) + len(newcomers)) - len(first)
            part = self._first_part(int(first[place])) if place < 0 else newcomers[place]
            if part.lots:
                return part
            if place >= 0:
                del newcomers[place]

    def _first_part(self, place: int) -> _Part:
        if place not in self.first_parts:
            columns, column = self.problem.columns, self.choice.columns[place]
            sections = self.problem.pool.routes[columns.route[column]]
            item, lots = int(columns.item[column]), float(self.choice.lots[place])
            self.first_parts[place] = _Part(item, lots, sections, self._rows_on(sections))
        return self.first_parts[place]

    def _rows_on(self, sections: Array) -> Array:
        return self.problem.rows.of_section.take(sections).arcs

    def _reroute(self, part: _Part) -> None:
        """Move a bundle of lots to its cheapest route under the surcharges."""
        problem, item = self.problem, part.item
        lots = min(part.lots, math.ceil(problem.count[item] / BUNDLES))
        size = lots * problem.size[item]
        self.searches += 1
        np.add.at(self.spare, part.rows, size)  # with turns, a route may draw on a row twice
        lacking = np.clip(1 - self.spare / size, 0, 1)
        prices = problem.rows.draws @ (self.prices + SURCHARGE * self.step * lacking)
        prices[self.width < problem.size[item]] = np.inf
        sections = self.search.cheapest(problem.trips, item, prices, part.sections)
        if sections is None or problem.skeleton.length[sections].sum() > problem.longest[item]:
            np.subtract.at(self.spare, part.rows, size)
            return
        rows = self._rows_on(sections)
        new = _Part(item, lots, sections, rows)
        part.lots -= lots
        np.subtract.at(self.spare, rows, size)
        for row in dict.fromkeys(rows.tolist()):
            self.newcomers.setdefault(row, []).append(new)
        self.moves.append((part, new, lots))

    def _choice_after(self, moves: list[tuple[_Part, _Part, float]]) -> Choice:
        problem, change = self.problem, dict[_Part, float]()
        for old, new, lots in moves:
            change[old], change[new] = change.get(old, 0) - lots, lots
        parts = [part for part, lots in change.items() if lots]
        if not parts:
            return self.choice
        routes = problem.pool.add(Routes.from_lists([part.sections for part in parts]))
        columns = problem.add(np.array([part.item for part in parts]), routes)
        return self.choice + Choice(columns, np.array([change[part] for part in parts]))
