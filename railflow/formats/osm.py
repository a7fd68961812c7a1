"""OpenStreetMap extracts (.osm.pbf and .osm), by way of pyosmium: the railway's ways and nodes."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from railflow.errors import InputError
from railflow.extras import require_extra
from railflow.formats import guards
from railflow.formats.decoding import InputFile
from railflow.formats.foreign import xml_root
from railflow.formats.sheet import Sheet, cell
from railflow.model.routes import Array

OSM = "openstreetmap"  # the dialect of its sheet
# The values of the tag `railway` that are track, or were. Others are platforms and the like.
_TRACK = {
    *("rail", "narrow_gauge", "light_rail", "subway", "tram", "monorail", "funicular"),
    *("preserved", "miniature", "disused", "abandoned", "construction", "proposed"),
}
_STOPPING_PLACES = {"station", "halt", "yard", "service_station", "stop"}
# The tags of a way that become columns.
TAGS = (
    *("railway", "usage", "service", "gauge", "electrified", "voltage", "frequency", "maxspeed"),
    *("ref", "name", "operator", "railway:traffic_mode"),
)
_UNITS_PER_DEGREE = 1e7  # in which OpenStreetMap holds a position


@dataclass(frozen=True)
class Way:
    id: int
    nodes: Array  # their ids, in order
    points: Array  # lon and lat of each; NaN where the extract lacks the node


@dataclass(frozen=True)
class NamedPoint:
    """A named station, halt or yard, or the spot on a track where trains stop at one."""

    name: str
    code: str  # the railway's own abbreviation
    mode: str  # such as "subway", where it is not for trains
    point: tuple[float, float]
    stop_node: int | None  # of such a spot, which is for trains if it is on their track


@dataclass
class Extract:
    """What a file has of the railway. The sheet's row `n` has the tags of `ways[n - 1]`."""

    ways: list[Way] = field(default_factory=list)
    places: list[NamedPoint] = field(default_factory=list)
    crossings: set[int] = field(default_factory=set)  # nodes where tracks cross without points


def recognises(data: bytes) -> bool:
    return _is_pbf(data) or xml_root(data) == "osm"


def _is_pbf(data: bytes) -> bool:
    return b"OSMHeader" in data[4:20]


def read(file: InputFile) -> list[Sheet]:
    """One sheet, with a row for each way of track, and the `Extract` among its facts."""
    needed_by = f"the OpenStreetMap extract {file.path}"
    require_extra("gis", "osmium", "shapely", "pyproj", needed_by=needed_by)
    import osmium

    form = "pbf" if _is_pbf(file.data) else "osm"
    data = file.data if form == "pbf" else _checked_xml(file)
    try:
        extract, rows = _read_railway(osmium.io.FileBuffer(data, form))
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"{file.path} is damaged ({str(error)[:80]}). Fetch it again.") from None
    numbered = [("header", list(TAGS)), *enumerate(rows, 1)]
    return [Sheet.from_rows(str(file.path), numbered, dialect=OSM, facts={"extract": extract})]


def _checked_xml(file: InputFile) -> bytes:
    """The document in UTF-8, however an editor or a shell has saved it."""
    data = file.utf8()
    if data is not file.data:
        data = re.sub(rb"\A\s*<\?xml[^>]*>", b"", data)  # which may name the old encoding
    if xml_root(data) != "osm":
        raise InputError(f"{file.path} is no OpenStreetMap extract, or is damaged. Fetch it again.")
    guards.refuse_entities(io.BytesIO(data), file.path)
    return data


def _read_railway(source: Any) -> tuple[Extract, list[list[str]]]:
    """Nodes first and ways second, each in a pass of its own, since a file may be in any order."""
    import osmium

    extract = Extract()
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    for node in _railway_objects(source, osmium.osm.NODE, locations):
        if node.tags["railway"] == "railway_crossing":
            extract.crossings.add(node.id)
        elif node.location.valid():
            _add_place(extract, node.tags, (node.lon, node.lat), node.id)
    rows = []
    for way in _railway_objects(source, osmium.osm.WAY, locations):
        if way.tags["railway"] in _TRACK:
            extract.ways.append(_way(way))
            rows.append([cell(way.tags.get(tag, "")) for tag in TAGS])
        elif way.tags["railway"] in _STOPPING_PLACES:
            outline = _way(way).points
            if np.isfinite(outline).any():
                _add_place(extract, way.tags, tuple(np.nanmean(outline, axis=0)), way.id)
    _locate_remaining_nodes(source, extract.ways)
    return extract, rows


def _railway_objects(source: Any, kind: Any, *handlers: Any) -> Iterator[Any]:
    """The nodes or ways with a tag `railway`. The handlers see all, and Python only these."""
    import osmium

    tagged = osmium.filter.KeyFilter("railway")  # the iterator does not keep it alive
    with osmium.io.Reader(source, kind) as reader:
        yield from osmium.OsmFileIterator(reader, *handlers, tagged)


def _way(way: Any) -> Way:
    nodes = np.array([(each.ref, each.x, each.y) for each in way.nodes], np.int64).reshape(-1, 3)
    points = nodes[:, 1:] / _UNITS_PER_DEGREE
    points[(np.abs(points) > (180, 90)).any(axis=1)] = np.nan
    return Way(way.id, nodes[:, 0], points)


def _add_place(extract: Extract, tags: Any, point: tuple[float, float], number: int) -> None:
    name = cell(tags.get("name", ""))
    if name and tags["railway"] in _STOPPING_PLACES:
        mode = "" if tags.get("train") == "yes" else tags.get("station", "")
        code = cell(tags.get("railway:ref", ""))
        stop_node = number if tags["railway"] == "stop" else None
        extract.places.append(NamedPoint(name, code, mode, point, stop_node))


def _locate_remaining_nodes(source: Any, ways: list[Way]) -> None:
    """Find the positions that osmium's index lacks.

    A way from Overpass may hold them itself, and an editor's new nodes have negative ids.
    """
    import osmium

    unplaced = {way.id: way for way in ways if np.isnan(way.points).any()}
    if not unplaced:
        return
    for found in _railway_objects(source, osmium.osm.WAY):
        way = unplaced.get(found.id)
        if way is not None and len(found.nodes) == len(way.nodes):
            np.copyto(way.points, _way(found).points, where=np.isnan(way.points))
    if not any((way.nodes < 0).any() for way in unplaced.values()):
        return
    nodes: Any = osmium.FileProcessor(source, osmium.osm.NODE)
    new = {each.id: (each.lon, each.lat) for each in nodes if each.id < 0 and each.location.valid()}
    for way in unplaced.values():
        for index in np.flatnonzero(way.nodes < 0):
            way.points[index] = new.get(way.nodes[index], np.nan)
