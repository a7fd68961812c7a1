"""The file formats. A new one is a module with a `read`, and a line in `FORMATS`."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from railflow.errors import InputError
from railflow.formats import delimited, excel, gdal, geojson, graphml, node_link, osm, tntp
from railflow.formats.archives import files_in, first_bytes, unpacked_name
from railflow.formats.decoding import InputFile
from railflow.formats.foreign import refuse_foreign_file
from railflow.formats.sheet import Sheet
from railflow.wording import some


@dataclass(frozen=True)
class Format:
    read: Callable[[InputFile], list[Sheet]]
    tables: tuple[str, ...] = ()  # the suffixes of files that may hold one table
    networks: tuple[str, ...] = ()  # and of those that may hold a whole network
    recognises: Callable[[bytes], bool] | None = None  # content goes before any suffix


_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
FORMATS = (
    Format(delimited.read, tables=(".csv", ".tsv", ".txt")),
    Format(excel.read, _WORKBOOKS, _WORKBOOKS, excel.recognises),
    Format(graphml.read, networks=(".graphml", ".xml")),
    Format(node_link.read, networks=(".json",)),
    Format(tntp.read, tables=(".tntp",)),
    Format(geojson.read, tables=(".geojson",), recognises=geojson.recognises),
    Format(gdal.read_shapefile, tables=(".shp",)),
    Format(gdal.read_geopackage, tables=(".gpkg",)),
    Format(osm.read, tables=(".pbf", ".osm"), recognises=osm.recognises),
)
TABLE_SUFFIXES = tuple(suffix for each in FORMATS for suffix in each.tables)
NETWORK_SUFFIXES = tuple(suffix for each in FORMATS for suffix in each.networks)


def format_suffix(path: Path) -> str:
    """The suffix of the file when unpacked, in lower case. GeoJSON is often named .json."""
    suffix = unpacked_name(path).suffix.lower()
    return ".geojson" if suffix == ".json" and geojson.recognises(first_bytes(path)) else suffix


def only_member(archive: Path) -> Path:
    """The one file of a known format in an archive that stands for a table."""
    files = files_in(archive)
    known = [each for each in files if each.suffix.lower() in TABLE_SUFFIXES + NETWORK_SUFFIXES]
    known = [each for each in known if each.suffix.lower() not in (".txt", ".xml")] or files
    if len(known) != 1:
        names = some([each.name for each in known]) or "nothing"
        raise InputError(f"{archive} holds {names}. Name one file in it, as {archive}/FILE.")
    return known[0]


def read_sheets(file: InputFile) -> list[Sheet]:
    """A file that no format claims is delimited text."""
    suffix = unpacked_name(file.path).suffix.lower()
    refuse_foreign_file(file.path, file.data)
    known = [each for each in FORMATS if each.recognises and each.recognises(file.data)]
    known += [each for each in FORMATS if suffix in each.tables + each.networks]
    return (known[0].read if known else delimited.read)(file)
