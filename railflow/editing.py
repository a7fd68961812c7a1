"""A changed copy of a network, which is read and checked like any input."""

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from railflow.errors import InputError, suggest
from railflow.events.kinds import Closure
from railflow.events.places import Places
from railflow.model.network import Network
from railflow.model.routes import Routes
from railflow.plans.parts import rejoined
from railflow.reading.load import from_frames
from railflow.reading.tabular.ids import numbered_apart


def changed(
    network: Network,
    *,
    links: pd.DataFrame | None,
    shipments: pd.DataFrame | None,
    stations: pd.DataFrame | None,
    capacity: Mapping[Any, float] | None,
    yard_capacity: Mapping[Any, float] | None,
    demand: float | Mapping[str, float] | None,
    settings: Mapping[str, Any],
) -> Network:
    """The work behind `Network.changed`, which describes the arguments."""
    links = network.links if links is None else _table("links", links)
    stations = _stations_for(network, links) if stations is None else _table("stations", stations)
    if shipments is None:
        shipments = _without_placed_routes(network).shipments
    else:
        shipments = _in_step(network, _table("shipments", shipments))

    if demand is not None:
        shipments = _scaled(shipments, demand)
    if capacity:
        links = _with_link_capacities(network, links, capacity)
    if yard_capacity:
        stations = _with_yard_capacities(network, stations, yard_capacity)

    tables = links, _with_own_ids(network, shipments), stations
    copy = from_frames(*map(network.with_meaning, tables), **settings)
    return replace(copy, sources=network.sources)


def _table(name: str, given: Any) -> pd.DataFrame:
    """A copy, so that the caller's table stays as it is."""
    if not isinstance(given, pd.DataFrame):
        raise InputError(
            f"the {name} are a {type(given).__name__}, not a table. "
            f"Pass a DataFrame, such as an edited `network.{name}`."
        )
    return given.copy()


def _without_placed_routes(network: Network) -> Network:
    """Routes that `assign` chose are no input, and the changed network may have better ones."""
    placed = network.placed
    if placed is None:
        return network
    return rejoined(network.rerouted(placed, Routes.empty(len(placed)), placed))


def _with_own_ids(network: Network, shipments: pd.DataFrame) -> pd.DataFrame:
    """The parts of a split shipment share its id. As in a saved folder, A becomes A#1 and A#2."""
    if "id" not in shipments or network.shipment_table["id"].is_unique:
        return shipments
    return shipments.assign(id=numbered_apart(shipments["id"].astype(str).tolist()))


def _stations_for(network: Network, links: pd.DataFrame) -> pd.DataFrame:
    """The network's stations. If they are only the ends of its links, new links may add some."""
    stations = network.stations
    is_listed = any(column.table == "stations" for column in network.columns_read)
    if is_listed or not {"from", "to"} <= set(links):
        return stations
    ends = pd.unique(links[["from", "to"]].astype(str).to_numpy().ravel())
    added = pd.DataFrame({"id": ends[~np.isin(ends, stations["id"])], "through": True})
    return pd.concat([stations, added], ignore_index=True)


def _in_step(network: Network, edited: pd.DataFrame) -> pd.DataFrame:
    """Where a row changes only one of two columns that say the same, the other follows."""
    if "id" not in edited:
        return edited
    edited = edited.reset_index(drop=True)
    before = network.shipments
    rows = _numbered_ids(before).get_indexer(_numbered_ids(edited))
    before = before.reindex(rows).reset_index(drop=True)  # a new shipment's row is blank

    volume = _growth(before, edited, "volume")
    trains = _growth(before, edited, "trains")
    load = _growth(before, edited, "train_load")
    if "volume" in edited and "trains" in edited:
        _multiply(edited, "trains", (volume / load).where((trains == 1) & (volume != 1), 1))
        _multiply(edited, "volume", (trains * load).where(volume == 1, 1))

    if "route" in edited and "route_links" in edited:
        new_stations = _differs(before["route"], edited["route"])
        new_links = _differs(before["route_links"], edited["route_links"])
        edited["route_links"] = edited["route_links"].mask(new_stations & ~new_links, "")
        edited["route"] = edited["route"].mask(new_links & ~new_stations, "")
    return edited


def _numbered_ids(shipments: pd.DataFrame) -> pd.Index:
    """Each row's id and its number among the rows of that id, which tells split parts apart."""
    ids = shipments["id"].astype(str)
    return pd.MultiIndex.from_arrays([ids, ids.groupby(ids).cumcount()])


def _growth(before: pd.DataFrame, after: pd.DataFrame, column: str) -> pd.Series:
    """The factor by which each row's figure has changed; 1 where that cannot be told."""
    if column not in before or column not in after:
        return pd.Series(1.0, after.index)
    old = pd.to_numeric(before[column], errors="coerce")
    new = pd.to_numeric(after[column], errors="coerce")
    return (new / old).where(old > 0).fillna(1.0)


def _multiply(table: pd.DataFrame, column: str, factor: pd.Series) -> None:
    """A cell that holds no figure stays as it is, for the reader to report."""
    product = pd.to_numeric(table[column], errors="coerce") * factor
    table[column] = product.astype(object).where(product.notna(), table[column])


def _differs(old: pd.Series, new: pd.Series) -> pd.Series:
    return old.map(str) != new.map(str)


def _scaled(shipments: pd.DataFrame, demand: float | Mapping[str, float]) -> pd.DataFrame:
    """The shipments with their volumes and trains multiplied alike."""
    shipments = shipments.reset_index(drop=True)
    if isinstance(demand, Mapping):
        ids = shipments.get("id", pd.Series("", shipments.index)).astype(str)
        by_id = {str(name): _factor(each) for name, each in demand.items()}
        if unknown := sorted(by_id.keys() - set(ids)):
            remedy = suggest(unknown[0], ids, "Name shipments by their id.")
            raise InputError(f"demand: shipment {unknown[0]!r} is not in the network. {remedy}")
        factor = ids.map(by_id).fillna(1.0)
    else:
        factor = pd.Series(_factor(demand), shipments.index)
    columns = [name for name in ("volume", "trains") if name in shipments]
    if not columns:
        raise InputError("demand needs the shipments' column volume or trains. Rename yours.")
    for column in columns:
        _multiply(shipments, column, factor)
    return shipments


def _factor(given: object) -> float:
    if not isinstance(given, Real) or not 0 <= float(given) < math.inf:
        raise InputError(f"demand {given!r} is not a factor of 0 or more. For 20% more, give 1.2.")
    return float(given)


def _with_link_capacities(
    network: Network, links: pd.DataFrame, capacities: Mapping[Any, float]
) -> pd.DataFrame:
    """Links are named as for an event, and get the capacity in both directions."""
    by_id: dict[str, float] = {}
    for name, capacity in capacities.items():
        rows, _ = Places.of(network).find(Closure([name]))
        by_id |= dict.fromkeys(map(network.track.name, rows), capacity)
    links = _with_cells(links, "capacity", by_id)
    return _with_cells(links, "capacity_back", dict.fromkeys(by_id, np.nan))


def _with_yard_capacities(
    network: Network, stations: pd.DataFrame, capacities: Mapping[Any, float]
) -> pd.DataFrame:
    if "stations.capacity" in network.unapplied:
        raise InputError(
            "the stations' column 'capacity' is your own, and is not applied. "
            "To give yards a capacity, take it out of own_columns."
        )
    places = Places.of(network)
    ids = network.track.stations
    by_id = {ids[places.station(str(name))]: each for name, each in capacities.items()}
    return _with_cells(stations, "capacity", by_id)


def _with_cells(table: pd.DataFrame, column: str, by_id: Mapping[str, Any]) -> pd.DataFrame:
    ids = table["id"].astype(str).tolist() if "id" in table else []
    if missing := sorted(by_id.keys() - set(ids)):
        raise InputError(
            f"the new table has no row with the id {missing[0]!r}. Set its capacity in the table."
        )
    old = table[column].tolist() if column in table else [np.nan] * len(table)
    new = [by_id.get(name, cell) for name, cell in zip(ids, old, strict=True)]
    return table.assign(**{column: new})
