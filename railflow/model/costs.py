"""What a ton costs: on its route, or left unserved."""

import math
from dataclasses import dataclass, replace

import numpy as np

from railflow.model.network import Network
from railflow.model.routes import Array, Routes
from railflow.model.terms import Term, Terms
from railflow.model.track import Track


@dataclass(frozen=True, eq=False)
class Costs:
    """The costs of each shipment of a network."""

    rates: Terms  # what a ton pays for each measure of its route
    firm: Array  # may it be dropped only where no plan could serve more firm tons?
    unserved: Array  # the stated cost of a ton that does not run; 0 for firm freight
    nominal: float  # what a dropped firm ton counts in the objective

    @classmethod
    def of(cls, network: Network, cost: str, move_cost: float = 0) -> "Costs":
        """Freight is firm where neither its row nor the network states an `unserved_cost`."""
        rates = rates_of(network, cost)
        stated = network.shipment_table["unserved_cost"].to_numpy(float)
        if network.settings.unserved_cost is not None:
            stated = np.where(np.isnan(stated), network.settings.unserved_cost, stated)
        nominal = prohibitive_cost(network, rates, move_cost)
        return cls(rates, np.isnan(stated), np.nan_to_num(stated), nominal)

    def take(self, shipments: Array) -> "Costs":
        rates = self.rates.take(shipments)
        return Costs(rates, self.firm[shipments], self.unserved[shipments], self.nominal)

    def without_hauls(self) -> "Costs":
        """The same, but that every route costs nothing."""
        return replace(self, rates=Terms({Term.HAUL: np.zeros(len(self.firm))}))

    def haul(self, network: Network) -> Array:
        """What a ton of each shipment costs on its route; 0 where it has none."""
        return self.rates.dot(network.route_measures)

    def on_routes(self, track: Track, routes: Routes, shipments: Array | int) -> Array:
        """What a ton of each of these shipments, or of the one, costs on each of the routes."""
        return self.rates.take(shipments).dot(track.measure(routes))

    def change(self, network: Network, routes: Routes, shipments: Array) -> Array:
        """What a ton of each costs on these routes, less its cost on its route in the network.

        The measures are subtracted first, so that a small change of a long route keeps its digits.
        """
        today = network.route_measures.take(shipments)
        return self.rates.take(shipments).dot(network.track.measure(routes).minus(today))


def rates_of(network: Network, cost: str) -> Terms:
    """What a ton of each shipment pays for each measure of a route.

    A km costs λ under `distance`, and else the shipment's μ where it has one. A shipment with only
    a time cost θ pays λ for a km and θ for an hour. Where all links have one speed v and no train
    reverses, that is simply λ + θ/v for a km.
    """
    settings = network.settings
    table = network.shipment_table
    a_km = np.full(len(table), float(settings.unit_cost))
    an_hour = np.zeros(len(table))
    if cost != "distance":
        stated = table["unit_cost"].to_numpy(float)
        a_km = np.where(np.isnan(stated), a_km, stated)
        an_hour = np.where(np.isnan(stated), table["time_cost"].fillna(0).to_numpy(float), 0)

    rates = {Term.HAUL: a_km}
    if not network.track.prices_time:
        rates[Term.HAUL] = a_km + an_hour / (settings.speed or math.inf)
    elif an_hour.any():
        rates[Term.TIME] = an_hour
    rates[Term.TOLL] = np.broadcast_to(1.0, len(table))
    if network.track.has_turns:
        rates[Term.REVERSAL] = network.reversal_cost * (network.draw / network.volume)
    return Terms(rates)


def plain_rates(network: Network) -> Terms:
    """The rates of one ton that has no costs of its own, in a train of average weight."""
    rates = {
        Term.HAUL: network.settings.unit_cost,
        Term.TOLL: 1.0,
        Term.REVERSAL: network.reversal_cost / network.tons_a_unit,
    }
    return Terms({term: np.array([rate]) for term, rate in rates.items()})


def longest_measures(track: Track, per_line: Terms) -> Terms:
    """Measures that no route exceeds: of all these arcs or sections, with a reversal after each."""
    reversals = track.per_reversal.times(len(per_line[Term.HAUL]) if track.has_turns else 0)
    return Terms({term: per_line[term].sum() + reversals[term] for term in reversals})


def dearest_route(rates: Terms, *measures: Terms) -> float:
    """The cost at the highest of the rates, of a route with the highest of all these measures."""
    highest = {
        term: np.array(max(each[term].max(initial=0) for each in measures)) for term in measures[0]
    }
    return float(rates.apply(lambda rate: rate.max(initial=0)).dot(Terms(highest)))


def prohibitive_cost(network: Network, rates: Terms, move_cost: float = 0) -> float:
    """A power of ten at least a hundred times what any route can cost a ton."""
    track = network.track
    # Only where there are turns may a route take a link both ways.
    per_arc = track.per_arc if track.has_turns else track.per_arc.take(slice(None, None, 2))
    longest = longest_measures(track, per_arc)
    dearest = dearest_route(rates, longest, network.route_measures)
    dearest += move_cost / network.volume.min(initial=math.inf)
    return 10.0 ** math.ceil(math.log10(100 * dearest)) if dearest else 1.0
