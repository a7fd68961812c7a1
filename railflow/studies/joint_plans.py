"""Plans for different works, run at the same time. Where they fit, no solve is needed."""

from dataclasses import dataclass

import numpy as np

from railflow.model.routes import Array
from railflow.model.track import overloaded
from railflow.solver.options import Options
from railflow.solver.solve import Routing
from railflow.studies.answer import Harm
from railflow.studies.rerouting import joined


@dataclass(frozen=True, eq=False)
class JointPlan:
    """From `WorkSets.run_together`. A shipment or rotation follows the first plan to move it."""

    routings: list[Routing]  # what is taken of each plan
    shares: Array  # of those parts
    load_by_row: Array
    firm_unserved_before: float

    @property
    def routing(self) -> Routing:
        return joined(self.routings)

    @property
    def harm(self) -> Harm:
        tons = self.firm_unserved_before + self.shares["firm"].sum()
        return Harm(float(tons), float(self.shares["money"].sum()))

    def overloaded_rows(self, capacity_by_row: Array) -> Array:
        return np.flatnonzero(overloaded(self.load_by_row, capacity_by_row))

    def fits(self, capacity_by_row: Array, options: Options) -> bool:
        """Does it keep within these capacities, and within the limit on moves?

        Under fair shares no joint plan will do, since a group's losses in both add up.
        """
        if options.fair:
            return False
        if options.max_moves is not None and self.shares["lots"].sum() > options.max_moves:
            return False
        return len(self.overloaded_rows(capacity_by_row)) == 0
