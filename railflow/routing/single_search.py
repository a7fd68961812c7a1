"""Dijkstra for one trip at a time, with as little set-up for each as SciPy allows."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from railflow.model.routes import Array
from railflow.model.terms import Term
from railflow.model.tolerances import ROUNDING
from railflow.routing.finder import LEAST_RATE, Finder
from railflow.routing.trips import Trips


class SingleSearch:
    """For one trip after another, where each changes the prices for the next."""

    def __init__(self, finder: Finder) -> None:
        self.finder = finder
        graph = finder.graph
        self._matrix = graph.matrix(np.ones(len(graph.tail)))
        ends = zip(graph.tail.tolist(), graph.head.tolist(), strict=True)
        sections = finder.skeleton.sections_of_edges.T.tolist()
        self._sections_between = dict(zip(ends, sections, strict=True))

    def cheapest(self, trips: Trips, trip: int, prices: Array, known: Array) -> Array | None:
        """The sections of a route that is cheaper than the `known` one, which may be empty."""
        finder = self.finder
        per_section = prices.copy()
        for term, rates in trips.rates.items():
            rate = max(rates[trip], LEAST_RATE) if term is Term.HAUL else rates[trip]
            per_section += rate * finder.skeleton.measures[term]
        limit = per_section[known].sum() * (1 - ROUNDING) if len(known) else np.inf
        usable = finder.usable[trips.kind[trip]]
        self._matrix.data = np.where(usable, finder.on_edges(per_section), np.inf)

        start = finder.graph.start[trips.origin[trip]]
        cost, parent = dijkstra(self._matrix, indices=start, return_predecessors=True, limit=limit)
        node = int(finder.graph.end[trips.destination[trip]])
        if not cost[node] < limit:
            return None
        sections = []
        while (previous := parent.item(node)) >= 0:
            sections += self._sections_between[previous, node]
            node = previous
        return np.array([section for section in sections[::-1] if section >= 0], np.int32)
