"""Which links a route means, where it names only stations."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import dijkstra

from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.track import Track
from railflow.model.ways import Ways

StationPair = tuple[int, int]


class Hops:
    """The arc between two neighbouring stations: the shortest preferred one, else any usable."""

    def __init__(self, track: Track, usable: Array, preferred: Array | None = None) -> None:
        self.track, self.size = track, len(track.stations)
        self.usable, self.preferred = usable, usable if preferred is None else preferred

    @cached_property
    def _chosen(self) -> tuple[pd.Index, Array]:
        track, arcs = self.track, np.flatnonzero(self.usable)
        arcs = arcs[np.lexsort((track.length[arcs], ~self.preferred[arcs]))]
        pairs, first = np.unique(track.tail[arcs] * self.size + track.head[arcs], return_index=True)
        return pd.Index(pairs), np.append(arcs[first], -1).astype(np.int32)

    def between(self, start: Array, end: Array) -> Array:
        """-1 where the two are not neighbours."""
        pairs, arcs = self._chosen
        return arcs[pairs.get_indexer(start.astype(np.int64) * self.size + end)]

    def across(self, gaps: set[StationPair]) -> dict[StationPair, Array]:
        """The shortest way across each gap that has one, on preferred and open links if it can."""
        ways: dict[StationPair, Array] = {}
        for arcs in (self.preferred, self.usable):
            for usable in (arcs & self.track.open, arcs):
                if left := gaps - ways.keys():
                    ways |= Hops(self.track, usable)._shortest(left)
        return ways

    def _shortest(self, gaps: set[StationPair]) -> dict[StationPair, Array]:
        ways = Ways(self.track)
        graph = ways.graph(np.where(self.usable, self.track.length, np.inf))
        found, searched, before = {}, -1, []
        for start, end in sorted(gaps):
            if start != searched:
                tree = dijkstra(graph, indices=ways.departure[start], return_predecessors=True)[1]
                searched, before = start, tree.tolist()
            stations = [end]
            while before[stations[-1]] >= 0:
                stations.append(before[stations[-1]])
            if len(stations) > 1:
                way = np.array([start, *stations[-2::-1]])
                found[start, end] = self.between(way[:-1], way[1:])
        return found


def hops_of_shipments(network: Network) -> tuple[Array, list[Hops]]:
    """For each shipment, which of the returned `Hops` is its own.

    Only its class bars a link to a stated route. Limits and equipment decide between the rest.
    """
    track, admission = network.track, network.admission
    classes, names = pd.factorize(admission.classes)
    which, pairs = pd.factorize(admission.kind * len(names) + classes)
    usable = [track.exists & np.repeat(admission.admitting(name, "", {}), 2) for name in names]
    parts = (divmod(pair, len(names)) for pair in pairs)
    return which, [Hops(track, usable[class_], network.admitted(kind)) for kind, class_ in parts]
