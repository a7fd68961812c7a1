"""The numbers of the aims, the greedy rule, fair shares, and the order of the searches."""

from dataclasses import dataclass, field

from railflow.solver.parameters.checks import NonNegative
from railflow.solver.parameters.patience import Stall


@dataclass(frozen=True)
class AimParameters(NonNegative):
    """How service and money are blended into one cost."""

    prohibitive: float = 100
    """A firm ton is so many times as dear as the dearest haul or stated penalty."""

    must_run: float = 10
    """A ton that may not be dropped at all is so many times as dear as a firm one."""

    guiding_cost: float = 1e-3
    """Where hauls cost nothing, the search is told that a section costs this share of a penalty."""

    guided_items: int = 100
    """It is told so only above this many items. Fewer are solved exactly anyway."""

    service_price: float = 1 / 50
    """A row's price above this share of a firm ton's stands for tons served, not money saved."""


@dataclass(frozen=True)
class GreedyParameters(NonNegative):
    """The greedy rule, and the repair that ends every heuristic."""

    first_items: int = 100
    """Above this `milp` starts without the rule, since the LP gives a better plan about as soon."""

    most_items: int = 2_000
    """Below this the rule still has the last try where the search gets less than the `grace`."""

    least_batch: int = 200
    """Routes are searched for at least so many items at once."""

    most_batches: int = 40
    """The batches grow so that there are no more than this."""

    refusals: float = 0.002
    """A batch's routes are searched again once this share of all items has found its own full.

    In a large problem a few items thus lose their turn to later ones.
    """

    single_rotations: int = 30
    """The most rotations that one repair tries one by one, after trying all together."""

    grace: float = 1.0
    """Seconds that the first plan gets under any time limit, by the rule or by a repair."""

    repair_grace: float = 0.25
    """Seconds that a repair gets under any time limit."""


@dataclass(frozen=True)
class FairnessParameters(NonNegative):
    """The search for fair shares."""

    most_items: int = 25_000
    """A larger problem is refused."""

    most_groups: int = 200
    """More groups that could lose freight are refused."""

    levels: int = 20
    """The steps in which the greedy rule lowers the share that any group may lose."""

    lp_gap: float = 1e-4
    """The relative gap at which the LP of a large problem counts as solved."""

    exact_items: int = 400
    """Up to so many items, the LP is solved exactly and a proof is tried."""

    neighbourhood: int = 120
    """The columns of one neighbourhood."""

    neighbourhood_nodes: int = 30
    """The nodes of branch and bound for one neighbourhood."""

    near_enough: float = 5e-3
    """Above `exact_items`, only a patient search tries neighbourhoods within this relative gap."""

    improving: Stall = field(default=Stall(3, 0.1))
    """Ends the search of neighbourhoods."""

    proof_steps: int = 1_000_000
    """The most steps in listing the routes for a proof."""

    proof_variables: int = 5_000
    """The most variables of a proof."""

    proof_work: int = 100_000
    """The most nodes of branch and bound in a proof, times its variables."""

    long_proof_work: int = 1_000_000
    """The same among few items, or for a patient search. A gap of 0 lifts the limit."""


@dataclass(frozen=True)
class TimeShares(NonNegative):
    """The most that each step of a solve may take, as a share of the time that is then left."""

    search: float = 0.96
    """All searches. The rest is for the last repair."""

    service: float = 0.7
    """The search for the fewest firm tons dropped."""

    service_heuristics: float = 0.9
    """Within that, the heuristics."""

    service_heuristics_before_proof: float = 0.6
    """The same where a proof is to be expected."""

    without_claims: float = 0.5
    """Placing as if no freight had a first claim. If that leaves none of it out, it is the end."""

    claimed_tons: float = 0.4
    """Otherwise, the solve for the fewest tons left out."""

    claimed_cost: float = 0.7
    """And each solve for the least cost."""

    must_run: float = 0.5
    """The search for any plan that drops nothing that must run."""

    without_fairness: float = 0.35
    """The plan without fair shares, from which they start and by which their price is told."""

    fair_shares: float = 0.55
    """The search for the shares. The rest is for the plan within them."""

    fair_step: float = 0.5
    """Within that, each of the LP, the dive and the neighbourhoods."""

    writing: float = 0.5
    """The plan's tables. They are left as long as the model took to build, but at most this."""
