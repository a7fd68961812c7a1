"""The greedy rule, which is the planners' rule of thumb, and the repair that ends every heuristic.

The rule takes the cheapest freight off each overfull link, and then gives the dearest freight the
cheapest routes that have room.
"""

import math

import numpy as np

from railflow.solver.formulation.columns import Choice
from railflow.solver.formulation.problem import Problem
from railflow.solver.heuristics.rerouting import fit_alone, reroute, take_what_fits
from railflow.solver.heuristics.rotations import dropped_where_cheaper, evened, serve, serve_singly
from railflow.solver.watch import Watch


def cleared(problem: Problem, choice: Choice) -> Choice:
    """The choice, less the cheapest freight on each overfull row; the largest goes first.

    It then holds, unless it drops more than a side row allows.
    """
    excess = -problem.spare(choice) - problem.tolerance
    counts_drops = problem.rows.if_dropped.sum(axis=0) != 0
    overfull = np.flatnonzero((excess > 0) & ~counts_drops & ~problem.rows.joint)
    item = problem.columns.item[choice.columns]
    must_run = problem.obligations.must_run[item]
    order = np.lexsort((item, -problem.size[item], problem.trips.rate[item], must_run))
    use = problem.use(choice.columns[order], overfull)

    # Plain lists, as each column touches too few rows for arrays to pay.
    starts = use.indptr.tolist()
    rows = use.indices.tolist()
    amounts = use.data.tolist()
    excess_left = excess[overfull].tolist()
    still_overfull = set(range(len(overfull)))
    lots_there = choice.lots[order].tolist()
    lots_off = np.zeros(len(order))
    for part in np.flatnonzero(np.diff(use.indptr)).tolist():
        if not still_overfull:
            break
        entries = slice(starts[part], starts[part + 1])
        if still_overfull.isdisjoint(rows[entries]):
            continue
        draws = list(zip(rows[entries], amounts[entries], strict=True))
        needed = math.ceil(max([excess_left[row] / amount for row, amount in draws]))
        taken = min(needed, lots_there[part])
        lots_off[part] = taken
        for row, amount in draws:
            excess_left[row] -= taken * amount
            if excess_left[row] <= 0:
                still_overfull.discard(row)
    relieved = choice.shifted(choice.columns[order], problem.drop[item[order]], lots_off)
    return evened(problem, relieved)


def greedy(problem: Problem, choice: Choice, watch: Watch) -> Choice:
    """Give the dearest freight the cheapest routes: first what was `cleared`, then all other."""
    item = problem.columns.item[choice.columns]
    may_wait = ~problem.obligations.must_run[item]
    order = np.lexsort((-problem.size[item], -problem.trips.rate[item], may_wait))
    is_dropped = problem.drops(choice.columns[order])
    dropped = order[is_dropped]
    running = choice.columns[order[~is_dropped]]

    choice = serve(problem, choice, item[dropped], choice.lots[dropped], watch)
    running = running[choice.on(running) > 0]
    nobody = np.zeros(len(problem), bool)
    choice = reroute(problem, choice, running, choice.on(running), nobody, watch)
    return repair(problem, choice, watch)


def repair(problem: Problem, choice: Choice, watch: Watch) -> Choice:
    """The choice with even rotations, nothing dropped that has room, and no move for nothing."""
    choice = evened(problem, choice)
    spare_when_tried = np.full(len(problem.room), -np.inf)
    while True:
        choice = _returned(problem, _dropped_where_cheaper(problem, choice))
        room_was_freed = (problem.spare(choice) > spare_when_tried + problem.tolerance).any()
        if not room_was_freed or watch.expired():
            return choice
        dropped = choice.where(problem.drops(choice.columns))
        item = problem.columns.item[dropped.columns]
        order = np.argsort(-problem.size[item], kind="stable")
        choice = serve(problem, choice, item[order], dropped.lots[order], watch)
        choice = serve_singly(problem, choice, watch)
        spare_when_tried = problem.spare(choice)


def _dropped_where_cheaper(problem: Problem, choice: Choice) -> Choice:
    """Freight that costs less by road than on its route goes by road, as far as limits allow."""
    item = problem.columns.item[choice.columns]
    cheaper = problem.cost[problem.drop[item]] < problem.cost[choice.columns]
    going = np.flatnonzero(cheaper & ~problem.rotations.tied[item])
    if len(going):
        sources = choice.columns[going]
        targets = problem.drop[item[going]]
        taken = take_what_fits(problem, sources, targets, choice.lots[going], problem.spare(choice))
        choice = choice.shifted(sources, targets, taken)
    return dropped_where_cheaper(problem, choice)


def _returned(problem: Problem, choice: Choice) -> Choice:
    """Put back every lot that can return to its old route at no more cost.

    This runs to its end whatever the clock says, since no plan may move freight for nothing.
    """
    spare = problem.spare(choice)
    while True:
        item = problem.columns.item[choice.columns]
        stay = problem.stay[item]
        saving = problem.cost[choice.columns] - problem.cost[stay]
        starts_or_stops = problem.drops(choice.columns) | problem.drops(stay)
        needs_partners = problem.rotations.tied[item] & starts_or_stops
        away = np.flatnonzero((choice.columns != stay) & (saving >= 0) & ~needs_partners)
        away = away[fit_alone(problem, choice.columns[away], stay[away], spare)]
        away = away[np.argsort(-saving[away], kind="stable")]
        taken = take_what_fits(problem, choice.columns[away], stay[away], choice.lots[away], spare)
        if not taken.any():
            return choice
        choice = choice.shifted(choice.columns[away], stay[away], taken)
