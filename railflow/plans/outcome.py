"""The network before and after a plan, row by row."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from railflow.events.apply import Change
from railflow.model.costs import Costs
from railflow.model.lots import count_lots, lot_sizes
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.plans.proof import Proof
from railflow.solver.options import Options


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
    movable: Array  # for each row
    moved: Array  # positions of the rows that run on another route than before
    prices: Array  # for each row of the track: the LP's value of one more unit of capacity

    @cached_property
    def lot_size(self) -> Array:
        return lot_sizes(self.network, self.options.lot)

    @cached_property
    def lots(self) -> Array:
        return count_lots(self.network.volume, self.lot_size)

    def cost_changes(self, rows: Array) -> Array:
        """The change in transport cost of these rows; 0 unless one runs both before and after."""
        before, after = self.before, self.network
        more = after.route_measures.take(rows).minus(before.route_measures.take(rows))
        a_ton = self.costs.rates.take(rows).dot(more)
        return np.where(before.running[rows] & after.running[rows], after.volume[rows] * a_ton, 0)

    def unserved_cost_changes(self, rows: Array) -> Array:
        """The stated cost of these rows where they are dropped, less their haul; or the reverse."""
        before, after = self.before, self.network
        dropped = before.running[rows].astype(int) - after.running[rows]
        haul = self.costs.haul(before)[rows] + self.costs.haul(after)[rows]
        priced = ~self.costs.firm[rows]
        return priced * dropped * after.volume[rows] * (self.costs.unserved[rows] - haul)
