"""Which shipments a plan may move."""

import numpy as np

from railflow.events.apply import Change
from railflow.model.costs import Costs
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.track import overloaded
from railflow.model.ways import alike
from railflow.routing.offers import offered_a_cheaper_way
from railflow.routing.through import Gate, Through

FIRST_RELEASE_KM = 1e-6  # by which a way had to be shorter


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
        affected |= offered_a_cheaper_way(network, costs, enlarged, free & ~affected)
    return free & affected


def movable_in_first_release(change: Change, scope: str) -> Array:
    """The rule behind stored plans without a `nominal_cost`: by km, and with loops allowed."""
    network = change.network
    track = change.network.track
    graph = track.graph
    affected = _hit(network) | (scope == "network")
    gained = np.isin(track.row, list(change.gained))
    for group in alike(np.flatnonzero(~affected), network.admission.kind[~affected]):
        usable = network.admitted(network.admission.kind[group[0]]) & track.open
        km = graph.on_edges(np.where(usable, track.length, np.inf))
        ends = graph.start[network.origin[group]], graph.end[network.destination[group]]
        for arc in np.flatnonzero(gained & usable).tolist():
            through = Through(graph, km, Gate.of_line(graph, track.lines, arc)).cost(*ends)
            affected[group] |= through < network.route_length[group] - FIRST_RELEASE_KM
    return affected & ~network.locked


def _hit(network: Network) -> Array:
    """The shipments that are unserved, or cross a link or yard that is closed or too full."""
    return must_make_room(network) | ~network.running


def must_make_room(network: Network) -> Array:
    """For each shipment: does its route cross a link or yard that is closed or too full?"""
    track = network.track
    over = overloaded(network.load, track.capacity) | (track.capacity == 0)
    return track.crossing(network.routes, over)
