"""The network: stations, links, shipments and the routes that they run on."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from railflow.model.network_data import NetworkData
from railflow.model.settings import Settings
from railflow.model.turns import Legs, with_sharp_turns
from railflow.model.upcalls import Presentable, editor, presenter

if TYPE_CHECKING:
    import networkx as nx

MEANING = "railflow"  # the key in a table's `attrs`; see `Network.with_meaning`


@dataclass(frozen=True, eq=False, repr=False)
class Network(NetworkData, Presentable):
    """A railway and its freight. Make one with `load`, `from_frames` or `from_graph`.

    `stations`, `links`, `shipments` and `turns` are copies of its tables, `graph` is the same as a
    frozen NetworkX graph, and `settings` and `notices` tell what it was read with.
    """

    def __repr__(self) -> str:
        return (
            f"<Network {self.settings.name!r}: {len(self.station_table):,} stations, "
            f"{len(self.link_table):,} links, {len(self.shipment_table):,} shipments>"
        )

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
            link = links[arc // 2]
            row = track.row[arc]
            figures = {"capacity": track.whole_capacity[row]}
            figures |= {"load": self.load[row], "flow": flow[arc]}
            if "links.reserved" in self.applied:
                figures["freight_capacity"] = track.capacity[row]
            edge = link | {name: float(value) for name, value in figures.items()}
            graph.add_edges_from([(ids[track.tail[arc]], ids[track.head[arc]], link["id"], edge)])
        return nx.freeze(graph)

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
        >>> busier.loads.set_index("id")[["capacity", "load"]].round().loc["2-5"].tolist()
        [400000.0, 347795.0]
        """
        return editor().changed(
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
        return presenter().plot(self, None, ax)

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


def _blank(value: object) -> bool:
    return value == "" or value != value
