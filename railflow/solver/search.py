"""The search under one aim: the order in which the stages work on the plan and its bound.

Column generation gives the bound, and a dive the first good plan. Branching and the heuristics then
take turns until the gap is closed or they stall, and an exact search may close the rest. The turns
are counted and not timed, so once the dive has had its time, a later deadline only adds turns.
"""

from collections.abc import Callable
from itertools import cycle
from random import Random

import numpy as np

from railflow.solver.formulation.aims import Incumbent
from railflow.solver.formulation.columns import Choice
from railflow.solver.formulation.problem import Problem
from railflow.solver.gap import ServiceGap
from railflow.solver.heuristics.diving import dive, dive_at_random, heaviest_part
from railflow.solver.heuristics.exchange import exchange
from railflow.solver.heuristics.greedy import cleared, repair
from railflow.solver.heuristics.negotiation import Negotiation, needless_drops
from railflow.solver.heuristics.neighbourhood_search import cross, improve
from railflow.solver.heuristics.refilling import refill
from railflow.solver.heuristics.repacking import Repacker, add_varied_routes
from railflow.solver.options import Options
from railflow.solver.parameters.heuristics import Pace
from railflow.solver.parameters.patience import Patience
from railflow.solver.parameters.search import Effort
from railflow.solver.proof.enumeration import prove
from railflow.solver.relaxation.branching import BranchAndPrice
from railflow.solver.relaxation.column_generation import ColumnGeneration
from railflow.solver.search_state import SearchState, Until
from railflow.solver.watch import Watch


class Search(SearchState):
    """Improves the incumbent, and narrows its `gap`: how much cheaper a plan could be."""

    def __init__(
        self,
        problem: Problem,
        best: Incumbent,
        options: Options,
        watch: Watch,
        report: Callable[[str], None],
    ) -> None:
        super().__init__(problem, best, options, watch, report)
        self._random = np.random.default_rng(problem.parameters.seed)
        self._lp = ColumnGeneration(self._master)
        self._repacker: Repacker | None = None
        self._tree: BranchAndPrice | None = None
        self._idle_neighbourhoods = 0
        self._restart_turns = cycle(["tree", "plan", "free"])

    def find_bound(self) -> None:
        """Solve the LP over all routes."""
        if not self.gap or self.watch.expired():
            return
        is_exact = self._has_few_items or self._stated_gap == 0
        precision = 0 if is_exact else self._patience.lp_precision
        with self.watch.share(self._parameters.bound_time):
            for dual in self._lp.rounds(precision):
                if dual:
                    self._gap.offer_dual(dual)
                self._tell("bound")

    def round_off(self) -> None:
        """Solve the LP, and go from it to a good plan."""
        start = self.best.choice
        self._dive_early()
        self.find_bound()
        dived = self.best.choice
        if dived is start or not self.watch.expired():
            dived = self._dive(self.problem.parameters.diving.careful)
        self._exchange()
        if self.small or self._has_few_items:
            self.prove_briefly()
        self._negotiate(dived)
        for _ in self._turns(self._parameters.first_refills, self.done):
            self._refill()
        for _ in self._turns(self._parameters.first_polish, self.done):
            self._search_neighbourhoods()
        if not (self.small or self._has_few_items):
            self.prove_briefly()

    def persevere(self, until: Until | None = None) -> None:
        """Let the heuristics take turns, with each level of patience up to that asked for."""
        until = until or self.done
        parameters = self._parameters
        rounds = parameters.neighbourhood_rounds + len(self.problem) // parameters.items_a_round
        rounds = 0 if self.small else min(rounds, parameters.most_neighbourhood_rounds)
        for level in self._patience.levels:
            for _ in self._turns(level.stall, until):
                self._rethink_heavy_lots(level, until)
                for _ in range(rounds):
                    if not until():
                        self._search_neighbourhoods()
                if (level.thorough or self.small) and not until():
                    self._repack()

    def prove_briefly(self) -> None:
        self._prove(self._parameters.brief_proof)

    def prove_at_length(self) -> None:
        if self.small or self._stated_gap == 0:
            self._prove(self._parameters.full_proof)
        elif self._patience.thorough:
            self._prove(self._parameters.patient_proof)
        elif self._has_few_items:
            self._prove(self._parameters.moderate_proof)

    def _dive_early(self) -> None:
        """Among many items even a coarse dive is near the optimum, so it need not wait."""
        if len(self.problem) <= self._parameters.early_dive_items or not self.gap:
            return
        with self.watch.share(self._parameters.estimate_time):
            for _ in self._lp.estimate():
                self._tell("bound")
        if not self._master.large and self._master.cost < np.inf:
            with self.watch.share(self._parameters.early_dive_time):
                self._negotiate(self._dive(self.problem.parameters.diving.coarse))

    def _dive(self, pace: Pace) -> Choice:
        """Even after Ctrl-C, the LP as it stands rounds to a fair plan."""
        master = self._master
        can_balance = master.large and (self.watch.left or self.watch.interrupted)
        is_solved = master.cost < np.inf
        if self.near_enough or not (can_balance or is_solved) or self._skips("diving"):
            return self.best.choice
        parameters = self._parameters
        with self.watch.share(parameters.balancing_time if master.rough else parameters.dive_time):
            found = dive(self._lp, pace)
        found = self._repaired(found)
        self._offer("rounding", found)
        return found

    def _exchange(self) -> None:
        if self._is_one_knapsack and not self.done() and not self._skips("exchange"):
            self._offer("exchanging", exchange(self.problem, self.best.choice, self._gap.dual))

    def _negotiate(self, dived: Choice) -> None:
        """Make room for what the best plan drops, or else for what spoilt the last dive."""
        problem = self.problem
        if problem.limits_moves or self._has_few_items or self.done() or self._skips("negotiation"):
            return
        for start in (self.best.choice, dived):
            wanted = needless_drops(problem, start, self._master.solution)
            if len(wanted):
                negotiation = Negotiation(problem, start, self._master.prices, self._dice())
                with self.watch.share(self._parameters.negotiation_time):
                    found = negotiation.run(wanted, self._patience.negotiating, self.watch)
                self._offer("negotiating", self._repaired(cleared(problem, found)))
                return

    def _refill(self) -> None:
        self._offer("improving", self._refilled(self.best.choice))

    def _search_neighbourhoods(self) -> None:
        """One round. The neighbourhoods grow for as long as they gain little."""
        self._refill()
        if self._skips("neighbourhoods") or self.done():
            return
        sizes = self.problem.parameters.neighbourhoods.sizes
        size = sizes[self._idle_neighbourhoods % len(sizes)]
        gap_before = self.gap
        self._offer("improving", self._improved(self.best.choice, size))
        is_idle = self.gap >= (1 - self._parameters.first_polish.progress) * gap_before
        self._idle_neighbourhoods = self._idle_neighbourhoods + 1 if is_idle else 0

    def _repack(self) -> None:
        """One cooling, while freight is dropped that the scraps of room might serve."""
        problem = self.problem
        too_many = len(problem) > problem.parameters.repacking.most_items
        if too_many or problem.limits_moves or problem.limits_losses or self._skips("repacking"):
            return
        if self._repacker is None:
            wants_to_run = problem.cost[problem.direct] < problem.cost[problem.drop]
            if not self.best.choice.on(problem.drop[wants_to_run]).any():
                return
            add_varied_routes(problem, self.best.choice, self.prices, self.watch)
            self._repacker = Repacker(problem, self.best.choice, self.prices, self._dice())
            self._repacker.promising = self.small  # whose steps are cheap enough to waste
        elif not self._repacker.promising:
            return
        before = self.best.choice
        self._offer("repacking", self._repacker.cool(self.gap, self.watch))
        if self.best.choice is before and not self.small:  # a cooling then takes seconds
            self._repacker.promising = False

    def _rethink_heavy_lots(self, patience: Patience, until: Until) -> None:
        """While the gap is wide: no small change undoes a heavy shipment's bad place."""
        if self.small and self._repacker:  # which moves all lots, and makes more of the time
            return
        if self._is_wide(patience):
            self._branch(patience.branchings, until)
        if self._is_wide(patience) and not until():
            self._restart()

    def _branch(self, count: int, until: Until) -> None:
        """Lift the bound by keeping the heaviest lots whole. A small problem has its proof."""
        is_solved = self._master.cost < np.inf and not self._master.large
        if self.small or not is_solved or self._skips("branching"):
            return
        self._tree = self._tree or BranchAndPrice(self._master, self.best.choice, self.gap)
        tree = self._tree
        for _ in range(count):
            if until() or not tree.branch():
                return
            self._gap.narrow(tree.reference, tree.gap)
            self._tell("branching")

    def _restart(self) -> None:
        """Dive anew. In turn, the heaviest lots start as in the tree, as in the plan, and free."""
        problem = self.problem
        if self._skips("restarts"):
            return
        turn = next(self._restart_turns)
        settled = None
        if turn == "tree" and self._tree:
            settled = self._tree.heavy_lots
        elif turn == "plan":
            settled = heaviest_part(problem, self.best.choice, self._random)
        found = dive_at_random(self._lp, settled, self._random)
        if self.watch.expired():
            return
        found = self._refilled_to_a_stall(self._repaired(found))
        found = self._improved(found, problem.parameters.neighbourhoods.sizes[0])
        self._offer("restarting", cross(problem, self.best.choice, found, self.watch))

    def _prove(self, effort: Effort) -> None:
        while not self.done() and not self._skips("proof"):
            self._report("proving")
            start = self.best.choice
            gap_before = self.gap
            aim = self.enough / 2 if self._relative_aim else 0
            found, gap = prove(self.problem, start, self._gap.dual, effort, aim, self.watch)
            self.best.offer(found)
            self._gap.narrow(found, gap)
            self._tell("proving")
            # After a vast gain, only the rounding of that gain may be in the way of the proof.
            if self.best.choice is start or self.gap > self._parameters.vast_gain * gap_before:
                return

    def _refilled_to_a_stall(self, choice: Choice) -> Choice:
        """For a restart's plan, which is worth comparing only once it has had its polish."""
        stall = self._parameters.first_refills
        idle = 0
        while idle < stall.rounds:
            found = self._refilled(choice)
            gain = (choice - found).total(self.problem.cost)
            idle = 0 if gain > stall.progress * self.gap else idle + 1
            choice = found
        return choice

    def _refilled(self, choice: Choice) -> Choice:
        if self._skips("refilling"):
            return choice
        return refill(self.problem, choice, self._gap.dual, self._random, self.watch)

    def _improved(self, choice: Choice, size: int) -> Choice:
        return improve(self.problem, choice, self._gap.dual, size, self._random, self.watch)

    def _repaired(self, choice: Choice) -> Choice:
        grace = self.problem.parameters.greedy.repair_grace
        return repair(self.best.aims.blend, choice, self.watch.with_grace(grace))

    def _skips(self, stage: str) -> bool:
        return stage in self._parameters.without

    def _dice(self) -> Random:
        """For a stage that draws one number at a time, which NumPy does slowly."""
        return Random(int(self._random.integers(2**32)))


class ServiceSearch(Search):
    """The search for the fewest firm tons dropped. Its gap is in tons."""

    measure = ServiceGap
