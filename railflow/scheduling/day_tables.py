"""For each run of days, a floor under every set of works that can be active on them."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from railflow.events.kinds import Closure, Maintenance
from railflow.model.routes import Array
from railflow.scheduling.choices import Choices, Set, members
from railflow.scheduling.floors import Floors
from railflow.scheduling.ledger import Ledger
from railflow.scheduling.stretches import UNTOUCHED, Stretch
from railflow.scheduling.timeline import Timeline
from railflow.solver.watch import Watch
from railflow.studies.periods import in_order_of_effect

MOST_LISTED = 14  # works in doubt, whose sets one table lists


@dataclass(frozen=True)
class Table:
    """Entry `n` is for the `sure` works and those of the `listed` whose bit is set in `n`.

    Where more works are in doubt than can be listed, it holds whichever of the others run.
    """

    days: range
    sure: Set
    listed: tuple[int, ...]
    complete: bool
    tons: Array
    objective: Array
    money: Array  # for a plan that drops no more than `tons`

    def works(self, entry: int) -> Set:
        return self.sure | sum(1 << self.listed[bit] for bit in members(entry))

    def entry(self, works: Set) -> int:
        return sum(1 << bit for bit, work in enumerate(self.listed) if works >> work & 1)


def entries_in_full(choices: Choices) -> int:
    """How many entries complete tables have over all days."""
    return sum(len(days) << doubt.bit_count() for days, _, doubt in choices.zones() if doubt)


def make_tables(
    choices: Choices, ledger: Ledger, starts: Array, most_entries: int, watch: Watch
) -> list[Table]:
    """With no more entries over all days than so many; once the time is up, with one each."""
    zones = [*choices.zones()]
    lengths, doubts = np.array([(len(days), doubt.bit_count()) for days, _, doubt in zones]).T
    sizes = [lengths @ 2 ** np.minimum(doubts, most) for most in range(1, MOST_LISTED + 1)]
    most = int(np.searchsorted(sizes, most_entries, "right"))
    weight = _weights(choices, ledger, starts) if doubts.max() > most else {}
    tables = []
    for days, sure, doubt in zones:
        heaviest = sorted(members(doubt), key=lambda work: -weight.get(work, 0))
        listed = tuple(sorted(heaviest[: 0 if watch.expired() else most]))
        tables.append(_table(choices, ledger, days, sure, listed, doubt))
    return tables


def _weights(choices: Choices, ledger: Ledger, starts: Array) -> dict[int, float]:
    """What each open work adds to a day of this schedule, on average."""
    timeline, weights = Timeline(choices, ledger, starts), {}
    for work in choices.open:
        move = timeline.consider(work)
        weights[work] = np.abs(move.differences).mean() * move.running.mean()
    return weights


def _table(
    choices: Choices, ledger: Ledger, days: range, sure: Set, listed: tuple[int, ...], doubt: Set
) -> Table:
    stretches, unlisted = ledger.stretches, doubt - sum(1 << work for work in listed)
    touched = dict.fromkeys(s for work in members(sure | doubt) for s in stretches.of_work[work])
    states = [_states(ledger, each, sure, listed, unlisted) for each in touched]
    states.sort(key=lambda each: each.shape)  # so that their sum grows to full size last
    tags = np.array(stretches.tags, np.int64)
    keys = _flat(sum((tags[each] for each in states), np.zeros(1, np.int64)), listed)
    objective, tons = (_floor(each, states, listed) for each in (ledger.floors, ledger.service))
    money = objective - ledger.nominal * tons
    solved, figures = ledger.look_up(keys)
    planned = np.isfinite(figures[:, 3])
    rows, (least_tons, least_money) = np.flatnonzero(solved)[planned], figures[planned, 2:].T
    proven = (figures[planned, :2] == figures[planned, 2:]).all(axis=1)
    tons[rows] = np.where(proven, least_tons, np.maximum(least_tons, tons[rows]))
    by_cuts = np.where(proven, -np.inf, objective[rows] - ledger.nominal * tons[rows])
    money[rows] = np.maximum(least_money, by_cuts)
    if unlisted and not sure:  # a day on which none of them runs is free
        tons[0], money[0] = min(tons[0], 0), min(money[0], 0)
    barred = _barred(choices, sure, listed)
    barred[np.flatnonzero(solved)[figures[:, 3] == np.inf]] = True
    tons[barred] = money[barred] = np.inf
    return Table(days, sure, listed, not unlisted, tons, ledger.nominal * tons + money, money)


def _states(
    ledger: Ledger, stretch: Stretch, sure: Set, listed: tuple[int, ...], unlisted: Set
) -> Array:
    """A stretch's state for each entry, with an axis for each listed work, the first one last.

    Unlisted works are taken at their best: gains run and cuts do not, yet free their freight.
    """
    stretches = ledger.stretches
    states = np.full((1,) * len(listed) or 1, UNTOUCHED)
    worst = UNTOUCHED
    possible = stretch.works & (sure | unlisted | sum(1 << each for each in listed))
    for work in in_order_of_effect(stretches.scenario, members(possible)):
        is_cut = isinstance(stretches.events[work], Maintenance | Closure)
        if is_cut or sure >> work & 1:
            worst = stretches.step(stretch, worst, work)
        if is_cut and unlisted >> work & 1:
            continue
        after = [stretches.step(stretch, state, work) for state in states.ravel().tolist()]
        stepped = np.reshape(after, states.shape)
        if work in listed:
            stepped = np.concatenate([states, stepped], axis=-1 - listed.index(work))
        states = stepped
    if stretch.works & unlisted:
        loose = {
            each: stretches.loosened(stretch, each, worst) for each in np.unique(states).tolist()
        }
        states = np.reshape([loose[each] for each in states.ravel().tolist()], states.shape)
    return states


def _floor(floors: Floors, states: list[Array], listed: tuple[int, ...]) -> Array:
    effects = floors.effects
    parts = [effects[each] for each in states]
    # A cut that is never above what another reaches at its worst cannot matter here.
    least, most = (
        floors.base + sum(end(part.reshape(-1, len(floors)), axis=0) for part in parts)
        for end in (np.min, np.max)
    )
    useful = np.flatnonzero(most >= least.max())
    total = floors.base[useful]
    for part in parts:
        total = total + part[..., useful]
    return _flat(total.max(axis=-1), listed)


def _flat(entries: Array, listed: tuple[int, ...]) -> Array:
    return np.broadcast_to(entries, (2,) * len(listed) or 1).flatten()


def _barred(choices: Choices, sure: Set, listed: tuple[int, ...]) -> Array:
    """The entries with two works that may not share a day."""
    entries = np.arange(1 << len(listed))
    runs = [(entries >> bit & 1).astype(bool) for bit in range(len(listed))]
    barred = np.zeros(len(entries), bool)
    for one, other in combinations(range(len(listed)), 2):
        if listed[other] in choices.partners(listed[one]):
            barred |= runs[one] & runs[other]
    for bit, work in enumerate(listed):
        if any(sure >> other & 1 for other in choices.partners(work)):
            barred |= runs[bit]
    return barred
