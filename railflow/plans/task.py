"""One problem for the solver, and the plan that its solution makes."""

from dataclasses import dataclass, replace

import numpy as np

from railflow.errors import InputError
from railflow.events.apply import Change, Draft, apply_events
from railflow.events.scenario import Scenario
from railflow.model.costs import Costs
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.track import overloaded
from railflow.plans.balance import Balance, exact_sum
from railflow.plans.parts import check_lots, divide
from railflow.plans.phrases import loads_text
from railflow.plans.plan import Plan
from railflow.plans.proof import Proof, tons_bound
from railflow.routing.scope import movable
from railflow.solver.options import Options
from railflow.solver.solve import Solution, solve
from railflow.solver.watch import Watch
from railflow.wording import some


class LockedOverload(InputError):
    """No plan exists, because the locked `shipments` alone are more than a capacity."""

    def __init__(self, text: str, shipments: Array | None = None) -> None:
        super().__init__(text)
        self.shipments = shipments


@dataclass(frozen=True, eq=False)
class Task:
    before: Network
    scenario: Scenario
    options: Options
    change: Change
    costs: Costs
    movable: Array  # for each shipment

    def solve(self, watch: Watch) -> Solution:
        network = self.change.network
        _check_locked(network)
        return solve(network, np.flatnonzero(self.movable), self.costs, self.options, watch)


def prepare(
    before: Network, scenario: Scenario, options: Options, nominal: float | None = None
) -> Task:
    """Apply the events to a placed network. The solves of a study share one `nominal` cost."""
    check_lots(before, options.lot)
    change = apply_events(before, scenario)
    costs = Costs.of(change.network, options.cost, options.move_cost)
    if nominal is not None:
        costs = replace(costs, nominal=nominal)
    free = movable(before, change, costs, options.scope)
    return Task(before, scenario, options, change, costs, free)


def make_plan(task: Task, solution: Solution) -> Plan:
    """Carry out a solution, check it against the capacities, and work out its figures."""
    changed, options, routing = task.change.network, task.options, solution.routing
    divided, parts, source = divide(changed, routing.shipments, routing.volumes, options.lot)
    after = divided.rerouted(parts, routing.routes, np.empty(0, int))
    if overloaded(after.load, after.track.capacity).any():
        raise AssertionError("the plan overloads a link; please report this with the input")
    before = task.before
    if divided is not changed:
        before = divide(before, routing.shipments, routing.volumes, options.lot)[0]
    balance = Balance.of(changed, routing, task.costs, options)
    return Plan(
        options=options,
        before=before,
        network=after,
        proof=_proof(task, solution, balance),
        change=task.change,
        costs=task.costs.take(source),
        source=source,
        movable=task.movable[source],
        moved=np.sort(parts[routing.routes.sizes > 0]),
        prices=solution.prices,
        scenario=task.scenario,
        notices=(*task.scenario.notices, *task.change.notices),
        solution=solution,
        balance=balance,
    )


def _proof(task: Task, solution: Solution, balance: Balance) -> Proof:
    network, firm = task.change.network, task.costs.firm
    held_back = exact_sum(network.volume[firm & ~task.movable & ~network.running])
    unserved, scale = balance.firm_unserved_volume, network.volume[firm & task.movable].sum()
    return Proof(
        money=balance.money,
        possible_saving=max(solution.possible_saving, 0.0),
        firm_unserved_volume=unserved,
        unserved_bound=tons_bound(solution.unserved_bound + held_back, unserved, scale + held_back),
        firm_unserved_volume_before=balance.firm_unserved_volume_before,
        nominal_cost=task.costs.nominal,
    ).after(solution.stopped)


def check_names(network: Network, scenario: Scenario) -> None:
    """Find a misspelt link before a long wait, on capacities that no cut ends."""
    links = network.link_table.assign(capacity=1e300, capacity_back=np.nan)
    roomy = replace(network, link_table=links)
    yards = np.full(len(network.station_table), 1e300)
    Draft.after(roomy.with_column("stations.capacity", yards), scenario)


def _check_locked(network: Network) -> None:
    locked = network.locked
    if not locked.any():
        return
    track = network.track
    load = track.load(network.routes, network.draw * locked)
    over = overloaded(load, track.capacity)
    if over.any():
        culprits = np.flatnonzero(locked & track.crossing(network.routes, over))
        ids = network.shipment_table["id"].iloc[culprits].unique().tolist()
        raise LockedOverload(
            f"locked freight alone overloads {loads_text(network, np.flatnonzero(over), load)}: "
            f"{some(ids, 10)}. Unlock some of it, or leave it more capacity.",
            culprits,
        )
