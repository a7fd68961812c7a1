"""The cheapest ways through one link or yard, and whether they are free of loops."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import depth_first_order

from railflow.model.routes import Array
from railflow.model.tolerances import ROUNDING
from railflow.model.ways import Tree, Ways, graph_of

MOST_STEPS = 20_000  # among ways that tie; beyond that, one of so many counts as free of loops


@dataclass(frozen=True, eq=False)
class Through:
    """The cheapest ways through one arc or yard: a first leg to `entry`, a second from `exit`."""

    ways: Ways
    weight: Array
    entry: int
    exit: int
    gate: int

    @classmethod
    def arc(cls, ways: Ways, weight: Array, arc: int) -> "Through":
        return cls(ways, weight, ways.tail[arc], ways.head[arc], arc)

    @cached_property
    def legs(self) -> tuple[Tree, Tree]:
        first = self.ways.tree(self.entry, self.weight, towards=True)
        return first, self.ways.tree(self.exit, self.weight)

    def cost(self, origins: Array, destinations: Array) -> Array:
        first, second = self.legs
        gate = self.weight[self.gate] if self.gate >= 0 else 0
        return first.cost[origins] + gate + second.cost[destinations]

    def same_ways(self, other: "Through") -> bool:
        pairs = zip(self.legs, other.legs, strict=True)
        return all(np.array_equal(mine.arc, theirs.arc) for mine, theirs in pairs)

    def without_loop(self, origins: Array, destinations: Array) -> tuple[Array, Array]:
        """For each pair: do the trees' legs keep apart, and does another way tie with them?"""
        nodes = self.ways.nodes
        lanes, lane = np.unique(origins * nodes + destinations, return_inverse=True)
        (first, second), (start, end) = self.legs, np.divmod(lanes, nodes)
        enters, leaves = _subtrees(second.parent, self.exit)
        looped, tied = np.zeros(len(lanes), bool), np.zeros(len(lanes), bool)
        forks = [np.bincount(leg.far[self._tight(leg)], minlength=nodes) > 1 for leg in self.legs]
        for walkers, node in _walk(first.parent, start):
            on_second = (enters[node] <= enters[end[walkers]]) & (
                enters[end[walkers]] < leaves[node]
            )
            looped[walkers] |= on_second & ((node != self.entry) | (self.gate >= 0))
            tied[walkers] |= forks[0][node]
        loops = np.flatnonzero(looped)
        for walkers, node in _walk(second.parent, end[loops]):
            tied[loops[walkers]] |= forks[1][node]
        return ~looped[lane], tied[lane]

    def ties_without_loop(self, origin: int, destination: int) -> bool:
        """Grow a cheapest first leg, for as long as it leaves room for a cheapest second one."""
        forward, backward = self._tying
        shared = {self.entry} if self.gate < 0 else set()
        second = _way(backward, destination, self.exit, set())
        waiting: list[tuple[int, frozenset[int], set[int]]] = [(origin, frozenset(), second)]
        for _ in range(MOST_STEPS):
            if not waiting:
                return False
            node, first, second = waiting.pop()
            first |= {node}
            if node in second and node not in shared:
                second = _way(backward, destination, self.exit, set(first) - shared)
            if second and node == self.entry:
                return True
            if second:
                waiting += [(on, first, second) for on in forward[node] if on not in first]
        return True

    def _tight(self, leg: Tree) -> Array:
        """The arcs that lie on a cheapest way."""
        via = leg.cost[leg.near] + self.weight
        return np.flatnonzero(np.isfinite(via) & (via <= leg.cost[leg.far] * (1 + ROUNDING)))

    @cached_property
    def _tying(self) -> list[dict[int, set[int]]]:
        """For each leg and node, the next nodes towards the gate on any cheapest way."""
        legs: list[dict[int, set[int]]] = [defaultdict(set), defaultdict(set)]
        for leg, onward in zip(self.legs, legs, strict=True):
            arcs = self._tight(leg)
            for far, near in zip(leg.far[arcs].tolist(), leg.near[arcs].tolist(), strict=True):
                onward[far].add(near)
        return legs


def _way(onward: dict[int, set[int]], start: int, end: int, barred: set[int]) -> set[int]:
    """The nodes of some way that avoids the barred ones; none if there is no such way."""
    came_from, waiting = {start: -1}, [start] if start not in barred else []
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


def _walk(parent: Array, nodes: Array) -> Iterator[tuple[Array, Array]]:
    """From all these nodes to the root at once: who is still on the way, and where."""
    walkers = np.arange(len(nodes))
    while len(walkers):
        yield walkers, nodes
        going = parent[nodes] >= 0
        walkers, nodes = walkers[going], parent[nodes[going]]


def _subtrees(parent: Array, root: int) -> tuple[Array, Array]:
    """Number a tree so that what lies beyond a node is a range: its start, and its end."""
    children = np.flatnonzero(parent >= 0)
    graph = graph_of(parent[children], children, len(parent))
    order = depth_first_order(graph, root, return_predecessors=False)
    sizes, parents = [1] * len(parent), parent.tolist()
    for node in order[:0:-1].tolist():
        sizes[parents[node]] += sizes[node]
    enters = np.full(len(parent), len(parent))
    enters[order] = np.arange(len(order))
    return enters, enters + sizes
