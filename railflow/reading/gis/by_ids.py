"""Links from lines with node ids: one for each feature."""

import numpy as np
from scipy.spatial import KDTree

from railflow.formats.sheet import objects, quoted
from railflow.model.remedy import Option, Remedy
from railflow.model.routes import Array
from railflow.notation.spelling import fold
from railflow.reading.gis.ground import Ground
from railflow.reading.gis.line_geometry import shape_text, strung
from railflow.reading.gis.node_ids import is_reversed, numbered
from railflow.reading.gis.points import (
    STATION_REACH,
    free_numbers,
    positions,
    told_apart,
    unknown,
    with_nodes,
)
from railflow.reading.tabular.table import InputTable
from railflow.wording import count, figure, some


def joined_by_ids(
    links: InputTable, stations: InputTable, parts: list[list[Array]], ground: Ground, snap: float
) -> tuple[InputTable, InputTable]:
    """The links with their shapes, and a station with a position for each node that they name.

    Here `ids` has the two node ids of each link, and `ends` the two mapped ends of its line.
    """
    if "id" in links.fields:  # which is often that of the whole line
        links.fields["id"] = told_apart(links.fields["id"])
    shapes = {row: ground.mapped(strung(each)) for row, each in enumerate(parts) if each}
    ends = np.full((len(links), 2, 2), np.nan)
    ends[list(shapes)] = [shape[[0, -1]] for shape in shapes.values()]
    ids = np.column_stack([links.fields["from"], links.fields["to"]])
    _fill_blank_ids(links, ids, ends, stations, ground, snap)
    links.fields["from"], links.fields["to"] = ids.T
    _name_as_the_lines_do(stations, ids, ends, ground, snap)

    station_of_end = _stations_named(stations, ids)
    mapped = positions(stations, ground)
    known_ends = np.vstack([mapped, [np.nan, np.nan]])[station_of_end]
    backwards = is_reversed(numbered(ids), ends, known_ends)
    ends[backwards] = ends[backwards, ::-1]
    links.extras["geometry"] = np.full(len(links), "", object)
    for row, shape in shapes.items():
        links.extras["geometry"][row] = shape_text(shape[::-1] if backwards[row] else shape, ground)
    return links, _with_all_nodes(stations, mapped, ids, station_of_end, ends, ground)


def _stations_named(stations: InputTable, ids: Array) -> Array:
    """The row of the station with each id or, failing that, name; -1 where there is none."""
    row_of: dict[str, int] = {}
    for field in ("name", "id"):
        row_of |= {fold(text): row for row, text in enumerate(stations.text(field)) if text}
    return np.array([row_of.get(fold(each), -1) for each in ids.ravel()]).reshape(ids.shape)


def _with_all_nodes(
    stations: InputTable,
    mapped: Array,
    ids: Array,
    station_of_end: Array,
    ends: Array,
    ground: Ground,
) -> InputTable:
    """Add the nodes that only the lines name. A station without a position gets its line's end."""
    unlisted: dict[str, Array] = {}
    all_ends = zip(ids.ravel(), station_of_end.ravel(), ends.reshape(-1, 2), strict=True)
    for name, station, point in all_ends:
        if station >= 0:
            if np.isnan(mapped[station, 0]):
                mapped[station] = point
        elif name and (name not in unlisted or np.isnan(unlisted[name][0])):
            unlisted[name] = point
    if unlisted and len(stations):
        stations.findings.note(
            f"{stations.place} lacks {count(len(unlisted), 'node')} of the lines "
            f"({some([quoted(name) for name in unlisted], 3)}), now put at the lines' ends"
        )
    return with_nodes(stations, list(unlisted), np.vstack([mapped, *unlisted.values()]), ground)


def _fill_blank_ids(
    links: InputTable, ids: Array, ends: Array, stations: InputTable, ground: Ground, snap: float
) -> None:
    """An end without an id takes that of another end within the snap, or else a number."""
    blank = unknown(ids)
    drawn = np.isfinite(ends[:, :, 0])
    ids[blank] = ""
    if not (blank & drawn).any():
        return
    numbers = free_numbers(stations, ids.ravel())
    names = ids[drawn]
    points = ground.in_space(ends[drawn])
    tree = KDTree(points)
    for end in np.flatnonzero(blank[drawn]).tolist():
        far_end = end ^ 1  # of the same line
        near = [each for each in tree.query_ball_point(points[end], snap) if each != far_end]
        named = [each for each in near if names[each]]
        named.sort(key=lambda other: np.linalg.norm(points[other] - points[end]))
        names[end] = names[named[0]] if named else next(numbers)
    ids[drawn] = names
    links.findings.note(
        f"{links.where(np.nonzero(blank & drawn)[0])}: an end without a node id is joined to the "
        f"nearest end within {figure(snap)} m, or numbered",
        code="blank-node-id",
        remedy=Remedy("To change that distance, use ", Option("snap"), "."),
    )


def _name_as_the_lines_do(
    stations: InputTable, ids: Array, ends: Array, ground: Ground, snap: float
) -> None:
    """Give the points the ids that the lines use: from the attribute with them, or by place."""
    used = {fold(each) for each in ids.ravel()}

    def matches(cells: Array) -> int:
        return len(used.intersection(map(fold, cells[~unknown(cells)])))

    own_ids = stations.text("id")
    own_matches = max(matches(own_ids), matches(stations.text("name")))
    title = max(stations.extras, key=lambda each: matches(stations.extras[each]), default="")
    # Another attribute must match more than the points' own ids, and half of what could match.
    enough = max(own_matches + 1, min(len(used), len(stations)) / 2)
    if title and matches(stations.extras[title]) >= enough:
        stations.findings.note(f"{stations.place}: {title!r} holds the node ids of the lines")
        new_ids = stations.extras.pop(title)
        _keep_own_ids(stations)
    elif not own_matches and len(stations):
        stations.findings.note(
            f"{stations.place} has none of the lines' node ids, so each point names the nearest end"
        )
        new_ids = _ids_of_nearest_ends(stations, ids, ends, ground, max(snap, STATION_REACH))
        _keep_own_ids(stations)
    else:
        new_ids = own_ids
    numbers = free_numbers(stations, [*used, *new_ids])
    pairs = zip(new_ids, unknown(new_ids), strict=True)
    stations.fields["id"] = objects(next(numbers) if blank else each for each, blank in pairs)


def _ids_of_nearest_ends(
    stations: InputTable, ids: Array, ends: Array, ground: Ground, reach: float
) -> Array:
    """For each point, the id of the nearest end. Of several points, the nearest gets it."""
    drawn = np.isfinite(ends[:, :, 0])
    names = ids[drawn]
    mapped = positions(stations, ground)
    placed = np.flatnonzero(np.isfinite(mapped[:, 0]))
    gaps, nearest = KDTree(ground.in_space(ends[drawn])).query(ground.in_space(mapped[placed]))
    station_of_id = {}
    for point in np.argsort(-gaps):
        if gaps[point] <= reach:
            station_of_id[names[nearest[point]]] = placed[point]
    new_ids = np.full(len(stations), "", object)
    new_ids[list(station_of_id.values())] = objects(station_of_id)
    return new_ids


def _keep_own_ids(stations: InputTable) -> None:
    """As the names if there are none, or else as a column of the user's own."""
    own_ids = stations.text("id")
    if unknown(own_ids).all():
        return
    kept = np.where(unknown(own_ids), "", own_ids)
    if "name" in stations.fields:
        stations.extras["id_other"] = kept
    else:
        stations.fields["name"] = kept
        stations.headers["name"] = stations.headers["id"]
