"""An event's `area`: the forms in which it is given, and the links that it stands for."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import pandas as pd

from railflow.errors import InputError
from railflow.model.area import (
    Area,
    Polygon,
    is_polygon_text,
    lines_meeting,
    polygon_text,
    polygons_of,
)
from railflow.model.bearings import position_axes
from railflow.model.notice import Notice
from railflow.model.remedy import Remedy
from railflow.model.routes import Array
from railflow.model.shapes import shapes_of
from railflow.model.upcalls import area_reader
from railflow.wording import count, some


class _Geometry(Protocol):
    @property
    def __geo_interface__(self) -> Mapping[str, Any]: ...


AreaLike = Area | str | os.PathLike[str] | Mapping[str, Any] | _Geometry


def names_a_file(value: object) -> bool:
    """Is this value of `area` a path, and not the polygons themselves?"""
    return isinstance(value, os.PathLike) or (isinstance(value, str) and not is_polygon_text(value))


def as_area(key: str, value: Any) -> Area:
    """From a path, well-known text, GeoJSON as a dict, a Shapely or GeoPandas object, or a plan."""
    if isinstance(value, Area):
        return value
    if names_a_file(value):
        return area_reader().read_area(Path(os.path.expanduser(value)))
    value = getattr(value, "__geo_interface__", value)
    try:
        if isinstance(value, str):
            area = Area(value.strip())
        elif "type" in value:
            area = Area(polygon_text(_geojson_polygons(value)))
        else:
            area = Area(**{name: str(text) for name, text in value.items()})
        polygons_of(area.polygons)
        polygons_of(area.in_degrees or area.polygons)
    except (AttributeError, LookupError, TypeError, ValueError):
        raise InputError(
            f"{key} {str(value)[:60]!r} is no polygon. Name a GIS layer of polygons, or write one "
            "as POLYGON ((7 50, 8 50, 8 51, 7 50))."
        ) from None
    return area


def _geojson_polygons(member: Mapping[str, Any]) -> list[Polygon]:
    match member["type"]:
        case "Polygon":
            return [[np.array(ring, float)[:, :2] for ring in member["coordinates"]]]
        case "MultiPolygon":
            parts = [{"type": "Polygon", "coordinates": each} for each in member["coordinates"]]
        case "Feature":
            parts = [member["geometry"]]
        case "FeatureCollection":
            parts = member["features"]
        case _:
            parts = member.get("geometries", [])
    return [polygon for part in parts if part for polygon in _geojson_polygons(part)]


def links_in(area: Area, stations: pd.DataFrame, links: pd.DataFrame) -> tuple[Array, list[Notice]]:
    """The links that meet the area by their shapes, or else as straight lines, and notices."""
    axes = position_axes(stations)
    shapes = shapes_of(stations, links, axes)
    unplaced = np.array([np.isnan(shape).any() for shape in shapes])
    if unplaced.all():
        raise InputError(
            f"the area of {area.name} cannot be used, since the stations have no positions",
            code="no-positions",
            remedy=Remedy("Give them lon and lat, or name the links."),
        )
    in_degrees = area.in_degrees or area.polygons
    polygons = polygons_of(in_degrees if axes == ("lon", "lat") else area.polygons)
    inside = np.flatnonzero(lines_meeting(polygons, shapes))
    if not len(inside):
        outlines = np.concatenate([rings[0] for rings in polygons])
        raise InputError(
            f"no link meets the area of {area.name}, which spans {_extent(outlines)}. The "
            f"network's {' and '.join(axes)} span {_extent(np.concatenate(shapes))}",
            code="area-meets-nothing",
            remedy=Remedy("Check the polygon, and its coordinate system."),
        )
    ids = links["id"].to_numpy(object)
    met = f"{count(len(inside), 'link')}: {some(ids[inside].tolist())}"
    notices = [Notice(f"the area of {area.name} meets {met}", code="area-links")]
    unplaced[inside] = False
    if unplaced.any():
        notices.append(
            Notice(
                f"the area of {area.name} may also meet {count(int(unplaced.sum()), 'link')} at a "
                f"station without a position ({some(ids[unplaced].tolist(), 3)})",
                warning=True,
                code="no-positions",
                remedy=Remedy("Give those stations a position, or name the links too."),
            )
        )
    return inside, notices


def _extent(points: Array) -> str:
    west, south = np.nanmin(points, axis=0)
    east, north = np.nanmax(points, axis=0)
    return f"{west:g} to {east:g} and {south:g} to {north:g}"
