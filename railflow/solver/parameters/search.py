"""Parameters of the search as a whole, and of the exact search."""

from dataclasses import dataclass, field

from railflow.solver.parameters.checks import NonNegative
from railflow.solver.parameters.patience import Stall

STAGES = (
    "diving",
    "exchange",
    "negotiation",
    "refilling",
    "neighbourhoods",
    "repacking",
    "branching",
    "restarts",
    "proof",
)


@dataclass(frozen=True)
class Effort(NonNegative):
    """Limits on one attempt at a proof."""

    steps: float
    """In listing routes."""

    variables: float
    """Of the model."""

    nodes: int | None
    """Of branch and bound."""


@dataclass(frozen=True)
class SearchParameters(NonNegative):
    """Which stages run, and how often. A `_time` is the most of the time left that one may take."""

    without: frozenset[str] = frozenset()
    """Those of the `STAGES` that are left out, to measure what they are worth."""

    few_items: int = 100
    """Up to so many items, the search aims at a gap of 0."""

    few_sections: int = 800
    """Up to so many sections, a problem of few items or one full row gets the full proof."""

    early_dive_items: int = 1000
    """With more items, a coarse dive comes before the rounds of exact pricing."""

    first_refills: Stall = field(default=Stall(2, 0.03))
    """Ends the refilling that follows a dive."""

    first_polish: Stall = field(default=Stall(2, 0.05))
    """Ends the neighbourhood search that follows that."""

    neighbourhood_rounds: int = 2
    """In each later turn of the heuristics."""

    items_a_round: int = 15_000
    """So many items add one more round, since a loss among many items is slow to find."""

    most_neighbourhood_rounds: int = 5
    """In one turn, however many the items."""

    brief_proof: Effort = Effort(steps=50_000, variables=400, nodes=100)
    """Is tried on every problem, after the first good plan."""

    moderate_proof: Effort = Effort(steps=300_000, variables=1_000, nodes=3_000)
    """Ends the search among few items on a large network."""

    patient_proof: Effort = Effort(steps=300_000, variables=1_000, nodes=30_000)
    """Ends a patient search."""

    full_proof: Effort = Effort(steps=5_000_000, variables=100_000, nodes=None)
    """Ends the search of a small problem, and any for a gap of 0."""

    vast_gain: float = 1e-6
    """A proof that leaves less than this share of the gap is run again from its own plan."""

    estimate_time: float = 0.45
    """For the rounds of heuristic pricing before an early dive."""

    early_dive_time: float = 0.7
    """For that dive."""

    bound_time: float = 0.65
    """For column generation."""

    dive_time: float = 0.85
    """For a dive."""

    balancing_time: float = 0.5
    """For the balancing that stands in for it, whose plan needs a longer repair."""

    negotiation_time: float = 0.85
    """For a negotiation."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if unknown := self.without - set(STAGES):
            raise ValueError(f"no such stage: {', '.join(sorted(unknown))}")


@dataclass(frozen=True)
class CoreParameters(NonNegative):
    """The expanding core of `railflow.knapsack`."""

    first_size: int = 40
    """The changes to the greedy packing that the first model may make."""

    growth: int = 10
    """Each further model has so many times as many."""
