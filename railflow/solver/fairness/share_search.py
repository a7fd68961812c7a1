"""The search for the fairest losses, with a bound over all routes.

It has the steps of the search for the least cost: column generation gives the bound, a dive gives
whole lots, large neighbourhood search improves them, and one `milp` over every route that could be
part of a fairer plan gives the proof. Hauls cost nothing here, and a dropped lot costs only what
it adds to its group's term.
"""

import logging
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from railflow.model.routes import Array
from railflow.model.tolerances import INTEGRALITY, PROVEN
from railflow.routing.alternatives import TooManyRoutes
from railflow.solver.fairness.master import ShareMaster
from railflow.solver.fairness.sainte_lague import filled
from railflow.solver.fairness.unfairness import Unfairness
from railflow.solver.formulation.aims import Aims
from railflow.solver.formulation.columns import Choice, least_of_each
from railflow.solver.formulation.problem import Problem
from railflow.solver.heuristics.diving import dive
from railflow.solver.milp.highs import solve_briefly, solve_patiently
from railflow.solver.proof.enumeration import contenders
from railflow.solver.relaxation.column_generation import ColumnGeneration
from railflow.solver.relaxation.master import MasterProblem
from railflow.solver.watch import Watch

log = logging.getLogger(__name__)


class ShareSearch:
    """Holds the fairest choice so far, its unfairness `value`, and a `bound` under that of all."""

    def __init__(self, problem: Problem, side_rows: slice, start: Choice, watch: Watch) -> None:
        """Each of the `side_rows` counts a group's loss. `start` holds on all other rows."""
        self.unfairness = Unfairness.on_rows(problem, side_rows)
        self.problem = problem.limited(side_rows, self.unfairness.traffic)
        self.parameters = problem.parameters.fairness
        self.watch = watch
        self.best = start
        self.value = self.unfairness.of(self.losses)
        self.bound = self.unfairness.of(self.unfairness.stranded)
        self.master = ShareMaster(self.problem, self.unfairness, start)
        self.random = np.random.default_rng(problem.parameters.seed)
        self._enough: Callable[[], bool] = lambda: False

    @property
    def losses(self) -> Array:
        """For each group, in the best choice."""
        return self.unfairness.losses(self.problem, self.best)

    @property
    def proven(self) -> bool:
        return self.value - self.bound <= PROVEN * self.value

    @property
    def is_small(self) -> bool:
        return len(self.problem) <= self.parameters.exact_items

    def decided(self) -> bool:
        """Is it known whether any choice loses nothing?"""
        return self.value == 0 or self.bound > self.unfairness.of_lightest_lot(self.problem) / 2

    def done(self) -> bool:
        return self.proven or self._enough() or self.watch.expired()

    def offer(self, phase: str, choice: Choice) -> None:
        value = self.unfairness.of(self.unfairness.losses(self.problem, choice))
        is_fairer = value < self.value * (1 - PROVEN / 10)
        if is_fairer and choice.lots.min() > 0 and self.problem.holds(choice):
            self.best = choice
            self.value = value
        log.info("fair shares, %s: %.10g, and at least %.10g", phase, self.value, self.bound)
        self.watch.report("fair shares")

    def run(self, *, to_the_end: bool = False, enough: Callable[[], bool] | None = None) -> None:
        """Search until there is a proof, or it is `enough`.

        With `to_the_end`, the proof is tried at any size, and for as long as the clock allows.
        """
        self._enough = enough or self._enough
        step = self.problem.parameters.time_shares.fair_step
        for stage in (self.find_bound, self.round_off, self.improve):
            with self.watch.share(step):
                if not self.done():
                    stage()
        all_parameters = self.problem.parameters
        if to_the_end:
            self.prove(work=None)
        elif (
            all_parameters.patience.thorough or len(self.problem) <= all_parameters.search.few_items
        ):
            self.prove(self.parameters.long_proof_work)
        elif self.is_small:
            self.prove(self.parameters.proof_work)

    def find_bound(self) -> None:
        gap = PROVEN / 2 if self.is_small else self.parameters.lp_gap
        self.master.solve(self.best, gap, self.watch)
        self.bound = max(self.bound, self.master.bound)
        self.offer("bound", self.best)

    def round_off(self) -> None:
        """Dive in the LP of least cost within the fair losses, so that no route is wasteful."""
        if self.master.losses is None:
            return
        rows = self.unfairness.rows
        aims = Aims(self.problem.limited(rows, self.master.losses + self.problem.tolerance[rows]))
        master = MasterProblem(aims.guided, self.best, aims.dearest(aims.guided), self.watch)
        relaxation = ColumnGeneration(master)
        with self.watch.share(0.5):
            for _ in relaxation.rounds(self.parameters.lp_gap):
                pass
        if master.cost < np.inf:
            grace = self.watch.with_grace(self.problem.parameters.greedy.repair_grace)
            found = dive(relaxation, self.problem.parameters.diving.careful)
            self.offer("dive", filled(self.problem, self.unfairness, found, 1, grace))

    def improve(self) -> None:
        """Large neighbourhood search, until it stalls."""
        is_patient = self.is_small or self.problem.parameters.patience.thorough
        if not is_patient and self.bound >= (1 - self.parameters.near_enough) * self.value:
            return
        stall = self.parameters.improving
        idle_rounds = 0
        gap_at_progress = self.value - self.bound
        while self.master.dual and idle_rounds < stall.rounds and not self.done():
            model, sources, targets = self.master.model(self.best, self._neighbourhood())
            objective = self.master.objective(self.losses)
            solver = partial(objective.solve_whole, nodes=self.parameters.neighbourhood_nodes)
            rows = self.master.with_group_rows(model.upper @ model.use.maximum(0) > model.room)
            (result,) = solve_briefly(solver, [model.on_rows(rows)], self.watch)
            self.offer("improving", self.best.shifted(sources, targets, result.x - model.start))
            idle_rounds += 1
            if self.value - self.bound < (1 - stall.progress) * gap_at_progress:
                idle_rounds = 0
                gap_at_progress = self.value - self.bound

    def _neighbourhood(self) -> Array:
        """Columns of low reduced cost: as many that serve a lot, drop one, and reroute one."""
        problem = self.master.problem
        assert self.master.dual
        columns = self.master.usable_columns()
        columns = columns[self.best.on(columns) < problem.count[problem.columns.item[columns]]]
        item = problem.columns.item[columns]
        reduced = self.master.dual.reduced_costs(problem, columns)
        gap = self.value - self.bound
        score = (np.maximum(reduced, 0) + gap / 10) * self.random.lognormal(size=len(columns))

        drops = problem.drops(columns)
        waits = self.best.on(problem.drop)[item] > 0
        each = self.parameters.neighbourhood // 3
        chosen = []
        for sort in (drops, ~drops & waits, ~drops & ~waits):
            chosen.append(np.flatnonzero(sort)[np.argsort(score[sort], kind="stable")[:each]])

        # A rotation can be served or dropped only if all its members take part.
        is_chosen = np.isin(np.arange(len(problem)), item[np.concatenate(chosen[:2])])
        partner = (problem.rotations.with_partners(is_chosen) & problem.rotations.tied)[item]
        _, best_route = least_of_each(item, np.where(drops, np.inf, score), len(problem))
        is_best_route = np.isin(np.arange(len(columns)), best_route) & waits
        chosen.append(np.flatnonzero(partner & (drops | is_best_route)))
        return columns[np.concatenate(chosen)]

    def prove(self, work: int | None) -> None:
        """Solve `milp` over all columns whose reduced cost is within the gap.

        The model has only the rows known to be scarce, and lines in place of the squares, so its
        bound holds. It gets the rows that its solution overfills and lines at that solution's
        losses, and is solved again. `work` limits the nodes of each solve, times its variables.
        """
        master = self.master
        while master.dual and not self.done():
            gap = self.value - master.bound
            try:
                steps = self.parameters.proof_steps
                columns = contenders(
                    master.problem, master.dual, gap, master.scarce, steps, self.watch
                )
            except TooManyRoutes:
                return
            model, sources, targets = master.model(self.best, columns)
            if len(targets) > self.parameters.proof_variables:
                return
            objective = master.objective(self.losses)
            nodes = None if work is None else math.ceil(work / (len(targets) + 1))
            solver = partial(objective.solve_whole, nodes=nodes)
            scarce_model = model.on_rows(master.with_group_rows(master.scarce))
            result = solve_patiently(solver, scarce_model, self.watch)
            losses = objective.losses(scarce_model, result.x)
            bound = self.unfairness.of(losses) - result.gap
            if bound <= self.value * (1 + PROVEN):  # one above a choice that holds is HiGHS's slip
                self.bound = max(self.bound, bound)
            self.offer("proving", self.best.shifted(sources, targets, result.x - model.start))
            more_rows = master.add_overfull_rows(model, result.x)
            more_lines = master.add_lines(objective, losses, 0)
            reached_its_end = objective.on_lines(losses) - bound <= INTEGRALITY * self.value
            if not (reached_its_end and (more_rows or more_lines)):
                return
