"""A check of the input by its result: much of today's freight should be able to run today."""

from collections import Counter

import numpy as np

from railflow.events.amounts import amount_text, unit_and_period
from railflow.model.costs import Costs
from railflow.model.network import Network
from railflow.model.notice import Notice
from railflow.model.remedy import Option, Remedy
from railflow.model.routes import Array
from railflow.model.ways import Ways
from railflow.routing.survey import stranded_shipments

MUCH = 0.25  # of all freight
_SAMPLES = 25  # shipments, from which the likeliest cause is judged


def stuck_freight(network: Network) -> list[Notice]:
    """A warning with the likeliest column, if much freight cannot run before any event.

    Before the shipments are placed, this counts only those that surely cannot. Freight that has a
    price for not running, and a way, may stay behind by choice.
    """
    if network.running.all():
        return []
    firm = ~network.running & Costs.of(network, "generalized").firm
    is_placed = network.placed is not None
    if is_placed and network.volume[~network.running].sum() < MUCH * network.volume.sum():
        return []
    stranded = stranded_shipments(network)
    without_room = firm if is_placed else _share_without_room(network, firm & ~stranded)
    stuck = network.volume * np.where(stranded, 1, without_room)
    share = stuck.sum() / network.volume.sum()
    if share < MUCH:
        return []
    # Shipments at even steps through the stuck tons stand for all of them.
    steps = (np.arange(_SAMPLES) + 0.5) / _SAMPLES * stuck.sum()
    sample = Counter(np.searchsorted(stuck.cumsum(), steps).tolist())
    causes = Counter[tuple[str, str]]()
    for shipment, times in sample.items():
        find_cause = _barrier if stranded[shipment] else _shortage
        causes[find_cause(network, shipment)] += times
    table, field = causes.most_common(1)[0][0]
    header = _header(network, table, field)
    text = (
        f"{'' if is_placed else 'at least '}{share:.0%} of the freight cannot run before any "
        f"event. The likeliest cause is the {table}' column {header!r}: {_why(network, field)}"
    )
    remedy = _remedy(network, table, field, header)
    return [Notice(text, True, code="stuck-freight", table=table, column=header, remedy=remedy)]


def _share_without_room(network: Network, waiting: Array) -> Array:
    """For each shipment: the share of the freight at its origin or destination with no room."""
    track = network.track
    stations = len(track.stations)
    room_on_arc = np.where(track.exists, track.capacity[track.row], 0)
    share = np.zeros(len(waiting))
    for end, arc_end in ((network.origin, track.tail), (network.destination, track.head)):
        room = np.bincount(arc_end, room_on_arc, stations)
        room = np.minimum(room, track.capacity[track.first_yard :])
        wanted = np.bincount(end, network.draw * waiting, stations)
        fitting = np.divide(room, wanted, out=np.ones(stations), where=wanted > room)
        share = np.maximum(share, 1 - fitting[end])
    return share * waiting


def _barrier(network: Network, shipment: int) -> tuple[str, str]:
    """The table and field that keep a shipment from any way, from the most basic on."""
    track = network.track
    admission = network.admission
    ends = network.origin[[shipment]], network.destination[[shipment]]

    def is_joined(usable: Array) -> bool:
        return bool(Ways(track.without_turns).joins(usable, *ends)[0])

    if not is_joined(track.exists):
        return "links", "direction" if is_joined(np.ones(len(track.tail), bool)) else "from"
    if not is_joined(track.exists & track.open):
        has_capacity = track.whole_capacity[track.row] > 0
        is_reserved = "links.reserved" in network.applied and is_joined(track.exists & has_capacity)
        return "links", "reserved" if is_reserved else "capacity"
    admitted_by = {
        "allows": admission.admitting(admission.classes[shipment], "", {}),
        "provides": admission.admitting("", admission.needs[shipment], {}),
    }
    for name, (_, figures) in admission.limits.items():
        admitted_by[f"max_{name}"] = admission.admitting("", "", {name: figures[shipment]})
    for field, admits in admitted_by.items():
        if not is_joined(track.exists & track.open & np.repeat(admits, 2)):
            return "links", field
    if track.has_turns and is_joined(network.admitted(admission.kind[shipment]) & track.open):
        return "turns", "turn"
    return "links", min(admitted_by, key=lambda field: admitted_by[field].sum())


def _shortage(network: Network, shipment: int) -> tuple[str, str]:
    """The table and field that leave too little room for a shipment that has a way."""
    track = network.track
    for end in (network.origin, network.destination):
        wanted = network.draw[end == end[shipment]].sum()
        if wanted > track.capacity[track.first_yard + end[shipment]]:
            return "stations", "capacity"
    limited = np.isfinite(track.capacity[: track.first_yard])
    if not limited.any():
        return "stations", "capacity"
    left = track.capacity[: track.first_yard][limited].sum()
    whole = track.whole_capacity[: track.first_yard][limited].sum()
    return "links", "reserved" if left < 0.2 * whole else "capacity"


def _header(network: Network, table: str, field: str) -> str:
    uses = (use for use in network.columns_read if (use.table, use.field) == (table, field))
    return next((use.header for use in uses), field)


def _why(network: Network, field: str) -> str:
    if field == "capacity":
        capacity = network.track.whole_capacity
        limited = capacity[np.isfinite(capacity)]
        unit = unit_and_period(network.settings)
        typical = amount_text(float(np.median(limited)), unit)
        freight = amount_text(network.draw.sum(), unit)
        return f"a capacity is typically {typical}, and all freight is {freight}"
    reasons = {
        "from": "the network falls into parts that no link joins",
        "direction": "one-way links leave no way",
        "reserved": "it leaves freight little or no room",
        "turn": "banned turns leave no way",
    }
    return reasons.get(field, "no way admits that freight")


def _remedy(network: Network, table: str, field: str, header: str) -> Remedy:
    if field == "capacity":
        counts = "trains" if network.settings.capacity_unit == "trains" else "t"
        period = "year" if network.settings.period == "day" else "day"
        named = Option("columns", f"{header} ({counts}/{period})", key=f"{table}.capacity")
        return Remedy("Check its unit and period, and name them as in ", named, ".")
    if field == "from":
        return Remedy("Check how the stations are spelt, and whether links are missing.")
    if field.startswith("max_") or field == "reserved":
        return Remedy("Check its figures and their unit.")
    return Remedy("Check its values.")
