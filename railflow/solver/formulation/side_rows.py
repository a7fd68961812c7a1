"""Side constraints: limits on a plan that are not capacities.

A side row counts what happens to a lot, whatever route it takes: the lot adds one figure to the
row if it gets a new route, another if it is dropped, and nothing if it stays. Pricing therefore
remains a search for the shortest path, and the LP, `milp` and the bounds treat a side row like any
other.

A new limit is a function here that returns `SideRows`, and a line in `Instance._add_side_rows`.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from railflow.model.rotations import Rotations
from railflow.model.routes import Array
from railflow.model.track import tolerance

LOT_NOISE = 1e-6  # of one lot: what a row that counts lots may be overfilled by
TONS_NOISE = 2e-14  # of a sum of tons: its rounding


@dataclass(frozen=True, eq=False)
class SideRows:
    """The rows of one kind of limit.

    Attributes
    ----------
    room, tolerance
        For each row: the most that it may hold, and the excess that is only rounding.
    tons_per_unit
        For each row: the most freight that one more unit of its room can serve. This caps the
        row's price in the LP.
    if_moved, if_dropped
        Items by rows: what one lot adds on a new route, and when it does not run. None for nothing.
    joint
        Whether lots can meet these rows only together, so that a rule which shifts one lot at a
        time must leave the rows aside and mend them afterwards.
    """

    room: Array
    tolerance: Array
    tons_per_unit: Array
    if_moved: csr_array | None = None
    if_dropped: csr_array | None = None
    joint: bool = False


def move_limit(most_moves: int, lot_size: Array, lot_tons: Array) -> SideRows:
    """At most so many lots get a new route."""
    unit = _lot_unit(lot_size)
    return SideRows(
        room=np.array([most_moves * unit]),
        tolerance=np.array([LOT_NOISE * unit]),
        tons_per_unit=np.array([lot_tons.max() / unit]),
        if_moved=_one_row(np.full(len(lot_size), unit)),
    )


def firm_loss_limit(lot_tons: Array, lot_count: Array, firm: Array) -> SideRows:
    """The firm tons that are dropped. The row has room for all until a search narrows it."""
    all_tons = lot_tons @ lot_count
    return SideRows(
        room=np.array([2 * all_tons]),
        tolerance=np.array([min(TONS_NOISE * all_tons, lot_tons.min() / 2)]),
        tons_per_unit=np.ones(1),
        if_dropped=_one_row(np.where(firm, lot_tons, 0.0)),
    )


def loss_limits(group: Array, lot_size: Array, lot_tons: Array, most_lost: Array) -> SideRows:
    """Each group drops at most so much, in units of capacity. An item of group -1 is in none."""
    items = np.flatnonzero(group >= 0)
    entries = (lot_size[items], (items, group[items]))
    return SideRows(
        room=most_lost,
        tolerance=np.minimum(tolerance(most_lost), lot_size.min()) / 2,
        tons_per_unit=np.full(len(most_lost), (lot_tons / lot_size).max()),
        if_dropped=csr_array(entries, (len(group), len(most_lost))),
    )


def even_losses(rotations: Rotations, lot_size: Array, lot_tons: Array) -> SideRows:
    """The members of each rotation drop the same number of lots.

    They stand in a ring, with one row for each: it drops no more lots than the next.
    """
    rotation = rotations.rotation_of_member
    ring = np.argsort(rotation, kind="stable")
    is_first = np.diff(rotation[ring], prepend=-1) != 0
    is_last = np.roll(is_first, -1)
    previous = np.empty(len(ring), int)  # for each member
    previous[ring] = np.roll(ring, 1)
    previous[ring[is_first]] = ring[is_last]

    unit = _lot_unit(lot_size)
    items = np.flatnonzero(rotations.tied)
    member = rotations.member[items]
    shape = (len(lot_size), len(rotation))
    in_own_row = csr_array((np.full(len(items), unit), (items, member)), shape)
    in_previous_row = csr_array((np.full(len(items), unit), (items, previous[member])), shape)
    return SideRows(
        room=np.zeros(len(rotation)),
        tolerance=np.full(len(rotation), LOT_NOISE * unit),
        tons_per_unit=np.bincount(rotation)[rotation] * lot_tons.max() / unit,
        if_dropped=in_own_row - in_previous_row,
        joint=True,
    )


def _lot_unit(lot_size: Array) -> float:
    """What a lot counts in a row that counts lots.

    The size of an average lot keeps the row on the scale of the capacities, and a power of two
    keeps its sums exact.
    """
    return 2.0 ** round(math.log2(lot_size.mean()))


def _one_row(of_item: Array) -> csr_array:
    return csr_array(of_item[:, np.newaxis])
