"""How much of a network hangs together, and where its parts come nearest to each other."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.shapes import link_shapes, nearest_on_segments
from railflow.model.ways import connected_parts

_RADIUS = 6_378_137.0
_FLATTENING = 1 / 298.257223563
_SAMPLES = 100_000  # points along the links, among which the nearest is looked for first


@dataclass(frozen=True)
class Gap:
    """From a `station` at `position` to the nearest `link` of another part."""

    station: str
    link: str
    metres: float
    position: dict[str, float]
    length: float  # the km of the smaller of the two parts


def connected_share(network: Network) -> float:
    """The share of all km that lies in the largest connected part."""
    lengths = _parts(network)[2]
    return float(lengths.max() / lengths.sum()) if lengths.sum() else 1.0


def nearest_gaps(network: Network, most: int = 5) -> list[Gap]:
    """The narrowest gaps, one for each pair of parts. None without a map in known units."""
    track = network.track
    table = network.station_table
    of_station, of_link, lengths = _parts(network)
    drawn_flat = "geometry" in network.link_table and table["lon"].isna().all()
    axes = ("x", "y") if drawn_flat else ("lon", "lat")
    mapped = table[list(axes)].to_numpy(float)
    if len(lengths) < 2 or np.isnan(mapped).all():
        return []
    flat = (lambda points: points) if drawn_flat else in_space
    shapes = {n: flat(s) for n, s in enumerate(link_shapes(network, axes)) if np.isfinite(s).all()}
    stations = np.flatnonzero(np.isfinite(mapped).all(axis=1))
    if not shapes:
        return []
    points = flat(mapped[stations])
    (samples, sampled) = _sampled(shapes)
    rough, nearest = _nearest_other(points, of_station[stations], samples, of_link[sampled])
    found: dict[frozenset[int], Gap] = {}
    for index in np.argsort(rough)[: min(100 * most, np.isfinite(rough).sum())].tolist():
        station = stations[index]
        link = sampled[nearest[index]]
        parts = frozenset((of_station[station], of_link[link]))
        metres = round(_distance(points[index], shapes[link]), 1)
        if parts not in found or metres < found[parts].metres:
            position = dict(zip(axes, mapped[station].tolist(), strict=True))
            length = round(float(lengths[list(parts)].min()), 3)
            found[parts] = Gap(track.stations[station], track.links[link], metres, position, length)
    return sorted(found.values(), key=lambda gap: gap.metres)[:most]


def in_space(degrees: Array) -> Array:
    """Rows of lon and lat as metres from the earth's centre, which has no edge at 180°."""
    lon, lat = np.radians(degrees).T
    squared = _FLATTENING * (2 - _FLATTENING)
    normal = _RADIUS / np.sqrt(1 - squared * np.sin(lat) ** 2)
    across = normal * np.cos(lat)
    up = normal * (1 - squared) * np.sin(lat)
    return np.column_stack([across * np.cos(lon), across * np.sin(lon), up])


def _parts(network: Network) -> tuple[Array, Array, Array]:
    """The part of each station and of each link, and the km in each part."""
    track = network.track
    part = connected_parts(track)
    of_link = part[track.tail[::2]]
    return part, of_link, np.bincount(of_link, track.length[::2], part.max() + 1)


def _sampled(shapes: dict[int, Array]) -> tuple[Array, Array]:
    """Points at even steps along the links, and the link of each."""
    along = {
        link: np.append(0, np.linalg.norm(np.diff(shape, axis=0), axis=1).cumsum())
        for link, shape in shapes.items()
    }
    step = max(sum(each[-1] for each in along.values()) / _SAMPLES, 1.0)
    samples = []
    for link, shape in shapes.items():
        marks = np.linspace(0, along[link][-1], int(along[link][-1] / step) + 2)
        samples.append(np.column_stack([np.interp(marks, along[link], axis) for axis in shape.T]))
    return np.concatenate(samples), np.repeat(list(shapes), [len(each) for each in samples])


def _nearest_other(points: Array, own: Array, samples: Array, part: Array) -> tuple[Array, Array]:
    """For each point the nearest sample in another part: two parts differ in some binary digit."""
    distance = np.full(len(points), np.inf)
    nearest = np.zeros(len(points), int)
    for digit in range(int(max(own.max(), part.max())).bit_length()):
        for side in (0, 1):
            asking = np.flatnonzero((own >> digit) & 1 == side)
            others = np.flatnonzero((part >> digit) & 1 != side)
            if len(asking) and len(others):
                metres, at = KDTree(samples[others], balanced_tree=False).query(points[asking])
                better = metres < distance[asking]
                distance[asking[better]] = metres[better]
                nearest[asking[better]] = others[at[better]]
    return distance, nearest


def _distance(point: Array, shape: Array) -> float:
    _, offset = nearest_on_segments(shape[:-1] - point, shape[1:] - point)
    if len(point) == 3:  # a long straight link runs underground, and only the map's distance counts
        up = point / np.linalg.norm(point)
        level = offset - np.outer(offset @ up, up)
        offset = np.where(np.linalg.norm(offset, axis=1, keepdims=True) < 1e5, level, offset)
    return float(np.linalg.norm(offset, axis=1).min())
