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
from railflow.solver.parameters.patience import PATIENCE, Patience


@dataclass(frozen=True)
class Parameters:
    """All that steers one solve. A stage reads its own part from `problem.parameters`."""

    seed: int = 0
    """Starts every random draw."""

    patience: Patience = field(default=PATIENCE["normal"])
    """When the search gives up."""

    aims: AimParameters = field(default_factory=AimParameters)
    greedy: GreedyParameters = field(default_factory=GreedyParameters)
    fairness: FairnessParameters = field(default_factory=FairnessParameters)
    time_shares: TimeShares = field(default_factory=TimeShares)


# `Options.parameters` starts from these. Tests and benchmarks replace them to try other values.
DEFAULTS = Parameters()
