"""The routes between two stations, described."""

import pandas as pd

from railflow.description.detours import ways
from railflow.description.elements import Column, Table
from railflow.description.journey_words import running_columns
from railflow.description.names import Names
from railflow.description.quantities import Units
from railflow.model.network import Network

WHOLE = 8  # stations; up to here a route is written as a network's files state it


def paths_table(network: Network, found: pd.DataFrame) -> Table:
    """A row for each route that `railflow.paths` has found."""
    names = Names(network)
    units = Units.of(network.settings)
    routes = found["route"].tolist()
    origin, destination = names.stations([routes[0][0], routes[0][-1]])
    all_differ = len({*map(tuple, routes)}) == len(routes)
    if all_differ and max(map(len, routes)) <= WHOLE:
        texts = [">".join(names.stations(route)) for route in routes]
    else:
        texts = ways(names, routes, found["links"].tolist())
        texts = [text.removeprefix(f"{origin} to {destination} ") for text in texts]
    columns = [Column("Length", found["length"], "km", "number")]
    if not network.track.costs_by_km:
        unit = f"{units.currency} a {units.one}".strip()
        columns.append(Column("Cost", found["cost"], unit, "number"))
    columns += [
        *running_columns(names, found["hours"], found["reversals"]),
        Column("Tightest", [_place(names, each) for each in found["bottleneck"]]),
        units.capacity_column("Capacity", found["capacity"]),
        units.capacity_column("Spare", found["spare"]),
        Column("Route", texts, main=True),
    ]
    return Table("Routes", f"Routes from {origin} to {destination}, shortest first", columns)


def _place(names: Names, bottleneck: str) -> str:
    """The id of a link or of a yard's station, by name."""
    if bottleneck in names.network.track.links:
        return names.full_places([bottleneck], [])[0]
    return names.full_places([], [bottleneck])[0] if bottleneck in names.station else bottleneck
