"""The route graph: its paths are exactly the routes that a train can run.

Every search for routes works on this graph, so the rules of the railway are encoded here alone:
the stations that may not be passed, the banned turns, and where a train reverses. It is built over
*lines*, which are either the arcs of a `Track` or the merged sections of a `Skeleton`.

Without turns, a node is a station and an edge is a line. With turns, a node is a line that the
train has just run over, and an edge is a turn together with the next line (the "line graph"). In
both, a path that repeats no node is a route without a loop.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from railflow.model.meetings import Meetings
from railflow.model.routes import Array, spans

NO_LINE = -1


@dataclass(frozen=True, eq=False)
class Lines:
    """Directed pieces of railway between stations."""

    tail: Array  # for each line: a station
    head: Array
    through: Array  # for each station: may a route pass it, or only start and end there?
    meetings: Meetings | None  # the turns between the lines


@dataclass(frozen=True)
class _Edges:
    tail: Array
    head: Array
    line: Array | int = NO_LINE
    departs: bool = False
    reverses: Array | bool = False


@dataclass(frozen=True, eq=False)
class RouteGraph:
    """A simple directed graph, in which a route is a path from `start[s]` to `end[t]`.

    Fields are indexed by edge, unless they say otherwise. Edges are sorted by tail and head.
    """

    nodes: int
    start: Array  # for each terminal station: a node
    end: Array
    tail: Array
    head: Array
    line: Array  # the line that the train runs over, or NO_LINE
    departs: Array  # does the edge leave a start node that no route passes?
    reverses: Array  # does the train change ends before the line?

    @classmethod
    def of(cls, lines: Lines, terminals: Array, counted: Array | None = None) -> "RouteGraph":
        """The graph of the routes between the `terminals`, which are stations.

        At the `counted` stations, the first edge of a route is sure to be marked as `departs`.
        """
        if lines.meetings is not None:
            return _line_graph(lines, lines.meetings, np.unique(terminals))
        return _station_graph(lines, terminals, counted)

    def on_edges(self, per_line: Array, otherwise: float = 0) -> Array:
        """A figure of the lines, for each edge."""
        return np.append(per_line, otherwise)[self.line]

    def weights(self, per_line: Array, per_reversal: float) -> Array:
        """For each edge, the weight of its line and of its reversal."""
        return self.on_edges(per_line) + np.where(self.reverses, per_reversal, 0)

    @cached_property
    def first_edge(self) -> Array:
        """For each node and one more, the number of the first edge that leaves it."""
        return np.searchsorted(self.tail, np.arange(self.nodes + 1)).astype(np.int32)

    def matrix(self, weight: Array) -> csr_array:
        """The graph as SciPy takes it. An edge of infinite weight is barred."""
        return csr_array((weight, self.head, self.first_edge), shape=(self.nodes, self.nodes))

    def reversed_matrix(self, weight: Array) -> csr_array:
        """The same with every edge turned round, for searches towards a node."""
        order, first_edge = self._by_head
        return csr_array((weight[order], self.tail[order], first_edge), (self.nodes, self.nodes))

    def edges_between(self, tails: Array, heads: Array) -> Array:
        """The number of the edge that joins each pair of nodes."""
        if not len(tails):
            return np.empty(0, int)
        return self._edge_numbers[tails, heads]

    @cached_property
    def _edge_numbers(self) -> csr_array:
        return self.matrix(np.arange(len(self.tail), dtype=np.int32))

    @cached_property
    def _by_head(self) -> tuple[Array, Array]:
        order = np.argsort(self.head, kind="stable")
        first_edge = np.searchsorted(self.head[order], np.arange(self.nodes + 1))
        return order, first_edge.astype(np.int32)


def _station_graph(lines: Lines, terminals: Array, counted: Array | None) -> RouteGraph:
    """A node for each station. Where routes may not pass, it has no way out, and so they start
    from a second node.
    """
    stations = np.unique(np.concatenate([lines.tail, lines.head, terminals]))
    end = np.full(len(lines.through), -1)
    end[stations] = np.arange(len(stations))

    starts_apart = ~lines.through & (end >= 0)
    if counted is not None:
        starts_apart[np.intersect1d(counted, terminals)] = True
    start = end.copy()
    start[starts_apart] = len(stations) + np.arange(starts_apart.sum())

    onward = np.flatnonzero(lines.through[lines.tail])
    first = np.flatnonzero(starts_apart[lines.tail])
    edges = [
        _Edges(end[lines.tail[onward]], end[lines.head[onward]], onward),
        _Edges(start[lines.tail[first]], end[lines.head[first]], first, departs=True),
    ]
    return _assemble(len(stations) + int(starts_apart.sum()), start, end, edges)


def _line_graph(lines: Lines, meetings: Meetings, terminals: Array) -> RouteGraph:
    """Line `i` is node `i`. After the lines come a start and an end for each terminal."""
    count = len(lines.tail)
    start = np.full(len(lines.through), -1)
    end = start.copy()
    start[terminals] = count + np.arange(len(terminals))
    end[terminals] = start[terminals] + len(terminals)

    arriving, leaving = _pairs_that_meet(lines)
    meeting = meetings.number(arriving, leaving)
    allowed = lines.through[lines.head[arriving]] & ~meetings.banned[meeting]
    reverses = meetings.reverses[meeting]
    first = np.flatnonzero(start[lines.tail] >= 0)
    last = np.flatnonzero(end[lines.head] >= 0)
    edges = [
        _Edges(arriving[allowed], leaving[allowed], leaving[allowed], reverses=reverses[allowed]),
        _Edges(start[lines.tail[first]], first, first, departs=True),
        _Edges(last, end[lines.head[last]]),
    ]
    return _assemble(count + 2 * len(terminals), start, end, edges)


def _pairs_that_meet(lines: Lines) -> tuple[Array, Array]:
    """Each line, with each line that leaves from its head."""
    by_tail = np.argsort(lines.tail, kind="stable")
    first = np.searchsorted(lines.tail[by_tail], lines.head)
    ways_on = np.searchsorted(lines.tail[by_tail], lines.head, "right") - first
    return np.repeat(np.arange(len(lines.head)), ways_on), by_tail[spans(first, ways_on)]


def _assemble(nodes: int, start: Array, end: Array, groups: list[_Edges]) -> RouteGraph:
    """Join the edges. SciPy allows one between two nodes, so a parallel one gets a halfway node."""
    tail = np.concatenate([edges.tail for edges in groups])
    head = np.concatenate([edges.head for edges in groups])
    is_parallel = np.ones(len(tail), bool)
    is_parallel[np.unique(tail * nodes + head, return_index=True)[1]] = False
    halfway = nodes + np.arange(is_parallel.sum())
    groups = [*groups, _Edges(halfway, head[is_parallel])]
    head[is_parallel] = halfway
    tail = np.append(tail, halfway)
    head = np.append(head, groups[-1].head)
    order = np.lexsort((head, tail))

    def joined(values: list[Array | int]) -> Array:
        pairs = zip(values, groups, strict=True)
        return np.concatenate([np.broadcast_to(each, len(edges.tail)) for each, edges in pairs])

    return RouteGraph(
        nodes=nodes + len(halfway),
        start=start,
        end=end,
        tail=tail[order].astype(np.int32),
        head=head[order].astype(np.int32),
        line=joined([edges.line for edges in groups])[order],
        departs=joined([edges.departs for edges in groups])[order],
        reverses=joined([edges.reverses for edges in groups])[order],
    )
