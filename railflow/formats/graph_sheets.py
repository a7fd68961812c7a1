"""A graph's nodes and edges as sheets of stations and links."""

from typing import TYPE_CHECKING, Any, NamedTuple

from railflow.formats.sheet import Sheet, cell, station_id

if TYPE_CHECKING:
    import networkx as nx

Record = dict[str, Any]


class Edge(NamedTuple):
    start: Any
    end: Any
    key: Any
    data: Record
    directed: bool


def read_graph(graph: "nx.Graph", place: str) -> list[Sheet]:
    node_default, edge_default = (graph.graph.get(f"{of}_default", {}) for of in ("node", "edge"))
    edges = graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
    return graph_sheets(
        place,
        [(node, node_default | data) for node, data in graph.nodes(data=True)],
        [
            Edge(a, b, key[0] if key else None, edge_default | data, graph.is_directed())
            for a, b, *key, data in edges
        ],
        graph.graph,
    )


def graph_sheets(
    place: str,
    nodes: list[tuple[Any, Record]],
    edges: list[Edge],
    facts: Record,
) -> list[Sheet]:
    in_degrees = "4326" in str(facts.get("crs", ""))
    stations = [_station(node, data, in_degrees) for node, data in nodes]
    about = {"dialect": "graph", "facts": facts}
    return [
        _sheet(f"{place}, edges", ["from", "to"], _links(edges), kind="links", **about),
        _sheet(f"{place}, nodes", ["id"], stations, kind="stations", **about),
    ]


def _station(node: Any, data: Record, in_degrees: bool) -> Record:
    station = data | {"id": station_id(node)}
    position = station.get("pos")
    if hasattr(position, "__len__") and not isinstance(position, str) and len(station["pos"]) == 2:
        station = dict(zip("xy", station.pop("pos"), strict=True)) | station
    if in_degrees and {"x", "y"} <= station.keys():
        station = {"lon": station.pop("x"), "lat": station.pop("y")} | station
    return station


def _links(edges: list[Edge]) -> list[Record]:
    """A link for each edge, or for the two edges that `Network.graph` makes of a two-way link."""
    keys = [edge.key for edge in edges]
    keyed = all(isinstance(key, str) for key in keys) and len(set(keys)) == len(keys)
    links: list[Record] = []
    unpaired: dict[tuple[str, str, str], Record] = {}
    for a, b, key, data, directed in edges:
        start, end = map(station_id, (a, b))
        link = ({"id": key} if keyed else {}) | {"from": start, "to": end} | data
        stated = cell(link["from"]), cell(link["to"])
        if {"id", "direction", "load", "flow"} <= data.keys():  # results, not properties
            del link["load"], link["flow"]
            link.pop("freight_capacity", None)
        if directed and link.get("direction") in ("shared", "separate") and "id" in link:
            if (twin := unpaired.pop((cell(link["id"]), end, start), None)) is not None:
                _merge_into(twin, link, runs_forward=stated == (start, end))
                continue
            unpaired[cell(link["id"]), start, end] = link
        if directed or stated != (end, start):
            link.update({"from": start, "to": end})
        # In a directed graph, oneway=False only says that the opposite edge is there too.
        if directed and not cell(link.get("direction")):
            link["direction"] = "oneway"
        links.append(link)
    return links


def _merge_into(twin: Record, edge: Record, runs_forward: bool) -> None:
    """Make one link of the two edges of a two-way link, with a capacity for each way."""
    capacity_back = (twin if runs_forward else edge).get("capacity")
    if runs_forward:
        twin.update(edge)
    if edge["direction"] == "separate" and capacity_back != twin.get("capacity"):
        twin["capacity_back"] = "inf" if capacity_back is None else capacity_back


def _sheet(place: str, first: list[str], records: list[Record], **about: Any) -> Sheet:
    titles = list(dict.fromkeys([*first, *(title for record in records for title in record)]))
    rows = ([cell(record.get(title)) for title in titles] for record in records)
    return Sheet.from_rows(place, enumerate([[cell(title) for title in titles], *rows]), **about)
