"""Which links a route means, where it names only stations."""

from functools import cached_property
from itertools import groupby
from operator import itemgetter

import numpy as np
import pandas as pd

from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.track import Track
from railflow.model.ways import Ways
from railflow.reading.turning_gaps import Step, TurningGaps

StationPair = tuple[int, int]


class Hops:
    """The arc between two neighbouring stations: the shortest preferred one, else any usable."""

    def __init__(self, track: Track, usable: Array, preferred: Array | None = None) -> None:
        self.track = track
        self.usable = usable
        self.preferred = usable if preferred is None else preferred

    @cached_property
    def _chosen(self) -> tuple[pd.Index, Array]:
        """The keys of the pairs of neighbours, and the arc of each with a -1 at the end."""
        track = self.track
        arcs = np.flatnonzero(self.usable)
        arcs = arcs[np.lexsort((track.length[arcs], ~self.preferred[arcs]))]
        pairs, first = np.unique(self._key(track.tail[arcs], track.head[arcs]), return_index=True)
        return pd.Index(pairs), np.append(arcs[first], -1).astype(np.int32)

    def _key(self, start: Array, end: Array) -> Array:
        return start.astype(np.int64) * len(self.track.stations) + end

    def between(self, start: Array, end: Array) -> Array:
        """The arc from each start station to its end station.

        It is -1 where no usable link leads straight from one to the other. The route then has a
        gap there, for `across` to fill.
        """
        pairs, arcs = self._chosen
        return arcs[pairs.get_indexer(self._key(start, end))]

    @property
    def choices(self) -> list[Array]:
        """The arcs that may fill a gap, from the first choice to the last resort."""
        is_open = self.track.open
        return [self.preferred & is_open, self.preferred, self.usable & is_open, self.usable]

    def across(self, gaps: set[StationPair]) -> dict[StationPair, Array]:
        """The shortest way across each gap that has one, whatever the turns."""
        ways = Ways(self.track.without_turns)
        found: dict[StationPair, Array] = {}
        for usable in self.choices:
            km = np.where(usable, self.track.length, np.inf)
            for start, from_start in groupby(sorted(gaps - found.keys()), key=itemgetter(0)):
                tree = ways.leaving(start, km)
                found |= {gap: way for gap in from_start if len(way := tree.way_to(gap[1]))}
        return found

    def with_turns(self, origin: int, steps: list[Step]) -> list[int]:
        """The arcs of a whole route whose gaps take no banned turn; none if there is no such."""
        routes = (gaps.fill(origin, steps) for gaps in self._turning_gaps)
        return next(filter(None, routes), [])

    @cached_property
    def _turning_gaps(self) -> list[TurningGaps]:
        distinct = {usable.tobytes(): usable for usable in self.choices}
        return [TurningGaps(self.track, usable) for usable in distinct.values()]


def hops_of_shipments(network: Network) -> tuple[Array, list[Hops]]:
    """For each shipment, which of the returned `Hops` is its own.

    Only its class bars a link to a stated route. Limits and equipment decide between the rest.
    """
    track = network.track
    admission = network.admission
    classes, names = pd.factorize(admission.classes)
    which, pairs = pd.factorize(admission.kind * len(names) + classes)
    usable = [track.exists & np.repeat(admission.admitting(name, "", {}), 2) for name in names]
    parts = (divmod(pair, len(names)) for pair in pairs)
    return which, [Hops(track, usable[class_], network.admitted(kind)) for kind, class_ in parts]
