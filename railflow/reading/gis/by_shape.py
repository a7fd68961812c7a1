"""Links from lines without node ids, cut at their junctions and stations."""

import numpy as np

from railflow.formats.sheet import objects, quoted
from railflow.model.routes import Array
from railflow.reading.gis.junctions import Junctions
from railflow.reading.gis.line_geometry import Lines, shape_text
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


def joined_by_shape(
    links: InputTable, stations: InputTable, lines: Lines, feature: Array, snap: float
) -> tuple[InputTable, InputTable]:
    ground, findings = lines.ground, links.findings
    if (shapeless := np.bincount(feature, minlength=len(links)) == 0).any():
        skipped = count(int(shapeless.sum()), "feature")
        findings.warn(f"{links.where(shapeless)}: skipped {skipped} without a line")
    junctions = Junctions(lines, snap)
    closed = junctions.join_ends()
    mapped = positions(stations, ground)
    at = _place(stations, mapped, junctions)
    pieces = list(junctions.pieces())
    shapes = [lines.piece(*piece[:3]) for piece in pieces]

    numbers = free_numbers(stations)
    blank = unknown(stations.text("id"))
    ids = stations.fields["id"] = stations.text("id")
    ids[blank] = objects(next(numbers) for _ in range(blank.sum()))
    name = {node: each for node, each in zip(at[::-1], ids[::-1], strict=True) if node >= 0}
    unnamed: dict[str, Array] = {}
    for piece, shape in zip(pieces, shapes, strict=True):
        for node, point in ((piece.tail, shape[0]), (piece.head, shape[-1])):
            if node not in name:
                name[node] = next(numbers)
                unnamed[name[node]] = point

    source = feature[[piece.line for piece in pieces]]
    share = np.array([piece.end - piece.start for piece in pieces])
    share /= np.bincount(feature, lines.metres)[source]
    cut = _divided(links, source, share)
    cut.fields["from"] = objects(name[piece.tail] for piece in pieces)
    cut.fields["to"] = objects(name[piece.head] for piece in pieces)
    cut.headers.update(dict.fromkeys(("from", "to"), "geometry"))
    cut.extras["geometry"] = objects(shape_text(shape, ground) for shape in shapes)
    twins = [(name[n], each) for n, each in zip(at, ids, strict=True) if n >= 0 and name[n] != each]
    findings.note(
        f"{links.place} has no node ids, so lines are joined where one ends within "
        f"{figure(snap)} m of another (--snap), which closes {count(closed, 'gap')}. "
        f"Junctions and ends without a point make {count(len(unnamed), 'numbered station')}."
    )
    mapped = np.vstack([mapped, *unnamed.values()])
    return _with_twins(cut, twins), with_nodes(stations, list(unnamed), mapped, ground)


def _place(stations: InputTable, mapped: Array, junctions: Junctions) -> list[int]:
    """The node of each station, or -1."""
    snap, known = junctions.snap, np.isfinite(mapped[:, 0])
    reach, at, gaps = max(snap, STATION_REACH), np.full(len(mapped), -1), np.zeros(len(mapped))
    points = junctions.lines.ground.unmapped(mapped[known])
    known[known] = on_the_map = np.isfinite(points).all(axis=1)
    at[known], gaps[known] = junctions.place(points[on_the_map], reach)

    def named(which: Array) -> str:
        names = np.where(stations.text("name") != "", stations.text("name"), stations.text("id"))
        listed = [quoted(each) for each in names[which & ~unknown(names)]]
        return count(int(which.sum()), "station") + (f" ({some(listed, 3)})" if listed else "")

    if (beside := (at >= 0) & (gaps > snap)).any():
        stations.findings.note(
            f"{stations.where(beside)}: put {named(beside)} on the nearest line, up to "
            f"{figure(round(gaps[beside].max()))} m away"
        )
    if (at < 0).any():
        stations.findings.warn(
            f"{stations.where(at < 0)}: no line passes within {figure(reach)} m of "
            f"{named(at < 0)}, so no link leads there. Check the position, or raise --snap."
        )
    return [junctions.node(node) if node >= 0 else -1 for node in at.tolist()]


def _divided(links: InputTable, source: Array, share: Array) -> InputTable:
    """A row for each piece of a feature, with its share of what adds up along the way."""
    cut = links.take(source)
    set_lengths(cut, share < 1, (cut.figure("length") * share)[share < 1])
    if "toll" in cut.figures:
        cut.figures["toll"] = cut.figures["toll"] * share
    if "id" in cut.fields:
        cut.fields["id"] = told_apart(cut.fields["id"])
    if not {"direction", "oneway"} & cut.fields.keys():  # how a line was drawn says nothing
        cut.fields["direction"] = np.full(len(cut), "shared", object)
    return cut


def _with_twins(links: InputTable, twins: list[tuple[str, str]]) -> InputTable:
    """Stations at one node stay apart, so that shipments can name either."""
    if not twins:
        return links
    links.findings.note(
        f"{quoted(twins[0][1])} lies at {quoted(twins[0][0])}, and a link of 0 km joins them "
        f"({count(len(twins), 'such link')})"
    )
    links = with_blank_rows(links, np.zeros(len(twins), int))
    added = np.arange(len(links) - len(twins), len(links))
    links.fields["from"][added], links.fields["to"][added] = map(objects, zip(*twins, strict=True))
    set_lengths(links, added, np.zeros(len(twins)))
    return links
