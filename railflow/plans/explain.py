"""Why one shipment moved, stayed or was dropped."""

from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from railflow.errors import InputError, suggest
from railflow.events.values import amount_text
from railflow.keywords import checked_keywords
from railflow.model.network import Network
from railflow.model.routes import Array, Routes
from railflow.model.track import overloaded
from railflow.model.ways import Ways, least_on_arcs, rows_on
from railflow.plans.phrases import place_name, refusals_text
from railflow.plans.plan import Plan
from railflow.plans.tables import lists, records
from railflow.routing.paths import shortest_routes
from railflow.wording import figure, some, tidy

SHOWN = 3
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
    whole shipment there, the `full_links` and `full_stations` that have no room for one more lot of
    it while all others keep their planned routes, and what has `refused` it.

    Examples
    --------
    >>> import railflow
    >>> network = railflow.load("paper-maintenance")
    >>> plan = railflow.divert(network, railflow.Maintenance("2-5", cut=200_000))
    >>> found = railflow.explain(plan, "A1")
    >>> found.outcome, found.routes.full_links.tolist()
    ('moved', [['2-5'], []])
    """
    rows, network = find_shipment(plan.network, shipment), plan.network
    routes = _candidates(plan, rows)
    parts = sorted(
        (_Part(plan, row, routes) for row in rows), key=lambda part: OUTCOMES.index(part.outcome)
    )
    reason = parts[0].reason()
    if len(parts) > 1:
        volumes = (amount_text(network.volume[p.row], network.settings.volume_unit) for p in parts)
        each = (f"{tons} {p.outcome}: {p.reason()}" for tons, p in zip(volumes, parts, strict=True))
        reason = " ".join(["It splits.", *each])
    reason += next(filter(None, (part.barred() for part in parts)), "")
    return Explanation(
        str(shipment), parts[0].outcome, reason, _table(plan, rows, routes, parts[0])
    )


def _candidates(plan: Plan, rows: Array) -> list[Array]:
    network, track, first = plan.network, plan.network.track, rows[0]
    start, end, ways = network.origin[first], network.destination[first], Ways(track)
    admission = network.admission

    def cheapest(usable: Array) -> Array:
        return ways.cheapest(start, end, plan.costs.rates.take(first), usable)

    usable = network.admitted(admission.kind[first]) & track.open
    found = [state.routes[row] for state in (plan.before, network) for row in rows]
    found += [*islice(shortest_routes(track, usable, start, end), SHOWN), cheapest(usable)]
    found += [cheapest(usable & least_on_arcs(track, ~_full(plan, row))) for row in rows]
    for_class = np.repeat(admission.admitting(admission.classes[first], "", {}), 2) & track.open
    if (for_class != usable).any():
        found.append(cheapest(for_class))
    distinct = dict.fromkeys(tuple(route.tolist()) for route in found if len(route))
    return sorted(map(np.array, distinct), key=lambda route: track.length[route].sum())


def _full(plan: Plan, row: int) -> Array:
    """The track's rows that have no room for a lot of this part, apart from its own."""
    network, track = plan.network, plan.network.track
    lot = network.draw[row] * plan.lot_size[row] / network.volume[row]
    own = track.load(network.routes.take(np.array([row])), np.array([lot]))
    return overloaded(network.load - own + lot, track.capacity)


class _Part:
    """One row of a plan, beside the routes that it might have taken."""

    def __init__(self, plan: Plan, row: int, routes: list[Array]) -> None:
        self.plan, self.row, self.routes = plan, row, routes
        self.network, self.track = plan.network, plan.network.track
        self.old, self.new = plan.before.routes[row], self.network.routes[row]
        self.full = _full(plan, row)
        self.outcome = "moved" if row in plan.moved else "stayed" if len(self.new) else "unserved"

    def a_ton(self, route: Array) -> float:
        return self.plan.costs.on_routes(self.track, Routes.from_lists([route]), self.row).item()

    def full_on(self, route: Array) -> Array:
        rows = rows_on(self.track, route)
        return rows[self.full[rows]]

    def refused(self, route: Array) -> str:
        return refusals_text(self.network, self.row, route)

    def reason(self) -> str:
        if self.outcome == "unserved":
            why = self.plan.reasons[self.row]
            text = f"It {'cannot' if why.proven else 'does not'} run: {why.text}."
            if why.scope_may_serve:
                text += " With --scope network, other freight may make room."
            return text
        return self._why_moved() if self.outcome == "moved" else self._why_stayed()

    def _why_moved(self) -> str:
        if not len(self.old):
            return "It was unserved today, and now a route has room for it."
        track, dearer = self.track, self.a_ton(self.new) - self.a_ton(self.old)
        full = self.full_on(self.old)
        if not len(full):
            shorter = track.length[self.old].sum() - track.length[self.new].sum()
            how = f"{figure(shorter)} km shorter" if shorter > 0 else "cheaper"
            saving = self._money(-dearer * self.network.volume[self.row])
            return f"Its new route is {how}, which saves {saving}."
        closed = full[track.capacity[full] == 0]
        unit = self.network.settings.volume_unit.removesuffix("s")
        change = f"The new one changes its cost by {self._money(dearer, signed=True)} a {unit}."
        if len(closed):
            return f"Its old route is closed at {self._names(closed)}. {change}"
        return f"Its old route is full at {self._names(full)}. {change}{self._worth()}"

    def _why_stayed(self) -> str:
        plan, options = self.plan, self.plan.options
        if self.network.locked[self.row]:
            return "It is locked."
        plain = self.track.costs_by_km
        better, best = ("shorter", "shortest") if plain else ("cheaper", "cheapest")
        if not plan.movable[self.row]:
            text = f"No event touches its route or offers it a {better} one"
            return f"{text}, so it is outside the scope."
        cheaper = [route for route in self._cheaper() if not self.refused(route)]
        if not cheaper:
            text = f"It is on its {best} route, and there is room for it."
            return text + self._worth()
        free = [route for route in cheaper if not len(self.full_on(route))]
        if not free:
            where = self._names(self.full_on(cheaper[0]))
            return f"Its {better} routes are full, the {best} at {where}."
        saving = plan.lot_size[self.row] * (self.a_ton(self.new) - self.a_ton(free[0]))
        text = f"A {better} route has room and would save {self._money(saving)}"
        text += " a lot, but" if plan.lots[self.row] > 1 else ", but"
        km = self.track.length[free[0]].sum()
        if options.max_detour and km > options.max_detour * self.network.route_length[self.row]:
            return f"{text} it is over the detour limit."
        if saving <= options.move_cost:
            return f"{text} a move costs {self._money(options.move_cost)}."
        if options.max_moves == plan.balance.moved_lots:
            return f"{text} the limit on moves is used up."
        return f"{text} the search ended before it found that ({plan.stopped})."

    def _cheaper(self) -> list[Array]:
        most = self.a_ton(self.new) * (1 - 1e-9)
        return sorted((route for route in self.routes if self.a_ton(route) < most), key=self.a_ton)

    def barred(self) -> str:
        others = (route for route in self._cheaper() if not np.array_equal(route, self.old))
        refusal = next(filter(None, map(self.refused, others)), "")
        return f" A cheaper route does not admit it: {refusal}." if refusal else ""

    def _worth(self) -> str:
        price = self.plan.prices[rows_on(self.track, self.old)].sum()
        if not price or self.plan.firm_unserved_volume:  # room then goes by tons, not by money
            return ""
        unit = self.network.settings.capacity_unit.removesuffix("s")
        return f" Room on today's route is worth about {self._money(price)} a {unit}."

    def _names(self, rows: Array) -> str:
        return some([place_name(self.network, row) for row in rows])

    def _money(self, amount: float, *, signed: bool = False) -> str:
        return f"{figure(amount, signed=signed)} {self.network.settings.currency}".strip()


def _table(plan: Plan, rows: Array, routes: list[Array], part: _Part) -> pd.DataFrame:
    network, track, packed = plan.network, plan.network.track, Routes.from_lists(routes)

    def volume_on(state: Network) -> Array:
        on = [[np.array_equal(route, state.routes[row]) for row in rows] for route in routes]
        return np.array(on, bool).reshape(len(routes), len(rows)) @ network.volume[rows]

    def full(*, yards: bool) -> pd.Series:
        found = (part.full_on(route) for route in routes)
        return lists(
            [[*map(track.name, each[(each >= track.first_yard) == yards])] for each in found]
        )

    whole, planned = network.volume[rows].sum(), volume_on(network)
    return pd.DataFrame(
        {
            "today": volume_on(plan.before) > 0,
            "planned": planned > 0,
            "length": packed.total(track.length),
            "cost": np.array([tidy(whole * part.a_ton(route)) for route in routes]),
            "full_links": full(yards=False),
            "route": lists(track.station_lists(packed)),
            "links": lists(track.link_lists(packed)),
            "volume": planned,
            "full_stations": full(yards=True),
            "refused": pd.Series([part.refused(route) for route in routes], dtype=str),
        }
    )
