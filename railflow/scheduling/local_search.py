"""Local search: changes to a schedule that the estimates suggest, and that solves then confirm.

Unlike the annealing, it never accepts a change on an estimate. So it also works where there is
time for only few solves, and the estimates are poor.
"""

from collections import Counter, defaultdict, deque

import networkx as nx
import numpy as np

from railflow.model.routes import Array
from railflow.scheduling.choices import Choices, WorkBits, members
from railflow.scheduling.counting import Total
from railflow.scheduling.solved_sets import SolvedSets
from railflow.scheduling.timeline import Moves, Timeline


def best_of_both(choices: Choices, solved: SolvedSets, starts: Array, other: Array) -> Array:
    """Partition crossover: take the other starts for each independent part in which they do better.

    Works whose starts differ form a part if they change the same days or are tied by a rule.
    """
    ours = choices.set_by_day(starts)
    theirs = choices.set_by_day(other)
    moved = {*np.flatnonzero(starts != other).tolist()}
    ties: nx.Graph = nx.empty_graph(moved)
    days_by_work = defaultdict(list)  # each day that differs, under one of the works that change it
    for day in range(choices.horizon):
        if switched := members(ours[day] ^ theirs[day]):
            nx.add_path(ties, switched)
            days_by_work[switched[0]].append(day)
    for work in moved:
        ties.add_edges_from((work, rival) for rival in choices.kept_apart(work) if rival in moved)
    for part in map(sorted, nx.connected_components(ties)):
        tried = starts.copy()
        tried[part] = other[part]
        days = [day for work in part for day in days_by_work[work]]
        old = Counter(ours[day] for day in days)
        new = Counter(theirs[day] for day in days)
        if solved.unknown(new) or any(choices.breaks_a_rule(work, tried) for work in part):
            continue
        if solved.total(new).beats(solved.total(old)):
            starts = tried
    return starts


def descend(choices: Choices, solved: SolvedSets, starts: Array) -> Array:
    """Move one work at a time to its best start, the most promising first.

    Estimates are lower bounds, so a start that they rule out needs no solve.
    """
    parameters = solved.parameters.search
    timeline = Timeline(choices, solved, starts)
    by_promise = sorted(choices.open, key=lambda work: _promise(timeline, work))
    waiting = deque((work, parameters.tries) for work in by_promise)
    while waiting and not solved.watch.expired():
        wanted = Counter[WorkBits]()
        after_the_solves = []
        while waiting and len(wanted) < parameters.sets_at_once * solved.sets.batch.jobs:
            work, tries_left = waiting.popleft()
            unsolved = _improve(timeline, work)
            if unsolved and tries_left:
                wanted.update(unsolved)
                after_the_solves.append((work, tries_left - 1))
        solved.solve(wanted)
        timeline.look_again()
        waiting.extendleft(reversed(after_the_solves))
    return timeline.starts


def undo_needless(timeline: Timeline, starts: Array) -> Array:
    """Put each work back to these starts if its move gains nothing, which spares solves."""
    for work in np.flatnonzero(timeline.starts != starts).tolist():
        moves = timeline.moves(work)
        delay = timeline.choices.delay(work, starts)
        if timeline.allowed_changes(moves)[delay] <= moves.noise:
            timeline.make(moves, delay)
    return timeline.starts


def pull_forward(choices: Choices, solved: SolvedSets, starts: Array) -> Array:
    """No work starts later than it must, as far as the solved sets tell.

    Works that overlap move as one first, since alone each would give up the days that they share.
    """
    for group in _overlapping_groups(choices, starts):
        if len(group) > 1:
            starts = _pulled_as_one(choices, solved, starts, group)
    timeline = Timeline(choices, solved, starts)
    for work in sorted(choices.open, key=starts.__getitem__):
        moves = timeline.moves(work)
        if_earlier = timeline.allowed_changes(moves)[: choices.delay(work, starts)]
        for delay in np.flatnonzero(if_earlier <= moves.noise).tolist():
            if _is_solved(timeline, moves, delay):
                before, after = _totals(timeline, moves, delay)
                if not before.beats(after):
                    timeline.make(moves, delay)
                    break
    return timeline.starts


def _promise(timeline: Timeline, work: int) -> tuple[float, float]:
    """The change that a move may bring. It seldom saves more than the work costs alone."""
    solved = timeline.solved
    best_change = timeline.allowed_changes(timeline.moves(work)).min()
    alone = solved.index.estimates(np.array([solved.key(1 << work)]), otherwise=np.zeros(1))[0]
    likely_limit = -abs(alone) * timeline.choices.length_in_doubt[work]
    return max(best_change, likely_limit), best_change


def _improve(timeline: Timeline, work: int) -> list[WorkBits]:
    """Move to the best start whose sets are solved. Return the sets that a better one needs."""
    moves = timeline.moves(work)
    change_by_delay = timeline.allowed_changes(moves)
    noise = moves.noise
    wanted: list[WorkBits] = []
    for delay in np.argsort(change_by_delay, kind="stable").tolist():
        if change_by_delay[delay] >= -noise:
            break
        if _is_solved(timeline, moves, delay):
            before, after = _totals(timeline, moves, delay)
            if after.beats(before):
                timeline.make(moves, delay)
                break
        elif not wanted:
            wanted = timeline.sets_after(moves, delay)
    return wanted


def _is_solved(timeline: Timeline, moves: Moves, delay: int) -> bool:
    solved = timeline.solved
    # The keys rule out most delays quickly. The works alone may be needed too.
    if not solved.index.solved(moves.keys[timeline.switched(moves, delay)]).all():
        return False
    return not solved.unknown(timeline.sets_after(moves, delay))


def _totals(timeline: Timeline, moves: Moves, delay: int) -> tuple[Total, Total]:
    """Over the days that this delay changes: before, and after."""
    after = timeline.sets_after(moves, delay)
    before = [works ^ (1 << moves.work) for works in after]
    return timeline.solved.total(Counter(before)), timeline.solved.total(Counter(after))


def _overlapping_groups(choices: Choices, starts: Array) -> list[list[int]]:
    """The open works in groups, between which none of them runs on."""
    groups: list[list[int]] = []
    all_ended = -1
    for work in sorted(choices.open, key=starts.__getitem__):
        if starts[work] >= all_ended:
            groups.append([])
        groups[-1].append(work)
        all_ended = max(all_ended, starts[work] + choices.days[work])
    return groups


def _pulled_as_one(choices: Choices, solved: SolvedSets, starts: Array, group: list[int]) -> Array:
    total = solved.total(choices.days_by_set(starts))
    for days in range((starts - choices.first)[group].min(), 0, -1):
        tried = starts.copy()
        tried[group] -= days
        if any(choices.breaks_a_rule(work, tried) for work in group):
            continue
        new = choices.days_by_set(tried)
        if not solved.unknown(new) and not total.beats(solved.total(new)):
            return tried
    return starts
