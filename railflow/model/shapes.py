"""The way that each link takes over the ground, kept as well-known text in its `geometry`."""

import re
from typing import Protocol

import numpy as np
import pandas as pd

from railflow.model.routes import Array

_LINE = re.compile(r"(?:SRID=\d+;)?(?:MULTI)?LINESTRING ?[ZM]{0,2} ?\((.*)\)", re.I | re.S)
_NEAR = 2000.0  # metres between a station and the end of its line; yards are that long
_METRES_PER_DEGREE = 111_000


class _Tables(Protocol):
    """What is needed of a network, whose own module stands on this one."""

    @property
    def station_table(self) -> pd.DataFrame: ...

    @property
    def link_table(self) -> pd.DataFrame: ...


def link_shapes(network: _Tables, axes: tuple[str, str] = ("lon", "lat")) -> list[Array]:
    """For each link, its points from station to station, as rows of the stations' `axes`.

    A link with no shape, or with one that lies elsewhere, is the straight line between its
    stations. A station without a position is NaN.
    """
    return shapes_of(network.station_table, network.link_table, axes)


def shapes_of(stations: pd.DataFrame, links: pd.DataFrame, axes: tuple[str, str]) -> list[Array]:
    """`link_shapes` for a network's tables."""
    positions = stations[list(axes)].to_numpy(float)
    index = pd.Index(stations["id"])
    ends = np.stack([positions[index.get_indexer(links[end])] for end in ("from", "to")], axis=1)
    if "geometry" not in links:
        return list(ends)
    pairs = zip(links["geometry"], ends, strict=True)
    return [_between(line_points(text), both, axes) for text, both in pairs]


def lies_between(shape_ends: Array, stations: Array, axes: tuple[str, str]) -> Array:
    """Do a shape's ends lie at its stations? The last two dimensions are the end and the axis."""
    near = _NEAR / _METRES_PER_DEGREE if axes[0] == "lon" else _NEAR
    apart = np.linalg.norm(shape_ends - stations, axis=-1).max(axis=-1)
    span = np.linalg.norm(stations[..., 1, :] - stations[..., 0, :], axis=-1)
    return apart <= np.maximum(near, span / 4)


def _between(points: Array, ends: Array, axes: tuple[str, str]) -> Array:
    if not len(points):
        return ends
    way = min(points, points[::-1], key=lambda each: np.abs(each[[0, -1]] - ends).sum())
    if not lies_between(way[[0, -1]], ends, axes):
        return ends
    if (way[0] == ends[0]).all():
        way = way[1:]
    if (way[-1] == ends[1]).all():
        way = way[:-1]
    return np.concatenate([ends[:1], way, ends[1:]])


def line_points(text: object) -> Array:
    """The points of a line in well-known text; none if it is anything else.

    >>> line_points("LINESTRING Z (7 50 120, 7.5 51 140)").tolist()
    [[7.0, 50.0], [7.5, 51.0]]
    """
    return np.concatenate([np.empty((0, 2)), *line_parts(text)])


def line_parts(text: object) -> list[Array]:
    found = _LINE.fullmatch(text) if isinstance(text, str) else None
    parts = re.split(r"\) ?, ?\(", found[1].strip("() ")) if found else []
    try:
        lines = [np.array([row.split()[:2] for row in part.split(",")], float) for part in parts]
    except ValueError:
        return []
    is_sound = all(each.shape[1] == 2 and np.isfinite(each).all() for each in lines)
    return lines if is_sound and sum(map(len, lines)) > 1 else []


def nearest_on_segments(starts: Array, ends: Array) -> tuple[Array, Array]:
    """Where each straight segment comes nearest to a point, in a plane or in space.

    `starts` and `ends` are measured from that point. Returns the share of each segment's length
    at which the nearest place lies, and the offset from the point to it.

    >>> share, offset = nearest_on_segments(np.array([[-1.0, 2.0]]), np.array([[3.0, 2.0]]))
    >>> share.tolist(), offset.tolist()
    ([0.25], [[0.0, 2.0]])
    """
    steps = ends - starts
    squared_lengths = np.maximum((steps**2).sum(axis=1), 1e-18)
    share = np.clip(-(starts * steps).sum(axis=1) / squared_lengths, 0, 1)
    return share, starts + share[:, None] * steps
