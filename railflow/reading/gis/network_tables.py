"""The links and stations that a layer of lines makes, with or without node ids."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from railflow.errors import InputError
from railflow.formats.features import LAST_POINT
from railflow.model.remedy import Option, Remedy
from railflow.model.routes import Array
from railflow.reading.gis.by_ids import joined_by_ids
from railflow.reading.gis.by_shape import cut_at_nodes, joined_by_shape
from railflow.reading.gis.ground import Ground
from railflow.reading.gis.junctions import Junctions
from railflow.reading.gis.line_geometry import Polylines, chained
from railflow.reading.gis.measuring import fill_lengths
from railflow.reading.gis.node_ids import numbered
from railflow.reading.gis.points import unknown
from railflow.reading.tabular.table import InputTable
from railflow.wording import figure

SNAP = 50.0  # metres
WIDEST_SNAP = 5000.0  # beyond this it would join lines that have nothing to do with each other
_WELL_CONNECTED = 0.9  # a share of the length


def network_tables(
    links: InputTable, stations: InputTable, snap: float | None
) -> tuple[InputTable, InputTable]:
    """Measure the lines, and join them by their node ids or, without those, by their shapes."""
    _check_snap(snap)
    shapes = [links.facts["shapes"][number - 1] for number in links.rows]
    knows_its_nodes = "end_nodes" in links.facts
    parts = shapes if knows_its_nodes else [chained(shape) for shape in shapes]
    for row, start in enumerate(links.fields["from"]):
        if start is LAST_POINT:  # its direction has turned the link round
            parts[row] = [part[::-1] for part in parts[row]]
    all_parts = [part for each in parts for part in each]
    if not all_parts:
        raise InputError(f"{links.place}: no line has a length. Repair its geometries.")
    ground = Ground.of(links.facts["crs"], np.concatenate(all_parts), links.place, links.findings)
    lines = Polylines(all_parts, ground)
    feature = np.repeat(np.arange(len(links)), [len(each) for each in parts])
    metres = np.bincount(feature, lines.metres, len(links))
    fill_lengths(links, metres, is_drawn=np.array([len(shape) > 0 for shape in shapes]))
    if knows_its_nodes:
        return _joined_at_own_nodes(links, stations, lines, feature, snap)
    reach = SNAP if snap is None else snap
    if unknown(links.fields["from"]).all():
        return joined_by_shape(links, stations, lines, feature, reach)
    tables = joined_by_ids(links, stations, parts, ground, reach)
    _tell_of_node_ids(links, metres, lines, snap)
    return tables


def _check_snap(snap: float | None) -> None:
    if snap is not None and snap > WIDEST_SNAP:
        raise InputError(
            f"a snap of {figure(snap)} m is far beyond any gap in a drawing, and would join lines "
            "that do not meet",
            code="snap-too-wide",
            remedy=Remedy(
                "Give ",
                Option("snap"),
                f" in metres, at most {figure(WIDEST_SNAP)}. Close a wider gap with a link.",
            ),
        )


def _joined_at_own_nodes(
    links: InputTable, stations: InputTable, lines: Polylines, feature: Array, snap: float | None
) -> tuple[InputTable, InputTable]:
    """For OpenStreetMap, whose tracks meet exactly, and whose stations cut them."""
    if snap is not None:
        links.findings.warn(f"{links.place}: the snap is ignored, since tracks meet at their nodes")
    ends = [links.facts["end_nodes"][number - 1] for number in links.rows]
    node_ids, end_nodes = np.unique(ends, return_inverse=True)
    junctions = Junctions(lines, 0, end_nodes.ravel())
    return cut_at_nodes(links, stations, junctions, feature, node_ids.tolist())


def _tell_of_node_ids(
    links: InputTable, metres: Array, lines: Polylines, snap: float | None
) -> None:
    """A warning if a snap was asked for, or if the shapes would connect far more than the ids."""
    text = f"{links.place}: lines are joined by their node ids, and not by their shapes"
    is_doubtful = snap is not None
    by_ids = _connected_share(links, metres)
    if by_ids < _WELL_CONNECTED:
        junctions = Junctions(lines, SNAP if snap is None else snap)
        junctions.join_ends()
        by_shape = junctions.connected_share()
        if by_shape > by_ids + (1 - _WELL_CONNECTED):
            text += (
                f". The ids connect {by_ids:.1%} of the length, where joining by shape would "
                f"connect {by_shape:.1%}"
            )
            is_doubtful = True
    without_ids = [Option("columns", "", key=end) for end in ("from", "to")]
    tell = links.findings.warn if is_doubtful else links.findings.note
    tell(
        text,
        code="joined-by-ids",
        table="links",
        remedy=Remedy("To join them by shape, use ", without_ids[0], " ", without_ids[1], "."),
    )


def _connected_share(links: InputTable, metres: Array) -> float:
    """The share of all metres that lies in the largest part that the node ids connect."""
    tail, head = numbered(np.array([links.fields["from"], links.fields["to"]]))
    size = max(tail.max(), head.max()) + 1
    graph = coo_array((np.ones(len(tail)), (tail, head)), shape=(size, size))
    part = connected_components(graph, directed=False)[1]
    kept = np.where(tail != head, metres, 0)  # a line from a node to itself makes no link
    return float(np.bincount(part[tail], kept).max() / (kept.sum() or 1))
