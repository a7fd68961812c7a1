"""Links from lines without node ids, cut at their junctions and stations."""

from collections.abc import Mapping, Sequence

import numpy as np

from railflow.formats.sheet import objects, quoted
from railflow.model.remedy import Option, Remedy
from railflow.model.routes import Array
from railflow.reading.gis.gaps import at_least_straight, node_positions
from railflow.reading.gis.junctions import Junctions
from railflow.reading.gis.line_geometry import Polylines, shape_text
from railflow.reading.gis.measuring import set_lengths
from railflow.reading.gis.points import (
    STATION_REACH,
    free_numbers,
    positions,
    told_apart,
    unknown,
    with_blank_rows,
    with_nodes,
)
from railflow.reading.tabular.table import InputTable
from railflow.wording import count, figure, some

_ADDS_UP = ("toll", "minutes")  # along the way, like the length
_MOST_ADDED = 0.01  # of the length; more than this is not the closing of a few gaps


def joined_by_shape(
    links: InputTable, stations: InputTable, lines: Polylines, feature: Array, snap: float
) -> tuple[InputTable, InputTable]:
    """The links and stations that the lines make. `feature` gives each line's row of `links`."""
    shapeless = np.bincount(feature, minlength=len(links)) == 0
    if shapeless.any():
        skipped = count(int(shapeless.sum()), "feature")
        links.findings.warn(f"{links.where(shapeless)}: skipped {skipped} without a line")
    junctions = Junctions(lines, snap)
    closed = junctions.join_ends()
    cut, all_stations = cut_at_nodes(links, stations, junctions, feature)
    numbered = count(len(all_stations) - len(stations), "numbered station")
    links.findings.note(
        f"{links.place} has no node ids, so lines are joined where one ends within "
        f"{figure(snap)} m of another, which closes {count(closed, 'gap')}. "
        f"Junctions and ends without a point make {numbered}.",
        code="joined-by-shape",
        remedy=Remedy("To change that distance, use ", Option("snap"), "."),
    )
    return cut, all_stations


def cut_at_nodes(
    links: InputTable,
    stations: InputTable,
    junctions: Junctions,
    feature: Array,
    node_ids: Sequence[str] = (),
) -> tuple[InputTable, InputTable]:
    """Put the stations on the lines, and make a link of each piece between two nodes.

    A node without a station takes its id from `node_ids`, or else a number.
    """
    lines = junctions.lines
    ground = lines.ground
    mapped = positions(stations, ground)
    node_of_station, on_track = _place(stations, mapped, junctions)
    pieces = list(junctions.pieces())
    shapes = [lines.piece(piece.line, piece.start, piece.end) for piece in pieces]

    station_at: dict[int, int] = {}  # for a node: the first station that lies there
    for station, node in node_of_station.items():
        station_at.setdefault(node, station)
    fixed = {node: on_track[station] for node, station in station_at.items()}
    piece_ends = np.array([shape[[0, -1]] for shape in shapes])
    position_of = node_positions(pieces, piece_ends, fixed, ground)
    unnamed = [node for node in position_of if node not in station_at]
    id_of = _ids_of_nodes(stations, station_at, unnamed, node_ids)

    tails = np.array([position_of[piece.tail] for piece in pieces])
    heads = np.array([position_of[piece.head] for piece in pieces])
    source = feature[[piece.line for piece in pieces]]
    drawn = np.array([piece.end - piece.start for piece in pieces])
    metres = at_least_straight(drawn, ground.metres(tails, heads), source)
    _warn_of_many_hops(links, metres.sum() - drawn.sum(), drawn.sum())
    feature_metres = np.bincount(feature, lines.metres)[source]
    share = np.divide(metres, feature_metres, out=np.ones(len(pieces)), where=feature_metres > 0)
    cut = _divided(links, source, share)
    cut.fields["from"] = objects(id_of[piece.tail] for piece in pieces)
    cut.fields["to"] = objects(id_of[piece.head] for piece in pieces)
    cut.headers.update(dict.fromkeys(("from", "to"), "geometry"))
    cut.extras["geometry"] = objects(shape_text(shape, ground) for shape in shapes)

    twins = [
        (id_of[node], stations.fields["id"][station])
        for station, node in node_of_station.items()
        if station_at[node] != station
    ]
    mapped = np.vstack([mapped, *(position_of[node] for node in unnamed)])
    all_stations = with_nodes(stations, [id_of[node] for node in unnamed], mapped, ground)
    return _with_twins(cut, twins), all_stations


def _warn_of_many_hops(links: InputTable, added_metres: float, drawn_metres: float) -> None:
    if added_metres > _MOST_ADDED * drawn_metres:
        links.findings.warn(
            f"{links.place}: hops between neighbouring lines add "
            f"{figure(round(added_metres / 1000, 2))} km to the "
            f"{figure(round(drawn_metres / 1000, 2))} km that are drawn",
            code="many-hops",
            table="links",
            remedy=Remedy("If the tracks are drawn to meet exactly, use ", Option("snap", 1), "."),
        )


def _ids_of_nodes(
    stations: InputTable, station_at: Mapping[int, int], unnamed: list[int], given: Sequence[str]
) -> dict[int, str]:
    """Number the points without an id first, and then the nodes without a point."""
    numbers = free_numbers(stations, given)
    ids = stations.text("id")
    blank = unknown(ids)
    ids[blank] = objects(next(numbers) for _ in range(blank.sum()))
    stations.fields["id"] = ids
    taken = set(ids)
    id_of = {node: ids[station] for node, station in station_at.items()}
    for node in unnamed:
        has_own_id = node < len(given) and given[node] not in taken
        id_of[node] = given[node] if has_own_id else next(numbers)
    return id_of


def _place(
    stations: InputTable, mapped: Array, junctions: Junctions
) -> tuple[dict[int, int], dict[int, Array]]:
    """For each station that a line passes: its node, and the nearest mapped point of that line."""
    reach = max(junctions.snap, STATION_REACH)
    known = np.flatnonzero(np.isfinite(mapped[:, 0]))
    points = junctions.lines.ground.unmapped(mapped[known])
    on_the_map = np.isfinite(points).all(axis=1)
    asked = known[on_the_map].tolist()
    placed = junctions.place(points[on_the_map], reach)
    gaps = np.full(len(mapped), np.inf)
    node_of_station = {}
    on_track = {}
    for point, (node, found) in sorted(placed.items()):
        station = asked[point]
        gaps[station] = found.gap
        node_of_station[station] = junctions.node(node)
        on_track[station] = junctions.lines.mapped_at(found.line, [found.along])[0]
    _tell_of_gaps(stations, gaps, junctions.snap, reach)
    return node_of_station, on_track


def _tell_of_gaps(stations: InputTable, gaps: Array, snap: float, reach: float) -> None:
    """Name the stations that lie well beside their line, and those that have none."""
    names = np.where(stations.text("name") != "", stations.text("name"), stations.text("id"))

    def named(which: Array) -> str:
        listed = [quoted(each) for each in names[which & ~unknown(names)]]
        number = count(int(which.sum()), "station")
        return f"{number} ({some(listed, 3)})" if listed else number

    lost = np.isinf(gaps)
    beside = ~lost & (gaps > max(snap, 1))
    if beside.any():
        stations.findings.note(
            f"{stations.where(beside)}: put {named(beside)} on the nearest line, up to "
            f"{figure(round(gaps[beside].max()))} m away"
        )
    if lost.any():
        stations.findings.warn(
            f"{stations.where(lost)}: no line passes within {figure(reach)} m of {named(lost)}, "
            "so no link leads there",
            code="station-off-the-lines",
            table="stations",
            remedy=Remedy("Check the position, or raise ", Option("snap"), "."),
        )


def _divided(links: InputTable, source: Array, share: Array) -> InputTable:
    """A row for each piece of a feature, with its share of what adds up along the way."""
    cut = links.take(source)
    is_part = share != 1
    set_lengths(cut, is_part, (cut.figure("length") * share)[is_part])
    for name in _ADDS_UP:
        if name in cut.figures:
            cut.figures[name] = cut.figures[name] * share
    if "id" in cut.fields:
        cut.fields["id"] = told_apart(cut.fields["id"])
    if not {"direction", "oneway"} & cut.fields.keys():  # how a line was drawn says nothing
        cut.fields["direction"] = np.full(len(cut), "shared", object)
    return cut


def _with_twins(links: InputTable, twins: list[tuple[str, str]]) -> InputTable:
    """Stations at one node stay apart, so that shipments can name either."""
    if not twins:
        return links
    first, second = twins[0]
    links.findings.note(
        f"{quoted(second)} lies at {quoted(first)}, and a link of 0 km joins them "
        f"({count(len(twins), 'such link')})"
    )
    links = with_blank_rows(links, np.zeros(len(twins), int))
    added = np.arange(len(links) - len(twins), len(links))
    links.fields["from"][added] = objects(first for first, _ in twins)
    links.fields["to"][added] = objects(second for _, second in twins)
    set_lengths(links, added, np.zeros(len(twins)))
    if "minutes" in links.figures:
        links.figures["minutes"][added] = 0
    return links
