"""The greedy rule under fair shares: the next path goes to the group that has lost most."""

import numpy as np

from railflow.solver.fairness.unfairness import Unfairness
from railflow.solver.formulation.columns import Choice
from railflow.solver.formulation.items import sum_before
from railflow.solver.formulation.problem import Problem
from railflow.solver.heuristics.greedy import cleared
from railflow.solver.heuristics.rotations import evened, serve
from railflow.solver.watch import Watch


def apportioned(problem: Problem, unfairness: Unfairness, choice: Choice, watch: Watch) -> Choice:
    """Take the groups' freight off every row that turns any away, and share the room out anew.

    `choice` must hold. The freight that must run keeps the routes that it has there.
    """
    item = problem.columns.item[choice.columns]
    overfull = (problem.spare(problem.today) < -problem.tolerance) & ~problem.rows.joint
    overfull[problem.rows.side] = False
    contested = problem.use(problem.stay, np.flatnonzero(overfull)).sum(axis=1) > 0
    gives_way = (unfairness.group >= 0) & ~problem.obligations.must_run
    going = gives_way[item] & (contested[item] | problem.moves(choice.columns))
    emptied = choice.shifted(choice.columns[going], problem.drop[item[going]], choice.lots[going])
    levels = problem.parameters.fairness.levels
    return filled(problem, unfairness, cleared(problem, emptied), levels, watch)


def filled(
    problem: Problem, unfairness: Unfairness, choice: Choice, levels: int, watch: Watch
) -> Choice:
    """Serve what is dropped and has room, those groups first that have lost the largest share.

    The share that a group may lose falls to 0 in so many `levels`. At each, every group asks for
    the lots that bring it down to the level, its dearest first.
    """
    choice = evened(problem, choice)
    hopeful = (unfairness.group >= 0) & ~problem.stranded
    highest_share = (unfairness.losses(problem, choice) / unfairness.traffic).max()
    for level in np.linspace(highest_share, 0, levels + 1)[1:]:
        waiting = choice.on(problem.drop)
        items = np.flatnonzero(hopeful & (waiting > 0))
        if not len(items) or watch.expired():
            break
        items = items[np.lexsort((-problem.size[items], -problem.trips.rate[items]))]
        group = unfairness.group[items]
        size = problem.size[items]
        traffic = unfairness.traffic[group]

        # What each item's group will still have lost when its turn comes.
        served_earlier = sum_before(size * waiting[items], group)
        still_lost = unfairness.losses(problem, choice)[group] - served_earlier
        lots = np.clip(np.round((still_lost - level * traffic) / size), 0, waiting[items])
        order = np.argsort(-(still_lost - size / 2) / traffic, kind="stable")
        order = order[lots[order] > 0]
        choice = serve(problem, choice, items[order], lots[order], watch, at_any_cost=True)
        hopeful &= choice.on(problem.drop) <= waiting - np.bincount(items, lots, len(problem))
    return choice
