"""The network: stations, links, shipments and the routes that they run on."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from railflow.model.admission import Admission
from railflow.model.editable import Editable
from railflow.model.meetings import Meetings
from railflow.model.notice import ColumnUse, Notice, TableRead
from railflow.model.presentable import Presentable
from railflow.model.routes import Array, Routes
from railflow.model.settings import FORMAT_VERSION, Settings
from railflow.model.terms import Term, Terms
from railflow.model.track import Track
from railflow.model.turns import Legs, Turns, no_turns, resolve_turns, with_sharp_turns

if TYPE_CHECKING:
    import networkx as nx

REVERSAL_KM = 30  # of haul, which a reversal is assumed to cost
_TABLES = {"links": "link_table", "shipments": "shipment_table", "stations": "station_table"}
MEANING = "railflow"  # the key in a table's `attrs`; see `Network.with_meaning`


@dataclass(frozen=True, eq=False, repr=False)
class Network(Presentable, Editable):
    """A railway and its freight. Make one with `load`, `from_frames` or `from_graph`.

    `stations`, `links`, `shipments` and `turns` are copies of its tables, `graph` is the same as a
    frozen NetworkX graph, and `settings` and `notices` tell what it was read with.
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

    def __repr__(self) -> str:
        return (
            f"<Network {self.settings.name!r}: {len(self.station_table):,} stations, "
            f"{len(self.link_table):,} links, {len(self.shipment_table):,} shipments>"
        )

    def __getstate__(self) -> dict[str, Any]:
        # Cached views are quicker to rebuild than to send to a worker.
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @property
    def stations(self) -> pd.DataFrame:
        """One row for each station."""
        return self.with_meaning(self.station_table)

    @property
    def links(self) -> pd.DataFrame:
        """One row for each link."""
        return self.with_meaning(self.link_table)

    @property
    def shipments(self) -> pd.DataFrame:
        """One row for each shipment, with `route` and `route_links` as lists of ids."""
        return self.with_meaning(self.shipment_table).assign(
            route=pd.Series(self.track.station_lists(self.routes), dtype=object),
            route_links=pd.Series(self.track.link_lists(self.routes), dtype=object),
        )

    @property
    def turns(self) -> pd.DataFrame:
        """One row for each turn that is listed, and for each reversal that comes from angles."""
        if self.settings.turns != "angles":
            return self.turn_table.copy()
        return with_sharp_turns(Legs(self.station_table, self.link_table), self.turn_table)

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

    @property
    def loads(self) -> pd.DataFrame:
        """Capacity and load of each link; a `separate` link has a row for each direction."""
        track = self.track
        rows = track.rows
        return pd.DataFrame(
            {
                "id": track.links[rows // 2],
                "from": track.stations[track.tail[rows]],
                "to": track.stations[track.head[rows]],
                "direction": self.link_table["direction"].to_numpy()[rows // 2],
                "length": track.length[rows],
                "capacity": track.capacity[rows],
                "load": self.load[rows],
            }
        )

    @cached_property
    def graph(self) -> "nx.MultiDiGraph":
        """An edge for each way that a link can be run, keyed by the link's id.

        An edge has the link's columns, its `capacity` in that direction, the `load` on that
        capacity, and the `flow` that runs this way. A closed link is there with capacity 0.
        Where some is `reserved`, `freight_capacity` is the rest. The graph has the settings.
        """
        import networkx as nx

        track = self.track
        graph = nx.MultiDiGraph(**self.stated_settings())
        if len(self.turn_table):  # as text, which every format for graphs can hold
            graph.graph["turn_table"] = self.turn_table.to_json(orient="records")
        for station in self.station_table.to_dict("records"):
            known = {key: value for key, value in station.items() if not _blank(value)}
            graph.add_nodes_from([(known.pop("id"), known)])
        links = self.link_table.drop(columns="capacity_back").to_dict("records")
        ids = track.stations.tolist()
        flow = self.routes.flow(self.draw, len(track.row))
        for arc in np.flatnonzero(track.exists).tolist():
            link, row = links[arc // 2], track.row[arc]
            figures = {"capacity": track.whole_capacity[row]}
            figures |= {"load": self.load[row], "flow": flow[arc]}
            if "links.reserved" in self.applied:
                figures["freight_capacity"] = track.capacity[row]
            edge = link | {name: float(value) for name, value in figures.items()}
            graph.add_edges_from([(ids[track.tail[arc]], ids[track.head[arc]], link["id"], edge)])
        return nx.freeze(graph)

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

    def changed(
        self,
        *,
        links: pd.DataFrame | None = None,
        shipments: pd.DataFrame | None = None,
        stations: pd.DataFrame | None = None,
        capacity: Mapping[Any, float] | None = None,
        yard_capacity: Mapping[Any, float] | None = None,
        demand: float | Mapping[str, float] | None = None,
        **settings: Any,
    ) -> "Network":
        """A changed copy, which is checked like any input. All that is not given stays.

        Parameters
        ----------
        links, shipments, stations : DataFrame, optional
            New tables, such as edited copies of this network's own. Where a shipment's volume is
            changed and its trains are not, the trains follow, and the other way round.
        capacity, yard_capacity : mapping, optional
            New capacities in the network's unit, by link (named as for an event) or by station.
        demand : float or mapping, optional
            A factor on the volume and the trains of all shipments, or of some by their id.
        **settings
            The keywords of `from_frames`, such as `unit_cost` or `turns`.

        Examples
        --------
        >>> import railflow
        >>> network = railflow.load("paper-maintenance")
        >>> wider = network.changed(capacity={"2-5": 400_000})
        >>> busier = wider.changed(demand=1.2)
        >>> busier.loads.set_index("id").loc["2-5", ["capacity", "load"]].round().tolist()
        [400000.0, 347795.0]
        """
        return Editable.editor().changed(
            self,
            links=links,
            shipments=shipments,
            stations=stations,
            capacity=capacity,
            yard_capacity=yard_capacity,
            demand=demand,
            settings=settings,
        )

    def plot(self, ax: Any = None) -> Any:
        """Draw today's loads on a map with matplotlib, and return its Axes."""
        return self._plot(None, ax)

    def with_meaning(self, table: pd.DataFrame) -> pd.DataFrame:
        """A copy of a table that brings this network's settings and turns to `from_frames`."""
        table = table.copy()
        table.attrs = {MEANING: self._meaning}
        return table

    @cached_property
    def _meaning(self) -> str:
        # As text, since pandas makes a deep copy of `attrs` at every step.
        turns = self.turn_table.to_dict("list")
        return json.dumps({"settings": self.stated_settings(), "turns": turns}, default=str)

    def stated_settings(self) -> dict[str, Any]:
        """The keys of a `network.toml` under which the tables read back as this network."""
        stated = asdict(self.settings)
        if stated["volume_unit"] == "tons":
            del stated["volume_unit"]
        if stated["capacity_unit"] == "tons" and "shipments.trains" not in self.applied:
            del stated["capacity_unit"]
        if self.default_unit_cost and self.settings.unit_cost == Settings.unit_cost:
            del stated["unit_cost"]
        if self.settings.reversal_minutes == Settings.reversal_minutes:
            del stated["reversal_minutes"]
        stated["made_up_ids"] = "|".join(sorted(self.made_up_ids))
        stated["own_columns"] = "|".join(sorted(self.unapplied - self.applied))
        return {name: value for name, value in stated.items() if value not in ("", None)}

    def own_columns(self, kind: str) -> list[str]:
        """The user's own columns among the "links", "shipments" or "stations"."""
        own = [each.header for each in self.columns_read if each.table == kind and each.own]
        return [title for title in own if f"{kind}.{title}" not in self.applied]

    def admitted(self, kind: int) -> Array:
        """For each arc: does it exist and admit this kind of `admission`, open or not?"""
        return self.track.exists & np.repeat(self.admission.links[kind], 2)

    def column(self, name: str, default: float | str) -> Array:
        """An optional column such as "links.toll", with the default where it says nothing."""
        kind, title = name.split(".", 1)
        table, dtype = getattr(self, _TABLES[kind]), object if isinstance(default, str) else float
        if name not in self.applied:
            return np.full(len(table), default, dtype)
        return table[title].fillna(default).to_numpy(dtype)

    def with_column(self, name: str, values: Array) -> "Network":
        """The network with this optional column set. A user's own of that name steps aside."""
        kind, title = name.split(".", 1)
        table, aside = getattr(self, _TABLES[kind]), title
        while name not in self.applied and aside in table:
            aside += "_other"
        table = table.rename(columns={title: aside}).assign(**{title: values})
        return replace(self, **{_TABLES[kind]: table}, applied=self.applied | {name})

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

    def divided(self, shipments: Array, volumes: Array) -> tuple["Network", Array, Array]:
        """Give each of these volumes a row of its own, beside what is left of its shipment.

        A shipment may be named several times. Its parts keep its id and its route. Returns the
        network, the position of each volume in it, and the position that each row had before.
        """
        taken = np.bincount(shipments, volumes, len(self.volume))
        left = self.volume - taken
        rest = np.flatnonzero(left > 2e-12 * self.volume)
        if len(rest) + len(shipments) == len(self.volume):
            return self, shipments, np.arange(len(self.volume))
        source = np.append(rest, shipments)
        order = np.argsort(source, kind="stable")
        source, volume = source[order], np.append(left[rest], volumes)[order]
        table = self.shipment_table.iloc[source].reset_index(drop=True).assign(volume=volume)
        if "shipments.trains" in self.applied:
            table["trains"] = table["trains"] * (volume / self.volume[source])
        placed = None if self.placed is None else np.flatnonzero(np.isin(source, self.placed))
        network = replace(
            self, shipment_table=table, routes=self.routes.take(source), placed=placed
        )
        return network, np.argsort(order)[len(rest) :], source

    def rerouted(self, shipments: Array, routes: Routes, placed: Array) -> "Network":
        """The network with the shipments at these positions on other routes."""
        return replace(self, routes=self.routes.replace(shipments, routes), placed=placed)


def _blank(value: object) -> bool:
    return value == "" or value != value
