"""What shipments would do if capacity had a price and no limit, by Dijkstra's method.

This is the pricing step behind each Benders cut.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import dijkstra

from railflow.model.costs import Costs
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.ways import Ways, alike
from railflow.solver.watch import Watch

LABELS = 2_000_000  # distances that one search may hold


class PricedRoutes:
    """Costs under one aim, for each unit that a shipment draws on a capacity.

    The aim is the objective, or with `service` the firm tons dropped. Limits on moves and detours
    are left out, which can only make a shipment's best choice look cheaper. For each shipment,
    `today` is the cost of what it does today, and `drop` that of not running.
    """

    def __init__(self, network: Network, costs: Costs, *, service: bool = False) -> None:
        track = network.track
        self.network = network
        self._graph = track.graph
        tons = network.volume / network.draw
        if service:
            costs = costs.without_hauls()
            self.drop = np.where(costs.firm, tons, 0.0)
        else:
            self.drop = tons * np.where(costs.firm, costs.nominal, costs.unserved)
        self._rates = costs.rates.only(track.per_arc).times(tons)
        self.today = np.where(network.running, tons * costs.haul(network), self.drop)

    def cheapest(self, shipments: Array, prices: Array, watch: Watch) -> Array:
        """The least that a route costs each of them at these prices; 0 once the time is up."""
        network = self.network
        least = np.zeros(len(self.drop))
        at_origin = prices[network.track.first_yard + network.origin]
        for group, distance, _ in self._searches(shipments, prices, watch):
            least[group] = self._at_destination(group, distance) + at_origin[group]
        return least[shipments]

    def prohibitive_prices(
        self, shipments: Array, prices: Array, closed: Array, watch: Watch
    ) -> Array:
        """Prices for the closed rows at which none of these shipments would want to use them.

        A search gives each node a potential, and no route gains by an edge whose price makes up
        the rise in potential along it.
        """
        network = self.network
        track = network.track
        graph = self._graph
        edges = np.flatnonzero(graph.on_edges(closed[track.row] & track.exists))
        rows = track.row[graph.line[edges]]
        found = np.zeros(len(prices))
        barred = np.where(closed, np.inf, prices)
        for group, distance, free_of_price in self._searches(shipments, barred, watch):
            best = np.minimum(self._at_destination(group, distance), self.drop[group])
            cannot_start = closed[track.first_yard + network.origin[group]]
            best = np.where(cannot_start, self.drop[group], best)
            potential = np.minimum(distance, best[:, None])
            rise = potential[:, graph.head[edges]] - potential[:, graph.tail[edges]]
            np.maximum.at(found, rows, rise.max(axis=0) - free_of_price[edges])
            found[track.first_yard :] = np.maximum(found[track.first_yard :], best.max())
        return np.where(closed, found, prices)

    def _at_destination(self, group: Array, distance: Array) -> Array:
        return distance[np.arange(len(group)), self._graph.end[self.network.destination[group]]]

    def _searches(
        self, shipments: Array, prices: Array, watch: Watch
    ) -> Iterator[tuple[Array, Array, Array]]:
        """Shipments that see the same costs, their distances, and the edges' unpriced costs."""
        network = self.network
        track = network.track
        graph = self._graph
        on_edges = graph.on_edges(prices[track.row] + prices[track.first_yard + track.head])
        kind = network.admission.kind
        step = max(1, LABELS // graph.nodes)
        for same in alike(shipments, kind[shipments], *self._rates.take(shipments).values()):
            admitted = network.admitted(kind[same[0]])
            cost = Ways(track).edge_costs(self._rates.take(same[0]), admitted)
            matrix = graph.matrix(cost + on_edges)
            by_origin = same[np.argsort(network.origin[same], kind="stable")]
            for group in np.split(by_origin, range(step, len(same), step)):
                if watch.expired():
                    return
                origins, which = np.unique(network.origin[group], return_inverse=True)
                yield group, dijkstra(matrix, indices=graph.start[origins])[which], cost
