"""Arithmetic on routings, so that the plans of a study can be joined and tried elsewhere."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array, hstack

from railflow.model.costs import Costs
from railflow.model.network import Network
from railflow.model.routes import Array, Routes
from railflow.plans.balance import Effects
from railflow.solver.options import Options
from railflow.solver.solve import Routing

NOTHING = Routing(np.empty(0, int), np.empty(0), Routes.empty(0))
SHOWN = (
    "moved_volume",
    "cut_off_volume",
    "firm_cut_off_volume",
    "cost_change",
    "unserved_cost_change",
    "total_change",
)
# `firm` and `money` are what the part adds to the firm tons unserved, and to the objective.
SHARES = np.dtype(
    [("position", int), *((name, float) for name in (*SHOWN, "firm", "money", "lots"))]
)


def shares_of(network: Network, routing: Routing, costs: Costs, options: Options) -> Array:
    """Each part's share in the figures of a plan, with the position of its shipment."""
    effects = Effects.of(network, routing, costs, options)
    shares = np.zeros(len(routing.shipments), SHARES)
    shares["position"] = routing.shipments
    shares["moved_volume"] = effects.moved_volume
    shares["cut_off_volume"] = effects.cut_off_volume
    shares["firm_cut_off_volume"] = effects.firm_cut_off_volume
    shares["cost_change"] = effects.cost_change
    shares["unserved_cost_change"] = effects.unserved_cost_change
    shares["total_change"] = effects.total_change
    shares["firm"] = effects.firm_dropped
    shares["money"] = effects.money
    shares["lots"] = effects.moved_lots
    return shares


def part_of(routing: Routing, which: Array) -> Routing:
    """The marked parts."""
    parts = np.flatnonzero(which)
    return Routing(routing.shipments[parts], routing.volumes[parts], routing.routes.take(parts))


def joined(routings: Sequence[Routing]) -> Routing:
    """Routings of different shipments as one."""
    shipments = np.concatenate([routing.shipments for routing in routings])
    volumes = np.concatenate([routing.volumes for routing in routings])
    routes = Routes.concatenate([routing.routes for routing in routings])
    order = np.argsort(shipments, kind="stable")
    return Routing(shipments[order], volumes[order], routes.take(order))


def draws(network: Network, routes: Routes, draw: Array) -> csr_array:
    """What each route takes of each row, also at stations that only some event makes a yard."""
    track = network.track
    on_links = Routes(routes.starts, track.row[routes.arcs]).matrix(track.first_yard)
    calls = track.calls(routes, np.ones(len(track.stations), bool)).matrix(len(track.stations))
    taken = csr_array(hstack([on_links, calls], format="csr"))
    taken.data *= np.repeat(draw, np.diff(taken.indptr))
    return taken


def load_changes(network: Network, routing: Routing) -> csr_array:
    """What each part of a routing adds to the load of each row."""
    rows = routing.shipments
    draw = network.draw[rows] * (routing.volumes / network.volume[rows])
    return draws(network, routing.routes, draw) - draws(network, network.routes.take(rows), draw)
