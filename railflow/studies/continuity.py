"""Where it costs nothing, a shipment keeps its diversion from one period to the next.

Periods are solved apart, so of several equally good plans each may have another. An operator would
then change a train's route for no reason. This is a local search that switches shipments to the
routes that they have in the neighbouring period, wherever the plan stays possible and no worse.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from railflow.model.network import Network
from railflow.model.rotations import Rotations
from railflow.model.routes import Array
from railflow.model.tolerances import ROUNDING
from railflow.model.track import overloaded
from railflow.plans.task import Task
from railflow.solver.solve import Routing
from railflow.studies.answer import Answer
from railflow.studies.job import answer_of, unproven
from railflow.studies.rerouting import joined, load_changes, part_of

Way = tuple[tuple[float, bytes], ...]  # the volume and the arcs of each part that leaves its route


@dataclass(frozen=True)
class Added:
    """What each of some shipments adds to a plan. All are indexed by its place among them."""

    load: csr_array  # and by row
    firm_tons: Array
    money: Array
    lots: Array


class Switches:
    """What it changes to give each of these shipments its route in the other plan."""

    def __init__(self, network: Network, shipments: Array, ours: Answer, theirs: Answer) -> None:
        old = _added(network, ours, shipments)
        new = _added(network, theirs, shipments)
        self.load = new.load - old.load
        self.lots = new.lots - old.lots
        # Less what is only rounding, so that a switch that is no worse has 0 or less.
        self.firm_tons = _beyond_rounding(new.firm_tons, old.firm_tons)
        self.money = _beyond_rounding(new.money, old.money)
        # No shipment is sent on a free diversion for its own sake.
        stays_today = ~np.isin(shipments, ours.routing.shipments)
        self.for_nothing = stays_today & (self.money <= 0)

    def is_no_worse(self, chosen: Array) -> bool:
        return self.firm_tons[chosen].sum() <= 0 and self.money[chosen].sum() <= 0


def keeping(neighbour: Answer, answer: Answer, task: Task, load: Array) -> Answer:
    """The answer, with shipments on the neighbouring period's routes where that is no worse.

    `load` is that of its plan. Both periods must have the same new lines.
    """
    network = task.change.network
    theirs = _ways(neighbour.routing)
    ours = _ways(answer.routing)
    differing = [each for each in theirs.keys() | ours.keys() if theirs.get(each) != ours.get(each)]
    may_switch = task.movable & ~_must_keep_its_loss(neighbour.routing, answer.routing, task)
    shipments = np.array(sorted(each for each in differing if may_switch[each]), int)
    if not len(shipments):
        return answer

    switches = Switches(network, shipments, answer, neighbour)
    ways = [(theirs.get(each), ours.get(each)) for each in shipments.tolist()]
    most_moves = task.options.max_moves
    moves_left = np.inf if most_moves is None else most_moves - answer.balance.moved_lots
    switched = np.zeros(len(shipments), bool)
    for chosen in _trials(network, shipments, switches, ways):
        more_moves = switches.lots[chosen].sum()
        if switched[chosen].any() or more_moves > moves_left or not switches.is_no_worse(chosen):
            continue
        load_after = load + switches.load[chosen].sum(axis=0)
        if not overloaded(load_after, network.track.capacity).any():
            switched[chosen] = True
            load = load_after
            moves_left -= more_moves
    if not switched.any():
        return answer

    taken = part_of(neighbour.routing, np.isin(neighbour.routing.shipments, shipments[switched]))
    rest = part_of(answer.routing, ~np.isin(answer.routing.shipments, shipments[switched]))
    kept = answer_of(task, unproven(joined([taken, rest]), answer))
    return replace(kept, proof=answer.proof_for(kept.harm), fair=answer.fair)


def _beyond_rounding(new: Array, old: Array) -> Array:
    return new - old - ROUNDING * (np.abs(new) + np.abs(old))


def _must_keep_its_loss(theirs: Routing, ours: Routing, task: Task) -> Array:
    """For each shipment: would a switch change a loss that a rotation or a share fixes?"""
    network = task.change.network

    def more_running(routing: Routing) -> Array:
        runs = np.where(routing.routes.sizes > 0, routing.volumes, 0.0)
        ran = np.where(network.running[routing.shipments], routing.volumes, 0.0)
        return np.bincount(routing.shipments, runs - ran, len(network.volume))

    changes = np.abs(more_running(theirs) - more_running(ours)) > ROUNDING * network.volume
    return changes if task.options.fair else changes & Rotations.of(network).tied


def _ways(routing: Routing) -> dict[int, Way]:
    parts = defaultdict(list)
    for part, shipment in enumerate(routing.shipments.tolist()):
        parts[shipment].append((float(routing.volumes[part]), routing.routes[part].tobytes()))
    return {shipment: tuple(sorted(each)) for shipment, each in parts.items()}


def _added(network: Network, answer: Answer, shipments: Array) -> Added:
    """The sums over the parts of each of these shipments."""
    among_them = np.isin(answer.routing.shipments, shipments)
    routing = part_of(answer.routing, among_them)
    shares = answer.shares[among_them]
    owner_and_part = np.searchsorted(shipments, routing.shipments), np.arange(len(shares))
    owns = csr_array((np.ones(len(shares)), owner_and_part), shape=(len(shipments), len(shares)))
    return Added(
        load=owns @ load_changes(network, routing),
        firm_tons=owns @ shares["firm"],
        money=owns @ shares["money"],
        lots=owns @ shares["lots"],
    )


def _trials(
    network: Network,
    shipments: Array,
    switches: Switches,
    ways: list[tuple[Way | None, Way | None]],
) -> Iterator[Array]:
    """Who might switch together: all that meet on a row, then each alone, then twins in pairs.

    Twins have the same ends, and each has the route that the other would switch to.
    """
    region = _regions(switches.load)
    for each in np.setdiff1d(region, region[switches.for_nothing]):
        yield np.flatnonzero(region == each)
    yield from np.flatnonzero(~switches.for_nothing)[:, None]
    without_twin: dict[object, list[int]] = defaultdict(list)
    for place, (theirs, ours) in enumerate(ways):
        ends = network.origin[shipments[place]], network.destination[shipments[place]]
        if twins := without_twin[ends, ours, theirs]:
            yield np.array([twins.pop(), place])
        else:
            without_twin[ends, theirs, ours].append(place)


def _regions(load: csr_array) -> Array:
    """For each shipment, a number that it shares with those whose switch changes the same rows."""
    changed = load.tocoo()
    shipments, rows = load.shape
    # A graph with a node for each shipment, followed by one for each row.
    edges = np.ones(changed.nnz), (changed.row, shipments + changed.col)
    graph = csr_array(edges, shape=(shipments + rows, shipments + rows))
    return connected_components(graph, directed=False)[1][:shipments]
