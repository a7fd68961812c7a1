"""What rotations ask of today's placing and of a plan, and the checks that they were kept."""

from dataclasses import replace

import numpy as np
import pandas as pd

from railflow.errors import InputError
from railflow.model.lots import count_lots, lot_sizes
from railflow.model.network import Network
from railflow.model.notice import Notice
from railflow.model.remedy import Option, Remedy
from railflow.model.rotations import Rotations
from railflow.model.routes import Array
from railflow.solver.formulation.obligations import NO_GROUP, Obligations
from railflow.wording import count, figure, listed, some

Lot = float | str | None
MOST_NAMED = 5  # rotations in one message


def check_rotations(network: Network, lot: Lot) -> None:
    """Refuse a rotation whose shipments cannot lose the same number of lots."""
    rotations = Rotations.of(network)
    if not len(rotations):
        return
    lots = _lots(network, lot)
    uneven = rotations.uneven(lots)
    if not len(uneven):
        return
    remedy = Remedy("Give them the same number of lots, or separate rotations.")
    if not lot and not np.isnan(network.trains[rotations.tied]).any():
        remedy = Remedy(*remedy.parts, " ", Option("lot", "train"), " makes each train a lot.")
    raise InputError(
        "the shipments of a rotation must have the same number of lots, but "
        f"{_members_text(network, rotations, uneven, lots, 'has')}.",
        code="uneven-rotation",
        table="shipments",
        column="rotation",
        remedy=remedy,
    )


def plan_obligations(network: Network, movable: Array) -> Obligations:
    """Where one member may move, the others may be dropped. Where one is locked, none is."""
    rotations = Rotations.of(network)
    held = rotations.tied & rotations.with_partners(network.locked)
    free = rotations.without(held)
    return Obligations(
        rotations=free,
        keeps_route=free.with_partners(movable) & ~movable,
        must_run=held & movable & network.running,
        group=np.full(len(movable), NO_GROUP),
    )


def waiting_for_locked(network: Network) -> Array:
    """For each shipment: does it stay unserved, as a locked member of its rotation does?"""
    rotations = Rotations.of(network)
    return rotations.with_partners(network.locked & ~network.running) & ~network.running


def placing_obligations(network: Network, lot: Lot) -> tuple[Obligations, Array]:
    """For the shipments that state no route. Also returns those with first claim on the room.

    A stated route stands, so a member that states none must be placed to match it. It has the
    first claim, as have locked freight and its partners.
    """
    waiting = ~network.running
    obligations = Obligations.none(len(waiting))
    rotations = Rotations.of(network)
    claims = rotations.with_partners(network.locked)
    if not len(rotations):
        return obligations, claims & waiting
    waiting_lots = np.where(waiting, _lots(network, lot), 0)
    of_member = rotations.sum_by_member(waiting_lots)
    ahead = np.isin(rotations.member, np.flatnonzero(of_member < rotations.highest(of_member)))
    claims |= rotations.with_partners(ahead) & ~ahead
    return replace(obligations, rotations=rotations.without(ahead)), claims & waiting


def rotation_faults(before: Network, after: Network, lot: Lot) -> list[str]:
    """How a plan breaks its rotations. Both networks have a row for each of its parts."""
    rotations = Rotations.of(after)
    if not len(rotations):
        return []
    held = rotations.tied & rotations.with_partners(after.locked)
    ids = after.shipment_table["id"]
    faults = [
        f"{name} is dropped, but a shipment of its rotation is locked"
        for name in ids[held & before.running & ~after.running].unique()
    ]
    faults += [
        f"{name} runs again, but a locked shipment of its rotation does not"
        for name in ids[rotations.tied & waiting_for_locked(before) & after.running].unique()
    ]
    free = rotations.without(held)
    lost_lots = np.where(after.running, 0, _lots(after, lot))
    for rotation in free.uneven(lost_lots):
        faults.append(_members_text(after, free, np.array([rotation]), lost_lots, "loses"))
    return faults


def uneven_today(placed: Network, lot: Lot) -> list[Notice]:
    """A warning where a stated route runs while its partner could not be placed."""
    rotations = Rotations.of(placed)
    if not len(rotations) or placed.running[rotations.tied].all():
        return []
    lost_lots = np.where(placed.running, 0, _lots(placed, lot))
    uneven = rotations.uneven(lost_lots)
    if not len(uneven):
        return []
    text = (
        f"{count(len(uneven), 'rotation')} uneven before any event, as a stated route stands: "
        f"{_members_text(placed, rotations, uneven, lost_lots, 'loses')}. "
        "A plan serves or drops the members together, unless one is locked"
    )
    return [Notice(text, warning=True, code="uneven-today", table="shipments", column="rotation")]


def mirror_notices(before: Network, after: Network) -> list[Notice]:
    """Offer rotations where a shipment is cancelled while its mirror image runs."""
    cancelled = before.running & ~after.running & ~np.isnan(after.trains)
    if not cancelled.any() or (after.column("shipments.rotation", "") != "").any():
        return []
    ends = np.union1d(after.origin[cancelled], after.destination[cancelled])
    rows = np.flatnonzero(np.isin(after.origin, ends) & np.isin(after.destination, ends))
    parts = pd.DataFrame(
        {
            "id": after.shipment_table["id"].to_numpy()[rows],
            "origin": after.origin[rows],
            "destination": after.destination[rows],
            "trains": after.trains[rows],
            "running": np.where(after.running, after.trains, 0)[rows],
            "cancelled": cancelled[rows],
        }
    )
    whole = parts.groupby(["id", "origin", "destination"], sort=False, as_index=False).sum()
    whole = whole.round({"trains": 6, "running": 6})
    mirrors = whole.rename(columns={"origin": "destination", "destination": "origin"})
    key = ["origin", "destination", "trains"]
    mirrors = mirrors.sort_values("running", kind="stable").drop_duplicates(key, keep="last")
    pairs = whole[whole["cancelled"] > 0].merge(mirrors, on=key, suffixes=("", "_back"))
    pairs = pairs[pairs["running"] < pairs["running_back"]]
    if not len(pairs):
        return []
    first = pairs.sort_values("running", kind="stable").iloc[0]
    text = (
        f"{first['id']} runs {figure(first['running'])} of its {figure(first['trains'])} trains, "
        f"while {first['id_back']} runs {figure(first['running_back'])} the other way"
    )
    if len(pairs) > 1:
        text += f", and so with {count(len(pairs) - 1, 'more pair')}"
    remedy = Remedy(
        "If they share their wagons, give both one value in a column named rotation, or name the "
        "column that has it with ",
        Option("columns", "HEADER", key="rotation"),
        ".",
    )
    return [Notice(text, code="mirror-runs", table="shipments", remedy=remedy)]


def _lots(network: Network, lot: Lot) -> Array:
    return count_lots(network.volume, lot_sizes(network, lot))


def _members_text(
    network: Network, rotations: Rotations, which: Array, lots: Array, verb: str
) -> str:
    """Such as "in rotation 'ore', F15 has 4 lots and F16 has 3 lots"."""
    names = network.column("shipments.rotation", "")
    ids = network.shipment_table["id"].to_numpy()
    of_member = rotations.sum_by_member(lots)
    texts = []
    for rotation in which[:MOST_NAMED]:
        rows = np.flatnonzero(rotations.rotation == rotation)
        members, first = np.unique(rotations.member[rows], return_index=True)
        each = [
            f"{ids[row]} {verb} {count(int(of_member[member]), 'lot')}"
            for member, row in zip(members, rows[first], strict=True)
        ]
        named = listed(each) if len(each) <= 10 else some(each, 10)
        texts.append(f"in rotation {names[rows[0]]!r}, {named}")
    if len(which) > MOST_NAMED:
        texts.append(f"and so in {count(len(which) - MOST_NAMED, 'more rotation')}")
    return "; ".join(texts)
