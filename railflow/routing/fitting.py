"""The cheapest route that fits, where a route may draw on one capacity more than once.

With turns, a train may run out and back over a link, or come twice to a yard. A plain search only
asks for room for one pass. If its route overdraws a row, every route that fits lacks one of the
edges that draw on that row. Barring each in turn is a branch and bound, searched best first.
"""

import heapq

import numpy as np

from railflow.model.graph import NO_LINE, RouteGraph
from railflow.model.routes import Array, Routes
from railflow.model.track import Track
from railflow.model.ways import Tree

MOST_SEARCHES = 60  # for one route


class Undecided(Exception):
    """The searches were used up before a route was found or ruled out."""


def cheapest_that_fits(
    graph: RouteGraph, weight: Array, ends: tuple[int, int], rows: Routes, passes: Array
) -> Array | None:
    """The edges of the cheapest route between two stations that fits; None if none does.

    `rows` lists the rows that each edge draws on, and `passes` how often each row has room.
    """
    start, end = int(graph.start[ends[0]]), int(graph.end[ends[1]])
    passes = np.maximum(passes, 0)
    weight = np.where(rows.total(passes < 1, np.logical_or), np.inf, weight)
    waiting: list[tuple[float, int, frozenset[int], Array]] = []
    tried: set[frozenset[int]] = set()

    def search(barred: frozenset[int]) -> None:
        if len(tried) == MOST_SEARCHES:
            raise Undecided
        tried.add(barred)
        without = weight.copy()
        without[list(barred)] = np.inf
        tree = Tree.of(graph, start, without)
        if np.isfinite(tree.cost[end]):
            heapq.heappush(waiting, (tree.cost[end], len(tried), barred, tree.edges_to(end)))

    search(frozenset())
    while waiting:
        _, _, barred, edges = heapq.heappop(waiting)
        drawn = rows.take(edges)
        overdrawn = np.flatnonzero(np.bincount(drawn.arcs, minlength=len(passes)) > passes)
        if not len(overdrawn):
            return edges
        for edge in edges[drawn.owners[drawn.arcs == overdrawn[0]]].tolist():
            if barred | {edge} not in tried:
                search(barred | {edge})
    return None


def rows_of_edges(track: Track) -> Routes:
    """The rows that each edge of the track's own graph draws on, where there are turns."""
    graph = track.graph
    at_origin = np.where(graph.departs, track.first_yard + track.tail[graph.line], -1)
    rows = np.column_stack(
        [at_origin, track.row[graph.line], track.first_yard + track.head[graph.line]]
    )
    rows[graph.line == NO_LINE] = -1
    return Routes.from_sizes((rows >= 0).sum(axis=1), rows[rows >= 0])
