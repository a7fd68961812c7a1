"""Cheapest routes for many shipments at once, each at its own costs: Dijkstra on a skeleton."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from railflow.model.groups import numbered
from railflow.model.memo import Memo
from railflow.model.routes import Array, Routes
from railflow.model.terms import Term
from railflow.model.ways import alike
from railflow.routing.fitting import Undecided, cheapest_that_fits
from railflow.routing.skeleton import Skeleton
from railflow.routing.trips import Found, Trips

EDGES_A_CALL = 45_000  # enough to share the cost of a call to SciPy, few enough for the cache
NODES_A_BATCH = 1_000_000  # bounds the memory of the trees that are held at one time
NODES_KEPT = 2_000_000  # the same for those that are kept for later searches
LEAST_SHARING = 4  # so many trips with the same weights are worth a call of their own
LEAST_RATE = 1e-20  # freight that costs nothing to haul still takes a short way


class Finder:
    """Searches in which a section costs a trip its rates times its measures, plus a price.

    Trips with the same origin and costs share a tree. SciPy takes one set of weights a call, so
    trees with different weights are grown in one call on disjoint copies of the graph.
    """

    def __init__(self, skeleton: Skeleton, admitted: Sequence[Array]) -> None:
        """`admitted` has, for each kind of trip, whether each arc is open and admits it."""
        self.skeleton = skeleton
        self.graph = graph = skeleton.graph
        self.measures = skeleton.measures.apply(self.on_edges)
        usable = [self.on_edges(skeleton.usable(arcs), np.logical_and, True) for arcs in admitted]
        self.usable = np.array(usable, bool).reshape(len(admitted), len(graph.tail))
        # The sum of its sections' random words identifies a set of sections.
        self._words = np.random.default_rng(0).integers(1, 2**40, len(skeleton))
        self._free_trees = Memo(NODES_KEPT // max(graph.nodes, 1))

        edges = len(graph.tail)
        self._copies = max(1, EDGES_A_CALL // max(edges, 1))
        copy = np.arange(self._copies)[:, None]
        first_edges = np.append(graph.first_edge[:-1] + copy * edges, self._copies * edges)
        self._first_edge_of_copies = first_edges.astype(np.int32)
        self._head_of_copies = (graph.head + copy * graph.nodes).astype(np.int32).ravel()

    def on_edges(self, per_section: Array, how: np.ufunc = np.add, empty: float = 0) -> Array:
        """For each edge, the sum of a figure over its sections, or another ufunc's result."""
        layers = np.append(per_section, empty)[self.skeleton.sections_of_edges]
        return layers[0] if len(layers) == 1 else how.reduce(layers)

    def sections_of(self, paths: Routes) -> Routes:
        """From lists of edges to lists of sections."""
        table = self.skeleton.sections_of_edges
        sections = table.T[paths.arcs].ravel()
        return Routes(paths.starts * len(table), sections).only(sections >= 0)

    def cheapest(
        self,
        trips: Trips,
        prices: Array,
        width: Array,
        own: Routes | None = None,
        below: Array | float = np.inf,
    ) -> Found:
        """The cost of each trip's cheapest route, and that route if its cost is `below` a figure.

        `prices` and `width` are for each section. One whose width is less than the trip's size is
        barred, unless it is on the trip's `own` route. Where no route is left the cost is infinite.
        """
        size_class = np.searchsorted(np.sort(width), trips.size)
        traits = [size_class, *trips.rates.values(), trips.origin, trips.kind]
        if own is not None:
            own = own.only(width[own.arcs] < np.repeat(trips.size, own.sizes))
            traits.append(own.total(self._words))
        order, begins_tree = _sorted_into_groups(traits)
        tree = np.cumsum(begins_tree) - 1
        below = np.broadcast_to(below, len(trips))

        cost = np.empty(len(trips))
        route = np.zeros(len(trips), int)
        routes = [Routes.empty(1)]
        nodes = self.graph.nodes
        batch = tree // max(1, NODES_A_BATCH // nodes)
        for part in np.split(np.arange(len(trips)), np.flatnonzero(np.diff(batch)) + 1):
            if not len(part):
                continue
            members = order[part]
            roots = members[begins_tree[part]]
            exempt = None if own is None else own.take(roots)
            distance, parent = self.trees(trips.take(roots), prices, width, exempt)
            # Places in the flattened arrays of this batch of trees.
            end = (tree[part] - tree[part[0]]) * nodes + self.graph.end[trips.destination[members]]
            cost[members] = distance.ravel()[end]
            wanted = cost[members] < below[members]
            ends, which = np.unique(end[wanted], return_inverse=True)
            route[members[wanted]] = sum(map(len, routes)) + which
            routes.append(self.trace(parent.ravel(), ends))
        return Found(cost, route, Routes.concatenate(routes))

    def cheapest_that_fits(self, trip: Trips, rows: Routes, passes: Array) -> Array:
        """The sections of one trip's cheapest route that overdraws no row; none if none is found.

        `rows` lists the rows of each section, and `passes` how often each has room for the trip.
        """
        weight = trip.with_least_haul(LEAST_RATE).rates.dot(self.measures)
        weight[~self.usable[trip.kind[0]]] = np.inf
        count = len(weight)
        of_edges = self.sections_of(Routes(np.arange(count + 1), np.arange(count))).expanded(rows)
        ends = int(trip.origin[0]), int(trip.destination[0])
        with suppress(Undecided):
            edges = cheapest_that_fits(self.graph, weight, ends, of_edges, passes)
            if edges is not None:
                return self.sections_of(Routes.from_lists([edges])).arcs
        return np.empty(0, int)

    def least_cost_via(
        self, trip: Trips, prices: Array, width: Array, waypoints: Sequence[Array]
    ) -> float:
        """A lower bound on one trip's cost, if it must take a section of each of the `waypoints`.

        Each of these marks some sections. The way to one and the way on are searched apart.
        """
        graph = self.graph
        weight = trip.rates.dot(self.measures) + self.on_edges(prices)
        weight[self._barred(trip, width, None)[0]] = np.inf
        end = graph.end[trip.destination[0]]
        from_origin = dijkstra(graph.matrix(weight), indices=graph.start[trip.origin[0]])
        to_destination = dijkstra(graph.reversed_matrix(weight), indices=end)
        via_edge = from_origin[graph.tail] + weight + to_destination[graph.head]
        on_waypoints = (self.on_edges(marked, np.logical_or, False) for marked in waypoints)
        via_each = [via_edge[edges].min(initial=np.inf) for edges in on_waypoints]
        return float(max(via_each, default=from_origin[end]))

    def trees(
        self, trips: Trips, prices: Array, width: Array, own: Routes | None = None
    ) -> tuple[Array, Array]:
        """For each trip, the cost from its origin to every node, and each node's parent.

        Where room is free and of no account, a tree is the same in every solve, and is kept.
        """
        if prices.any() or trips.size.any():
            return self._grow(trips, prices, width, own)

        def grow(missing: list[int]) -> list[tuple[Array, Array]]:
            grown = self._grow(trips.take(np.array(missing)), prices, width, own)
            return [(cost.copy(), parent.copy()) for cost, parent in zip(*grown, strict=True)]

        terms = tuple(trips.rates)
        traits = np.column_stack([trips.origin, trips.kind, *trips.rates.values()])
        trees = self._free_trees.get_all([(terms, each.tobytes()) for each in traits], grow)
        return np.array([cost for cost, _ in trees]), np.array([parent for _, parent in trees])

    def _grow(
        self, trips: Trips, prices: Array, width: Array, own: Routes | None
    ) -> tuple[Array, Array]:
        """Trips with the same weights share one graph, which is quicker than a copy for each."""
        roots = self.graph.start[trips.origin]
        edge_prices = self.on_edges(prices)
        barred = self._barred(trips, width, own)
        rates = trips.rates.with_term(Term.HAUL, np.maximum(trips.rates[Term.HAUL], LEAST_RATE))

        def weights(which: Array) -> Array:
            weight = np.where(barred[which], np.inf, edge_prices)
            for term, rate in rates.items():
                weight += rate[which, None] * self.measures[term]
            return weight

        distance = np.empty((len(trips), self.graph.nodes))
        parent = np.empty(distance.shape, np.int32)
        same_weights = numbered([trips.kind, barred.sum(axis=1), *rates.values()])
        can_share = (np.bincount(same_weights)[same_weights] >= LEAST_SHARING) & (own is None)
        for group in alike(np.flatnonzero(can_share), same_weights[can_share]):
            matrix = self.graph.matrix(weights(group[:1])[0])
            distance[group], parent[group] = dijkstra(
                matrix, indices=roots[group], return_predecessors=True
            )
        rest = np.flatnonzero(~can_share)
        distance[rest], parent[rest] = self.trees_on_copies(
            lambda part: weights(rest[part]), roots[rest]
        )
        return distance, parent

    def _barred(self, trips: Trips, width: Array, own: Routes | None) -> Array:
        """For each trip and edge."""
        if own is None:
            barred = self.on_edges(width, np.minimum, np.inf) < trips.size[:, None]
        else:
            too_narrow = np.append(width, np.inf) < trips.size[:, None]
            too_narrow[own.owners, own.arcs] = False
            barred = np.logical_or.reduce(too_narrow[:, self.skeleton.sections_of_edges], axis=1)
        return barred | ~self.usable[trips.kind]

    def trees_on_copies(
        self, weights: Callable[[slice], Array], roots: Array, limit: float = np.inf
    ) -> tuple[Array, Array]:
        """A tree from each root up to a cost `limit`. `weights` gives the edges' for some roots."""
        nodes = self.graph.nodes
        distance = np.empty((len(roots), nodes))
        parent = np.empty(distance.shape, np.int32)
        for first in range(0, len(roots), self._copies):
            part = slice(first, first + self._copies)
            weight = weights(part)
            offset = np.arange(len(weight)) * nodes
            size = len(weight) * nodes
            heads = self._head_of_copies[: weight.size]
            first_edges = self._first_edge_of_copies[: size + 1]
            copies = csr_array((weight.ravel(), heads, first_edges), shape=(size, size))
            cost, previous, _ = dijkstra(
                copies,
                indices=roots[part] + offset,
                min_only=True,
                return_predecessors=True,
                limit=limit,
            )
            distance[part] = cost.reshape(-1, nodes)
            parent[part] = previous.reshape(-1, nodes) - offset[:, None]
        return distance, parent

    def trace(self, parent: Array, ends: Array) -> Routes:
        """Walk all routes back from their ends in the flattened trees, a step at a time."""
        route = np.arange(len(ends))
        node = ends % self.graph.nodes
        tree = ends - node
        steps = []
        sizes = np.zeros(len(ends), int)
        while len(route):
            previous = parent[tree + node]
            going = previous >= 0
            route, tree, node, previous = route[going], tree[going], node[going], previous[going]
            steps.append((route, previous, node))
            sizes[route] += 1
            node = previous
        last = np.cumsum(sizes) - 1
        tail, head = np.empty((2, sizes.sum()), np.int32)
        for steps_back, (route, previous, node) in enumerate(steps):
            places = last[route] - steps_back
            tail[places] = previous
            head[places] = node
        return self.sections_of(Routes.from_sizes(sizes, self.graph.edges_between(tail, head)))


def _sorted_into_groups(traits: list[Array]) -> tuple[Array, Array]:
    """An order in which trips with the same traits are neighbours, and where each group begins."""
    count = len(traits[0])
    varying = [trait for trait in traits if (trait != trait[:1]).any()]
    order = np.lexsort(varying) if varying else np.arange(count)
    begins = np.arange(count) == 0
    for trait in varying:
        begins[1:] |= np.diff(trait[order]) != 0
    return order, begins
