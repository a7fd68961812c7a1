"""Service first, then cost: the aims of a lexicographic solve, and the best plan by both."""

import math

import numpy as np

from railflow.model.tolerances import ROUNDING
from railflow.solver.formulation.columns import NOWHERE, Choice
from railflow.solver.formulation.problem import Aim, Problem

FEW_ITEMS = 100


class Aims:
    """One problem under each aim that a search can have.

    Attributes
    ----------
    service
        Counts only the firm tons dropped.
    hauls
        Counts only hauls and moves. `money()` adds the stated costs of unserved freight.
    blend
        Counts money, and a firm ton as merely very dear: the big-M method. A stated penalty is
        capped there, since one that is vastly above all hauls would hide them from the solver.
    guided
        What most of the search runs on. It is the blend, except where no haul costs anything.
        Routes would then wander and waste room, so they get a small invented cost.
    firm_cost
        What a firm ton costs in the blend.
    stated
        For each item: the true cost of a lot that does not run.
    is_capped
        For each item: does the blend count less than that?
    todays_hauls, penalties
        The size of the sums that a search adds up, which tells what is only their rounding.
    """

    def __init__(self, problem: Problem) -> None:
        """Work out the penalty for dropping a lot under each aim."""
        self._problem = problem
        parameters = problem.parameters.aims
        dearest_haul = self._dearest_haul()
        # Every plan pays for the stranded items, so they are left out of every comparison.
        stated = np.where(problem.stranded, 0.0, problem.costs.unserved)
        capped = stated
        if dearest_haul:
            capped = np.minimum(stated, parameters.prohibitive * dearest_haul)
        self.is_capped = capped < stated
        self.stated = stated * problem.tons
        self.firm_cost = float(parameters.prohibitive * max(dearest_haul, capped.max())) or 1.0

        blended = np.where(problem.firm, self.firm_cost, capped)
        blended[problem.obligations.must_run] = parameters.must_run * self.firm_cost
        penalty = blended * problem.tons
        self.blend = problem.aimed(Aim(hauls=True, penalty=penalty))
        self.guided = self.blend
        if not dearest_haul and len(problem) > parameters.guided_items:
            a_section = parameters.guiding_cost * (penalty / problem.size).mean()
            self.guided = problem.aimed(Aim(True, penalty, a_section / problem.section_km))
        firm_tons = np.where(problem.firm, problem.tons, 0.0)
        self.service = problem.aimed(Aim(hauls=False, penalty=firm_tons))
        self.hauls = problem.aimed(Aim(hauls=True, penalty=np.zeros(len(problem))))

        on_todays_route = problem.size * problem.haul(np.arange(len(problem)), problem.home)
        self.todays_hauls = problem.count @ on_todays_route
        self.penalties = problem.count @ (capped * problem.tons)

    def _dearest_haul(self) -> float:
        """More than a ton pays for any route and its move."""
        problem = self._problem
        return problem.dearest_haul + problem.move_cost / problem.tons.min()

    def money(self, most_lost: float) -> Problem:
        """True money, among the plans that drop no more firm tons than this."""
        problem = self._problem.aimed(Aim(hauls=True, penalty=self.stated))
        return problem.limited(problem.lost_row, most_lost)

    def dearest(self, problem: Problem) -> float:
        """More than a ton can be worth under this aim.

        Where side rows limit what is dropped, any ton may be worth as much as a firm one.
        """
        worth = (problem.aim.penalty / problem.tons).max()
        if_all_dropped = problem.load(Choice(problem.drop, problem.count))
        if (if_all_dropped > problem.room * (1 + ROUNDING)).any():
            worth = max(worth, self.firm_cost)
        return 2 * worth + 1


class Incumbent:
    """The best choice so far: with the fewest firm tons dropped, and then at the least cost.

    Attributes
    ----------
    lost
        The firm tons that it drops, apart from those that are stranded.
    money_change
        Its true cost less today's.
    money_scale
        The money of which a gap is a share.
    misjudged
        Whether the guided aim gives it another cost than the true one. That aim's bound then says
        nothing about money.
    """

    def __init__(self, aims: Aims, choice: Choice) -> None:
        self.aims = aims
        problem = aims.blend
        if_dropped = problem.costs.unserved * problem.tons * problem.count
        self._stranded_cost = if_dropped[problem.stranded].sum()
        self._newly_stranded_cost = if_dropped[problem.stranded & (problem.home != NOWHERE)].sum()
        self.take(choice)

    def offer(self, choice: Choice, *, or_equal: bool = False) -> None:
        """Take the choice if it holds and is better. With `or_equal` its money is not compared."""
        if choice is self.choice:
            return
        problem = self.aims.service
        change = choice - self.choice
        more_lost = change.total(problem.cost)
        noise = problem.tolerance[problem.lost_row]
        if not len(change.columns) or more_lost > noise:
            return
        is_better = more_lost < -noise or or_equal or self._money(change) < 0
        if is_better and problem.holds(choice):
            self.take(choice)

    def take(self, choice: Choice) -> None:
        """Make it the best, without comparing."""
        aims = self.aims
        self.choice = choice
        self.lost = choice.total(aims.service.cost)
        drops_capped = bool(choice.on(aims.blend.drop[aims.is_capped]).any())
        self.misjudged = drops_capped or aims.guided is not aims.blend
        self.money_change = float(
            self._money(choice - aims.blend.today) + self._newly_stranded_cost
        )
        # Freight that is placed for the first time is measured by its whole cost.
        whole = float(self._money(choice) + self._stranded_cost)
        self.money_scale = min(abs(self.money_change), abs(whole))

    def _money(self, choice: Choice) -> float:
        """Penalties are added apart, so that equal ones cancel and leave the hauls to decide."""
        hauls = self.aims.hauls
        dropped = choice.where(hauls.drops(choice.columns))
        penalties = self.aims.stated[hauls.columns.item[dropped.columns]] * dropped.lots
        return choice.total(hauls.cost) + math.fsum(penalties)
