"""Freight that a plan moves for nothing: it could return to its old route at no more cost."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, hstack

from railflow.model.lots import full_lots
from railflow.model.routes import Array, Routes
from railflow.model.track import Track
from railflow.plans.rebuilt import RebuiltPlan

BATCH = 20_000  # moves whose routes are held as matrices at one time


def needless_moves(plan: RebuiltPlan) -> Iterator[str]:
    """A fault for each move that saves nothing, and of which one lot has room on its old route."""
    moved = plan.moved[plan.before.running[plan.moved]]
    effects = plan.effects(moved)
    volume = plan.network.volume[moved]
    _, remainder = full_lots(volume, plan.lot_size[moved])
    smallest_lot = np.where(remainder > 0, remainder, plan.lot_size[moved])
    saves_nothing = effects.haul * smallest_lot / volume + plan.options.move_cost >= 0
    size = plan.network.draw[moved] * smallest_lot / volume

    ids = plan.ids
    suspects = np.flatnonzero(saves_nothing)
    for first in range(0, len(suspects), BATCH):
        batch = suspects[first : first + BATCH]
        for row in moved[batch[_can_return(plan, moved[batch], size[batch])]]:
            yield f"{ids[row]} moves for nothing: its old route has room, and costs no more"


def _can_return(plan: RebuiltPlan, rows: Array, size: Array) -> Array:
    """For each of these shipments: does its old route have room for a lot of this size?"""
    track = plan.network.track
    old = _draws(track, plan.before.routes.take(rows))
    new = _draws(track, plan.network.routes.take(rows))
    more = (old - new).tocoo()
    spare = track.capacity - plan.network.load
    lacks_room = (more.data > 0) & (more.data * size[more.row] > spare[more.col])
    can_return = (old != new).sum(axis=1) > 0  # otherwise it has not moved, which is another fault
    can_return[more.row[lacks_room]] = False
    return can_return


def _draws(track: Track, routes: Routes) -> csr_array:
    """How often each route draws on each capacity of the track."""
    on_links = Routes(routes.starts, track.row[routes.arcs]).matrix(track.first_yard)
    at_yards = track.calls(routes, track.is_yard).matrix(len(track.stations))
    draws = csr_array(hstack([on_links, at_yards], format="csr"))
    draws.sum_duplicates()
    return draws
