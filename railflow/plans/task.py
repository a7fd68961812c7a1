"""One problem for the solver, and the plan that its solution makes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from railflow.errors import InputError
from railflow.events.apply import CapacityDraft, Change, apply_events
from railflow.events.scenario import Scenario
from railflow.model.costs import Costs
from railflow.model.network import Network
from railflow.model.remedy import Option, Remedy
from railflow.model.rotations import Rotations
from railflow.model.routes import Array
from railflow.model.track import overloaded
from railflow.plans.balance import Balance, exact_sum
from railflow.plans.fair_shares import FairnessPrice, FairShares
from railflow.plans.parts import check_lots, divide
from railflow.plans.phrases import loads_text
from railflow.plans.plan import Plan
from railflow.plans.proof import Proof, tons_bound
from railflow.plans.rotations import mirror_notices, rotation_faults
from railflow.plans.scope import Scope
from railflow.routing.scope import movable
from railflow.solver.options import Options
from railflow.solver.solve import MustRunDropped, Solution, solve
from railflow.solver.watch import Watch
from railflow.wording import some


class LockedOverload(InputError):
    """No plan exists unless the locked `shipments` are unlocked.

    They alone are more than a capacity, or they are in a rotation whose other members cannot run.
    """

    def __init__(
        self, text: str, shipments: Array | None = None, remedy: Remedy | None = None
    ) -> None:
        super().__init__(text, code="locked-overload", remedy=remedy)
        self.shipments = shipments


@dataclass(frozen=True, eq=False)
class Task:
    before: Network
    scenario: Scenario
    options: Options
    change: Change
    costs: Costs
    movable: Array  # for each shipment: does the option `scope` let it move?

    @cached_property
    def scope(self) -> Scope:
        return Scope.of(self.change.network, self.movable, self.options.fair)

    def solve(self, watch: Watch) -> Solution:
        network = self.change.network
        _check_locked(network)
        scope = self.scope
        try:
            return solve(
                network, scope.shipments, self.costs, self.options, watch, scope.obligations
            )
        except MustRunDropped as failure:
            raise _locked_rotation(network, failure) from None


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
    """Carry out a solution, check it against capacities and rotations, and work out its figures."""
    changed = task.change.network
    routing = solution.routing
    lot = task.options.lot
    divided, parts, source = divide(changed, routing.shipments, routing.volumes, lot)
    after = divided.rerouted(parts, routing.routes, np.empty(0, int))
    before = task.before
    if divided is not changed:
        before, _, _ = divide(before, routing.shipments, routing.volumes, lot)
    if overloaded(after.load, after.track.capacity).any():
        raise AssertionError("the plan overloads a link; please report this with the input")
    if rotation_faults(before, after, lot):
        raise AssertionError("the plan breaks a rotation; please report this with the input")

    balance = Balance.of(changed, routing, task.costs, task.options)
    proof = _proof(task, solution, balance)
    return Plan(
        options=task.options,
        before=before,
        network=after,
        proof=proof,
        change=task.change,
        costs=task.costs.take(source),
        source=source,
        movable=task.scope.may_move[source],
        moved=np.sort(parts[routing.routes.sizes > 0]),
        prices=solution.prices,
        scenario=task.scenario,
        notices=(*task.scenario.notices, *task.change.notices, *mirror_notices(before, after)),
        solution=solution,
        balance=balance,
        fair=_fair_shares(task, solution, balance, proof),
    )


def _proof(task: Task, solution: Solution, balance: Balance) -> Proof:
    """The solver's bounds are for the freight in its problem, and a plan's are for all."""
    network = task.change.network
    firm = task.costs.firm
    in_play = task.scope.in_play
    left_waiting = exact_sum(network.volume[firm & ~in_play & ~network.running])
    unserved = balance.firm_unserved_volume
    scale = network.volume[firm & in_play].sum() + left_waiting
    proof = Proof(
        money=balance.money,
        possible_saving=max(solution.possible_saving, 0.0),
        firm_unserved_volume=unserved,
        unserved_bound=tons_bound(solution.unserved_bound + left_waiting, unserved, scale),
        firm_unserved_volume_before=balance.firm_unserved_volume_before,
        nominal_cost=task.costs.nominal,
    )
    return proof.after(solution.stopped)


def _fair_shares(
    task: Task, solution: Solution, balance: Balance, proof: Proof
) -> FairShares | None:
    groups = task.scope.groups
    fairness = solution.fairness
    if groups is None or fairness is None:
        return None
    network = task.change.network
    without = Balance.of(network, fairness.without, task.costs, task.options)
    all_proven = fairness.gap == 0 and fairness.without_proven and proof.status == "optimal"
    return FairShares(
        column=groups.column,
        groups=groups.shares(network, solution.routing),
        gap=fairness.gap,
        price=FairnessPrice.between(balance, without, all_proven),
    )


def check_names(network: Network, scenario: Scenario) -> None:
    """Find a misspelt link before a long wait, on capacities that no cut ends."""
    links = network.link_table.assign(capacity=1e300, capacity_back=np.nan)
    roomy = replace(network, link_table=links)
    yards = np.full(len(network.station_table), 1e300)
    CapacityDraft.after(roomy.with_column("stations.capacity", yards), scenario)


def _check_locked(network: Network) -> None:
    locked = network.locked
    if not locked.any():
        return
    track = network.track
    load = track.load(network.routes, np.where(locked, network.draw, 0.0))
    over = overloaded(load, track.capacity)
    if over.any():
        culprits = np.flatnonzero(locked & track.crossing(network.routes, over))
        raise LockedOverload(
            f"locked freight alone overloads {loads_text(network, np.flatnonzero(over), load)}: "
            f"{_ids(network, culprits)}.",
            culprits,
            Remedy("Unlock some of it, or leave it more capacity."),
        )


def _locked_rotation(network: Network, failure: MustRunDropped) -> LockedOverload:
    dropped = np.isin(np.arange(len(network.volume)), failure.shipments)
    locked = np.flatnonzero(Rotations.of(network).with_partners(dropped) & network.locked)
    finding = "no plan serves" if failure.proven else "no plan was found that serves"
    remedy = Remedy("Unlock ", _ids(network, locked), ", or leave the rotation more capacity.")
    if not failure.proven:
        remedy = Remedy(*remedy.parts, " A longer ", Option("time_limit"), " may also find one.")
    return LockedOverload(
        f"a rotation with a locked shipment may lose nothing, and {finding} all such freight. "
        f"The best drops {_ids(network, failure.shipments)}.",
        locked,
        remedy,
    )


def _ids(network: Network, shipments: Array) -> str:
    return some(network.shipment_table["id"].iloc[shipments].unique().tolist(), 10)
