"""The greedy steps for rotations, whose members are served together or dropped together.

The model holds a rotation by its rows. The steps here let the heuristics, which shift one lot at a
time, arrive at choices that meet those rows.
"""

import numpy as np

from railflow.model.routes import Array
from railflow.solver.formulation.columns import NOWHERE, Choice
from railflow.solver.formulation.items import sum_before
from railflow.solver.formulation.problem import Problem
from railflow.solver.heuristics.rerouting import first_wishes, reroute, routes_with_room
from railflow.solver.watch import Watch


def evened(problem: Problem, choice: Choice) -> Choice:
    """The choice in which each member drops as many lots as the member that drops most."""
    rotations = problem.rotations
    if not len(rotations):
        return choice
    dropped = rotations.sum_by_member(choice.on(problem.drop))
    owed = rotations.highest(dropped) - dropped
    if not owed.any():
        return choice
    item = problem.columns.item[choice.columns]
    running = choice.where(rotations.tied[item] & ~problem.drops(choice.columns))
    item = problem.columns.item[running.columns]
    # First go the lots that did not run today, then the lightest, then those on dear routes.
    ran_today = problem.home[item] != NOWHERE
    order = np.lexsort((-problem.cost[running.columns], problem.tons[item], ran_today))
    lots = _first_lots(owed, rotations.member[item[order]], running.lots[order])
    return choice.shifted(running.columns[order], problem.drop[item[order]], lots)


def serve(
    problem: Problem,
    choice: Choice,
    items: Array,
    lots: Array,
    watch: Watch,
    *,
    at_any_cost: bool = False,
) -> Choice:
    """Find routes for so many dropped lots of each item, in this order.

    A rotation has its turn with its first member. It is served as far as all members find room,
    and only where that pays for them together.
    """
    rotations = problem.rotations
    if len(rotations):
        items, lots = _with_partners(problem, choice, items, lots)
    forced = rotations.tied | at_any_cost
    served = evened(problem, reroute(problem, choice, problem.drop[items], lots, forced, watch))
    if at_any_cost or not len(rotations):
        return served
    change = served - choice
    item = problem.columns.item[change.columns]
    dearer = np.bincount(item, problem.cost[change.columns] * change.lots, len(problem))
    unprofitable = np.flatnonzero(rotations.sum_by_rotation(dearer) >= 0)
    return served - change.where(np.isin(rotations.rotation[item], unprofitable))


def serve_singly(problem: Problem, choice: Choice, watch: Watch) -> Choice:
    """Try the dropped rotations one by one, where each member alone would find room.

    When many are tried at once, one that fails in the end may have stood in another's way. And
    members that share a link may fit with fewer lots than they ask for.
    """
    for rotation in _hopeful(problem, choice)[: problem.parameters.greedy.single_rotations]:
        items = np.flatnonzero(problem.rotations.rotation == rotation)
        member = problem.rotations.member[items]
        most = choice.on(problem.drop[items[member == member[0]]]).sum()
        while most and not watch.expired():
            waiting = choice.on(problem.drop[items])
            wanted = np.full(len(problem.rotations.rotation_of_member), most)
            choice = serve(problem, choice, items, _first_lots(wanted, member, waiting), watch)
            if np.array_equal(choice.on(problem.drop[items]), waiting):
                most //= 2
    return choice


def dropped_where_cheaper(problem: Problem, choice: Choice) -> Choice:
    """The choice without the rotations that cost less unserved than on their routes."""
    rotations = problem.rotations
    if not len(rotations):
        return choice
    item = problem.columns.item[choice.columns]
    saving = (problem.cost[choice.columns] - problem.cost[problem.drop[item]]) * choice.lots
    of_rotation = rotations.sum_by_rotation(np.bincount(item, saving, len(problem)))
    of_rotation[rotations.sum_by_rotation(problem.firm) > 0] = 0
    going = np.isin(rotations.rotation[item], np.flatnonzero(of_rotation > 0))
    if not going.any():
        return choice
    cheaper = choice.shifted(choice.columns[going], problem.drop[item[going]], choice.lots[going])
    return cheaper if problem.holds(cheaper) else choice


def _hopeful(problem: Problem, choice: Choice) -> list[int]:
    """The rotations that could pay and whose members each have room, the most rewarding first."""
    rotations = problem.rotations
    waiting = choice.on(problem.drop)
    items = np.flatnonzero(rotations.tied & (waiting > 0) & ~problem.stranded)
    if not len(items):
        return []
    sources = problem.drop[items]
    wishes = first_wishes(problem, items, rotations.tied)
    targets, usable = routes_with_room(problem, sources, wishes, problem.spare(choice))
    saving_of_member = np.full(len(rotations.rotation_of_member), -np.inf)
    saving = problem.cost[sources] - problem.cost[targets]
    np.maximum.at(saving_of_member, rotations.member[items[usable]], saving[usable])
    of_rotation = np.bincount(rotations.rotation_of_member, saving_of_member)
    order = np.argsort(-of_rotation, kind="stable")
    return order[of_rotation[order] > 0].tolist()


def _with_partners(
    problem: Problem, choice: Choice, items: Array, lots: Array
) -> tuple[Array, Array]:
    """The same list, with as many dropped lots of every member as any member of its rotation."""
    rotations = problem.rotations
    asked = rotations.sum_by_member(np.bincount(items, lots, len(problem)))
    waiting = choice.on(problem.drop)
    members = np.flatnonzero(rotations.tied & (waiting > 0))
    members = members[np.argsort(-problem.tons[members], kind="stable")]
    their_lots = _first_lots(rotations.highest(asked), rotations.member[members], waiting[members])

    tied = rotations.tied[items]
    turn_of_rotation = np.full(len(rotations), len(items))
    np.minimum.at(turn_of_rotation, rotations.rotation[items[tied]], np.flatnonzero(tied))
    turn = np.append(np.flatnonzero(~tied), turn_of_rotation[rotations.rotation[members]])
    items = np.append(items[~tied], members)
    lots = np.append(lots[~tied], their_lots)
    order = np.argsort(turn, kind="stable")
    order = order[lots[order] > 0]
    return items[order], lots[order]


def _first_lots(wanted_of_member: Array, member: Array, lots: Array) -> Array:
    """How many to take of each entry's lots, so that each member gives its first ones."""
    return np.clip(wanted_of_member[member] - sum_before(lots, member), 0, lots)
