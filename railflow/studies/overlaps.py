"""Which works of a calendar share days, and which of those can meet on the railway."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import groupby, islice

import numpy as np

from railflow.errors import InputError
from railflow.events.scenario import Scenario
from railflow.model.remedy import Option, Remedy
from railflow.model.routes import Array
from railflow.studies.periods import Period, Works, in_file, spans_of
from railflow.studies.worksets import WorkSets

MOST_PAIRS = 200_000  # that overlap in time
MOST_MEETING = 10_000  # of those, on the same line or the same freight: each may take a solve
EVERYWHERE = -1  # all bits set


class TooManyOverlaps(InputError):
    """Raised before any solve."""


@dataclass(frozen=True)
class Overlap(Period):
    """Cuts and closures that share these days, and the gains and new lines around them."""

    background: Works

    @property
    def together(self) -> Works:
        return tuple(sorted(self.works + self.background))

    @cached_property
    def apart(self) -> list[Works]:
        """Each of the works alone, with the background."""
        return [tuple(sorted((work, *self.background))) for work in self.works]

    def of(self, works: Iterable[int]) -> "Overlap":
        """The overlap of only these works, on the same days."""
        return replace(self, works=tuple(sorted(works)))

    def lies_within(self, other: "Overlap") -> bool:
        """Do its works run on the other's days, and are they all among the other's?"""
        return self.shares_days(other) and {*self.works} <= {*other.works}


@dataclass(frozen=True, eq=False)
class Footprint:
    """Where one of the works acts. Sets of rows and of shipments are the bits of an integer."""

    capacity_by_row: Array  # that it leaves
    rows: int
    freight: int  # the shipments that it leaves no room for
    reach: int  # the rows that this freight can use
    limits: int  # its own rows, and those within reach that have a capacity

    def meets(self, other: "Footprint") -> bool:
        return bool(self.rows & other.rows or self.freight & other.freight)

    def reaches(self, other: "Footprint") -> bool:
        """Can a plan for the one matter to a plan for the other?"""
        return self.meets(other) or bool(self.limits & other.reach or self.reach & other.limits)


class Overlaps:
    """The overlapping `pairs` of a calendar, and the `wholes`: all works of each period."""

    def __init__(self, sets: WorkSets, scenario: Scenario, periods: list[Period]) -> None:
        self._sets = sets
        self._spans = spans_of(scenario)
        self._footprint = cache(self._find_footprint)
        self.wholes = [_overlap_of(sets, period) for period in periods]
        self._eras = _eras(self.wholes)
        self.pairs = [*islice(self._find_pairs(), MOST_PAIRS + 1)]
        if len(self.pairs) > MOST_PAIRS:
            raise _too_many(scenario, f"{MOST_PAIRS:,} pairs of works overlap")
        if sum(Footprint.meets(*self._footprints(pair)) for pair in self.pairs) > MOST_MEETING:
            which = f"{MOST_MEETING:,} pairs of works overlap on the same line or the same freight"
            raise _too_many(scenario, which)

    def within_reach(self, pair: Overlap) -> bool:
        one, other = self._footprints(pair)
        return one.reaches(other)

    def capacity(self, pair: Overlap) -> Array:
        """What the two works leave of each row."""
        one, other = self._footprints(pair)
        if one.rows & other.rows:
            return self._sets.capacity(pair.together)
        return np.minimum(one.capacity_by_row, other.capacity_by_row)

    def on_all_its_days(self, overlap: Overlap) -> Overlap:
        """Lengthened to all days around on which its works run with the same background."""
        era = next(era for era in self._eras if era.shares_days(overlap))
        return self._common_days(overlap.works, era)

    def _common_days(self, works: Works, era: Overlap) -> Overlap:
        spans = [era, *(self._spans[work] for work in works)]
        first = max(span.first for span in spans)
        last = min(span.last for span in spans)
        return Overlap(first, last, works, era.background)

    def _find_pairs(self) -> Iterator[Overlap]:
        """Each pair once in each era, in the order in which they begin."""
        for era in self._eras:
            active: list[int] = []
            for work in sorted(era.works, key=lambda work: max(self._spans[work].first, era.first)):
                first = self._spans[work].first
                active = [other for other in active if self._spans[other].last >= first]
                for other in active:
                    yield self._common_days((min(work, other), max(work, other)), era)
                active.append(work)

    def _footprints(self, overlap: Overlap) -> list[Footprint]:
        return [*map(self._footprint, overlap.works, overlap.apart)]

    def _find_footprint(self, work: int, alone: Works) -> Footprint:
        sets = self._sets
        capacity = sets.capacity(alone)
        named = np.isin(np.arange(len(capacity)), sets.rows(work, alone))
        too_full = np.flatnonzero(named & sets.too_full(alone, capacity))
        freight = sets.crossing(too_full, alone)
        if len(alone) > 1 or not sets.blocks or sets.batch.options.max_moves is not None:
            return Footprint(capacity, _bits(named), _bits(freight), EVERYWHERE, EVERYWHERE)
        reach = sets.blocks.freight(frozenset(too_full.tolist())).reach
        limits = named | (reach & np.isfinite(capacity))
        return Footprint(capacity, _bits(named), _bits(freight), _bits(reach), _bits(limits))


def _overlap_of(sets: WorkSets, period: Period) -> Overlap:
    background = sets.background(period.works)
    works = tuple(sorted({*period.works} - {*background}))
    return Overlap(period.first, period.last, works, background)


def _eras(wholes: list[Overlap]) -> list[Overlap]:
    """Runs of periods with the same background, each with all works that run at some time in it."""
    eras = []
    for background, run in groupby(wholes, key=lambda whole: whole.background):
        periods = [*run]
        works = tuple(sorted({work for period in periods for work in period.works}))
        eras.append(Overlap(periods[0].first, periods[-1].last, works, background))
    return eras


def _bits(marked: Array) -> int:
    return int.from_bytes(np.packbits(marked, bitorder="little").tobytes(), "little")


def _too_many(scenario: Scenario, what: str) -> TooManyOverlaps:
    return TooManyOverlaps(
        f"{in_file(scenario)}over {what}, too many to test for conflicts.",
        code="too-many-overlaps",
        remedy=Remedy(
            "Split the calendar, join the works of one site, or plan the periods alone with ",
            Option("conflicts", False),
            ".",
        ),
    )
