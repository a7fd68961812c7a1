"""Links from lines with node ids: one for each feature."""

import numpy as np
from scipy.spatial import KDTree

from railflow.formats.sheet import objects, quoted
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
    if "id" in links.fields:  # which is often that of the whole line
        links.fields["id"] = told_apart(links.fields["id"])
    drawn = np.array([bool(each) for each in parts])
    shapes = [ground.mapped(strung(each)) for each in parts if each]
    ends = np.full((len(links), 2, 2), np.nan)
    ends[drawn] = [shape[[0, -1]] for shape in shapes]
    ids = np.column_stack([links.fields["from"], links.fields["to"]])
    _fill_blank_ids(links, ids, ends, stations, ground, snap)
    links.fields["from"], links.fields["to"] = ids.T
    stations = _named_as_the_lines(stations, ids, ends, ground, snap)

    mapped = np.vstack([positions(stations, ground), [np.nan, np.nan]])
    index = {
        fold(t): i for field in ("name", "id") for i, t in enumerate(stations.text(field)) if t
    }
    station = np.array([index.get(fold(each), -1) for each in ids.ravel()]).reshape(ids.shape)
    backwards = is_reversed(numbered(ids), ends, mapped[station])
    ends[backwards] = ends[backwards, ::-1]
    links.extras["geometry"] = np.full(len(links), "", object)
    links.extras["geometry"][drawn] = [
        shape_text(shape[:: -1 if back else 1], ground)
        for shape, back in zip(shapes, backwards[drawn], strict=True)
    ]
    unlisted: dict[str, Array] = {}
    for name, at, point in zip(ids.ravel(), station.ravel(), ends.reshape(-1, 2), strict=True):
        if at >= 0 and np.isnan(mapped[at, 0]):
            mapped[at] = point
        elif at < 0 and name and np.isnan(unlisted.setdefault(name, point)[0]):
            unlisted[name] = point
    if unlisted and len(stations):
        links.findings.note(
            f"{stations.place} lacks {count(len(unlisted), 'node')} of the lines "
            f"({some([quoted(name) for name in unlisted], 3)}), now put at the lines' ends"
        )
    mapped = np.vstack([mapped[:-1], *unlisted.values()])
    return links, with_nodes(stations, list(unlisted), mapped, ground)


def _fill_blank_ids(
    links: InputTable, ids: Array, ends: Array, stations: InputTable, ground: Ground, snap: float
) -> None:
    """An end without an id takes that of another end within the snap, or else a number."""
    blank, drawn = unknown(ids), np.isfinite(ends[:, :, 0])
    ids[blank] = ""
    if not (blank & drawn).any():
        return
    numbers = free_numbers(stations, ids.ravel())
    names, points = ids[drawn], ground.in_space(ends[drawn])
    tree = KDTree(points)
    for end in np.flatnonzero(blank[drawn]).tolist():
        near = [e for e in tree.query_ball_point(points[end], snap) if names[e] and e != end ^ 1]
        near.sort(key=lambda other: np.linalg.norm(points[other] - points[end]))
        names[end] = names[near[0]] if near else next(numbers)
    ids[drawn] = names
    links.findings.note(
        f"{links.where(np.nonzero(blank & drawn)[0])}: an end without a node id is joined to the "
        f"nearest end within {figure(snap)} m (--snap), or numbered"
    )


def _named_as_the_lines(
    stations: InputTable, ids: Array, ends: Array, ground: Ground, snap: float
) -> InputTable:
    """Give the points the ids that the lines use: from the attribute with them, or by place."""
    used = {fold(each) for each in ids.ravel()}

    def matches(cells: Array) -> int:
        return len(used.intersection(map(fold, cells[~unknown(cells)])))

    title = max(stations.extras, key=lambda each: matches(stations.extras[each]), default="")
    known = max(matches(stations.text("id")), matches(stations.text("name")))
    own = stations.fields["id"] = stations.text("id")
    enough = max(2 * known + 1, min(len(used), len(own))) / 2
    if title and matches(stations.extras[title]) >= enough:
        stations.findings.note(f"{stations.place}: {title!r} holds the node ids of the lines")
        taken = stations.extras.pop(title)
    elif not known and len(own):
        drawn, mapped = np.isfinite(ends[:, :, 0]), positions(stations, ground)
        placed = np.flatnonzero(np.isfinite(mapped[:, 0]))
        gap, end = KDTree(ground.in_space(ends[drawn])).query(ground.in_space(mapped[placed]))
        order = [each for each in np.argsort(-gap) if gap[each] <= max(snap, STATION_REACH)]
        taken = np.full(len(own), "", object)
        for name, station in {ids[drawn][end[each]]: placed[each] for each in order}.items():
            taken[station] = name
        stations.findings.note(
            f"{stations.place} has none of the lines' node ids, so each point names the nearest end"
        )
    else:
        taken = own
    if taken is not own and not unknown(own).all():
        kept = np.where(unknown(own), "", own)
        if "name" in stations.fields:
            stations.extras["id_other"] = kept
        else:
            stations.fields["name"], stations.headers["name"] = kept, stations.headers["id"]
    numbers = free_numbers(stations, [*used, *taken])
    stations.fields["id"] = objects(
        next(numbers) if blank else each for each, blank in zip(taken, unknown(taken), strict=True)
    )
    return stations
