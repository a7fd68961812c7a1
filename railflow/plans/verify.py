"""A stored plan checked again from the files, by arithmetic and with no solver.

The rules that a plan must keep are here. `misstatements` compares the figures that it states.
"""

from collections.abc import Iterator, Mapping
from os import PathLike
from typing import Any

import numpy as np

from railflow.keywords import checked_keywords
from railflow.model.network import Network
from railflow.model.tolerances import PROVEN
from railflow.model.track import overloaded
from railflow.plans import misstatements
from railflow.plans.needless_moves import needless_moves
from railflow.plans.phrases import capacity_text
from railflow.plans.plan import Plan
from railflow.plans.rebuilt import RebuiltPlan, rebuild
from railflow.plans.replay import BrokenRoutes, place
from railflow.plans.rotations import rotation_faults
from railflow.plans.stored import read_plan
from railflow.reading.earlier_versions import as_read_by
from railflow.wording import count, figure


@checked_keywords
def verify(plan: Plan | Mapping[str, Any] | str | PathLike[str], network: Network) -> list[str]:
    """The faults of a plan: in its routes, lots, capacities, scope, limits, rotations and figures.

    `plan` is a Plan, its dict or its JSON file, and `network` is the one before the events. The
    bounds are only checked against the other figures: to prove them takes a solver.

    Examples
    --------
    >>> import railflow
    >>> network = railflow.load("paper-maintenance")
    >>> stored = railflow.divert(network, railflow.Maintenance("2-5", cut=200_000)).to_dict()
    >>> railflow.verify(stored, network)
    []
    >>> del stored["moves"][0]
    >>> railflow.verify(stored, network)[0]
    'link 2-5 carries 95,847 t, over its capacity of 89,829 t'
    """
    stored = read_plan(plan.to_dict() if isinstance(plan, Plan) else plan)
    try:
        rebuilt = rebuild(stored, as_read_by(network, stored.network_version))
    except BrokenRoutes as broken:
        return broken.faults
    checks = (
        _overloads,
        _outside_the_scope,
        _too_many_moves,
        _too_long_detours,
        _broken_rotations,
        needless_moves,
        misstatements.misstated_moves,
        misstatements.misstated_unserved,
        misstatements.misstated_places,
        misstatements.misstated_totals,
        misstatements.misstated_shares,
        misstatements.unfounded_proof,
        misstatements.misstated_bounds,
    )
    return [fault for check in checks for fault in check(rebuilt)]


def _overloads(plan: RebuiltPlan) -> Iterator[str]:
    after = plan.network
    capacity = after.track.capacity
    for row in np.flatnonzero(overloaded(after.load, capacity)).tolist():
        yield (
            f"{place(after, row)} carries {capacity_text(after, after.load[row])}, "
            f"over its capacity of {capacity_text(after, capacity[row])}"
        )


def _outside_the_scope(plan: RebuiltPlan) -> Iterator[str]:
    cut_off = plan.dropped[plan.before.running[plan.dropped]]
    rows = np.append(plan.moved[~plan.movable[plan.moved]], cut_off[~plan.droppable[cut_off]])
    for name, locked in zip(plan.ids[rows], plan.before.locked[rows], strict=True):
        yield f"{name} leaves its route, but is {'locked' if locked else 'outside the scope'}"


def _too_many_moves(plan: RebuiltPlan) -> Iterator[str]:
    most = plan.options.max_moves
    moves = plan.balance.moved_lots
    if most is not None and moves > most:
        noun = "lot" if moves > len(plan.moved) else "shipment"
        yield f"{count(moves, noun)} move, over the limit of {most}"


def _too_long_detours(plan: RebuiltPlan) -> Iterator[str]:
    ratio = plan.options.max_detour
    if ratio is None:
        return
    ids = plan.ids
    old_km = plan.before.route_length
    new_km = plan.network.route_length
    for row in np.flatnonzero(plan.before.running & (new_km > ratio * old_km * (1 + PROVEN))):
        yield (
            f"{ids[row]} runs {figure(new_km[row])} km instead of {figure(old_km[row])}, "
            f"over the detour limit of {ratio}"
        )


def _broken_rotations(plan: RebuiltPlan) -> Iterator[str]:
    yield from rotation_faults(plan.before, plan.network, plan.options.lot)
