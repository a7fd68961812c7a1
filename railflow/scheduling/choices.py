"""What is left to choose in a programme: the day on which each work starts.

A schedule is an array `starts`, indexed by work, of days since the programme's first. A work's
*delay* is the number of days by which it starts after its first possible start. It is *in doubt*
on the days on which it runs with some delays and not with others.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise
from operator import xor
from typing import NamedTuple

import numpy as np

from railflow.errors import InputError
from railflow.events.dates import Windows
from railflow.model.routes import Array
from railflow.scheduling.first_dates import narrowed
from railflow.studies.periods import Works, in_file

WorkBits = int  # a set of works: bit `w` is set if work `w` belongs to it
MOST_DAYS = 36_600
MOST_STARTS = 1_000_000


def members(works: WorkBits) -> Works:
    """The works of a set, in order.

    >>> members(0b10110)
    (1, 2, 4)
    """
    found = []
    while works:
        lowest = works & -works
        found.append(lowest.bit_length() - 1)
        works ^= lowest
    return tuple(found)


def bits_of(works: Iterable[int]) -> WorkBits:
    return sum(1 << work for work in set(works))


def has(works: WorkBits, work: int) -> bool:
    return bool(works >> work & 1)


class Zone(NamedTuple):
    """A run of days with the same works that are sure to run, and the same in doubt."""

    days: range
    sure: WorkBits
    in_doubt: WorkBits


class Choices:
    """The windows and rules of a programme.

    Attributes
    ----------
    opening, horizon : int
        The ordinal of the programme's first day, and the number of its days.
    first, last, days, most_delay : Array
        For each work: its first and last possible start, its length, and its greatest delay.
    open : list of int
        The works that can start on more than one day.
    days_in_doubt : dict
        For each open work, in order. With the delay `d` it runs on `length_in_doubt[work]` of
        them, from number `d` on.
    before, behind, mates : dict
        For each work: those that must end before it starts, those that must start after it ends,
        and those of its crew whose windows meet its own.
    """

    def __init__(self, windows: Windows) -> None:
        first, last = narrowed(windows)
        self.opening = min(windows.first)
        self.first = np.array(first) - self.opening
        self.last = np.array(last) - self.opening
        self.days = np.array(windows.days)
        self.most_delay = self.last - self.first
        self.open: list[int] = np.flatnonzero(self.most_delay).tolist()
        self.horizon = int((self.last + self.days).max())
        self._check_size(windows)
        self.length_in_doubt = np.minimum(self.most_delay, self.days)
        self.days_in_doubt = {work: self._in_doubt(work) for work in self.open}
        self.before: dict[int, list[int]] = defaultdict(list)
        self.behind: dict[int, list[int]] = defaultdict(list)
        self.mates: dict[int, list[int]] = defaultdict(list)
        for earlier, later in windows.orders:
            self.before[later].append(earlier)
            self.behind[earlier].append(later)
        for crew in windows.crews:
            for work in crew:
                self.mates[work] = sorted({*crew}.intersection(self.meeting(work)))

    def delay(self, work: int, starts: Array) -> int:
        return int(starts[work] - self.first[work])

    def meeting(self, work: int) -> list[int]:
        """The other works whose windows share a day with its own."""
        closing = self.last + self.days
        found = np.flatnonzero((self.first < closing[work]) & (self.first[work] < closing))
        return found[found != work].tolist()

    def kept_apart(self, work: int) -> list[int]:
        """The works with which it may never share a day."""
        return self.before[work] + self.behind[work] + self.mates[work]

    def breaches(self, work: int, starts: Array) -> Array:
        """For each delay of this work: by how many days it would break the rules."""
        start = np.arange(self.first[work], self.last[work] + 1)
        stop = start + self.days[work]
        breach = np.zeros(len(start))
        for other in self.before[work]:
            breach += np.maximum(starts[other] + self.days[other] - start, 0)
        for other in self.behind[work]:
            breach += np.maximum(stop - starts[other], 0)
        for other in self.mates[work]:
            to_go_before = stop - starts[other]
            to_go_behind = starts[other] + self.days[other] - start
            breach += np.maximum(np.minimum(to_go_before, to_go_behind), 0)
        return breach

    def breaks_a_rule(self, work: int, starts: Array) -> bool:
        return bool(self.breaches(work, starts)[self.delay(work, starts)])

    def set_by_day(self, starts: Array) -> list[WorkBits]:
        """The works that run on each day."""
        return self._covering(starts, starts + self.days)

    def days_by_set(self, starts: Array) -> Counter[WorkBits]:
        """On how many days each set of works runs. Days without works are left out."""
        return Counter(works for works in self.set_by_day(starts) if works)

    def possible_sets(self) -> Counter[WorkBits]:
        """All that the windows allow and no rule bars, with their days. There may be very many."""
        barred_by = {work: bits_of(self.kept_apart(work)) for work in self.open}
        found = Counter[WorkBits]()
        for zone in self.zones():
            sets = [zone.sure]
            for work in members(zone.in_doubt):
                sets += [works | 1 << work for works in sets if not works & barred_by[work]]
            found.update(dict.fromkeys(sets, len(zone.days)))
        return found

    def zones(self) -> Iterator[Zone]:
        """In order, without the days on which no work can run."""
        sure = self._covering(self.last, self.first + self.days)
        possible = self._covering(self.first, self.last + self.days)
        of_day = [*zip(sure, possible, strict=True)]
        changes = [day for day in range(1, self.horizon) if of_day[day] != of_day[day - 1]]
        for day, following in pairwise([0, *changes, self.horizon]):
            if possible[day]:
                yield Zone(range(day, following), sure[day], possible[day] ^ sure[day])

    def _covering(self, begins: Array, stops: Array) -> list[WorkBits]:
        """For each day: the works for which it lies from their begin to before their stop."""
        toggled = [0] * (self.horizon + 1)
        for work, (begin, stop) in enumerate(zip(begins.tolist(), stops.tolist(), strict=True)):
            if begin < stop:
                toggled[begin] ^= 1 << work
                toggled[stop] ^= 1 << work
        return [*accumulate(toggled[:-1], xor)]

    def _in_doubt(self, work: int) -> Array:
        possible = np.arange(self.first[work], self.last[work] + self.days[work])
        sure = np.arange(self.last[work], self.first[work] + self.days[work])
        return np.setdiff1d(possible, sure)

    def _check_size(self, windows: Windows) -> None:
        starts = self.most_delay.sum()
        if self.horizon > MOST_DAYS or starts > MOST_STARTS:
            raise InputError(
                f"{in_file(windows.scenario)}the programme spans {self.horizon:,} days and has "
                f"{starts:,} open starts, and a schedule takes up to {MOST_DAYS:,} and "
                f"{MOST_STARTS:,}. Check the years of its dates, or narrow the windows."
            )
