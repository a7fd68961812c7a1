"""First fit: lots take the cheapest route that has room for them, one after the other.

These are the steps from which the greedy rule and the repair of a plan are made. They keep to all
rows but the joint ones, which no single lot can meet.
"""

import math
from dataclasses import replace

import numpy as np

from railflow.model.routes import Array, Routes
from railflow.solver.formulation.columns import NOWHERE, Choice
from railflow.solver.formulation.problem import Problem
from railflow.solver.watch import Watch


def reroute(
    problem: Problem, choice: Choice, sources: Array, lots: Array, forced: Array, watch: Watch
) -> Choice:
    """Take so many lots off each of these columns in turn, to the cheapest route with room.

    A lot goes only where that saves something, unless its item is `forced`. Such a lot returns to
    today's route if it can, and otherwise takes a route at any cost.
    """
    item = problem.columns.item[sources]
    could_save = problem.reachable[item] & (
        problem.cost[problem.direct[item]] < problem.cost[sources]
    )
    waiting = np.flatnonzero(could_save | (forced[item] & ~problem.stranded[item]))
    parameters = problem.parameters.greedy
    batch_size = max(parameters.least_batch, len(problem) // parameters.most_batches)
    first_fit = _FirstFit(problem, choice, forced)
    for start in range(0, len(waiting), batch_size):
        batch = waiting[start : start + batch_size]
        first_fit.place(sources[batch], lots[batch], watch)
    return first_fit.result()


class _FirstFit:
    """The shifts made so far, and the room that they leave."""

    def __init__(self, problem: Problem, choice: Choice, forced: Array) -> None:
        self.problem = problem
        self.choice = choice
        self.forced = forced
        self.spare = problem.spare(choice)
        self.shifts: list[tuple[Array, Array, Array]] = []

    def place(self, sources: Array, lots: Array, watch: Watch) -> None:
        """Routes are searched for all at once, and again for those whose route has filled."""
        problem = self.problem
        refusals = problem.parameters.greedy.refusals * len(problem)
        targets = first_wishes(problem, problem.columns.item[sources], self.forced)
        while len(sources) and not watch.expired():
            targets, usable = routes_with_room(problem, sources, targets, self.spare)
            saves = problem.cost[targets] < problem.cost[sources]
            going = usable & (saves | self.forced[problem.columns.item[sources]])
            sources = sources[going]
            targets = targets[going]
            lots = lots[going]

            taken = take_what_fits(problem, sources, targets, lots, self.spare, refusals)
            self.shifts.append((sources, targets, taken))
            left = taken < lots
            sources = sources[left]
            targets = targets[left]
            lots = (lots - taken)[left]

    def result(self) -> Choice:
        if not self.shifts:
            return self.choice
        sources, targets, lots = map(np.concatenate, zip(*self.shifts, strict=True))
        return self.choice.shifted(sources, targets, lots)


def first_wishes(problem: Problem, items: Array, forced: Array) -> Array:
    """The column that each item tries before any route is searched."""
    returns = forced[items] & (problem.home[items] != NOWHERE)
    return np.where(returns, problem.stay[items], problem.direct[items])


def routes_with_room(
    problem: Problem, sources: Array, wishes: Array, spare: Array
) -> tuple[Array, Array]:
    """For a lot of each source: the column wished for, or the cheapest with room if that has none.

    Also returns whether each is a route that the lot may take.
    """
    targets = wishes.copy()
    full = np.flatnonzero(~fit_alone(problem, sources, wishes, spare))
    targets[full] = _cheapest_with_room(problem, sources[full], spare)
    usable = ~problem.drops(targets) & problem.within_detour_limit(targets)
    usable[full] &= fit_alone(problem, sources[full], targets[full], spare)
    return targets, usable


def _cheapest_with_room(problem: Problem, sources: Array, spare: Array) -> Array:
    """The column of each; that of no route where none has room."""
    items = problem.columns.item[sources]
    if not len(items) or not problem.may_move(spare):
        return problem.drop[items]
    trips = problem.by_money.take(items)
    width = problem.rows.width(spare)
    own_routes = problem.pool.routes.take(problem.columns.route[sources])
    no_prices = np.zeros(len(width))

    # Searching for the lightest lot lets all share their trees. Most of those routes fit all.
    lightest = replace(trips, size=np.full(len(items), trips.size.min()))
    routes = problem.pool.add_found(problem.finder.cheapest(lightest, no_prices, width, own_routes))
    too_narrow = ~fit_alone(problem, sources, problem.add(items, routes), spare)
    again = np.flatnonzero(too_narrow & (lightest.size < trips.size))
    found = problem.finder.cheapest(trips.take(again), no_prices, width, own_routes.take(again))
    routes[again] = problem.pool.add_found(found)
    if problem.skeleton.track.has_turns:
        overdrawing = np.flatnonzero(
            ~fit_alone(problem, sources, problem.add(items, routes), spare)
        )
        fitting = (_counting_passes(problem, sources[each], spare) for each in overdrawing)
        routes[overdrawing] = problem.pool.add(Routes.from_lists(fitting))
    return problem.add(items, routes)


def _counting_passes(problem: Problem, source: int, spare: Array) -> Array:
    """The slower search, for a lot whose cheapest route passes a place more often than it fits."""
    item = problem.columns.item[[source]]
    room = spare + problem.tolerance + problem.load(Choice(np.array([source]), np.ones(1)))
    passes = np.floor(room / problem.size[item])
    passes[problem.rows.side] = np.inf
    trip = problem.trips.take(item)
    return problem.finder.cheapest_that_fits(trip, problem.rows.of_section, passes)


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
    usable = spare + problem.tolerance
    contested = np.flatnonzero(
        _checked_rows(problem) & (problem.load(Choice(targets, lots)) > usable)
    )
    taken = lots.copy()
    if len(contested):
        use = problem.shifts(sources, targets, contested)
        # Plain lists, as each shift touches too few rows for arrays to pay.
        left = usable[contested].tolist()
        starts = use.indptr.tolist()
        rows = use.indices.tolist()
        amounts = use.data.tolist()
        for shift in np.flatnonzero(np.diff(use.indptr)).tolist():
            entries = range(starts[shift], starts[shift + 1])
            wanted = float(lots[shift])
            fitting = wanted
            for at in entries:
                if amounts[at] > 0 and fitting * amounts[at] > left[rows[at]]:
                    fitting = max(0.0, left[rows[at]] // amounts[at])
            if fitting:
                for at in entries:
                    left[rows[at]] -= fitting * amounts[at]
            if fitting < wanted:
                taken[shift] = fitting
                refusals -= 1
                if refusals < 0:
                    taken[shift + 1 :] = 0
                    break
    some = taken > 0
    change = Choice(np.append(targets[some], sources[some]), np.append(taken[some], -taken[some]))
    spare -= problem.load(change)
    return taken


def fit_alone(problem: Problem, sources: Array, targets: Array, spare: Array) -> Array:
    """For each shift: is there room for one lot of it?"""
    usable = spare + problem.tolerance
    tight = usable < problem.skeleton.track.most_draws.max() * problem.size.max()
    tight[problem.rows.side] = True
    rows = np.flatnonzero(tight & _checked_rows(problem))
    use = problem.shifts(sources, targets, rows)
    too_much = (use.data > usable[rows][use.indices]) & (use.data > 0)
    entries = Routes(use.indptr, np.arange(use.nnz))
    return ~entries.total(too_much, np.logical_or)


def _checked_rows(problem: Problem) -> Array:
    """For each row: must each single shift keep to it? No shift made here drops firm freight."""
    checked = ~problem.rows.joint
    checked[problem.lost_row] = False
    return checked
