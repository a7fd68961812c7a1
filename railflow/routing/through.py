"""The cheapest ways through one link or yard, and whether they are free of loops.

Such a way is a first leg from the origin to the *gate* and a second from there to the destination,
so two shortest-path trees give it for all pairs of stations. It has a loop if its legs share a node
of the route graph. Where several ways tie, one without a loop is enough.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import depth_first_order

from railflow.model.graph import Lines, RouteGraph
from railflow.model.routes import Array
from railflow.model.tolerances import ROUNDING
from railflow.model.ways import Tree, graph_of

MOST_STEPS = 20_000  # among ways that tie; beyond that, one of so many counts as free of loops


@dataclass(frozen=True)
class Gate:
    """An edge of the route graph from `entry` to `exit`, or a single node that is both."""

    entry: int
    exit: int
    edge: int | None = None

    @classmethod
    def of_line(cls, graph: RouteGraph, lines: Lines, line: int) -> "Gate":
        if lines.meetings is not None:
            return cls(line, line)  # in the line graph, a line is the node of its number
        edge = int(np.flatnonzero(graph.line == line)[0])
        return cls(int(graph.tail[edge]), int(graph.head[edge]), edge)

    @classmethod
    def of_station(cls, graph: RouteGraph, lines: Lines, station: int) -> list["Gate"]:
        """Every route that touches the station passes one of these."""
        nodes = {int(graph.start[station])}
        if lines.meetings is not None:
            nodes.update(np.flatnonzero(lines.head == station).tolist())
        else:
            nodes.add(int(graph.end[station]))
        return [cls(node, node) for node in sorted(nodes)]


@dataclass(frozen=True, eq=False)
class Through:
    """The cheapest ways through a gate. Origins and destinations are nodes of the graph."""

    graph: RouteGraph
    weight: Array  # for each edge
    gate: Gate

    @cached_property
    def legs(self) -> tuple[Tree, Tree]:
        first = Tree.of(self.graph, self.gate.entry, self.weight, towards=True)
        return first, Tree.of(self.graph, self.gate.exit, self.weight)

    def cost(self, origins: Array, destinations: Array) -> Array:
        first, second = self.legs
        at_gate = 0 if self.gate.edge is None else self.weight[self.gate.edge]
        return first.cost[origins] + at_gate + second.cost[destinations]

    def same_ways(self, other: "Through", origins: Array, destinations: Array) -> Array:
        """For each pair: is its way the same at the other's weights?"""
        same = np.ones(len(origins), bool)
        for mine, theirs, ends in zip(self.legs, other.legs, (origins, destinations), strict=True):
            same &= ~_on_way_to_root(mine.parent, mine.parent != theirs.parent)[ends]
        return same

    def without_loop(self, origins: Array, destinations: Array) -> Array:
        """For each pair: do the trees' legs keep apart?"""
        nodes = self.graph.nodes
        pairs, pair = np.unique(origins * nodes + destinations, return_inverse=True)
        start, end = np.divmod(pairs, nodes)
        first, second = self.legs
        enters, leaves = _subtree_ranges(second.parent, self.gate.exit)

        looped = np.zeros(len(pairs), bool)
        for walkers, node in _walk_to_root(first.parent, start):
            destination = enters[end[walkers]]
            is_on_second_leg = (enters[node] <= destination) & (destination < leaves[node])
            if self.gate.edge is None:
                is_on_second_leg &= node != self.gate.entry
            looped[walkers] |= is_on_second_leg
        return ~looped[pair]

    def has_ties(self, origins: Array, destinations: Array) -> Array:
        """For each pair: is another way as cheap as the trees'?"""
        first, second = self.legs
        return self._forks_ahead(first)[origins] | self._forks_ahead(second)[destinations]

    def ties_without_loop(self, origin: int, destination: int) -> bool:
        """Grow a cheapest first leg, for as long as it leaves room for a cheapest second one."""
        forward, backward = self._towards_gate
        shared = {self.gate.entry} if self.gate.edge is None else set()
        second = _some_way(backward, destination, self.gate.exit, set())
        waiting: list[tuple[int, frozenset[int], set[int]]] = [(origin, frozenset(), second)]
        for _ in range(MOST_STEPS):
            if not waiting:
                return False
            node, first, second = waiting.pop()
            first |= {node}
            if node in second and node not in shared:
                second = _some_way(backward, destination, self.gate.exit, set(first) - shared)
            if second and node == self.gate.entry:
                return True
            if second:
                waiting += [(on, first, second) for on in forward[node] if on not in first]
        return True

    def _tight_edges(self, leg: Tree) -> Array:
        """The edges that lie on a cheapest way."""
        via = leg.cost[leg.near] + self.weight
        return np.flatnonzero(np.isfinite(via) & (via <= leg.cost[leg.far] * (1 + ROUNDING)))

    def _forks_ahead(self, leg: Tree) -> Array:
        """For each node: do several cheapest ways lead from it to the gate?"""
        forks = np.bincount(leg.far[self._tight_edges(leg)], minlength=len(leg.cost)) > 1
        return _on_way_to_root(leg.parent, forks)

    @cached_property
    def _towards_gate(self) -> list[dict[int, set[int]]]:
        """For each leg and node, the next nodes towards the gate on any cheapest way."""
        legs: list[dict[int, set[int]]] = []
        for leg in self.legs:
            edges = self._tight_edges(leg)
            onward = defaultdict(set)
            for far, near in zip(leg.far[edges].tolist(), leg.near[edges].tolist(), strict=True):
                onward[far].add(near)
            legs.append(onward)
        return legs


def _some_way(onward: dict[int, set[int]], start: int, end: int, barred: set[int]) -> set[int]:
    """The nodes of some way that avoids the barred ones; none if there is no such way."""
    came_from = {start: -1}
    waiting = [] if start in barred else [start]
    while waiting:
        node = waiting.pop()
        if node == end:
            way = {node}
            while (node := came_from[node]) >= 0:
                way.add(node)
            return way
        for following in onward[node] - barred:
            if following not in came_from:
                came_from[following] = node
                waiting.append(following)
    return set()


def _walk_to_root(parent: Array, nodes: Array) -> Iterator[tuple[Array, Array]]:
    """From all these nodes at once. Each step yields who is still on the way, and where."""
    walkers = np.arange(len(nodes))
    while len(walkers):
        yield walkers, nodes
        going = parent[nodes] >= 0
        walkers = walkers[going]
        nodes = parent[nodes[going]]


def _on_way_to_root(parent: Array, marked: Array) -> Array:
    """For each node: is it marked, or any between it and the root? By pointer jumping."""
    ancestor = np.where(parent < 0, np.arange(len(parent)), parent)
    while True:
        marked = marked | marked[ancestor]
        further = ancestor[ancestor]
        if np.array_equal(further, ancestor):
            return marked
        ancestor = further


def _subtree_ranges(parent: Array, root: int) -> tuple[Array, Array]:
    """Number a tree in preorder, so that each node's subtree is a range: its start, and its end."""
    children = np.flatnonzero(parent >= 0)
    graph = graph_of(parent[children], children, len(parent))
    order = depth_first_order(graph, root, return_predecessors=False)
    sizes = [1] * len(parent)
    parents = parent.tolist()
    for node in order[:0:-1].tolist():
        sizes[parents[node]] += sizes[node]
    enters = np.full(len(parent), len(parent))
    enters[order] = np.arange(len(order))
    return enters, enters + sizes
