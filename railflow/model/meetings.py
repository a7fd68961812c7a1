"""Every pair of arcs that meet at a station, and whether a train can run from one to the other."""

from dataclasses import dataclass, replace

import numpy as np

from railflow.model.routes import Array, Routes
from railflow.model.turns import BANNED, REVERSE, Turns


@dataclass(frozen=True, eq=False)
class Meetings:
    """The turns of a track, laid out for lookups without a search.

    The meetings of an arriving arc stand together, in the order of the arcs that leave its head.
    """

    first: Array  # for each arc: the number of its first meeting
    rank: Array  # for each arc: its place among the arcs that leave its tail
    reverses: Array  # for each meeting: must the train change ends?
    banned: Array  # for each meeting

    @classmethod
    def of(cls, tail: Array, head: Array, turns: Turns) -> "Meetings":
        """Leaving by the link of arrival is banned, unless the `turns` say otherwise."""
        arcs = np.arange(len(tail))
        by_tail = np.argsort(tail, kind="stable")
        rank = np.empty(len(tail), np.int32)
        rank[by_tail] = arcs - np.searchsorted(tail[by_tail], tail[by_tail])
        ways_on = np.bincount(tail)[head]
        first = (np.cumsum(ways_on) - ways_on).astype(np.int32)
        count = int(ways_on.sum())

        meetings = cls(first, rank, np.zeros(count, bool), np.zeros(count, bool))
        meetings.banned[meetings.number(arcs, arcs ^ 1)] = True
        listed = meetings.number(turns.arriving, turns.leaving)
        meetings.banned[listed] = turns.kind == BANNED
        meetings.reverses[listed] = turns.kind == REVERSE
        return meetings

    def of_lines(self, first_arc: Array, last_arc: Array) -> "Meetings":
        """The same turns, looked up by the numbers of lines with these first and last arcs."""
        return replace(self, first=self.first[last_arc], rank=self.rank[first_arc])

    def number(self, arriving: Array, leaving: Array) -> Array:
        """The number of the meeting of each pair of arcs, which must meet."""
        return self.first[arriving] + self.rank[leaving]

    def arrivals(self, routes: Routes, marked: Array) -> Routes:
        """For each route, the arcs by which it arrives at a marked meeting, in its order."""
        found = [Routes.empty(0)]
        for batch in routes.batches():
            # The last arc of a route is paired with the first of the next, and then set aside.
            is_marked = np.zeros(len(batch.arcs), bool)
            is_marked[:-1] = marked.take(self.number(batch.arcs[:-1], batch.arcs[1:]), mode="clip")
            is_marked[batch.starts[1:][batch.sizes > 0] - 1] = False
            places = np.flatnonzero(is_marked)
            found.append(Routes(np.searchsorted(places, batch.starts), batch.arcs[places]))
        return Routes.concatenate(found)
