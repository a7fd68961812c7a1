"""How full the links and yards are, and which of them hold freight back."""

from dataclasses import replace

import numpy as np
import pandas as pd

from railflow.description.elements import Column, Depth, Table, unless_blank
from railflow.description.names import Names
from railflow.description.quantities import Units
from railflow.model.routes import Array
from railflow.wording import some


def used(load: pd.Series, capacity: pd.Series) -> Array:
    """The share of each capacity that is taken; NaN where it is unlimited or closed."""
    return (load / capacity.where(np.isfinite(capacity) & (capacity > 0))).to_numpy(float)


def link_names(names: Names, links: pd.DataFrame) -> list[Column]:
    return [
        Column("Link", lambda: names.links(links)),
        Column("Id", links["id"], depth=Depth.SHEET),
        Column("From", lambda: names.stations(links["from"]), depth=Depth.SHEET),
        Column("To", lambda: names.stations(links["to"]), depth=Depth.SHEET),
        Column("Length", links["length"], "km", "number", Depth.SHEET),
    ]


def change_columns(units: Units, table: pd.DataFrame) -> list[Column]:
    """For links or yards, before and after a plan."""
    change = (table["load_after"] - table["load_before"]).round(9) + 0.0
    share = used(table["load_after"], table["capacity_after"])
    tight = table["full"].to_numpy(bool)
    states = {
        "closed": table["capacity_after"] == 0,
        "full": tight & (share >= 0.99),
        "too little room": tight,  # for a whole shipment
    }
    return [
        units.capacity_column("Capacity before", table["capacity_before"]),
        units.capacity_column("Capacity after", table["capacity_after"]),
        units.capacity_column("Load before", table["load_before"], Depth.PAGE),
        units.capacity_column("Load after", table["load_after"]),
        Column("Change", change, units.per(units.capacity), "change"),
        Column("Used", share, form="share"),
        *unless_blank(Column("State", np.select([*states.values()], [*states], ""))),
    ]


def load_columns(units: Units, table: pd.DataFrame) -> list[Column]:
    """For links or yards as they are."""
    return [
        units.capacity_column("Capacity", table["capacity"]),
        units.capacity_column("Load", table["load"]),
        Column("Used", used(table["load"], table["capacity"]), form="share"),
    ]


def bottleneck_table(
    names: Names, units: Units, table: pd.DataFrame, before: list[Column], depth: Depth
) -> Table:
    """Rows with the columns of a plan's bottlenecks, after the columns `before`."""
    pairs = zip(table["load"], table["capacity"], strict=True)
    others = zip(table["with_links"], table["with_stations"], strict=True)
    together = [some(names.full_places(*each), 3) for each in others]
    figures = table[["extra_capacity", "extra_volume", "saving"]].replace(0, np.nan)
    saving = units.money_column("Saves at least", figures["saving"], "number")
    gains = unless_blank(
        units.capacity_column("If enlarged by", figures["extra_capacity"]),
        units.volume_column("Lets run", figures["extra_volume"]),
        replace(saving, main=True),
        Column("Together with", together, main=True),
    )
    columns = [
        Column("Where", names.stretches(table, apart=not before)),
        Column("Load", [units.use(*pair) for pair in pairs], minor=True),
        *gains,
        Column("Links", [", ".join(links) for links in table["links"]], depth=Depth.SHEET),
        units.capacity_column("Capacity", table["capacity"], Depth.SHEET),
        units.capacity_column("Taken", table["load"], Depth.SHEET),
    ]
    note = "Each figure comes from moving one lot, and a new plan may gain more."
    if figures["extra_capacity"].isna().any():
        note += " For a row without figures, no such move was found."
    links = table["links"].tolist()
    return Table("Bottlenecks", "Bottlenecks", before + columns, note, depth, links=links)
