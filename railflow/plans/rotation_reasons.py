"""Why a shipment does not run where the obstacle is another member of its rotation."""

from dataclasses import replace

import numpy as np
import pandas as pd

from railflow.model.rotations import Rotations
from railflow.plans.outcome import Outcome
from railflow.plans.reason import Reason

OBSTACLES = ("no route", "not admitted", "no room", "detour limit", "locked")


def with_rotations(outcome: Outcome, reasons: dict[int, Reason]) -> dict[int, Reason]:
    """The reasons, with the cause "rotation" for each row that is dropped for a partner's sake."""
    rotations = Rotations.of(outcome.network)
    rows = np.flatnonzero(rotations.tied & ~outcome.network.running)
    found = dict(reasons)
    for places in pd.Series(rows).groupby(rotations.rotation[rows]).indices.values():
        unserved = rows[places].tolist()
        for row in unserved:
            partners = [
                each for each in unserved if rotations.member[each] != rotations.member[row]
            ]
            if partners and not reasons[row].proven and reasons[row].cause != "locked":
                found[row] = _reason(outcome, row, partners, reasons)
    return found


def _reason(outcome: Outcome, row: int, partners: list[int], reasons: dict[int, Reason]) -> Reason:
    """A partner's obstacle, if it is proven or the row has none; else the row's own, or neither."""

    def is_struck(each: int) -> bool:
        """A member that may only be dropped has lost its room after it left, if at all."""
        may_run = outcome.movable[each] or outcome.network.locked[each]
        return bool(may_run) and reasons[each].cause in OBSTACLES

    own = reasons[row]
    proven = all(reasons[each].proven for each in partners)
    struck = sorted(filter(is_struck, partners), key=lambda each: not reasons[each].proven)
    if struck and (reasons[struck[0]].proven or not is_struck(row)):
        theirs = reasons[struck[0]]
        text = f"{_partner(outcome, row, struck[0])} {_predicate(theirs)}"
        return replace(theirs, cause="rotation", text=text, proven=proven)
    if is_struck(row) or (own.cause == "move limit" and outcome.movable[row]):
        return own
    both = (
        "it and its return" if _returns(outcome, row, partners[0]) else "all legs of its rotation"
    )
    if any(reasons[each].cause == "move limit" and outcome.movable[each] for each in partners):
        text = f"the limit on moves leaves no way for {both}"
    elif outcome.costs.firm[[row, *partners]].any():
        text = f"no room was found for {both} together"
    else:
        text = (
            f"no routes with room were found for {both} that cost less than leaving them unserved"
        )
    return replace(own, cause="rotation", text=text, shortfalls={})


def _returns(outcome: Outcome, row: int, partner: int) -> bool:
    origin = outcome.network.origin
    destination = outcome.network.destination
    return bool(origin[row] == destination[partner] and destination[row] == origin[partner])


def _partner(outcome: Outcome, row: int, partner: int) -> str:
    """Not by its id, which may be another operator's."""
    return "its return" if _returns(outcome, row, partner) else "another leg of its rotation"


def _predicate(reason: Reason) -> str:
    if reason.cause == "locked":
        return f"is {reason.text}"
    return f"has {reason.text}" if reason.text.startswith("no ") else f"has no room: {reason.text}"
