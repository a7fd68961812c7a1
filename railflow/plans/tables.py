"""A plan's tables: moves, unserved freight, links and stations."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.track import tolerance
from railflow.plans.outcome import Outcome
from railflow.plans.reason import Reason
from railflow.wording import tidy


def _move_entries(outcome: Outcome) -> Array:
    """For each row that moves, its entry. Parts of a shipment with one new route share theirs."""
    network = outcome.network
    ids = network.shipment_table["id"].iloc[outcome.moved].tolist()
    routes = [network.routes[row].tobytes() for row in outcome.moved.tolist()]
    entries: dict[tuple[str, bytes], int] = {}
    keys = zip(ids, routes, strict=True)
    return np.array([entries.setdefault(key, len(entries)) for key in keys], int)


def move_table(outcome: Outcome, entry_of_part: Array | None = None) -> pd.DataFrame:
    """One row for each entry of the parts that move: by default, each shipment and new route.

    The figures are those of all its parts, and the old route is that of the largest.
    """
    if entry_of_part is None:
        entry_of_part = _move_entries(outcome)
    before = outcome.before
    after = outcome.network
    track = after.track
    parts = outcome.moved
    rows = _leading(parts, entry_of_part, after.volume[parts])
    old = before.routes.take(rows)
    new = after.routes.take(rows)

    def total(of_parts: Array) -> Array:
        return np.bincount(entry_of_part, of_parts, len(rows)).astype(float)

    diversion = outcome.cost_changes(parts)
    moving = outcome.options.move_cost * outcome.lots[parts]
    money = diversion + outcome.unserved_cost_changes(parts) + moving
    return shipment_rows(after, rows).assign(
        volume=total(after.volume[parts]),
        cost_change=_tidied(total(diversion)),
        old_length=before.route_length[rows],
        new_length=after.route_length[rows],
        old_route=lists(track.station_lists(old)),
        new_route=lists(track.station_lists(new)),
        old_links=lists(track.link_lists(old)),
        new_links=lists(track.link_lists(new)),
        lots=total(outcome.lots[parts]).astype(int),
        total_change=_tidied(total(money)),
        **{name: total(each) for name, each in train_counts(after, parts).items()},
        old_reversals=lists(track.reversal_lists(old)),
        new_reversals=lists(track.reversal_lists(new)),
        old_hours=track.running_hours(old),
        new_hours=track.running_hours(new),
    )


def _leading(parts: Array, entry_of_part: Array, weight: Array) -> Array:
    """For each entry, its part of the greatest weight."""
    order = np.lexsort((-weight, entry_of_part))
    firsts = np.unique(entry_of_part[order], return_index=True)[1]
    return parts[order[firsts]]


def unserved_table(outcome: Outcome, reasons: dict[int, Reason]) -> pd.DataFrame:
    """One row for each shipment of which anything does not run."""
    network = outcome.network
    parts = np.flatnonzero(~network.running)
    # Today's placing may have split a shipment already. A part that is cut off speaks for it.
    entry_of_part = pd.factorize(network.shipment_table["id"].iloc[parts])[0]
    ran = outcome.before.running[parts]
    rows = _leading(parts, entry_of_part, ran.astype(int))
    found = [reasons[row] for row in rows.tolist()]

    def total(of_parts: Array) -> Array:
        return np.bincount(entry_of_part, of_parts, len(rows)).astype(float)

    lacking = [_shortfalls(network, reason) for reason in found]
    unproven = np.array([not reasons[row].proven for row in parts.tolist()], bool)
    trains = {name: total(each) for name, each in train_counts(network, parts).items()}
    return shipment_rows(network, rows).assign(
        volume=total(network.volume[parts]),
        reason=pd.Series([reason.text for reason in found], dtype=str),
        full_links=lists([[*links] for links, _ in lacking]),
        unserved_before=~outcome.before.running[rows],
        lots=total(outcome.lots[parts]).astype(int),
        cut_off_volume=total(np.where(ran, network.volume[parts], 0.0)),
        firm=outcome.costs.firm[rows],
        unserved_cost_change=_tidied(total(outcome.unserved_cost_changes(parts))),
        cause=pd.Series([reason.cause for reason in found], dtype=str),
        proven=total(unproven) == 0,
        scope_may_serve=np.array([reason.scope_may_serve for reason in found], bool),
        full_stations=lists([[*yards] for _, yards in lacking]),
        shortfalls=lists([[*links.values(), *yards.values()] for links, yards in lacking]),
        **trains,
    )


def _shortfalls(network: Network, reason: Reason) -> tuple[dict[str, float], dict[str, float]]:
    """What the links lack, and the stations, by their ids."""
    links: dict[str, float] = {}
    stations: dict[str, float] = {}
    for row, shortfall in reason.shortfalls.items():
        lacking = links if row < network.track.first_yard else stations
        name = network.track.name(row)
        lacking[name] = max(shortfall, lacking.get(name, 0.0))
    return links, stations


def link_table(outcome: Outcome, stretches: list[Array]) -> pd.DataFrame:
    """Every link, and each direction of a `separate` one. A new link had capacity 0."""
    table = outcome.network.loads.drop(columns=["capacity", "load"])
    return table.assign(**_places(outcome, outcome.network.track.rows, stretches))


def station_table(outcome: Outcome, stretches: list[Array]) -> pd.DataFrame:
    """The stations whose capacity is limited."""
    network = outcome.network
    track = network.track
    yards = np.flatnonzero(track.is_yard)
    table = network.station_table[["id", "name"]].iloc[yards].reset_index(drop=True)
    return table.assign(**_places(outcome, track.first_yard + yards, stretches))


def before_and_after(outcome: Outcome) -> dict[str, Array]:
    """Capacity and load on every row of the track."""
    track = outcome.network.track
    return {
        "capacity_before": track.carried_over(outcome.before.track.capacity),
        "capacity_after": track.capacity,
        "load_before": outcome.change.network.load,
        "load_after": outcome.network.load,
    }


def _places(outcome: Outcome, rows: Array, stretches: list[Array]) -> dict[str, Array]:
    return {key: values[rows] for key, values in before_and_after(outcome).items()} | {
        "event": np.isin(rows, list(outcome.change.touched)),
        "full": np.isin(rows, [row for stretch in stretches for row in stretch]),
    }


def placed_routes(network: Network) -> list[dict[str, Any]]:
    """Today's links of the shipments that state no route, which `verify` cannot work out."""
    placed = np.empty(0, int) if network.placed is None else network.placed
    ids = network.shipment_table["id"].iloc[placed]
    routes = network.track.link_lists(network.routes.take(placed))
    entries = [
        {"shipment": name, "links": links} for name, links in zip(ids.tolist(), routes, strict=True)
    ]
    for number in np.flatnonzero(ids.duplicated(keep=False)):
        entries[number]["volume"] = float(network.volume[placed[number]])
    return entries


def move_records(outcome: Outcome) -> list[dict[str, Any]]:
    """The moves as JSON. An entry that comes from several of today's routes lists its `parts`."""
    entry_of_part = _move_entries(outcome)
    entries = records(move_table(outcome, entry_of_part))
    one_of_several = np.bincount(entry_of_part)[entry_of_part] > 1
    parts = _parts(outcome, outcome.moved[one_of_several])
    for number, part in zip(entry_of_part[one_of_several], parts, strict=True):
        entries[number].setdefault("parts", []).append(part)
    return entries


def unserved_records(outcome: Outcome, reasons: dict[int, Reason]) -> list[dict[str, Any]]:
    """The unserved as JSON. A shipment that was split today already lists its `parts`."""
    entries = {entry["shipment"]: entry for entry in records(unserved_table(outcome, reasons))}
    split = outcome.change.network.shipment_table["id"].duplicated(keep=False).to_numpy()
    rows = np.flatnonzero(split[outcome.source] & ~outcome.network.running)
    ids = outcome.network.shipment_table["id"].iloc[rows]
    for name, part in zip(ids, _parts(outcome, rows), strict=True):
        entries[name].setdefault("parts", []).append(part)
    return list(entries.values())


def _parts(outcome: Outcome, rows: Array) -> list[dict[str, Any]]:
    routes = outcome.network.track.link_lists(outcome.before.routes.take(rows))
    pairs = zip(routes, outcome.network.volume[rows].tolist(), strict=True)
    return [{"old_links": links, "volume": volume} for links, volume in pairs]


def load_changed(links: pd.DataFrame) -> Array:
    load = links["load_before"].to_numpy()
    return np.abs(links["load_after"].to_numpy() - load) > 1e-3 * tolerance(load)


def noteworthy(links: pd.DataFrame) -> Array:
    """Which rows of the link or station table changed, or are full."""
    return load_changed(links) | (links["event"] | links["full"]).to_numpy()


def shipment_rows(network: Network, positions: Array) -> pd.DataFrame:
    table = network.shipment_table[["id", "origin", "destination", "volume"]].iloc[positions]
    return table.rename(columns={"id": "shipment"}).reset_index(drop=True)


def train_counts(network: Network, positions: Array) -> dict[str, Array]:
    """A column of trains, where capacities count them."""
    in_trains = network.settings.capacity_unit == "trains"
    return {"trains": network.trains[positions]} if in_trains else {}


def lists(values: list[list[Any]]) -> pd.Series:
    return pd.Series(values, dtype=object)


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """A table as strict JSON: an unlimited or unknown figure is null."""
    names = table.columns.tolist()
    columns = [_strict(column) for _, column in table.items()]
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def flat(table: pd.DataFrame) -> pd.DataFrame:
    """A table for a CSV file or a sheet: each list becomes text, joined by `>`."""
    listed = [name for name in table if len(table) and isinstance(table[name].iloc[0], list)]
    return table.assign(
        **{name: [">".join(map(_cell, each)) for each in table[name]] for name in listed}
    )


def _cell(value: object) -> str:
    return f"{value:.13g}" if isinstance(value, float) else str(value)


def _strict(column: pd.Series) -> Iterable[Any]:
    values = column.tolist()
    if (
        isinstance(column.dtype, np.dtype)
        and column.dtype.kind in "biuf"
        and np.isfinite(column).all()
    ):
        return values
    return map(_plain, values)


def _plain(value: object) -> object:
    if isinstance(value, np.generic):
        value = value.item()
    unknown = value is pd.NA or (isinstance(value, float) and not math.isfinite(value))
    return None if unknown else value


def _tidied(values: Array) -> Array:
    return np.array([*map(tidy, values.tolist())], float)
