"""Gaps in stated routes where there are turns: the shortest way that a train can run.

The way across one gap then depends on the link by which the train arrives and on the one by which
it must leave. So all gaps of a route are filled together, by dynamic programming over its stops.
"""

from functools import lru_cache

import numpy as np

from railflow.model.routes import Array, Routes
from railflow.model.tolerances import ROUNDING
from railflow.model.track import Track
from railflow.model.ways import Tree

GAP = -1
TREES_KEPT = 32
Step = tuple[int, int]  # an arc or a GAP, and the station at its end
# For each node of the route graph that the train can have reached: its least km, and its arcs.
Reached = dict[int, tuple[float, list[int]]]


class TurningGaps:
    """Fills gaps with `usable` arcs."""

    def __init__(self, track: Track, usable: Array) -> None:
        self.track = track
        # Kilometres decide. A reversal only breaks ties.
        km = np.where(usable, track.length, np.inf)
        self.weight = track.graph.weights(km, ROUNDING * track.length.sum())
        self._tree = lru_cache(TREES_KEPT)(self._search)

    def fill(self, origin: int, steps: list[Step]) -> list[int]:
        """The arcs of the shortest route with these steps; none if a gap needs a banned turn."""
        reached: Reached = {int(self.track.graph.start[origin]): (0.0, [])}
        after_gap = False
        for arc, station in steps:
            if arc == GAP:
                reached = self._across_gap(reached, station)
            else:
                reached = self._along(reached, arc, after_gap=after_gap)
            after_gap = arc == GAP
        return min(reached.values())[1] if reached else []

    def _along(self, reached: Reached, arc: int, *, after_gap: bool) -> Reached:
        """A banned turn between two stated links is the user's own, and stands."""
        ways = [way for node, way in reached.items() if not (after_gap and self._bans(node, arc))]
        if not ways:
            return {}
        km, arcs = min(ways)
        return {arc: (km, [*arcs, arc])}

    def _across_gap(self, reached: Reached, station: int) -> Reached:
        onward: Reached = {}
        # In the route graph, the node of an arc's number is that of a train that came by it.
        arrivals = np.flatnonzero(self.track.head == station).tolist()
        for node, (km, arcs) in reached.items():
            tree = self._tree(node)
            for arrival in arrivals:
                further = km + tree.cost[arrival]
                if arrival != node and further < onward.get(arrival, (np.inf,))[0]:
                    onward[arrival] = further, arcs + tree.way_to_node(arrival).tolist()
        return onward

    def _search(self, node: int) -> Tree:
        return Tree.of(self.track.graph, node, self.weight)

    def _bans(self, arriving: int, leaving: int) -> bool:
        return bool(self.track.banned_turns(Routes.from_lists([[arriving, leaving]])).sizes[0])
