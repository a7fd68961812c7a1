"""Every route that could matter: the list that a proof of optimality needs.

The method is a label-setting search for Pareto-optimal paths. It runs back from the destination,
with the shortest-path tree from the origin as an exact estimate of the cost still ahead (A*).
"""

import heapq
import math
from collections.abc import Callable, Iterator
from operator import add, le
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from railflow.model.routes import Array, Routes
from railflow.model.terms import Term
from railflow.routing.finder import Finder
from railflow.routing.trips import Trips

# The work of a list is counted in steps, of which taking one label from the heap is one.
NODES_A_STEP = 10  # of a shortest-path tree
COMPARISONS_A_STEP = 20

Path = tuple[int, "Path"] | None  # an edge, and the rest of the way to the destination


class TooManyRoutes(Exception):
    """The list would take more steps or time than it was given."""


class _Edge(NamedTuple):
    number: int
    tail: int
    usable: list[bool]  # for each kind of trip
    width: float
    price: float
    length: float
    haul: float
    others: tuple[float, ...]  # its measures for the other terms of the cost
    draws: list[tuple[int, int]]  # see `_Counters`


class Lister:
    """Lists the routes within a cost, cheapest first.

    A route is left out if another *dominates* it: that has no more of any measure, and draws no
    more often on any scarce row. That rules out loops, and the many variants of one corridor.
    """

    def __init__(
        self,
        finder: Finder,
        prices: Array,
        width: Array,
        scarce_draws: csr_array,
        terms: list[Term],
        steps: float,
        expired: Callable[[], bool],
    ) -> None:
        """`scarce_draws` says which sections draw on which scarce rows, and only those may have a
        price. `terms` are those that any trip pays for; the others tell no routes apart.
        """
        self.finder = finder
        self.prices = prices
        self.width = width
        self.steps = steps
        self.expired = expired
        self._other_terms = [term for term in terms if term is not Term.HAUL]

        graph = finder.graph
        measures = finder.measures
        others = np.array([measures[term] for term in self._other_terms])
        edges = zip(
            range(len(graph.tail)),
            graph.tail.tolist(),
            finder.usable.T.tolist(),
            finder.on_edges(width, np.minimum, np.inf).tolist(),
            finder.on_edges(prices).tolist(),
            measures[Term.LENGTH].tolist(),
            (measures[Term.HAUL] if Term.HAUL in terms else np.zeros(len(graph.tail))).tolist(),
            map(tuple, others.reshape(len(others), len(graph.tail)).T.tolist()),
            _Counters(finder, scarce_draws).of_edges(),
            strict=True,
        )
        self._arriving: list[list[_Edge]] = [[] for _ in range(graph.nodes)]
        for head, edge in zip(graph.head.tolist(), edges, strict=True):
            self._arriving[head].append(_Edge(*edge))

    def routes(self, trip: Trips, most: float, longest: float = math.inf) -> Routes:
        """The routes of one trip that cost at most `most`, over sections."""
        return self.finder.sections_of(Routes.from_lists(self._paths(trip, most, longest)))

    def _paths(self, trip: Trips, most: float, longest: float) -> Iterator[list[int]]:
        """The same as lists of edges."""
        graph = self.finder.graph
        ahead = self.finder.trees(trip, self.prices, self.width)[0][0].tolist()
        edge_cost = trip.rates.dot(self.finder.measures).tolist()
        kind = int(trip.kind[0])
        size = float(trip.size[0])
        start = int(graph.start[trip.origin[0]])
        end = int(graph.end[trip.destination[0]])
        self.steps -= graph.nodes / NODES_A_STEP

        # A label is (haul, other measures, length, draws). Among equal costs the heap takes the
        # least label first, so that it is there to dominate the others.
        settled: dict[int, list[tuple]] = {}
        nothing = 0.0, (0.0,) * len(self._other_terms), 0.0, 0
        heap: list[tuple] = [(ahead[end], nothing, 0, end, 0.0, None)]
        pushed = 0
        while heap:
            _, label, _, node, cost, path = heapq.heappop(heap)
            rivals = settled.setdefault(node, [])
            self.steps -= 1 + len(rivals) / COMPARISONS_A_STEP
            if self.steps < 0 or self.expired():
                raise TooManyRoutes
            if _is_dominated(label, rivals):
                continue
            rivals.append(label)
            if node == start:
                yield list(_edges_of(path))
                continue
            length = label[2]
            for edge in self._arriving[node]:
                if not edge.usable[kind] or edge.width < size or length + edge.length > longest:
                    continue
                further = cost + edge_cost[edge.number] + edge.price
                estimate = further + ahead[edge.tail]
                if estimate <= most and estimate < math.inf:
                    pushed += 1
                    longer = _extended(label, edge, counts_length=longest < math.inf)
                    entry = estimate, longer, pushed, edge.tail, further, (edge.number, path)
                    heapq.heappush(heap, entry)


class _Counters:
    """How often a route draws on each scarce row, kept in the bits of one integer.

    Each row has a field of bits, of which as many are set from the lowest as the route has draws.
    One route then draws no more than another exactly if it has no bit that the other lacks.
    """

    def __init__(self, finder: Finder, draws: csr_array) -> None:
        self.skeleton = finder.skeleton
        self.rows_of_section = Routes(draws.indptr, draws.indices)
        # With turns a route may take a link both ways, and come to a yard by each of its lines.
        self.bits = 1
        if self.skeleton.track.has_turns:
            self.bits = max(2, 1 + int(np.bincount(self.skeleton.ends.head).max(initial=0)))

    def of_edges(self) -> list[list[tuple[int, int]]]:
        """For each edge and each of its sections with draws: the rows' lowest bits, and the bits
        of their fields that a further draw moves up.
        """
        lowest = [
            sum(1 << (self.bits * row) for row in self.rows_of_section[section].tolist())
            for section in range(len(self.rows_of_section))
        ]
        lowest.append(0)  # for the -1s
        all_but_highest = (1 << (self.bits - 1)) - 1
        return [
            [(lowest[each], lowest[each] * all_but_highest) for each in sections if lowest[each]]
            for sections in self.skeleton.sections_of_edges.T.tolist()
        ]


def _extended(label: tuple, edge: _Edge, *, counts_length: bool) -> tuple:
    haul, others, length, draws = label
    for lowest, moving in edge.draws:
        draws |= (draws & moving) << 1 | lowest
    if others:
        others = tuple(map(add, others, edge.others))
    if counts_length:
        length += edge.length
    return haul + edge.haul, others, length, draws


def _is_dominated(label: tuple, rivals: list[tuple]) -> bool:
    haul, others, length, draws = label
    missing = ~draws
    return any(
        not its_draws & missing
        and its_haul <= haul
        and its_length <= length
        and all(map(le, its_others, others))
        for its_haul, its_others, its_length, its_draws in rivals
    )


def _edges_of(path: Path) -> Iterator[int]:
    while path:
        edge, path = path
        yield edge
