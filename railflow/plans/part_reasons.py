"""In words, why one part of a shipment has the route that a plan gives it."""

import numpy as np

from railflow.model.remedy import Option
from railflow.model.routes import Array, Routes
from railflow.model.tolerances import PROVEN
from railflow.model.track import overloaded
from railflow.model.ways import rows_on
from railflow.plans.phrases import refusals_text
from railflow.plans.place_names import PlaceNames
from railflow.plans.plan import Plan
from railflow.wording import figure, some


def full_rows(plan: Plan, row: int) -> Array:
    """For each row of the track: has it no room for a lot of this part, apart from its own?"""
    network = plan.network
    others, lot = _others_load(plan, row)
    return overloaded(others + lot, network.track.capacity)


def _others_load(plan: Plan, row: int) -> tuple[Array, float]:
    """The planned load without one lot of this part, and what that lot draws."""
    network = plan.network
    lot = network.draw[row] * plan.lot_size[row] / network.volume[row]
    own = network.track.load(network.routes.take(np.array([row])), np.array([lot]))
    return network.load - own, lot


class Part:
    """One row of a plan, beside the `routes` that it might have taken."""

    def __init__(self, plan: Plan, row: int, routes: list[Array]) -> None:
        self.plan = plan
        self.row = row
        self.routes = routes
        self.network = plan.network
        self.track = plan.network.track
        self.old = plan.before.routes[row]
        self.new = plan.network.routes[row]
        self._others_load, self._lot = _others_load(plan, row)

    @property
    def outcome(self) -> str:
        if not len(self.new):
            return "unserved"
        return "moved" if self.row in self.plan.moved else "stayed"

    def cost_a_ton(self, route: Array) -> float:
        return self.plan.costs.on_routes(self.track, Routes.from_lists([route]), self.row).item()

    def full_on(self, route: Array) -> Array:
        """The rows of a route that lack room for a lot, as often as the route draws on them."""
        needed = self.track.load(Routes.from_lists([route]), np.array([self._lot]))
        full = overloaded(self._others_load + needed, self.track.capacity)
        rows = rows_on(self.track, route)
        return rows[full[rows]]

    def refusal_on(self, route: Array) -> str:
        return refusals_text(self.network, self.row, route)

    def refusal_of_cheaper_route(self) -> str:
        """Why the cheapest of the cheaper routes that bar it does so; "" if none does."""
        for route in self._cheaper_routes():
            if not np.array_equal(route, self.old) and (refusal := self.refusal_on(route)):
                return refusal
        return ""

    def reason(self) -> str:
        if self.outcome == "unserved":
            return self._why_unserved()
        return self._why_moved() if self.outcome == "moved" else self._why_stayed()

    def _why_unserved(self) -> str:
        why = self.plan.reasons[self.row]
        text = f"It {'cannot' if why.proven else 'does not'} run: {why.text}."
        if why.scope_may_serve:
            text += f" With {Option('scope', 'network')}, other freight may make room."
        return text

    def _why_moved(self) -> str:
        """Its old route is closed, or full, or dearer."""
        if not len(self.old):
            return "It was unserved today, and now a route has room for it."
        track = self.track
        dearer = self.cost_a_ton(self.new) - self.cost_a_ton(self.old)
        full = self.full_on(self.old)
        if not len(full):
            shorter = track.length[self.old].sum() - track.length[self.new].sum()
            how = f"{figure(shorter)} km shorter" if shorter > 0 else "cheaper"
            saving = self._money(-dearer * self.network.volume[self.row])
            return f"Its new route is {how}, which saves {saving}."
        unit = self.network.settings.volume_unit.removesuffix("s")
        change = f"The new one changes its cost by {self._money(dearer, signed=True)} a {unit}."
        closed = full[track.capacity[full] == 0]
        if len(closed):
            return f"Its old route is closed at {self._names(closed)}. {change}"
        return f"Its old route is full at {self._names(full)}. {change}{self._worth()}"

    def _why_stayed(self) -> str:
        """It may not move, or has no better route, or that is full or against a limit."""
        if self.network.locked[self.row]:
            return "It is locked."
        better = "shorter" if self.track.costs_by_km else "cheaper"
        best = "shortest" if self.track.costs_by_km else "cheapest"
        if not self.plan.movable[self.row]:
            text = f"No event touches its route or offers it a {better} one"
            return f"{text}, so it is outside the scope."
        cheaper = [route for route in self._cheaper_routes() if not self.refusal_on(route)]
        if not cheaper:
            return f"It is on its {best} route, and there is room for it.{self._worth()}"
        free = [route for route in cheaper if not len(self.full_on(route))]
        if not free:
            where = self._names(self.full_on(cheaper[0]))
            return f"Its {better} routes are full, the {best} at {where}."
        a_ton = self.cost_a_ton(self.new) - self.cost_a_ton(free[0])
        saving = self.plan.lot_size[self.row] * a_ton
        amount = self._money(saving)
        if self.plan.lots[self.row] > 1:
            amount += " a lot"
        hindrance = self._hindrance(free[0], saving)
        return f"A {better} route has room and would save {amount}, but {hindrance}."

    def _hindrance(self, route: Array, saving: float) -> str:
        options = self.plan.options
        km = self.track.length[route].sum()
        if options.max_detour and km > options.max_detour * self.network.route_length[self.row]:
            return "it is over the detour limit"
        if saving <= options.move_cost:
            return f"a move costs {self._money(options.move_cost)}"
        if options.max_moves == self.plan.balance.moved_lots:
            return "the limit on moves is used up"
        return f"the search ended before it found that ({self.plan.stopped})"

    def _cheaper_routes(self) -> list[Array]:
        most = self.cost_a_ton(self.new) * (1 - PROVEN)
        cheaper = [route for route in self.routes if self.cost_a_ton(route) < most]
        return sorted(cheaper, key=self.cost_a_ton)

    def _worth(self) -> str:
        """The LP's price of the whole route, which holds however it is shared among the links."""
        price = self.plan.prices[rows_on(self.track, self.old)].sum()
        if not price or self.plan.firm_unserved_volume:  # room then goes by tons, not by money
            return ""
        unit = self.network.settings.capacity_unit.removesuffix("s")
        return f" Room on today's route is worth about {self._money(price)} a {unit}."

    def _names(self, rows: Array) -> str:
        return some(PlaceNames.of(self.network).places(rows.tolist()))

    def _money(self, amount: float, *, signed: bool = False) -> str:
        return f"{figure(amount, signed=signed)} {self.network.settings.currency}".strip()
