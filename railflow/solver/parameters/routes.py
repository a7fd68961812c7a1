"""Parameters of pricing, the search for routes under the LP's prices."""

from dataclasses import dataclass

from railflow.solver.parameters.checks import NonNegative


@dataclass(frozen=True)
class PricingParameters(NonNegative):
    """See `railflow.solver.relaxation.pricing`."""

    trips_a_tree: float = 4
    """Where no more items than this would share a tree, A* for each is quicker."""

    tie_break: float = 1e-9
    """Where hauls cost nothing, a section costs this share of the dearest price, so that of the
    routes with equal prices a short one is found."""

    detour_steps: int = 4
    """How often the charge on a km is corrected, in search of a route within the detour limit."""

    least_saved_km: float = 1e-6
    """As a share of the long route: the least by which the short one is taken to be shorter, which
    keeps that charge finite."""
