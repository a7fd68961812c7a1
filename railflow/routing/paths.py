"""The shortest ways between two stations, for a planner to look at."""

import math
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations, islice
from numbers import Integral, Real

import numpy as np
import pandas as pd

from railflow.errors import InputError, suggest
from railflow.events.places import Places
from railflow.keywords import checked_keywords
from railflow.model.costs import plain_rates
from railflow.model.graph import NO_LINE
from railflow.model.network import Network
from railflow.model.routes import Array, Routes
from railflow.model.tolerances import ROUNDING
from railflow.model.track import Track
from railflow.model.ways import rows_on
from railflow.routing.skeleton import Skeleton
from railflow.wording import some

MOST_ROUTES = 10_000
MOST_NEEDLESS = 300
SECONDS = 60.0


@checked_keywords
def paths(
    network: Network,
    origin: str,
    destination: str,
    k: int = 3,
    *,
    kind: str = "",
    needs: str = "",
    limits: Mapping[str, float] | None = None,
    time_limit: float | None = None,
) -> pd.DataFrame:
    """The `k` shortest loop-free routes over open links that admit the freight.

    Where the network has turns, the routes follow them, and pass a station twice if that avoids a
    ban or a reversal.

    Parameters
    ----------
    origin, destination : str
        Stations, by id or by name.
    k : int
        At most 10,000.
    kind, needs : str
        The freight's class, and the equipment that it needs, joined by "|".
    limits : dict, optional
        Its figures for the links' limits, such as `{"axle_load": 22.5}`.
    time_limit : float, optional
        Seconds; 60 by default. The shortest route is always given.

    Returns
    -------
    DataFrame
        Each row has `length`, the `bottleneck` (the link or yard with least spare capacity), its
        `capacity` and what is `spare` under the routes that the network has, the `route` and
        `links` as lists of ids, the `cost` of a ton at the network's unit cost, the stations of
        its `reversals`, and its `hours` (NaN without speeds). Where the time ran out first,
        `attrs["stopped"]` is "time limit".

    Examples
    --------
    >>> import railflow
    >>> found = railflow.paths(railflow.load("paper-maintenance"), "1", "6")
    >>> found.length.tolist(), found.bottleneck.tolist()
    ([726.0, 837.0], ['2-5', '2-3'])
    """
    places = Places.of(network)
    track = network.track
    start, end = places.station(str(origin)), places.station(str(destination))
    if start == end:
        raise InputError(f"origin and destination are both {origin!r}. Name two stations.")
    if not isinstance(k, Integral) or not 1 <= k <= MOST_ROUTES:
        raise InputError(f"k {k!r} is out of range. Ask for 1 to {MOST_ROUTES:,} routes.")
    seconds = SECONDS if time_limit is None else _figure("time-limit", time_limit)
    deadline = time.monotonic() + seconds
    usable = _admitting(network, kind, needs, limits or {}) & track.open

    found = []
    for route in islice(shortest_routes(track, usable, start, end, deadline), k):
        found.append(route)
        if time.monotonic() >= deadline:
            break
    ran_out = 0 < len(found) < k and time.monotonic() >= deadline
    table = _table(network, Routes.from_lists(found))
    table.attrs["stopped"] = "time limit" if ran_out else ""
    return table


def shortest_routes(
    track: Track, usable: Array, start: int, end: int, deadline: float = math.inf
) -> Iterator[Array]:
    """The arcs of each route, shortest first: Yen's method on the route graph.

    Where there are turns, a route with a loop that it could do without is left out. There may be
    very many of those, so after `MOST_NEEDLESS` in a row, or at the deadline, the list ends.
    """
    import networkx as nx

    skeleton = Skeleton.around(track, np.array([start, end]), Routes.empty(0))
    graph = skeleton.graph
    passable = graph.on_edges(skeleton.usable(usable), True).astype(bool)
    # Of two routes that are equally long, the one with fewer reversals comes first.
    weight = graph.weights(skeleton.length, ROUNDING * skeleton.length.sum())
    source, target = int(graph.start[start]), int(graph.end[end])
    simple = nx.DiGraph()
    simple.add_nodes_from([source, target])
    edges = (each[passable].tolist() for each in (graph.tail, graph.head, weight))
    simple.add_weighted_edges_from(zip(*edges, strict=True))
    if not nx.has_path(simple, source, target):
        return

    needless = 0
    for number, path in enumerate(nx.shortest_simple_paths(simple, source, target, "weight")):
        nodes = np.array(path)
        lines = graph.line[graph.edges_between(nodes[:-1], nodes[1:])]
        route = skeleton.sections.take(lines[lines != NO_LINE]).arcs
        if number == 0 or not _has_needless_loop(track, route):
            needless = 0
            yield route
        elif (needless := needless + 1) >= MOST_NEEDLESS or time.monotonic() >= deadline:
            return


def _has_needless_loop(track: Track, route: Array) -> bool:
    """Does it come twice to a station, and need no ban and no more reversals to skip the loop?"""
    stations = [int(track.tail[route[0]]), *track.head[route].tolist()]
    visits = defaultdict(list)
    for place, station in enumerate(stations):
        visits[station].append(place)
    loops = (pair for places in visits.values() for pair in combinations(places, 2))
    cut = [np.append(route[:first], route[again:]) for first, again in loops]
    if not cut:
        return False
    routes = Routes.from_lists([route, *cut])
    reversals = track.reversals(routes).sizes
    is_as_good = (track.banned_turns(routes).sizes == 0) & (reversals <= reversals[0])
    return bool(is_as_good[1:].any())


def _admitting(network: Network, kind: str, needs: str, limits: Mapping[str, float]) -> Array:
    admission = network.admission
    _check_known("class", [kind], _words(admission.allows, admission.classes))
    _check_known("need", needs.split("|"), _words(admission.provides, admission.needs))
    _check_known("limit", list(limits), set(admission.limits))
    figures = {name: _figure(name, value) for name, value in limits.items()}
    return network.track.exists & np.repeat(admission.admitting(kind, needs, figures), 2)


def _words(*columns: Array) -> set[str]:
    return {word for column in columns for cell in set(column) for word in cell.split("|") if word}


def _check_known(noun: str, words: list[str], known: set[str]) -> None:
    for word in words:
        if word and word not in known:
            remedy = suggest(word, known, f"It has {some(sorted(known)) or 'none'}.")
            raise InputError(f"{noun} {word!r} is not in the network. {remedy}")


def _figure(name: str, value: float) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"{name} {value!r} is out of range. Give a number, 0 or more.")
    return float(value)


def _table(network: Network, routes: Routes) -> pd.DataFrame:
    track = network.track
    spare = track.capacity - network.load
    on_routes = (rows_on(track, routes[number]) for number in range(len(routes)))
    tight = np.array([rows[spare[rows].argmin()] for rows in on_routes], dtype=int)
    names = [track.name(row) if np.isfinite(spare[row]) else "" for row in tight]
    return pd.DataFrame(
        {
            "length": routes.total(track.length),
            "bottleneck": pd.Series(names, dtype=str),
            "capacity": track.capacity[tight],
            "spare": spare[tight],
            "route": pd.Series(track.station_lists(routes), dtype=object),
            "links": pd.Series(track.link_lists(routes), dtype=object),
            "cost": plain_rates(network).dot(track.measure(routes)),
            "reversals": pd.Series(track.reversal_lists(routes), dtype=object),
            "hours": track.running_hours(routes),
        }
    )
