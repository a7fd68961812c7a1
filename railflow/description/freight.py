"""Who is affected: shipments beside the user's own columns, and sums by any column."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from railflow.description.elements import Column, Depth, Table, unless_blank
from railflow.description.headlines import stated_cost_name
from railflow.description.journey_words import journey_sum_columns
from railflow.description.names import Names
from railflow.description.quantities import Units
from railflow.model.routes import Array
from railflow.model.tolerances import PROVEN

NO_PRICE = "no price"
BLANK = "(blank)"
OUTCOMES = (
    "cut_off_volume",
    "firm_cut_off_volume",
    "cost_change",
    "unserved_cost_change",
    "total_change",
)
# How many of the user's own columns are shown. A workbook has them all.
OWN_ON_SCREEN = 3
OWN_ON_PAGE = 8


def shipment_columns(
    names: Names, units: Units, rows: Array, volume: Array | None = None, *, main: bool = False
) -> list[Column]:
    """Which shipments these are and how large, or how large this `volume` of each.

    With `main`, their size is the table's main figure.
    """
    network = names.network
    table = network.shipment_table.iloc[rows]
    if volume is None:
        volume = network.volume[rows]
    trains = network.trains[rows] * volume / network.volume[rows]
    own = unless_blank(*(Column(name, table[name]) for name in network.own_columns("shipments")))
    return [
        Column("Shipment", table["id"]),
        *(
            replace(each, depth=_own_depth(place), minor=place > 0)
            for place, each in enumerate(own)
        ),
        *unless_blank(Column("Class", table["class"], depth=Depth.PAGE)),
        Column("From", table["origin"].map(names.station)),
        Column("To", table["destination"].map(names.station)),
        replace(units.volume_column("Freight", volume), main=main),
        *train_column(units, trains),
    ]


def _own_depth(place: int) -> Depth:
    if place < OWN_ON_SCREEN:
        return Depth.SCREEN
    return Depth.PAGE if place < OWN_ON_PAGE else Depth.SHEET


def train_column(units: Units, trains: Array | pd.Series) -> list[Column]:
    """Only where the network counts its capacity in trains and its freight in tons."""
    if units.capacity == units.volume:
        return []
    return [Column("Trains", trains, units.period, "number")]


def value_name(names: Names, column: str, value: str) -> str:
    """What a value of a column of the shipments is called: a station by its name."""
    if column in ("origin", "destination"):
        return names.station[value]
    return value or BLANK


def by_table(
    names: Names,
    column: str,
    values: pd.Series,
    before: Sequence[Column],
    after: Sequence[Column],
    note: str = "",
) -> Table:
    """The `values` of a column between other columns."""
    called = Column(column, [value_name(names, column, value) for value in values])
    if not len(values):
        note = "No shipment is affected."
    return Table(f"By {column}", f"By {column}", [*before, called, *after], note, caption=True)


def effects_table(
    names: Names, units: Units, column: str, sums: pd.DataFrame, before: Sequence[Column] = ()
) -> Table:
    """The sums of `plans.sums.effect_sums`: what is rerouted, what is lost, and what it costs."""
    rerouted = [
        replace(units.volume_column("Rerouted", sums["moved_volume"]), minor=True),
        *_trains(units, "Trains rerouted", sums.get("moved_trains")),
        Column("Share rerouted", sums["moved_share"], form="share"),
    ]
    outcomes = outcome_columns(units, sums)
    if sums["cut_off_volume"].any():
        outcomes[1:1] = [
            *_trains(units, "Trains lost", sums.get("cut_off_trains")),
            Column("Share lost", sums["cut_off_share"], form="share"),
        ]
    columns = [
        Column("Shipments", sums["shipments"], form="number", minor=True),
        *rerouted,
        *outcomes[:-1],
        replace(outcomes[-1], main=not sums["firm_cut_off_volume"].any()),
        *journey_sum_columns(units, sums),
    ]
    measure = "tons" if units.capacity == "t" else "trains"
    note = f"Shares are of each one's own {measure} that run today."
    return by_table(names, column, sums["value"], before, columns, note)


def _trains(units: Units, name: str, trains: pd.Series | None) -> list[Column]:
    return [] if trains is None else [Column(name, trains, units.period, "number")]


def totals(table: pd.DataFrame, period_days: float) -> pd.DataFrame:
    """A study's rows, with the figures over their days in place of those for one period."""
    in_all = {name: table[f"{name}_total"] for name in OUTCOMES}
    in_all["restored_volume"] = table["restored_volume"] * table["days"] / period_days
    return table.assign(**in_all)


def outcome_columns(units: Units, table: pd.DataFrame) -> list[Column]:
    """Lost freight first, then each kind of cost and their total, so that no loss looks free."""
    lost, firm, diversion, stated, total = table[[*OUTCOMES]].to_numpy(float).T
    volumes = unless_blank(units.volume_column("Lost freight", lost))
    if (firm > 0).any():  # the total leaves that freight out
        volumes[0] = replace(volumes[0], main=True)
        if (firm < lost).any():
            volumes.append(replace(units.volume_column("Of it with no price", firm), minor=True))

    further_costs = []
    if "restored_volume" in table:
        any_restored = (table["restored_volume"] > 0).any()
    else:
        any_restored = ((stated < 0) & (lost == 0)).any()
    if volumes or np.nan_to_num(stated).any():
        name = f"Cost of {stated_cost_name(bool(volumes), any_restored)}"
        further_costs.append(units.money_column(name, priced(stated, (firm > 0) & (stated == 0))))
    moving = total - diversion - stated
    moving[np.abs(moving) <= PROVEN * (np.abs(diversion) + np.abs(stated))] = 0
    further_costs += unless_blank(units.money_column("Cost of moves", moving))

    if "restored_volume" in table:
        volumes += unless_blank(units.volume_column("Running again", table["restored_volume"]))
    if not further_costs:
        return [*volumes, units.money_column("Diversion cost", total)]
    parts = [units.money_column("Diversion cost", diversion), *further_costs]
    parts = [replace(part, minor=True) for part in parts]
    return [*volumes, *parts, units.money_column("Total", total)]


def priced(costs: Array, firm: Array) -> Array:
    """The costs, with a word in place of those of firm freight."""
    return np.where(firm, NO_PRICE, costs.astype(object))


def unpriced_note(table: pd.DataFrame) -> str:
    if not (table["firm_cut_off_volume"] > 0).any():
        return ""
    return "Lost freight with no price is not in the total, and counts before any cost."
