"""The search: anneal on the estimates, confirm by solves, and bound what is left to gain."""

from collections import Counter
from dataclasses import replace

import numpy as np

from railflow.model.routes import Array
from railflow.model.tolerances import ROUNDING
from railflow.plans.proof import Proof
from railflow.scheduling.annealing import anneal
from railflow.scheduling.bounding import Attempt, Bounds
from railflow.scheduling.choices import Choices
from railflow.scheduling.day_tables import entries_in_full
from railflow.scheduling.ledger import Harm, Ledger
from railflow.scheduling.shifts import best_of_both, descend, pull_forward, undo_needless
from railflow.scheduling.timeline import Timeline
from railflow.solver.watch import Watch

FEW_ENTRIES = 100_000  # of complete tables, up to which a proof is tried early
FEW_SETS = 150  # that can occur at all, up to which each is solved
ROUGH = 0.02  # the gap of a first plan; only those that decide something are solved further
CALENDARS, MOST_SHARES = 5, 400  # one solve may take the share of the time that these leave it
SAMPLE = 12  # days, whose solves tell whether estimates can be trusted
FIRST_SWEEPS, MORE_SWEEPS, MOST_SWEEPS = 100, 6, 10_000


class DateSearch:
    """The best starts so far, whose sets are all solved, and the bounds on all others."""

    def __init__(self, choices: Choices, ledger: Ledger, starts: Array) -> None:
        self.choices, self.ledger, self.watch = choices, ledger, ledger.watch
        self.earliest = self.starts = starts
        self.bounds, self.random = Bounds(), np.random.default_rng(0)
        self.asked, self.sweeps = ledger.sets.batch.options, FIRST_SWEEPS
        self._in_turn = sorted(choices.open, key=choices.first.__getitem__)
        self.gap = self.asked.gap or 0.0
        self._solve_earliest()

    def _solve_earliest(self) -> None:
        """Whatever the time limit. The calendar also needs each of the works alone."""
        ledger, batch = self.ledger, self.ledger.sets.batch
        periods = self.choices.days_of_sets(self.starts)
        shares = min(CALENDARS * len(periods), MOST_SHARES)
        ledger.seconds_each = self.watch.left * batch.jobs / shares
        batch.options = replace(self.asked, gap=self.asked.gap or ROUGH)
        alone = {1 << work: 0 for work in range(len(self.starts))}
        with self.watch.share(0.5):
            ledger.solve(alone | periods, whatever_the_time=True)

    @property
    def harm(self) -> Harm:
        return self.ledger.harm(self.choices.days_of_sets(self.starts))

    @property
    def proof(self) -> Proof:
        """In sums over days."""
        _, tons, money = self.harm
        bounds, nominal = self.bounds, self.ledger.nominal
        fewest = tons if bounds.tons >= tons - ROUNDING * abs(tons) else bounds.tons
        # No day can save more than all that the freight costs today.
        cheapest = -self.ledger.cost_today * self.choices.horizon
        least = max(cheapest, bounds.money, bounds.objective - nominal * tons)
        saving = money - least if money - least > ROUNDING * abs(money) else 0.0
        return Proof(money, float(saving), tons, float(fewest), 0.0, nominal, "")

    @property
    def near_enough(self) -> bool:
        if self.harm.days_without_plan or self.bounds.tons == -np.inf:
            return False
        proof = self.proof
        tons, fewest = proof.firm_unserved_volume, proof.unserved_bound
        served = tons - fewest <= self.gap * abs(tons)
        return served and (proof.cost_proven or proof.cost_gap <= self.gap)

    @property
    def stopped(self) -> str:
        if self.near_enough:
            return "proven" if self.proof.status == "optimal" else "gap"
        return "time limit" if self.watch.ran_out else "stalled"

    def done(self) -> bool:
        return self.near_enough or self.watch.expired()

    def run(self) -> None:
        watch, small = self.watch, entries_in_full(self.choices) <= FEW_ENTRIES
        if self.choices.open:
            with watch.share(0.8):
                if small:
                    self.solve_all_if_few()
                if small or self.gap:
                    self.improve(most_sweeps=FIRST_SWEEPS if small else FIRST_SWEEPS * MORE_SWEEPS)
                    with watch.share(0.6 if small else 0.15):
                        self.prove()
                self.improve(MOST_SWEEPS)
        with watch.share(0.75):
            self.prove()
        # The earliest dates get the same care, or the saving would be partly that of better plans.
        both = self.choices.days_of_sets(self.starts) + self.choices.days_of_sets(self.earliest)
        self.ledger.solve_further(both, self.asked)
        self.starts = best_of_both(self.choices, self.ledger, self.starts, self.earliest)
        if self.choices.open:
            self.starts = pull_forward(self.choices, self.ledger, self.starts)

    def solve_all_if_few(self) -> None:
        sets = self.choices.possible_sets()
        unknown = len(self.ledger.unknown(sets))
        if unknown <= FEW_SETS and self.ledger.seconds_for(unknown) < self.watch.left / 2:
            self.ledger.solve(sets)

    def improve(self, most_sweeps: int) -> None:
        """Anneal for as long as the solves bear the estimates out, and else move works singly."""
        trusted, stuck = True, False
        while not self.done():
            before = self.harm
            if trusted and self.sweeps <= most_sweeps:
                trusted = self.anneal()
                self.sweeps *= MORE_SWEEPS
                if trusted and self.sweeps <= most_sweeps:
                    continue
            elif stuck:
                return
            self.ledger.learn_prices()
            self.starts = descend(self.choices, self.ledger, self.starts)
            stuck = not self.harm.beats(before)
            trusted = trusted or stuck

    def anneal(self) -> bool:
        """Did the solves confirm most of what the estimates promised?"""
        choices, ledger, watch = self.choices, self.ledger, self.watch
        ledger.learn_prices()
        timeline = Timeline(choices, ledger, self.starts)
        now = timeline.values.sum()
        to_confirm = ledger.seconds_for(len(set(timeline.sets)))
        # Where the time will not do to solve a whole calendar anew, only some months change.
        share = min(1.0, 0.85 * watch.left / to_confirm) if to_confirm else 1.0
        count = int(share * len(choices.open))
        works, self._in_turn = self._in_turn[:count], self._in_turn[count:] + self._in_turn[:count]
        anneal(timeline, works, self.sweeps, self.random, Watch(watch.left - share * to_confirm))
        starts = undo_needless(timeline, self.starts)
        promised = timeline.values.sum()
        if promised >= now:
            return True
        tolerable = (now - promised) / 2 + 0.01 * abs(now)
        if self._surprise(timeline) > tolerable:
            return False
        self.offer(starts)
        timeline.look_again()
        return bool(timeline.values.sum() - promised <= tolerable)

    def _surprise(self, timeline: Timeline) -> float:
        """By how much its estimates are too low in all, judging by the sets of a few days."""
        unknown = np.flatnonzero(~self.ledger.look_up(timeline.keys)[0])
        if len(np.unique(timeline.keys[unknown])) <= 2 * SAMPLE:
            return 0.0
        sample = self.random.choice(unknown, SAMPLE)
        estimated = timeline.values[sample]
        self.ledger.solve(Counter(timeline.sets[day] for day in sample))
        timeline.look_again()
        return float((timeline.values[sample] - estimated).mean() * len(unknown))

    def offer(self, starts: Array) -> None:
        self.ledger.solve(self.choices.days_of_sets(starts))
        self.starts = best_of_both(self.choices, self.ledger, self.starts, starts)

    def prove(self) -> None:
        """Raise the bounds and solve the sets on which they rest, until that brings no more."""
        choices, ledger = self.choices, self.ledger
        while not self.near_enough and not self.harm.days_without_plan:
            ledger.learn_prices()
            harm, known = self.harm, len(ledger.solved)
            attempt = Attempt(choices, ledger, self.starts, harm, self.bounds, self.watch)
            attempt.run()
            if self.done():
                return
            deciding = choices.days_of_sets(self.starts)
            if attempt.proposal is not None:
                self.offer(attempt.proposal)
                deciding += choices.days_of_sets(attempt.proposal)
            with self.watch.share(0.4):
                ledger.solve(dict(attempt.wanted.most_common()))
            if len(ledger.solved) == known and not self.harm.beats(harm):
                with self.watch.share(0.5):
                    if attempt.proposal is None or not ledger.solve_further(deciding, self.asked):
                        return
                self.offer(attempt.proposal)
