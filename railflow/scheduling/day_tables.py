"""For each zone of days, lower bounds for every set of works that can run on them.

The bound on all schedules needs the least that a day can count, given which works run on it. With
`n` works in doubt a day has `2 ** n` sets. Their bounds are filled in as arrays with one axis for
each work: from the Benders cuts, from the plans that are solved, and from each work alone.
"""

from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np

from railflow.model.routes import Array
from railflow.scheduling.benders_cuts import BendersCuts
from railflow.scheduling.choices import Choices, WorkBits, Zone, bits_of, has, members
from railflow.scheduling.set_index import Record
from railflow.scheduling.sites import UNTOUCHED, WorkSite
from railflow.scheduling.solved_sets import SolvedSets
from railflow.scheduling.timeline import Timeline
from railflow.solver.watch import Watch

Listed = tuple[int, ...]  # works, of which number `b` runs in the entries that have bit `b` set


@dataclass(frozen=True)
class DayTable:
    """Entry `n` is for the `sure` works and those of the `listed` whose bit is set in `n`.

    Where more works are in doubt than can be listed, the table is not `complete`, and an entry
    holds whichever of the others run. Entries that break a rule or have no plan are infinite.
    """

    days: range
    sure: WorkBits
    listed: Listed
    complete: bool
    tons_by_entry: Array
    objective_by_entry: Array
    money_by_entry: Array  # for a plan that drops no more than the entry's tons

    def works(self, entry: int) -> WorkBits:
        return self.sure | bits_of(self.listed[bit] for bit in members(entry))

    def entry(self, works: WorkBits) -> int:
        return bits_of(bit for bit, work in enumerate(self.listed) if has(works, work))


def entries_in_full(choices: Choices) -> int:
    """How many entries complete tables have over all days that have a choice."""
    zones = (zone for zone in choices.zones() if zone.in_doubt)
    return sum(len(zone.days) * 2 ** zone.in_doubt.bit_count() for zone in zones)


def runs_by_entry(listed: int) -> Array:
    """For each of so many listed works, and each entry of their table: does it run?"""
    return (np.arange(1 << listed) >> np.arange(listed)[:, None] & 1).astype(bool)


def make_tables(
    choices: Choices, solved: SolvedSets, starts: Array, most_entries: int, watch: Watch
) -> list[DayTable]:
    """With no more entries over all days than so many; once the time is up, with one each."""
    zones = [*choices.zones()]
    days_by_zone = np.array([len(zone.days) for zone in zones])
    doubts_by_zone = np.array([zone.in_doubt.bit_count() for zone in zones])
    limits = range(1, solved.parameters.bound.most_listed + 1)
    entries_by_limit = [days_by_zone @ 2 ** np.minimum(doubts_by_zone, most) for most in limits]
    most_listed = int(np.searchsorted(entries_by_limit, most_entries, "right"))
    weight = _weights(choices, solved, starts) if doubts_by_zone.max() > most_listed else {}
    maker = _TableMaker(choices, solved)
    tables = []
    for zone in zones:
        heaviest = sorted(members(zone.in_doubt), key=lambda work: -weight.get(work, 0))
        listed = () if watch.expired() else tuple(sorted(heaviest[:most_listed]))
        tables.append(maker.table(zone, listed))
    return tables


def _weights(choices: Choices, solved: SolvedSets, starts: Array) -> dict[int, float]:
    """What each open work adds to one of its days in doubt, on average."""
    timeline = Timeline(choices, solved, starts)
    all_moves = (timeline.moves(work) for work in choices.open)
    return {moves.work: np.abs(moves.added).mean() * moves.running.mean() for moves in all_moves}


class _TableMaker:
    def __init__(self, choices: Choices, solved: SolvedSets) -> None:
        self.choices = choices
        self.solved = solved
        self.sites = solved.sites
        self._alone = cache(self._look_up_alone)

    def table(self, zone: Zone, listed: Listed) -> DayTable:
        """Each entry gets the highest bound that the cuts, its plan and its works alone give."""
        solved = self.solved
        nominal = solved.nominal
        baseline = solved.baseline
        unlisted = zone.in_doubt & ~bits_of(listed)
        states = self._states(zone.sure, listed, unlisted)
        plans = self._look_up(states, listed)
        tons = _best_cut(solved.service_cuts, states, listed) - baseline.tons
        objective = _best_cut(solved.objective_cuts, states, listed)
        objective -= nominal * baseline.tons + baseline.money

        # A proven plan is exact, and the rounding of a cut must not add to it.
        tons = np.where(plans.proven, plans.least_tons, np.maximum(tons, plans.least_tons))
        objective[plans.proven] = -np.inf
        money = np.array(plans.least_money)
        if not unlisted & solved.gains:
            self._raise_to_each_alone(tons, money, zone.sure, listed)
        money = np.maximum(money, objective - nominal * tons)

        if unlisted and not zone.sure:  # a day on which none of them runs counts nothing
            tons[0] = min(tons[0], 0)
            money[0] = min(money[0], 0)
        barred = self._breaking_a_rule(zone.sure, listed)
        tons[barred] = np.inf
        money[barred] = np.inf
        objective = nominal * tons + money
        return DayTable(zone.days, zone.sure, listed, not unlisted, tons, objective, money)

    def _raise_to_each_alone(
        self, tons: Array, money: Array, sure: WorkBits, listed: Listed
    ) -> None:
        """The second rule of `counting`."""
        gains = self.solved.gains
        runs = runs_by_entry(len(listed))
        listed_gains = tuple(work for work in listed if has(gains, work))
        # For each entry, its number in a table that lists only the gains.
        gains_entry = np.zeros(len(tons), int)
        for bit, work in enumerate(listed_gains):
            gains_entry[runs[listed.index(work)]] += 1 << bit
        for work in members((sure | bits_of(listed)) & ~gains):
            alone = self._alone(sure & gains | 1 << work, listed_gains)
            applies = (np.asarray(alone.least_tons) < np.inf)[gains_entry]
            if work in listed:
                applies &= runs[listed.index(work)]
            np.maximum(tons, np.take(alone.least_tons, gains_entry), out=tons, where=applies)
            np.maximum(money, np.take(alone.least_money, gains_entry), out=money, where=applies)

    def _look_up_alone(self, sure: WorkBits, listed: Listed) -> Record:
        return self._look_up(self._states(sure, listed, unlisted=0), listed)

    def _look_up(self, states: list[Array], listed: Listed) -> Record:
        tags = np.array(self.sites.tags, np.int64)
        keys = sum((tags[of_site] for of_site in states), np.zeros(1, np.int64))
        return self.solved.index.look_up(_by_entry(keys, listed))

    def _states(self, sure: WorkBits, listed: Listed, unlisted: WorkBits) -> list[Array]:
        """For each site, its states. The smallest come first, so that their sum grows late."""
        sites = self.sites.touched_by(sure | bits_of(listed) | unlisted)
        states = [self._states_of_site(site, sure, listed, unlisted) for site in sites]
        return sorted(states, key=lambda of_site: of_site.shape)

    def _states_of_site(
        self, site: WorkSite, sure: WorkBits, listed: Listed, unlisted: WorkBits
    ) -> Array:
        """An array with an axis for each listed work, the first one last, of length 2 or 1.

        Unlisted works are taken at their best: gains run, and cuts do not yet let freight move.
        """
        sites = self.sites
        states = np.full((1,) * max(len(listed), 1), UNTOUCHED)
        worst = UNTOUCHED
        for work in sites.in_order(site.works & (sure | unlisted | bits_of(listed))):
            is_cut = not has(self.solved.gains, work)
            if is_cut or has(sure, work):
                worst = sites.step(site, worst, work)
            if is_cut and has(unlisted, work):
                continue
            after = [sites.step(site, state, work) for state in states.ravel().tolist()]
            with_work = np.reshape(after, states.shape)
            if work in listed:
                states = np.concatenate([states, with_work], axis=-1 - listed.index(work))
            else:
                states = with_work
        if not site.works & unlisted:
            return states
        distinct, which = np.unique(states, return_inverse=True)
        relaxed = np.array([sites.relaxed(site, state, worst) for state in distinct.tolist()])
        return relaxed[which].reshape(states.shape)

    def _breaking_a_rule(self, sure: WorkBits, listed: Listed) -> Array:
        """For each entry: has it two works that may not share a day?"""
        runs = runs_by_entry(len(listed))
        barred = np.zeros(1 << len(listed), bool)
        for one, other in combinations(range(len(listed)), 2):
            if listed[other] in self.choices.kept_apart(listed[one]):
                barred |= runs[one] & runs[other]
        for bit, work in enumerate(listed):
            if sure & bits_of(self.choices.kept_apart(work)):
                barred |= runs[bit]
        return barred


def _best_cut(cuts: BendersCuts, states: list[Array], listed: Listed) -> Array:
    """For each entry, the highest bound of all cuts."""
    all_terms = cuts.terms
    terms_by_site = [all_terms[of_site] for of_site in states]
    # A cut that at its best stays below another at its worst cannot matter here.
    flat = [terms.reshape(-1, len(cuts)) for terms in terms_by_site]
    at_worst = cuts.constant + sum(terms.min(axis=0) for terms in flat)
    at_best = cuts.constant + sum(terms.max(axis=0) for terms in flat)
    useful = np.flatnonzero(at_best >= at_worst.max())
    bounds = cuts.constant[useful]
    for terms in terms_by_site:
        bounds = bounds + terms[..., useful]
    return _by_entry(bounds.max(axis=-1), listed)


def _by_entry(with_axes: Array, listed: Listed) -> Array:
    shape = (2,) * len(listed) if listed else (1,)
    return np.broadcast_to(with_axes, shape).flatten()
