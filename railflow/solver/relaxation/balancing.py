"""The augmented Lagrangian method, in blocks: rough prices for a large LP, quickly.

Blocks of items take their best routes in turn. An overfull row has a surcharge, and its multiplier
rises for as long as that lasts. One sweep thus moves the prices many times, where an LP moves them
once.
"""

import numpy as np

from railflow.model.routes import Array
from railflow.routing.parametric import shared_trips
from railflow.solver.formulation.columns import Choice
from railflow.solver.formulation.problem import Problem
from railflow.solver.relaxation.open_lots import OpenLots
from railflow.solver.watch import Watch


def warm_up(problem: Problem, watch: Watch) -> Array:
    """Sweep over the origins with route searches. Adds their routes, and returns prices."""
    sweeper = _OriginSweeper(problem)
    prices = np.zeros(len(problem.room))
    seconds_a_sweep = 0.0
    for _ in range(problem.parameters.warm_up.sweeps):
        if watch.expired() or watch.lacks(seconds_a_sweep):
            break
        time_before = watch.left
        prices = sweeper.sweep(watch)
        seconds_a_sweep = time_before - watch.left
    return np.where(sweeper.multipliers > 0, prices, 0.0)


class _OriginSweeper:
    """Blocks of origins, each of which routes all its items by shortest-path trees."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.multipliers = np.zeros(len(problem.room))
        self._parameters = problem.parameters.warm_up
        self._section_cost = problem.section_cost
        self._trips = shared_trips(problem.trips, self._section_cost / problem.section_km)
        self._width = problem.rows.width(problem.room)
        self._room = np.maximum(problem.room, problem.size.mean())

        random = np.random.default_rng(problem.parameters.seed)
        origin = self._trips.origin
        block_of_item = random.permutation(origin.max() + 1)[origin] % self._parameters.blocks
        self._blocks = [np.flatnonzero(block_of_item == each) for each in np.unique(block_of_item)]
        direct = [Choice(problem.direct[items], problem.count[items]) for items in self._blocks]
        self._load_by_block = np.array([problem.load(choice) for choice in direct])

    def sweep(self, watch: Watch) -> Array:
        """Give each block a turn, and add its routes as columns. Returns the mean prices."""
        problem = self.problem
        mean_prices = np.zeros(len(problem.room))
        routes = problem.columns.route[problem.direct]  # by item
        for block, items in enumerate(self._blocks):
            if watch.expired():
                break
            prices = self._next_prices()
            mean_prices += prices / len(self._blocks)
            routes[items] = self._route(block, prices)
        items = np.concatenate(self._blocks)
        problem.add(items, routes[items])
        return mean_prices

    def _next_prices(self) -> Array:
        """Move the multipliers by one block's share of a step, and add the surcharges."""
        parameters = self._parameters
        overload = self._load_by_block.sum(axis=0) / self._room - 1
        overload = np.clip(overload, -1, parameters.most_overload)
        overload[self.problem.rows.side] = 0
        step = parameters.step * (self._section_cost + parameters.growth * self.multipliers)
        rise = step / len(self._blocks) * np.minimum(overload, 1)
        self.multipliers = np.maximum(0, self.multipliers + rise)
        surcharge = parameters.penalty * self._section_cost * overload
        return np.maximum(0, self.multipliers + surcharge)

    def _route(self, block: int, prices: Array) -> Array:
        """Put a block's items on their cheapest routes, and return those routes' numbers."""
        problem = self.problem
        items = self._blocks[block]
        draws = problem.rows.draws
        found = problem.finder.cheapest(self._trips.take(items), draws @ prices, self._width)
        amount = problem.size[items] * problem.count[items]
        amount_by_route = np.bincount(found.route, amount, len(found.routes))
        self._load_by_block[block] = found.routes.flow(amount_by_route, len(self._width)) @ draws
        return problem.pool.add_found(found)


def balance(
    lots: OpenLots, prices: Array, sweeps: int, margin: float, watch: Watch
) -> tuple[Choice, Array]:
    """Sweep over the known columns, keeping a `margin` of room free on each row.

    Returns whole lots that about fit, and the prices that go with them.
    """
    problem = lots.problem
    parameters = problem.parameters.balancing
    start = lots.best_columns(prices)
    load = problem.load(Choice(start, lots.count))
    watched = (load > parameters.watched_load * problem.room) | (prices > 0)
    rows = np.flatnonzero(watched[problem.rows.capacities])
    blocks = _random_blocks(lots, start, rows)

    # From here on, arrays are by watched row.
    excess = (load - problem.room)[rows] + margin
    multipliers = prices[rows]
    room = np.maximum(problem.room[rows], problem.size.mean())
    price_per_excess = (problem.section_cost + multipliers) / room
    penalty = parameters.penalty * price_per_excess
    step = parameters.step * price_per_excess / len(blocks)
    inertia = parameters.inertia * penalty.sum() / max(len(rows), 1)
    for block in blocks * sweeps:
        if watch.expired():
            break
        multipliers = np.maximum(0, multipliers + step * excess)
        excess += block.respond(np.maximum(0, multipliers + penalty * excess), inertia)

    chosen = np.concatenate([block.chosen_columns for block in blocks])
    choice = Choice.of(chosen, lots.count[problem.columns.item[chosen]])
    return choice, np.bincount(rows, multipliers, len(prices))


def _random_blocks(lots: OpenLots, start: Array, rows: Array) -> list["_Block"]:
    problem = lots.problem
    random = np.random.default_rng(problem.parameters.seed)
    block_of_item = random.integers(problem.parameters.balancing.blocks, size=len(problem))
    block_of_column = block_of_item[lots.item]
    order = np.lexsort((lots.item, block_of_column))
    boundaries = np.flatnonzero(np.diff(block_of_column[order])) + 1
    parts = np.split(lots.columns[order], boundaries)
    return [_Block(lots, columns, start, rows) for columns in parts]


class _Block:
    """Some items, its members, with all their columns in the order of the items."""

    def __init__(self, lots: OpenLots, columns: Array, start: Array, rows: Array) -> None:
        problem = lots.problem
        item = problem.columns.item[columns]
        is_first = np.diff(item, prepend=-1) != 0
        # By position in `columns`:
        self._columns = columns
        self._member = np.cumsum(is_first) - 1
        self._unit_cost = problem.cost[columns] / problem.size[item]
        routes = problem.columns.route[columns]
        self._passes = problem.pool.passes(routes, problem.rows.draws[:, rows])
        self._passes_by_row = self._passes.T
        # By member:
        self._first_position = np.flatnonzero(is_first)
        self._chosen_position = np.flatnonzero(columns == start[item])
        self._amount = problem.size[item[is_first]] * lots.count[item[is_first]]

    @property
    def chosen_columns(self) -> Array:
        return self._columns[self._chosen_position]

    def respond(self, prices: Array, inertia: float) -> Array:
        """Move each member to its best column at these prices. Returns the change in load."""
        value = self._unit_cost + self._passes @ prices
        least = np.minimum.reduceat(value, self._first_position)
        moves = value[self._chosen_position] - least > inertia * self._amount
        if not moves.any():
            return np.zeros(len(prices))
        best = np.flatnonzero((value == least[self._member]) & moves[self._member])
        movers, first = np.unique(self._member[best], return_index=True)
        targets = best[first]
        sources = self._chosen_position[movers]
        self._chosen_position[movers] = targets
        change_by_position = np.zeros(len(value))
        change_by_position[targets] = self._amount[movers]
        change_by_position[sources] = -self._amount[movers]
        return self._passes_by_row @ change_by_position
