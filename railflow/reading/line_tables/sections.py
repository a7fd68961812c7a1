"""The sections between neighbouring stops, each once."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from railflow.formats.sheet import quoted
from railflow.model.routes import Array
from railflow.reading.line_tables.stops import Stops
from railflow.wording import count, figure


@dataclass
class Section:
    row: int  # of the stop at its start; its end is the next
    km: float
    lines: dict[str, None]  # in order


def sections(stops: Stops, traits: list[Array]) -> list[Section]:
    """`traits` are columns, such as the capacity, by which two lines' sections may differ."""
    table = stops.table
    stations = stops.table.fields["station"].tolist()
    of_trains = "train" in table.fields
    names = table.text("train" if of_trains else "line")
    lengths = np.abs(np.diff(stops.km)).round(6).tolist()
    found: dict[tuple[object, ...], Section] = {}
    repeated = np.zeros(len(table), bool)
    disputed = np.zeros(len(table), bool)
    for row in np.flatnonzero(np.diff(stops.line) == 0).tolist():
        ends = frozenset(stations[row : row + 2])
        km = lengths[row]
        if len(ends) == 1:  # an arrival and a departure, or a break in the count of km
            continue
        identity = (ends,) if of_trains else (ends, round(km, 3), *(each[row] for each in traits))
        section = found.setdefault(identity, Section(row, km, {}))
        repeated[row] = section.row != row
        disputed[row] = not _alike(km, section.km)
        section.km = min(km, section.km) or max(km, section.km)  # 0 is a timetable's "unknown"
        section.lines[names[row]] = None
    if disputed.any():
        row = int(disputed.argmax())
        table.warn(
            "figures-disagree",
            f"trains differ on the distance between two stops, as from "
            f"{quoted(stations[row])} to {quoted(stations[row + 1])}. The shortest is taken.",
            rows=disputed,
        )
    if repeated.any() and not of_trains:
        table.note(
            "rows-skipped",
            f"{count(int(repeated.sum()), 'section')} listed before with "
            "the same stations and length, and taken as one track",
            rows=repeated,
        )
    return _without_through_runs(stops, [*found.values()]) if of_trains else [*found.values()]


def _alike(km: float, other: float) -> bool:
    """Timetables round each stop's km."""
    return abs(km - other) <= max(1.0, 0.02 * km)


def _without_through_runs(stops: Stops, found: list[Section]) -> list[Section]:
    """A train that passes stations runs on their track. A link of its own would evade closures."""
    table = stops.table
    stations = stops.table.fields["station"]
    calls: dict[str, dict[int, int]] = defaultdict(dict)  # each train's row at each station
    for row, (station, train) in enumerate(zip(stations, stops.line.tolist(), strict=True)):
        calls[station][train] = row
    import networkx as nx  # slow to import, and most networks are read without it

    graph = nx.Graph()
    passing = np.zeros(len(table), bool)
    graph.add_nodes_from(stations)
    for section in sorted(found, key=lambda section: section.km):
        start, end = stations[section.row : section.row + 2]
        try:
            shortest = nx.bidirectional_dijkstra(graph, start, end)[0]
        except nx.NetworkXNoPath:
            ways = []
        else:
            rows = [(calls[start][t], calls[end][t]) for t in calls[start].keys() & calls[end]]
            ways = [shortest, *(abs(stops.km[a] - stops.km[b]) for a, b in rows if abs(a - b) > 1)]
        passing[section.row] = any(_alike(section.km, km) for km in ways)
        if not passing[section.row]:
            graph.add_edge(start, end, weight=section.km)
    if passing.any():
        row = int(passing.argmax())
        table.note(
            "rows-skipped",
            f"no link is made for {count(int(passing.sum()), 'run')} past "
            f"other trains' stops, such as the {figure(abs(stops.km[row + 1] - stops.km[row]))} km "
            f"from {quoted(stations[row])} to {quoted(stations[row + 1])}",
            rows=passing,
        )
    return [section for section in found if not passing[section.row]]
