"""Parametric shortest paths: many trips from one origin, at many rates, from a few trees.

Shipments differ mostly in one rate: that of a km or, where they have one, of an hour. The cost of
the cheapest route is concave in that *parameter*, so the chord between two searches is a lower
bound for every rate between them. Only where that bound is still below the best route known is
there another search, at the median rate.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from railflow.model.groups import numbered, quantile_of_group
from railflow.model.routes import Array, Routes
from railflow.model.terms import Term, Terms
from railflow.model.tolerances import TIE
from railflow.routing.finder import Finder
from railflow.routing.trips import Found, Trips

RATE_STEP = 1.15  # between the rates of a search that need not be exact

# Given some trips, and by how much each one's best route may exceed the cheapest: is that enough?
GoodEnough = Callable[[Array, Array], bool]


class ParametricSearch:
    """For each trip: the best route found, its `cost`, and a `lower_bound` on all its routes.

    Trips that share trees are searched at the smallest size among them, so a route that is found
    may be too narrow for its trip. The bound holds all the same.
    """

    def __init__(self, finder: Finder, trips: Trips, prices: Array, width: Array) -> None:
        self.finder = finder
        self.prices = prices
        self.width = width
        self._family = _families(trips)
        self._trips = replace(trips, size=quantile_of_group(self._family, trips.size, 0))
        self._is_timed = _is_timed(trips)
        self._parameter = _on_parameter(trips.rates, self._is_timed)

        self.lower_bound = np.zeros(len(trips))
        self.cost = np.full(len(trips), np.inf)
        self._slope = np.zeros(len(trips))  # the best route's km or hours
        self._route = np.zeros(len(trips), int)
        self._routes = [Routes.empty(1)]

    def to_beat(self, cost: Array, measures: Terms) -> None:
        """Look only for routes that are cheaper than these, of which each trip knows one."""
        self.cost = cost.copy()
        self._slope = _on_parameter(measures, self._is_timed).copy()

    def found(self) -> Found:
        """The best routes. A trip that found none to beat the known one has route 0."""
        used, route = np.unique(np.append(0, self._route), return_inverse=True)
        return Found(self.cost, route[1:], Routes.concatenate(self._routes).take(used))

    def search_at_medians(self, least: float) -> None:
        """One tree for each origin, which gives good routes and no bound."""
        median = _rounded_medians(self._family, self._parameter, least)
        self._probe(np.arange(len(median)), median)

    def bisect(self, good_enough: GoodEnough | None = None) -> None:
        """Search until the bounds meet the costs, or are near enough to them."""
        group = self._family.copy()
        low = quantile_of_group(group, self._parameter, 0)
        high = quantile_of_group(group, self._parameter, 1)
        at_low = self._probe(np.arange(len(group)), low)
        at_high = at_low.copy()
        self.lower_bound = at_low.copy()
        unsettled = np.flatnonzero((high > low) & np.isfinite(at_low))
        at_high[unsettled] = self._probe(unsettled, high[unsettled])
        while len(unsettled):
            rate = self._parameter[unsettled]
            left = low[unsettled]
            right = high[unsettled]
            rise = at_high[unsettled] - at_low[unsettled]
            chord = rise / np.where(right > left, right - left, 1)
            self.lower_bound[unsettled] = at_low[unsettled] + (rate - left) * chord
            doubt = self.cost[unsettled] * (1 - TIE) - self.lower_bound[unsettled]
            is_open = (doubt > 0) & (left < rate) & (rate < right)
            unsettled = unsettled[is_open]
            if good_enough and good_enough(unsettled, doubt[is_open]):
                return
            middle = quantile_of_group(group[unsettled], self._parameter[unsettled], 0.5)
            at_middle = self._probe(unsettled, middle)
            is_under = self._parameter[unsettled] <= middle
            under, over = unsettled[is_under], unsettled[~is_under]
            high[under] = middle[is_under]
            at_high[under] = at_middle[is_under]
            low[over] = middle[~is_under]
            at_low[over] = at_middle[~is_under]
            group[unsettled] = 2 * group[unsettled] + is_under

    def _probe(self, which: Array, parameter: Array) -> Array:
        """The least cost of these trips at other rates. Routes good at the true rate are kept."""
        is_timed = self._is_timed[which]
        trips = _at_parameter(self._trips.take(which), is_timed, parameter)
        shift = parameter - self._parameter[which]
        known = self.cost[which] + shift * self._slope[which]
        found = self.finder.cheapest(trips, self.prices, self.width, below=known * (1 - TIE))

        measures = self.finder.skeleton.measures.only([Term.HAUL, Term.TIME])
        slope = _on_parameter(measures.apply(found.routes.total).take(found.route), is_timed)
        true_cost = found.cost - shift * slope
        better = np.flatnonzero((found.route > 0) & (true_cost < self.cost[which] * (1 - TIE)))
        wanted, route = np.unique(found.route[better], return_inverse=True)
        self.cost[which[better]] = true_cost[better]
        self._slope[which[better]] = slope[better]
        self._route[which[better]] = sum(map(len, self._routes)) + route
        self._routes.append(found.routes.take(wanted))
        return found.cost


def cheapest_routes(finder: Finder, trips: Trips) -> Found:
    """Each trip's cheapest route where room is free and unlimited, and its normalised cost."""
    weightless = replace(trips, size=np.zeros(len(trips)), rates=normalised_rates(trips.rates))
    nothing = np.zeros(len(finder.skeleton))
    search = ParametricSearch(finder, weightless, nothing, nothing)
    search.bisect()
    return search.found()


def normalised_rates(rates: Terms) -> Terms:
    """Each one's rates, scaled so that the most are alike. Who pays nothing then goes by km.

    Where room has no price, scaling all rates of a trip does not change its cheapest route.
    """
    scale = np.zeros(len(rates[Term.HAUL]))
    for term in (Term.TOLL, Term.REVERSAL, Term.HAUL, Term.TIME):
        if term in rates:
            scale = np.where(scale > 0, scale, rates[term])
    pays = scale > 0
    scaled = rates.apply(lambda rate: rate / np.where(pays, scale, 1))
    return scaled.with_term(Term.HAUL, np.where(pays, scaled[Term.HAUL], 1))


def shared_trips(trips: Trips, least: float) -> Trips:
    """The trips at the median rate of their origin, or the `least`, and at its smallest size."""
    family = _families(trips)
    is_timed = _is_timed(trips)
    median = _rounded_medians(family, _on_parameter(trips.rates, is_timed), least)
    shared = _at_parameter(trips, is_timed, median)
    return replace(shared, size=quantile_of_group(family, trips.size, 0))


def trips_a_tree(trips: Trips) -> float:
    """How many of these trips share a tree, on average, where each origin gets one."""
    return len(trips) / (_families(trips).max() + 1)


def _rounded_medians(family: Array, parameter: Array, least: float) -> Array:
    """For each trip, its family's median parameter, or the `least` where that is 0.

    They are rounded to a few values, at which many origins can be searched on one graph.
    """
    median = quantile_of_group(family, parameter, 0.5)
    rate = np.where(median > 0, median, least)
    lowest = rate[rate > 0].min(initial=np.inf)
    steps = np.round(np.log(np.maximum(rate / lowest, 1)) / np.log(RATE_STEP))
    return rate if np.isinf(lowest) else lowest * RATE_STEP**steps


def _is_timed(trips: Trips) -> Array:
    """For each trip: is its parameter the rate of an hour, and not that of a km?"""
    return trips.rates.get(Term.TIME, np.zeros(len(trips))) > 0


def _on_parameter(terms: Terms, is_timed: Array) -> Array:
    """For each trip, the rate or measure of the term that is its parameter."""
    if not is_timed.any():
        return terms[Term.HAUL]
    return np.where(is_timed, terms[Term.TIME], terms[Term.HAUL])


def _at_parameter(trips: Trips, is_timed: Array, parameter: Array) -> Trips:
    if not is_timed.any():
        return trips.with_rate(Term.HAUL, parameter)
    trips = trips.with_rate(Term.TIME, np.where(is_timed, parameter, 0))
    return trips.with_rate(Term.HAUL, np.where(is_timed, trips.rates[Term.HAUL], parameter))


def _families(trips: Trips) -> Array:
    """Number the trips that differ only in their parameter, size and destination."""
    is_timed = _is_timed(trips)
    fixed_rates = _at_parameter(trips, is_timed, np.ones(len(trips))).rates
    return numbered([trips.kind, trips.origin, *fixed_rates.values()])
