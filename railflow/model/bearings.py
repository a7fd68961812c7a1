"""The direction in which each link leaves its stations, by its shape or by their positions."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from railflow.model.routes import Array
from railflow.model.shapes import lies_between, line_points

# How far along a shape its bearing is taken: beyond a draughtsman's last small kink, and short of
# where a curve has turned far.
_REACH_KM = 0.1


@dataclass(frozen=True, eq=False)
class Bearings:
    """For each arc, how it leaves its tail."""

    degrees: Array  # anticlockwise from east; NaN where nothing tells
    from_shape: Array  # False where it is only the direction of the next station

    def deflection(self, one: Array, other: Array) -> Array:
        """By how many degrees a train turns between two arcs that leave one station.

        It is 0 where they leave in opposite directions, and 180 where they leave side by side.
        """
        apart = (self.degrees[one] - self.degrees[other]) % 360
        return np.abs(apart - 180)


def bearings(stations: pd.DataFrame, links: pd.DataFrame, tail: Array, head: Array) -> Bearings:
    """`tail` and `head` give each arc's stations by their position in `stations`."""
    axes = position_axes(stations)
    positions = stations[list(axes)].to_numpy(float)
    start = positions[tail]
    ahead = positions[head]
    from_shape = np.zeros(len(tail), bool)
    if "geometry" in links:
        shaped, shape_start, shape_ahead = _along_shapes(links, start, axes)
        start[shaped] = shape_start
        ahead[shaped] = shape_ahead
        from_shape[shaped] = True
    east, north = (ahead - start).T
    if axes == ("lon", "lat"):
        east = ((east + 180) % 360 - 180) * np.cos(np.radians(start[:, 1]))
    degrees = np.degrees(np.arctan2(north, east))
    degrees[(east == 0) & (north == 0)] = np.nan
    return Bearings(degrees, from_shape)


def position_axes(stations: pd.DataFrame) -> tuple[str, str]:
    """The pair of columns that places more of the stations."""
    in_degrees = stations["lon"].count() >= stations["x"].count()
    return ("lon", "lat") if in_degrees else ("x", "y")


def _along_shapes(
    links: pd.DataFrame, tail_positions: Array, axes: tuple[str, str]
) -> tuple[Array, Array, Array]:
    """The arcs that have a shape, the point where it starts, and a point a little way along it."""
    texts = links["geometry"].fillna("").tolist()
    marks = np.array(list(map(_marks, texts, links["length"].tolist()))).reshape(-1, 4, 2)
    stations = tail_positions.reshape(-1, 2, 2)  # link, end, axis
    as_drawn = np.abs(marks[:, [0, 3]] - stations).sum(axis=(1, 2))
    turned_round = np.abs(marks[:, [3, 0]] - stations).sum(axis=(1, 2))
    backwards = turned_round < as_drawn
    marks[backwards] = marks[backwards, ::-1]
    shaped = np.flatnonzero(np.repeat(lies_between(marks[:, [0, 3]], stations, axes), 2))
    starts = marks[:, [0, 3]].reshape(-1, 2)
    aheads = marks[:, [1, 2]].reshape(-1, 2)
    return shaped, starts[shaped], aheads[shaped]


@lru_cache(maxsize=1 << 18)  # every event of a study makes a new network with the same shapes
def _marks(geometry: str, km: float) -> Array:
    """A shape's start, a point near its start, a point near its end, and its end; else NaN."""
    points = line_points(geometry)
    if not len(points):
        return np.full((4, 2), np.nan)
    along = np.append(0, np.cumsum(np.hypot(*np.diff(points, axis=0).T)))
    reach = along[-1] * _REACH_KM / max(km, _REACH_KM)
    wanted = [0, reach, along[-1] - reach, along[-1]]
    return np.column_stack([np.interp(wanted, along, values) for values in points.T])
