"""Why one shipment moved, stayed or was dropped."""

from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from railflow.errors import InputError, suggest
from railflow.events.amounts import amount_text
from railflow.keywords import checked_keywords
from railflow.model.network import Network
from railflow.model.routes import Array, Routes
from railflow.model.ways import Ways, least_on_arcs
from railflow.plans.part_reasons import Part, full_rows
from railflow.plans.plan import Plan
from railflow.plans.tables import lists, records
from railflow.routing.paths import shortest_routes
from railflow.wording import some, tidy

SHORTEST_SHOWN = 3
OUTCOMES = "unserved", "moved", "stayed"  # of a shipment that splits, the first that applies


@dataclass(frozen=True, eq=False)
class Explanation:
    """A shipment's `outcome` ("moved", "stayed" or "unserved"), the `reason`, and its `routes`."""

    shipment: str
    outcome: str
    reason: str
    routes: pd.DataFrame

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"routes": records(self.routes)}


def find_shipment(network: Network, name: str) -> Array:
    """The positions of a shipment's parts."""
    ids = network.shipment_table["id"]
    found = np.flatnonzero(ids == str(name))
    if not len(found):
        remedy = suggest(str(name), ids, f"The ids are {some(ids.tolist())}.")
        raise InputError(f"shipment {name!r} is not in the network. {remedy}")
    return found


@checked_keywords
def explain(plan: Plan, shipment: str) -> Explanation:
    """Say why a shipment moved, stayed or was dropped; for one that splits, why each part did.

    The routes are today's, the planned ones, the shortest few, the cheapest with room, and a
    cheaper one that a limit bars. Each has the `volume` that is planned on it, the `cost` of the
    whole shipment there, its `hours` and `reversals`, and what has `refused` it. Its `full_links`
    and `full_stations` have no room for one more lot while all others keep their planned routes.

    Examples
    --------
    >>> import railflow
    >>> network = railflow.load("paper-maintenance")
    >>> plan = railflow.divert(network, railflow.Maintenance("2-5", cut=200_000))
    >>> found = railflow.explain(plan, "A1")
    >>> found.outcome, found.routes.full_links.tolist()
    ('moved', [['2-5'], []])
    """
    rows = find_shipment(plan.network, shipment)
    routes = _candidates(plan, rows)
    parts = [Part(plan, row, routes) for row in rows]
    parts.sort(key=lambda part: OUTCOMES.index(part.outcome))
    table = _route_table(plan, rows, routes, parts[0])
    return Explanation(str(shipment), parts[0].outcome, _reason(plan.network, parts), table)


def _reason(network: Network, parts: list[Part]) -> str:
    if len(parts) == 1:
        sentences = [parts[0].reason()]
    else:
        sentences = ["It splits."]
        for part in parts:
            volume = amount_text(network.volume[part.row], network.settings.volume_unit)
            sentences.append(f"{volume} {part.outcome}: {part.reason()}")
    refusals = [refusal for part in parts if (refusal := part.refusal_of_cheaper_route())]
    if refusals:
        sentences.append(f"A cheaper route does not admit it: {refusals[0]}.")
    return " ".join(sentences)


def _candidates(plan: Plan, rows: Array) -> list[Array]:
    """The different routes that are worth showing for the parts of a shipment, shortest first."""
    network = plan.network
    track = network.track
    admission = network.admission
    first = rows[0]
    origin = network.origin[first]
    destination = network.destination[first]

    def cheapest(usable: Array) -> Array:
        return Ways(track).cheapest(origin, destination, plan.costs.rates.take(first), usable)

    usable = network.admitted(admission.kind[first]) & track.open
    found = [plan.before.routes[row] for row in rows]
    found += [network.routes[row] for row in rows]
    found += islice(shortest_routes(track, usable, origin, destination), SHORTEST_SHOWN)
    found.append(cheapest(usable))
    for row in rows:
        with_room = least_on_arcs(track, ~full_rows(plan, row))
        found.append(cheapest(usable & with_room))
    for_class = np.repeat(admission.admitting(admission.classes[first], "", {}), 2) & track.open
    if (for_class != usable).any():
        found.append(cheapest(for_class))
    distinct = dict.fromkeys(tuple(route.tolist()) for route in found if len(route))
    return sorted(map(np.array, distinct), key=lambda route: track.length[route].sum())


def _route_table(plan: Plan, rows: Array, routes: list[Array], part: Part) -> pd.DataFrame:
    """A row for each route. What is full or refused is so for this one of the parts."""
    network = plan.network
    track = network.track
    packed = Routes.from_lists(routes)

    def volumes_in(state: Network) -> Array:
        volumes = np.zeros(len(routes))
        for row in rows:
            taken = [np.array_equal(route, state.routes[row]) for route in routes]
            volumes[np.array(taken, bool)] += network.volume[row]
        return volumes

    full = [part.full_on(route) for route in routes]
    full_links = [[track.name(row) for row in each if row < track.first_yard] for each in full]
    full_yards = [[track.name(row) for row in each if row >= track.first_yard] for each in full]
    whole = network.volume[rows].sum()
    planned = volumes_in(network)
    return pd.DataFrame(
        {
            "today": volumes_in(plan.before) > 0,
            "planned": planned > 0,
            "length": packed.total(track.length),
            "cost": np.array([tidy(whole * part.cost_a_ton(route)) for route in routes]),
            "full_links": lists(full_links),
            "route": lists(track.station_lists(packed)),
            "links": lists(track.link_lists(packed)),
            "volume": planned,
            "full_stations": lists(full_yards),
            "refused": pd.Series([part.refusal_on(route) for route in routes], dtype=str),
            "hours": track.running_hours(packed),
            "reversals": lists(track.reversal_lists(packed)),
        }
    )
