"""How near to the best a routing is proven to be: in firm tons first, and then in money."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from railflow.model.tolerances import LAST_DIGITS, PROVEN
from railflow.plans.balance import exact_sum
from railflow.solver.watch import relative_gap
from railflow.wording import tidy


@dataclass(frozen=True)
class Proof:
    """Tons and money are kept apart, and meet only in the `objective` and its `bound`."""

    money: float  # the objective without the nominal cost
    possible_saving: float
    firm_unserved_volume: float
    unserved_bound: float
    firm_unserved_volume_before: float  # what the objective does not count
    nominal_cost: float
    stopped: str = "proven"

    @property
    def objective(self) -> float:
        return self.money + self._nominal(self.firm_unserved_volume)

    @property
    def bound(self) -> float:
        floor = tidy(self.money - self.possible_saving) if self.possible_saving else self.money
        bound = floor + self._nominal(self.unserved_bound)
        # Beside a huge nominal cost, what is left open would otherwise round to a proof.
        below = math.nextafter(self.objective, -math.inf)
        return bound if self.status == "optimal" else min(bound, below)

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)

    @property
    def cost_gap(self) -> float:
        size = max(abs(self.money), abs(self.money - self.possible_saving))
        return self.possible_saving / size if size else 0.0

    @property
    def service_proven(self) -> bool:
        """Can no plan serve more firm tons?"""
        return self.firm_unserved_volume <= self.unserved_bound

    @property
    def cost_proven(self) -> bool:
        return self.possible_saving <= PROVEN * min(abs(self.money), abs(self.objective))

    @property
    def status(self) -> str:
        return "optimal" if self.service_proven and self.cost_proven else "feasible"

    @property
    def figures(self) -> dict[str, Any]:
        """By their keys in the JSON."""
        return {
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "stopped": self.stopped,
            "possible_saving": self.possible_saving,
            "cost_gap": self.cost_gap,
            "nominal_cost": self.nominal_cost,
            "firm_unserved_volume": self.firm_unserved_volume,
            "unserved_bound": self.unserved_bound,
        }

    def after(self, stopped: str) -> "Proof":
        """With the reason why the search ended, which never claims more than the bounds show."""
        if self.status == "optimal" and stopped != "interrupted":
            return replace(self, stopped="proven")
        return replace(self, stopped="stalled" if stopped == "proven" else stopped)

    def _nominal(self, tons: float) -> float:
        return self.nominal_cost * exact_sum(np.array([tons, -self.firm_unserved_volume_before]))


def tons_bound(bound: float, unserved: float, scale: float) -> float:
    """A bound on firm tons, which meets them where only the rounding of sums this large differs."""
    return unserved if bound >= unserved - LAST_DIGITS * scale else max(bound, 0.0)
