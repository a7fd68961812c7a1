"""The links and stations that a layer of lines makes, with or without node ids."""

import numpy as np

from railflow.errors import InputError
from railflow.formats.features import LAST_POINT
from railflow.reading.gis.by_ids import joined_by_ids
from railflow.reading.gis.by_shape import joined_by_shape
from railflow.reading.gis.ground import Ground
from railflow.reading.gis.line_geometry import Lines, chained
from railflow.reading.gis.measuring import fill_lengths
from railflow.reading.gis.points import unknown
from railflow.reading.tabular.table import InputTable

SNAP = 50.0  # metres


def network_tables(
    links: InputTable, stations: InputTable, snap: float | None
) -> tuple[InputTable, InputTable]:
    parts = [chained(links.facts["shapes"][number - 1]) for number in links.rows]
    for row, start in enumerate(links.fields["from"]):
        if start is LAST_POINT:  # its direction has turned the link round
            parts[row] = [part[::-1] for part in parts[row]]
    points = np.concatenate([np.empty((0, 2)), *(part for each in parts for part in each)])
    if not len(points):
        raise InputError(f"{links.place}: no line has a length. Repair its geometries.")
    ground = Ground.of(links.facts["crs"], points, links.place, links.findings)
    lines = Lines([part for each in parts for part in each], ground)
    feature = np.repeat(np.arange(len(links)), [len(each) for each in parts])
    metres = np.bincount(feature, lines.metres, len(links))
    fill_lengths(links, metres)
    reach = SNAP if snap is None else snap
    if unknown(links.fields["from"]).all():
        return joined_by_shape(links, stations, lines, feature, reach)
    (links.findings.note if snap is None else links.findings.warn)(
        f"{links.place}: lines are joined by their node ids, and not by --snap. "
        "To join them by their shapes, use --column from= --column to=."
    )
    return joined_by_ids(links, stations, parts, ground, reach)
