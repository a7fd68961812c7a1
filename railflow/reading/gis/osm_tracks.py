"""From OpenStreetMap's ways to runs of plain track, each from one junction or end to the next."""

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from railflow.formats.osm import Way
from railflow.model.routes import Array


@dataclass(frozen=True)
class Run:
    """Track between two nodes."""

    way: int  # the position of its first way among those given
    start: str  # the ids of the nodes
    end: str
    points: Array


class _End(NamedTuple):
    """One end of a section, which is a way as far as the next node that it shares."""

    section: int
    is_last: bool

    @property
    def opposite(self) -> "_End":
        return _End(self.section, not self.is_last)


def runs_of_track(
    ways: Sequence[Way], traits: Sequence[Hashable], crossings: Collection[int]
) -> list[Run]:
    """Cut the ways where they meet, and merge them where only two with the same `traits` do.

    At one of the `crossings` each track goes straight on, and the tracks do not meet.
    """
    sections = list(_sections(ways))
    ends_at: dict[str, list[_End]] = defaultdict(list)
    for number, section in enumerate(sections):
        ends_at[section.start].append(_End(number, False))
        ends_at[section.end].append(_End(number, True))
    for crossing in map(str, crossings):
        if len(ends_at.get(crossing, ())) > 2:
            for number, ends in enumerate(_straight_on(ends_at.pop(crossing), sections), 1):
                ends_at[f"{crossing}#{number}"] = ends
    node_of = {end: node for node, ends in ends_at.items() for end in ends}
    continues: dict[_End, _End] = {}
    for ends in ends_at.values():
        if len(ends) == 2 and len({traits[sections[end.section].way] for end in ends}) == 1:
            continues[ends[0]] = ends[1]
            continues[ends[1]] = ends[0]

    all_ends = sorted(node_of)
    run_starts = [end for end in all_ends if end not in continues]
    unused = set(range(len(sections)))
    runs = []
    for start in run_starts + all_ends:  # what the first leave unused are rings
        if start.section in unused:
            entries = list(_follow(start, continues, unused))
            shapes = [_leaving(entry, sections) for entry in entries]
            points = np.concatenate([shapes[0], *(shape[1:] for shape in shapes[1:])])
            last = entries[-1].opposite
            runs.append(Run(sections[start.section].way, node_of[start], node_of[last], points))
    return runs


def _follow(start: _End, continues: dict[_End, _End], unused: set[int]) -> Iterator[_End]:
    """The end at which a train enters each section of the run, which is thereby used up."""
    entry: _End | None = start
    while entry is not None and entry.section in unused:
        unused.remove(entry.section)
        yield entry
        entry = continues.get(entry.opposite)


def _leaving(end: _End, sections: Sequence[Run]) -> Array:
    """The points of a section, from this end."""
    points = sections[end.section].points
    return points[::-1] if end.is_last else points


def _sections(ways: Sequence[Way]) -> Iterator[Run]:
    """Each way, cut at every node that another has too, and where the extract lacks its nodes."""
    pieces = [(number, piece) for number, way in enumerate(ways) for piece in _located(way)]
    if not pieces:
        return
    all_nodes = np.concatenate([piece.nodes for _, piece in pieces])
    _, node_number, uses = np.unique(all_nodes, return_inverse=True, return_counts=True)
    boundaries = np.cumsum([len(piece.nodes) for _, piece in pieces])[:-1]
    shared = np.split(uses[node_number] > 1, boundaries)
    for (number, piece), is_cut in zip(pieces, shared, strict=True):
        is_cut[[0, -1]] = True
        for first, last in pairwise(np.flatnonzero(is_cut).tolist()):
            points = piece.points[first : last + 1]
            yield Run(number, str(piece.nodes[first]), str(piece.nodes[last]), points)


def _located(way: Way) -> Iterator[Way]:
    """The stretches of a way whose nodes have positions, with no node twice in a row."""
    is_new = np.append(True, way.nodes[1:] != way.nodes[:-1])[: len(way.nodes)]
    nodes = way.nodes[is_new]
    points = way.points[is_new]
    missing = np.flatnonzero(np.isnan(points[:, 0])).tolist()
    for before, after in pairwise([-1, *missing, len(nodes)]):
        if after - before > 2:
            yield Way(way.id, nodes[before + 1 : after], points[before + 1 : after])


def _straight_on(ends: list[_End], sections: Sequence[Run]) -> list[list[_End]]:
    """The ends at a crossing in pairs, one for each track. An odd one stands alone."""
    bearing = {end: _bearing(_leaving(end, sections)) for end in ends}
    if len(ends) % 2 == 0:  # going round a crossing, a track's two ends are opposite each other
        around = sorted(ends, key=bearing.__getitem__)
        half = len(around) // 2
        return [list(pair) for pair in zip(around[:half], around[half:], strict=True)]
    straightest = min(
        combinations(ends, 2), key=lambda pair: math.cos(bearing[pair[0]] - bearing[pair[1]])
    )
    others = [end for end in ends if end not in straightest]
    return [list(straightest), *(_straight_on(others, sections) if len(others) > 1 else [others])]


def _bearing(points: Array) -> float:
    east, north = points[1] - points[0]
    return math.atan2(north, east * math.cos(math.radians(points[0, 1])))
