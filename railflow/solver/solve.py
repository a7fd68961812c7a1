"""The algorithm: a first plan, the fewest firm tons dropped, and then the least cost."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from railflow.model.costs import Costs
from railflow.model.network import Network
from railflow.model.routes import Array, Routes
from railflow.model.tolerances import NEGLIGIBLE, PROVEN
from railflow.solver.formulation.aims import Aims, Incumbent
from railflow.solver.formulation.columns import NOWHERE, Choice
from railflow.solver.formulation.items import numbered
from railflow.solver.formulation.problem import Problem
from railflow.solver.heuristics.greedy import cleared, greedy, repair
from railflow.solver.options import Options
from railflow.solver.search import GRACE, QUICK, Search, ServiceSearch
from railflow.solver.watch import Watch

MANY_ITEMS = 15_000  # from here on the LP gives a far better plan sooner than the greedy rule
WRITING = 3e-5  # seconds an item, which the last polish leaves for the plan's tables
GREEDY_GRACE = 1.0  # seconds that the greedy rule gets under any time limit


@dataclass(frozen=True)
class Routing:
    """What leaves today's route. A shipment that splits is listed once for each new route."""

    shipments: Array  # positions in the network
    volumes: Array
    routes: Routes  # empty for freight that is dropped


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


def solve(
    network: Network, shipments: Array, costs: Costs, options: Options, watch: Watch
) -> Solution:
    """Choose routes for the `shipments`; all others stay and keep their capacity."""
    if not len(shipments):
        prices = np.zeros((2, len(network.load)))
        nothing = Routing(shipments, np.empty(0), Routes.empty(0))
        return Solution(nothing, nothing, 0.0, 0.0, prices[0], prices[1], "proven")
    watch.report("greedy")
    problem = Problem(network, shipments, costs, options)
    run = _Run(Aims(problem), options, watch, network, shipments)
    run.report("greedy")
    with watch.share(0.96):  # the rest is for the last repair
        run.optimise() if options.method == "milp" else run.find_bounds()
    run.tidy_up()
    return run.solution(run.stopped())


class _Run:
    """One solve. Its three searches share the incumbent; the last two run only where needed."""

    def __init__(
        self, aims: Aims, options: Options, watch: Watch, network: Network, shipments: Array
    ) -> None:
        self.network = network
        self.shipments = shipments
        self.aims, self.options, self.watch = aims, options, watch
        first, self.by_rule = cleared(aims.blend, aims.blend.today), None
        if options.method == "greedy" or len(aims.blend) < MANY_ITEMS:
            clock = watch.with_grace(GREEDY_GRACE)
            first = greedy(aims.blend, first, clock)
            self.by_rule = None if clock.ran_out else first
        self.first, self.best = first, Incumbent(aims, first)
        self.blend = self._search(Search, aims.blend)
        self.service: Search | None = None
        self.money: Search | None = None

    def optimise(self) -> None:
        self.blend.find_bound()
        self.blend.round_off()
        if self.best.lost:
            with self.watch.share(0.7):
                self._serve_most()
        last = self._bound_money()
        if last is not self.blend:
            last.round_off()
        writing = min(0.5, WRITING * len(last.problem) / (self.watch.left or 1))
        with self.watch.share(1 - writing):
            last.persevere()
            last.prove_at_length()

    def _serve_most(self) -> None:
        service = self._bound_service()
        service.prove(QUICK)
        if not service.done():
            # The blend also finds plans that drop less, and their routes are not wasteful.
            with self.watch.share(0.6 if service.small else 0.9):
                self.blend.persevere(until=service.done)
            service.prove_at_length()

    def find_bounds(self) -> None:
        self.blend.find_bound()
        if self.best.lost:
            self._bound_service()
        self._bound_money()

    def _bound_service(self) -> Search:
        self.service = self._search(ServiceSearch, self.aims.service)
        self.service.find_bound()
        return self.service

    def _bound_money(self) -> Search:
        """The search for the least cost. While nothing dear is dropped, that is the blend's."""
        if not (self.best.lost or self.best.misjudged):
            return self.blend
        self.money = self._search(Search, self.aims.money(self.best.lost))
        self.money.find_bound()
        return self.money

    def tidy_up(self) -> None:
        if self.best.choice is not self.first:
            tidy = repair(self.aims.blend, self.best.choice, self.watch.with_grace(GRACE))
            self.best.offer(tidy, or_equal=True)
        if self.best.misjudged and not self.money:
            self.money = self._search(Search, self.aims.money(self.best.lost))

    def _search(self, kind: type[Search], problem: Problem) -> Search:
        return kind(problem, self.best, self.options, self.watch, self.report)

    @property
    def service_slack(self) -> float:
        return min(self.best.lost, self.service.slack if self.service else np.inf)

    @property
    def unserved_bound(self) -> float:
        return self._firm_tons(self.aims.blend.stranded) + self.best.lost - self.service_slack

    @property
    def possible_saving(self) -> float:
        blend = np.inf if self.best.misjudged else self.blend.slack
        saving = min(blend, self.money.slack if self.money else np.inf)
        return saving if saving > NEGLIGIBLE * self.best.money_scale else 0.0

    def _firm_tons(self, items: Array) -> float:
        problem = self.aims.blend
        return float((problem.tons * problem.count) @ (problem.costs.firm & items))

    def prices(self) -> Array:
        """In money and in firm tons. A price near that of a firm ton is no money."""
        problem, firm_cost = self.aims.blend, self.aims.firm_cost
        prices = (self.money if self.money and not self.best.lost else self.blend).dual.prices
        density = (problem.tons / problem.size)[problem.firm].min(initial=np.inf)
        serves = self.blend.dual.prices > firm_cost * density / 50
        return np.array([prices * ~serves, self.blend.dual.prices * serves / firm_cost])

    def stopped(self) -> str:
        served = not self.service_slack
        if self.watch.interrupted:
            return "interrupted"
        if served and self.possible_saving <= PROVEN * self.best.money_scale:
            return "proven"
        if self.options.method == "greedy":
            return "greedy" if self.by_rule else "time limit"
        served = served or bool(self.service and self.service.near_enough)
        if served and self.possible_saving <= (self.money or self.blend).enough:
            return "gap"
        return "time limit" if self.watch.ran_out else "stalled"

    def solution(self, stopped: str) -> Solution:
        """The best so far, with what is proven about it."""
        problem, network, shipments = self.aims.blend, self.network, self.shipments
        prices = np.zeros((2, len(network.load)))
        prices[:, problem.rows.of_track] = self.prices()[:, problem.rows.capacities]
        by_rule = _routing(problem, self.by_rule, network, shipments) if self.by_rule else None
        routing = _routing(problem, self.best.choice, network, shipments)
        bound, saving = self.unserved_bound, self.possible_saving
        return Solution(routing, by_rule, bound, saving, prices[0], prices[1], stopped)

    def report(self, phase: str) -> None:
        def figures() -> tuple[float, float, float, float]:
            problem, nominal = self.aims.blend, self.aims.blend.costs.nominal
            unserved = self._firm_tons(problem.stranded) + self.best.lost
            more = unserved - self._firm_tons(problem.home == NOWHERE)
            objective = self.best.money_change + nominal * more
            saving = self.possible_saving
            return objective, objective - saving - nominal * self.service_slack, unserved, saving

        # Where the greedy rule was left out, the first choice only drops what does not fit.
        has_plan = self.by_rule is not None or self.best.choice is not self.first
        self.watch.report(phase, figures, partial(self.solution, "searching") if has_plan else None)


def _routing(problem: Problem, choice: Choice, network: Network, shipments: Array) -> Routing:
    item, route = problem.columns.item[choice.columns], problem.columns.route[choice.columns]
    order = np.lexsort((route == problem.home[item], item))
    owner, part, tons = problem.items.share_out(item[order], choice.lots[order])
    route, leaves = route[order][part], (route != problem.home[item])[order][part]
    # The full lots and the remainder of a shipment are one part if they run together.
    order = np.flatnonzero(leaves)[np.argsort(owner[leaves], kind="stable")]
    owner, route, tons = shipments[owner[order]], route[order], tons[order]
    part = numbered([owner, route])
    first, volumes = np.unique(part, return_index=True)[1], np.bincount(part, tons)
    whole = network.volume[owner[first]]
    volumes = np.where(volumes > whole * (1 - 1e-12), whole, volumes)
    routes = problem.skeleton.expand(problem.pool.routes.take(route[first]))
    return Routing(owner[first], volumes, routes)
