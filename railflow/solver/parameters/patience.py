"""When a search gives up. The deadline is another matter: it can only cut a search short."""

from dataclasses import dataclass

from railflow.solver.parameters.checks import NonNegative


@dataclass(frozen=True)
class Stall(NonNegative):
    """So many `rounds` in a row that together close less than the share `progress` of the gap."""

    rounds: int
    progress: float


@dataclass(frozen=True)
class Patience(NonNegative):
    """How long the search goes on without progress."""

    gap: float
    """The relative gap at which a large problem counts as solved."""

    restart_gap: float
    """The least relative gap that is worth another dive."""

    restarting: Stall
    """Ends the restarts, and repacking."""

    improving: Stall
    """Ends the large neighbourhood search."""

    negotiating: float
    """Negotiation ends after so many times the route searches that its last progress took."""

    proves: bool
    """Is a long proof tried even where none is to be expected?"""


BRIEF = Stall(2, 0.05)
NEVER = Stall(0, 0.0)

PATIENCE = {
    "quick": Patience(1e-3, 1e-2, NEVER, NEVER, negotiating=1, proves=False),
    "normal": Patience(1e-4, 1e-2, Stall(3, 0.05), Stall(6, 0.05), negotiating=2, proves=False),
    "patient": Patience(1e-5, 1e-3, Stall(15, 0.01), Stall(30, 0.003), negotiating=5, proves=True),
}
