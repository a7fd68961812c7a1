"""A stored plan carried out again on its network, with the figures that this gives."""

from dataclasses import dataclass

import numpy as np

from railflow.events.apply import apply_events
from railflow.model.costs import Costs
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.plans.balance import Balance
from railflow.plans.fair_shares import GroupShare
from railflow.plans.figures import PlanFigures
from railflow.plans.parts import check_lots, divide
from railflow.plans.proof import Proof
from railflow.plans.replay import Entry, as_placed, routing_of
from railflow.plans.scope import Scope
from railflow.plans.stored import StoredPlan, is_number
from railflow.routing.scope import movable, movable_in_first_release


@dataclass(frozen=True, eq=False, repr=False)
class RebuiltPlan(PlanFigures):
    """Its proof claims no gap, since only a solver could tell one."""

    stored: Entry  # the JSON
    dropped: Array  # the rows that the JSON lists as unserved
    entry_of_move: Array  # for each of `moved`: its entry among the JSON's moves
    entry_of_drop: Array  # for each of `dropped`: its entry among the JSON's unserved
    droppable: Array  # for each row: may the plan drop it?
    shares: tuple[GroupShare, ...] | None  # where the options ask for fair shares

    @property
    def ids(self) -> Array:
        """For each row."""
        return self.network.shipment_table["id"].to_numpy(object)


def rebuild(stored: StoredPlan, network: Network) -> RebuiltPlan:
    """Raises `BrokenRoutes` where the plan's routes or lots cannot be laid on the network."""
    content = stored.content
    options = stored.options
    lot = options.lot
    check_lots(network, lot)
    today = as_placed(network, content["placed"], lot)
    change = apply_events(today, stored.scenario)
    moves, entry_of_move = _parts(content["moves"])
    dropped, entry_of_drop = _parts(content["unserved"])
    route_keys = ["new_links"] * len(moves) + [""] * len(dropped)
    routing = routing_of(change.network, moves + dropped, route_keys, lot)
    divided, rows, source = divide(change.network, routing.shipments, routing.volumes, lot)
    before, _, _ = divide(today, routing.shipments, routing.volumes, lot)

    costs = Costs.of(change.network, options.cost, options.move_cost)
    if "nominal_cost" in content:
        free = movable(today, change, costs, options.scope)
    else:
        free = movable_in_first_release(change, options.scope)
    scope = Scope.of(change.network, free, options.fair)
    balance = Balance.of(change.network, routing, costs, options)
    nominal = content.get("nominal_cost")
    proof = Proof(
        money=balance.money,
        possible_saving=0.0,
        firm_unserved_volume=balance.firm_unserved_volume,
        unserved_bound=balance.firm_unserved_volume,
        firm_unserved_volume_before=balance.firm_unserved_volume_before,
        nominal_cost=nominal if is_number(nominal) and nominal > 0 else costs.nominal,
    )
    return RebuiltPlan(
        options=options,
        before=before,
        network=divided.rerouted(rows, routing.routes, np.empty(0, int)),
        proof=proof,
        change=change,
        costs=costs.take(source),
        source=source,
        movable=scope.may_move[source],
        moved=rows[: len(moves)],
        prices=np.empty(0),
        scenario=stored.scenario,
        balance=balance,
        stored=content,
        dropped=rows[len(moves) :],
        entry_of_move=entry_of_move,
        entry_of_drop=entry_of_drop,
        droppable=scope.in_play[source],
        shares=scope.groups.shares(change.network, routing) if scope.groups else None,
    )


def _parts(entries: list[Entry]) -> tuple[list[Entry], Array]:
    """An entry for each part, and the number of the entry that it is from."""
    parts = []
    numbers = []
    for number, entry in enumerate(entries):
        for part in entry.get("parts") or [entry]:
            own = {key: part[key] for key in ("old_links", "volume") if key in part}
            parts.append(entry | own)
            numbers.append(number)
    return parts, np.array(numbers, int)
