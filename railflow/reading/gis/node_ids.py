"""Lines whose attributes name the nodes at their ends."""

import numpy as np
import pandas as pd

from railflow.formats.sheet import Sheet
from railflow.model.routes import Array
from railflow.notation.spelling import fold
from railflow.reading.gis.line_geometry import chained, strung


def why_no_node_ids(sheet: Sheet, columns: list[int]) -> str:
    """Why these two columns hold no node ids, or "" if they do.

    `from` and `to` may as well be the termini of a whole route, kilometres, or empty.
    """
    ids = sheet.cells[1:, columns]
    filled = (ids != "").all(axis=1)
    if 2 * filled.sum() < len(ids):
        return "most are blank"
    if 2 * (ids[filled, 0] == ids[filled, 1]).sum() > filled.sum():
        return "most lines have the same value in both"
    shapes = [chained(sheet.facts["shapes"][number - 1]) for number in sheet.rows[1:]]
    drawn = filled & np.array([bool(parts) for parts in shapes])
    ends = np.array([strung(shapes[row])[[0, -1]] for row in np.flatnonzero(drawn)])
    if not len(ends):
        return ""
    nodes = numbered(ids[drawn])
    backwards = is_reversed(nodes, ends)
    ends[backwards] = ends[backwards, ::-1]
    apart = np.linalg.norm(ends - _others(nodes, ends).reshape(ends.shape), axis=2)
    shared = np.bincount(nodes.ravel())[nodes] > 1
    far = apart > 0.75 * np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1, keepdims=True)
    if far.sum() >= max(4, shared.sum() / 2):
        return "lines with the same value mostly end in different places"
    return ""


def numbered(ids: Array) -> Array:
    """The same number for each id, however it is typed."""
    folded = np.array([fold(each) for each in ids.ravel()], object)
    return pd.factorize(folded)[0].reshape(ids.shape)


def is_reversed(nodes: Array, ends: Array, known: Array | None = None) -> Array:
    """Is a line drawn from its `to` towards its `from`?

    `nodes` has two numbers for each line, and `ends` two points. `known` has the position of
    each of those nodes, or NaN. Without it, another line at the same node tells.
    """
    both = np.repeat(ends[:, None], 2, axis=1)  # for each node of each line, that line's two ends
    anchors = _others(nodes, both).reshape(both.shape)
    alone = np.bincount(nodes.ravel())[nodes] == 1
    anchors[alone] = np.nan
    if known is not None:
        anchors = np.where(np.isnan(known[:, :, None]), anchors, known[:, :, None])

    def distance_to_nodes(drawn: Array) -> Array:
        apart = np.linalg.norm(anchors - drawn[:, :, None], axis=3).min(axis=2)
        return np.nansum(apart, axis=1)

    return distance_to_nodes(ends[:, ::-1]) < distance_to_nodes(ends)


def _others(nodes: Array, values: Array) -> Array:
    """For each end of each line, the value of the next end at its node; its own if it is alone."""
    flat = nodes.ravel()
    order = np.argsort(flat, kind="stable")
    following = np.roll(order, -1)
    firsts = np.flatnonzero(np.diff(flat[order], prepend=-1))
    lasts = np.roll(firsts, -1) - 1
    following[lasts] = order[firsts]  # the ends at one node make a circle
    other = np.empty_like(order)
    other[order] = following
    return values.reshape(len(flat), *values.shape[2:])[other]
