"""The table of a calendar's conflicts: what each adds, and where its works meet."""

from typing import Any

import pandas as pd

from railflow.events.scenario import Scenario
from railflow.studies.conflicts import difference
from railflow.studies.overlaps import Overlap
from railflow.studies.periods import add_totals
from railflow.studies.study import station_names
from railflow.studies.worksets import WorkSets

# The figures of a plan for which the table has the excess, as `extra_NAME`.
EXTRAS = (
    "cost_change",
    "unserved_cost_change",
    "total_change",
    "unserved_volume",
    "firm_unserved_volume",
    "objective",
    "cut_off_volume",
)
COLUMNS = (
    *("start", "end", "days", "events", "names"),
    *(f"extra_{name}" for name in EXTRAS),
    *("possible_saving", "bottleneck", "bottleneck_from", "bottleneck_to"),
)
ORDER = "extra_firm_unserved_volume", "extra_total_change"


def conflict_table(sets: WorkSets, conflicts: list[Overlap], scenario: Scenario) -> pd.DataFrame:
    """Those that drop most firm freight over their days come first, and then the dearest."""
    rows = [
        conflict.columns(scenario) | _extras(sets, conflict) | _bottleneck(sets, conflict)
        for conflict in conflicts
    ]
    table = pd.DataFrame(rows, columns=[*COLUMNS])
    add_totals(table, sets.batch.today, (*ORDER, "extra_cut_off_volume"))
    totals = [f"{name}_total" for name in ORDER]
    return table.sort_values(totals, ascending=False, kind="stable", ignore_index=True)


def _extras(sets: WorkSets, conflict: Overlap) -> dict[str, float]:
    together = sets.known[conflict.together].figures
    background = sets.known[conflict.background].figures
    apart = [sets.known[works].figures for works in conflict.apart]
    # Each plan apart counts the background once, and the plan together counts it once in all.
    more = [together, *[background] * (len(apart) - 1)]
    extras = {
        f"extra_{name}": difference([each[name] for each in more], [each[name] for each in apart])
        for name in EXTRAS
    }
    return extras | {"possible_saving": together["possible_saving"]}


def _bottleneck(sets: WorkSets, conflict: Overlap) -> dict[str, Any]:
    """The link or yard that the plans apart would overload most; a priced one before others."""
    network = sets.network(conflict.together)
    capacity = sets.capacity(conflict.together)
    joint = sets.run_together(conflict.apart)
    rows = joint.overloaded_rows(capacity)
    if not len(rows):
        return {"bottleneck": "", "bottleneck_from": "", "bottleneck_to": ""}
    prices = sets.known[conflict.together].prices
    overload = joint.load_by_row - capacity
    row = int(max(rows, key=lambda row: (prices[row] > 0, overload[row], prices[row])))
    track = network.track
    if row >= track.first_yard:
        ends = [row - track.first_yard] * 2
    else:
        ends = [track.tail[row], track.head[row]]
    start, end = station_names(network)[ends]
    return {"bottleneck": track.name(row), "bottleneck_from": start, "bottleneck_to": end}
