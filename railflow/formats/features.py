"""The features of a GIS layer as sheets: one of its lines, and one of its points."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from railflow.extras import require_extra
from railflow.formats.archives import unpacked_name
from railflow.formats.decoding import InputFile
from railflow.formats.sheet import Number, Sheet, cell
from railflow.model.area import Polygon
from railflow.model.routes import Array
from railflow.wording import count

SUFFIXES = (".geojson", ".shp", ".gpkg", ".pbf", ".osm")
# The dialects of the sheets:
LINES = "line layer"
POINTS = "point layer"
AREAS = "area layer"
USUAL = "usual"  # the `crs` of a file that is in degrees by its standard, but does not say so
# These very objects fill required cells until the shapes have told their values.
UNKNOWN = Number("0")
LAST_POINT = Number("0")


@dataclass(frozen=True)
class Feature:
    attributes: Mapping[str, Any]
    dialect: str = ""  # "" without a geometry
    parts: Sequence[Array] = ()  # each has rows of x and y
    polygons: Sequence[Polygon] = ()


def require_gis(place: object) -> None:
    require_extra("gis", "shapely", "pyproj", "pyogrio", needed_by=f"the GIS layer {place}")


def layer_sheets(file: InputFile, name: str, features: Sequence[Feature], crs: str) -> list[Sheet]:
    """A row's number is its feature's, from 1. Its parts are in `facts["shapes"][number - 1]`.

    `name` is the layer's, in a file that may hold several.
    """
    place = f"{file.path}, layer {name!r}" if name else str(file.path)
    drawn = {feature.dialect for feature in features}
    present = [kind for kind in (LINES, POINTS, AREAS) if kind in drawn] or [""]
    facts = {"shapes": [feature.parts for feature in features], "crs": crs}
    sheets = []
    for dialect in present:
        numbered = {
            number: feature.attributes
            for number, feature in enumerate(features, 1)
            if (feature.dialect or present[0]) == dialect
        }
        if dialect == AREAS:
            file.findings.note(f"{place}: not read: {count(len(numbered), 'polygon')}")
        elif numbered:
            mixed = LINES in present and POINTS in present
            part = dialect.replace(" layer", "s") if mixed else ""
            sheets.append(
                Sheet.from_rows(
                    ", ".join(filter(None, [place, part])),
                    _rows(numbered, dialect),
                    title=part or name or unpacked_name(file.path).stem,
                    dialect=dialect,
                    facts=facts,
                )
            )
    return sheets


def _rows(records: Mapping[int, Mapping[str, Any]], dialect: str) -> list[tuple[Any, list[str]]]:
    """The last column keeps a place for the shape, and so keeps features without attributes."""
    titles = list(dict.fromkeys(title for record in records.values() for title in record))
    header = [cell(title) for title in titles]
    rows = [
        (number, [cell(record.get(title)) for title in titles])
        for number, record in records.items()
    ]
    if dialect:
        header = ["geometry_other" if title == "geometry" else title for title in header]
        header.append("geometry")
        for number, row in rows:
            row.append(Number(number))
    return [("header", header), *rows]
