"""One solve, from the freight that may move to its routes and bounds.

1. Find a first choice that holds, with all freight that must run.
2. Search for the fewest firm tons dropped, and then for the least cost.
3. Where losses are to be shared fairly, search for the fairest, make each group's loss a limit,
   and repeat the second step within those limits.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from railflow.errors import InputError
from railflow.model.costs import Costs
from railflow.model.network import Network
from railflow.model.remedy import Option, Remedy
from railflow.model.routes import Array, Routes
from railflow.model.tolerances import ROUNDING
from railflow.solver.fairness.sainte_lague import apportioned
from railflow.solver.fairness.share_search import ShareSearch
from railflow.solver.formulation.aims import Aims
from railflow.solver.formulation.columns import Choice
from railflow.solver.formulation.items import numbered
from railflow.solver.formulation.obligations import Obligations
from railflow.solver.formulation.problem import Problem
from railflow.solver.heuristics.greedy import cleared, greedy
from railflow.solver.lexicographic import LexicographicSearch
from railflow.solver.options import Options
from railflow.solver.watch import Watch


@dataclass(frozen=True)
class Routing:
    """What leaves today's route. A shipment that splits is listed once for each new route."""

    shipments: Array  # positions in the network
    volumes: Array
    routes: Routes  # empty for freight that is dropped


@dataclass(frozen=True)
class Fairness:
    """What the search for fair shares found."""

    gap: float  # no plan's sum of lost² / traffic is lower by more than this share
    without: Routing  # the plan that does not share its losses
    without_proven: bool


@dataclass(frozen=True)
class Solution:
    routing: Routing
    by_rule: Routing | None  # the greedy plan, if it was made in full
    unserved_bound: float  # firm tons of the shipments given that every plan leaves unserved
    possible_saving: float  # no plan that drops no more firm tons is cheaper by more than this
    # For each row of the track, the LP's estimate of what one more unit of capacity brings:
    prices: Array  # in money
    service_prices: Array  # or else in firm tons served
    stopped: str
    fairness: Fairness | None = None


class MustRunDropped(Exception):
    """No plan was found that serves all that must run. The best drops these `shipments`."""

    def __init__(self, shipments: Array, proven: bool) -> None:
        super().__init__(shipments, proven)
        self.shipments = shipments
        self.proven = proven


def solve(
    network: Network,
    shipments: Array,
    costs: Costs,
    options: Options,
    watch: Watch,
    obligations: Obligations | None = None,
) -> Solution:
    """Choose routes for the `shipments`; all others stay and keep their capacity."""
    if not len(shipments):
        no_prices = np.zeros(len(network.load))
        nothing = Routing(shipments, np.empty(0), Routes.empty(0))
        fairness = Fairness(0.0, nothing, True) if options.fair else None
        return Solution(nothing, nothing, 0.0, 0.0, no_prices, no_prices, "proven", fairness)
    watch.report("greedy")
    time_before = watch.left
    problem = Problem(network, shipments, costs, options, obligations)
    building = (time_before - watch.left) / (watch.left or 1)
    solver = _Solver(network, shipments, problem, options, watch)
    takes_a_while = len(problem) > problem.parameters.greedy.least_batch
    if takes_a_while and not options.fair and not problem.obligations.must_run.any():
        sketch = partial(_sketch, network, shipments, costs, options, watch, obligations)
        watch.report("greedy", solution=sketch)
    with watch.share(1 - min(building, problem.parameters.time_shares.writing)):
        return solver.solve_fairly() if options.fair else solver.solve()


def follow_the_rule(
    network: Network,
    shipments: Array,
    costs: Costs,
    options: Options,
    watch: Watch,
    obligations: Obligations | None = None,
) -> Routing | None:
    """The plan of the greedy rule; None if the clock cuts it short."""
    options = replace(options, method="greedy")
    if not len(shipments) or options.fair:
        solution = solve(network, shipments, costs, options, watch, obligations)
        return None if watch.ran_out else solution.by_rule
    problem = Problem(network, shipments, costs, options, obligations)
    return _Solver(network, shipments, problem, options, watch).by_rule()


def _sketch(
    network: Network,
    shipments: Array,
    costs: Costs,
    options: Options,
    watch: Watch,
    obligations: Obligations | None,
) -> Solution:
    """A rough plan for a caller who wants one at once: the greedy rule in a single batch.

    It has a problem of its own, so that the search ends the same whether or not anybody looked.
    """
    options = replace(options, method="greedy")
    problem = Problem(network, shipments, costs, options, obligations)
    all_at_once = replace(problem.parameters.greedy, most_batches=1, refusals=1.0)
    problem.parameters = replace(problem.parameters, greedy=all_at_once)
    return _Solver(network, shipments, problem, options, watch).sketch()


class _Solver:
    """Runs the searches on a problem, and puts their choices in the terms of the network."""

    def __init__(
        self, network: Network, shipments: Array, problem: Problem, options: Options, watch: Watch
    ) -> None:
        self.network = network
        self.shipments = shipments
        self.problem = problem
        self.options = options
        self.watch = watch
        self.fairness: Fairness | None = None

    def solve(self) -> Solution:
        search = self._search(self.problem, self._first_choice())
        return self._solution(search, search.stopped())

    def by_rule(self) -> Routing | None:
        """Without the bounds, which take longer than the rule."""
        search = self._before_any_bound()
        return self._routing(search.by_rule) if search.by_rule else None

    def sketch(self) -> Solution:
        return replace(self._solution(self._before_any_bound(), "searching"), by_rule=None)

    def _before_any_bound(self) -> LexicographicSearch:
        start = self._first_choice()
        return LexicographicSearch(self.problem, start, self.options, self.watch, self._report)

    def solve_fairly(self) -> Solution:
        """The plan without fair shares comes first. If no plan is fairer, it is the result."""
        problem = self.problem
        watch = self.watch
        time_shares = problem.parameters.time_shares
        has_groups = problem.group_rows.stop > problem.group_rows.start
        self._check_size()
        with watch.share(time_shares.without_fairness if has_groups else 1):
            plain = self._search(problem, self._first_choice())
        without = self._routing(plain.best.choice)
        self.fairness = Fairness(0.0, without, without_proven=plain.stopped() == "proven")
        if not has_groups:
            return self._solution(plain, plain.stopped())

        shares = ShareSearch(problem, problem.group_rows, plain.best.choice, watch)
        with watch.share(time_shares.fair_shares):
            self._share(shares)
        search = plain
        if shares.best is not plain.best.choice or plain.stopped() == "time limit":
            self._note_fairness(shares, shares.best)
            search = self._search(problem.limited(problem.group_rows, shares.losses), shares.best)
        self._note_fairness(shares, search.best.choice)
        solution = self._solution(search, search.stopped())
        # The rule of thumb that `milp` starts from is not the one that shares its losses.
        return solution if self.options.method == "greedy" else replace(solution, by_rule=None)

    def _share(self, shares: ShareSearch) -> None:
        """The greedy rule also steps in where the search found nothing, as when time is up."""
        if shares.proven:
            return
        start = shares.best
        if self.options.method == "milp":
            shares.run(to_the_end=self.options.gap == 0)
        if shares.best is start and not shares.proven:
            clock = self.watch.with_grace(self.problem.parameters.greedy.grace)
            shares.offer("greedy", apportioned(shares.problem, shares.unfairness, start, clock))
        if self.options.method == "greedy":
            shares.find_bound()

    def _note_fairness(self, shares: ShareSearch, choice: Choice) -> None:
        """A later search may serve more than the limits ask, which is fairer still."""
        assert self.fairness
        shares.offer("plan", choice)
        gap = 0.0 if shares.proven else 1 - shares.bound / shares.value
        self.fairness = replace(self.fairness, gap=gap)

    def _check_size(self) -> None:
        """Refuse what the search for fair shares cannot serve within the default time limit."""
        problem = self.problem
        most = problem.parameters.fairness
        groups = problem.group_rows.stop - problem.group_rows.start
        if groups > most.most_groups:
            raise InputError(
                f"the freight that may move has {groups:,} values of {self.options.fair}, and "
                f"losses are shared among at most {most.most_groups} groups.",
                code="fair-too-many-groups",
                remedy=Remedy("Give ", Option("fair"), " a column with fewer values."),
            )
        if groups and len(problem) > most.most_items:
            raise InputError(
                f"{len(problem):,} different shipments may move, and losses are shared fairly "
                f"among at most {most.most_items:,}.",
                code="fair-too-large",
                remedy=Remedy(
                    "Use ",
                    Option("scope", "affected"),
                    ", plan fewer events at once, join like shipments, or leave out ",
                    Option("fair"),
                    ".",
                ),
            )

    def _first_choice(self) -> Choice:
        """Today's choice without what no longer fits, but with all that must run."""
        problem = self.problem
        choice = cleared(problem, problem.today)
        if not problem.obligations.must_run.any() or problem.holds(choice):
            return choice
        clock = self.watch.with_grace(problem.parameters.greedy.grace)
        choice = greedy(Aims(problem).blend, choice, clock)
        # As a group of its own, the freight that must run is treated fairest by losing nothing.
        search = ShareSearch(problem, problem.must_run_rows, choice, self.watch)
        with self.watch.share(problem.parameters.time_shares.must_run):
            search.run(to_the_end=True, enough=search.decided)
        if search.value > 0:
            dropped = problem.obligations.must_run & (search.best.on(problem.drop) > 0)
            shipments = self.shipments[problem.items.holders(np.flatnonzero(dropped))]
            raise MustRunDropped(shipments, proven=search.decided())
        return search.best

    def _search(self, problem: Problem, start: Choice) -> LexicographicSearch:
        search = LexicographicSearch(problem, start, self.options, self.watch, self._report)
        search.run()
        return search

    def _report(self, search: LexicographicSearch, phase: str) -> None:
        if self.options.fair and not self.fairness:  # these are the figures of another plan
            self.watch.report(f"without fair shares: {phase}")
            return

        def solution() -> Solution:
            return self._solution(search, "searching")

        self.watch.report(phase, search.figures, solution if search.has_plan else None)

    def _solution(self, search: LexicographicSearch, stopped: str) -> Solution:
        """The best so far, with what is proven about it."""
        prices, service_prices = search.prices()
        return Solution(
            routing=self._routing(search.best.choice),
            by_rule=self._routing(search.by_rule) if search.by_rule else None,
            unserved_bound=search.unserved_bound,
            possible_saving=search.possible_saving,
            prices=self._on_track(prices),
            service_prices=self._on_track(service_prices),
            stopped=stopped,
            fairness=self.fairness,
        )

    def _on_track(self, of_row: Array) -> Array:
        rows = self.problem.rows
        of_track_row = np.zeros(len(self.network.load))
        of_track_row[rows.of_track] = of_row[rows.capacities]
        return of_track_row

    def _routing(self, choice: Choice) -> Routing:
        """Deal the lots of each item to its shipments, and keep those that leave their route."""
        problem = self.problem
        item = problem.columns.item[choice.columns]
        route = problem.columns.route[choice.columns]
        stays = route == problem.home[item]
        order = np.lexsort((stays, item))
        holder, part, tons = problem.items.share_out(item[order], choice.lots[order])

        leaving = np.flatnonzero(~stays[order][part])
        leaving = leaving[np.argsort(holder[leaving], kind="stable")]
        shipment = self.shipments[holder[leaving]]
        route = route[order][part][leaving]

        # The full lots and the last lot of a shipment are one part if they run together.
        joined = numbered([shipment, route])
        _, first = np.unique(joined, return_index=True)
        volumes = np.bincount(joined, tons[leaving])
        whole = self.network.volume[shipment[first]]
        volumes = np.where(volumes > whole * (1 - ROUNDING), whole, volumes)
        routes = problem.skeleton.expand(problem.pool.routes.take(route[first]))
        return Routing(shipment[first], volumes, routes)
