"""Which shipments an opened or enlarged place offers a cheaper way.

It does so if the cheapest way through it has no loop, and costs less than today's route. Each
shipment has its own rates, but the cost of the cheapest way is concave in them. So searches at the
corners of a box of rates give a lower bound for all shipments within it, which is exact where the
corners agree on its way. A box that leaves doubt is halved.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from railflow.model.costs import Costs
from railflow.model.network import Network
from railflow.model.routes import Array, Routes
from railflow.model.terms import Term, Terms
from railflow.model.tolerances import ROUNDING
from railflow.model.ways import alike
from railflow.routing.parametric import normalised_rates
from railflow.routing.skeleton import Skeleton
from railflow.routing.through import Gate, Through


def offered_a_cheaper_way(network: Network, costs: Costs, enlarged: Array, asked: Array) -> Array:
    """For each shipment that is `asked` about. `enlarged` marks rows of the track."""
    track = network.track
    asked = asked & (costs.haul(network) > 0)
    arcs = np.flatnonzero(enlarged[track.row] & track.exists)
    yards = np.flatnonzero(enlarged[track.first_yard :])
    # With both its ends kept, an enlarged arc is a line of its own.
    kept = [network.origin, network.destination, track.tail[arcs], track.head[arcs], yards]
    skeleton = Skeleton.around(track, np.concatenate(kept), Routes.empty(0))
    lines = np.flatnonzero(skeleton.lines.total(enlarged[track.row], np.logical_or))
    graph = skeleton.graph
    ends = skeleton.ends

    offers = _Offers(network, costs, skeleton)
    kinds = network.admission.kind
    for group in alike(np.flatnonzero(asked), kinds[asked]):
        usable = skeleton.usable(network.admitted(kinds[group[0]]) & track.open)
        places = [[Gate.of_line(graph, ends, line)] for line in lines[usable[lines]].tolist()]
        places += [Gate.of_station(graph, ends, station) for station in yards.tolist()]
        for gates in places:
            offers.find(group[~offers.offered[group]], usable, gates)
    return offers.offered


class _Offers:
    def __init__(self, network: Network, costs: Costs, skeleton: Skeleton) -> None:
        self.skeleton = skeleton
        self.rates = normalised_rates(costs.rates.only(network.track.per_arc))
        self.today = self.rates.dot(network.route_measures) * (1 - ROUNDING)
        self.start = skeleton.graph.start[network.origin]
        self.end = skeleton.graph.end[network.destination]
        self.offered = np.zeros(len(self.today), bool)

    def find(self, shipments: Array, usable: Array, gates: list[Gate]) -> None:
        """Mark those of the shipments to which the place with these gates offers a cheaper way."""
        if not len(shipments):
            return
        corners, shares = _box(self.rates.take(shipments))
        weights = [self._weights(rates, usable) for rates in corners]
        graph = self.skeleton.graph
        by_gate = [[Through(graph, weight, gate) for weight in weights] for gate in gates]
        bounds = np.array([self._lower_bound(shipments, each, shares) for each in by_gate])
        may_save = bounds.min(axis=0) < self.today[shipments]
        shipments, bounds = shipments[may_save], bounds[:, may_save]
        if not len(shipments):
            return

        is_exact = np.ones(len(shipments), bool)
        for first, *others in by_gate:
            for other in others:
                is_exact &= first.same_ways(other, self.start[shipments], self.end[shipments])
        in_doubt = ~is_exact
        is_cheapest = is_exact & (bounds <= bounds.min(axis=0) * (1 + ROUNDING))
        for at_corners, via_gate in zip(by_gate, is_cheapest, strict=True):
            in_doubt[via_gate] |= self._check_loops(shipments[via_gate], at_corners)
        for half in self._halves(shipments[in_doubt & ~self.offered[shipments]]):
            self.find(half, usable, gates)

    def _weights(self, rates: Terms, usable: Array) -> Array:
        skeleton = self.skeleton
        per_line = np.where(usable, rates.dot(skeleton.measures), np.inf)
        return skeleton.graph.weights(per_line, rates.dot(skeleton.track.per_reversal).item())

    def _lower_bound(self, shipments: Array, corners: list[Through], shares: list[Array]) -> Array:
        ends = self.start[shipments], self.end[shipments]
        at_corners = np.array([through.cost(*ends) for through in corners])
        has_way = np.isfinite(at_corners[0])
        return np.where(has_way, (np.where(has_way, at_corners, 0) * shares).sum(axis=0), np.inf)

    def _check_loops(self, shipments: Array, corners: list[Through]) -> Array:
        """Mark those whose way has no loop. Returns for each whether a tie leaves that open."""
        if not len(shipments):
            return np.empty(0, bool)
        through = corners[0]
        ends = self.start[shipments], self.end[shipments]
        loop_free = through.without_loop(*ends)
        self.offered[shipments[loop_free]] = True
        # Ways that tie somewhere in the box also tie at one of its corners.
        tied = ~loop_free & np.any([corner.has_ties(*ends) for corner in corners], axis=0)
        if len(corners) > 1:
            return tied
        tying = shipments[tied]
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
