"""The freight that may move, its candidate routes and the room that is left, as arrays."""

import copy
import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from railflow.model.costs import Costs
from railflow.model.lots import lot_sizes
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.routing.finder import Finder, Trips
from railflow.routing.skeleton import Skeleton
from railflow.solver.formulation.columns import NOWHERE, Choice, Columns, RoutePool, least_of_each
from railflow.solver.formulation.items import Items, numbered
from railflow.solver.formulation.rows import LOST, MOVES, Rows
from railflow.solver.milp.model import Model
from railflow.solver.options import Options


@dataclass(frozen=True)
class Aim:
    """What a search minimises: hauls and moves or neither, and a penalty for each dropped lot."""

    hauls: bool
    penalty: Array
    least_rate: float = 0.0  # a cost of a km for freight that has none


class Problem:
    """Each item's lots must be put on its columns, within the room of each row.

    A column's cost is for one lot: the change of its haul from today, or the penalty for dropping
    it. Problems that differ only in their aim share their columns.
    """

    def __init__(self, network: Network, shipments: Array, costs: Costs, options: Options) -> None:
        self.parameters = options.parameters
        today = network.routes.take(shipments)
        origin, destination = network.origin[shipments], network.destination[shipments]
        terminals = np.unique(np.append(origin, destination))
        self.skeleton = Skeleton.around(network.track, terminals, today, yards=True)
        kinds, kind = np.unique(network.admission.kind[shipments], return_inverse=True)
        self.finder = Finder(self.skeleton, [*map(network.admitted, kinds)], terminals)
        self.pool, self.columns = RoutePool(self.skeleton), Columns()
        home = self.pool.add(self.skeleton.compress(today))

        costs, volume = costs.take(shipments), network.volume[shipments]
        lane, density = numbered([kind, origin, destination]), volume / network.draw[shipments]
        traits = [lane, home, density, costs.rate, costs.firm, costs.unserved]
        self.items = Items.of(volume, lot_sizes(network, options.lot)[shipments], traits)
        first, self.tons, self.count = self.items.shipment, self.items.tons, self.items.count
        self.lane, self.home, self.costs = lane[first], home[first], costs.take(first)
        self.size = self.tons / density[first]  # what one lot draws
        rates = self.costs.rate * density[first], density[first] * self.skeleton.toll.any()
        ends = origin[first], destination[first]
        self.trips = Trips(*ends, kind[first], self.size, *rates, np.zeros(len(first)))

        own = network.track.load(today, network.draw[shipments])
        self.rows = Rows(network, self.skeleton, own, self.size, self.count)
        self._set_limits(options)
        everyone = np.arange(len(self))
        self.stay = self.add(everyone, self.home)
        self.today = Choice.of(self.stay, self.count)
        self.drop = self.add(everyone, np.full(len(self), NOWHERE))
        self._find_direct_routes()
        self.aim, self._cost = Aim(True, np.zeros(len(self))), np.empty(0)

    def _set_limits(self, options: Options) -> None:
        self.move_cost, lots = options.move_cost, self.count.sum()
        # A move counts as an average lot, which keeps its row on the scale of the others.
        self.move_size = 2.0 ** round(math.log2(self.size.mean()))
        self.limits_moves = options.max_moves is not None and options.max_moves < lots
        moves = lots if options.max_moves is None else options.max_moves
        tons = self.tons @ self.count
        self.room = np.append(self.rows.room, [moves * self.move_size, 2 * tons])
        noise = 1e-6 * self.move_size, min(2e-14 * tons, self.tons.min() / 2)
        self.tolerance = np.append(self.rows.tolerance, noise)
        self.longest = np.full(len(self), math.inf)
        if options.max_detour is not None:
            limit = options.max_detour * self.pool.length[self.home] * (1 + 1e-12)
            self.longest = np.where(self.home == NOWHERE, math.inf, limit)

    def _find_direct_routes(self) -> None:
        """Each item's cheapest route if room were free. Without any, its loss is no choice."""
        free = np.zeros(len(self.skeleton.tail))
        found = self.finder.cheapest(replace(self.by_money, size=0 * self.size), free, free)
        self.direct = self.add(np.arange(len(self)), self.pool.add_found(found))
        self.reachable = np.isfinite(found.cost)
        stays = (self.home != NOWHERE) & self.fits(self.stay, self.room)
        self.stranded = ~self.reachable & ~stays
        self.firm = self.costs.firm & ~self.stranded

    def __len__(self) -> int:
        return len(self.count)

    def aimed(self, aim: Aim, most_lost: float | None = None) -> "Problem":
        """The same problem with another aim, and perhaps a limit on the firm tons dropped."""
        twin = copy.copy(self)
        twin.aim, twin._cost = aim, np.empty(0)
        if not aim.hauls:
            twin.trips = replace(self.trips, rate=0 * self.size, toll_rate=0 * self.size)
            twin.move_cost = 0.0
        elif aim.least_rate:
            rate = self.trips.rate
            twin.trips = replace(self.trips, rate=np.where(rate > 0, rate, aim.least_rate))
        if most_lost is not None:
            twin.room = np.append(self.room[:LOST], most_lost)
        return twin

    @property
    def section_km(self) -> float:
        return float(self.skeleton.cost_km.mean()) or 1.0

    @property
    def typical_cost(self) -> float:
        """Of a unit of room on its cheapest route or, if hauls are free, when it is dropped."""
        amount = self.size * self.count
        hauls = self.haul(np.arange(len(self)), self.columns.route[self.direct]) @ amount
        return float((hauls or self.aim.penalty @ self.count) / amount.sum()) or 1.0

    @property
    def section_cost(self) -> float:
        """The typical cost, for one section of a route."""
        sizes = self.pool.routes.sizes[self.columns.route[self.direct]]
        return self.typical_cost / max(float(sizes.mean()), 1)

    @property
    def by_money(self) -> Trips:
        """The trips in a form that shares the most searches, where room has no price."""
        trips = self.trips
        scale = np.maximum(trips.rate, trips.toll_rate)
        rate = np.divide(trips.rate, scale, out=np.ones(len(scale)), where=scale > 0)
        return replace(trips, rate=rate, toll_rate=trips.toll_rate / np.where(scale > 0, scale, 1))

    def add(self, items: Array, routes: Array) -> Array:
        """The columns of these items on these routes of the pool."""
        return self.columns.add(items, routes)

    def haul(self, items: Array, routes: Array) -> Array:
        """What these routes cost for each unit of capacity that the items draw."""
        by_km = self.trips.rate[items] * self.pool.cost_km[routes]
        return by_km + self.trips.toll_rate[items] * self.pool.toll[routes]

    @property
    def cost(self) -> Array:
        """For each column, under the aim."""
        if len(self._cost) < len(self.columns):
            new = np.arange(len(self._cost), len(self.columns))
            item, route = self.columns.item[new], self.columns.route[new]
            today = self.haul(item, self.home[item])
            dearer = self.haul(item, route) - today
            dearer[np.abs(dearer) < 1e-14 * today] = 0  # equal routes, summed in another order
            cost = self.size[item] * dearer + self.move_cost * self.moves(new)
            cost += self.aim.penalty[item] * (route == NOWHERE)
            cost[np.abs(cost) < 1e-14 * today * self.size[item]] = 0  # or a drop as dear as a haul
            self._cost = np.append(self._cost, cost)
        return self._cost

    def moves(self, columns: Array) -> Array:
        route = self.columns.route[columns]
        return (route != self.home[self.columns.item[columns]]) & (route != NOWHERE)

    def lost(self, columns: Array) -> Array:
        """The firm tons that one lot on each column drops."""
        item = self.columns.item[columns]
        return self.tons[item] * (self.firm[item] & (self.columns.route[columns] == NOWHERE))

    def use(self, columns: Array, rows: Array | None = None) -> csr_array:
        """What one lot on each column takes of each row, or only of these rows."""
        draws = self.rows.draws if rows is None else self.rows.draws[:, rows]
        rows = np.arange(len(self.room)) if rows is None else rows
        use = self.pool.passes(self.columns.route[columns], draws)
        use.data *= np.repeat(self.size[self.columns.item[columns]], np.diff(use.indptr))
        for place in np.flatnonzero(rows >= len(self.room) + MOVES):
            counted = self._counted(columns)[rows[place] - len(self.room)]
            if len(which := np.flatnonzero(counted)):
                places = which, np.full(len(which), place)
                use = use + csr_array((counted[which], places), use.shape)
        return use

    def _counted(self, columns: Array) -> tuple[Array, Array]:
        return self.limits_moves * self.move_size * self.moves(columns), self.lost(columns)

    def load(self, choice: Choice) -> Array:
        """What the choice puts on each row."""
        amounts = choice.lots * self.size[self.columns.item[choice.columns]]
        load = self.pool.flow(self.columns.route[choice.columns], amounts) @ self.rows.draws
        load[MOVES:] = [counted @ choice.lots for counted in self._counted(choice.columns)]
        return load

    def spare(self, choice: Choice) -> Array:
        """The room that changes to a choice may take. They may drop no more firm tons."""
        spare = self.room - self.load(choice)
        spare[LOST] = 0
        return spare

    def holds(self, choice: Choice) -> bool:
        return bool((self.spare(choice) >= -self.tolerance).all())

    def may_move(self, room: Array) -> bool:
        return bool(room[MOVES] + self.tolerance[MOVES] >= self.move_size)

    def fits(self, columns: Array, room: Array) -> Array:
        """For each column: would one lot be allowed if it had the `room` to itself?"""
        item, route = self.columns.item[columns], self.columns.route[columns]
        wide = self.pool.narrowest(route, self.rows.width(room))
        may_move = self.may_move(room) or ~self.moves(columns)
        return (
            (wide >= self.size[item]) & (self.pool.length[route] <= self.longest[item]) & may_move
        )

    def value(self, columns: Array, prices: Array) -> Array:
        """Each column's cost, plus the price of the room that it takes."""
        on_route = self.pool.total(self.columns.route[columns], self.rows.draws @ prices)
        value = self.cost[columns] + self.size[self.columns.item[columns]] * on_route
        if prices[MOVES:].any():
            value += prices[MOVES:] @ np.array(self._counted(columns))
        return value

    def base(self, prices: Array) -> Array:
        """For each item, the value of a move less its size times its route's cost and prices."""
        today = self.size * self.haul(np.arange(len(self)), self.home)
        return self.move_cost + prices[MOVES] * self.move_size - today

    def stake(self, choice: Choice) -> float:
        """What a relative tolerance refers to: the cost, unless unserved freight inflates it.

        Otherwise one shipment without room would make any routing of the rest good enough.
        """
        running = choice.where(self.columns.route[choice.columns] != NOWHERE)
        hauls = np.abs(self.cost[running.columns]) @ running.lots
        return min(abs(choice.total(self.cost)), float(hauls) or math.inf)

    def leading(self, choice: Choice) -> Array:
        """Each item's column with the most lots; -1 where it has none."""
        where = least_of_each(self.columns.item[choice.columns], -choice.lots, len(self))[1]
        return np.append(choice.columns, -1)[where]

    def shifts(self, sources: Array, targets: Array, rows: Array | None = None) -> csr_array:
        """How the load of the rows changes for each lot that goes from a source to its target."""
        columns, place = np.unique(np.append(targets, sources), return_inverse=True)
        use = self.use(columns, rows)
        return use[place[: len(targets)]] - use[place[len(targets) :]]

    def model(self, choice: Choice, columns: Array, spare: Array) -> tuple[Model, Array, Array]:
        """The model in which lots may leave the choice for these columns.

        Its variables count the lots that are not on their item's leading column. Returns it with
        the source and the target of each variable.
        """
        lead, item = self.leading(choice), self.columns.item
        involved = np.zeros(len(self), bool)
        involved[item[columns]] = True
        targets = np.union1d(columns, choice.columns[involved[item[choice.columns]]])
        targets = targets[targets != lead[item[targets]]]
        group, sources, start = item[targets], lead[item[targets]], choice.on(targets)
        use = self.shifts(sources, targets)
        cost = self.cost[targets] - self.cost[sources]
        room = spare + start @ use
        return (
            Model(cost, use, room, self.tolerance, group, self.count[group], start),
            sources,
            targets,
        )
