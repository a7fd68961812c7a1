"""Ruin and recreate: empty a few parallel rows, and fill them again by dynamic programming.

Where freight is dropped beside room that is left over in scraps, the scraps must be gathered. That
takes exact sums, which branch and bound finds only by luck. Simulated annealing decides which
steps are kept.
"""

import math
from random import Random

import numpy as np

from railflow.model.routes import Array
from railflow.model.tolerances import NO_LOTS
from railflow.routing.parametric import shared_trips
from railflow.solver.formulation.columns import Choice, least_of_each
from railflow.solver.formulation.items import common_step
from railflow.solver.formulation.problem import Problem
from railflow.solver.heuristics.dynamic_programs import fullest, most_valuable
from railflow.solver.heuristics.placement import Placement
from railflow.solver.watch import Watch


def add_varied_routes(problem: Problem, choice: Choice, prices: Array, watch: Watch) -> None:
    """Give each item routes over many of the full rows, by charging those used most so far."""
    parameters = problem.parameters.repacking
    draws = problem.rows.draws
    is_full = problem.spare(choice) < problem.size.max()
    width = problem.rows.width(problem.room)
    section_haul = problem.trips.rate.mean() * problem.section_km
    charge = max((draws @ prices).max(), section_haul) or 1.0
    trips = shared_trips(problem.trips, parameters.free_haul * charge / problem.section_km)
    random = np.random.default_rng(problem.parameters.seed)
    uses_by_row = np.zeros(len(is_full))
    idle = 0
    for _ in range(parameters.route_searches):
        charges = np.where(is_full, charge * (uses_by_row + random.random(len(is_full))), 0.0)
        found = problem.finder.cheapest(trips, draws @ (prices + charges), width)
        known = len(problem.columns)
        columns = problem.add(np.arange(len(problem)), problem.pool.add_found(found))
        load = problem.load(Choice(columns, problem.count))
        usable = problem.room + problem.tolerance
        uses_by_row[is_full] += load[is_full] / (load + usable)[is_full]
        idle = idle + 1 if len(problem.columns) == known else 0
        if idle == parameters.idle_searches or watch.expired():
            return


class Repacker:
    """An annealing of one choice, which goes on from one cooling to the next."""

    def __init__(self, problem: Problem, choice: Choice, prices: Array, random: Random) -> None:
        self.promising = False  # has it passed its trial?
        self._parameters = problem.parameters.repacking
        self._random = random
        self._placement = Placement(problem, choice)
        item_by_lot = np.array(self._placement.item_by_lot, int)

        # The dynamic programs count in cells. A lot is rounded up, and room down.
        finest_cell = problem.size.mean() / self._parameters.resolution
        self._cell = max(common_step(problem.size), finest_cell)
        cells = np.ceil(problem.size[item_by_lot] / self._cell - NO_LOTS)
        self._cells_by_lot = cells.clip(1).astype(int).tolist()

        # What serving a lot gains at the LP's prices, and the noise by which that ranking varies.
        usable = self._placement.usable
        value = problem.value(usable, prices)
        least_value, _ = least_of_each(problem.columns.item[usable], value, len(problem))
        self._gain_by_lot = (problem.cost[problem.drop] - least_value)[item_by_lot].tolist()
        lot_price = problem.size.mean() * prices[problem.rows.capacities].max()
        self._noise = self._parameters.dropped_noise * (lot_price or problem.aim.penalty.mean())

    def cool(self, gap: float, watch: Watch) -> Choice:
        """Anneal once, and return the best choice on the way. It ends early unless `promising`."""
        parameters = self._parameters
        placement = self._placement
        largest = max(placement.size_by_lot, default=0)
        full_rows = sum(1 for spare in placement.spare_by_row if spare < largest)
        first_temperature = gap / max(full_rows, 1)
        best = placement.column_by_lot.copy()
        cost = 0.0
        least_cost = 0.0
        changes = 0
        for step in range(parameters.steps):
            failed_trial = step == parameters.trial_steps and not self.promising
            if failed_trial or watch.expired() or not placement.dropped:
                break
            temperature = first_temperature * (1 - step / parameters.steps)
            dearer = self._step(temperature * self._random.expovariate(1))
            if dearer is None:
                continue
            cost += dearer
            changes += 1
            if cost <= least_cost:
                best = placement.column_by_lot.copy()
                least_cost = cost
            if changes >= parameters.trial_changes or -least_cost > parameters.trial_gain * gap:
                self.promising = True
        return placement.as_choice(best)

    def _step(self, allowance: float) -> float | None:
        """Repack a few rows, and keep that if it costs no more than the `allowance`.

        Returns the change in cost; None if it was taken back or changed nothing.
        """
        placement = self._placement
        rows = self._parallel_rows()
        if not rows:
            return None
        running = self._running_lots(rows)
        lots = running + self._waiting_lots(rows)
        before = [placement.column_by_lot[lot] for lot in lots]
        for lot in running:
            placement.drop(lot)
        self._refill(rows, lots, sum(self._cells_by_lot[lot] for lot in running))

        after = [placement.column_by_lot[lot] for lot in lots]
        if after == before:
            return None
        cost = placement.cost_by_column
        dearer = sum(cost[new] - cost[old] for new, old in zip(after, before, strict=True))
        if dearer <= allowance:
            return dearer
        for lot, column in zip(lots, before, strict=True):
            placement.move(lot, column)
        return None

    def _parallel_rows(self) -> list[int]:
        """The tightest rows of some routes of one lot, those with more room more often."""
        parameters = self._parameters
        placement = self._placement
        random = self._random
        spare = placement.spare_by_row
        if random.random() < 0.5:
            lot = random.choice(list(placement.dropped))
        else:
            lot = random.randrange(len(placement.column_by_lot))
        columns = placement.columns_by_item[placement.item_by_lot[lot]]
        columns = random.sample(columns, min(len(columns), parameters.routes_sampled))
        tightest = [min(placement.rows_by_column[each], key=spare.__getitem__) for each in columns]
        rows = list(dict.fromkeys(tightest))
        if random.random() < 0.5:
            rows.sort(key=lambda row: -spare[row] * random.random())
        rows = rows[: random.randint(2, parameters.most_rows)]
        while len(rows) > 2 and self._count_lots(rows[:-1]) >= parameters.enough_lots:
            rows.pop()
        random.shuffle(rows)
        return rows

    def _count_lots(self, rows: list[int]) -> int:
        return sum(len(self._placement.lots_by_row[row]) for row in rows)

    def _running_lots(self, rows: list[int]) -> list[int]:
        """Some lots of each row that pass none of the others."""
        placement = self._placement
        most = self._parameters.lots_a_row
        running = []
        for row in rows:
            others = set(rows) - {row}
            lots = list(placement.lots_by_row[row])
            if len(lots) > most:
                lots = self._random.sample(lots, most)
            for lot in lots:
                if others.isdisjoint(placement.rows_by_column[placement.column_by_lot[lot]]):
                    running.append(lot)
        return running

    def _waiting_lots(self, rows: list[int]) -> list[int]:
        """Those of the dropped lots that could use the rows, and would about gain most."""
        placement = self._placement
        noisy_gain = {}
        for lot in placement.dropped:
            if placement.columns_by_item_and_row[placement.item_by_lot[lot]].keys() & rows:
                noisy_gain[lot] = self._gain_by_lot[lot] + self._noise * self._random.expovariate(1)
        ranked = sorted(noisy_gain, key=noisy_gain.__getitem__, reverse=True)
        return ranked[: self._parameters.dropped_lots]

    def _refill(self, rows: list[int], lots: list[int], cells_before: int) -> None:
        """Choose among these dropped lots as if the rows were one, and fill the rows in turn."""
        placement = self._placement
        cells = self._cells_by_lot
        costs = {lot: self._cost_by_row(lot, rows) for lot in lots}
        lots = [lot for lot in lots if costs[lot]]
        gain = {lot: placement.cost(lot) - min(costs[lot].values()) for lot in lots}
        room = sum(self._free_cells(row) for row in rows)
        # Less than all the room, since not every set that fits in sum can be parted.
        room -= int(self._random.random() ** 2 * max(room - cells_before, 0))
        chosen = most_valuable(lots, cells, gain, room)

        for position, row in enumerate(rows[:-1]):
            regret = {}  # what a lot would pay more on a later row, and a draw to break ties
            for lot in chosen:
                if row in costs[lot] and lot in placement.dropped:
                    later = min(costs[lot].get(other, math.inf) for other in rows[position + 1 :])
                    regret[lot] = later - costs[lot][row], cells[lot] * self._random.random()
            ranked = sorted(regret, key=regret.__getitem__, reverse=True)
            self._place([lot for lot in ranked if regret[lot][0] == math.inf], row, rows)
            waiting = [lot for lot in ranked if lot in placement.dropped]
            self._place(fullest(waiting, cells, self._free_cells(row)), row, rows)

        last = rows[-1]
        waiting = [lot for lot in lots if last in costs[lot] and lot in placement.dropped]
        self._place(most_valuable(waiting, cells, gain, self._free_cells(last)), last, rows)

    def _cost_by_row(self, lot: int, rows: list[int]) -> dict[int, float]:
        """What the lot costs on each of the rows that has room for it."""
        placement = self._placement
        costs = {}
        for row in rows:
            column = placement.column_over(lot, row, rows)
            if column is not None:
                costs[row] = placement.cost_by_column[column]
        return costs

    def _place(self, lots: list[int], row: int, rows: list[int]) -> None:
        for lot in lots:
            column = self._placement.column_over(lot, row, rows)
            if column is not None:
                self._placement.move(lot, column)

    def _free_cells(self, row: int) -> int:
        return max(0, int(self._placement.spare_by_row[row] / self._cell + NO_LOTS))
