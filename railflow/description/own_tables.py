"""What becomes of one group's freight: cancelled, rerouted, or as before; in a calendar, when."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from railflow.description import freight
from railflow.description.detours import detour_texts, group_listed_moves, ways
from railflow.description.elements import Column, Depth, Table, unless_blank
from railflow.description.journey_words import duration, reversal_texts
from railflow.description.names import Names
from railflow.description.own_freight import OwnFreight
from railflow.description.quantities import Units
from railflow.model.tolerances import PROVEN
from railflow.plans.journeys import positions_of
from railflow.plans.sums import counts_trains

_DAY = timedelta(days=1)


def own_tables(
    own: OwnFreight, names: Names, units: Units, spans: list[tuple[date, date]] | None
) -> list[Table]:
    """`spans` are the runs of days for which a calendar has an answer; None for a plan."""
    unserved = own.unserved
    lost = unserved[unserved["cut_off_volume"] > 0]
    lost = lost.assign(volume=lost["cut_off_volume"])
    waiting = unserved.assign(volume=unserved["volume"] - unserved["cut_off_volume"])
    waiting = waiting[waiting["volume"] > PROVEN * unserved["volume"]]
    rerouted = own.moves[own.moves["old_links"].map(len) > 0]
    return [
        _not_running("Cancelled", "Cancelled", lost, names, units, urgent=True),
        _rerouted(own.moves, names, units),
        _as_before(names, units, pd.concat([lost, rerouted]), spans),
        _not_running("Unserved before", "Did not run before either", waiting, names, units),
    ]


def _leading_columns(table: pd.DataFrame, names: Names, units: Units) -> list[Column]:
    """The shipment, the volume and trains in question, and any dates."""
    network = names.network
    rows = positions_of(network, table["shipment"])
    if counts_trains(network):  # an operator thinks in trains, whatever the capacities count
        units = replace(units, capacity="trains")
    volume = table["volume"].to_numpy(float)
    shipment, *others = freight.shipment_columns(names, units, rows, volume, main=True)
    if "start" not in table:
        return [shipment, *others]
    first_day = Column("First day", table["start"], form="date")
    last_day = Column("Last day", table["end"], form="date")
    return [shipment, first_day, last_day, *others]


def _in_runs(table: pd.DataFrame, outcome: pd.Series) -> pd.DataFrame:
    """Join a shipment's rows with the same volume and outcome on days that follow each other."""
    if "start" not in table or table.empty:
        return table
    table = table.assign(outcome=outcome.to_numpy(), rounded=table["volume"].round(6))
    keys = ["shipment", "outcome", "rounded"]
    table = table.sort_values([*keys, "start"], ignore_index=True)
    same = (table[keys] == table[keys].shift()).all(axis=1)
    follows = pd.to_datetime(table["start"]) == pd.to_datetime(table["end"]).shift() + _DAY
    run = (~(same & follows)).cumsum()
    table["end"] = table.groupby(run)["end"].transform("last")
    return table[~run.duplicated()].sort_values(["start", "shipment"], kind="stable")


def _not_running(
    name: str, title: str, table: pd.DataFrame, names: Names, units: Units, *, urgent: bool = False
) -> Table:
    table = _in_runs(table, table["reason"])
    columns = [*_leading_columns(table, names, units), Column("Why", table["reason"], main=True)]
    return Table(name, title, columns, urgent=urgent)


def _rerouted(moves: pd.DataFrame, names: Names, units: Units) -> Table:
    """Each with its whole route, in the stations' names."""
    moves = _in_runs(moves, moves["new_links"].map(repr))
    group, detours = group_listed_moves(moves)
    delays = (moves["new_hours"] - moves["old_hours"]).tolist()
    extra_time = ["" if np.isnan(delay) else duration(delay) for delay in delays]
    columns = [
        *_leading_columns(moves, names, units),
        Column("New route", detour_texts(names, detours)[group], main=True),
        *unless_blank(
            Column("Extra time", extra_time, depth=Depth.SHEET),
            Column("Reverses at", reversal_texts(names, moves["new_reversals"])),
        ),
        units.money_column("Cost change", moves["total_change"]),
        Column("Whole new route", _in_full(names, moves["new_route"])),
        Column("Whole old route", _in_full(names, moves["old_route"]), depth=Depth.SHEET),
        Column("New links", map(">".join, moves["new_links"]), depth=Depth.SHEET),
        Column("Old length", moves["old_length"], "km", "number", Depth.SHEET),
        Column("New length", moves["new_length"], "km", "number", Depth.SHEET),
        *unless_blank(Column("Delay", delays, "h", "change", Depth.SHEET)),
    ]
    return Table("Rerouted", "Rerouted", columns, links=moves["new_links"].tolist())


def _in_full(names: Names, routes: pd.Series) -> list[str]:
    return [" > ".join(names.stations(route)) for route in routes]


def _as_before(
    names: Names, units: Units, changed: pd.DataFrame, spans: list[tuple[date, date]] | None
) -> Table:
    """What runs today, less what is `changed`: rerouted or cancelled."""
    network = names.network
    running = np.flatnonzero(network.running)
    ids = network.shipment_table["id"].to_numpy()[running]
    whole = pd.Series(network.volume[running]).groupby(ids, sort=False).sum()
    if spans is None:
        taken = changed.groupby("shipment")["volume"].sum().reindex(whole.index, fill_value=0)
        table = pd.DataFrame({"shipment": whole.index, "volume": (whole - taken).to_numpy()})
    else:
        table = _left_in_each_span(whole, changed, spans)
    table = table[table["volume"] > PROVEN * table["shipment"].map(whole)]
    table = _in_runs(table, table["shipment"])

    # A shipment that is split today has several routes, and its row names none of them.
    one_route = ~table["shipment"].isin(pd.Series(ids)[pd.Series(ids).duplicated()])
    routes = network.routes.take(positions_of(network, table["shipment"]))
    stations = network.track.station_lists(routes)
    links = network.track.link_lists(routes)
    texts = np.where(one_route, _ways(names, stations, links), "its routes of today")
    columns = [*_leading_columns(table, names, units), Column("Route", texts)]
    shown = [each if single else [] for each, single in zip(links, one_route, strict=True)]
    return Table("As before", "Running as before", columns, links=shown)


def _ways(names: Names, stations: list[list[str]], links: list[list[str]]) -> list[str]:
    """Each route's name, which is worked out once for all that take it."""
    keys = [(route[0], *its_links) for route, its_links in zip(stations, links, strict=True)]
    distinct = dict(zip(keys, stations, strict=True))
    texts = ways(names, [*distinct.values()], [list(key[1:]) for key in distinct])
    text_of = dict(zip(distinct, texts, strict=True))
    return [text_of[key] for key in keys]


def _left_in_each_span(
    whole: pd.Series, changed: pd.DataFrame, spans: list[tuple[date, date]]
) -> pd.DataFrame:
    """For each shipment, the volume that is left of the `whole` on each run of days."""
    taken = changed.groupby(["shipment", "start"])["volume"].sum().to_dict()
    ever_changed = set(changed["shipment"])
    days = [(first.isoformat(), last.isoformat()) for first, last in spans]
    unbroken = [(first.isoformat(), last.isoformat()) for first, last in _joined(spans)]
    rows = []
    for shipment, volume in whole.items():
        for start, end in days if shipment in ever_changed else unbroken:
            rows.append((shipment, start, end, volume - taken.get((shipment, start), 0.0)))
    return pd.DataFrame(rows, columns=["shipment", "start", "end", "volume"])


def _joined(spans: list[tuple[date, date]]) -> list[tuple[date, date]]:
    joined: list[tuple[date, date]] = []
    for first, last in spans:
        if joined and joined[-1][1] + _DAY == first:
            first = joined.pop()[0]
        joined.append((first, last))
    return joined
