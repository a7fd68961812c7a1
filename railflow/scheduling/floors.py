"""Floors under the plan for any set of works, from the prices of the sets that were solved.

At any prices, a plan changes the objective by at least what the freight pays for today's routes,
less what the capacities are worth, less what each shipment that may move could gain by its best
choice. That is linear in the capacities (a Benders cut), so it is a sum over the stretches.
"""

import numpy as np

from railflow.model.costs import Costs
from railflow.model.routes import Array
from railflow.model.tolerances import ROUNDING
from railflow.model.track import overloaded, tolerance
from railflow.scheduling.choices import Set
from railflow.scheduling.stretches import State, Stretches
from railflow.scheduling.tariff import Tariff
from railflow.solver.watch import Watch

MOST_FIGURES = 10_000_000  # that the cuts may hold


class Floors:
    """A set's floor is the largest over the cuts of `base`, plus the `effects` of its states."""

    def __init__(
        self, stretches: Stretches, costs: Costs, scope: str, watch: Watch, *, service: bool = False
    ) -> None:
        self.stretches, network = stretches, stretches.network
        self.tariff = Tariff(network, costs, service=service)
        self._unlocked = ~network.locked
        self._by_row = stretches.draws.tocsc()
        no_prices, all_ = np.zeros(len(stretches.load)), np.arange(len(network.volume))
        cheapest = self.tariff.cheapest(all_, no_prices, watch)
        self._unpriced = self._gains(all_, no_prices, cheapest)
        # Only freight that has a cheaper way at all can be offered one by a gain.
        self._tempted = (cheapest < self.tariff.today * (1 - 1e-12)) | service
        short = overloaded(stretches.load, stretches.capacity) | (stretches.capacity == 0)
        self._always = self._crossing(short) | ~network.running | (scope == "network")
        self._freed: dict[State, Array] = {}
        self.prices, self.base = np.empty((0, len(no_prices))), np.empty(0)
        self._waiting = np.empty((0, len(all_)))  # the gains that `base` does not count yet
        self._effects = np.empty((0, 0))
        self._add(no_prices, self._unpriced, self._always)

    def __len__(self) -> int:
        return len(self.base)

    @property
    def effects(self) -> Array:
        """For each state and cut."""
        states = self.stretches.states[len(self._effects) :]
        if states:
            more = [self._effect(state, self.prices, self._waiting) for state in states]
            self._effects = np.vstack([self._effects, more])
        return self._effects

    def cuts(self, works: Set) -> Array:
        """The floor by each cut."""
        states = self.stretches.states_of(works)
        return self.base + self.effects[states].sum(axis=0)

    def learn(self, works: Set, prices: Array, watch: Watch) -> None:
        """Add the cut of a solved set's prices, if it raises that set's floor."""
        stretches, network = self.stretches, self.stretches.network
        if (len(self) + 1) * (len(prices) + len(network.volume) + len(self.effects)) > MOST_FIGURES:
            return
        capacity, free = stretches.capacity.copy(), self._always.copy()
        for state in (stretches.states[each] for each in stretches.states_of(works)):
            capacity[state.stretch.rows] = state.capacity
            free[self._freed_by(state)] = True
        free &= self._unlocked
        # The solver leaves out the rows without room, and so gives them no price.
        full = capacity - ~free @ stretches.draws <= tolerance(capacity)
        if full.any():
            prices = self.tariff.deterrents(np.flatnonzero(free), prices, full, watch)
        prices = prices * stretches.priced
        # For the others, prices only make the alternatives dearer.
        paying = np.flatnonzero(self._crossing(prices > 0) | (free & (self._unpriced > 0)))
        gains = self._unpriced.copy()
        gains[paying] = self._gains(paying, prices, self.tariff.cheapest(paying, prices, watch))
        floor, known = prices @ (stretches.load - capacity) - gains @ free, self.cuts(works).max()
        if floor - known > 1e-6 * abs(floor) + 100 * self._noise(prices, gains):
            self._add(prices, gains, free | self._always)

    def _gains(self, shipments: Array, prices: Array, cheapest: Array) -> Array:
        draw = self.stretches.network.draw[shipments]
        staying = self.tariff.today[shipments] * draw + (self.stretches.draws @ prices)[shipments]
        best = np.minimum(cheapest, self.tariff.drop[shipments]) * draw
        gains = staying - best
        return np.where(gains > ROUNDING * staying, gains, 0) * self._unlocked[shipments]

    def _add(self, prices: Array, gains: Array, counted: Array) -> None:
        stretches, waiting = self.stretches, gains * ~counted
        base = prices @ (stretches.load - stretches.capacity) - gains @ counted
        base -= self._noise(prices, gains)
        states = stretches.states[: len(self._effects)]
        effects = [self._effect(state, prices, waiting) for state in states]
        self._effects = np.column_stack([self._effects, effects])
        self.prices = np.vstack([self.prices, prices])
        self._waiting = np.vstack([self._waiting, waiting])
        self.base = np.append(self.base, base)

    def _noise(self, prices: Array, gains: Array) -> float:
        return ROUNDING * (prices @ (self.stretches.load + self.stretches.capacity) + gains.sum())

    def _effect(self, state: State, prices: Array, waiting: Array) -> Array:
        """Freight that several stretches set free gains once, but counts with each of them."""
        rows = state.stretch.rows
        lost = self.stretches.capacity[rows] - np.array(state.capacity)
        return prices[..., rows] @ lost - waiting[..., self._freed_by(state)].sum(axis=-1)

    def _freed_by(self, state: State) -> Array:
        if state not in self._freed:
            hit = self._by_row[:, [*state.short]].indices
            self._freed[state] = np.union1d(hit, np.flatnonzero(self._tempted & state.gained))
        return self._freed[state]

    def _crossing(self, rows: Array) -> Array:
        return self.stretches.draws @ rows > 0
