"""The network before and after a plan, row by row."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from railflow.events.apply import Change
from railflow.model.costs import Costs
from railflow.model.lots import count_lots, lot_sizes
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.plans.balance import Effects
from railflow.plans.proof import Proof
from railflow.solver.options import Options
from railflow.solver.solve import Routing


@dataclass(frozen=True, eq=False, repr=False)
class Outcome:
    """What a plan's tables, reasons and explanations are worked out from.

    Both networks and all arrays have the same rows: a shipment that splits has one for each part.
    """

    options: Options
    before: Network
    network: Network
    proof: Proof
    change: Change  # its shipments are not split
    costs: Costs
    source: Array  # for each row: its position in `change.network`
    movable: Array  # for each row: may it get a new route?
    moved: Array  # positions of the rows that run on another route than before
    prices: Array  # for each row of the track: the LP's value of one more unit of capacity

    @cached_property
    def lot_size(self) -> Array:
        return lot_sizes(self.network, self.options.lot)

    @cached_property
    def lots(self) -> Array:
        return count_lots(self.network.volume, self.lot_size)

    @cached_property
    def first_parts(self) -> Array:
        """For each shipment of `change.network`: its first row here."""
        return np.unique(self.source, return_index=True)[1]

    @cached_property
    def shipment_costs(self) -> Costs:
        """The costs of the shipments of `change.network`."""
        return self.costs.take(self.first_parts)

    def effects(self, rows: Array) -> Effects:
        """What these rows change. Only for rows that leave their route does a move count."""
        routes = self.network.routes.take(rows)
        routing = Routing(self.source[rows], self.network.volume[rows], routes)
        return Effects.of(self.change.network, routing, self.shipment_costs, self.options)

    def cost_changes(self, rows: Array) -> Array:
        """The change in transport cost of these rows; 0 unless one runs both before and after."""
        return self.effects(rows).cost_change

    def unserved_cost_changes(self, rows: Array) -> Array:
        """The stated cost of these rows where they are dropped, less their haul; or the reverse."""
        return self.effects(rows).unserved_cost_change
