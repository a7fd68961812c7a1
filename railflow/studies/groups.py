"""Groups of works whose freight cannot meet, found by the network's biconnected components.

Such groups can be solved apart, and a calendar then needs a solve for each group and not for each
combination of groups.
"""

from dataclasses import dataclass
from functools import lru_cache

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from railflow.model.network import Network
from railflow.model.rotations import Rotations
from railflow.model.routes import Array
from railflow.model.track import overloaded

Rows = frozenset[int]


@dataclass(frozen=True, eq=False)
class Freight:
    """The shipments that run over some rows today, with the others of their rotations."""

    draw: float
    uses: Array  # for each row: does one of them draw on it today?
    reach: Array  # could one of them, on any route?


class Blocks:
    """The parts of a network that no single station divides.

    A loop-free route cannot leave a block and come back. So whatever route a shipment takes, it
    stays within the blocks that its route of today passes.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        track = network.track
        ends = [*zip(track.tail.tolist(), track.head.tolist(), strict=True)]
        block: dict[frozenset[int], int] = {}
        for number, edges in enumerate(nx.biconnected_component_edges(nx.Graph(ends))):
            block |= dict.fromkeys(map(frozenset, edges), number)
        self._block: Array = np.array([block.get(frozenset(pair), -1) for pair in ends])
        self._rotations = Rotations.of(network)
        self.freight = lru_cache(2048)(self._freight)

    def groups(self, named: list[Rows], struck: Rows, load: Array, capacity: Array) -> list[Array]:
        """Split works, given the rows that each has `named` and those that freight must leave.

        No group's freight runs today on a row that another's could fill. So whatever the others
        do, they leave a group no more room than it has alone, and its bounds hold for its share
        of any plan.
        """
        groups = [np.array([work]) for work in range(len(named))]
        while len(groups) > 1:
            holds, could_fill = np.zeros((2, len(groups), len(load)), bool)
            for number, group in enumerate(groups):
                rows = frozenset[int]().union(*(named[work] for work in group))
                freight = self.freight(rows & struck)
                holds[number] = freight.uses
                could_fill[number] = freight.reach & overloaded(load + freight.draw, capacity)
                holds[number, [*rows]] = could_fill[number, [*rows]] = True
            meet = csr_array(could_fill) @ csr_array(holds).T
            count, label = connected_components(meet, directed=False)
            if count == len(groups):
                break
            members = (np.flatnonzero(label == each) for each in range(count))
            groups = [np.sort(np.concatenate([groups[n] for n in each])) for each in members]
        return groups

    def _freight(self, rows: Rows) -> Freight:
        network = self.network
        track = network.track
        marked = np.isin(np.arange(len(track.capacity)), [*rows])
        shipments = np.flatnonzero(
            self._rotations.with_partners(track.crossing(network.routes, marked))
        )
        arcs = network.routes.take(shipments).arcs
        reach = np.flatnonzero(np.isin(self._block, self._block[arcs]))
        return Freight(network.draw[shipments].sum(), self._rows_on(arcs), self._rows_on(reach))

    def _rows_on(self, arcs: Array) -> Array:
        track = self.network.track
        rows = np.zeros(len(track.capacity), bool)
        rows[track.row[arcs]] = True
        rows[track.first_yard + np.append(track.tail[arcs], track.head[arcs])] = True
        return rows
