"""What a rerouting changes, in tons and in money, by plain arithmetic on its routes."""

import math
from dataclasses import asdict, dataclass

import numpy as np

from railflow.model.costs import Costs
from railflow.model.lots import count_lots, lot_sizes
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.solver.options import Options
from railflow.solver.solve import Routing
from railflow.wording import tidy


@dataclass(frozen=True, eq=False)
class Effects:
    """What each part of a routing changes. Every total and table of a plan adds these up.

    Attributes
    ----------
    ran, runs, firm
        Whether the part has a route today, whether it has one in the plan, and whether it is firm.
    haul
        Its transport cost in the plan less today's. No route costs nothing.
    dropped
        The tons that it adds to the unserved freight; negative where it is restored.
    stated_cost
        The `unserved_cost` of those tons.
    moved_lots, moving_cost
        Its lots if it runs, and their move cost.
    """

    volume: Array
    ran: Array
    runs: Array
    firm: Array
    haul: Array
    dropped: Array
    stated_cost: Array
    moved_lots: Array
    moving_cost: Array

    @classmethod
    def of(cls, network: Network, routing: Routing, costs: Costs, options: Options) -> "Effects":
        """`network` is the one after the events, with the freight still on today's routes."""
        shipments = routing.shipments
        volume = routing.volumes
        ran = network.running[shipments]
        runs = routing.routes.sizes > 0
        dropped = np.where(ran, volume, 0.0) - np.where(runs, volume, 0.0)
        lots = count_lots(volume, lot_sizes(network, options.lot)[shipments])
        moved_lots = np.where(runs, lots, 0)
        return cls(
            volume=volume,
            ran=ran,
            runs=runs,
            firm=costs.firm[shipments],
            haul=volume * costs.change(network, routing.routes, shipments),
            dropped=dropped,
            stated_cost=dropped * costs.unserved[shipments],
            moved_lots=moved_lots,
            moving_cost=options.move_cost * moved_lots,
        )

    @property
    def moved_volume(self) -> Array:
        return np.where(self.runs, self.volume, 0.0)

    @property
    def cut_off_volume(self) -> Array:
        return np.maximum(self.dropped, 0.0)

    @property
    def firm_cut_off_volume(self) -> Array:
        return np.where(self.firm, self.cut_off_volume, 0.0)

    @property
    def restored_volume(self) -> Array:
        return np.maximum(-self.dropped, 0.0)

    @property
    def firm_dropped(self) -> Array:
        return np.where(self.firm, self.dropped, 0.0)

    @property
    def cost_change(self) -> Array:
        """The change in haul, where the part runs both before and after."""
        return np.where(self.ran & self.runs, self.haul, 0.0)

    @property
    def priced_haul(self) -> Array:
        """The change in haul, where the part has a price and stops or starts running."""
        return np.where((self.ran != self.runs) & ~self.firm, self.haul, 0.0)

    @property
    def unserved_cost_change(self) -> Array:
        return self.stated_cost + self.priced_haul

    @property
    def total_change(self) -> Array:
        return self.cost_change + self.unserved_cost_change + self.moving_cost

    @property
    def money(self) -> Array:
        """As `Balance.money`."""
        return self.haul + self.stated_cost + self.moving_cost


@dataclass(frozen=True)
class Balance:
    """The totals of a plan that need no solver. `Plan` describes them."""

    moved_volume: float
    moved_lots: int
    unserved_volume: float
    unserved_volume_before: float
    firm_unserved_volume: float
    firm_unserved_volume_before: float
    cut_off_volume: float
    firm_cut_off_volume: float
    restored_volume: float
    cost_before: float
    cost_change: float
    unserved_cost_change: float
    total_change: float
    # The objective without the nominal cost. Unlike the total, it counts the haul of firm
    # freight that is lost or restored.
    money: float

    @classmethod
    def of(cls, network: Network, routing: Routing, costs: Costs, options: Options) -> "Balance":
        """The sums of the routing's `Effects`."""
        effects = Effects.of(network, routing, costs, options)
        lots = int(effects.moved_lots.sum())
        moving = options.move_cost * lots
        diversion = math.fsum(effects.cost_change.tolist())
        # Summed before it meets the hauls, so that huge costs that cancel leave no rounding.
        stated = exact_sum(effects.stated_cost)
        priced = stated + math.fsum(effects.priced_haul.tolist())
        waiting = network.volume[~network.running]
        firm_waiting = network.volume[~network.running & costs.firm]
        return cls(
            moved_volume=exact_sum(effects.moved_volume),
            moved_lots=lots,
            unserved_volume=exact_sum(np.append(waiting, effects.dropped)),
            unserved_volume_before=exact_sum(waiting),
            firm_unserved_volume=exact_sum(np.append(firm_waiting, effects.firm_dropped)),
            firm_unserved_volume_before=exact_sum(firm_waiting),
            cut_off_volume=exact_sum(effects.cut_off_volume),
            firm_cut_off_volume=exact_sum(effects.firm_cut_off_volume),
            restored_volume=exact_sum(effects.restored_volume),
            cost_before=total_cost(network, costs),
            cost_change=tidy(diversion),
            unserved_cost_change=tidy(priced),
            total_change=tidy(diversion + priced + moving),
            money=tidy(math.fsum(effects.haul.tolist()) + stated + moving),
        )

    @property
    def figures(self) -> dict[str, float]:
        """Those that the JSON of a plan has, by their keys."""
        figures = asdict(self)
        del figures["money"], figures["moved_lots"]
        return figures


def total_cost(network: Network, costs: Costs) -> float:
    """The haul of what runs and the stated cost of what does not."""
    a_ton = np.where(network.running, costs.haul(network), costs.unserved)
    return tidy(float(network.volume @ a_ton))


def exact_sum(terms: Array) -> float:
    """A sum to the 15 digits that its largest terms can be trusted to.

    >>> exact_sum(np.array([0.1, 0.2, -0.3])), exact_sum(np.array([1e9, 0.001, -1e9]))
    (0.0, 0.001)
    """
    terms = terms[terms != 0]
    if not len(terms):
        return 0.0
    digits = 14 - math.floor(math.log10(np.abs(terms).sum()))
    return round(math.fsum(terms.tolist()), digits) + 0.0
