"""A stored plan checked again from the files, by arithmetic and with no solver."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np

from railflow.events.apply import apply_events
from railflow.keywords import checked_keywords
from railflow.model.costs import Costs
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.tolerances import PROVEN
from railflow.model.track import overloaded
from railflow.plans.balance import BALANCE_KEYS, Balance
from railflow.plans.outcome import Outcome
from railflow.plans.parts import check_lots, divide
from railflow.plans.phrases import capacity_text
from railflow.plans.plan import TOTALLED, Plan, duration
from railflow.plans.proof import Proof
from railflow.plans.replay import BrokenRoutes, Entry, as_placed, place, routing_of
from railflow.plans.stored import StoredPlan, agrees, is_number, read_plan
from railflow.plans.tables import before_and_after, move_table
from railflow.reading.earlier_versions import as_read_by
from railflow.routing.scope import movable, movable_in_first_release
from railflow.solver.watch import relative_gap
from railflow.wording import count, figure

REQUIRED = "cost_change", "objective", "moved_volume", "unserved_volume"


@checked_keywords
def verify(plan: Plan | Mapping[str, Any] | str | PathLike[str], network: Network) -> list[str]:
    """The faults of a plan: in its routes, lots, capacities, scope, limits and costs.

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
        audit = _Audit(stored, as_read_by(network, stored.network_version))
    except BrokenRoutes as broken:
        return broken.faults
    checks = (
        audit.overloads,
        audit.outside_the_scope,
        audit.broken_limits,
        audit.misstated_moves,
        audit.misstated_unserved,
        audit.misstated_places,
        audit.misstated_totals,
        audit.unfounded_proof,
        audit.misstated_bounds,
    )
    return [fault for check in checks for fault in check()]


class _Audit:
    """Replays a stored plan on the network. Each check yields what it finds."""

    def __init__(self, stored: StoredPlan, network: Network) -> None:
        self.plan, self.options, self.scenario = stored.content, stored.options, stored.scenario
        lot = self.options.lot
        check_lots(network, lot)
        before = as_placed(network, self.plan["placed"], lot)
        change = apply_events(before, self.scenario)
        moves, self.entry_of_move = _parts(self.plan["moves"])
        dropped, self.entry_of_drop = _parts(self.plan["unserved"])
        keys = ["new_links"] * len(moves) + [""] * len(dropped)
        routing = routing_of(change.network, moves + dropped, keys, lot)
        divided, parts, source = divide(change.network, routing.shipments, routing.volumes, lot)
        self.after = divided.rerouted(parts, routing.routes, np.empty(0, int))
        self.before = divide(before, routing.shipments, routing.volumes, lot)[0]
        self.moved, self.dropped = parts[: len(moves)], parts[len(moves) :]
        self.ids = self.after.shipment_table["id"].to_numpy(object)

        costs = Costs.of(change.network, self.options.cost, self.options.move_cost)
        self.balance = balance = Balance.of(change.network, routing, costs, self.options)
        if "nominal_cost" in self.plan:
            free = movable(before, change, costs, self.options.scope)
        else:
            free = movable_in_first_release(change, self.options.scope)
        nominal = self.plan.get("nominal_cost")
        self.proof = Proof(
            money=balance.money,
            possible_saving=0.0,
            firm_unserved_volume=balance.firm_unserved_volume,
            unserved_bound=balance.firm_unserved_volume,
            firm_unserved_volume_before=balance.firm_unserved_volume_before,
            nominal_cost=nominal if is_number(nominal) and nominal > 0 else costs.nominal,
        )
        self.outcome = Outcome(
            options=self.options,
            before=self.before,
            network=self.after,
            proof=self.proof,
            change=change,
            costs=costs.take(source),
            source=source,
            movable=free[source],
            moved=self.moved,
            prices=np.empty(0),
        )

    def overloads(self) -> Iterator[str]:
        after, capacity = self.after, self.after.track.capacity
        for row in np.flatnonzero(overloaded(after.load, capacity)).tolist():
            yield (
                f"{place(after, row)} carries {capacity_text(after, after.load[row])}, "
                f"over its capacity of {capacity_text(after, capacity[row])}"
            )

    def outside_the_scope(self) -> Iterator[str]:
        locked = self.before.locked
        leaving = np.append(self.moved, self.dropped[self.before.running[self.dropped]])
        for row in leaving[~self.outcome.movable[leaving]]:
            why = "locked" if locked[row] else "outside the scope"
            yield f"{self.ids[row]} leaves its route, but is {why}"

    def broken_limits(self) -> Iterator[str]:
        most, ratio = self.options.max_moves, self.options.max_detour
        moves = self.balance.moved_lots
        if most is not None and moves > most:
            noun = "lot" if moves > len(self.moved) else "shipment"
            yield f"{count(moves, noun)} move, over the limit of {most}"
        if ratio:
            old, new = self.before.route_length, self.after.route_length
            for row in np.flatnonzero(self.before.running & (new > ratio * old * (1 + 1e-9))):
                yield (
                    f"{self.ids[row]} runs {figure(new[row])} km instead of "
                    f"{figure(old[row])}, over the detour limit of {ratio}"
                )

    def misstated_moves(self) -> Iterator[str]:
        for row in self.moved.tolist():
            if np.array_equal(self.before.routes[row], self.after.routes[row]):
                yield f"{self.ids[row]} is listed as moved, but keeps its route"
        true = move_table(self.outcome, self.entry_of_move)
        columns = {name: true[name].tolist() for name in true}
        for number, move in enumerate(self.plan["moves"]):
            name = move["shipment"]
            for key, values in columns.items():
                value = values[number]
                if move.get(key, value) == value:
                    continue
                if isinstance(value, list):
                    yield f"{name}: {key} should be {'>'.join(value)}"
                else:
                    yield from _wrong(move, f"{name}: ", **{key: value})

    def misstated_unserved(self) -> Iterator[str]:
        rows, outcome = self.dropped, self.outcome
        entry_of, volume = self.entry_of_drop, self.after.volume[rows]
        figures = {
            "volume": volume,
            "lots": outcome.lots[rows],
            "cut_off_volume": volume * self.before.running[rows],
            "unserved_cost_change": outcome.unserved_cost_changes(rows),
        }
        totals = {key: np.bincount(entry_of, each).tolist() for key, each in figures.items()}
        for number, entry in enumerate(self.plan["unserved"]):
            true = {key: each[number] for key, each in totals.items()}
            yield from _wrong(entry, f"{entry['shipment']}: ", **true)
        for row in np.setdiff1d(np.flatnonzero(~self.after.running), rows):
            yield f"{self.ids[row]} has no route, but is not listed as unserved"

    def misstated_places(self) -> Iterator[str]:
        track = self.after.track
        figures = before_and_after(self.outcome)
        rows = []
        for entry in self.plan["links"]:
            if entry["id"] not in track.links:
                yield f"link {entry['id']} is not in the network"
                continue
            arc = 2 * track.links.get_loc(entry["id"])
            backwards = entry.get("to") == track.stations[track.tail[arc]]
            rows.append((entry, track.row[arc + 1 if backwards else arc]))
        for entry in self.plan["stations"]:
            if entry["id"] not in track.stations:
                yield f"station {entry['id']} is not in the network"
                continue
            rows.append((entry, track.first_yard + track.stations.get_loc(entry["id"])))
        for entry, row in rows:
            true = {key: values[row] for key, values in figures.items()}
            yield from _wrong(entry, f"{place(self.after, row)}: ", **true)

    def misstated_totals(self) -> Iterator[str]:
        settings = self.after.settings
        yield from (f"{key} is missing" for key in REQUIRED if key not in self.plan)
        true = {key: getattr(self.balance, key) for key in BALANCE_KEYS}
        true["objective"] = self.proof.objective
        if "nominal_cost" in self.plan:
            true["nominal_cost"] = self.proof.nominal_cost
            if days := duration(self.scenario):
                periods = days / settings.period_days
                true |= {"days": days} | {f"{key}_total": true[key] * periods for key in TOTALLED}
        yield from _wrong(self.plan, "", **true, capacity_unit=settings.capacity_unit)

    def unfounded_proof(self) -> Iterator[str]:
        objective, bound = self.plan.get("objective"), self.plan.get("bound")
        proven = False
        if is_number(objective) and is_number(bound):
            gap = relative_gap(objective, bound)
            proven = gap <= PROVEN * (1 + 1e-6)
            if bound > objective and not agrees(bound, objective):
                yield f"the bound {figure(bound)} is above the objective {figure(objective)}"
            stated = self.plan.get("gap", gap)
            if not is_number(stated) or not abs(stated - gap) <= PROVEN:
                yield f"gap is {stated!r}, but objective and bound give {gap:.6g}"
        if self.plan.get("status") == "optimal" and not proven:
            yield "the status is optimal, but the bound does not prove it"

    def misstated_bounds(self) -> Iterator[str]:
        """The two bounds apart, which a huge nominal cost would hide in their sum."""
        plan, firm = self.plan, self.proof.firm_unserved_volume
        given = {"unserved_bound": firm, "possible_saving": 0.0}
        given |= {key: plan[key] for key in given if plan.get(key) is not None}
        if wrong := [key for key, value in given.items() if not is_number(value) or value < 0]:
            yield from (
                f"{key} is {plan[key]!r}, which is not a figure of 0 or more" for key in wrong
            )
            return
        least, saving = given["unserved_bound"], given["possible_saving"]
        proof = replace(self.proof, unserved_bound=least, possible_saving=saving)
        if least > firm and not agrees(least, firm):
            yield f"unserved_bound {figure(least)} is above the {figure(firm)} that are unserved"
        if plan.get("status") == "optimal" and proof.status != "optimal":
            open_point = "possible_saving" if proof.service_proven else "unserved_bound"
            yield f"the status is optimal, but {open_point} does not prove it"
        if plan.get("possible_saving") is not None and is_number(plan.get("bound")):
            yield from _wrong(plan, "", cost_gap=proof.cost_gap)
            scale = abs(proof.money) + saving + abs(proof.objective)
            if abs(plan["bound"] - proof.bound) > 1e-4 + 1e-9 * max(scale, abs(proof.bound)):
                yield f"bound is {plan['bound']!r}, but its two parts give {proof.bound:.13g}"


def _parts(entries: list[Entry]) -> tuple[list[Entry], Array]:
    """An entry for each part, and the number of the entry that it is from."""
    parts, numbers = [], []
    for number, entry in enumerate(entries):
        for part in entry.get("parts") or [entry]:
            parts.append(entry | {key: part[key] for key in part.keys() & {"old_links", "volume"}})
            numbers.append(number)
    return parts, np.array(numbers, int)


def _wrong(entry: Entry, owner: str, **true: float | str) -> Iterator[str]:
    for key, value in true.items():
        if key in entry and not agrees(entry[key], value):
            shown = repr(value) if isinstance(value, str) else f"{value:.13g}"
            yield f"{owner}{key} is {entry[key]!r}, but the files give {shown}"
