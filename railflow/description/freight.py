"""Who is affected: shipments beside the user's own columns, and sums by any column."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from railflow.description.elements import Column, Depth, Table, unless_blank
from railflow.description.headlines import stated_cost_name
from railflow.description.names import Names
from railflow.description.quantities import Units
from railflow.errors import InputError, suggest
from railflow.model.network import Network
from railflow.model.routes import Array

NO_PRICE = "no price"
OUTCOMES = (
    *("cut_off_volume", "firm_cut_off_volume"),
    *("cost_change", "unserved_cost_change", "total_change"),
)
OWN_ON_SCREEN, OWN_ON_PAGE = 3, 8  # a workbook has them all


def find_column(network: Network, typed: str) -> str:
    """The column of the shipments that is called so, in the table or in the user's file."""
    known = [*network.shipment_table]
    headers = {
        each.header: each.field
        for each in network.columns_read
        if each.table == "shipments" and each.field in known
    }
    spellings = headers | dict(zip(known, known, strict=True))
    folded = {_folded(spelling): name for spelling, name in spellings.items()}
    if found := spellings.get(typed) or folded.get(_folded(typed)):
        return found
    choices = ", ".join([*network.own_columns("shipments"), "origin", "destination", "class"])
    remedy = f"{suggest(typed, known)} Use one such as {choices}.".strip()
    raise InputError(f"by {typed!r}: the shipments have no such column. {remedy}")


def _folded(name: str) -> str:
    return name.strip().casefold().replace(" ", "_")


def shipment_columns(
    names: Names, units: Units, rows: Array, volume: Array | None = None
) -> list[Column]:
    """Which shipments these are and how large, or how large this `volume` of each."""
    network = names.network
    table = network.shipment_table.iloc[rows]
    volume = network.volume[rows] if volume is None else volume
    own = unless_blank(*(Column(name, table[name]) for name in network.own_columns("shipments")))
    columns = [Column("Shipment", table["id"])]
    for place, column in enumerate(own):
        depth = Depth.SCREEN if place < OWN_ON_SCREEN else Depth.PAGE
        if place >= OWN_ON_PAGE:
            depth = Depth.SHEET
        columns.append(Column(column.name, column.cells, depth=depth, minor=place > 0))
    columns += unless_blank(Column("Class", table["class"], depth=Depth.PAGE))
    columns += [
        Column("From", table["origin"].map(names.station)),
        Column("To", table["destination"].map(names.station)),
        units.volume_column("Freight", volume),
    ]
    return columns + train_column(units, network.trains[rows] * volume / network.volume[rows])


def train_column(units: Units, trains: Array | pd.Series) -> list[Column]:
    """Only where the network counts its capacity in trains and its freight in tons."""
    counted = units.capacity != units.volume
    return [Column("Trains", trains, units.period, "number")] if counted else []


def summed_by(
    network: Network, column: str, shares: pd.DataFrame, within: Sequence[str] = ()
) -> pd.DataFrame:
    """Add up the figures of `shares` for each `value` of a column, `within` groups of its own.

    `shares` has the `position` of each row's shipment.
    """
    shipments = network.shipment_table.iloc[shares["position"]]
    rows = shares.drop(columns="position").assign(
        value=shipments[column].map(_as_text).to_numpy(), shipments=shipments["id"].to_numpy()
    )
    keys = [*within, "value"]
    sums = {name: "sum" for name in shares if name not in (*keys, "position")}
    return rows.groupby(keys, as_index=False).agg({"shipments": "nunique", **sums})


def _as_text(value: object) -> str:
    if isinstance(value, float):
        return "" if np.isnan(value) else f"{value:.12g}"
    return str(value)


def by_table(
    names: Names, column: str, values: pd.Series, before: list[Column], after: list[Column]
) -> Table:
    """The `values` of a column between other columns, with stations by name."""
    if column in ("origin", "destination"):
        values = values.map(names.station)
    columns = [*before, Column(column, values.replace("", "(blank)")), *after]
    note = "" if len(values) else "No shipment is affected."
    return Table(f"By {column}", f"By {column}", columns, note, caption=True)


def totals(table: pd.DataFrame, period_days: float) -> pd.DataFrame:
    """A study's rows, with the figures over their days in place of those for one period."""
    return table.assign(**{name: table[f"{name}_total"] for name in OUTCOMES}).assign(
        restored_volume=table["restored_volume"] * table["days"] / period_days
    )


def outcome_columns(units: Units, table: pd.DataFrame) -> list[Column]:
    """Lost freight first, then each kind of cost and their total, so that no loss looks free."""
    lost, firm, diversion, stated, total = table[[*OUTCOMES]].to_numpy(float).T
    moving = total - diversion - stated
    moving[np.abs(moving) <= 1e-9 * (np.abs(diversion) + np.abs(stated))] = 0
    volumes = unless_blank(units.volume_column("Lost freight", lost))
    if (firm > 0).any() and (firm < lost).any():
        volumes.append(units.volume_column("Of it with no price", firm))
    further = unless_blank(units.money_column("Cost of moves", moving))
    restored = (
        table["restored_volume"] > 0 if "restored_volume" in table else (stated < 0) & (lost == 0)
    )
    if volumes or np.nan_to_num(stated).any():
        name = f"Cost of {stated_cost_name(bool(volumes), restored.any())}"
        further.insert(0, units.money_column(name, priced(stated, (firm > 0) & (stated == 0))))
    if "restored_volume" in table:
        volumes += unless_blank(units.volume_column("Running again", table["restored_volume"]))
    parts = [units.money_column("Diversion cost", diversion), *further] if further else []
    if (firm > 0).any():  # the total leaves that freight out
        volumes[0] = replace(volumes[0], main=True)
    return [*volumes, *parts, units.money_column("Total" if parts else "Diversion cost", total)]


def priced(costs: Array, firm: Array) -> Array:
    return np.where(firm, NO_PRICE, costs.astype(object))


def unpriced_note(table: pd.DataFrame) -> str:
    if not (table["firm_cut_off_volume"] > 0).any():
        return ""
    return "Lost freight with no price is not in the total, and counts before any cost."


def worst_first(table: pd.DataFrame, within: Sequence[str] = ()) -> pd.DataFrame:
    keys = [*within, "firm_cut_off_volume", "total_change"]
    rising = [key in within for key in keys]
    return table.sort_values(keys, ascending=rising, kind="stable", ignore_index=True)


def sum_columns(units: Units, sums: pd.DataFrame) -> list[Column]:
    return [
        Column("Shipments", sums["shipments"], form="number"),
        units.volume_column("Rerouted", sums["moved_volume"]),
        *outcome_columns(units, sums),
    ]
