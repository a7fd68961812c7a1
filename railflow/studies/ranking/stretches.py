"""Stretches: the runs of links between junctions and terminals, which a ranking takes as one."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.plans.tables import lists
from railflow.routing.skeleton import Skeleton
from railflow.studies.study import station_names
from railflow.wording import tidy


def stretches_of(network: Network, *, by_capacity: bool) -> list[Array]:
    """The arcs along each stretch.

    All links of a stretch carry the same shipments and have the same ways round, whatever their
    limits and costs. So closing any one of them is the same problem. A partial cut must also leave
    them the same room, and `by_capacity` ends a stretch where the capacity changes.
    """
    track = network.track
    terminals = np.append(network.origin, network.destination)
    sections = Skeleton.around(track, terminals, network.routes).sections
    section_of_arc = np.full(len(track.row), len(sections))
    section_of_arc[sections.arcs] = np.repeat(np.arange(len(sections)), sections.sizes)
    # A two-way stretch is two sections, of which the first stands for both.
    is_first = section_of_arc[sections.arcs] < section_of_arc[sections.arcs ^ 1]

    def stretch_of(arc: int) -> tuple[object, ...]:
        both_sections = section_of_arc[arc], section_of_arc[arc ^ 1]
        if not by_capacity:
            return both_sections
        rows = track.row[[arc, arc ^ 1]]
        is_shared = rows[0] == rows[1]
        return *both_sections, is_shared, *track.capacity[rows], *track.whole_capacity[rows]

    runs = groupby(sections.arcs[is_first].tolist(), stretch_of)
    return sorted((_along_first_link(np.array([*arcs])) for _, arcs in runs), key=min)


def _along_first_link(arcs: Array) -> Array:
    """The stretch in the direction of its first link in the table, which gives it its id."""
    is_backwards = arcs.min() % 2 == 1
    return arcs[::-1] ^ 1 if is_backwards else arcs


def link_loads(network: Network) -> Array:
    """For each link, its load in both directions."""
    return network.load[: network.track.first_yard].reshape(-1, 2).sum(axis=1)


def stretch_table(network: Network, stretches: Sequence[Array]) -> pd.DataFrame:
    """The id, ends, length, load and links of each stretch."""
    track = network.track
    names = station_names(network)
    first_link = np.array([arcs.min() // 2 for arcs in stretches], int)
    starts = np.array([track.tail[arcs[0]] for arcs in stretches], int)
    ends = np.array([track.head[arcs[-1]] for arcs in stretches], int)
    return pd.DataFrame(
        {
            "id": track.links[first_link],
            "from": track.stations[starts],
            "to": track.stations[ends],
            "from_name": names[starts],
            "to_name": names[ends],
            "length": np.array([tidy(track.length[arcs].sum()) for arcs in stretches], float),
            "load": link_loads(network)[first_link],
            "links": lists([track.links[arcs // 2].tolist() for arcs in stretches]),
        }
    )
