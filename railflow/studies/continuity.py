"""Where it costs nothing, a shipment keeps its diversion from one period to the next."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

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


def keeping(neighbour: Answer, answer: Answer, task: Task, load: Array) -> Answer:
    """The answer, with shipments on the neighbouring period's routes where that is no worse.

    `load` is that of its plan. Both periods must have the same new lines.
    """
    network, most = task.change.network, task.options.max_moves
    theirs, ours = _ways(neighbour.routing), _ways(answer.routing)
    differing = [each for each in theirs.keys() | ours.keys() if theirs.get(each) != ours.get(each)]
    may_switch = task.movable & ~_must_keep_its_loss(neighbour.routing, answer.routing, task)
    shipments = np.array(sorted(each for each in differing if may_switch[each]), int)
    if not len(shipments):
        return answer
    gained, lost = (_totals(network, each, shipments) for each in (neighbour, answer))
    loads, figures = gained[0] - lost[0], gained[1] - lost[1]
    noise = ROUNDING * (np.abs(gained[1]) + np.abs(lost[1]))
    # A shipment is not sent on a free diversion for its own sake: none moves for nothing.
    idle = ~np.isin(shipments, answer.routing.shipments) & (figures[:, 1] <= noise[:, 1])
    ways = [(theirs.get(each), ours.get(each)) for each in shipments.tolist()]
    switched, moves = np.zeros(len(shipments), bool), answer.balance.moved_lots
    for chosen in _trials(network, shipments, loads, ways, idle):
        firm, money, lots = figures[chosen].sum(axis=0)
        no_worse = ((firm, money) <= noise[chosen, :2].sum(axis=0)).all()
        if no_worse and not switched[chosen].any() and (most is None or moves + lots <= most):
            after = load + loads[chosen].sum(axis=0)
            if not overloaded(after, network.track.capacity).any():
                switched[chosen], load, moves = True, after, moves + lots
    if not switched.any():
        return answer
    taken = part_of(neighbour.routing, np.isin(neighbour.routing.shipments, shipments[switched]))
    rest = part_of(answer.routing, ~np.isin(answer.routing.shipments, shipments[switched]))
    kept = answer_of(task, unproven(joined([taken, rest]), answer))
    return replace(kept, proof=answer.proof_for(kept.harm), fair=answer.fair)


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


def _totals(network: Network, answer: Answer, shipments: Array) -> tuple[csr_array, Array]:
    """For each of these shipments: the load, and the firm tons, money and moves, that it adds."""
    theirs = np.isin(answer.routing.shipments, shipments)
    routing, shares = part_of(answer.routing, theirs), answer.shares[theirs]
    places = np.searchsorted(shipments, routing.shipments), np.arange(len(shares))
    of_each = csr_array((np.ones(len(shares)), places), shape=(len(shipments), len(shares)))
    figures = np.column_stack([shares[name] for name in ("firm", "money", "lots")])
    return of_each @ load_changes(network, routing), of_each @ figures


def _trials(
    network: Network,
    shipments: Array,
    loads: csr_array,
    ways: list[tuple[Way | None, Way | None]],
    idle: Array,
) -> Iterator[Array]:
    """Who might switch together: all that meet on a row, then each alone, then twins in pairs."""
    changed = loads.tocoo()
    count, size = len(shipments), sum(loads.shape)
    edges = np.ones(changed.nnz), (changed.row, count + changed.col)
    region = connected_components(csr_array(edges, shape=(size, size)), directed=False)[1][:count]
    for each in np.setdiff1d(region, region[idle]):
        yield np.flatnonzero(region == each)
    yield from np.flatnonzero(~idle)[:, None]
    waiting: dict[object, list[int]] = defaultdict(list)
    for number, (then, now) in enumerate(ways):
        ends = network.origin[shipments[number]], network.destination[shipments[number]]
        if twins := waiting[ends, now, then]:
            yield np.array([twins.pop(), number])
        else:
            waiting[ends, then, now].append(number)
