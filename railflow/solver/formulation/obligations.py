"""What a plan owes the operators, besides keeping to the capacities."""

from dataclasses import dataclass

import numpy as np

from railflow.model.rotations import Rotations
from railflow.model.routes import Array

NO_GROUP = -1


@dataclass(frozen=True, eq=False)
class Obligations:
    """Each array has an entry for each shipment, or in a `Problem` for each item.

    Attributes
    ----------
    rotations
        Their members lose the same number of lots.
    keeps_route
        It may be dropped with its rotation, but gets no new route.
    must_run
        It may get a new route, but is not dropped.
    group
        The number of the group in which its loss counts when losses are shared fairly.
    """

    rotations: Rotations
    keeps_route: Array
    must_run: Array
    group: Array

    @classmethod
    def none(cls, shipments: int) -> "Obligations":
        nobody = np.zeros(shipments, bool)
        return cls(Rotations.none(shipments), nobody, nobody, np.full(shipments, NO_GROUP))

    def take(self, rows: Array) -> "Obligations":
        return Obligations(
            self.rotations.take(rows), self.keeps_route[rows], self.must_run[rows], self.group[rows]
        )

    @property
    def traits(self) -> list[Array]:
        """Lots that differ in any of these are not alike."""
        return [self.rotations.member, self.keeps_route, self.must_run, self.group]
