"""What kind of coordinates stations have, and the straight lines between them."""

import numpy as np
import pandas as pd

from railflow.model.routes import Array
from railflow.reading.station_directory import Directory
from railflow.reading.tabular.table import InputTable

EARTH_RADIUS = 6371.0


def in_degrees(x: Array, y: Array, ends: tuple[Array, Array], length: Array) -> bool:
    """Are these longitudes and latitudes, and not a drawing? The links' lengths must agree."""
    known = np.isfinite(x + y)
    if not known.any() or np.abs(x[known]).max() > 180 or np.abs(y[known]).max() > 90:
        return False
    ratio = typical_ratio(length, great_circle(x, y, *ends))
    fine = np.mean(np.round(x[known], 2) != x[known]) > 0.5 and np.hypot(x, y)[known].min() > 1
    # In miles or km, with any likely detour, or else in metres or feet.
    return bool(fine and (np.isnan(ratio) or 0.55 < ratio < 5 or 900 < ratio < 6000))


def can_only_be_degrees(x: Array, y: Array) -> bool:
    """Whatever the lengths say: a drawing has round figures, or spreads from its own origin."""
    known = np.isfinite(x + y)
    points = np.column_stack([x[known], y[known]])
    if len(points) < 2 or (np.abs(points) > (180, 90)).any():
        return False
    spread = np.linalg.norm(np.ptp(points, axis=0))
    is_far_out = spread < 0.6 * np.linalg.norm(points, axis=1).min()
    return bool(is_far_out and np.mean(points % 0.5 != 0) >= 0.5)


def straight_km(stations: pd.DataFrame, start: Array, end: Array) -> tuple[Array, bool]:
    """NaN where unknown, and whether the coordinates are projected, and were taken as metres."""
    lon, lat, x, y = (stations[name].to_numpy(float) for name in ("lon", "lat", "x", "y"))
    if np.isfinite(lon + lat).any() or not is_projected(x, y):
        return great_circle(lon, lat, start, end), False
    return plane_distance(x, y, start, end) / 1000, True


def is_projected(x: Array, y: Array) -> bool:
    """A projection counts in metres or feet from a far origin; a drawing stays near its own."""
    size = np.hypot(x, y)
    return bool(np.isfinite(size).any() and np.nanmedian(size) > 5e4)


def great_circle(lon: Array, lat: Array, start: Array, end: Array) -> Array:
    """The km between the stations at the positions `start` and `end`; NaN for a position of -1."""
    lon = np.radians(np.append(lon, np.nan))
    lat = np.radians(np.append(lat, np.nan))
    across = np.cos(lat[start]) * np.cos(lat[end]) * np.sin((lon[end] - lon[start]) / 2) ** 2
    haversine = np.sin((lat[end] - lat[start]) / 2) ** 2 + across
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def plane_distance(x: Array, y: Array, start: Array, end: Array) -> Array:
    x = np.append(x, np.nan)
    y = np.append(y, np.nan)
    return np.hypot(x[start] - x[end], y[start] - y[end])


def typical_ratio(length: Array, straight: Array) -> float:
    """The median of a link's length over the straight line between its ends; NaN if unknown."""
    known = (length > 0) & (straight > 0)
    return float(np.median(length[known] / straight[known])) if known.any() else np.nan


def link_ends(links: InputTable, nodes: InputTable) -> tuple[Array, Array]:
    """The row among the nodes of each link's start and end; -1 where there is none."""
    return Directory.of(nodes).ends_of(links)


def name_degrees(nodes: InputTable, links: InputTable) -> None:
    """Let x and y count as lon and lat, if that is what they are."""
    x = nodes.figure("x")
    y = nodes.figure("y")
    if in_degrees(x, y, link_ends(links, nodes), links.figure("length")):
        nodes.rename({"x": "lon", "y": "lat"})
