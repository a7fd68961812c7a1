"""What people bring and railflow does not read: each is named, with the way on."""

import re
from collections.abc import Iterable
from pathlib import Path

from railflow.errors import InputError
from railflow.formats.archives import first_bytes, on_disk, unpacked_name
from railflow.model.remedy import Remedy

_AS_LAYER = "Export it as GeoJSON, in a GIS."
_AS_TABLE = "Export it as CSV."
_AS_LINKS = (
    "Export its lines as a table with from, to and length, or their shapes as GeoJSON, from the "
    "program that wrote it."
)
_UNPACK = "Unpack it, and name what it holds."
_BY_SUFFIX = {
    **dict.fromkeys((".kml", ".kmz", ".gml", ".gpx", ".fgb", ".dxf", ".mif"), _AS_LAYER),
    **dict.fromkeys((".o5m", ".osc"), "Convert it to .osm.pbf, as with osmium cat."),
    **dict.fromkeys((".parquet", ".feather", ".dbf", ".sqlite", ".mdb", ".accdb"), _AS_TABLE),
    **dict.fromkeys((".pdf", ".docx"), _AS_TABLE),
    **dict.fromkeys((".7z", ".rar", ".tar", ".tgz", ".bz2", ".xz", ".zst"), _UNPACK),
}
# By the name of an XML document's first element, in lower case.
_BY_XML_ROOT = {
    "railml": ("railML", _AS_LINKS),
    "publicationdelivery": ("NeTEx", _AS_LINKS),
    "rinfdata": ("RINF XML", _AS_LINKS),
    "transxchange": ("TransXChange", _AS_LINKS),
    "network": ("a MATSim network", _AS_LINKS),
    "net": ("a SUMO network", _AS_LINKS),
    "gexf": ("GEXF", "Export it as GraphML."),
    "kml": ("KML", _AS_LAYER),
    "gpx": ("GPX", _AS_LAYER),
    "featurecollection": ("GML", _AS_LAYER),
    "workbook": ("an XML spreadsheet", "Save it as .xlsx or as CSV."),
    "html": ("a web page", "If it shows a table, save that as CSV. Else fetch the file again."),
}
_XML_PREAMBLE = re.compile(rb"\xef\xbb\xbf|\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*>", re.S | re.I)
_XML_ELEMENT = re.compile(rb"<(?:[\w.-]+:)?([\w.-]+)[\s/>]")


def xml_root(data: bytes) -> str:
    """The name of the first element in lower case; "" for what is not XML."""
    head = data[:4096]
    position = 0
    while skipped := _XML_PREAMBLE.match(head, position):
        position = skipped.end()
    element = _XML_ELEMENT.match(head, position)
    return element[1].decode().lower() if element else ""


def refuse_foreign_file(path: Path, data: bytes) -> None:
    """Raise for a file whose name or first bytes show a format that railflow does not read."""
    suffix = unpacked_name(path).suffix.lower()
    if suffix == ".zip" and on_disk(path) != path:
        raise _refusal(f"{path} is an archive inside an archive", f"Unpack {on_disk(path)} first.")
    if (root := xml_root(data)) in _BY_XML_ROOT:
        name, way_on = _BY_XML_ROOT[root]
        raise _refusal(f"{path} is {name}, which railflow does not read", way_on)
    if suffix in _BY_SUFFIX:
        raise _refusal(f"{path}: railflow does not read {suffix} files", _BY_SUFFIX[suffix])


def refuse_foreign_files(files: Iterable[Path]) -> None:
    """For a folder in which no network was found: raise if it holds one in a foreign format."""
    for path in files:
        if path.suffix.lower() not in (".pdf", ".docx", ".html", ".htm"):  # which only describe it
            refuse_foreign_file(path, first_bytes(path))


def refuse_timetable(folder: Path, files: Iterable[Path]) -> None:
    """Raise for a GTFS feed, whose stops.txt and trips.txt would pass for stations and freight."""
    by_name = {path.name.lower(): path for path in files}
    if "stop_times.txt" in by_name and "links.csv" not in by_name:
        raise InputError(
            f"{folder} is a GTFS timetable, which has the stops of passenger trains but no track",
            code="foreign-format",
            remedy=Remedy(
                "Take the lines from a map, such as an .osm.pbf extract, or from a table with "
                "from, to and length. If stop_times.txt has the column shape_dist_traveled, name "
                "that file as the network, for links between its stops."
            ),
        )


def _refusal(text: str, way_on: str) -> InputError:
    return InputError(text, code="foreign-format", remedy=Remedy(way_on))
