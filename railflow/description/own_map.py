"""A map of one group's freight, with no capacity and no load of any other."""

import numpy as np
import pandas as pd

from railflow.description import maps
from railflow.description.capacities import link_names
from railflow.description.colours import BLUE, GREY, ORANGE, SLATE
from railflow.description.marks import event_mark, reversal_mark
from railflow.description.names import Names
from railflow.description.own_freight import OwnFreight
from railflow.description.quantities import Units
from railflow.events.apply import Change
from railflow.model.routes import Array


def own_map(own: OwnFreight, names: Names, units: Units, change: Change | None) -> maps.Map:
    """Its routes of today, and the lines that its diversions take and leave.

    A plan has one `change`, whose events are marked. A calendar has many, and no marks for them.
    """
    track = own.today.track
    links = own.today.loads.drop(columns="capacity")
    load = links["load"].to_numpy()
    pairs = zip(own.moves["old_links"], own.moves["new_links"], strict=True)
    left: set[str] = set()
    taken: set[str] = set()
    for old, new in pairs:
        left |= set(old) - set(new)
        taken |= set(new) - set(old)
    is_taken = links["id"].isin(taken).to_numpy()
    is_left = links["id"].isin(left).to_numpy() & ~is_taken
    used = (load > 0) | is_taken
    tone, legend = maps.tones(
        [
            (~used, GREY, "Not used"),
            (used & ~is_left & ~is_taken, SLATE, "Your routes of today"),
            (is_left, BLUE, "Left by diversions"),
            (is_taken, ORANGE, "Taken by diversions"),
        ]
    )
    marks = [reversal_mark(_added_reversals(own.moves, names))]
    closed = np.zeros(len(links), bool)
    if change:
        marks.insert(0, event_mark(track, change.touched))
        closed = (track.capacity[track.rows] == 0) & np.isin(track.rows, [*change.touched])
    width = np.where(used, 0.3, 0.0)
    view = maps.View("Routes", width, "", tone, legend, closed, marks, hollow=(BLUE,))
    columns = [*link_names(names, links), units.capacity_column("Yours today", load)]
    changed = is_taken | is_left
    return maps.Map(own.today, links, columns, [view], changed if changed.any() else used)


def _added_reversals(moves: pd.DataFrame, names: Names) -> Array:
    """For each station, the volume that newly reverses there."""
    reversing = np.zeros(len(names.station))
    for volume, old, new in moves[["volume", "old_reversals", "new_reversals"]].to_numpy():
        for station in set(new) - set(old):
            reversing[names.station_number[station]] += volume
    return reversing
