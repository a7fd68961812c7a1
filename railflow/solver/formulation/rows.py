"""The knapsack rows: the room that is left for the freight that may move."""

import math

import numpy as np
from scipy.sparse import csr_array, hstack

from railflow.model.network import Network
from railflow.model.routes import Array, Routes
from railflow.model.track import tolerance
from railflow.routing.skeleton import Skeleton
from railflow.solver.formulation.items import common_step

# After the capacities, one row counts moves and one the firm tons that are dropped.
MOVES, LOST = -2, -1


class Rows:
    """The capacities that can fill up, and which of them each section `draws` on."""

    def __init__(
        self, network: Network, skeleton: Skeleton, own: Array, size: Array, count: Array
    ) -> None:
        """`own` is today's load of the freight that may move, in `count` lots of each `size`."""
        capacity = network.track.capacity
        # Today's load may already overfill a link that new freight is to be placed around.
        room = np.maximum(0, capacity - (network.load - own))
        self.of_track, draws = skeleton.tightest_rows(room, room < own + size @ count)
        self.draws = csr_array(hstack([draws, csr_array((draws.shape[0], 2))]))
        self.draws.indices = self.draws.indices.astype(np.int32)  # or products copy the routes
        self.draws.indptr = self.draws.indptr.astype(np.int32)
        self.of_section = Routes(self.draws.indptr, self.draws.indices)
        self.room, self.tolerance = room[self.of_track], tolerance(capacity)[self.of_track] / 2
        if step := common_step(size):
            self.room = np.floor((self.room + self.tolerance) / step) * step
            self.tolerance = np.minimum(self.tolerance, step / 2)

    def width(self, room: Array) -> Array:
        """The largest lot that each section has room for."""
        return self.of_section.total(room[:MOVES] + self.tolerance, np.minimum, math.inf)
