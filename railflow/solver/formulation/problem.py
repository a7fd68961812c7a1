"""The knapsack model with its objective: what each column costs, and is worth at given prices."""

import copy
import math
from dataclasses import dataclass, replace

import numpy as np

from railflow.model.costs import Costs, dearest_route, longest_measures
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.terms import Term
from railflow.model.tolerances import LAST_DIGITS
from railflow.routing.parametric import normalised_rates
from railflow.routing.trips import Trips
from railflow.solver.formulation.columns import Choice, least_of_each
from railflow.solver.formulation.instance import Instance
from railflow.solver.formulation.obligations import Obligations
from railflow.solver.milp.model import Model
from railflow.solver.options import Options


@dataclass(frozen=True)
class Aim:
    """What a search minimises: hauls and moves or neither, and a penalty for each dropped lot."""

    hauls: bool
    penalty: Array  # for each item
    least_rate: float = 0.0  # a cost of a km for freight that has none


class Problem(Instance):
    """The model under one aim. Problems that differ only in aim or room share their columns."""

    def __init__(
        self,
        network: Network,
        shipments: Array,
        costs: Costs,
        options: Options,
        obligations: Obligations | None = None,
    ) -> None:
        """At first only hauls and moves cost anything."""
        super().__init__(network, shipments, costs, options, obligations)
        self.move_cost = options.move_cost
        self.aim = Aim(hauls=True, penalty=np.zeros(len(self)))
        self._cost = np.empty(0)

    def aimed(self, aim: Aim) -> "Problem":
        """The same problem with another aim."""
        twin = copy.copy(self)
        twin.aim = aim
        twin._cost = np.empty(0)
        if not aim.hauls:
            twin.trips = self.trips.paying_only(Term.HAUL, 0.0)
            twin.move_cost = 0.0
        elif aim.least_rate:
            twin.trips = self.trips.with_least_haul(aim.least_rate)
        return twin

    def limited(self, rows: int | slice | Array, room: Array | float) -> "Problem":
        """The same problem with other room in these side rows."""
        twin = copy.copy(self)
        twin.room = self.room.copy()
        twin.room[rows] = room
        return twin

    @property
    def section_km(self) -> float:
        return float(self.skeleton.measures[Term.HAUL].mean()) or 1.0

    @property
    def typical_cost(self) -> float:
        """Of a unit of room on its cheapest route or, if hauls are free, when it is dropped."""
        amount = self.size * self.count
        hauls = self.haul(np.arange(len(self)), self.columns.route[self.direct]) @ amount
        return float((hauls or self.aim.penalty @ self.count) / amount.sum()) or 1.0

    @property
    def section_cost(self) -> float:
        """The typical cost, for one section of a route."""
        sizes = self.pool.routes.sizes[self.columns.route[self.direct]]
        return self.typical_cost / max(float(sizes.mean()), 1)

    @property
    def by_money(self) -> Trips:
        """The trips in a form that shares the most searches, where room has no price."""
        return replace(self.trips, rates=normalised_rates(self.trips.rates))

    def haul(self, items: Array, routes: Array) -> Array:
        """What these routes cost for each unit of capacity that the items draw."""
        rates = self.trips.rates
        return rates.take(items).dot(self.pool.measures.only(rates).take(routes))

    @property
    def dearest_haul(self) -> float:
        """No route costs a ton more than this."""
        longest = longest_measures(self.skeleton.track, self.skeleton.measures)
        return dearest_route(self.costs.rates, longest, self.pool.measures.take(self.home))

    @property
    def cost(self) -> Array:
        """For each column: how much more one lot costs there than today, under the aim."""
        if len(self._cost) < len(self.columns):
            new = np.arange(len(self._cost), len(self.columns))
            item = self.columns.item[new]
            today = self.haul(item, self.home[item])
            dearer = self.haul(item, self.columns.route[new]) - today
            noise = LAST_DIGITS * today
            dearer[np.abs(dearer) < noise] = 0  # equal routes, summed in another order
            cost = self.size[item] * dearer
            cost += np.where(self.moves(new), self.move_cost, 0.0)
            cost += np.where(self.drops(new), self.aim.penalty[item], 0.0)
            cost[np.abs(cost) < noise * self.size[item]] = 0  # a drop that is as dear as the haul
            self._cost = np.append(self._cost, cost)
        return self._cost

    def value(self, columns: Array, prices: Array) -> Array:
        """Each column's cost, plus the price of the room that it takes."""
        item = self.columns.item[columns]
        on_route = self.pool.total(self.columns.route[columns], self.rows.draws @ prices)
        value = self.cost[columns] + self.size[item] * on_route
        if prices[self.rows.side].any():
            for counted, item_use in self._counted_by_side_rows(columns):
                value[counted] += (item_use @ prices)[item[counted]]
        return value

    def base(self, prices: Array) -> Array:
        """For each item: the part of a move's value that does not depend on the new route."""
        today = self.size * self.haul(np.arange(len(self)), self.home)
        return self.move_cost + self.rows.if_moved @ prices - today

    def cost_scale(self, choice: Choice) -> float:
        """What a relative tolerance refers to: the cost, unless unserved freight inflates it.

        Otherwise one shipment without room would make any routing of the rest good enough.
        """
        running = choice.where(~self.drops(choice.columns))
        hauls = np.abs(self.cost[running.columns]) @ running.lots
        return min(abs(choice.total(self.cost)), float(hauls) or math.inf)

    def leading(self, choice: Choice) -> Array:
        """Each item's column with the most lots; -1 where the choice has none of its lots."""
        _, position = least_of_each(self.columns.item[choice.columns], -choice.lots, len(self))
        return np.append(choice.columns, -1)[position]

    def model(self, choice: Choice, columns: Array, spare: Array) -> tuple[Model, Array, Array]:
        """The model for `milp` in which lots may leave the choice for these columns.

        Its variables count the lots that are not on their item's leading column. Returns it with
        the source and the target of each variable.
        """
        item = self.columns.item
        leading = self.leading(choice)
        involved = np.zeros(len(self), bool)
        involved[item[columns]] = True
        targets = np.union1d(columns, choice.columns[involved[item[choice.columns]]])
        targets = targets[targets != leading[item[targets]]]
        sources = leading[item[targets]]
        start = choice.on(targets)
        use = self.shifts(sources, targets)
        model = Model(
            cost=self.cost[targets] - self.cost[sources],
            use=use,
            room=spare + start @ use,
            tolerance=self.tolerance,
            group=item[targets],
            upper=self.count[item[targets]],
            start=start,
        )
        return model, sources, targets
