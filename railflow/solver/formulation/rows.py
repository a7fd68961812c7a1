"""The knapsack rows: first the capacities that can fill up, and then the side rows."""

import math

import numpy as np
from scipy.sparse import csr_array, hstack

from railflow.model.network import Network
from railflow.model.routes import Array, Routes
from railflow.model.track import tolerance
from railflow.routing.skeleton import Skeleton
from railflow.solver.formulation.items import common_step
from railflow.solver.formulation.side_rows import SideRows


class Rows:
    """All rows of the model, and what a lot puts on them.

    Attributes
    ----------
    capacities, side : slice
        Where the two sorts stand in any array that is indexed by row.
    of_track
        For each capacity row: the row of the `Track` that it stands for.
    room, tolerance, tons_per_unit, joint
        For each row, as in `SideRows`.
    draws
        Sections by rows: how often a lot on the section draws its size on the row.
    of_section
        The same as a list of rows for each section.
    if_moved, if_dropped
        Items by rows, as in `SideRows`. They are 0 on the capacities.
    """

    def __init__(
        self,
        network: Network,
        skeleton: Skeleton,
        own_load: Array,
        lot_size: Array,
        lot_tons: Array,
        lot_count: Array,
    ) -> None:
        """`own_load` is what the freight that may move puts on each row of the track today."""
        capacity = network.track.capacity
        # Today's load may already overfill a link that new freight is to be placed around.
        room = np.maximum(0, capacity - (network.load - own_load))
        can_fill = room < own_load + (lot_size @ lot_count) * network.track.most_draws
        self.of_track, draws = skeleton.tightest_rows(room, can_fill)
        count = len(self.of_track)
        self.capacities = slice(0, count)
        self.side = slice(count, None)

        self.room = room[self.of_track]
        self.tolerance = tolerance(capacity)[self.of_track] / 2
        if step := common_step(lot_size):  # no load ends between two multiples of the step
            self.room = np.floor((self.room + self.tolerance) / step) * step
            self.tolerance = np.minimum(self.tolerance, step / 2)
        self.tons_per_unit = np.full(count, (lot_tons / lot_size).max())
        self.joint = np.zeros(count, bool)

        self.draws = _with_short_indices(draws)
        self.of_section = Routes(self.draws.indptr, self.draws.indices)
        self.if_moved = csr_array((len(lot_size), count))
        self.if_dropped = csr_array((len(lot_size), count))

    def __len__(self) -> int:
        return len(self.room)

    def add(self, side_rows: SideRows) -> slice:
        """Append side rows, and return where they stand."""
        first = len(self)
        count = len(side_rows.room)
        self.room = np.append(self.room, side_rows.room)
        self.tolerance = np.append(self.tolerance, side_rows.tolerance)
        self.tons_per_unit = np.append(self.tons_per_unit, side_rows.tons_per_unit)
        self.joint = np.append(self.joint, np.full(count, side_rows.joint))
        self.draws = _with_short_indices(_widened(self.draws, None, count))
        self.if_moved = _widened(self.if_moved, side_rows.if_moved, count)
        self.if_dropped = _widened(self.if_dropped, side_rows.if_dropped, count)
        return slice(first, len(self))

    def width(self, room: Array) -> Array:
        """For each section: the largest lot for which it has room."""
        usable = room[self.capacities] + self.tolerance[self.capacities]
        return self.of_section.total(usable, np.minimum, math.inf)

    def admit_a_move(self, room: Array) -> Array:
        """For each item: do the side rows have room for one of its lots to get a new route?"""
        use = self.if_moved
        too_much = use.data > (room + self.tolerance)[use.indices]
        if not too_much.any():
            return np.ones(use.shape[0], bool)
        entries = Routes(use.indptr, np.arange(use.nnz))
        return ~entries.total(too_much, np.logical_or)


def _widened(matrix: csr_array, further: csr_array | None, count: int) -> csr_array:
    """The matrix with `count` more columns, which are 0 unless they are given."""
    if further is None:
        shape = (matrix.shape[0], matrix.shape[1] + count)
        return csr_array((matrix.data, matrix.indices, matrix.indptr), shape)
    return csr_array(hstack([matrix, further], format="csr"))


def _with_short_indices(matrix: csr_array) -> csr_array:
    """With indices of another type than the routes', each product would copy all routes."""
    matrix = csr_array(matrix)
    matrix.indices = matrix.indices.astype(np.int32)
    matrix.indptr = matrix.indptr.astype(np.int32)
    return matrix
