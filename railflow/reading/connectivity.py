"""How much of a network hangs together, and where its parts come nearest to each other."""

from collections.abc import Iterator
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
    """Points at short steps along the links, and the link of each."""
    starts = np.concatenate([shape[:-1] for shape in shapes.values()])
    ends = np.concatenate([shape[1:] for shape in shapes.values()])
    link_of_segment = np.repeat(list(shapes), [len(shape) - 1 for shape in shapes.values()])
    metres = np.linalg.norm(ends - starts, axis=1)
    reached = np.cumsum(metres)  # at each segment's end, with all links laid end to end
    step = max(reached[-1] / _SAMPLES, 1.0)
    marks = np.arange(0, reached[-1], step)
    segment = np.searchsorted(reached, marks, "right")
    back = (reached[segment] - marks) / metres[segment]
    inner = ends[segment] + back[:, None] * (starts - ends)[segment]
    link_ends = np.concatenate([shape[[0, -1]] for shape in shapes.values()])
    links = np.append(link_of_segment[segment], np.repeat(list(shapes), 2))
    return np.vstack([inner, link_ends]), links


def _nearest_other(points: Array, own: Array, samples: Array, part: Array) -> tuple[Array, Array]:
    """For each point, the distance to the nearest sample in another part, and that sample."""
    distance = np.full(len(points), np.inf)
    nearest = np.zeros(len(points), int)
    for is_asking, is_other in _splits(own, part):
        asking = np.flatnonzero(is_asking)
        others = np.flatnonzero(is_other)
        if len(asking) and len(others):
            metres, at = KDTree(samples[others], balanced_tree=False).query(points[asking])
            better = metres < distance[asking]
            distance[asking[better]] = metres[better]
            nearest[asking[better]] = others[at[better]]
    return distance, nearest


def _splits(own: Array, part: Array) -> Iterator[tuple[Array, Array]]:
    """A few ways to set points against samples, in which each part faces every other part once.

    The largest part faces all the rest. Two of those differ in some binary digit of their numbers.
    """
    largest = np.bincount(part).argmax()
    yield own == largest, part != largest
    yield own != largest, part == largest
    for digit in range(int(max(own.max(), part.max())).bit_length()):
        for side in (0, 1):
            is_asking = (own != largest) & ((own >> digit) & 1 == side)
            yield is_asking, (part != largest) & ((part >> digit) & 1 != side)


def _distance(point: Array, shape: Array) -> float:
    _, offset = nearest_on_segments(shape[:-1] - point, shape[1:] - point)
    if len(point) == 3:  # a long straight link runs underground, and only the map's distance counts
        up = point / np.linalg.norm(point)
        level = offset - np.outer(offset @ up, up)
        offset = np.where(np.linalg.norm(offset, axis=1, keepdims=True) < 1e5, level, offset)
    return float(np.linalg.norm(offset, axis=1).min())
