"""Parameters of the search as a whole."""

from dataclasses import dataclass

from railflow.solver.parameters.checks import NonNegative


@dataclass(frozen=True)
class CoreParameters(NonNegative):
    """The expanding core of `railflow.knapsack`."""

    first_size: int = 40
    """The changes to the greedy packing that the first model may make."""

    growth: int = 10
    """Each further model has so many times as many."""
