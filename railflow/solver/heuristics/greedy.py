"""One shipment at a time: the planners' rule of thumb, and the finishing touch to every plan."""

import math
from dataclasses import replace

import numpy as np

from railflow.model.routes import Array, Routes
from railflow.solver.formulation.columns import NOWHERE, Choice
from railflow.solver.formulation.problem import Problem
from railflow.solver.watch import Watch

# Routes are searched for a batch of shipments at once. Where one has filled by its turn, it is
# searched again. In a large problem that waits until several have, so a few lose their place.
BATCH, BATCHES = 200, 40
REFUSALS = 0.002  # as a share of all items


def cleared(problem: Problem, choice: Choice) -> Choice:
    """The choice, less the cheapest freight on each overfull row; the largest goes first."""
    over, item = -problem.spare(choice) - problem.tolerance, problem.columns.item[choice.columns]
    rows = np.flatnonzero(over > 0)
    order = np.lexsort((item, -problem.size[item], problem.trips.rate[item]))
    use, over = problem.use(choice.columns[order], rows), over[rows].tolist()
    starts, places, amounts = use.indptr.tolist(), use.indices.tolist(), use.data.tolist()
    lots, there, overfull = np.zeros(len(order)), choice.lots[order].tolist(), set(range(len(rows)))
    for index in np.flatnonzero(np.diff(use.indptr)).tolist():
        if not overfull:
            break
        first, end = starts[index], starts[index + 1]
        if overfull.isdisjoint(places[first:end]):
            continue
        draws = list(zip(places[first:end], amounts[first:end], strict=True))
        needed = math.ceil(max([over[place] / amount for place, amount in draws]))
        lots[index] = off = min(needed, there[index])
        for place, amount in draws:
            over[place] -= off * amount
            if over[place] <= 0:
                overfull.discard(place)
    return choice.shifted(choice.columns[order], problem.drop[item[order]], lots)


def greedy(problem: Problem, choice: Choice, watch: Watch) -> Choice:
    """Give the dearest freight the shortest ways: first what was `cleared`, and then all other."""
    item = problem.columns.item[choice.columns]
    order = np.lexsort((-problem.size[item], -problem.trips.rate[item]))
    parts, dropped = choice.columns[order], (choice.columns == problem.drop[item])[order]
    choice = _reroute(problem, choice, parts[dropped], watch)
    return repair(problem, _reroute(problem, choice, parts[~dropped], watch), watch)


def repair(problem: Problem, choice: Choice, watch: Watch) -> Choice:
    """The choice with no freight dropped that has room, and none moved for nothing."""
    spare = np.full(len(problem.room), -np.inf)
    while True:
        choice = _settle(problem, choice, watch)
        before, spare = spare, problem.spare(choice)
        if (spare <= before + problem.tolerance).all() or watch.expired():
            return choice
        dropped = choice.columns[problem.columns.route[choice.columns] == NOWHERE]
        order = np.argsort(-problem.size[problem.columns.item[dropped]], kind="stable")
        choice = _reroute(problem, choice, dropped[order], watch)
        spare = problem.spare(choice)


def _reroute(problem: Problem, choice: Choice, parts: Array, watch: Watch) -> Choice:
    """Give the lots on each of these columns in turn the cheapest route with room, if it saves."""
    item = problem.columns.item[parts]
    could_save = problem.cost[problem.direct[item]] < problem.cost[parts]
    waiting, spare = parts[problem.reachable[item] & could_save], problem.spare(choice)
    size, shifts = max(BATCH, len(problem) // BATCHES), []
    for first in range(0, len(waiting), size):
        source = waiting[first : first + size]
        lots, target = choice.on(source), problem.direct[problem.columns.item[source]]
        while len(source) and not watch.expired():
            stale = np.flatnonzero(~_fit_alone(problem, source, target, spare))
            target[stale] = _cheapest_with_room(problem, source[stale], spare)
            route, item = problem.columns.route[target], problem.columns.item[target]
            good = (problem.cost[target] < problem.cost[source]) & (route != NOWHERE)
            good &= problem.pool.length[route] <= problem.longest[item]
            good[stale] &= _fit_alone(problem, source[stale], target[stale], spare)
            source, target, lots = source[good], target[good], lots[good]
            taken = take_what_fits(problem, source, target, lots, spare, REFUSALS * len(problem))
            shifts.append((source, target, taken))
            source, target, lots = (each[taken < lots] for each in (source, target, lots - taken))
    return choice.shifted(*map(np.concatenate, zip(*shifts, strict=True))) if shifts else choice


def _cheapest_with_room(problem: Problem, sources: Array, spare: Array) -> Array:
    items = problem.columns.item[sources]
    if not len(items) or not problem.may_move(spare):
        return sources
    trips, width = problem.by_money.take(items), problem.rows.width(spare)
    own, free = problem.pool.routes.take(problem.columns.route[sources]), np.zeros(len(width))
    # Trees are shared by searching for the lightest. Most of their routes fit all.
    lightest = replace(trips, size=np.full(len(items), trips.size.min()))
    routes = problem.pool.add_found(problem.finder.cheapest(lightest, free, width, own))
    narrow = ~_fit_alone(problem, sources, problem.add(items, routes), spare)
    again = np.flatnonzero(narrow & (lightest.size < trips.size))
    found = problem.finder.cheapest(trips.take(again), free, width, own.take(again))
    routes[again] = problem.pool.add_found(found)
    return problem.add(items, routes)


def _settle(problem: Problem, choice: Choice, watch: Watch) -> Choice:
    """Put back every lot that can return to its old route at no more cost.

    Freight that is cheaper by road than on its route goes by road.
    """
    drop = problem.drop[problem.columns.item[choice.columns]]
    by_road = problem.cost[drop] < problem.cost[choice.columns]
    choice = choice.shifted(choice.columns, drop, choice.lots * by_road)
    spare = problem.spare(choice)
    while True:
        stay = problem.stay[problem.columns.item[choice.columns]]
        dearer = problem.cost[choice.columns] - problem.cost[stay]
        away = np.flatnonzero((choice.columns != stay) & (dearer >= 0))
        away = away[_fit_alone(problem, choice.columns[away], stay[away], spare)]
        away = away[np.argsort(-dearer[away], kind="stable")]
        shift = choice.columns[away], stay[away]
        taken = take_what_fits(problem, *shift, choice.lots[away], spare)
        choice = choice.shifted(*shift, taken)
        if not taken.any() or watch.expired():
            return choice


def take_what_fits(
    problem: Problem,
    sources: Array,
    targets: Array,
    lots: Array,
    spare: Array,
    refusals: float = math.inf,
) -> Array:
    """Shift as many of the lots as fit, in turn, and take their room off `spare`.

    Returns how many of each were shifted. After so many `refusals`, the rest are not tried.
    """
    rows = np.flatnonzero(problem.load(Choice(targets, lots)) > spare + problem.tolerance)
    rows = rows[(rows != problem.lost_row) & ~problem.rows.joint[rows]]
    taken = lots.copy()
    if len(rows):
        use, left = (
            problem.shifts(sources, targets, rows),
            (spare + problem.tolerance)[rows].tolist(),
        )
        starts, places, amounts = use.indptr.tolist(), use.indices.tolist(), use.data.tolist()
        for index in np.flatnonzero(np.diff(use.indptr)).tolist():
            span, wanted = range(starts[index], starts[index + 1]), float(lots[index])
            fitting = wanted
            for at in span:
                if amounts[at] > 0 and fitting * amounts[at] > left[places[at]]:
                    fitting = max(0.0, left[places[at]] // amounts[at])
            for at in span if fitting else ():
                left[places[at]] -= fitting * amounts[at]
            if fitting < wanted:
                taken[index], refusals = fitting, refusals - 1
                if refusals < 0:
                    taken[index + 1 :] = 0
                    break
    some = taken > 0
    shifted = Choice(np.append(targets[some], sources[some]), np.append(taken[some], -taken[some]))
    spare -= problem.load(shifted)
    return taken


def _fit_alone(problem: Problem, sources: Array, targets: Array, spare: Array) -> Array:
    """For each shift: is there room for one lot of it?"""
    left = spare + problem.tolerance
    tight = left < problem.size.max()
    tight[problem.rows.side] = ~problem.rows.joint[problem.rows.side]
    tight[problem.lost_row] = False
    rows = np.flatnonzero(tight)
    use = problem.shifts(sources, targets, rows)
    too_much = (use.data > left[rows][use.indices]) & (use.data > 0)
    return ~Routes(use.indptr, np.arange(use.nnz)).total(too_much, np.logical_or)
