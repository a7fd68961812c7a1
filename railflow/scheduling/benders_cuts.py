"""Benders cuts: from the prices of one solved set of works, a lower bound for every other set.

Put any price on each row, and let each shipment that may move take its best choice as if there
were no limits. By Lagrangian duality, no plan changes the objective by less than

    prices · (today's load - capacity) - what those shipments gain by leaving today's routes.

This is linear in the capacities, so it is a constant plus a term for the state of each site. It
takes no solve to evaluate, which is what lets the search try millions of sets.

Prices alone would let a lot that is larger than a row's whole capacity run there in part. Such an
*oversize* lot therefore pays a surcharge on that row. Under the same or a deeper cut it cannot run
there at all, so the surcharge is paid back only where a set leaves the row more capacity.
"""

from dataclasses import dataclass, replace

import numpy as np

from railflow.model.costs import Costs
from railflow.model.lots import full_lots, lot_sizes
from railflow.model.rotations import Rotations
from railflow.model.routes import Array
from railflow.model.tolerances import ROUNDING
from railflow.model.track import overloaded, tolerance
from railflow.scheduling.choices import WorkBits
from railflow.scheduling.parameters import CutParameters
from railflow.scheduling.priced_routes import PricedRoutes
from railflow.scheduling.sites import SiteState, WorkSites
from railflow.solver.options import Options
from railflow.solver.watch import Watch


@dataclass(frozen=True, eq=False)
class BendersCut:
    """One Benders cut. The shipments that may move under its own set count in every set."""

    price_by_row: Array
    surcharge_by_row: Array
    oversize_above: Array  # for each row: the capacity that it has under the cut's own set
    counted_gain: float  # of those shipments
    waiting_gain_by_shipment: Array  # of the others, which counts where a state lets them move

    def worth(self, rows: Array | slice, capacity: Array) -> float:
        """What so much capacity on these rows is worth at the prices and surcharges."""
        open_to_oversize = np.where(capacity > self.oversize_above[rows], capacity, 0)
        return self.price_by_row[rows] @ capacity + self.surcharge_by_row[rows] @ open_to_oversize


class BendersCuts:
    """The cuts for the objective, or with `service` for the firm tons lost.

    A cut's bound for a set is its `constant` plus its `terms` for the set's states.
    """

    def __init__(
        self,
        sites: WorkSites,
        costs: Costs,
        options: Options,
        parameters: CutParameters,
        watch: Watch,
        *,
        service: bool = False,
    ) -> None:
        network = sites.network
        self._sites = sites
        self._parameters = parameters
        self._routes = PricedRoutes(network, costs, service=service)
        self._rotations = Rotations.of(network)
        self._draws_by_row = sites.draws.tocsc()
        self._smallest_lot_by_shipment = _smallest_lots(sites, options)

        no_prices = np.zeros(len(sites.load))
        everyone = np.arange(len(network.volume))
        cheapest = self._routes.cheapest(everyone, no_prices, watch)
        self._unpriced_gain_by_shipment = self._gains(everyone, no_prices, no_prices, cheapest)
        # Only freight that has a cheaper way at all can be offered one by a gain.
        self._tempted = (cheapest < self._routes.today * (1 - ROUNDING)) | service
        short_today = overloaded(sites.load, sites.capacity) | (sites.capacity == 0)
        always = self._crossing(short_today) | ~network.running | (options.scope == "network")
        self._always_movable = self._rotations.with_partners(always)
        self._movable_by_state: dict[SiteState, Array] = {}

        self._cuts: list[BendersCut] = []
        self.constant = np.empty(0)
        self._terms = np.empty((0, 0))
        gains = self._unpriced_gain_by_shipment
        self._add(_cut(no_prices, no_prices, sites.capacity, gains, self._always_movable))

    def __len__(self) -> int:
        return len(self._cuts)

    @property
    def terms(self) -> Array:
        """For each state and cut."""
        new_states = self._sites.states[len(self._terms) :]
        if new_states:
            more = [[self._term(cut, state) for cut in self._cuts] for state in new_states]
            self._terms = np.vstack([self._terms, more])
        return self._terms

    def bounds(self, works: WorkBits) -> Array:
        """The bound for this set by each cut."""
        states = self._sites.states_of(works)
        return self.constant + self.terms[states].sum(axis=0)

    def learn(self, works: WorkBits, prices: Array, target: float, watch: Watch) -> None:
        """Add the cut of these prices if it raises this set's bound, at best to the `target`."""
        sites = self._sites
        figures_a_cut = 3 * len(prices) + len(sites.network.volume) + len(sites.states)
        if (len(self) + 1) * figures_a_cut > self._parameters.most_figures:
            return
        capacity = sites.capacity.copy()
        movable = self._always_movable.copy()
        for number in sites.states_of(works):
            state = sites.states[number]
            capacity[state.site.rows] = sites.capacity_of(state)
            movable[self._movable_in(state)] = True
        movable &= ~sites.network.locked

        cut = self._plain_cut(prices, capacity, movable, watch)
        if target - self._value(cut, capacity) > self._parameters.weak * abs(target):
            surcharged = self._with_surcharges(cut, movable, watch)
            cut = max(cut, surcharged, key=lambda each: self._value(each, capacity))
        value = self._value(cut, capacity)
        least_rise = self._parameters.least_rise * abs(value) + 100 * self._rounding(cut)
        if value - self.bounds(works).max() > least_rise:
            self._add(cut)

    def _plain_cut(
        self, prices: Array, capacity: Array, movable: Array, watch: Watch
    ) -> BendersCut:
        sites = self._sites
        # The solver leaves out the rows without room, and so gives them no price.
        without_room = capacity - ~movable @ sites.draws <= tolerance(capacity)
        if without_room.any():
            shipments = np.flatnonzero(movable)
            prices = self._routes.prohibitive_prices(shipments, prices, without_room, watch)
        prices = np.where(sites.monotone, prices, 0)
        # For the others, prices only make the alternatives dearer.
        gains = self._unpriced_gain_by_shipment.copy()
        paying = np.flatnonzero(self._crossing(prices > 0) | (movable & (gains > 0)))
        cheapest = self._routes.cheapest(paying, prices, watch)
        gains[paying] = self._gains(paying, prices, prices, cheapest)
        return _cut(prices, np.zeros(len(prices)), capacity, gains, movable)

    def _with_surcharges(self, cut: BendersCut, movable: Array, watch: Watch) -> BendersCut:
        """The cut with oversize lots priced off the rows that its own set leaves too full."""
        sites = self._sites
        prices = cut.price_by_row
        capacity = cut.oversize_above
        narrowed = overloaded(sites.load, capacity) & (capacity > 0) & sites.monotone
        limits = np.unique((capacity + tolerance(capacity))[narrowed])
        shipments = np.flatnonzero(movable)
        limits_exceeded = np.searchsorted(limits, self._smallest_lot_by_shipment[shipments])
        if not limits_exceeded.any():
            return cut
        surcharges = np.zeros(len(prices))
        counted_gain = 0.0
        for count in np.unique(limits_exceeded):
            group = shipments[limits_exceeded == count]
            theirs = prices
            if count:
                barred = narrowed & (capacity + tolerance(capacity) <= limits[count - 1])
                prohibitive = self._routes.prohibitive_prices(group, prices, barred, watch)
                theirs = np.maximum(prices, prohibitive)
            cheapest = self._routes.cheapest(group, theirs, watch)
            counted_gain += self._gains(group, prices, theirs, cheapest).sum()
            surcharges = np.maximum(surcharges, theirs - prices)
        return replace(cut, surcharge_by_row=surcharges, counted_gain=counted_gain)

    def _gains(self, shipments: Array, prices: Array, surcharged: Array, cheapest: Array) -> Array:
        """What each pays today at the prices, less its best choice at the surcharged prices."""
        sites = self._sites
        draw = sites.network.draw[shipments]
        haul = self._routes.today[shipments] * draw
        today = haul + (sites.draws @ prices)[shipments]
        staying = haul + (sites.draws @ surcharged)[shipments]
        leaving = np.minimum(cheapest, self._routes.drop[shipments]) * draw
        gains = today - np.minimum(staying, leaving)
        negligible = np.abs(gains) <= ROUNDING * today
        return np.where(negligible | sites.network.locked[shipments], 0, gains)

    def _value(self, cut: BendersCut, capacity: Array) -> float:
        """Its bound for these capacities, if only its counted shipments may move."""
        paid_today = cut.price_by_row @ self._sites.load
        return paid_today - cut.worth(slice(None), capacity) - cut.counted_gain

    def _rounding(self, cut: BendersCut) -> float:
        """What the sums behind a bound may be wrong by."""
        sites = self._sites
        of_rows = (cut.price_by_row + cut.surcharge_by_row) @ (sites.load + sites.capacity)
        return ROUNDING * (of_rows + abs(cut.counted_gain) + cut.waiting_gain_by_shipment.sum())

    def _add(self, cut: BendersCut) -> None:
        states = self._sites.states[: len(self._terms)]
        self._terms = np.column_stack([self._terms, [self._term(cut, state) for state in states]])
        constant = self._value(cut, self._sites.capacity) - self._rounding(cut)
        self.constant = np.append(self.constant, constant)
        self._cuts.append(cut)

    def _term(self, cut: BendersCut, state: SiteState) -> float:
        """A shipment that several sites let move counts with each, which only lowers the bound."""
        sites = self._sites
        rows = state.site.rows
        lost = cut.worth(rows, sites.capacity[rows]) - cut.worth(rows, sites.capacity_of(state))
        return lost - cut.waiting_gain_by_shipment[self._movable_in(state)].sum()

    def _movable_in(self, state: SiteState) -> Array:
        """The shipments that this state may let move."""
        if state not in self._movable_by_state:
            movable = self._tempted & state.gained
            movable[self._draws_by_row[:, [*state.short_rows]].indices] = True
            self._movable_by_state[state] = np.flatnonzero(self._rotations.with_partners(movable))
        return self._movable_by_state[state]

    def _crossing(self, marked_rows: Array) -> Array:
        return self._sites.draws @ marked_rows > 0


def _cut(
    prices: Array, surcharges: Array, capacity: Array, gains: Array, counted: Array
) -> BendersCut:
    return BendersCut(
        prices, surcharges, capacity, gains[counted].sum(), np.where(counted, 0, gains)
    )


def _smallest_lots(sites: WorkSites, options: Options) -> Array:
    """For each shipment: what its smallest lot draws on a capacity."""
    network = sites.network
    lot = lot_sizes(network, options.lot)
    _, remainder = full_lots(network.volume, lot)
    return np.where(remainder > 0, remainder, lot) * network.draw / network.volume
