"""Where stations and links are drawn: at their coordinates, or where distances suggest."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csr_array, eye_array
from scipy.sparse.csgraph import connected_components, dijkstra, laplacian
from scipy.sparse.linalg import spsolve
from scipy.spatial.distance import cdist

from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.shapes import link_shapes

PIVOTS = 60
REFINED = 600  # the most stations for which every pair's distance is fitted
MOST_BENDS = 60_000  # in all; a national layer has several times as many points


@dataclass(frozen=True)
class Layout:
    """Within a unit square, north up."""

    points: Array  # of each station
    bends: list[Array]  # of each link, between its stations
    real: bool  # or only schematic?


def lay_out(network: Network) -> Layout:
    points, shapes = _on_the_ground(network) or (_laid_out(network), [])
    low = points.min(axis=0)
    size = np.ptp(points, axis=0).max() or 1
    bends = _thinned(shapes) or [np.empty((0, 2))] * len(network.link_table)
    return Layout((points - low) / size, [(each - low) / size for each in bends], bool(shapes))


def _on_the_ground(network: Network) -> tuple[Array, list[Array]] | None:
    """The stations' points and the links' shapes; None unless half the stations have a position."""
    for axes in (("lon", "lat"), ("x", "y")):
        points = network.station_table[[*axes]].to_numpy(float, copy=True)
        known = np.isfinite(points).all(axis=1)
        if known.sum() >= max(2, len(known) / 2) and np.ptp(points[known], axis=0).any():
            shapes = link_shapes(network, axes)
            if axes[0] == "lon":
                points, *shapes = _projected([points, *shapes], points[known])
            return _between_neighbours(network, points, known), shapes
    return None


def _projected(parts: list[Array], stations: Array) -> list[Array]:
    """Degrees as distances from the network's own meridian, so that ±180° is no edge."""
    meridian = np.angle(np.exp(1j * np.radians(stations[:, 0])).mean(), deg=True)
    points = np.concatenate(parts)
    east = (points[:, 0] - meridian + 180) % 360 - 180
    points[:, 0] = east * np.cos(np.radians(stations[:, 1].mean()))
    return np.split(points, np.cumsum([len(part) for part in parts])[:-1])


def _thinned(shapes: list[Array]) -> list[Array]:
    """The inner points of each shape, no closer together than `MOST_BENDS` allows."""
    if sum(len(shape) - 2 for shape in shapes) <= MOST_BENDS:
        return [shape[1:-1] for shape in shapes]
    along = [np.cumsum(np.hypot(*np.diff(shape[:-1], axis=0).T)) for shape in shapes]
    step = sum(each[-1] for each in along if len(each)) / MOST_BENDS
    pairs = zip(shapes, along, strict=True)
    return [shape[1:-1][np.diff(far // step, prepend=0) > 0] for shape, far in pairs]


def _lengths(network: Network) -> csr_array:
    """The links as a symmetric matrix. Roots of the lengths keep short links visible."""
    track = network.track
    size = len(track.stations)
    arcs = np.unique(track.tail * size + track.head, return_index=True)[1]
    length = np.sqrt(track.length[arcs])
    length = np.maximum(length, length.mean() / 3 or 1)
    ends = track.tail[arcs].astype(np.int32), track.head[arcs].astype(np.int32)
    return csr_array((length, ends), shape=(size, size))


def _between_neighbours(network: Network, points: Array, known: Array) -> Array:
    """Put each station without coordinates at the mean of its neighbours."""
    if not known.all():
        centre = points[known].mean(axis=0)
        pull = csr_array(laplacian((_lengths(network) > 0).astype(float)))[~known]
        system = pull[:, ~known] + 1e-6 * eye_array(pull.shape[0])
        points[~known] = centre + spsolve(
            system.tocsc(), -pull[:, known] @ (points[known] - centre)
        )
    return points


def _laid_out(network: Network) -> Array:
    """Points whose distances are like those by rail, from multidimensional scaling."""
    graph = _joined(_lengths(network))
    size = graph.shape[0]
    # Scaling from a few far-apart pivots (Brandes and Pich, 2006) is quick at any size.
    rows = [dijkstra(graph, directed=False, indices=0)]
    while len(rows) < min(PIVOTS, size):
        rows.append(dijkstra(graph, directed=False, indices=np.min(rows, axis=0).argmax()))
    squares = np.array(rows).T ** 2
    squares += squares.mean() - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True)
    vectors, values, _ = np.linalg.svd(squares, full_matrices=False)
    points = vectors[:, :2] * np.sqrt(values[:2])
    # Twin branches are equally far from every pivot, and would lie on each other.
    points += np.random.default_rng(0).normal(scale=np.ptp(points) / 1000, size=points.shape)
    return _fitted(points, dijkstra(graph, directed=False)) if size <= REFINED else points


def _joined(graph: csr_array) -> csr_array:
    """Tie the separate parts to the first, so that they are drawn beside it."""
    part = connected_components(graph, directed=False)[1]
    firsts = np.unique(part, return_index=True)[1].astype(np.int32)
    ties = np.full(len(firsts) - 1, 3 * graph.data.mean())
    return csr_array(graph + coo_array((ties, (firsts[:-1], firsts[1:])), shape=graph.shape))


def _fitted(points: Array, distance: Array) -> Array:
    """Stress majorisation, in which near pairs count most."""
    weight = np.divide(1, distance**2, out=np.zeros_like(distance), where=distance > 0)
    inverse = np.linalg.pinv(np.diag(weight.sum(axis=1)) - weight, hermitian=True)
    for _ in range(150):
        push = weight * distance / np.maximum(cdist(points, points), 1e-12)
        points = inverse @ (push.sum(axis=1, keepdims=True) * points - push @ points)
    return points @ np.linalg.svd(points, full_matrices=False)[2].T  # the long side across
