"""Rough prices for a large LP, quickly: items take turns in blocks, and prices follow the loads.

An overfull row has a surcharge, and its price rises for as long as that lasts (the augmented
Lagrangian method). One sweep thus moves the prices many times, where an LP moves them once.
"""

import numpy as np

from railflow.model.routes import Array
from railflow.routing.parametric import shared_trips
from railflow.solver.formulation.columns import Choice
from railflow.solver.formulation.problem import Problem
from railflow.solver.relaxation.master import Remainder
from railflow.solver.watch import Watch

# Surcharges and rises are for each 100% of overload, in typical costs of a section.
ORIGIN_BLOCKS, SEARCH_SWEEPS, SEARCH_SURCHARGE, SEARCH_RISE = 50, 4, 2.0, 1.5
BLOCKS, SURCHARGE, RISE = 100, 5.0, 2.5
INERTIA = 8  # an item moves only for more than its own surcharge on so many rows


def warm_up(problem: Problem, watch: Watch) -> Array:
    """Sweep over the origins with route searches. Adds their routes, and returns prices."""
    section, width = problem.section_cost, problem.rows.width(problem.room)
    trips = shared_trips(problem.trips, section / problem.section_km)
    shuffled = np.random.default_rng(0).permutation(trips.origin.max() + 1)
    block = shuffled[trips.origin] % ORIGIN_BLOCKS
    blocks = [np.flatnonzero(block == number) for number in np.unique(block)]
    loads = np.array([problem.load(Choice(problem.direct[b], problem.count[b])) for b in blocks])
    lasting = mean = np.zeros(len(problem.room))
    seconds = 0.1  # that a sweep takes
    room, amount = np.maximum(problem.room, problem.size.mean()), problem.size * problem.count
    for _ in range(SEARCH_SWEEPS):
        if watch.lacks(seconds):
            break
        started, mean, found = watch.left, 0 * mean, []
        for number, items in enumerate(blocks):
            if watch.expired():
                found.append(problem.columns.route[problem.direct[items]])
                continue
            over = np.clip(loads.sum(axis=0) / room - 1, -1, 3)
            over[problem.rows.side] = 0
            rise = SEARCH_RISE * (section + lasting / 2) / len(blocks)
            lasting = np.maximum(0, lasting + rise * np.minimum(over, 1))
            prices = np.maximum(0, lasting + SEARCH_SURCHARGE * section * over)
            mean = mean + prices / len(blocks)
            ways = problem.finder.cheapest(trips.take(items), problem.rows.draws @ prices, width)
            amounts = np.bincount(ways.route, amount[items], len(ways.routes))
            loads[number] = ways.routes.flow(amounts, len(width)) @ problem.rows.draws
            found.append(problem.pool.add_found(ways))
        problem.add(np.concatenate(blocks), np.concatenate(found))
        seconds = started - watch.left
    return mean * (lasting > 0)


def balance(
    rest: Remainder, prices: Array, sweeps: int, margin: float, watch: Watch
) -> tuple[Choice, Array]:
    """Sweep over the columns at hand, keeping a `margin` of room free.

    Returns whole lots that about fit, and the prices that go with them.
    """
    problem, columns, start = rest.problem, rest.columns, rest.best(prices)[1]
    block = np.random.default_rng(0).integers(BLOCKS, size=len(problem))[rest.item]
    order = np.lexsort((rest.item, block))
    over = problem.load(Choice(start, problem.count)) - problem.room
    rows = np.flatnonzero(((over > -0.5 * problem.room) | (prices > 0))[problem.rows.capacities])
    parts = np.split(columns[order], np.flatnonzero(np.diff(block[order])) + 1)
    blocks = [_Block(problem, part, start, rows) for part in parts]
    over, lasting = over[rows] + margin, prices[rows]
    room = np.maximum(problem.room[rows], problem.size.mean())
    stiffness = (problem.section_cost + lasting) / room
    inertia = INERTIA * SURCHARGE * stiffness.sum() / max(len(rows), 1)
    for each in blocks * sweeps:
        if watch.expired():
            break
        lasting = np.maximum(0, lasting + RISE * stiffness * over / len(blocks))
        over += each.respond(np.maximum(0, lasting + SURCHARGE * stiffness * over), inertia)
    chosen = np.concatenate([each.columns[each.at] for each in blocks])
    prices = np.bincount(rows, lasting, len(prices))
    return Choice.of(chosen, problem.count[problem.columns.item[chosen]]), prices


class _Block:
    """Some items with their columns side by side, and the one that each is `at`."""

    def __init__(self, problem: Problem, columns: Array, start: Array, rows: Array) -> None:
        item = problem.columns.item[columns]
        begins = np.diff(item, prepend=-1) != 0
        self.columns, self.at = columns, np.flatnonzero(columns == start[item])
        self.firsts, self.owner = np.flatnonzero(begins), np.cumsum(begins) - 1
        self.amount = (problem.size * problem.count)[item[begins]]
        self.cost = problem.cost[columns] / problem.size[item]
        routes = problem.columns.route[columns]
        self.passes = problem.pool.passes(routes, problem.rows.draws[:, rows])

    def respond(self, prices: Array, inertia: float) -> Array:
        """Move each item to its best column at these prices. Returns the change in load."""
        value = self.cost + self.passes @ prices
        least = np.minimum.reduceat(value, self.firsts)
        going = value[self.at] - least > inertia * self.amount
        best = np.flatnonzero((value == least[self.owner]) & going[self.owner])
        movers, first = np.unique(self.owner[best], return_index=True)
        amounts = np.append(self.amount[movers], -self.amount[movers])
        change = amounts @ self.passes[np.append(best[first], self.at[movers])]
        self.at[movers] = best[first]
        return change
