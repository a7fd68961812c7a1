"""What a rerouting changes, in tons and in money, by plain arithmetic on its routes."""

import math
from dataclasses import dataclass, fields

import numpy as np

from railflow.model.costs import Costs
from railflow.model.lots import count_lots, lot_sizes
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.solver.options import Options
from railflow.solver.solve import Routing
from railflow.wording import tidy


@dataclass(frozen=True)
class Balance:
    """The figures of a plan that need no solver. `Plan` describes them."""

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
        """`network` is the one after the events, with the freight still on today's routes."""
        rows, volume = routing.shipments, routing.volumes
        ran, runs, firm = network.running[rows], routing.routes.sizes > 0, costs.firm[rows]
        lost, restored = ran & ~runs, runs & ~ran
        haul = volume * costs.change(network, routing.routes, rows)
        dropped = volume * (lost.astype(int) - restored)
        # Summed before it meets the hauls, so that huge costs that cancel leave no rounding.
        stated = exact_sum(dropped * costs.unserved[rows])
        lots = int(count_lots(volume, lot_sizes(network, options.lot)[rows])[runs].sum())

        diversion = math.fsum(haul[ran & runs].tolist())
        priced = stated + math.fsum(haul[(lost | restored) & ~firm].tolist())
        moving = options.move_cost * lots
        waiting = np.where(network.running, 0, network.volume)
        firm_waiting = waiting[costs.firm]
        return cls(
            moved_volume=exact_sum(volume[runs]),
            moved_lots=lots,
            unserved_volume=exact_sum(np.append(waiting, dropped)),
            unserved_volume_before=exact_sum(waiting),
            firm_unserved_volume=exact_sum(np.append(firm_waiting, dropped[firm])),
            firm_unserved_volume_before=exact_sum(firm_waiting),
            cut_off_volume=exact_sum(volume[lost]),
            firm_cut_off_volume=exact_sum(volume[lost & firm]),
            restored_volume=exact_sum(volume[restored]),
            cost_before=total_cost(network, costs),
            cost_change=tidy(diversion),
            unserved_cost_change=tidy(priced),
            total_change=tidy(diversion + priced + moving),
            money=tidy(math.fsum(haul.tolist()) + stated + moving),
        )


BALANCE_KEYS = tuple(
    field.name for field in fields(Balance) if field.name not in ("money", "moved_lots")
)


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
