"""Pricing: each item's best route of all, when capacity has a price."""

from dataclasses import replace

import numpy as np

from railflow.model.routes import Array
from railflow.routing.finder import Found, Trips
from railflow.solver.formulation.items import numbered
from railflow.solver.formulation.problem import Problem
from railflow.solver.watch import Watch

CLOSE = 1e-13  # costs that differ by less than this share are equal
TIE_BREAK = 1e-9  # of the dearest price: what a section costs where hauls cost nothing
DETOUR_STEPS = 4


def price(
    problem: Problem, best: Array, prices: Array, room: Array, watch: Watch, slack: float | None
) -> Array:
    """Add the columns that beat the `best` known ones, and return the least value of their items.

    With a `slack`, that is a floor under all routes, and the search stops once the floors of all
    lots together are within the slack of the truth. Without, one tree serves each origin.
    """
    items, known = problem.columns.item[best], problem.value(best, prices)
    if not problem.may_move(room):
        return known
    size = problem.size[items]
    target = (known - problem.base(prices)[items]) / size
    least = problem.haul(items, problem.columns.route[problem.direct[items]])
    hopeful = np.flatnonzero(problem.reachable[items] & (least < target * (1 - CLOSE)))
    target = target[hopeful]
    search = _Search(problem, best[hopeful], target, prices, room, watch)
    search.run(slack)
    better = search.cost < target * (1 - CLOSE)
    problem.add(search.items[better], search.route[better])
    floor = search.cost if slack is None else np.maximum(search.floor, least[hopeful])
    lower = floor < target * (1 - CLOSE)
    # Not as a difference from the known value, which a high penalty would leave without digits.
    known[hopeful[lower]] = (size[hopeful] * floor + problem.base(prices)[search.items])[lower]
    return known


class _Search:
    """For each item: the best route found, its cost for a unit of room, and a floor under that."""

    def __init__(
        self, problem: Problem, best: Array, target: Array, prices: Array, room: Array, watch: Watch
    ) -> None:
        self.problem, self.watch, self.target = problem, watch, target
        self.items = problem.columns.item[best]
        self.prices, self.width = problem.rows.draws @ prices, problem.rows.width(room)
        self.trips = problem.trips.take(self.items)
        self.floor = np.zeros(len(best))
        self.cost, self.route = target.copy(), problem.columns.route[best]

    def run(self, slack: float | None) -> None:
        if not len(self.items):
            return
        pool = self.problem.pool
        self._share_trees(slack)
        # The shared trees ignored the size and the detour limit of each item.
        found = np.flatnonzero(self.cost < self.target)
        wide = pool.narrowest(self.route[found], self.width)
        heavy = found[wide < self.trips.size[found]]
        if self.watch.expired():
            self.cost[found] = np.inf
            return
        own = self._cheapest(self.trips.take(heavy))
        self.floor[heavy] = self.cost[heavy] = own.cost
        self.route[heavy] = pool.add_found(own)
        long = pool.length[self.route] > self.problem.longest[self.items]
        self._keep_short(np.flatnonzero(long & (self.cost < self.target)))

    def _share_trees(self, slack: float | None) -> None:
        """Price all the unit costs at one origin from a few trees.

        The cost of the cheapest route is concave in the unit cost, so the chord between two probes
        is a floor for all unit costs between them. Only where a floor is still below the best
        route known is there another probe, at the median.
        """
        trips, open_ = self.trips, np.arange(len(self.items))
        if slack is None:
            shared = shared_trips(trips, TIE_BREAK * self.prices.max() / self.problem.section_km)
            self._probe(replace(shared, rate=trips.rate), open_, shared.rate)
            return
        group = _tree_of(trips)
        trips = replace(trips, size=_within(group, trips.size, 0))
        low, high = _within(group, trips.rate, 0), _within(group, trips.rate, 1)
        self.floor = self._probe(trips, open_, low)
        at_low, at_high = self.floor.copy(), self.floor.copy()
        open_ = np.flatnonzero((high > low) & np.isfinite(at_low))
        at_high[open_] = self._probe(trips, open_, high[open_])
        amount = (self.problem.size * self.problem.count)[self.items]
        while len(open_):
            rate, left, right = trips.rate[open_], low[open_], high[open_]
            slope = (at_high[open_] - at_low[open_]) / np.maximum(right - left, 1e-300)
            self.floor[open_] = at_low[open_] + (rate - left) * slope
            doubt = self.cost[open_] * (1 - CLOSE) - self.floor[open_]
            kept = (doubt > 0) & (left < rate) & (rate < right)
            open_ = open_[kept]
            if self.watch.expired() or doubt[kept] @ amount[open_] <= slack:
                return
            middle = _within(group[open_], trips.rate[open_], 0.5)
            at_middle = self._probe(trips, open_, middle)
            under = trips.rate[open_] <= middle
            high[open_[under]], at_high[open_[under]] = middle[under], at_middle[under]
            low[open_[~under]], at_low[open_[~under]] = middle[~under], at_middle[~under]
            group[open_] = 2 * group[open_] + under

    def _probe(self, trips: Trips, which: Array, rate: Array) -> Array:
        """Search at other unit costs, and keep each route that is good at the true one."""
        further = rate - trips.rate[which]
        known = self.cost[which] + further * self.problem.pool.cost_km[self.route[which]]
        found = self._cheapest(replace(trips.take(which), rate=rate), known * (1 - CLOSE))
        true = found.cost - further * found.routes.total(self.problem.skeleton.cost_km)[found.route]
        better = np.flatnonzero((found.route > 0) & (true < self.cost[which] * (1 - CLOSE)))
        wanted, route = np.unique(found.route[better], return_inverse=True)
        self.cost[which[better]] = true[better]
        self.route[which[better]] = self.problem.pool.add(found.routes.take(wanted))[route]
        return found.cost

    def _keep_short(self, which: Array) -> None:
        """Meet the detour limit by a charge on each km, which also raises the floor."""
        if not len(which):
            return
        problem, pool, trips = self.problem, self.problem.pool, self.trips.take(which)
        limit, nothing = problem.longest[self.items[which]], np.zeros(len(which))
        long_km, long_cost = pool.length[self.route[which]], self.cost[which]
        by_km = replace(trips, rate=nothing, toll_rate=nothing, km_rate=nothing + 1)
        shortest = problem.finder.cheapest(by_km, 0 * self.prices, self.width)
        self.route[which] = route = pool.add_found(shortest)
        self.cost[which] = problem.haul(self.items[which], route) + pool.total(route, self.prices)
        going = shortest.cost <= limit * (1 + CLOSE) + CLOSE
        self.floor[which[~going]] = self.cost[which[~going]] = np.inf
        for _ in range(DETOUR_STEPS):
            if self.watch.expired():
                return
            which, trips, limit = which[going], trips.take(going), limit[going]
            long_km, long_cost = long_km[going], long_cost[going]
            saved_km = np.maximum(long_km - pool.length[self.route[which]], 1e-6 * long_km)
            charge = np.maximum(0, (self.cost[which] - long_cost) / saved_km)
            found = self._cheapest(replace(trips, km_rate=charge))
            floor = found.cost - charge * limit * (1 + CLOSE)
            self.floor[which] = np.maximum(self.floor[which], floor)
            route = pool.add_found(found)
            km = pool.length[route]
            cost = found.cost - charge * km
            going = found.cost < (long_cost + charge * long_km) * (1 - CLOSE)
            short = (km <= limit) & (cost < self.cost[which])
            self.cost[which[short]], self.route[which[short]] = cost[short], route[short]
            long_km, long_cost = np.where(km > limit, [km, cost], [long_km, long_cost])

    def _cheapest(self, trips: Trips, below: Array | float = np.inf) -> Found:
        return self.problem.finder.cheapest(trips, self.prices, self.width, below=below)


def shared_trips(trips: Trips, least: float) -> Trips:
    """The trips at the median unit cost of their origin, and its smallest size."""
    group = _tree_of(trips)
    rate = _within(group, trips.rate, 0.5)
    return replace(trips, rate=np.where(rate > 0, rate, least), size=_within(group, trips.size, 0))


def _tree_of(trips: Trips) -> Array:
    return numbered([trips.kind, trips.origin, trips.toll_rate])


def _within(group: Array, values: Array, quantile: float) -> Array:
    """For each value, the one at this quantile of its group."""
    if (values == values[:1]).all():
        return values.copy()
    _, member, sizes = np.unique(group, return_inverse=True, return_counts=True)
    position = np.cumsum(sizes) - sizes + (quantile * (sizes - 1)).astype(int)
    return values[np.lexsort((values, member))][position][member]
