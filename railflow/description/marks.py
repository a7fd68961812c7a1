"""The signs on a map: events, yards, bottlenecks, reversals and ranks."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

import networkx as nx
import numpy as np

from railflow.description.colours import GREEN, INK, ORANGE, WHITE
from railflow.model.routes import Array
from railflow.model.tolerances import OVERLOAD
from railflow.model.track import Track

MOST_ENDS = 4  # of one event, that get the first labels
MOST_NAMED_REVERSALS = 6


@dataclass(frozen=True)
class Mark:
    """A sign at the middle of some lines, and at some stations. `Map` says what a line is."""

    meaning: str
    shape: Literal["diamond", "ring", "square", "triangle", "number"]
    fill: str
    lines: list[int] = field(default_factory=list)
    stations: list[int] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)  # of numbers: for the lines, then the stations
    named: list[int] = field(default_factory=list)  # the stations that tell where it is


def event_mark(track: Track, rows: Iterable[int]) -> Mark:
    """One sign for each run of links that events touch, and for each of their stations."""
    rows = sorted(rows)
    stations = [row - track.first_yard for row in rows if row >= track.first_yard]
    named = list(stations)
    middles = []
    touched = _graph_of(track, [row for row in rows if row < track.first_yard])
    for members in nx.connected_components(touched):
        part = touched.subgraph(members)
        hub = _closed_station(track, part)
        if hub is not None:
            stations.append(hub)
            named.append(hub)
        else:
            middles.append(_middle_row(track, part))
            named += sorted(members, key=part.degree)[: _number_of_ends(part)]
    return Mark("Event", "diamond", INK, lines_of(track, middles), stations, named=named)


def reversal_mark(reversing: Array) -> Mark:
    """From the traffic that reverses at each station. The busiest get labels."""
    busiest_first = np.argsort(-reversing, kind="stable")
    stations = busiest_first[reversing[busiest_first] > OVERLOAD].tolist()
    named = stations[:MOST_NAMED_REVERSALS]
    return Mark("Trains reverse", "triangle", GREEN, stations=stations, named=named)


def middle_line(track: Track, rows: Iterable[int]) -> int:
    """The line halfway along a run of links."""
    return lines_of(track, [_middle_row(track, _graph_of(track, rows))])[0]


def lines_of(track: Track, rows: list[int]) -> list[int]:
    """The map's line for each of these rows of links."""
    return np.searchsorted(track.rows, rows).tolist()


def yard_marks(track: Track, full: Array) -> list[Mark]:
    """`full` is for each station."""
    with_room = np.flatnonzero(track.is_yard & ~full).tolist()
    without_room = np.flatnonzero(track.is_yard & full).tolist()
    return [
        Mark("Yard with room", "square", WHITE, stations=with_room),
        Mark("Full yard", "square", ORANGE, stations=without_room, named=without_room),
    ]


def _graph_of(track: Track, rows: Iterable[int]) -> nx.Graph:
    graph = nx.Graph()
    for row in rows:
        graph.add_edge(int(track.tail[row]), int(track.head[row]), row=row)
    return graph


def _closed_station(track: Track, part: nx.Graph) -> int | None:
    """The station whose links these are, all of them and no other."""
    hub = max(part, key=part.degree)
    if not 2 <= part.degree(hub) == part.number_of_edges():
        return None
    neighbours = set(track.head[track.tail == hub].tolist())
    return hub if neighbours == set(part[hub]) else None


def _number_of_ends(part: nx.Graph) -> int:
    ends = sum(degree == 1 for _, degree in part.degree)
    return min(max(ends, 2), MOST_ENDS)


def _middle_row(track: Track, part: nx.Graph) -> int:
    """Walk the links from one end, until half their length lies behind."""
    start = min(part, key=part.degree)
    rows = [part.edges[edge]["row"] for edge in nx.edge_dfs(part, start)]
    behind = np.cumsum(track.length[rows])
    return rows[int(np.searchsorted(behind, behind[-1] / 2))]
