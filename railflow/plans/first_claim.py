"""Placing with locked freight first: no later plan may drop it, so it must not be left out now.

The solver knows two ranks, firm tons and money. Where the claim decides anything, locked tons take
the first rank, and the other firm tons get a high price and a bound from a solve of their own.
"""

from dataclasses import dataclass, replace

import numpy as np

from railflow.model.costs import Costs
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.tolerances import NEGLIGIBLE
from railflow.plans.balance import exact_sum
from railflow.routing.survey import stranded_shipments
from railflow.solver.options import Options
from railflow.solver.solve import Solution, solve
from railflow.solver.watch import Watch

PRICES = 1, 1e12  # of a firm ton, in nominal costs: the second where the first buys too few


def solve_placing(network: Network, costs: Costs, options: Options, watch: Watch) -> Solution:
    """Where locked freight displaces other, the bounds are over the routings that let it."""
    waiting = ~network.running
    locked = network.locked & waiting
    if locked.any():
        locked &= ~stranded_shipments(network)

    def attempt(network: Network, costs: Costs, share: float) -> _Attempt:
        with watch.share(share):
            solution = solve(network, np.flatnonzero(waiting), costs, options, watch)
        placed = np.bincount(solution.routing.shipments, solution.routing.volumes, len(waiting))
        left = network.volume * waiting - placed
        return _Attempt(solution, np.where(left > 1e-12 * network.volume, left, 0))

    contested = locked.any() and not (locked & costs.firm)[waiting].all()
    plain = attempt(network, costs, 0.5 if contested else 1)
    if not contested or not plain.tons(locked):
        return plain.solution

    firm = costs.firm & ~locked
    tons_only = replace(costs.without_hauls(), firm=locked, unserved=firm.astype(float), nominal=1)
    service = attempt(network, tons_only, 0.4)
    if service.tons(locked) >= plain.tons(locked):
        return plain.solution
    for price in PRICES:
        dear = price * max(costs.nominal, 100 * costs.unserved[waiting].max())
        others = np.where(firm, dear, costs.unserved * ~locked)
        best = attempt(network, replace(costs, firm=locked, unserved=others), 0.7)
        if best.tons(firm) <= service.tons(firm):
            break
    fewest = 0.0
    if service.tons(locked) >= best.tons(locked):
        fewest = service.tons(firm) - service.solution.possible_saving
    if costs.firm[locked].all():
        fewest += best.solution.unserved_bound
    # What that solve's money leaves out, and what its high price may have rounded away.
    unseen = float(best.unserved[locked] @ costs.unserved[locked])
    if dear > costs.nominal:
        unseen += NEGLIGIBLE * dear * network.volume[firm & waiting].sum()
    return replace(
        best.solution,
        unserved_bound=max(plain.solution.unserved_bound, fewest),
        possible_saving=best.solution.possible_saving + unseen,
    )


@dataclass(frozen=True)
class _Attempt:
    solution: Solution
    unserved: Array  # tons of each shipment

    def tons(self, shipments: Array) -> float:
        return exact_sum(self.unserved[shipments])
