"""The stations that tell a route from every other way between its ends.

A reader joins the stations of a name such as "via Verden and Minden" by the shortest way. So a
route is cut into legs, each of which is plainly the shortest way between its ends, and the stations
at the cuts are its waypoints. All links count, whether closed, one-way or limited, since the
reader may know of none of that.
"""

from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from railflow.model.routes import Array
from railflow.model.track import Track

# A leg is plain if every rival way is this many times as long. The first margin that gives a name
# of no more than FEW stations is used. The last leaves out only the ties.
MARGINS = (1.5, 1.15, 1 + 1e-9)
FEW = 6
MOST = 10  # in a maze of parallel tracks, the most prominent ones have to do
CACHED_STATIONS = 8_000_000  # in all the trees that are kept


class Waypoints:
    """`prominence` says for each station how well planners know it."""

    def __init__(self, track: Track, prominence: Array) -> None:
        self._prominence = prominence
        size = len(track.stations)
        by_length = np.argsort(track.length, kind="stable")
        pairs = (track.tail * size + track.head)[by_length]
        arcs = by_length[np.unique(pairs, return_index=True)[1]]  # the shortest of parallel ones
        self._tail = track.tail[arcs].astype(np.int32)
        self._head = track.head[arcs].astype(np.int32)
        self._length = np.maximum(track.length[arcs], 1e-6)
        self._graph = csr_array((self._length, (self._tail, self._head)), shape=(size, size))
        self._tree = lru_cache(CACHED_STATIONS // size + 1)(self._grow_tree)

    def of(self, stations: list[int], *, quickly: bool = False) -> list[int]:
        """The places of a route's waypoints in its list of stations, in order.

        Unless it is named `quickly`, a route is cut from both ends, so that it has the same
        waypoints as its way back.
        """
        route = np.array(stations)
        if not quickly:
            for margin in MARGINS:
                from_the_end = {len(route) - 1 - cut for cut in self._cuts(route[::-1], margin)}
                places = from_the_end.union(self._cuts(route, margin))
                if len(places) <= FEW:
                    return sorted(places)
        cuts = self._cuts(route, MARGINS[-1])
        return cuts if len(cuts) <= MOST else sorted(self.most_prominent(stations, cuts, MOST))

    def most_prominent(self, stations: list[int], places: list[int], number: int) -> list[int]:
        return sorted(places, key=lambda place: -self._prominence[stations[place]])[:number]

    def _cuts(self, route: Array, margin: float) -> list[int]:
        points = self._prominence[route]
        cuts: list[int] = []
        start = 0
        while (reach := start + self._plain_links(route[start:], margin)) < len(route) - 1:
            # The best known station of the leg's far half, and of equals the farthest.
            far_half = points[reach : (start + reach) // 2 : -1]
            start = reach - int(far_half.argmax())
            cuts.append(start)
        return self._without_needless(route, cuts, margin)

    def _without_needless(self, route: Array, cuts: list[int], margin: float) -> list[int]:
        """Drop each cut whose two legs are plain also as one."""
        kept = [0]
        for cut, following in pairwise([*cuts, len(route) - 1]):
            joined = route[kept[-1] : following + 1]
            if self._plain_links(joined, margin) < len(joined) - 1:
                kept.append(cut)
        return kept[1:]

    def _plain_links(self, route: Array, margin: float) -> int:
        """For how many links is a route plainly the shortest way? Neighbours need no waypoint."""
        parent, lead = self._tree(int(route[0]))
        plain = (parent[route[1:]] == route[:-1]) & (lead[route[1:]] >= margin - 1)
        return len(plain) if plain.all() else max(1, int(plain.argmin()))

    def _grow_tree(self, root: int) -> tuple[Array, Array]:
        """For each station, its parent on the shortest way from the root, and that way's lead.

        The lead is the share by which the best way from any other neighbour is longer.
        """
        km, parent = dijkstra(self._graph, indices=root, return_predecessors=True)
        off_tree = (parent[self._head] != self._tail) & (parent[self._tail] != self._head)
        rival_km = np.full(len(km), np.inf)
        arriving = km[self._tail[off_tree]] + self._length[off_tree]
        np.minimum.at(rival_km, self._head[off_tree], arriving)
        with np.errstate(divide="ignore", invalid="ignore"):
            lead = rival_km / km - 1
        return parent, lead.astype(np.float32)
