"""The part of routing that no event changes, which all solves on one network share.

A study solves hundreds of events on the same track and freight. Only what is the same whichever of
them comes first is kept here, so that no plan depends on the solves before it.
"""

import numpy as np

from railflow.model.memo import Memo
from railflow.model.network import Network
from railflow.routing.finder import Finder
from railflow.routing.goal_directed import GoalDirectedSearch
from railflow.routing.skeleton import Skeleton

MOST_SEARCHES = 3  # each holds its trees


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
        self._searches = Memo(MOST_SEARCHES)

    @classmethod
    def of(cls, network: Network) -> "Atlas":
        """The one for all networks that differ from this one only in their capacities."""
        # A station becomes a yard, with a section of its own, by getting a capacity.
        return network.memo.get(("atlas", network.track.is_yard.tobytes()), lambda: cls(network))

    def searches(self, network: Network) -> tuple[Finder, GoalDirectedSearch]:
        """For the network's kinds of freight. Events that close the same links get the same."""
        is_open = network.track.open

        def make() -> tuple[Finder, GoalDirectedSearch]:
            kinds = range(len(network.admission.links))
            finder = Finder(self.skeleton, [network.admitted(kind) & is_open for kind in kinds])
            return finder, GoalDirectedSearch(finder)

        return self._searches.get(is_open.tobytes(), make)
