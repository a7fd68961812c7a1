"""Single searches on the route graph of the whole track.

The solver's many searches are quicker on the merged graph: see `railflow.routing.finder`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, dijkstra

from railflow.model.graph import NO_LINE, RouteGraph
from railflow.model.routes import Array
from railflow.model.terms import Terms
from railflow.model.track import Track


@dataclass(frozen=True, eq=False)
class Tree:
    """The cheapest ways from a root to every node of a graph, or from every node to the root."""

    graph: RouteGraph
    cost: Array  # for each node
    parent: Array  # for each node: the next one towards the root; negative where there is none
    towards: bool

    @classmethod
    def of(cls, graph: RouteGraph, root: int, per_edge: Array, *, towards: bool = False) -> "Tree":
        """Dijkstra's method. An edge of infinite weight is barred."""
        matrix = graph.reversed_matrix(per_edge) if towards else graph.matrix(per_edge)
        cost, parent = dijkstra(matrix, indices=root, return_predecessors=True)
        return cls(graph, cost, parent, towards)

    @property
    def near(self) -> Array:
        """For each edge, its end on the side of the root."""
        return self.graph.head if self.towards else self.graph.tail

    @property
    def far(self) -> Array:
        return self.graph.tail if self.towards else self.graph.head

    def way_to(self, station: int) -> Array:
        """The arcs from the root to a station; none where there is no way."""
        return self.way_to_node(int(self.graph.end[station]))

    def way_to_node(self, node: int) -> Array:
        lines = self.graph.line[self.edges_to(node)]
        return lines[lines != NO_LINE]

    def edges_to(self, node: int) -> Array:
        """The edges from the root to a node."""
        nodes = []
        while (parent := self.parent.item(node)) >= 0:
            nodes.append(node)
            node = parent
        return self._edge_to_parent[nodes[::-1]]

    @cached_property
    def _edge_to_parent(self) -> Array:
        in_tree = np.flatnonzero(self.parent[self.far] == self.near)
        edge = np.full(self.graph.nodes, -1)
        edge[self.far[in_tree]] = in_tree
        return edge


class Ways:
    """Searches over the arcs of a track, which follow its turns. An infinite weight bars an arc."""

    def __init__(self, track: Track) -> None:
        self.track = track
        self.graph = track.graph

    def edge_costs(self, rates: Terms, usable: Array) -> Array:
        """The cost of each edge at one shipment's rates; infinite where the arc is not usable."""
        per_arc = np.where(usable, rates.dot(self.track.per_arc), np.inf)
        return self.graph.weights(per_arc, rates.dot(self.track.per_reversal).item())

    def cheapest(self, origin: int, destination: int, rates: Terms, usable: Array) -> Array:
        """The arcs of the cheapest route at one shipment's rates; none if there is no route."""
        tree = Tree.of(self.graph, self.graph.start[origin], self.edge_costs(rates, usable))
        return tree.way_to(destination)

    def leaving(self, station: int, per_arc: Array) -> Tree:
        """The ways of least weight from a station. Reversals weigh nothing."""
        return Tree.of(self.graph, self.graph.start[station], self.graph.on_edges(per_arc))

    def joins(self, usable: Array, origins: Array, destinations: Array) -> Array:
        """For each pair of stations: does a way over the usable arcs lead from one to the other?

        Nodes of one strongly connected component reach each other. For the other pairs, the small
        graph of the components is searched.
        """
        graph = self.graph
        is_open = graph.on_edges(usable, True).astype(bool)
        tail, head = graph.tail[is_open], graph.head[is_open]
        count, component = connected_components(
            graph_of(tail, head, graph.nodes), connection="strong"
        )
        start = component[graph.start[origins]]
        end = component[graph.end[destinations]]
        joined = start == end

        apart = component[tail] != component[head]
        between = graph_of(component[tail[apart]], component[head[apart]], count)
        has_way_out = np.diff(between.indptr) > 0
        doubtful = np.flatnonzero(~joined & has_way_out[start])
        if self.track.has_turns and len(doubtful):
            # Starts and ends are components of their own, and most of them adjoin the largest.
            hub = int(np.bincount(component).argmax())
            via_hub = _reached(csr_array(between.T), hub)[start] & _reached(between, hub)[end]
            joined |= via_hub
            doubtful = doubtful[~via_hub[doubtful]]
        for group in alike(doubtful, start[doubtful]):
            joined[group] = _reached(between, start[group[0]])[end[group]]
        return joined

    def joins_with_room(
        self, usable: Array, room: Array, origins: Array, destinations: Array, draws: Array
    ) -> Array:
        """As `joins`, where each pair needs its own draw of `room` on every arc.

        A search at the median draw settles the smaller draws that get through, and the larger
        ones that do not. The rest are searched again in the same manner.
        """
        joined = np.zeros(len(draws), bool)
        waiting = [np.arange(len(draws))]
        while waiting:
            pairs = waiting.pop()
            if not len(pairs):
                continue
            median = np.sort(draws[pairs])[len(pairs) // 2]
            roomy = usable & (room >= median)
            gets_through = self.joins(roomy, origins[pairs], destinations[pairs])
            joined[pairs] = gets_through
            narrowest = room[roomy].min(initial=np.inf)
            widest_barred = room[usable & ~roomy].max(initial=-np.inf)
            waiting.append(pairs[gets_through & (draws[pairs] > narrowest)])
            waiting.append(pairs[~gets_through & (draws[pairs] <= widest_barred)])
        return joined


def _reached(graph: csr_array, root: int) -> Array:
    """For each node: does a path lead to it from the root?"""
    reached = np.zeros(graph.shape[0], bool)
    reached[breadth_first_order(graph, root, return_predecessors=False)] = True
    return reached


def graph_of(tail: Array, head: Array, nodes: int) -> csr_array:
    ends = tail.astype(np.int32), head.astype(np.int32)
    return csr_array((np.ones(len(tail)), ends), shape=(nodes, nodes))


def connected_parts(track: Track) -> Array:
    """For each station, the number of its part. No link joins two parts."""
    return connected_components(graph_of(track.tail, track.head, len(track.stations)))[1]


def alike(members: Array, *traits: Array) -> Iterator[Array]:
    """The members in groups that have the same traits."""
    if len(members):
        codes = [pd.factorize(trait)[0] for trait in traits]
        order = np.lexsort(codes)
        changes = np.diff(np.array(codes)[:, order]).any(axis=0)
        yield from np.split(members[order], np.flatnonzero(changes) + 1)


def least_on_arcs(track: Track, per_row: Array) -> Array:
    """For each arc, the least figure of its link and the yards at both its ends."""
    yards = per_row[track.first_yard :]
    return np.minimum(per_row[track.row], np.minimum(yards[track.tail], yards[track.head]))


def rows_on(track: Track, arcs: Array) -> Array:
    """The rows that a route draws on, yards and links in the order that it first meets them."""
    if not len(arcs):
        return np.empty(0, int)
    onward = np.column_stack([track.row[arcs], track.first_yard + track.head[arcs]])
    return pd.unique(np.append(track.first_yard + track.tail[arcs[0]], onward))
