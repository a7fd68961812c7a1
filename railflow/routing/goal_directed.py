"""A* search: for each trip alone, a route that beats the one it has.

Without prices, the cost from each node to a destination is known. Measured against that, an edge
costs only its *detour* and its price. Dijkstra's method on those weights stops at the cost to beat,
and so visits only a corridor along the route, which is wider where prices are high.
"""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy.sparse.csgraph import dijkstra

from railflow.model.groups import numbered
from railflow.model.memo import Memo
from railflow.model.routes import Array, Routes
from railflow.model.terms import Term
from railflow.routing.finder import LEAST_RATE, NODES_A_BATCH, Finder
from railflow.routing.trips import Found, Trips

EDGES_KEPT = 4_000_000  # bounds the memory of the detours that are kept for later searches


@dataclass(frozen=True)
class _Goal:
    """The ways to one destination for one kind of trip, measured by one term of the cost."""

    distance: Array  # by node; infinite where there is no way
    detour: Array  # by edge: how much longer the way over it is than the shortest from its tail


class GoalDirectedSearch:
    """Keeps the distances to the destinations, which no price changes."""

    def __init__(self, finder: Finder) -> None:
        self.finder = finder
        self._goals = Memo(EDGES_KEPT // max(len(finder.graph.tail), 1))

    def cheaper(self, trips: Trips, prices: Array, width: Array, below: Array) -> Found:
        """Each trip's cheapest route if it costs less than `below`, which is finite.

        Any other trip gets route 0, at an infinite cost. The rest is as in `Finder.cheapest`.
        """
        cost = np.full(len(trips), np.inf)
        route = np.zeros(len(trips), int)
        routes = [Routes.empty(1)]
        batch_size = max(1, NODES_A_BATCH // self.finder.graph.nodes)
        for first in range(0, len(trips), batch_size):
            batch = np.arange(first, min(first + batch_size, len(trips)))
            cost[batch], found = self._search(trips.take(batch), prices, width, below[batch])
            route[batch[np.isfinite(cost[batch])]] = sum(map(len, routes)) + np.arange(len(found))
            routes.append(found)
        return Found(cost, route, Routes.concatenate(routes))

    def _search(
        self, trips: Trips, prices: Array, width: Array, below: Array
    ) -> tuple[Array, Routes]:
        """Each trip's cost, and the routes of those for which it is finite."""
        finder = self.finder
        paid = [term for term, rate in trips.rates.items() if term is Term.HAUL or rate.any()]
        rates = {term: np.maximum(trips.rates[term], LEAST_RATE) for term in paid}
        goals = {term: self._goals_of(trips, term) for term in paid}
        start = finder.graph.start[trips.origin]
        end = finder.graph.end[trips.destination]

        least = np.zeros(len(trips))  # without prices
        for term, of_trips in goals.items():
            distance = [goal.distance[node] for goal, node in zip(of_trips, start, strict=True)]
            least += rates[term] * distance
        hopeful = np.flatnonzero(least < below)
        slack = below[hopeful] - least[hopeful]
        price = finder.on_edges(prices)
        edge_width = finder.on_edges(width, np.minimum, np.inf)
        narrow = np.flatnonzero(edge_width < trips.size.max())
        priced = np.flatnonzero(price)

        def weights(part: slice) -> Array:
            """As shares of each trip's slack, so that one limit serves all."""
            which = hopeful[part]
            scale = 1 / slack[part, None]
            by_term = []
            for term, of_trips in goals.items():
                detour = np.array([of_trips[trip].detour for trip in which.tolist()])
                detour *= scale * rates[term][which, None]
                by_term.append(detour)
            weight = reduce(np.add, by_term)
            weight[:, priced] += scale * price[priced]
            weight[:, narrow] += np.where(edge_width[narrow] < trips.size[which, None], np.inf, 0)
            return weight

        share, parent = finder.trees_on_copies(weights, start[hopeful], limit=1.0)
        ends = np.arange(len(hopeful)) * finder.graph.nodes + end[hopeful]
        cost = np.full(len(trips), np.inf)
        cost[hopeful] = least[hopeful] + slack * share.ravel()[ends]
        cost[cost >= below] = np.inf
        return cost, finder.trace(parent.ravel(), ends[np.isfinite(cost[hopeful])])

    def _goals_of(self, trips: Trips, term: Term) -> list[_Goal]:
        """One for each trip."""
        number = numbered([trips.kind, trips.destination])
        _, first = np.unique(number, return_index=True)
        kinds = trips.kind[first]
        stations = trips.destination[first]
        keys = [(term, *each) for each in zip(kinds.tolist(), stations.tolist(), strict=True)]
        goals = self._goals.get_all(
            keys, lambda missing: self._measure(term, kinds[missing], stations[missing])
        )
        return [goals[each] for each in number.tolist()]

    def _measure(self, term: Term, kinds: Array, stations: Array) -> list[_Goal]:
        """Search backwards from each station, over the edges that admit its kind."""
        graph = self.finder.graph
        goals: dict[int, _Goal] = {}
        for kind in np.unique(kinds):
            which = np.flatnonzero(kinds == kind)
            measure = np.where(self.finder.usable[kind], self.finder.measures[term], np.inf)
            distances = dijkstra(graph.reversed_matrix(measure), indices=graph.end[stations[which]])
            for position, distance in zip(which.tolist(), distances, strict=True):
                from_tail = np.where(np.isfinite(distance), distance, 0)[graph.tail]
                detour = np.maximum(0, measure + distance[graph.head] - from_tail)
                goals[position] = _Goal(distance.copy(), detour)
        return [goals[position] for position in range(len(kinds))]
