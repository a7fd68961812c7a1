"""Who runs where: the shipments on a link, at a station or anywhere, and what becomes of each."""

import numpy as np
import pandas as pd

from railflow.description import freight
from railflow.description.elements import Column, Table
from railflow.description.names import Names
from railflow.description.quantities import Units
from railflow.errors import InputError
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.plans.plan import Plan
from railflow.plans.today import Today

Routed = Plan | Today


def all_shipments(result: Routed) -> Table:
    everything = np.ones(len(result.network.volume), bool)
    return _table(result, "All shipments", everything, everything)


def shipments_on(result: Routed, link: str) -> Table:
    """Those that use a link in either direction, before or after the events."""
    track = result.network.track
    number = _position(track.links, link, "link")
    arcs = np.arange(len(track.tail)) // 2 == number
    ends = Names(result.network).stations(
        track.stations[[track.tail[arcs][0], track.head[arcs][0]]]
    )
    return _using(result, f"Shipments between {ends[0]} and {ends[1]}", arcs)


def shipments_at(result: Routed, station: str) -> Table:
    """Those that start, end or pass at a station, before or after the events."""
    track = result.network.track
    number = _position(track.stations, station, "station")
    arcs = (track.tail == number) | (track.head == number)
    return _using(result, f"Shipments at {Names(result.network).station[station]}", arcs)


def _position(ids: pd.Index, wanted: str, noun: str) -> int:
    if wanted not in ids:
        raise InputError(f"{noun} {wanted!r} is not in this result's network.")
    return int(ids.get_loc(wanted))


def _before(result: Routed) -> Network:
    return result.before if isinstance(result, Plan) else result.network


def _using(result: Routed, title: str, arcs: Array) -> Table:
    # New links come last, so the marked arcs of the later network serve the earlier one too.
    here_before = _before(result).routes.total(arcs, np.logical_or)
    here_after = result.network.routes.total(arcs, np.logical_or)
    return _table(result, title, here_before, here_after)


def _table(result: Routed, title: str, here_before: Array, here_after: Array) -> Table:
    """Both arrays say for each shipment whether it is at the place in question."""
    network = result.network
    rows = np.flatnonzero(here_before | here_after)
    rows = rows[np.argsort(-network.volume[rows], kind="stable")]
    shipment, *about = freight.shipment_columns(Names(network), Units.of(network.settings), rows)
    outcome = Column("Outcome", _outcomes(result, here_before, here_after)[rows])
    lengths = np.where(network.running, network.route_length, np.nan)
    columns = [shipment, outcome, *about, Column("Length", lengths[rows], "km", "number")]
    note = "" if len(rows) else "No freight runs here."
    return Table("Shipments", title, columns, note, routes=rows.tolist())


def _outcomes(result: Routed, here_before: Array, here_after: Array) -> Array:
    ran = _before(result).running
    runs = result.network.running
    if not isinstance(result, Plan):
        return np.where(runs, "runs", "unserved")
    moved = np.zeros(len(runs), bool)
    moved[result.moved] = True
    first_that_holds = {
        "lost": ran & ~runs,
        "unserved before": ~runs,
        "runs again": ~ran,
        "rerouted to here": ~here_before,
        "rerouted away": ~here_after,
        "rerouted": moved,
    }
    return np.select([*first_that_holds.values()], [*first_that_holds], "stays")
