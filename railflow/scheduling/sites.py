"""The capacities under any set of works, looked up in place of being worked out anew.

Applying events takes milliseconds, and the search looks at millions of sets. So the rows that the
same works name are gathered in a *site*. Few works share a site, so it has only a few *states*,
and each is worked out once. Whatever adds up over the rows, such as the key of the problem or a
Benders cut, is then a sum over the states in which a set leaves its sites.
"""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from railflow.errors import InputError
from railflow.events.apply import CapacityDraft
from railflow.events.kinds import Event, Gain, LinkEvent, NewLine
from railflow.events.places import Places
from railflow.events.scenario import Scenario, as_scenario
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.track import overloaded
from railflow.scheduling.choices import WorkBits, has, members
from railflow.studies.periods import in_order_of_effect
from railflow.studies.problem_key import ProblemKey, capacity_tag, sum_of_tags, tag_of
from railflow.studies.rerouting import draws

UNTOUCHED = 0  # the number of the state of every site on which no work runs


@dataclass(frozen=True, eq=False)
class WorkSite:
    """Rows, and the works that name them. A work whose rows are not known has a site of none."""

    rows: Array
    works: WorkBits
    state_by_works: dict[WorkBits, int] = field(default_factory=lambda: {0: UNTOUCHED})


@dataclass(frozen=True)
class SiteState:
    """What some of its works make of a site."""

    site: WorkSite
    whole: tuple[float, ...]  # the capacity of each of its rows, with what other traffic holds
    capacity: tuple[float, ...]  # what freight gets
    short_rows: tuple[int, ...] = ()  # those that are closed or too full: their freight may move
    gained: bool = False  # so that freight may move to it
    # What else sets it apart in the key: a new line, or why the capacities do not tell all.
    marks: tuple[object, ...] = ()


class WorkSites:
    """The sites of a programme, and the states that have occurred so far, by number.

    Attributes
    ----------
    network : Network
        Today's with all new lines. Rows are numbered as here, and a line not yet built is closed.
    draws : sparse array
        What each shipment puts on each row today.
    load, capacity : Array
        For each row, without works. Capacities are finite here and in `capacity_of`.
    monotone : Array
        For each row: do fewer cuts and more gains never mean less capacity?
    of_work : list
        For each work, its sites.
    states, tags : list
        For each number, the state and what it adds to the key of a problem.
    """

    def __init__(self, today: Network, scenario: Scenario) -> None:
        self.scenario = scenario
        events = scenario.events
        self._lines = [work for work, event in enumerate(events) if isinstance(event, NewLine)]
        self._draft = CapacityDraft.after(
            today, as_scenario([events[work] for work in self._lines])
        )
        self.network = self._draft.base
        self._new_rows = slice(today.track.first_yard, self.network.track.first_yard)
        self._whole_if_built = self._draft.whole.copy()
        self._draft.whole[self._new_rows] = 0
        self._whole = self._draft.whole.copy()
        self._capacity_without_works = self._draft.capacity

        self.draws = draws(self.network, today.routes, today.draw)
        self.load = self.draws.sum(axis=0)
        # No plan puts more on a row.
        self._ceiling = self.load + self.network.track.most_draws * today.draw.sum()
        self.capacity = np.minimum(self._draft.capacity, self._ceiling)

        rows_by_work = [self._rows_of(today, work) for work in range(len(events))]
        sites = _sites(rows_by_work)
        self.of_work = [[s for s in sites if has(s.works, work)] for work in range(len(events))]
        self.monotone = self._monotone_rows(rows_by_work)
        self.states = [SiteState(WorkSite(np.empty(0, int), 0), (), ())]
        self.tags: list[ProblemKey] = [0]
        self._number_by_state: dict[SiteState, int] = {}
        self._steps: dict[tuple[WorkSite, int, int], int] = {}

    def key(self, works: WorkBits) -> ProblemKey:
        """As `problem_key` gives it, except for works on a new line or on a way that one alters."""
        return sum_of_tags(self.tags[state] for state in self.states_of(works))

    def touched_by(self, works: WorkBits) -> list[WorkSite]:
        return [*dict.fromkeys(site for work in members(works) for site in self.of_work[work])]

    def states_of(self, works: WorkBits) -> list[int]:
        """The state of each site that these works touch."""
        return [self.state(site, works) for site in self.touched_by(works)]

    def state(self, site: WorkSite, works: WorkBits) -> int:
        works &= site.works
        if works not in site.state_by_works:
            state = UNTOUCHED
            for work in self.in_order(works):
                state = self.step(site, state, work)
            site.state_by_works[works] = state
        return site.state_by_works[works]

    def in_order(self, works: WorkBits) -> list[int]:
        """The order in which works must be given to `step`."""
        return in_order_of_effect(self.scenario, members(works))

    def step(self, site: WorkSite, state: int, work: int) -> int:
        """The state after one more work."""
        if (site, state, work) not in self._steps:
            after = self._after(self._state(site, state), work)
            self._steps[site, state, work] = self._number(after)
        return self._steps[site, state, work]

    def relaxed(self, site: WorkSite, state: int, worst: int) -> int:
        """A state's capacities, with all freight free to move that is so in the `worst` state."""
        kept = self._state(site, state)
        other = self._state(site, worst)
        short_rows = tuple(sorted({*kept.short_rows, *other.short_rows}))
        gained = kept.gained or other.gained
        marks = (*kept.marks, ("relaxed", site.works))
        return self._number(replace(kept, short_rows=short_rows, gained=gained, marks=marks))

    def capacity_of(self, state: SiteState) -> Array:
        return np.minimum(state.capacity, self._ceiling[state.site.rows])

    def on_all_rows(self, figures: Array, works: WorkBits) -> Array:
        """A figure for each row of a plan under these works, with 0 for the lines not built."""
        exists = np.ones(len(self.load), bool)
        exists[self._new_rows] = np.repeat([has(works, line) for line in self._lines], 2)
        on_all = np.zeros(len(exists))
        on_all[exists] = figures
        return on_all

    def _rows_of(self, today: Network, work: int) -> Array | None:
        """None where it depends on the new lines which rows a work names."""
        event = self.scenario.events[work]
        if not isinstance(event, LinkEvent):
            first_arc = self._new_rows.start + 2 * self._lines.index(work)
            return np.unique(self.network.track.row[first_arc : first_arc + 2])
        try:
            with_lines = Places.of(self.network).find(event)[0]
            without_lines = Places.of(today).find(event)[0]
        except InputError:
            return None
        is_yard = without_lines >= self._new_rows.start
        shifted = without_lines + (self._new_rows.stop - self._new_rows.start)
        same = np.array_equal(with_lines, np.where(is_yard, shifted, without_lines))
        return with_lines if same else None

    def _monotone_rows(self, rows_by_work: list[Array | None]) -> Array:
        monotone = np.ones(len(self.load), bool)
        for rows, event in zip(rows_by_work, self.scenario.events, strict=True):
            if not isinstance(event, Gain):
                continue
            if rows is None:
                monotone[:] = False
            else:
                # A cut comes off the load of an unlimited row, unless an earlier one limited it.
                monotone[rows[np.isinf(self._whole[rows])]] = False
        return monotone

    def _state(self, site: WorkSite, number: int) -> SiteState:
        if number != UNTOUCHED:
            return self.states[number]
        whole = self._whole[site.rows]
        return SiteState(site, tuple(whole), tuple(self._capacity_without_works[site.rows]))

    def _after(self, state: SiteState, work: int) -> SiteState:
        """Apply one work's event to a state, on a draft that holds only this site's rows."""
        event = self.scenario.events[work]
        rows = state.site.rows
        if not len(rows):  # it may be anywhere, so all freight may move
            everywhere = tuple(range(len(self.load)))
            return replace(state, short_rows=everywhere, gained=True, marks=(("anywhere", work),))
        draft = self._draft
        draft.notices = []
        draft.gained[:] = False
        draft.whole[:] = 1  # the event's rows on other sites must not stop it
        draft.whole[rows] = state.whole
        marks = state.marks
        if isinstance(event, NewLine):
            draft.whole[rows] = self._whole_if_built[rows]
            draft.gained[rows] = True
            marks += (event,)
        elif not _applies(draft, event):
            marks += (("refused", work),)
        capacity = draft.capacity[rows]
        short_rows = rows[overloaded(self.load[rows], capacity) | (capacity == 0)]
        return SiteState(
            state.site,
            whole=tuple(draft.whole[rows]),
            capacity=tuple(capacity),
            short_rows=tuple(short_rows.tolist()),
            gained=state.gained or bool(draft.gained[rows].any()),
            marks=marks,
        )

    def _number(self, state: SiteState) -> int:
        if state not in self._number_by_state:
            self._number_by_state[state] = len(self.states)
            self.states.append(state)
            of_rows = capacity_tag(self.network.track, state.site.rows, np.array(state.capacity))
            self.tags.append(sum_of_tags([of_rows, *map(tag_of, state.marks)]))
        return self._number_by_state[state]


def _applies(draft: CapacityDraft, event: Event) -> bool:
    """Apply an event, unless it cannot be, as a gain in per cent on a closed row."""
    try:
        draft.apply(event)
    except InputError:
        return False
    return True


def _sites(rows_by_work: list[Array | None]) -> list[WorkSite]:
    sites = []
    works_by_row: dict[int, WorkBits] = defaultdict(int)
    for work, rows in enumerate(rows_by_work):
        if rows is None or not len(rows):
            sites.append(WorkSite(np.empty(0, int), 1 << work))
            continue
        for row in rows.tolist():
            works_by_row[row] |= 1 << work
    rows_by_works = defaultdict(list)
    for row, works in sorted(works_by_row.items()):
        rows_by_works[works].append(row)
    return sites + [WorkSite(np.array(rows), works) for works, rows in rows_by_works.items()]
