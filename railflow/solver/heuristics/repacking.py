"""Tight packing: empty a few parallel rows, and fill them again by dynamic programming.

Where freight is dropped beside room that is left over in scraps, the scraps must be gathered.
That takes exact sums, which branch and bound finds only by luck.
"""

import math
from collections import defaultdict
from itertools import pairwise
from random import Random

import numpy as np

from railflow.model.routes import Array
from railflow.routing.parametric import shared_trips
from railflow.solver.formulation.columns import Choice, least_of_each
from railflow.solver.formulation.items import common_step
from railflow.solver.formulation.problem import Problem
from railflow.solver.watch import Watch

STEPS = 2000  # of one cooling
# It goes on where its first steps close this share of the gap, or so many of them change something.
TRIAL, TRIAL_GAIN, TRIAL_CHANGES = 100, 0.15, 15
MOST_ROWS, LOTS_A_ROW, DROPPED_LOTS = 5, 20, 6  # in one step
ENOUGH_LOTS = 25  # for a step, which then takes no further row
LIKE_LOTS = 8  # the most lots on one column that take part
GRAIN = 1000  # the most units of the tables that an average lot takes
VARIATIONS = 40


def vary_routes(problem: Problem, choice: Choice, prices: Array, watch: Watch) -> None:
    """Give each item routes over many of the full rows, the least used so far first."""
    full = (problem.spare(choice) < problem.size.max()) * 1.0
    on_sections, width = problem.rows.draws @ prices, problem.rows.width(problem.room)
    unit = max(on_sections.max(), problem.trips.rate.mean() * problem.section_km) or 1.0
    trips = shared_trips(problem.trips, unit / problem.section_km / 4)
    random, uses, idle = np.random.default_rng(0), np.zeros(len(full)), 0
    for _ in range(VARIATIONS):
        charge = unit * full * (uses + random.random(len(full)))
        found = problem.finder.cheapest(trips, problem.rows.draws @ (prices + charge), width)
        count = len(problem.columns)
        columns = problem.add(np.arange(len(problem)), problem.pool.add_found(found))
        load = problem.load(Choice(columns, problem.count))
        uses += load / (load + problem.room + problem.tolerance)
        idle = idle + 1 if len(problem.columns) == count else 0
        if idle == 5 or watch.expired():
            return


class Packing:
    """Single lots on columns, in plain lists: each step touches too few for arrays to pay."""

    def __init__(self, problem: Problem, choice: Choice, prices: Array, random: Random) -> None:
        self.problem, self.choice, self.random = problem, choice, random
        self.cost, self.drop = problem.cost.tolist(), problem.drop.tolist()
        self.spare = (problem.spare(choice) + problem.tolerance).tolist()
        usable, item = self._list_ways(), problem.columns.item

        taking_part = np.isin(choice.columns, np.append(usable, problem.drop))
        copies = np.minimum(choice.lots, LIKE_LOTS).astype(int) * taking_part
        self.first = np.repeat(choice.columns, copies)
        self.at, self.item = self.first.tolist(), item[self.first].tolist()
        size, self.unit = problem.size[self.item], common_step(problem.size)
        if self.unit * GRAIN < problem.size.mean():
            self.unit = problem.size.mean() / GRAIN
        self.size, self.units = size.tolist(), np.ceil(size / self.unit - 1e-9).astype(int).tolist()
        floor = least_of_each(item[usable], problem.value(usable, prices), len(problem))[0]
        self.appeal = (problem.cost[problem.drop] - floor)[self.item].tolist()  # of serving a lot
        self.worth = (
            problem.size.mean() * prices[problem.rows.capacities].max()
            or problem.aim.penalty.mean()
        )
        self.on: dict[int, set[int]] = defaultdict(set)
        self.dropped: set[int] = set()
        self.promising = False
        for lot, column in enumerate(self.at):
            self._enter(lot, column, 0)

    def _list_ways(self) -> Array:
        """List each item's columns, and those over each row: the cheapest first. Returns all."""
        problem, item = self.problem, self.problem.columns.item
        columns = np.arange(len(item))
        use = problem.use(columns, np.arange(problem.rows.capacities.stop))
        starts, rows = use.indptr.tolist(), use.indices.tolist()
        self.rows_of = [rows[first:end] for first, end in pairwise(starts)]
        once = use.max(axis=1).toarray().ravel() <= problem.size[item]
        pays = problem.cost < problem.cost[problem.drop[item]]
        order = np.lexsort((np.diff(use.indptr), problem.cost))
        usable = order[(problem.fits(columns, problem.room) & once & pays)[order]]
        self.ways: list[dict[int, list[int]]] = [defaultdict(list) for _ in range(len(problem))]
        self.routes: list[list[int]] = [[] for _ in range(len(problem))]
        for column, owner in zip(usable.tolist(), item[usable].tolist(), strict=True):
            if self.rows_of[column]:
                self.routes[owner].append(column)
            for row in self.rows_of[column]:
                self.ways[owner][row].append(column)
        return usable

    def cool(self, slack: float, watch: Watch) -> Choice:
        """Anneal, and return the best choice on the way. It ends early unless it is `promising`."""
        full = sum(spare < max(self.size) for spare in self.spare)
        best, least, cost, changes = self.at.copy(), 0.0, 0.0, 0
        for step in range(STEPS):
            if watch.expired() or not self.dropped or (step == TRIAL and not self.promising):
                break
            temperature = slack / max(full, 1) * (1 - step / STEPS)
            dearer = self._repack(temperature * self.random.expovariate(1))
            if dearer is not None:
                cost, changes = cost + dearer, changes + 1
                if cost <= least:
                    best, least = self.at.copy(), cost
                self.promising |= changes >= TRIAL_CHANGES or -least > TRIAL_GAIN * slack
        return self.choice.shifted(self.first, np.array(best), np.ones(len(best)))

    def _repack(self, allowance: float) -> float | None:
        """One step. Returns its change in cost; None if it was taken back or changed nothing."""
        random, rows = self.random, self._parallel_rows()
        if not rows:
            return None
        lots = [lot for row in rows for lot in self._some(self.on[row], LOTS_A_ROW)]
        lots = [lot for lot in lots if sum(row in rows for row in self.rows_of[self.at[lot]]) == 1]
        running = sum(self.units[lot] for lot in lots)
        waiting = [lot for lot in self.dropped if self.ways[self.item[lot]].keys() & rows]
        waiting.sort(key=lambda lot: -self.appeal[lot] - random.expovariate(2) * self.worth)
        lots += waiting[:DROPPED_LOTS]
        before = [self.at[lot] for lot in lots]
        for lot in lots:
            self._shift(lot, self.drop[self.item[lot]])
        self._refill(rows, lots, running)
        after = [self.at[lot] for lot in lots]
        dearer = sum(
            self.cost[new] - self.cost[old] for new, old in zip(after, before, strict=True)
        )
        if dearer <= allowance:
            return dearer if before != after else None
        for lot, column in zip(lots, before, strict=True):
            self._shift(lot, column)
        return None

    def _parallel_rows(self) -> list[int]:
        """The tightest rows of some routes of one lot, those with more room more often."""
        random = self.random
        lot = random.choice([*self.dropped] if random.random() < 0.5 else range(len(self.at)))
        routes = self.routes[self.item[lot]]
        routes = random.sample(routes, min(len(routes), 4 * MOST_ROWS))
        rows = [*dict.fromkeys(min(self.rows_of[c], key=self.spare.__getitem__) for c in routes)]
        if random.random() < 0.5:
            rows.sort(key=lambda row: -self.spare[row] * random.random())
        rows = rows[: random.randint(2, MOST_ROWS)]
        while len(rows) > 2 and sum(len(self.on[row]) for row in rows[:-1]) >= ENOUGH_LOTS:
            rows.pop()
        random.shuffle(rows)
        return rows

    def _refill(self, rows: list[int], lots: list[int], running: int) -> None:
        """Choose the lots as if the rows were one, and then fill the rows in turn."""
        ways = {lot: found for lot in lots if (found := self._ways(lot, rows))}
        gain = {lot: self.cost[self.at[lot]] - min(ways[lot].values()) for lot in ways}
        room = sum(map(self._room, rows))
        # Less than all the room, since not every set that fits in sum can be parted.
        room -= int(self.random.random() ** 2 * max(room - running, 0))
        chosen = _most_gain([*ways], self.units, gain, room)
        for place, row in enumerate(rows[:-1]):
            regret = {}  # what a lot pays more on a later row
            for lot in chosen:
                if row in ways[lot] and lot in self.dropped:
                    later = min(ways[lot].get(other, math.inf) for other in rows[place + 1 :])
                    regret[lot] = later - ways[lot][row], self.units[lot] * self.random.random()
            order = sorted(regret, key=regret.__getitem__, reverse=True)
            self._place([lot for lot in order if regret[lot][0] == math.inf], row, rows)
            waiting = [lot for lot in order if lot in self.dropped]
            self._place(_fullest(waiting, self.units, self._room(row)), row, rows)
        last = rows[-1]
        waiting = [lot for lot in ways if last in ways[lot] and lot in self.dropped]
        self._place(_most_gain(waiting, self.units, gain, self._room(last)), last, rows)

    def _ways(self, lot: int, rows: list[int]) -> dict[int, float]:
        """What the lot costs on each of the rows that has room for it."""
        found = {row: self._way(lot, row, rows) for row in rows}
        return {row: self.cost[column] for row, column in found.items() if column is not None}

    def _way(self, lot: int, row: int, rows: list[int]) -> int | None:
        """The lot's best column with room that passes this row and none of the others."""
        size, spare = self.size[lot], self.spare
        for column in self.ways[self.item[lot]].get(row, ()):
            for other in self.rows_of[column]:
                if spare[other] < size or (other != row and other in rows):
                    break
            else:
                return column
        return None

    def _place(self, lots: list[int], row: int, rows: list[int]) -> None:
        for lot in lots:
            if (column := self._way(lot, row, rows)) is not None:
                self._shift(lot, column)

    def _shift(self, lot: int, column: int) -> None:
        for row in self.rows_of[self.at[lot]]:
            self.spare[row] += self.size[lot]
            self.on[row].remove(lot)
        self.dropped.discard(lot)
        self._enter(lot, column, self.size[lot])

    def _enter(self, lot: int, column: int, size: float) -> None:
        self.at[lot] = column
        for row in self.rows_of[column]:
            self.spare[row] -= size
            self.on[row].add(lot)
        if column == self.drop[self.item[lot]]:
            self.dropped.add(lot)

    def _room(self, row: int) -> int:
        return max(0, int(self.spare[row] / self.unit + 1e-9))

    def _some(self, lots: set[int], most: int) -> list[int]:
        return [*lots] if len(lots) <= most else self.random.sample([*lots], most)


def _most_gain(lots: list[int], units: list[int], gain: dict[int, float], room: int) -> list[int]:
    """The 0-1 knapsack."""
    lots = [lot for lot in lots if units[lot] <= room]
    if sum(units[lot] for lot in lots) <= room:
        return lots
    best, takes = np.zeros(room + 1), []
    for lot in lots:
        with_it, without = best[: -units[lot]] + gain[lot], best[units[lot] :]
        takes.append(with_it > without)
        np.maximum(without, with_it, out=without)
    packed = []
    for lot, take in zip(lots[::-1], takes[::-1], strict=True):
        if room >= units[lot] and take[room - units[lot]]:
            packed.append(lot)
            room -= units[lot]
    return packed


def _fullest(lots: list[int], units: list[int], room: int) -> list[int]:
    """The subset sum, with the earliest lots that reach it. Bit `n` says that `n` is a sum."""
    room = min(room, sum(units[lot] for lot in lots))
    sums, within = [1], (1 << room + 1) - 1
    for lot in lots:
        sums.append((sums[-1] | sums[-1] << units[lot]) & within)
    left, packed = sums.pop().bit_length() - 1, []
    for lot, without in zip(lots[::-1], sums[::-1], strict=True):
        if not without >> left & 1:
            packed.append(lot)
            left -= units[lot]
    return packed
