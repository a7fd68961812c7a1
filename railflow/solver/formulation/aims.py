"""Service first, then cost: the aims of a solve, and the best plan by both."""

import math

import numpy as np

from railflow.solver.formulation.columns import NOWHERE, Choice
from railflow.solver.formulation.problem import Aim, Problem

PROHIBITIVE = 100  # times what a ton can cost otherwise
THRIFT = 1e-3  # of a typical penalty: the cost of a section where hauls cost nothing
FEW_ITEMS = 100


class Aims:
    """One problem under three aims.

    `service` counts only the firm tons dropped, and `money` only what is true money. Most of the
    search runs on a `blend`, in which a firm ton is merely dear. There a stated penalty is capped
    too, since one that is vastly above all hauls would hide them from the solver. And hauls
    that cost nothing get a small cost, or routes would wander and waste room.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, costs, skeleton = problem, problem.costs, problem.skeleton
        today = problem.pool.cost_km[problem.home].max(), problem.pool.toll[problem.home].max()
        haul = costs.rate.max() * max(skeleton.cost_km.sum(), today[0])
        haul += max(skeleton.toll.sum(), today[1]) + problem.move_cost / problem.tons.min()
        stated = costs.unserved * ~problem.stranded
        capped = np.minimum(stated, PROHIBITIVE * haul) if haul else stated
        self.is_capped = capped < stated
        self.firm_cost = float(PROHIBITIVE * max(haul, capped.max())) or 1.0
        blended = np.where(problem.firm, self.firm_cost, capped)
        self.is_thrifty = len(problem) > FEW_ITEMS and not haul
        thrift = THRIFT * (blended * problem.tons / problem.size).mean() / problem.section_km
        self.blend = problem.aimed(Aim(True, blended * problem.tons, self.is_thrifty * thrift))
        self.service = problem.aimed(Aim(False, problem.firm * problem.tons))
        self.hauls = problem.aimed(Aim(True, 0 * problem.tons))
        self.stated = stated * problem.tons
        # The size of the sums, which tells what is rounding.
        self.todays_hauls = problem.count @ (problem.move_cost - problem.base(0 * problem.room))
        self.penalties = problem.count @ (capped * problem.tons)

    def money(self, most_lost: float) -> Problem:
        return self._problem.aimed(Aim(True, self.stated)).limited(
            self._problem.lost_row, most_lost
        )

    def dearest(self, problem: Problem) -> float:
        """More than a ton can be worth under this aim."""
        penalty = (problem.aim.penalty / problem.tons).max()
        limited = (problem.room < self._problem.room).any() and problem.firm.any()
        return 2 * max(penalty, self.firm_cost * limited) + 1


class Incumbent:
    """The best choice so far: with the fewest firm tons dropped, and then at the least cost."""

    def __init__(self, aims: Aims, choice: Choice) -> None:
        self.aims, problem = aims, aims.blend
        stranded = problem.costs.unserved * problem.tons * problem.count * problem.stranded
        self._stranded, self._newly_stranded = stranded.sum(), stranded @ (problem.home != NOWHERE)
        self._take(choice)

    def offer(self, choice: Choice, *, or_equal: bool = False) -> None:
        if choice is self.choice:
            return
        problem, change = self.aims.service, choice - self.choice
        more_lost, noise = change.total(problem.cost), problem.tolerance[problem.lost_row]
        if not len(change.columns) or more_lost > noise:
            return
        if (more_lost < -noise or or_equal or self._money(change) < 0) and problem.holds(choice):
            self._take(choice)

    def _take(self, choice: Choice) -> None:
        aims, self.choice = self.aims, choice
        self.lost = choice.total(aims.service.cost)  # firm tons that have a route
        # Does the blend misjudge it, so that its bound says nothing about money?
        self.misjudged = aims.is_thrifty or bool(choice.on(aims.blend.drop[aims.is_capped]).any())
        self.money_change = float(self._money(choice - aims.blend.today) + self._newly_stranded)
        # What a gap is a share of. Freight that is placed for the first time has no change.
        whole = float(self._money(choice) + self._stranded)
        self.money_scale = min(abs(self.money_change), abs(whole))

    def _money(self, choice: Choice) -> float:
        """Penalties are added apart, so that equal ones cancel and leave the hauls to decide."""
        columns = self.aims.hauls.columns
        dropped = choice.where(columns.route[choice.columns] == NOWHERE)
        penalties = math.fsum(self.aims.stated[columns.item[dropped.columns]] * dropped.lots)
        return choice.total(self.aims.hauls.cost) + penalties
