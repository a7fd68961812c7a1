"""What a search for routes is asked, and what it answers."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from railflow.model.routes import Array, Routes
from railflow.model.terms import Term, Terms
from railflow.model.tolerances import LAST_DIGITS
from railflow.model.track import Track


@dataclass(frozen=True)
class Trips:
    """What to search for. Costs are those of one unit of capacity, such as a ton or a train."""

    origin: Array
    destination: Array
    kind: Array  # which links admit it
    size: Array  # the room that it needs
    rates: Terms
    hours_a_km: float = 0.0  # on the average link

    def __len__(self) -> int:
        return len(self.origin)

    def take(self, which: Array) -> "Trips":
        return Trips(
            self.origin[which],
            self.destination[which],
            self.kind[which],
            self.size[which],
            self.rates.take(which),
            self.hours_a_km,
        )

    def per_unit(self, track: Track, tons_a_unit: Array) -> "Trips":
        """From the rates of a ton to those of a unit, for the terms that the track has."""
        rates = self.rates.only(track.per_arc).times(tons_a_unit)
        hours_a_km = 0.0
        if Term.TIME in rates:
            hours_a_km = track.per_arc[Term.TIME].sum() / (track.per_arc[Term.HAUL].sum() or 1.0)
        if Term.REVERSAL in rates:
            # It is the same for every unit. Rounding must not keep trips from sharing a search.
            reversal = rates[Term.REVERSAL]
            highest = reversal.max(initial=0)
            reversal[reversal >= highest * (1 - LAST_DIGITS)] = highest
        return replace(self, rates=rates, hours_a_km=hours_a_km)

    def paying_only(self, term: Term, rate: float) -> "Trips":
        """The trips with one rate for one term, and nothing else to pay."""
        rates = {Term.HAUL: np.zeros(len(self)), term: np.full(len(self), float(rate))}
        return replace(self, rates=Terms(rates))

    def with_rate(self, term: Term, rate: Array) -> "Trips":
        return replace(self, rates=self.rates.with_term(term, rate))

    def with_least_haul(self, least: float) -> "Trips":
        """The trips, of which those that pay nothing for a km pay this rate."""
        haul = self.rates[Term.HAUL]
        return self.with_rate(Term.HAUL, np.where(haul > 0, haul, least))

    @cached_property
    def rate(self) -> Array:
        """What a km of the average link costs each trip, which tells how dear its freight is."""
        haul = self.rates[Term.HAUL]
        return haul + self.hours_a_km * self.rates[Term.TIME] if Term.TIME in self.rates else haul


@dataclass(frozen=True)
class Found:
    """For each trip, the least cost and which of the routes has it. Route 0 is empty."""

    cost: Array
    route: Array
    routes: Routes
