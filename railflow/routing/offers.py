"""Which shipments an opened or enlarged place offers a cheaper way.

It does so if the cheapest way through it has no loop, and costs less than today's route. Each
shipment has its own rates, but the cost of the cheapest way is concave in them. So searches at the
corners of a box of rates give a lower bound for all shipments within it, which is exact where the
corners agree on the ways. A box that leaves doubt is halved.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from railflow.model.costs import Costs
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.terms import Term, Terms
from railflow.model.tolerances import ROUNDING
from railflow.model.ways import Ways, alike
from railflow.routing.parametric import normalised_rates
from railflow.routing.through import Gate, Through


def offered_a_cheaper_way(network: Network, costs: Costs, enlarged: Array, asked: Array) -> Array:
    """For each shipment that is `asked` about. `enlarged` marks rows of the track."""
    offers = _Offers(network, costs)
    asked = asked & (costs.haul(network) > 0)
    kinds = network.admission.kind
    for group in alike(np.flatnonzero(asked), kinds[asked]):
        usable = network.admitted(kinds[group[0]]) & network.track.open
        for gates in _places(offers.ways, enlarged, usable):
            offers.find(group[~offers.offered[group]], usable, gates)
    return offers.offered


def _places(ways: Ways, enlarged: Array, usable: Array) -> Iterator[list[Gate]]:
    """The gates of each enlarged yard, and of each direction of an enlarged link."""
    track = ways.track
    for arc in np.flatnonzero(enlarged[track.row] & usable).tolist():
        yield [Gate.of_arc(ways, arc)]
    for station in np.flatnonzero(enlarged[track.first_yard :]).tolist():
        yield Gate.of_station(ways, station)


class _Offers:
    def __init__(self, network: Network, costs: Costs) -> None:
        self.ways = Ways(network.track)
        self.rates = normalised_rates(costs.rates.only(network.track.per_arc))
        self.today = self.rates.dot(network.route_measures) * (1 - ROUNDING)
        self.start = self.ways.graph.start[network.origin]
        self.end = self.ways.graph.end[network.destination]
        self.offered = np.zeros(len(self.today), bool)

    def find(self, shipments: Array, usable: Array, gates: list[Gate]) -> None:
        """Mark those of the shipments to which the place with these gates offers a cheaper way."""
        if not len(shipments):
            return
        corners, shares = _box(self.rates.take(shipments))
        weights = [self.ways.edge_costs(rates, usable) for rates in corners]
        by_gate = [[Through(self.ways, weight, gate) for weight in weights] for gate in gates]
        bounds = np.array([self._lower_bound(shipments, each, shares) for each in by_gate])
        least = bounds.min(axis=0)
        in_doubt = least < self.today[shipments]
        if not in_doubt.any():
            return

        if all(first.same_ways(other) for first, *others in by_gate for other in others):
            is_cheapest = in_doubt & (bounds <= least * (1 + ROUNDING))
            in_doubt = np.zeros(len(shipments), bool)
            for (through, *_), via_gate in zip(by_gate, is_cheapest, strict=True):
                in_doubt[via_gate] |= self._check_loops(
                    shipments[via_gate], through, exact_rates=len(corners) == 1
                )
        for half in self._halves(shipments[in_doubt & ~self.offered[shipments]]):
            self.find(half, usable, gates)

    def _lower_bound(self, shipments: Array, corners: list[Through], shares: list[Array]) -> Array:
        ends = self.start[shipments], self.end[shipments]
        at_corners = np.array([through.cost(*ends) for through in corners])
        has_way = np.isfinite(at_corners[0])
        return np.where(has_way, (np.where(has_way, at_corners, 0) * shares).sum(axis=0), np.inf)

    def _check_loops(self, shipments: Array, through: Through, *, exact_rates: bool) -> Array:
        """Mark those whose way has no loop. Returns for each whether a tie leaves that open."""
        loop_free, tied = through.without_loop(self.start[shipments], self.end[shipments])
        self.offered[shipments[loop_free]] = True
        if not exact_rates:
            return tied & ~loop_free
        tying = shipments[tied & ~loop_free]
        for pair in alike(tying, self.start[tying], self.end[tying]):
            self.offered[pair] |= through.ties_without_loop(self.start[pair[0]], self.end[pair[0]])
        return np.zeros(len(shipments), bool)

    def _halves(self, shipments: Array) -> Iterator[Array]:
        """The shipments, split at the median of the rate that has the most values among them."""
        if len(shipments):
            rate = max(self.rates.take(shipments).values(), key=lambda each: len(np.unique(each)))
            distinct = np.unique(rate)
            yield from alike(shipments, rate < distinct[len(distinct) // 2])


def _box(rates: Terms) -> tuple[list[Terms], list[Array]]:
    """The corners of the smallest box around the rates, and for each corner its share in each."""
    sides: list[list[tuple[Term, Array, Array]]] = []
    for term, rate in rates.items():
        low, high = rate.min(keepdims=True), rate.max(keepdims=True)
        if low == high:
            sides.append([(term, low, np.ones(len(rate)))])
        else:
            along = (rate - low) / (high - low)
            sides.append([(term, low, 1 - along), (term, high, along)])
    corners = list(product(*sides))
    return (
        [Terms({term: value for term, value, _ in corner}) for corner in corners],
        [np.prod([share for _, _, share in corner], axis=0) for corner in corners],
    )
