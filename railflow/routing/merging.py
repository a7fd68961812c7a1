"""Merging plain line: dead ends are cut off, and arcs are chained where a train has no choice."""

import numpy as np

from railflow.model.routes import Array, Routes
from railflow.model.track import Track


def merged_lines(track: Track, keep: Array) -> Routes:
    """The arcs of each longest chain that passes no junction and no station to `keep`."""
    if track.meetings is not None:
        # A dead end where trains may turn back is of use to routes that do not end there.
        every_arc = np.arange(len(track.head))
        turns_back = track.meetings.reverses[track.meetings.number(every_arc, every_arc ^ 1)]
        keep = keep.copy()
        keep[track.head[turns_back]] = True
    side = _sides(track)
    arcs = np.flatnonzero(track.exists)
    arcs = arcs[~_on_dead_ends(track, side, keep)[side[arcs]]]
    arcs = arcs[np.argsort(track.tail[arcs], kind="stable")]
    onward = _only_way_on(track, side, arcs, keep)

    continues_a_chain = np.zeros(len(onward), bool)
    continues_a_chain[onward[onward >= 0]] = True
    next_arc = onward.tolist()
    chained = []
    starts = [0]
    for arc in arcs[~continues_a_chain[arcs]].tolist():
        while arc >= 0:
            chained.append(arc)
            arc = next_arc[arc]
        starts.append(len(chained))
    return Routes(np.array(starts), np.array(chained, np.int32))


def turning_back(track: Track, routes: Routes) -> Array:
    """The stations from which one of the routes returns to the station before."""
    tail = track.tail.astype(np.int32)
    head = track.head.astype(np.int32)
    stations = [np.empty(0, int)]
    for batch in routes.batches():
        returns = np.append(tail[batch.arcs[:-1]] == head[batch.arcs[1:]], False)
        returns[batch.starts[1:] - 1] = False  # the next arc is another route's
        stations.append(head[batch.arcs[np.flatnonzero(returns)]])
    return np.concatenate(stations)


def _sides(track: Track) -> Array:
    """For each arc, the number of its *side*: no route leaves a station by the side that it came.

    A side is a link where there are turns. Without them a route passes no station twice, so all
    links between two stations are one side.
    """
    if track.has_turns:
        return np.arange(len(track.tail)) // 2
    low = np.minimum(track.tail, track.head)
    high = np.maximum(track.tail, track.head)
    return np.unique(low * len(track.stations) + high, return_inverse=True)[1]


def _on_dead_ends(track: Track, side: Array, keep: Array) -> Array:
    """For each side: does it lead only to stations that nobody needs, and no further?"""
    sides, arc = np.unique(side, return_index=True)
    ends = np.append(track.tail[arc], track.head[arc])
    sides_at = np.bincount(ends, minlength=len(keep))
    leaves = np.flatnonzero((sides_at == 1) & ~keep).tolist()
    # Where one side is left at a station, the sum of their numbers names it.
    side_sum = np.bincount(ends, np.tile(sides, 2), len(keep)).astype(int).tolist()
    end_sum = (track.tail[arc] + track.head[arc]).tolist()
    degree = sides_at.tolist()
    kept = keep.tolist()
    dead = np.zeros(len(sides), bool)
    for station in leaves:
        while degree[station] == 1 and not kept[station]:
            last_side = side_sum[station]
            dead[last_side] = True
            degree[station] = 0
            station = end_sum[last_side] - station
            degree[station] -= 1
            side_sum[station] -= last_side
    return dead


def _only_way_on(track: Track, side: Array, arcs: Array, keep: Array) -> Array:
    """For each arc that arrives at a plain station, the arc by which it goes on; else -1.

    At a plain station, every train that arrives has one way on, straight through, and no two have
    the same. So it has one or two arcs in, as many out, and two sides.
    """
    count = len(keep)
    tail, head = track.tail[arcs], track.head[arcs]
    ways_out = np.bincount(tail, minlength=count)
    ways_in = np.bincount(head, minlength=count)
    both_ends = np.unique(np.append(tail, head) * len(side) + np.tile(side[arcs], 2))
    sides_at = np.bincount(both_ends // max(len(side), 1), minlength=count)
    is_plain = ~keep & (sides_at == 2) & (ways_in == ways_out) & (ways_out <= 2)

    arriving = arcs[is_plain[head]]
    station = track.head[arriving]
    first_out = arcs[np.searchsorted(tail, station)]
    last_out = arcs[np.searchsorted(tail, station, "right") - 1]
    leaving = np.where(side[first_out] == side[arriving], last_out, first_out)
    goes_on = side[leaving] != side[arriving]
    goes_on &= np.bincount(leaving, minlength=len(side))[leaving] == 1
    if track.meetings is not None:
        meeting = track.meetings.number(arriving, leaving)
        goes_on &= ~track.meetings.reverses[meeting] & ~track.meetings.banned[meeting]
    is_plain[station[~goes_on]] = False

    onward = np.full(len(side), -1)
    onward[arriving] = np.where(is_plain[station], leaving, -1)
    return onward
