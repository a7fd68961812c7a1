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
    """How long the search goes on without progress. The defaults are the normal patience."""

    gap: float = 1e-4
    """The relative gap at which a large problem counts as solved."""

    smoothed_gap: float = 7e-4
    """The same where the LP is smoothed, whose bound is itself less precise."""

    lp_precision: float = 5e-5
    """The share of the cost to within which its LP is solved."""

    stall: Stall = Stall(2, 0.15)
    """Ends the turns of the heuristics."""

    wide_gap: float = 1e-2
    """The least relative gap that is worth branching, and another dive."""

    branchings: int = 2
    """In each turn."""

    negotiating: float = 5
    """Negotiation ends after so many times the route searches that its last progress took."""

    thorough: bool = False
    """Are repacking and a long proof tried even on a large problem, where they seldom pay?"""

    after: "Patience | None" = None
    """The heuristics first run with this lesser patience, so that they find all that it finds."""

    @property
    def levels(self) -> list["Patience"]:
        """From the least patience up to this one."""
        return [*self.after.levels, self] if self.after else [self]


QUICK = Patience(gap=1e-3, smoothed_gap=1e-3, lp_precision=5e-4, stall=Stall(0, 0), negotiating=1)
NORMAL = Patience()
PATIENT = Patience(
    gap=1e-5,
    stall=Stall(15, 0.005),
    wide_gap=1e-3,
    branchings=4,
    smoothed_gap=1e-5,
    thorough=True,
    after=NORMAL,
)
PATIENCE = {"quick": QUICK, "normal": NORMAL, "patient": PATIENT}
