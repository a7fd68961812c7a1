"""The search for dates: anneal on the estimates, confirm by solves, and bound what is left."""

import logging
from collections import Counter
from dataclasses import replace

import numpy as np

from railflow.model.routes import Array
from railflow.model.tolerances import ROUNDING
from railflow.plans.balance import total_cost
from railflow.plans.proof import Proof
from railflow.scheduling.annealing import anneal
from railflow.scheduling.bounding import BoundingRound, Bounds
from railflow.scheduling.choices import Choices
from railflow.scheduling.counting import Total
from railflow.scheduling.day_tables import entries_in_full
from railflow.scheduling.local_search import best_of_both, descend, pull_forward, undo_needless
from railflow.scheduling.solved_sets import SolvedSets
from railflow.scheduling.timeline import Timeline
from railflow.solver.watch import Watch
from railflow.studies.answer import Answer

log = logging.getLogger(__name__)


class DateSearch:
    """The best `starts` so far, whose sets are all solved, and the `bounds` on all others."""

    def __init__(self, choices: Choices, solved: SolvedSets, earliest: Array) -> None:
        self.choices = choices
        self.solved = solved
        self.earliest = earliest
        self.starts = earliest
        self.bounds = Bounds()
        self._watch = solved.watch
        self._batch = solved.sets.batch
        self._parameters = solved.parameters
        self._shares = solved.parameters.shares
        self._random = np.random.default_rng(solved.parameters.seed)
        self._asked = self._batch.options
        self._gap = self._asked.gap or 0.0
        self._sweeps = solved.parameters.search.first_sweeps
        self._annealing_queue = sorted(choices.open, key=choices.first.__getitem__)
        self._cost_today = total_cost(self._batch.today, self._batch.costs(self._batch.today))

    def solve_earliest(self) -> None:
        """Plan the earliest dates whatever the time limit, and each of the works alone."""
        solved = self.solved
        parameters = self._parameters.solves
        self._batch.control.begin("planning the earliest dates")
        days = self.choices.days_by_set(self.earliest)
        shares = min(parameters.calendars * len(days), parameters.most_shares)
        solved.seconds_each = self._watch.left * self._batch.jobs / shares
        solved.solve_baseline(solved.seconds_each)
        patience = "quick" if self._asked.patience == "quick" else "normal"
        rough = replace(self._asked, gap=self._gap or parameters.rough_gap, patience=patience)
        self._batch.options = rough
        alone = {1 << work: 0 for work in range(len(self.earliest))}
        with self._watch.share(self._shares.earliest):
            solved.solve(alone | days, whatever_the_time=True)
        # Or the search would move works only to get away from poor plans.
        with self._watch.share(self._shares.starved):
            solved.solve_further(days, rough, only=self.is_starved)

    def is_starved(self, answer: Answer) -> bool:
        """Did the clock leave this plan too far from its bounds to compare dates by it?"""
        if not answer.cut_short:
            return False
        gap = max(self._gap, self._parameters.solves.starved_gap)
        proof = answer.proof
        tons_in_doubt = proof.firm_unserved_volume - proof.unserved_bound
        return proof.cost_gap > gap or tons_in_doubt > gap * proof.firm_unserved_volume

    def run(self) -> None:
        choices = self.choices
        if choices.open:
            with self._watch.share(self._shares.improving):
                self._find_dates()
        with self._watch.share(self._shares.last_proof):
            self._prove()
        # The earliest dates get the same care, or the saving would be partly that of better plans.
        self._batch.control.begin("improving the plans")
        both = choices.days_by_set(self.starts) + choices.days_by_set(self.earliest)
        self.solved.solve_further(both, self._asked)
        self._watch.expired()  # notes whether the clock ended those solves
        self.starts = best_of_both(choices, self.solved, self.starts, self.earliest)
        if choices.open:
            self.starts = pull_forward(choices, self.solved, self.starts)

    @property
    def total(self) -> Total:
        return self.solved.total(self.choices.days_by_set(self.starts))

    @property
    def proof(self) -> Proof:
        """For what the schedule counts, in sums over days."""
        total = self.total
        bounds = self.bounds
        nominal = self.solved.nominal
        least_tons = total.tons if bounds.proves_tons(total.tons) else bounds.tons
        # No day can save more than all that the freight costs today.
        most_saved_a_day = self._cost_today + max(0.0, self.solved.baseline.money)
        least_money = max(
            bounds.money,
            bounds.objective - nominal * total.tons,
            -most_saved_a_day * self.choices.horizon,
        )
        saving = total.money - least_money
        if saving <= ROUNDING * abs(total.money):
            saving = 0.0
        # With a better baseline, each day of works would count more.
        baseline = self.solved.answer(0)
        if baseline.status == "feasible":
            days = self.choices.days_by_set(self.starts).total()
            saving += days * baseline.proof.possible_saving
            least_tons -= days * (baseline.harm.tons - baseline.least_harm.tons)
        return Proof(total.money, float(saving), total.tons, float(least_tons), 0.0, nominal, "")

    @property
    def is_near_enough(self) -> bool:
        """Is the schedule proven the best, or within the gap that was asked for?"""
        if self.total.days_without_plan or self.bounds.tons == -np.inf:
            return False
        proof = self.proof
        tons = proof.firm_unserved_volume
        serves_enough = tons - proof.unserved_bound <= self._gap * abs(tons)
        return serves_enough and (proof.cost_proven or proof.cost_gap <= self._gap)

    @property
    def stopped(self) -> str:
        """Why the search ended."""
        if self.is_near_enough:
            return "proven" if self.proof.status == "optimal" else "gap"
        if self._batch.control.interrupted:
            return "interrupted"
        return "time limit" if self._watch.ran_out else "stalled"

    def _is_done(self) -> bool:
        return self.is_near_enough or self._watch.expired()

    def _find_dates(self) -> None:
        """Where the search may end early, a short one and a try at the proof come first."""
        search = self._parameters.search
        if entries_in_full(self.choices) <= self._parameters.bound.few_entries:
            self._batch.control.begin("looking for better dates")
            self._descend()  # first, so that a search that is stopped early has something to show
            self._solve_all_sets_if_few()
            self._improve(search.first_sweeps)
            with self._watch.share(self._shares.early_proof_if_small):
                self._prove()
        elif self._gap:
            self._improve(search.first_sweeps * search.sweep_growth)
            with self._watch.share(self._shares.early_proof):
                self._prove()
        self._improve(search.most_sweeps)

    def _solve_all_sets_if_few(self) -> None:
        sets = self.choices.possible_sets()
        count = len(self.solved.unknown(sets))
        affordable = self.solved.seconds_for(count) < self._shares.all_sets * self._watch.left
        if count <= self._parameters.solves.few_sets and affordable:
            self._batch.control.begin("planning every set of works")
            self.solved.solve(sets)

    def _improve(self, most_sweeps: int) -> None:
        """Anneal ever longer while solves bear the estimates out, and else move works singly."""
        while not self._is_done():
            self._batch.control.begin("looking for better dates")
            while self._sweeps <= most_sweeps and not self._is_done():
                confirmed = self._anneal()
                self._sweeps *= self._parameters.search.sweep_growth
                if not confirmed:
                    break
            while self._descend():
                pass
            if self._sweeps > most_sweeps:
                return

    def _descend(self) -> bool:
        """One pass of the local search. Did it find better dates?"""
        if self._is_done():
            return False
        before = self.total
        self.solved.learn_cuts()
        self.starts = descend(self.choices, self.solved, self.starts)
        self._log("local search")
        return self.total.beats(before)

    def _anneal(self) -> bool:
        """Did the solves confirm most of what the estimates promised?"""
        solved = self.solved
        parameters = self._parameters.search
        solved.learn_cuts()
        timeline = Timeline(self.choices, solved, self.starts)
        before = timeline.estimates.sum()
        # Where the time will not do to solve a whole calendar anew, only some months change.
        whole_calendar = solved.seconds_for(len(set(timeline.sets)))
        to_confirm = min(whole_calendar, parameters.confirming_share * self._watch.left)
        works = self._next_to_anneal(to_confirm / whole_calendar if whole_calendar else 1.0)
        watch = Watch(self._watch.left - to_confirm, stop=self._batch.control.must_stop)
        anneal(timeline, works, self._sweeps, self._random, watch)
        starts = undo_needless(timeline, self.starts)
        promised = timeline.estimates.sum()
        if promised >= before:
            return True
        tolerable = (before - promised) / 2 + parameters.tolerable_error * abs(before)
        if self._sampled_error(timeline) > tolerable:
            return False
        self._offer(starts)
        self._log(f"annealing with {self._sweeps} sweeps")
        timeline.look_again()
        return bool(timeline.estimates.sum() - promised <= tolerable)

    def _next_to_anneal(self, share: float) -> list[int]:
        """This share of the open works, going round in the order of their windows."""
        queue = self._annealing_queue
        count = int(share * len(queue))
        self._annealing_queue = queue[count:] + queue[:count]
        return queue[:count]

    def _sampled_error(self, timeline: Timeline) -> float:
        """By how much its estimates are too low in all, judging by the sets of a few days."""
        sample_days = self._parameters.search.sample_days
        unsolved = np.flatnonzero(~self.solved.index.solved(timeline.keys))
        if len(np.unique(timeline.keys[unsolved])) <= 2 * sample_days:
            return 0.0
        sample = self._random.choice(unsolved, sample_days)
        estimated = timeline.estimates[sample]
        self.solved.solve(Counter(timeline.sets[place] for place in sample))
        timeline.look_again()
        return float((timeline.estimates[sample] - estimated).mean() * len(unsolved))

    def _offer(self, starts: Array) -> None:
        """Solve the sets of these starts, and take those parts of them that do better."""
        self.solved.solve(self.choices.days_by_set(starts))
        self.starts = best_of_both(self.choices, self.solved, self.starts, starts)

    def _prove(self) -> None:
        """Raise the bounds and solve the sets on which they rest, until that brings no more."""
        solved = self.solved
        while not self.is_near_enough and not self.total.days_without_plan:
            self._batch.control.begin("bounding what other dates could save")
            solved.learn_cuts()
            total_before = self.total
            sets_before = len(solved)
            bounding = BoundingRound(self.choices, solved, self.starts)
            bounding.raise_bounds(self.bounds)
            self._log("bounding")
            if self._is_done():
                return
            deciding = self.choices.days_by_set(self.starts)
            if bounding.proposal is not None:
                self._offer(bounding.proposal)
                deciding += self.choices.days_by_set(bounding.proposal)
            with self._watch.share(self._shares.wanted_sets):
                solved.solve(dict(bounding.wanted.most_common()))
            if len(solved) > sets_before or self.total.beats(total_before):
                continue
            # Every set that matters is solved, so only the gaps of their plans are left to close.
            if bounding.proposal is None:
                return
            with self._watch.share(self._shares.further):
                if not solved.solve_further(deciding, self._asked):
                    return
            self._offer(bounding.proposal)

    def _log(self, step: str) -> None:
        if log.isEnabledFor(logging.INFO):
            total = self.total
            figures = total.tons, total.money, self.bounds.objective
            log.info("%s: firm tons %.6g, money %.8g, bound on the objective %.8g", step, *figures)
