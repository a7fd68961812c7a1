"""What a network holds, and the arrays in which the engine sees it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from railflow.model.admission import Admission
from railflow.model.meetings import Meetings
from railflow.model.memo import Memo
from railflow.model.notice import ColumnUse, Notice, TableRead
from railflow.model.routes import Array, Routes
from railflow.model.settings import FORMAT_VERSION, Settings
from railflow.model.terms import Term, Terms
from railflow.model.tolerances import ROUNDING
from railflow.model.track import Track
from railflow.model.turns import Legs, Turns, no_turns, resolve_turns

REVERSAL_KM = 30  # of haul, which a reversal is assumed to cost


@dataclass(frozen=True, eq=False, repr=False)
class NetworkData:
    """The arrays are indexed by shipment, unless they say otherwise.

    Each is worked out when it is first asked for. A network that is made from this one takes over
    those that cannot differ, so that each further event costs only what it changes.
    """

    settings: Settings
    # Checked tables with a RangeIndex. They hold all of these columns, then the user's own as
    # text. Blank text is "", a blank figure is NaN, and an unlimited capacity is inf.
    # id, name, lon, lat, x, y, through
    station_table: pd.DataFrame
    # id, from, to, length, capacity, capacity_back, direction, allows
    link_table: pd.DataFrame
    # id, origin, destination, volume (> 0), unit_cost, time_cost, class, locked, unserved_cost
    shipment_table: pd.DataFrame
    routes: Routes  # one for each shipment, over the arcs of `track`
    notices: tuple[Notice, ...] = ()
    sources: tuple[Path, ...] = ()  # the files it was read from, which nothing overwrites unasked
    # The shipments whose routes `assign` chose. Until it has, an empty route is only unstated.
    placed: Array | None = field(default=None, kw_only=True)
    # station, from, to, turn: the turns that are listed. `resolved_turns` has all that hold.
    turn_table: pd.DataFrame = field(default_factory=no_turns, kw_only=True)
    # The optional columns that the tables hold, such as "links.toll". A column of such a name
    # that is not listed here is the user's own.
    # links: reserved, cost_factor, toll, provides, max_NAME, speed (km/h), minutes
    # shipments: trains, train_load, lot, needs, NAME, co2_rail (g a ton-km), rotation
    # stations: capacity, can_reverse ("true", "false" or "")
    applied: frozenset[str] = field(default=frozenset(), kw_only=True)
    # Optional columns that were left as the user's own, which saving must not switch on.
    unapplied: frozenset[str] = field(default=frozenset(), kw_only=True)
    columns_read: tuple[ColumnUse, ...] = field(default=(), kw_only=True)
    tables_read: tuple[TableRead, ...] = field(default=(), kw_only=True)
    made_up_ids: frozenset[str] = field(default=frozenset(), kw_only=True)  # "links", "shipments"
    default_unit_cost: bool = field(default=False, kw_only=True)  # True if the user chose none
    format_version: int = field(default=FORMAT_VERSION, kw_only=True)  # by which it was read
    states_version: bool = field(default=True, kw_only=True)  # False if that was only assumed

    def __getstate__(self) -> dict[str, Any]:
        # Cached views are quicker to rebuild than to send to a worker.
        return {name: vars(self)[name] for name in self.__dataclass_fields__}

    @cached_property
    def memo(self) -> Memo:
        """Of what later stages work out from the track and the freight, whatever the capacities."""
        return Memo(most_kept=2)

    @cached_property
    def resolved_turns(self) -> Turns | None:
        """The reversals and bans between arcs; None where the network states no turns."""
        from_angles = self.settings.turns == "angles"
        can_reverse = self.column("stations.can_reverse", "")
        is_stated = from_angles or len(self.turn_table) or (can_reverse == "true").any()
        if not is_stated or self.settings.turns == "none":
            return None
        legs = Legs(self.station_table, self.link_table)
        return resolve_turns(legs, self.turn_table, can_reverse, from_angles=from_angles)

    @cached_property
    def track(self) -> Track:
        track = Track.from_tables(
            self.station_table,
            self.link_table,
            reserved=self.column("links.reserved", 0.0),
            cost_factor=self.column("links.cost_factor", 1.0),
            toll=self.column("links.toll", 0.0),
            yard_capacity=self.column("stations.capacity", np.inf),
            hours=self._link_hours(),
        )
        turns = self.resolved_turns
        has_speeds = not self.applied.isdisjoint({"links.speed", "links.minutes"})
        values_time = bool((self.shipment_table["time_cost"] > 0).any())
        return replace(
            track,
            meetings=None if turns is None else Meetings.of(track.tail, track.head, turns),
            reversal_hours=self.settings.reversal_minutes / 60,
            prices_time=values_time and (has_speeds or turns is not None),
        )

    def _link_hours(self) -> Array:
        """From a link's `minutes`, or else its `speed`, or else the network's; NaN without any."""
        stated = self.column("links.minutes", np.nan) / 60
        speed = self.column("links.speed", self.settings.speed or np.nan)
        return np.where(np.isnan(stated), self.link_table["length"].to_numpy(float) / speed, stated)

    @cached_property
    def admission(self) -> Admission:
        prefix = "links.max_"
        names = sorted(
            each.removeprefix(prefix) for each in self.applied if each.startswith(prefix)
        )
        return Admission(
            allows=self.track.allows,
            classes=self.shipment_table["class"].to_numpy(object),
            provides=self.column("links.provides", ""),
            needs=self.column("shipments.needs", ""),
            limits={
                name: (self.column(prefix + name, np.inf), self.column(f"shipments.{name}", np.nan))
                for name in names
            },
        )

    def admitted(self, kind: int) -> Array:
        """For each arc: does it exist and admit this kind of `admission`, open or not?"""
        return self.track.exists & np.repeat(self.admission.links[kind], 2)

    def _table(self, kind: str) -> pd.DataFrame:
        tables = {
            "links": self.link_table,
            "shipments": self.shipment_table,
            "stations": self.station_table,
        }
        return tables[kind]

    def column(self, name: str, default: float | str) -> Array:
        """An optional column such as "links.toll", with the default where it says nothing."""
        kind, title = name.split(".", 1)
        table = self._table(kind)
        dtype = object if isinstance(default, str) else float
        if name not in self.applied:
            return np.full(len(table), default, dtype)
        return table[title].fillna(default).to_numpy(dtype)

    def with_column(self, name: str, values: Array) -> Self:
        """The network with this optional column set. A user's own of that name steps aside."""
        kind, title = name.split(".", 1)
        table = self._table(kind)
        aside = title
        while name not in self.applied and aside in table:
            aside += "_other"
        table = table.rename(columns={title: aside}).assign(**{title: values})
        return replace(
            self,
            link_table=table if kind == "links" else self.link_table,
            shipment_table=table if kind == "shipments" else self.shipment_table,
            station_table=table if kind == "stations" else self.station_table,
            applied=self.applied | {name},
        )

    @cached_property
    def volume(self) -> Array:
        return self.shipment_table["volume"].to_numpy(float)

    @cached_property
    def locked(self) -> Array:
        return self.shipment_table["locked"].to_numpy(bool)

    @cached_property
    def trains(self) -> Array:
        """NaN where nothing tells how many."""
        if self.settings.volume_unit == "trains":
            return self.volume
        stated = self.column("shipments.trains", np.nan)
        load = self.column("shipments.train_load", self.settings.train_load or np.nan)
        return np.where(np.isnan(stated), self.volume / load, stated)

    @cached_property
    def draw(self) -> Array:
        """What each shipment takes of a capacity, in the `capacity_unit`."""
        return self.trains if self.settings.capacity_unit == "trains" else self.volume

    @cached_property
    def origin(self) -> Array:
        return self.track.stations.get_indexer(self.shipment_table["origin"])

    @cached_property
    def destination(self) -> Array:
        return self.track.stations.get_indexer(self.shipment_table["destination"])

    @cached_property
    def running(self) -> Array:
        return self.routes.sizes > 0

    @cached_property
    def route_length(self) -> Array:
        return self.routes.total(self.track.length)

    @cached_property
    def route_measures(self) -> Terms:
        """What the cost of each shipment's route is worked out from."""
        if self.track.costs_by_km:
            return Terms({Term.HAUL: self.route_length})
        return self.track.measure(self.routes)

    @cached_property
    def reversal_cost(self) -> float:
        """For one unit of capacity. Unless it is stated, an average one's haul over 30 km."""
        if self.settings.reversal_cost is not None:
            return self.settings.reversal_cost
        return REVERSAL_KM * self.settings.unit_cost * self.tons_a_unit

    @cached_property
    def tons_a_unit(self) -> float:
        """The volume in an average unit of capacity: that of a train, or else 1."""
        if len(self.volume):
            return float(self.volume.sum() / self.draw.sum())
        counts_trains = self.settings.capacity_unit != self.settings.volume_unit
        return (self.settings.train_load or 1.0) if counts_trains else 1.0

    @cached_property
    def co2_rail(self) -> Array:
        """The grams that a ton-km of each shipment emits; NaN where nothing says."""
        default = self.settings.co2_rail
        return self.column("shipments.co2_rail", np.nan if default is None else default)

    @cached_property
    def load(self) -> Array:
        """What runs on each row of `track`, in the `capacity_unit`."""
        return self.track.load(self.routes, self.draw)

    def divided(self, shipments: Array, volumes: Array) -> tuple[Self, Array, Array]:
        """Give each of these volumes a row of its own, beside what is left of its shipment.

        A shipment may be named several times. Its parts keep its id and its route. Returns the
        network, the position of each volume in it, and the position that each row had before.
        """
        taken = np.bincount(shipments, volumes, len(self.volume))
        left = self.volume - taken
        rest = np.flatnonzero(left > 2 * ROUNDING * self.volume)
        if len(rest) + len(shipments) == len(self.volume):
            return self, shipments, np.arange(len(self.volume))
        source = np.append(rest, shipments)
        order = np.argsort(source, kind="stable")
        source = source[order]
        volume = np.append(left[rest], volumes)[order]
        table = self.shipment_table.iloc[source].reset_index(drop=True).assign(volume=volume)
        if "shipments.trains" in self.applied:
            table["trains"] = table["trains"] * (volume / self.volume[source])
        placed = None if self.placed is None else np.flatnonzero(np.isin(source, self.placed))
        network = replace(
            self, shipment_table=table, routes=self.routes.take(source), placed=placed
        )
        network._takes_over(track=self.track)
        return network, np.argsort(order)[len(rest) :], source

    def rerouted(self, shipments: Array, routes: Routes, placed: Array) -> Self:
        """The network with the shipments at these positions on other routes."""
        network = replace(self, routes=self.routes.replace(shipments, routes), placed=placed)
        network._takes_over(track=self.track, admission=self.admission)
        network._takes_over(origin=self.origin, destination=self.destination)
        return network

    def with_more_links(self, link_table: pd.DataFrame, turn_table: pd.DataFrame) -> Self:
        """The network with new links after its own, which no route takes yet."""
        network = replace(self, link_table=link_table, turn_table=turn_table)
        network._takes_over(origin=self.origin, destination=self.destination)
        network._takes_over(route_length=self.route_length)
        return network

    def with_capacities(self, link_table: pd.DataFrame, yard_capacity: Array | None) -> Self:
        """The network with links that differ only in capacity, and perhaps with other yards."""
        network = replace(self, link_table=link_table)
        if yard_capacity is not None:
            network = network.with_column("stations.capacity", yard_capacity)
        track = self.track.with_capacities(
            link_table,
            reserved=self.column("links.reserved", 0.0),
            yard_capacity=network.column("stations.capacity", np.inf),
        )
        network._takes_over(track=track, admission=self.admission, memo=self.memo)
        network._takes_over(origin=self.origin, destination=self.destination)
        network._takes_over(route_length=self.route_length, route_measures=self.route_measures)
        if np.array_equal(track.is_yard, self.track.is_yard):  # no other station's load is counted
            network._takes_over(load=self.load)
        return network

    def _takes_over(self, **cached: object) -> None:
        """Fill cached properties with values that are known already."""
        vars(self).update(cached)
