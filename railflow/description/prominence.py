"""How well planners know each station, which decides the names on maps and in routes."""

import re

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from railflow.model.network import Network
from railflow.model.routes import Array

# Points on one scale, on which each line that meets at a station counts 1.
MOST_LINES = 5
LARGEST_TERMINAL = 4.0
DOUBLE_TOWN = 1.5  # for a town's main station, each time that the town has twice the stations
NAMELESS = -10.0


def prominence(network: Network) -> Array:
    """For each station: high for a large junction, a busy terminal and a town's main station."""
    track = network.track
    size = len(track.stations)
    pairs = np.unique(track.tail * size + track.head)
    lines = np.minimum(np.bincount(pairs // size, minlength=size), MOST_LINES)
    freight = np.bincount(network.origin, network.volume, size)
    freight += np.bincount(network.destination, network.volume, size)
    terminal = LARGEST_TERMINAL * np.sqrt(freight / (freight.max(initial=0) or 1))
    points = lines + terminal
    names = network.station_table["name"]
    return points + _town_points(network, points) + np.where(names == "", NAMELESS, 0)


def _town_points(network: Network, points: Array) -> Array:
    """A town is a set of linked stations whose names begin with the same word.

    Its main station is the one that has only that word for a name, or else the most points.
    """
    track = network.track
    names = network.station_table["name"]
    first_word = np.array([re.split(r"[\s/-]", name, maxsplit=1)[0] for name in names], object)
    in_town = (first_word[track.tail] == first_word[track.head]) & (first_word[track.tail] != "")
    ends = track.tail[in_town].astype(np.int32), track.head[in_town].astype(np.int32)
    links = coo_array((np.ones(in_town.sum()), ends), shape=(len(names), len(names)))
    town = connected_components(links, directed=False)[1]
    bare_name = names.to_numpy(object) == first_word
    best_first = np.lexsort((-points, ~bare_name))
    main = best_first[~pd.Series(town[best_first]).duplicated().to_numpy()]
    town_points = np.zeros(len(names))
    town_points[main] = DOUBLE_TOWN * np.log2(np.bincount(town)[town[main]])
    return town_points
