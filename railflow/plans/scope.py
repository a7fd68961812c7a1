"""What a plan may do with each shipment: the scope of the events, widened by the rotations."""

from dataclasses import dataclass, replace

import numpy as np

from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.plans.fair_shares import Groups
from railflow.plans.rotations import plan_obligations, waiting_for_locked
from railflow.solver.formulation.obligations import Obligations


@dataclass(frozen=True, eq=False)
class Scope:
    may_move: Array  # for each shipment: may it get a new route?
    obligations: Obligations
    groups: Groups | None  # among which losses are shared

    @classmethod
    def of(cls, network: Network, movable: Array, fair: str | None) -> "Scope":
        """`movable` is what `routing.scope` lets move on this network, the one after the events."""
        may_move = movable & ~waiting_for_locked(network)
        scope = cls(may_move, plan_obligations(network, may_move), None)
        if fair is None:
            return scope
        groups = Groups.of(network, fair, scope.in_play)
        return cls(may_move, replace(scope.obligations, group=groups.group), groups)

    @property
    def in_play(self) -> Array:
        """For each shipment: may it move, or be dropped with its rotation?"""
        return self.may_move | self.obligations.keeps_route

    @property
    def shipments(self) -> Array:
        """The positions of those that are in play."""
        return np.flatnonzero(self.in_play)
