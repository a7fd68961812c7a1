"""A schedule with an estimate for each day, in which one work at a time can be moved quickly.

This is incremental evaluation. Each day keeps the key of its set and its bound by every cut. Both
are sums over the sites, so switching a work on or off adds or takes away a known term, for all its
days in one array operation. Running sums then give the total for all its delays at once.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from railflow.model.routes import Array
from railflow.model.tolerances import NEGLIGIBLE
from railflow.scheduling.choices import Choices, WorkBits, bits_of
from railflow.scheduling.sites import WorkSite
from railflow.scheduling.solved_sets import SolvedSets
from railflow.studies.problem_key import sum_of_tags


@dataclass(frozen=True)
class Moves:
    """All moves of one work. Arrays are indexed by its days in doubt, unless they say otherwise.

    `bounds`, `keys` and `estimates` are those of each day with the work switched: off where it
    is `running`, and else on.
    """

    work: int
    running: Array
    bounds: Array  # for each day and cut
    keys: Array
    estimates: Array
    added: Array  # to the day's estimate, by the work's running
    change_by_delay: Array  # of the schedule's estimate

    @property
    def noise(self) -> float:
        """A change below this is only rounding."""
        return NEGLIGIBLE * np.abs(self.estimates).sum()


class Effect(NamedTuple):
    """What running a work adds to the bounds and to the key, for each of its days in doubt."""

    on_bounds: Array
    on_key: Array


class Timeline:
    """Its `sets`, `keys` and `estimates` are for each day on which any work is in doubt."""

    def __init__(self, choices: Choices, solved: SolvedSets, starts: Array) -> None:
        self.choices = choices
        self.solved = solved
        self.starts = starts.copy()
        days = np.unique(np.concatenate([*choices.days_in_doubt.values()]))
        self._places_by_work = {
            work: days.searchsorted(in_doubt) for work, in_doubt in choices.days_in_doubt.items()
        }
        set_by_day = choices.set_by_day(starts)
        self.sets = [set_by_day[day] for day in days.tolist()]
        bounds_by_set = {works: solved.objective_cuts.bounds(works) for works in set(self.sets)}
        self._bounds = np.array([bounds_by_set[works] for works in self.sets])
        self.keys = np.array([solved.key(works) for works in self.sets], np.int64)
        self._shared_sites = {work: self._find_shared_sites(work) for work in choices.open}
        self._lone_effect = {work: self._find_lone_effect(work) for work in choices.open}
        self.look_again()

    def look_again(self) -> None:
        """Take in the sets that were solved meanwhile."""
        self.estimates = self.solved.estimates(self.keys, self._bounds.max(axis=1))

    def moves(self, work: int) -> Moves:
        places = self._places_by_work[work]
        length = self.choices.length_in_doubt[work]
        delay = self.choices.delay(work, self.starts)
        sign = np.ones(len(places), np.int64)  # -1 where switching takes the work away
        sign[delay : delay + length] = -1
        effect = self._effect(work)
        bounds = self._bounds[places] + sign[:, None] * effect.on_bounds
        keys = self.keys[places] + sign * effect.on_key
        estimates = self.solved.estimates(keys, bounds.max(axis=1))
        added = (estimates - self.estimates[places]) * sign
        running_sum = np.zeros(len(places) + 1)
        added.cumsum(out=running_sum[1:])
        added_by_delay = running_sum[length:] - running_sum[:-length]
        change_by_delay = added_by_delay - added_by_delay[delay]
        return Moves(work, sign < 0, bounds, keys, estimates, added, change_by_delay)

    def allowed_changes(self, moves: Moves) -> Array:
        """The change for each delay; infinite for those that break a rule."""
        breaches = self.choices.breaches(moves.work, self.starts)
        return np.where(breaches > 0, np.inf, moves.change_by_delay)

    def sets_after(self, moves: Moves, delay: int) -> list[WorkBits]:
        """The new set of each day that this delay changes."""
        places = self._places_by_work[moves.work][self.switched(moves, delay)]
        return [self.sets[place] ^ (1 << moves.work) for place in places.tolist()]

    def switched(self, moves: Moves, delay: int) -> Array:
        """Those of the work's days in doubt on which this delay differs from its present one."""
        differs = moves.running.copy()
        differs[delay : delay + self.choices.length_in_doubt[moves.work]] ^= True
        return differs.nonzero()[0]

    def make(self, moves: Moves, delay: int) -> None:
        work = moves.work
        if delay == self.choices.delay(work, self.starts):
            return
        switched = self.switched(moves, delay)
        places = self._places_by_work[work][switched]
        self._bounds[places] = moves.bounds[switched]
        self.keys[places] = moves.keys[switched]
        self.estimates[places] = moves.estimates[switched]
        self.starts[work] = self.choices.first[work] + delay
        for place in places.tolist():
            self.sets[place] ^= 1 << work

    def _find_shared_sites(self, work: int) -> list[WorkSite]:
        """Those on which another work may run at the same time."""
        others = bits_of(self.choices.meeting(work))
        return [site for site in self.solved.sites.of_work[work] if site.works & others]

    def _find_lone_effect(self, work: int) -> Effect:
        """On its other sites, where the effect is the same on every day."""
        sites = self.solved.sites
        lone = [site for site in sites.of_work[work] if site not in self._shared_sites[work]]
        states = [sites.state(site, 1 << work) for site in lone]
        tag = sum_of_tags(sites.tags[state] for state in states)
        days = len(self._places_by_work[work])
        return Effect(self.solved.objective_cuts.terms[states].sum(axis=0), np.full(days, tag))

    def _effect(self, work: int) -> Effect:
        sites = self.solved.sites
        on_bounds, on_key = self._lone_effect[work]
        for site in self._shared_sites[work]:
            rivals = site.works & ~(1 << work)
            others_by_day = [self.sets[at] & rivals for at in self._places_by_work[work].tolist()]
            distinct = {others: n for n, others in enumerate(dict.fromkeys(others_by_day))}
            which = [distinct[others] for others in others_by_day] if len(distinct) > 1 else 0
            with_it = [sites.state(site, others | 1 << work) for others in distinct]
            without_it = [sites.state(site, others) for others in distinct]
            terms = self.solved.objective_cuts.terms
            tags_with = np.array([sites.tags[state] for state in with_it], np.int64)
            tags_without = np.array([sites.tags[state] for state in without_it], np.int64)
            on_bounds = on_bounds + (terms[with_it] - terms[without_it])[which]
            on_key = on_key + (tags_with - tags_without)[which]
        return Effect(on_bounds, on_key)
