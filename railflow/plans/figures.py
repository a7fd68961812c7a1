"""The single figures of a plan, each taken from its proof or its balance."""

from dataclasses import dataclass
from typing import Any

from railflow.events.scenario import Scenario
from railflow.plans.balance import Balance
from railflow.plans.outcome import Outcome
from railflow.wording import tidy


def duration(scenario: Scenario) -> float | None:
    """How many days the works last, where the events that state it agree."""
    stated = {event.duration for event in scenario.events} - {None}
    return stated.pop() if len(stated) == 1 else None


@dataclass(frozen=True, eq=False, repr=False)
class PlanFigures(Outcome):
    """All of a plan that `verify` can work out again without a solver. `Plan` describes it."""

    scenario: Scenario
    balance: Balance

    @property
    def status(self) -> str:
        """ "optimal" or "feasible"."""
        return self.proof.status

    @property
    def stopped(self) -> str:
        """Why the search ended."""
        return self.proof.stopped

    @property
    def objective(self) -> float:
        """Total cost after less total cost before, with firm tons at the nominal cost."""
        return self.proof.objective

    @property
    def bound(self) -> float:
        """A floor under the objective of every plan that drops no more firm tons."""
        return self.proof.bound

    @property
    def gap(self) -> float:
        """The relative difference of objective and bound."""
        return self.proof.gap

    @property
    def possible_saving(self) -> float:
        """No plan that drops no more firm tons is cheaper by more than this."""
        return self.proof.possible_saving

    @property
    def cost_gap(self) -> float:
        """The possible saving as a share."""
        return self.proof.cost_gap

    @property
    def nominal_cost(self) -> float:
        """What a dropped firm ton counts in the objective."""
        return self.proof.nominal_cost

    @property
    def unserved_bound(self) -> float:
        """The firm tons that every plan leaves unserved."""
        return self.proof.unserved_bound

    @property
    def interrupted(self) -> bool:
        """Did Ctrl-C end the search?"""
        return self.stopped == "interrupted"

    @property
    def moved_volume(self) -> float:
        """What gets a new route."""
        return self.balance.moved_volume

    @property
    def unserved_volume(self) -> float:
        """What does not run."""
        return self.balance.unserved_volume

    @property
    def unserved_volume_before(self) -> float:
        """What does not run today."""
        return self.balance.unserved_volume_before

    @property
    def firm_unserved_volume(self) -> float:
        """The firm freight that does not run."""
        return self.balance.firm_unserved_volume

    @property
    def firm_unserved_volume_before(self) -> float:
        """The firm freight that does not run today."""
        return self.balance.firm_unserved_volume_before

    @property
    def cut_off_volume(self) -> float:
        """What ran before and does not now."""
        return self.balance.cut_off_volume

    @property
    def firm_cut_off_volume(self) -> float:
        """The firm freight that ran before and does not now."""
        return self.balance.firm_cut_off_volume

    @property
    def restored_volume(self) -> float:
        """What runs only now."""
        return self.balance.restored_volume

    @property
    def cost_before(self) -> float:
        """Today's total cost."""
        return self.balance.cost_before

    @property
    def cost_change(self) -> float:
        """The change in transport cost of the freight that runs both before and after."""
        return self.balance.cost_change

    @property
    def unserved_cost_change(self) -> float:
        """The stated cost of dropped freight less its haul; the reverse for restored freight."""
        return self.balance.unserved_cost_change

    @property
    def total_change(self) -> float:
        """Those two and the cost of the moves."""
        return self.balance.total_change

    @property
    def days(self) -> float | None:
        """How long the works last."""
        return duration(self.scenario)

    @property
    def cost_change_total(self) -> float | None:
        """`cost_change` over those days."""
        return self._over_days(self.cost_change)

    @property
    def unserved_cost_change_total(self) -> float | None:
        """`unserved_cost_change` over those days."""
        return self._over_days(self.unserved_cost_change)

    @property
    def total_change_total(self) -> float | None:
        """`total_change` over those days."""
        return self._over_days(self.total_change)

    @property
    def objective_total(self) -> float | None:
        """`objective` over those days."""
        return self._over_days(self.objective)

    def _over_days(self, a_period: float) -> float | None:
        if self.days is None:
            return None
        return tidy(a_period * self.days / self.network.settings.period_days)

    @property
    def totals(self) -> dict[str, float | None]:
        """The days of the works and the figures over them, by their JSON key."""
        return {
            "days": self.days,
            "cost_change_total": self.cost_change_total,
            "unserved_cost_change_total": self.unserved_cost_change_total,
            "total_change_total": self.total_change_total,
            "objective_total": self.objective_total,
        }

    @property
    def figures(self) -> dict[str, Any]:
        """The single figures, by their JSON key."""
        interrupted = {"interrupted": self.interrupted}
        return self.proof.figures | interrupted | self.balance.figures | self.totals
