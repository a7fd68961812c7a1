"""Which shipments a plan may move."""

from collections.abc import Iterator

import numpy as np

from railflow.events.apply import Change
from railflow.model.costs import Costs
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.tolerances import ROUNDING
from railflow.model.track import overloaded
from railflow.model.ways import Ways, alike
from railflow.routing.through import Through


def movable(before: Network, change: Change, costs: Costs, scope: str) -> Array:
    """For each shipment: may it change its route, or be dropped?"""
    network = change.network
    free = ~network.locked
    if scope == "network":
        return free
    affected = _hit(network)
    capacity_before = network.track.carried_over(before.track.capacity)
    enlarged = overloaded(network.track.capacity, capacity_before)  # by more than rounding
    if enlarged.any():
        affected |= _offered_a_cheaper_way(network, enlarged, costs.rate, free & ~affected)
    return free & affected


def movable_in_first_release(change: Change, scope: str) -> Array:
    """The rule behind stored plans without a `nominal_cost`: by km, and with loops allowed."""
    network, track = change.network, change.network.track
    affected, ways = _hit(network) | (scope == "network"), Ways(track)
    gained = np.isin(track.row, list(change.gained))
    for group in alike(np.flatnonzero(~affected), network.admission.kind[~affected]):
        usable = network.admitted(network.admission.kind[group[0]]) & track.open
        km = np.where(usable, track.length, np.inf)
        ends = ways.departure[network.origin[group]], network.destination[group]
        for arc in np.flatnonzero(gained & usable).tolist():
            through = Through.arc(ways, km, arc).cost(*ends)
            affected[group] |= through < network.route_length[group] - 1e-6
    return affected & ~network.locked


def _hit(network: Network) -> Array:
    """The shipments that are unserved, or cross a link or yard that is closed or too full."""
    track = network.track
    over = overloaded(network.load, track.capacity) | (track.capacity == 0)
    return track.crossing(network.routes, over) | ~network.running


def _offered_a_cheaper_way(network: Network, enlarged: Array, rates: Array, asked: Array) -> Array:
    track, kinds, ways = network.track, network.admission.kind, Ways(network.track)
    if not track.toll.any():  # the same ways are then the cheapest at every rate
        rates = (rates > 0).astype(float)
    today = (rates * network.route_cost_km + network.route_toll) * (1 - ROUNDING)
    origin, destination = ways.departure[network.origin], network.destination
    offered = np.zeros(len(rates), bool)

    def ask(shipments: Array, usable: Array, gate: tuple[int, int, int]) -> None:
        """The cost of a way is concave in the rate, so the extremes bound all that lie between."""

        def through(rate: float) -> Through:
            weight = np.where(usable, rate * track.cost_km + track.toll, np.inf)
            return Through(ways, weight, *gate)

        rate, ends = rates[shipments], (origin[shipments], destination[shipments])
        least, most = rate.min(), rate.max()
        low = through(least)
        high = low if most == least else through(most)
        floor = low.cost(*ends)
        near = floor < today[shipments]
        if high is not low:
            share = (rate[near] - least) / (most - least)
            floor[near] += share * (high.cost(*ends)[near] - floor[near])
        shipments = shipments[floor < today[shipments]]
        if len(shipments) and low.same_ways(high):
            plain, tied = low.without_loop(origin[shipments], destination[shipments])
            offered[shipments[plain]] = True
            shipments = shipments[tied & ~plain]
        if high is low:
            for lane in alike(shipments, origin[shipments], destination[shipments]):
                offered[lane] = low.ties_without_loop(origin[lane[0]], destination[lane[0]])
        elif len(shipments):
            distinct = np.unique(rates[shipments])
            for half in alike(shipments, rates[shipments] < distinct[len(distinct) // 2]):
                ask(half, usable, gate)

    asked = asked & (today > 0)
    for group in alike(np.flatnonzero(asked), kinds[asked]):
        usable = network.admitted(kinds[group[0]]) & track.open
        for gate in _gates(network, ways, enlarged, usable):
            if len(group := group[~offered[group]]):
                ask(group, usable, gate)
    return offered


def _gates(
    network: Network, ways: Ways, enlarged: Array, usable: Array
) -> Iterator[tuple[int, int, int]]:
    """The nodes where a way enters and leaves each enlarged place, and its arc; -1 for a yard."""
    track = network.track
    for arc in np.flatnonzero(enlarged[track.row] & usable).tolist():
        yield ways.tail[arc], ways.head[arc], arc
    for station in np.flatnonzero(enlarged[track.first_yard :]).tolist():
        for node in {station, int(ways.departure[station])}:
            yield node, node, -1
