"""The pricing step of column generation: each item's best route of all, when room has a price.

A column's *value* is its cost plus the price of the room that it takes, and it has a negative
reduced cost if that is less than the value of its item's best known column. The least value over
all routes is a shortest-path problem, and its sum over all lots gives the Lagrangian bound.
"""

import numpy as np

from railflow.model.routes import Array
from railflow.model.terms import Term
from railflow.model.tolerances import TIE
from railflow.routing.parametric import ParametricSearch, trips_a_tree
from railflow.routing.trips import Trips
from railflow.solver.formulation.problem import Problem
from railflow.solver.watch import Watch


def price(
    problem: Problem, best: Array, prices: Array, room: Array, watch: Watch, allowance: float | None
) -> Array:
    """Add the columns that beat the `best` known ones, and return the least value of their items.

    With an `allowance`, that is a lower bound over all routes, and the search stops once the bounds
    of all lots together are so near to the truth. Without, it is only the least that a quick search
    found, with one tree for each origin.
    """
    value = problem.value(best, prices)
    if not problem.may_move(room):
        return value
    items = problem.columns.item[best]
    base = problem.base(prices)[items]
    to_beat = (value - base) / problem.size[items]  # in haul and prices, for a unit of room
    least_haul = problem.haul(items, problem.columns.route[problem.direct[items]])
    hopeful = np.flatnonzero(problem.reachable[items] & (least_haul < to_beat * (1 - TIE)))
    if not len(hopeful):
        return value

    search = _Pricer(problem, best[hopeful], to_beat[hopeful], prices, room, watch)
    search.run(allowance)
    better = search.beats(search.cost)
    problem.add(search.items[better], search.route[better])

    least = search.cost
    if allowance is not None:
        least = np.maximum(search.lower_bound, least_haul[hopeful])
    lower = search.beats(least)
    # Not as a difference from the known value, which a high penalty would leave without digits.
    value[hopeful[lower]] = (problem.size[search.items] * least + base[hopeful])[lower]
    return value


def is_always_exact(problem: Problem) -> bool:
    """Would heuristic pricing save nothing? With one unit cost for all, one tree is exact too."""
    rate = problem.trips.rate
    return bool(0 < rate.min() == rate.max()) or _search_one_by_one(problem, problem.trips)


def _search_one_by_one(problem: Problem, trips: Trips) -> bool:
    """A tree for each origin pays only where many trips share it, or all have the same rate."""
    rates_differ = trips.rate.min() < trips.rate.max()
    return rates_differ and trips_a_tree(trips) <= problem.parameters.pricing.trips_a_tree


class _Pricer:
    """For each item: the best route found, its cost for a unit of room, and a bound under that."""

    def __init__(
        self,
        problem: Problem,
        best: Array,
        to_beat: Array,
        prices: Array,
        room: Array,
        watch: Watch,
    ) -> None:
        self.problem = problem
        self.parameters = problem.parameters.pricing
        self.watch = watch
        self.prices = problem.rows.draws @ prices  # for each section
        self.width = problem.rows.width(room)

        self.items = problem.columns.item[best]
        self.trips = problem.trips.take(self.items)
        self.to_beat = to_beat
        self.route = problem.columns.route[best]
        self.cost = to_beat.copy()
        self.lower_bound = np.zeros(len(best))

    def beats(self, cost: Array) -> Array:
        return cost < self.to_beat * (1 - TIE)

    def run(self, allowance: float | None) -> None:
        """Search for all items, and then again where that ignored an item's own limits."""
        pool = self.problem.pool
        if _search_one_by_one(self.problem, self.trips):
            self._search_towards_goals()
        else:
            self._search_together(allowance)
        improved = np.flatnonzero(self.cost < self.to_beat)
        if self.watch.expired():
            self.cost[improved] = np.inf  # there is no time to check that they fit
            return
        too_narrow = pool.narrowest(self.route[improved], self.width) < self.trips.size[improved]
        self._search_alone(improved[too_narrow])
        too_long = pool.length[self.route] > self.problem.longest[self.items]
        self._meet_detour_limit(np.flatnonzero(too_long & (self.cost < self.to_beat)))

    def _search_towards_goals(self) -> None:
        below = self.to_beat * (1 - TIE)
        found = self.problem.goal_directed.cheaper(self.trips, self.prices, self.width, below)
        self.route = np.where(found.route > 0, self.problem.pool.add_found(found), self.route)
        self.cost = np.minimum(found.cost, self.to_beat)
        self.lower_bound = self.cost.copy()

    def _search_together(self, allowance: float | None) -> None:
        problem = self.problem
        search = ParametricSearch(problem.finder, self.trips, self.prices, self.width)
        search.to_beat(self.to_beat, problem.pool.measures.take(self.route))
        if allowance is None:
            least_rate = self.parameters.tie_break * self.prices.max() / problem.section_km
            search.search_at_medians(least_rate)
        else:
            amount = (problem.size * problem.count)[self.items]

            def good_enough(which: Array, doubt: Array) -> bool:
                return self.watch.expired() or bool(doubt @ amount[which] <= allowance)

            search.bisect(good_enough)
        found = search.found()
        self.route = np.where(found.route > 0, problem.pool.add_found(found), self.route)
        self.cost = found.cost
        self.lower_bound = search.lower_bound

    def _search_alone(self, which: Array) -> None:
        found = self.problem.finder.cheapest(self.trips.take(which), self.prices, self.width)
        self.route[which] = self.problem.pool.add_found(found)
        self.cost[which] = found.cost
        self.lower_bound[which] = found.cost

    def _meet_detour_limit(self, which: Array) -> None:
        """Lagrangian relaxation of the limit (the LARAC method): charge for each km.

        Each item has a cheap route that is too long, and a dear one that is short enough. At the
        charge where the two cost the same, a search gives a bound and perhaps a route between them.
        """
        if not len(which):
            return
        problem = self.problem
        pool = self.problem.pool
        long_km = pool.length[self.route[which]]
        long_cost = self.cost[which]
        going = self._take_shortest(which)
        for _ in range(self.parameters.detour_steps):
            if self.watch.expired():
                return
            which, long_km, long_cost = which[going], long_km[going], long_cost[going]
            limit = problem.longest[self.items[which]]
            saved_km = long_km - pool.length[self.route[which]]
            saved_km = np.maximum(saved_km, self.parameters.least_saved_km * long_km)
            charge = np.maximum(0, (self.cost[which] - long_cost) / saved_km)

            charged = self.trips.take(which).with_rate(Term.LENGTH, charge)
            found = problem.finder.cheapest(charged, self.prices, self.width)
            bound = found.cost - charge * limit * (1 + TIE)
            self.lower_bound[which] = np.maximum(self.lower_bound[which], bound)
            going = found.cost < (long_cost + charge * long_km) * (1 - TIE)

            route = pool.add_found(found)
            km = pool.length[route]
            cost = found.cost - charge * km
            is_better = (km <= limit) & (cost < self.cost[which])
            self.cost[which[is_better]] = cost[is_better]
            self.route[which[is_better]] = route[is_better]
            long_km = np.where(km > limit, km, long_km)
            long_cost = np.where(km > limit, cost, long_cost)

    def _take_shortest(self, which: Array) -> Array:
        """Give these items their shortest routes. Returns for each whether that is short enough."""
        problem = self.problem
        items = self.items[which]
        by_km = self.trips.take(which).paying_only(Term.LENGTH, 1)
        shortest = problem.finder.cheapest(by_km, np.zeros(len(self.prices)), self.width)
        route = problem.pool.add_found(shortest)
        self.route[which] = route
        self.cost[which] = problem.haul(items, route) + problem.pool.total(route, self.prices)
        is_short = shortest.cost <= problem.longest[items] * (1 + TIE) + TIE
        self.cost[which[~is_short]] = np.inf
        self.lower_bound[which[~is_short]] = np.inf
        return is_short
