"""Placing with locked freight first: no later plan may drop it, so it must not be left out now.

The same claim goes to a shipment whose rotation has a locked member, or one that states its route.

The solver knows two ranks, firm tons and money. Where the claim decides anything, the claimed tons
take the first rank, and the other firm tons get a high price and a bound from a solve of their own.
"""

from dataclasses import dataclass, replace

import numpy as np

from railflow.model.costs import Costs
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.tolerances import NEGLIGIBLE, ROUNDING
from railflow.plans.balance import exact_sum
from railflow.plans.rotations import placing_obligations
from railflow.routing.survey import stranded_shipments
from railflow.solver.options import Options
from railflow.solver.solve import Solution, solve
from railflow.solver.watch import Watch

# What an unclaimed firm ton costs, in nominal costs: the second if the first serves too few.
FIRM_PRICES = (1, 1e12)


@dataclass(frozen=True)
class _Attempt:
    solution: Solution
    unserved: Array  # for each shipment, in tons

    def tons(self, shipments: Array) -> float:
        """What it leaves unserved of the marked shipments."""
        return exact_sum(self.unserved[shipments])


def solve_placing(network: Network, costs: Costs, options: Options, watch: Watch) -> Solution:
    """Where claimed freight displaces other, the bounds are over the routings that let it."""
    time_shares = options.parameters.time_shares
    waiting = ~network.running
    obligations, claimed = placing_obligations(network, options.lot)
    if claimed.any():
        claimed &= ~obligations.rotations.with_partners(stranded_shipments(network))
    other_firm = costs.firm & ~claimed

    def attempt(costs: Costs, time_share: float) -> _Attempt:
        with watch.share(time_share):
            solution = solve(network, np.flatnonzero(waiting), costs, options, watch, obligations)
        placed = np.bincount(solution.routing.shipments, solution.routing.volumes, len(waiting))
        left = np.where(waiting, network.volume - placed, 0.0)
        return _Attempt(solution, np.where(left > ROUNDING * network.volume, left, 0))

    contested = claimed.any() and not (claimed & costs.firm)[waiting].all()
    plain = attempt(costs, time_shares.without_claims if contested else 1)
    if not contested or not plain.tons(claimed):
        return plain.solution

    # The fewest claimed tons, and within them the fewest other firm tons.
    in_tons = np.where(other_firm, 1.0, 0.0)
    tons_only = replace(costs.without_hauls(), firm=claimed, unserved=in_tons, nominal=1)
    service = attempt(tons_only, time_shares.claimed_tons)
    if service.tons(claimed) >= plain.tons(claimed):
        return plain.solution

    prohibitive = options.parameters.aims.prohibitive * costs.unserved[waiting].max()
    for price in FIRM_PRICES:
        dear = price * max(costs.nominal, prohibitive)
        unserved = np.select([other_firm, claimed], [dear, 0.0], costs.unserved)
        best = attempt(replace(costs, firm=claimed, unserved=unserved), time_shares.claimed_cost)
        if best.tons(other_firm) <= service.tons(other_firm):
            break

    fewest = 0.0
    if service.tons(claimed) >= best.tons(claimed):
        fewest = service.tons(other_firm) - service.solution.possible_saving
    if costs.firm[claimed].all():
        fewest += best.solution.unserved_bound
    # What that solve's money leaves out, and what its high price may have rounded away.
    unseen = float(best.unserved[claimed] @ costs.unserved[claimed])
    if dear > costs.nominal:
        unseen += NEGLIGIBLE * dear * network.volume[other_firm & waiting].sum()
    return replace(
        best.solution,
        unserved_bound=max(plain.solution.unserved_bound, fewest),
        possible_saving=best.solution.possible_saving + unseen,
    )
