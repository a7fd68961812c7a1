"""What can be said about a network without solving anything."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from railflow.model.costs import Costs
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.track import overloaded
from railflow.model.ways import Ways, alike, connected_parts
from railflow.routing.atlas import Atlas
from railflow.routing.parametric import cheapest_routes
from railflow.routing.trips import Trips


@dataclass(frozen=True)
class Survey:
    parts: list[list[str]]  # the stations of each part that no link joins to another, largest first
    unplaced: pd.DataFrame  # shipments without a stated route
    stranded: pd.DataFrame  # those of them that no open way admits
    overloaded: pd.DataFrame  # links, under the stated routes
    overloaded_yards: pd.DataFrame


def survey(network: Network) -> Survey:
    shipments = network.shipment_table[["id", "origin", "destination", "volume", "class"]]
    links = network.loads[["id", "from", "to", "capacity", "load"]]
    return Survey(
        disconnected_parts(network),
        shipments[~network.running],
        shipments[stranded_shipments(network)],
        _overloaded(links),
        _overloaded(yard_loads(network)),
    )


def disconnected_parts(network: Network) -> list[list[str]]:
    track = network.track
    part = connected_parts(track)
    parts = pd.Series(track.stations).groupby(part).agg(list)
    return sorted(parts, key=len, reverse=True)


def stranded_shipments(network: Network) -> Array:
    """For each shipment: has it no route, and no open way that admits it?"""
    stranded = ~network.running
    waiting = np.flatnonzero(stranded)
    if len(waiting):
        kinds = network.admission.kind
        ways = Ways(network.track)
        for group in alike(waiting, kinds[waiting]):
            usable = network.admitted(kinds[group[0]]) & network.track.open
            stranded[group] = ~ways.joins(usable, network.origin[group], network.destination[group])
    return stranded


def cheapest_hauls(network: Network, costs: Costs) -> Array:
    """For each shipment, what a ton costs on its cheapest open way, room or not; else inf."""
    if not len(network.volume):
        return np.empty(0)
    atlas = Atlas.of(network)
    rates = costs.rates.only(network.track.per_arc)
    kind = network.admission.kind
    trips = Trips(network.origin, network.destination, kind, network.draw, rates)
    finder, _ = atlas.searches(network)
    found = cheapest_routes(finder, trips)
    measures = atlas.skeleton.measures.only(rates).apply(found.routes.total)
    return np.where(found.route > 0, rates.dot(measures.take(found.route)), np.inf)


def yard_loads(network: Network) -> pd.DataFrame:
    """The stations of limited capacity."""
    track = network.track
    yards = np.flatnonzero(track.is_yard)
    table = network.station_table[["id", "name"]].iloc[yards].reset_index(drop=True)
    rows = track.first_yard + yards
    return table.assign(capacity=track.capacity[rows], load=network.load[rows])


def _overloaded(loads: pd.DataFrame) -> pd.DataFrame:
    return loads[overloaded(loads["load"].to_numpy(), loads["capacity"].to_numpy())]
