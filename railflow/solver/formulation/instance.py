"""What a plan can choose from: the freight that may move, its known routes and the room for it.

An *item* is a number of like lots. A *column* is an item on one route, or on none. A *row* is a
capacity or a side constraint. Each item's lots must be put on its columns, within the room of each
row. `Problem` adds what a choice costs.
"""

import math

import numpy as np
from scipy.sparse import csr_array

from railflow.model.costs import Costs
from railflow.model.groups import numbered
from railflow.model.lots import lot_sizes
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.tolerances import ROUNDING
from railflow.routing.atlas import Atlas
from railflow.routing.parametric import cheapest_routes
from railflow.routing.trips import Trips
from railflow.solver.formulation import side_rows
from railflow.solver.formulation.columns import NOWHERE, Choice, Columns, RoutePool
from railflow.solver.formulation.items import Items
from railflow.solver.formulation.obligations import NO_GROUP, Obligations
from railflow.solver.formulation.rows import Rows
from railflow.solver.options import Options


class Instance:
    """The items, columns and rows of the knapsack model.

    Attributes
    ----------
    count, tons, size
        For each item: its lots, the tons of one, and what one draws on a capacity.
    lane
        For each item: a number that it shares with those that can take the same routes.
    home, longest
        For each item: today's route in the `pool`, and the most km that a new one may have.
    stay, direct, drop
        For each item: its column on today's route, on its cheapest if room were free, and on none.
    reachable, stranded, firm
        For each item: could it get a new route, is it dropped in every plan, and do its tons come
        before money?
    room, tolerance
        For each row.
    lost_row, group_rows, must_run_rows
        The side rows that count what is dropped: the firm tons, the freight of each group that
        shares the loss, and the freight that must run.
    """

    def __init__(
        self,
        network: Network,
        shipments: Array,
        costs: Costs,
        options: Options,
        obligations: Obligations | None = None,
    ) -> None:
        """`costs` and `obligations` are those of all shipments of the network."""
        obligations = obligations or Obligations.none(len(network.volume))
        self.parameters = options.parameters
        self._make_items(
            network, shipments, costs.take(shipments), obligations.take(shipments), options
        )
        own_load = network.track.load(network.routes.take(shipments), network.draw[shipments])
        self.rows = Rows(network, self.skeleton, own_load, self.size, self.tons, self.count)
        self._limit_detours(options.max_detour)
        self._add_first_columns()
        self._add_side_rows(options)
        self.room = self.rows.room
        self.tolerance = self.rows.tolerance

    def _make_items(
        self,
        network: Network,
        shipments: Array,
        costs: Costs,
        obligations: Obligations,
        options: Options,
    ) -> None:
        """Put today's routes in the pool, and merge like lots into items."""
        atlas = Atlas.of(network)
        self.skeleton = atlas.skeleton
        self.finder, self.goal_directed = atlas.searches(network)
        self.pool = RoutePool(self.skeleton)
        home = self.pool.add(atlas.today.take(shipments))

        origin = network.origin[shipments]
        destination = network.destination[shipments]
        kind = network.admission.kind[shipments]
        volume = network.volume[shipments]
        lane = numbered([kind, origin, destination, obligations.keeps_route])
        density = volume / network.draw[shipments]  # the tons in a unit of capacity
        traits = [
            lane,
            home,
            density,
            *costs.rates.values(),
            costs.firm,
            costs.unserved,
            *obligations.traits,
        ]
        self.items = Items.of(volume, lot_sizes(network, options.lot)[shipments], traits)
        first = self.items.shipment
        self.tons = self.items.tons
        self.count = self.items.count
        self.size = self.tons / density[first]
        self.lane = lane[first]
        self.home = home[first]
        self.costs = costs.take(first)
        self.obligations = obligations.take(first)
        self.rotations = self.obligations.rotations
        by_ton = Trips(origin[first], destination[first], kind[first], self.size, self.costs.rates)
        self.trips = by_ton.per_unit(network.track, density[first])

    def _limit_detours(self, ratio: float | None) -> None:
        self.longest = np.full(len(self), math.inf)
        if ratio is not None:
            limit = ratio * self.pool.length[self.home] * (1 + ROUNDING)
            self.longest = np.where(self.home == NOWHERE, math.inf, limit)
        self.longest[self.obligations.keeps_route] = -1

    def _add_first_columns(self) -> None:
        everyone = np.arange(len(self))
        self.columns = Columns()
        self.stay = self.add(everyone, self.home)
        self.today = Choice.of(self.stay, self.count)
        self.drop = self.add(everyone, np.full(len(self), NOWHERE))

        found = cheapest_routes(self.finder, self.trips)
        has_a_way = np.isfinite(found.cost) & ~self.obligations.keeps_route
        can_stay = (self.home != NOWHERE) & self.fits(self.stay, self.rows.room)
        self.stranded = self._with_stranded_partners(~has_a_way & ~can_stay)
        self.reachable = has_a_way & ~self.stranded
        self.firm = self.costs.firm & ~self.stranded
        direct_routes = np.where(self.reachable, self.pool.add_found(found), NOWHERE)
        self.direct = self.add(everyone, direct_routes)

    def _with_stranded_partners(self, stranded: Array) -> Array:
        """Where no lot of one member can run, no lot of its rotation can."""
        hopeless = np.flatnonzero(self.rotations.sum_by_member(~stranded) == 0)
        return stranded | self.rotations.with_partners(np.isin(self.rotations.member, hopeless))

    def _add_side_rows(self, options: Options) -> None:
        rows = self.rows
        if options.max_moves is not None and options.max_moves < self.count.sum():
            rows.add(side_rows.move_limit(options.max_moves, self.size, self.tons))
        if len(self.rotations):
            rows.add(side_rows.even_losses(self.rotations, self.size, self.tons))
        must_run = np.where(self.obligations.must_run, 0, NO_GROUP)
        self.must_run_rows = self._add_loss_limits(must_run, share=0)
        self.group_rows = self._add_loss_limits(self.obligations.group, share=1)
        self.lost_row = rows.add(side_rows.firm_loss_limit(self.tons, self.count, self.firm)).start

    def _add_loss_limits(self, group: Array, share: float) -> slice:
        """Add a row for each group, which may lose this share of its traffic."""
        counted = group != NO_GROUP
        if not counted.any():
            return slice(0, 0)
        traffic = np.bincount(group[counted], (self.size * self.count)[counted])
        return self.rows.add(side_rows.loss_limits(group, self.size, self.tons, share * traffic))

    def __len__(self) -> int:
        return len(self.count)

    @property
    def limits_moves(self) -> bool:
        return bool(self.rows.if_moved.nnz)

    @property
    def limits_losses(self) -> bool:
        """Is any group held to less than all its traffic?"""
        return bool((self.room[self.group_rows] < self.rows.room[self.group_rows]).any())

    def add(self, items: Array, routes: Array) -> Array:
        """The columns of these items on these routes of the pool."""
        return self.columns.add(items, routes)

    def moves(self, columns: Array) -> Array:
        """For each column: is it a new route?"""
        route = self.columns.route[columns]
        return (route != self.home[self.columns.item[columns]]) & (route != NOWHERE)

    def drops(self, columns: Array) -> Array:
        """For each column: does its lot not run?"""
        return self.columns.route[columns] == NOWHERE

    def lost(self, columns: Array) -> Array:
        """The firm tons that one lot on each column drops."""
        item = self.columns.item[columns]
        return np.where(self.firm[item] & self.drops(columns), self.tons[item], 0.0)

    def within_detour_limit(self, columns: Array) -> Array:
        """For each column: is it no new route, or one that is short enough for its item?"""
        km = self.pool.length[self.columns.route[columns]]
        return (km <= self.longest[self.columns.item[columns]]) | ~self.moves(columns)

    def use(self, columns: Array, rows: Array | None = None) -> csr_array:
        """Columns by rows: what one lot takes of each row, or only of these rows."""
        draws = self.rows.draws if rows is None else self.rows.draws[:, rows]
        use = self.pool.passes(self.columns.route[columns], draws)
        use.data *= np.repeat(self.size[self.columns.item[columns]], np.diff(use.indptr))
        if rows is not None and not (rows >= self.rows.side.start).any():
            return use
        for counted, item_use in self._counted_by_side_rows(columns):
            side_use = item_use[self.columns.item[columns[counted]]]
            if rows is not None:
                side_use = side_use[:, rows]
            starts = side_use.indptr[np.append(0, np.cumsum(counted))]
            use = use + csr_array((side_use.data, side_use.indices, starts), use.shape)
        return use

    def _counted_by_side_rows(self, columns: Array) -> list[tuple[Array, csr_array]]:
        """Which columns are moves and which are drops, each with what its items then add."""
        counted = []
        if self.rows.if_moved.nnz:
            counted.append((self.moves(columns), self.rows.if_moved))
        if self.rows.if_dropped.nnz:
            counted.append((self.drops(columns), self.rows.if_dropped))
        return [(marked, item_use) for marked, item_use in counted if marked.any()]

    def load(self, choice: Choice) -> Array:
        """What the choice puts on each row."""
        item = self.columns.item[choice.columns]
        flow = self.pool.flow(self.columns.route[choice.columns], choice.lots * self.size[item])
        load = flow @ self.rows.draws
        for counted, item_use in self._counted_by_side_rows(choice.columns):
            load += choice.lots[counted] @ item_use[item[counted]]
        return load

    def spare(self, choice: Choice) -> Array:
        """The room that changes to a choice may take. They may drop no more firm tons."""
        spare = self.room - self.load(choice)
        spare[self.lost_row] = 0
        return spare

    def room_after(self, room: Array, settled: Choice) -> Array:
        """What is left of the `room` once these lots are settled for good.

        A joint row may be left owing: the lots that are still open must then make up for it.
        """
        left = room - self.load(settled)
        return np.where(self.rows.joint, left, np.maximum(0, left))

    def holds(self, choice: Choice) -> bool:
        return bool((self.spare(choice) >= -self.tolerance).all())

    def may_move(self, room: Array) -> bool:
        """Do the side rows have room for any lot to get a new route?"""
        return not self.limits_moves or bool(self.rows.admit_a_move(room).any())

    def fits(self, columns: Array, room: Array) -> Array:
        """For each column: could one lot take its route if it had the `room` to itself?"""
        item = self.columns.item[columns]
        route = self.columns.route[columns]
        wide_enough = self.pool.narrowest(route, self.rows.width(room)) >= self.size[item]
        allowed = self.within_detour_limit(columns)
        if self.limits_moves:
            allowed &= self.rows.admit_a_move(room)[item] | ~self.moves(columns)
        return wide_enough & allowed

    def shifts(self, sources: Array, targets: Array, rows: Array | None = None) -> csr_array:
        """How the load of the rows changes for each lot that goes from a source to its target."""
        columns, place = np.unique(np.append(targets, sources), return_inverse=True)
        use = self.use(columns, rows)
        return use[place[: len(targets)]] - use[place[len(targets) :]]
