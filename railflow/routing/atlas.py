"""The part of routing that no event changes, which all solves on one network share.

A study solves hundreds of events on the same track and freight. Only what is the same whichever of
them comes first is kept here, so that no plan depends on the solves before it.
"""

import numpy as np

from railflow.model.memo import Memo
from railflow.model.network import Network
from railflow.routing.finder import Finder
from railflow.routing.skeleton import Skeleton

MOST_FINDERS = 4  # each holds its trees


class Atlas:
    """A network's merged graph, its routes on that graph, and its shortest-path trees.

    Attributes
    ----------
    skeleton
        Around the terminals of all shipments.
    today
        For each shipment: the sections of today's route.
    """

    def __init__(self, network: Network) -> None:
        terminals = np.append(network.origin, network.destination)
        self.skeleton = Skeleton.around(network.track, terminals, network.routes, stations=True)
        self.today = self.skeleton.compress(network.routes)
        self._finders = Memo(MOST_FINDERS)

    @classmethod
    def of(cls, network: Network) -> "Atlas":
        """The one for all networks that differ from this one only in their capacities."""
        # A station becomes a yard, with a section of its own, by getting a capacity.
        return network.memo.get((cls, network.track.is_yard.tobytes()), lambda: cls(network))

    def finder(self, network: Network) -> Finder:
        """For the network's kinds of freight. Events that close the same links get the same one."""
        is_open = network.track.open

        def make() -> Finder:
            kinds = range(len(network.admission.links))
            return Finder(self.skeleton, [network.admitted(kind) & is_open for kind in kinds])

        return self._finders.get(is_open.tobytes(), make)
