"""The figures of a stored plan that differ from those of its own routes. Each check yields some."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from railflow.model.tolerances import PROVEN
from railflow.plans.rebuilt import RebuiltPlan
from railflow.plans.replay import Entry, place
from railflow.plans.stored import agrees, is_number
from railflow.plans.tables import before_and_after, move_table
from railflow.solver.watch import relative_gap
from railflow.wording import figure

REQUIRED = ("cost_change", "objective", "moved_volume", "unserved_volume")
STORED_DIGITS = 1e-4  # the money by which a stored figure may be rounded


def misstated_moves(plan: RebuiltPlan) -> Iterator[str]:
    ids = plan.ids
    for row in plan.moved.tolist():
        if np.array_equal(plan.before.routes[row], plan.network.routes[row]):
            yield f"{ids[row]} is listed as moved, but keeps its route"
    true = move_table(plan, plan.entry_of_move)
    columns = {name: true[name].tolist() for name in true}
    for number, move in enumerate(plan.stored["moves"]):
        name = move["shipment"]
        for key, values in columns.items():
            value = values[number]
            if move.get(key, value) == value:
                continue
            if isinstance(value, list):
                yield f"{name}: {key} should be {'>'.join(value)}"
            else:
                yield from _wrong(move, f"{name}: ", {key: value})


def misstated_unserved(plan: RebuiltPlan) -> Iterator[str]:
    rows = plan.dropped
    effects = plan.effects(rows)
    of_part = {
        "volume": effects.volume,
        "lots": plan.lots[rows],
        "cut_off_volume": effects.cut_off_volume,
        "unserved_cost_change": effects.unserved_cost_change,
    }
    of_entry = {
        key: np.bincount(plan.entry_of_drop, each).tolist() for key, each in of_part.items()
    }
    for number, entry in enumerate(plan.stored["unserved"]):
        true = {key: each[number] for key, each in of_entry.items()}
        yield from _wrong(entry, f"{entry['shipment']}: ", true)
    unlisted = np.setdiff1d(np.flatnonzero(~plan.network.running), rows)
    for name in plan.ids[unlisted]:
        yield f"{name} has no route, but is not listed as unserved"


def misstated_places(plan: RebuiltPlan) -> Iterator[str]:
    track = plan.network.track
    entries_with_rows = []
    for entry in plan.stored["links"]:
        if entry["id"] not in track.links:
            yield f"link {entry['id']} is not in the network"
            continue
        arc = 2 * track.links.get_loc(entry["id"])
        backwards = entry.get("to") == track.stations[track.tail[arc]]
        entries_with_rows.append((entry, track.row[arc + 1 if backwards else arc]))
    for entry in plan.stored["stations"]:
        if entry["id"] not in track.stations:
            yield f"station {entry['id']} is not in the network"
            continue
        entries_with_rows.append((entry, track.first_yard + track.stations.get_loc(entry["id"])))
    of_row = before_and_after(plan)
    for entry, row in entries_with_rows:
        true = {key: values[row] for key, values in of_row.items()}
        yield from _wrong(entry, f"{place(plan.network, row)}: ", true)


def misstated_totals(plan: RebuiltPlan) -> Iterator[str]:
    for key in REQUIRED:
        if key not in plan.stored:
            yield f"{key} is missing"
    true: dict[str, Any] = plan.balance.figures | {"objective": plan.objective}
    if "nominal_cost" in plan.stored:
        true["nominal_cost"] = plan.nominal_cost
        if plan.days:
            true |= plan.totals
    true["capacity_unit"] = plan.network.settings.capacity_unit
    yield from _wrong(plan.stored, "", true)


def misstated_shares(plan: RebuiltPlan) -> Iterator[str]:
    """That the shares are the fairest, only a solver could tell."""
    fair = plan.stored.get("fair")
    if plan.shares is None:
        if fair is not None:
            yield "the plan states fair shares, but its options name no column for them"
        return
    groups = fair.get("groups") if isinstance(fair, dict) else None
    if not isinstance(fair, dict) or not isinstance(groups, list):
        yield "the options ask for fair shares, but the plan has no groups under 'fair'"
        return
    true_of = {group.value: group for group in plan.shares}
    unlisted = dict(true_of)
    for entry in groups:
        value = entry.get("value") if isinstance(entry, dict) else None
        if not isinstance(value, str) or value not in true_of:
            yield f"fair: no freight that runs today and may move has the value {value!r}"
            continue
        true = true_of[value]
        unlisted.pop(value, None)
        figures = {"traffic": true.traffic, "lost": true.lost, "share": true.share}
        yield from _wrong({"traffic": None, "lost": None} | entry, f"group {value!r}: ", figures)
    for value in unlisted:
        yield f"fair: the group {value!r} is missing"
    if fair.get("proven") and fair.get("gap"):
        yield f"the shares are called proven, but their gap is {fair['gap']!r}"


def unfounded_proof(plan: RebuiltPlan) -> Iterator[str]:
    objective = plan.stored.get("objective")
    bound = plan.stored.get("bound")
    proven = False
    if is_number(objective) and is_number(bound):
        gap = relative_gap(objective, bound)
        proven = gap <= PROVEN * (1 + 1e-6)  # the stored figures are rounded
        if bound > objective and not agrees(bound, objective):
            yield f"the bound {figure(bound)} is above the objective {figure(objective)}"
        stated = plan.stored.get("gap", gap)
        if not is_number(stated) or not abs(stated - gap) <= PROVEN:
            yield f"gap is {stated!r}, but objective and bound give {gap:.6g}"
    if plan.stored.get("status") == "optimal" and not proven:
        yield "the status is optimal, but the bound does not prove it"


def misstated_bounds(plan: RebuiltPlan) -> Iterator[str]:
    """The two bounds apart, which a huge nominal cost would hide in their sum."""
    stored = plan.stored
    firm = plan.firm_unserved_volume
    given = {"unserved_bound": firm, "possible_saving": 0.0}
    given |= {key: stored[key] for key in given if stored.get(key) is not None}
    senseless = [key for key, value in given.items() if not is_number(value) or value < 0]
    for key in senseless:
        yield f"{key} is {stored[key]!r}, which is not a figure of 0 or more"
    if senseless:
        return
    least = given["unserved_bound"]
    saving = given["possible_saving"]
    proof = replace(plan.proof, unserved_bound=least, possible_saving=saving)
    if least > firm and not agrees(least, firm):
        yield f"unserved_bound {figure(least)} is above the {figure(firm)} that are unserved"
    if stored.get("status") == "optimal" and proof.status != "optimal":
        open_point = "possible_saving" if proof.service_proven else "unserved_bound"
        yield f"the status is optimal, but {open_point} does not prove it"
    if stored.get("possible_saving") is not None and is_number(stored.get("bound")):
        yield from _wrong(stored, "", {"cost_gap": proof.cost_gap})
        scale = max(abs(proof.money) + saving + abs(proof.objective), abs(proof.bound))
        if abs(stored["bound"] - proof.bound) > STORED_DIGITS + PROVEN * scale:
            yield f"bound is {stored['bound']!r}, but its two parts give {proof.bound:.13g}"


def _wrong(entry: Entry, owner: str, true: Mapping[str, Any]) -> Iterator[str]:
    """A fault for each of the true figures that the entry states otherwise."""
    for key, value in true.items():
        if key in entry and not agrees(entry[key], value):
            shown = repr(value) if isinstance(value, str) else f"{value:.13g}"
            yield f"{owner}{key} is {entry[key]!r}, but the files give {shown}"
