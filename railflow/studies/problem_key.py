"""The one test of whether two sets of events pose the same problem, by Zobrist hashing.

On one network and under the same options, a solve depends only on the new lines and on the
capacity of each row; who may move follows from those. Each new line and each changed capacity
gets a pseudo-random 64-bit tag, and the key of a problem is the sum of its tags.

Because the key is a sum, the search for dates can add and subtract the tags of one work without
applying any event, and still arrives at the key under which a batch and its journal keep a solve.
"""

import hashlib
from collections.abc import Iterable

import numpy as np

from railflow.events.apply import CapacityDraft
from railflow.events.kinds import NewLine
from railflow.events.scenario import Scenario
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.track import Track

ProblemKey = int  # fits a NumPy int64; 0 where nothing changes


def problem_key(today: Network, scenario: Scenario) -> ProblemKey:
    """The same number for all scenarios that build the same lines and leave the same capacities.

    >>> import railflow
    >>> network = railflow.load("paper-maintenance")
    >>> closed = Scenario("closed", [railflow.Closure("2-5")])
    >>> halved_twice = Scenario("cut", [railflow.Maintenance("2-5", c) for c in ("50%", "100%")])
    >>> problem_key(network, closed) == problem_key(network, halved_twice)
    True
    """
    draft = CapacityDraft.after(today, scenario)
    rows = np.arange(len(draft.capacity))
    of_lines = [tag_of(line) for line in new_lines(scenario)]
    return sum_of_tags([*of_lines, capacity_tag(draft.base.track, rows, draft.capacity)])


def new_lines(scenario: Scenario) -> tuple[NewLine, ...]:
    return tuple(event for event in scenario.events if isinstance(event, NewLine))


def capacity_tag(track: Track, rows: Array, capacity: Array) -> ProblemKey:
    """What these rows add to a key, where they have these capacities in place of the track's."""
    changed = capacity != track.capacity[rows]
    tags = []
    for row, left in zip(rows[changed].tolist(), capacity[changed].tolist(), strict=True):
        # By name, since the number of a row depends on which new lines are built.
        side = "yard" if row >= track.first_yard else row % 2
        tags.append(tag_of((track.name(row), side, left)))
    return sum_of_tags(tags)


def tag_of(value: object) -> ProblemKey:
    digest = hashlib.blake2b(repr(value).encode(), digest_size=8).digest()
    return int.from_bytes(digest, "little", signed=True)


def sum_of_tags(tags: Iterable[ProblemKey]) -> ProblemKey:
    """The sum wraps round, as it does in an array of int64."""
    return int(np.array([*tags], np.int64).sum())
