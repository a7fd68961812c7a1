"""Lexicographic optimisation: first the fewest firm tons dropped, and then the least cost.

Three searches share one incumbent. The first runs on the blend of both aims, and does most of the
work. The other two run only where firm freight is dropped: one bounds the tons, and the other the
money among the plans that drop no more.
"""

from collections.abc import Callable

import numpy as np

from railflow.model.routes import Array
from railflow.model.tolerances import NEGLIGIBLE, PROVEN
from railflow.solver.formulation.aims import Aims, Incumbent
from railflow.solver.formulation.columns import NOWHERE, Choice
from railflow.solver.formulation.problem import Problem
from railflow.solver.heuristics.greedy import greedy, repair
from railflow.solver.options import Options
from railflow.solver.search import Search, ServiceSearch
from railflow.solver.watch import Watch


class LexicographicSearch:
    """One solve within fixed rows.

    Attributes
    ----------
    best
        The incumbent.
    by_rule
        The plan of the greedy rule, if that ran to its end.
    """

    def __init__(
        self,
        problem: Problem,
        start: Choice,
        options: Options,
        watch: Watch,
        report: Callable[["LexicographicSearch", str], None],
    ) -> None:
        """`start` must hold. `report` is told each phase that ends."""
        self.aims = Aims(problem)
        self.options = options
        self.watch = watch
        self.parameters = problem.parameters
        self._report = report
        self.by_rule: Choice | None = None
        self._start = start
        self.best = Incumbent(self.aims, start)
        if options.method == "greedy" or len(problem) <= self.parameters.greedy.first_items:
            self._follow_the_rule()
        self._blend = self._search(Search, self.aims.guided)
        self._service: Search | None = None
        self._money: Search | None = None

    def _follow_the_rule(self) -> None:
        clock = self._grace()
        choice = greedy(self.aims.blend, self._start, clock)
        if not self.aims.blend.holds(choice):
            choice = self._start
        if not self.has_plan:
            self.best.take(choice)
        self.best.offer(choice)
        if not clock.ran_out:
            self.by_rule = choice

    def _grace(self) -> Watch:
        graces = self.parameters.greedy
        return self.watch.with_grace(graces.repair_grace if self.has_plan else graces.grace)

    def run(self) -> None:
        self._report(self, "greedy")
        with self.watch.share(self.parameters.time_shares.search):
            if self.options.method == "milp":
                self._optimise()
            else:
                self._find_bounds()
        if self._rule_may_be_better:
            self._follow_the_rule()
        self._tidy_up()

    @property
    def _rule_may_be_better(self) -> bool:
        """Has the clock left too little time for a search that started without the rule?"""
        limits = self.parameters.greedy
        is_middling = limits.first_items < len(self.aims.blend) < limits.most_items
        was_brief = not self.has_plan or self.watch.seconds < limits.grace
        return is_middling and self.options.method == "milp" and self.watch.ran_out and was_brief

    def _optimise(self) -> None:
        shares = self.parameters.time_shares
        self._blend.round_off()
        if self.best.lost:
            with self.watch.share(shares.service):
                self._serve_most()
        last = self._bound_money()
        if last is not self._blend:
            last.round_off()
        last.persevere()
        last.prove_at_length()

    def _serve_most(self) -> None:
        service = self._bound_service()
        service.prove_briefly()
        if service.done():
            return
        shares = self.parameters.time_shares
        share = (
            shares.service_heuristics_before_proof if service.small else shares.service_heuristics
        )
        # The blend also finds plans that drop less, and their routes are not wasteful.
        with self.watch.share(share):
            self._blend.persevere(until=service.done)
        service.prove_at_length()

    def _find_bounds(self) -> None:
        self._blend.find_bound()
        if self.best.lost:
            self._bound_service()
        self._bound_money()

    def _bound_service(self) -> Search:
        self._service = self._search(ServiceSearch, self.aims.service)
        self._service.find_bound()
        return self._service

    def _bound_money(self) -> Search:
        """The search for the least cost. While nothing dear is dropped, that is the blend's."""
        if not (self.best.lost or self.best.misjudged):
            return self._blend
        self._money = self._search(Search, self.aims.money(self.best.lost))
        self._money.find_bound()
        return self._money

    def _tidy_up(self) -> None:
        """The greedy rule ends with a repair of its own. Any other plan gets one here."""
        if self.best.choice is not self.by_rule:
            self.best.offer(repair(self.aims.blend, self.best.choice, self._grace()), or_equal=True)
        if self.best.misjudged and not self._money:
            self._money = self._search(Search, self.aims.money(self.best.lost))

    def _search(self, kind: type[Search], problem: Problem) -> Search:
        def report(phase: str) -> None:
            self._report(self, phase)

        return kind(problem, self.best, self.options, self.watch, report)

    @property
    def has_plan(self) -> bool:
        """Without the greedy rule, the first choice only drops what does not fit."""
        return self.by_rule is not None or self.best.choice is not self._start

    @property
    def possible_service(self) -> float:
        """The most firm tons that a plan could serve beyond this one."""
        return min(self.best.lost, self._service.gap if self._service else np.inf)

    @property
    def unserved_bound(self) -> float:
        return self._firm_tons(self.aims.blend.stranded) + self.best.lost - self.possible_service

    @property
    def possible_saving(self) -> float:
        by_blend = np.inf if self.best.misjudged else self._blend.gap
        saving = min(by_blend, self._money.gap if self._money else np.inf)
        return saving if saving > NEGLIGIBLE * self.best.money_scale else 0.0

    def _firm_tons(self, items: Array) -> float:
        problem = self.aims.blend
        return float((problem.tons * problem.count) @ (problem.costs.firm & items))

    def figures(self) -> tuple[float, float, float, float]:
        """The objective, its bound, the firm tons unserved and the possible saving."""
        problem = self.aims.blend
        nominal = problem.costs.nominal
        unserved = self._firm_tons(problem.stranded) + self.best.lost
        unserved_today = self._firm_tons(problem.home == NOWHERE)
        objective = self.best.money_change + nominal * (unserved - unserved_today)
        bound = objective - self.possible_saving - nominal * self.possible_service
        return objective, bound, unserved, self.possible_saving

    def prices(self) -> tuple[Array, Array]:
        """For each row: what one more unit of room brings in money, or else in firm tons."""
        problem = self.aims.blend
        firm_cost = self.aims.firm_cost
        blended = self._blend.prices
        in_money = self._money.prices if self._money and not self.best.lost else blended
        least_density = (problem.tons / problem.size)[problem.firm].min(initial=np.inf)
        serves = blended > self.parameters.aims.service_price * firm_cost * least_density
        return np.where(serves, 0.0, in_money), np.where(serves, blended / firm_cost, 0.0)

    def stopped(self) -> str:
        """Why the search ended, in the words of `Plan.stopped`."""
        served = not self.possible_service
        if self.watch.interrupted:
            return "interrupted"
        if served and self.possible_saving <= PROVEN * self.best.money_scale:
            return "proven"
        if self.options.method == "greedy":
            return "greedy" if self.by_rule else "time limit"
        served = served or bool(self._service and self._service.near_enough)
        if served and self.possible_saving <= (self._money or self._blend).enough:
            return "gap"
        return "time limit" if self.watch.ran_out else "stalled"
