"""A calendar's tables: its works, conflicts and periods, and what to do in each period."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from railflow.description import capacities, freight
from railflow.description.detours import MOST_SPELT, detour_texts, group_listed_moves
from railflow.description.elements import Column, Depth, Table, Wishes, unless_blank
from railflow.description.event_words import event_text
from railflow.description.names import Names
from railflow.description.quantities import Units
from railflow.description.study_rows import row_columns
from railflow.studies.study import Study

MOST_NAMED = 3
IMPACT = (
    "The shares are for each of the works alone. The classes of impact are indicative: they "
    "follow Annex VII of Directive 2012/34/EU, but count only the freight in this network, and "
    "not the line's whole traffic."
)
NO_SAVING = (
    "An extra cost below zero is no saving: it is the haul of freight that no longer runs, whose "
    "loss has no price."
)
EASED = (
    "Each row is for those works by themselves. Their period can lose less, since its other works "
    "let more freight move."
)


def calendar_tables(study: Study, names: Names, units: Units, wishes: Wishes) -> list[Table]:
    tables = study.tables
    periods = study.table
    if study.figures["interrupted"] and tables["failures"].empty:
        periods["status"] = periods["status"].replace("failed", "not planned")
    events = study.scenarios[0].events
    texts = [event_text(names, event).removeprefix(f"{event.name}: ") for event in events]
    by_period = {"unserved": _lost, "moves": _moves, "bottlenecks": _bottlenecks}
    return [
        _works(tables["works"], texts, units),
        _conflicts(tables["conflicts"], periods, units),
        _periods(periods, units, wishes),
        *(make(tables[key], names, units) for key, make in by_period.items() if len(tables[key])),
    ]


def _dates(table: pd.DataFrame) -> list[Column]:
    return [
        Column("First day", table["start"], form="date"),
        Column("Last day", table["end"], form="date"),
    ]


def _when(table: pd.DataFrame) -> list[Column]:
    return [Column("Period", table["period"], form="number"), *_dates(table)]


def _named(names: list[list[str]]) -> list[Column]:
    columns = [Column("Works", map(together, names))]
    if any(len(each) > MOST_NAMED for each in names):
        columns.append(Column("All works", map(" + ".join, names), depth=Depth.SHEET))
    return columns


def together(names: Sequence[str]) -> str:
    """Names of works may themselves hold commas."""
    if len(names) <= MOST_NAMED:
        return " + ".join(names)
    return " + ".join([*names[: MOST_NAMED - 1], f"{len(names) - MOST_NAMED + 1} more"])


def _newest_first(periods: list[list[str]]) -> list[list[str]]:
    """In each period, the works that start in it lead."""
    pairs = pairwise([[], *periods])
    return [sorted(names, key=set(earlier).__contains__) for earlier, names in pairs]


def _works(table: pd.DataFrame, texts: list[str], units: Units) -> Table:
    columns = [
        Column("Works", table["name"]),
        *_dates(table),
        Column("Days", table["days"], form="number"),
    ]
    if "shift" in table:
        columns += unless_blank(
            Column("Moved by", table["shift"].astype(float), "days", "change"),
            Column("Window opens", table["earliest"].fillna(""), form="date", depth=Depth.PAGE),
            Column("Window closes", table["latest"].fillna(""), form="date", depth=Depth.PAGE),
            Column("Crew", table["crew"].fillna(""), depth=Depth.PAGE),
        )
    columns += [
        units.capacity_column("Traffic today", table["traffic"].astype(float), Depth.PAGE),
        Column("Diverted", table["diverted_share"].astype(float), form="share"),
        Column("Cancelled", table["cancelled_share"].astype(float), form="share"),
        Column("Impact", table["impact"], "indicative"),
        Column("What", texts),
    ]
    return Table("Works", "Works", columns, IMPACT, main=True)


def _conflicts(table: pd.DataFrame, periods: pd.DataFrame, units: Units) -> Table:
    lost = table["extra_cut_off_volume_total"].astype(float)
    unpriced = table["extra_firm_unserved_volume_total"].astype(float)
    cost = table["extra_total_change_total"].astype(float)
    harm = unless_blank(
        units.volume_column("Extra lost freight", table["extra_cut_off_volume"]),
        replace(units.in_all.volume_column("Extra lost freight", lost), main=True),
    )
    if not unpriced.equals(lost):
        harm += unless_blank(units.in_all.volume_column("Extra loss with no price", unpriced))
    harm += [
        replace(units.money_column("Extra cost", table["extra_total_change"]), minor=True),
        units.in_all.money_column("Extra cost", cost),
        *unless_blank(units.money_column("May be less by", table["possible_saving"], "number")),
    ]
    columns = [
        Column("No.", range(1, len(table) + 1), form="number"),
        *_named(table["names"].tolist()),
        *_dates(table),
        Column("Days", table["days"], form="number"),
        *harm,
        Column("Shared bottleneck", map(_place, table["bottleneck_from"], table["bottleneck_to"])),
    ]
    title = "Works that do more harm together than apart, worst first"
    notes = [NO_SAVING] if (cost < 0).any() else []
    if any(is_eased(conflict, periods) for _, conflict in table.iterrows()):
        notes.append(EASED)
    return Table("Conflicts", title, columns, " ".join(notes))


def is_eased(conflict: pd.Series, periods: pd.DataFrame) -> bool:
    """Do all periods of its days lose less freight than this conflict adds?"""
    its_own = periods["start"].between(conflict["start"], conflict["end"])
    return bool(periods["cut_off_volume"][its_own].max() < conflict["extra_cut_off_volume"])


def _place(start: str, end: str) -> str:
    if not start:
        return ""
    return f"the yard at {start}" if start == end else f"{start} to {end}"


def _periods(table: pd.DataFrame, units: Units, wishes: Wishes) -> Table:
    columns = [
        *_when(table),
        Column("Days", table["days"], form="number"),
        *_named(_newest_first(table["names"].tolist())),
        *freight.outcome_columns(units, table),
        units.in_all.money_column("Total", table["total_change_total"]),
        *row_columns(units, table, wishes),
    ]
    return Table("Periods", "Periods", columns, freight.unpriced_note(table), main=True)


def _shipments(table: pd.DataFrame, names: Names, units: Units, volume: str) -> list[Column]:
    ids = names.network.shipment_table["id"].drop_duplicates()
    rows = ids.index.to_numpy()[pd.Index(ids).get_indexer(table["shipment"])]
    return freight.shipment_columns(names, units, rows, table[volume].to_numpy(float))


def _lost(table: pd.DataFrame, names: Names, units: Units) -> Table:
    table = table[table["cut_off_volume"] > 0]
    table = table.sort_values(["period", "cut_off_volume"], ascending=[True, False])
    cost = freight.priced(table["unserved_cost_change"].to_numpy(), table["firm"].to_numpy(bool))
    columns = [
        *_when(table),
        *_shipments(table, names, units, "cut_off_volume"),
        units.money_column("Cost", cost),
        Column("Why", table["reason"]),
    ]
    return Table("Lost freight", "Lost freight in each period", columns, depth=Depth.PAGE)


def _moves(table: pd.DataFrame, names: Names, units: Units) -> Table:
    table = table.sort_values(["period", "total_change"], ascending=[True, False])

    def new_routes() -> np.ndarray:
        group, detours = group_listed_moves(table)
        return detour_texts(names, detours)[group]

    columns = [
        *_when(table),
        *_shipments(table, names, units, "volume"),
        Column("New route", new_routes),
        units.money_column("Cost change", table["total_change"]),
    ]
    if len(table) <= MOST_SPELT:
        whole = map(">".join, table["new_route"])
        columns.append(Column("Whole new route", whole, depth=Depth.SHEET))
    title = "Rerouted shipments in each period, dearest first"
    return Table("Moves", title, columns, depth=Depth.PAGE)


def _bottlenecks(table: pd.DataFrame, names: Names, units: Units) -> Table:
    return capacities.bottleneck_table(names, units, table, _when(table), Depth.PAGE)
