"""The steps that improve the plan and its bound under one aim."""

import logging
import math
import time
from collections.abc import Callable, Iterator
from random import Random

import numpy as np
import pandas as pd

from railflow.model.tolerances import PROVEN
from railflow.solver.formulation.aims import FEW_ITEMS, Incumbent
from railflow.solver.formulation.columns import Choice
from railflow.solver.formulation.items import common_step
from railflow.solver.formulation.problem import Problem
from railflow.solver.heuristics.diving import dive, dive_at_random
from railflow.solver.heuristics.exchange import exchange
from railflow.solver.heuristics.greedy import cleared, repair
from railflow.solver.heuristics.negotiation import Negotiation
from railflow.solver.heuristics.neighbourhood_search import combine, improve
from railflow.solver.heuristics.repacking import Packing, vary_routes
from railflow.solver.options import Options
from railflow.solver.parameters.patience import BRIEF, Stall
from railflow.solver.proof.enumeration import Effort, prove
from railflow.solver.relaxation.column_generation import Dual, Relaxation
from railflow.solver.watch import Watch

log = logging.getLogger(__name__)

FEW_SECTIONS = 600
QUICK = Effort(steps=50_000, variables=400, nodes=100)
PATIENT = Effort(steps=300_000, variables=1_000, nodes=3_000)
THOROUGH = Effort(steps=5_000_000, variables=100_000, nodes=None)
SIZES = 50, 90, 50, 90, 90, 150  # of the neighbourhoods, in turn while nothing improves
REPACKED_ITEMS = 5000
GRACE = 0.5  # seconds that a repair gets in any case


class Search:
    """Improves the incumbent, and narrows its `slack`: how much better a plan could be."""

    def __init__(
        self,
        problem: Problem,
        best: Incumbent,
        options: Options,
        watch: Watch,
        report: Callable[[str], None],
    ) -> None:
        self.problem, self.best, self.options, self.watch = problem, best, options, watch
        self.report = report
        # With capacity for free, each lot would take its cheapest route or none.
        floor = np.minimum(problem.cost[problem.direct], problem.cost[problem.drop])
        stays = problem.fits(problem.stay, problem.room)
        floor = np.where(stays, np.minimum(floor, problem.cost[problem.stay]), floor)
        self.dual = Dual(np.zeros(len(problem.room)), floor)
        self.relaxation = Relaxation(problem, best.choice, best.aims.dearest(problem), watch)
        self.patience = problem.parameters.patience
        self.random = np.random.default_rng(problem.parameters.seed)
        self._judged, self._slack = best.choice, self.dual.slack(problem, best.choice)

    @property
    def slack(self) -> float:
        choice = self.best.choice
        if choice is not self._judged:
            gain = (self._judged - choice).total(self.problem.cost)
            kept = self._slack - gain + 1e-14 * abs(gain)
            self._judged, self._slack = choice, min(kept, self.dual.slack(self.problem, choice))
        return 0.0 if self._slack <= self._noise() else self._slack

    def _noise(self) -> float:
        """A slack that is only rounding, where the plan's own cost gives no measure."""
        hauls, penalties = self.best.aims.todays_hauls, self.best.aims.penalties
        return 0.0 if self.best.money_scale > 1e-12 * hauls else 1e-12 * (hauls + penalties)

    @property
    def one_knapsack(self) -> bool:
        return int(np.count_nonzero(np.delete(self.dual.prices, self.problem.lost_row))) <= 1

    @property
    def few(self) -> bool:
        return len(self.problem) <= FEW_ITEMS

    @property
    def small(self) -> bool:
        """Is a proof of optimality to be expected?"""
        return (self.few or self.one_knapsack) and len(self.problem.skeleton) <= FEW_SECTIONS

    @property
    def gap(self) -> float:
        if self.options.gap is not None:
            return self.options.gap
        return 0 if self.small or self.few else self.patience.gap

    @property
    def enough(self) -> float:
        """The slack at which the search may stop."""
        money = self.best.money_scale
        if self.options.gap:
            return max(self.gap, PROVEN / 2) * money
        return max(
            self.gap * min(money, self.problem.cost_scale(self.best.choice)), PROVEN / 2 * money
        )

    @property
    def near_enough(self) -> bool:
        return self.slack <= self.enough

    def done(self) -> bool:
        return self.near_enough or self.watch.expired()

    def find_bound(self) -> None:
        precision = 0 if self.few or self.options.gap == 0 else self.patience.gap / 2
        if not self.slack or self.watch.expired():
            return
        least = self.dual.slack(self.problem, self.best.choice)
        with self.watch.share(0.65):
            for dual in self.relaxation.rounds(precision):
                if dual and (slack := dual.slack(self.problem, self.best.choice)) < least:
                    self.dual, least = dual, slack
                self.offer("bound", self.best.choice, least)

    def round_off(self) -> None:
        """The first good plan. Even after Ctrl-C, the LP as it stands rounds to a fair one."""
        can_balance = self.relaxation.large and (self.watch.left or self.watch.interrupted)
        if not self.near_enough and (can_balance or self.relaxation.cost < math.inf):
            with self.watch.share(0.5 if self.relaxation.rough else 0.85):
                found = dive(self.relaxation)
            self.offer("rounding", self._repaired(found))
        if not self.done():
            self._share_routes()
            if self.one_knapsack:
                self.offer("rounding", exchange(self.problem, self.best.choice, self.dual))
        self.prove(QUICK)
        self.negotiate()
        self.improve(BRIEF)

    def persevere(self, until: Callable[[], bool] | None = None) -> None:
        with self.watch.share(0.85):
            self.repack(until)
        with self.watch.share(0.65):
            self.restart(until)
        if not self.small:
            self.improve(self.patience.improving, until)

    def improve(self, stall: Stall, until: Callable[[], bool] | None = None) -> None:
        for idle in self.rounds(stall, until):
            size, choice = SIZES[idle % len(SIZES)], self.best.choice
            found = improve(self.problem, choice, self.dual, size, self.random, self.watch)
            self.offer("improving", found)

    def negotiate(self) -> None:
        """Make room for dropped freight, where the LP finds room for most of it."""
        problem, choice = self.problem, self.best.choice
        if problem.limits_moves or self.few or self.done():
            return
        dropped, by_lp = choice.on(problem.drop), self.relaxation.solution.on(problem.drop)
        penalty = problem.cost[problem.drop] * ~problem.stranded
        if 2 * by_lp @ penalty >= dropped @ penalty:
            return
        wanted = problem.drop[(dropped > 0) & (by_lp < 0.5)]
        negotiation = Negotiation(
            problem, choice, self.relaxation.prices, Random(problem.parameters.seed)
        )
        with self.watch.share(0.85):
            found = negotiation.run(wanted, self.patience.negotiating, self.watch)
        self.offer("negotiating", self._repaired(cleared(problem, found)))

    def repack(self, until: Callable[[], bool] | None) -> None:
        """Gather the scraps of room, while freight is dropped that they might serve."""
        problem, choice = self.problem, self.best.choice
        if problem.limits_moves or len(problem) > REPACKED_ITEMS or (until or self.done)():
            return
        wants_to_run = problem.cost[problem.direct] < problem.cost[problem.drop]
        if not (choice.on(problem.drop) * wants_to_run).any():
            return
        vary_routes(problem, choice, self.dual.prices, self.watch)
        packing = Packing(problem, choice, self.dual.prices, Random(problem.parameters.seed))
        for _ in self.rounds(self.patience.restarting, until):
            self.offer("repacking", packing.cool(self.slack, self.watch))
            if not packing.promising:
                return

    def restart(self, until: Callable[[], bool] | None) -> None:
        """Dive anew while the gap is wide: no small change undoes a heavy shipment's bad place."""
        problem = self.problem
        for _ in self.rounds(self.patience.restarting, until):
            if self.slack <= self.patience.restart_gap * problem.cost_scale(self.best.choice):
                return
            found = self._repaired(dive_at_random(self.relaxation, self.best.choice, self.random))
            if not self.watch.expired():
                found = improve(problem, found, self.dual, SIZES[0], self.random, self.watch)
            self.offer("restarting", combine(problem, self.best.choice, found, self.watch))

    def rounds(self, stall: Stall, until: Callable[[], bool] | None) -> Iterator[int]:
        """Go on until the search is done or has stalled; yield the number of idle rounds."""
        idle, mark = 0, self.slack
        while not (until or self.done)() and idle < stall.rounds:
            yield idle
            idle += 1
            if self.slack < (1 - stall.progress) * mark:
                idle, mark = 0, self.slack

    def prove_at_length(self) -> None:
        if self.small or self.options.gap == 0:
            self.prove(THOROUGH)
        elif self.patience.proves or self.few:
            self.prove(PATIENT)

    def prove(self, effort: Effort) -> None:
        while not self.done():
            self.report("proving")
            choice, before = self.best.choice, self.slack
            gap = self.enough / 2 if self.gap else 0
            self.offer("proving", *prove(self.problem, choice, self.dual, effort, gap, self.watch))
            # After a vast gain, only the rounding of that gain may be in the way of the proof.
            if self.best.choice is choice or self.slack > 1e-6 * before:
                return

    def offer(self, phase: str, choice: Choice, slack: float = math.inf) -> None:
        """Take a choice if it is better, and what is proven about it."""
        self.best.offer(choice)
        if slack < math.inf:
            worse = (self.best.choice - choice).total(self.problem.cost)
            self._slack = max(0.0, min(self.slack, slack + worse))
        seconds = time.monotonic() - self.watch.started
        log.info("%7.2f s  %s: at most %.6g left to gain", seconds, phase, self.slack)
        self.report(phase)

    def _repaired(self, choice: Choice) -> Choice:
        return repair(self.best.aims.blend, choice, self.watch.with_grace(GRACE))

    def _share_routes(self) -> None:
        """Offer each new route of the plan to all items of its lane.

        Pricing adds only what is better, and so never a route that is just as good.
        """
        problem, columns = self.problem, self.best.choice.columns
        moved = columns[problem.moves(columns)]
        lanes = pd.DataFrame({"lane": problem.lane, "item": np.arange(len(problem))})
        used = {
            "lane": problem.lane[problem.columns.item[moved]],
            "route": problem.columns.route[moved],
        }
        offers = lanes.merge(pd.DataFrame(used).drop_duplicates().groupby("lane").head(3))
        problem.add(offers["item"].to_numpy(), offers["route"].to_numpy())


class ServiceSearch(Search):
    """The search for the fewest firm tons dropped. Its slack is in tons."""

    @property
    def slack(self) -> float:
        """Every plan drops a sum of lots, so a slack short of their common step is none."""
        slack, step = super().slack, common_step(self.problem.tons[self.problem.firm])
        return min(slack, math.floor(slack / step + 1e-6) * step) if step else slack

    def _noise(self) -> float:
        return 20 * self.problem.tolerance[self.problem.lost_row]

    @property
    def enough(self) -> float:
        return self.gap * self.best.lost
