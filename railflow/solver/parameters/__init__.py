"""The numbers that steer the search, in one object for each stage.

They decide how soon a good plan is found and how tight its bound is. None of them can make a plan
invalid or a bound untrue. Effort is counted in steps and rounds, never in seconds, so that a solve
gives the same plan on any machine unless its deadline cuts it short.
"""

from dataclasses import dataclass, field

from railflow.solver.parameters.formulation import (
    AimParameters,
    FairnessParameters,
    GreedyParameters,
    TimeShares,
)
from railflow.solver.parameters.heuristics import (
    DivingParameters,
    ExchangeParameters,
    NegotiationParameters,
    NeighbourhoodParameters,
    RefillingParameters,
    RepackingParameters,
)
from railflow.solver.parameters.patience import NORMAL, Patience
from railflow.solver.parameters.relaxation import (
    BalancingParameters,
    BranchingParameters,
    ColumnGenerationParameters,
    MasterParameters,
    NewtonParameters,
    SmoothingParameters,
    WarmUpParameters,
)
from railflow.solver.parameters.routes import PricingParameters
from railflow.solver.parameters.search import SearchParameters


@dataclass(frozen=True)
class Parameters:
    """All that steers one solve. A stage reads its own part from `problem.parameters`."""

    seed: int = 0
    """Starts every random draw."""

    patience: Patience = NORMAL
    """When the search gives up."""

    aims: AimParameters = field(default_factory=AimParameters)
    greedy: GreedyParameters = field(default_factory=GreedyParameters)
    fairness: FairnessParameters = field(default_factory=FairnessParameters)
    time_shares: TimeShares = field(default_factory=TimeShares)
    search: SearchParameters = field(default_factory=SearchParameters)

    column_generation: ColumnGenerationParameters = field(
        default_factory=ColumnGenerationParameters
    )
    master: MasterParameters = field(default_factory=MasterParameters)
    pricing: PricingParameters = field(default_factory=PricingParameters)
    warm_up: WarmUpParameters = field(default_factory=WarmUpParameters)
    balancing: BalancingParameters = field(default_factory=BalancingParameters)
    smoothing: SmoothingParameters = field(default_factory=SmoothingParameters)
    newton: NewtonParameters = field(default_factory=NewtonParameters)
    branching: BranchingParameters = field(default_factory=BranchingParameters)

    diving: DivingParameters = field(default_factory=DivingParameters)
    exchange: ExchangeParameters = field(default_factory=ExchangeParameters)
    negotiation: NegotiationParameters = field(default_factory=NegotiationParameters)
    refilling: RefillingParameters = field(default_factory=RefillingParameters)
    neighbourhoods: NeighbourhoodParameters = field(default_factory=NeighbourhoodParameters)
    repacking: RepackingParameters = field(default_factory=RepackingParameters)


# `Options.parameters` starts from these. Tests and benchmarks replace them to try other values.
DEFAULTS = Parameters()
