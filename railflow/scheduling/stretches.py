"""The capacities under any set of works, looked up in place of being worked out anew.

Rows that the same works name form a *stretch*. A set of works puts each stretch in one of a few
*states*, and sets with the same states are the same problem.
"""

import random
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from railflow.errors import InputError
from railflow.events.apply import Draft
from railflow.events.kinds import Event, Gain, LinkEvent, NewLine
from railflow.events.places import Places
from railflow.events.scenario import Scenario, as_scenario
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.track import overloaded
from railflow.scheduling.choices import Set, members
from railflow.studies.periods import in_order_of_effect
from railflow.studies.rerouting import draws

UNTOUCHED = 0  # the state of every stretch on which no work runs


@dataclass(frozen=True, eq=False)
class Stretch:
    rows: Array
    works: Set
    states: dict[Set, int] = field(default_factory=lambda: {0: UNTOUCHED})


@dataclass(frozen=True)
class State:
    stretch: Stretch
    whole: tuple[float, ...]  # for each of its rows
    capacity: tuple[float, ...]
    short: tuple[int, ...] = ()  # the rows whose freight may move
    gained: bool = False
    mark: object = None  # sets apart what is not the same problem although the capacities are


class Stretches:
    """Rows are those of `network`, which has all new lines; one that is not built is closed."""

    def __init__(self, today: Network, scenario: Scenario) -> None:
        self.scenario, self.events = scenario, scenario.events
        self.lines = [work for work, event in enumerate(self.events) if isinstance(event, NewLine)]
        self._draft = Draft.after(today, as_scenario([self.events[work] for work in self.lines]))
        self.network, self._built = self._draft.base, self._draft.whole.copy()
        self._first_new, self._first_yard = today.track.first_yard, self.network.track.first_yard
        self._draft.whole[self._first_new : self._first_yard] = 0
        self._whole = self._draft.whole.copy()
        self.draws = draws(self.network, today.routes, today.draw)
        self.load = self.draws.sum(axis=0)
        self._ceiling = self.load + today.draw.sum()  # no plan puts more on a row
        self.capacity = np.minimum(self._draft.capacity, self._ceiling)

        named = [self._rows(today, work) for work in range(len(self.events))]
        self.all = _stretches(named)
        self.of_work = [
            [each for each in self.all if each.works >> w & 1] for w in range(len(named))
        ]
        self.priced = self._priced(named)
        self.states: list[State] = [State(Stretch(np.empty(0, int), 0), (), ())]
        self.tags = [0]  # random, so that their sum over the stretches is a key for the problem
        self._numbers: dict[State, int] = {}
        self._steps: dict[tuple[Stretch, int, int], int] = {}
        self._random = random.Random(0)

    def _rows(self, today: Network, work: int) -> Array | None:
        """None where it depends on the new lines which rows a work names."""
        event = self.events[work]
        if not isinstance(event, LinkEvent):
            row = self._first_new + 2 * self.lines.index(work)
            return np.unique(self.network.track.row[row : row + 2])
        with suppress(InputError):
            rows, without = (Places.of(each).find(event)[0] for each in (self.network, today))
            moved = without + (without >= self._first_new) * (self._first_yard - self._first_new)
            if np.array_equal(rows, moved):
                return rows
        return None

    def _priced(self, named: list[Array | None]) -> Array:
        """The rows on which fewer cuts and more gains never mean less capacity."""
        priced = np.ones(len(self.load), bool)
        for rows, event in zip(named, self.events, strict=True):
            if isinstance(event, Gain):
                # A cut comes off the load of an unlimited row, unless an earlier one limited it.
                priced[slice(None) if rows is None else rows[np.isinf(self._whole[rows])]] = False
        return priced

    def widened(self, figures: Array, works: Set) -> Array:
        """A figure for each row of a plan under these works, as one for each row here."""
        kept = np.ones(len(self.load), bool)
        built = [bool(works >> work & 1) for work in self.lines]
        kept[self._first_new : self._first_yard] = np.repeat(built, 2)
        wide = np.zeros(len(kept))
        wide[kept] = figures
        return wide

    def states_of(self, works: Set) -> list[int]:
        touched = dict.fromkeys(each for work in members(works) for each in self.of_work[work])
        return [self.state(each, works) for each in touched]

    def key(self, works: Set) -> int:
        return int(np.array([self.tags[state] for state in self.states_of(works)], np.int64).sum())

    def state(self, stretch: Stretch, works: Set) -> int:
        works &= stretch.works
        if works not in stretch.states:
            state = UNTOUCHED
            for work in in_order_of_effect(self.scenario, members(works)):
                state = self.step(stretch, state, work)
            stretch.states[works] = state
        return stretch.states[works]

    def step(self, stretch: Stretch, state: int, work: int) -> int:
        """The state after one more work, which comes after the others in the scenario."""
        if (stretch, state, work) not in self._steps:
            after = self._after(self._state(stretch, state), work)
            self._steps[stretch, state, work] = self._number(after)
        return self._steps[stretch, state, work]

    def loosened(self, stretch: Stretch, state: int, like: int) -> int:
        """A state's capacities, with the freight free to move that is so in another."""
        kept, other = self._state(stretch, state), self._state(stretch, like)
        short, gained = tuple(sorted({*kept.short, *other.short})), kept.gained or other.gained
        return self._number(replace(kept, short=short, gained=gained, mark="loose"))

    def _state(self, stretch: Stretch, number: int) -> State:
        if number != UNTOUCHED:
            return self.states[number]
        return State(stretch, tuple(self._whole[stretch.rows]), tuple(self.capacity[stretch.rows]))

    def _after(self, state: State, work: int) -> State:
        event, rows, draft = self.events[work], state.stretch.rows, self._draft
        if not len(rows):  # it may be anywhere
            return replace(state, short=tuple(range(len(self.load))), gained=True, mark=work)
        draft.whole[:], draft.notices = self._whole, []
        draft.whole[rows], mark = state.whole, state.mark
        if isinstance(event, NewLine):
            draft.whole[rows] = self._built[rows]
        elif not _applies(draft, event, rows):
            mark = "no plan"
        capacity = np.minimum(draft.capacity, self._ceiling)[rows]
        short = rows[overloaded(self.load[rows], capacity) | (capacity == 0)]
        gained = state.gained or isinstance(event, NewLine) or bool(draft.gained[rows].any())
        figures = tuple(draft.whole[rows]), tuple(capacity), tuple(short.tolist())
        return State(state.stretch, *figures, gained, mark)

    def _number(self, state: State) -> int:
        if state not in self._numbers:
            self._numbers[state] = len(self.states)
            self.states.append(state)
            self.tags.append(self._random.getrandbits(63))
        return self._numbers[state]


def _applies(draft: Draft, event: Event, rows: Array) -> bool:
    """Apply an event, unless it is a share of a closed row among these."""
    others = np.ones(len(draft.whole), bool)
    others[rows] = False
    draft.whole[others], draft.gained[:] = 1, False
    try:
        draft.apply(event)
    except InputError:
        return False
    return True


def _stretches(named: list[Array | None]) -> list[Stretch]:
    works_of_row: dict[int, Set] = defaultdict(int)
    stretches = []
    for work, rows in enumerate(named):
        if rows is None or not len(rows):
            stretches.append(Stretch(np.empty(0, int), 1 << work))
        for row in () if rows is None else rows.tolist():
            works_of_row[row] |= 1 << work
    rows_of_works = defaultdict(list)
    for row, works in sorted(works_of_row.items()):
        rows_of_works[works].append(row)
    return stretches + [Stretch(np.array(rows), works) for works, rows in rows_of_works.items()]
