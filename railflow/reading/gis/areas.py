"""The area of an event, from a layer of polygons. GeoJSON in degrees needs no extra."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from railflow.errors import Findings, InputError
from railflow.events.areas import names_a_file
from railflow.formats.archives import on_disk, read_bytes
from railflow.formats.decoding import InputFile
from railflow.formats.features import USUAL, require_gis
from railflow.formats.polygons import read_polygons
from railflow.formats.registry import only_member
from railflow.model.area import Area, Polygon, polygon_text

_LON_LAT = ("CRS84", ":4326")  # how the names of WGS 84 end


def read_area(path: Path) -> Area:
    """All polygons of a layer. `floods.gpkg:june` names one layer of a GeoPackage."""
    source = path
    layers: tuple[str, ...] = ()
    name, _, layer = path.name.rpartition(":")
    if name.lower().endswith(".gpkg") and not on_disk(path).exists():
        source = path.with_name(name)
        layers = (layer,)
    if source.suffix.lower() == ".zip" and source.is_file():
        source = only_member(source)
    any_encoding = "latin-1"  # since no attribute is used
    file = InputFile(source, read_bytes(source), Findings(), any_encoding, lambda _: False, layers)
    polygons, crs = read_polygons(file)
    if not all(len(ring) > 2 and np.isfinite(ring).all() for rings in polygons for ring in rings):
        raise InputError(
            f"{path}: a polygon has fewer than three points, or coordinates that are no numbers. "
            "Repair its geometries."
        )
    in_degrees = _in_degrees(polygons, crs, file)
    return Area(
        polygon_text(polygons), polygon_text(in_degrees) if in_degrees else "", str(path.absolute())
    )


def with_area_read(keys: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """An event's keys, with the polygons in place of the name of their file in `folder`."""
    read = dict(keys)
    for name, value in keys.items():
        if name.strip().lower() == "area" and names_a_file(value):
            read[name] = read_area(folder / os.path.expanduser(value))
    return read


def _in_degrees(polygons: list[Polygon], crs: str, file: InputFile) -> list[Polygon]:
    """Nothing where they are in degrees already, or in a system that cannot be converted."""
    if crs in ("", USUAL) or crs.endswith(_LON_LAT):
        return []
    require_gis(file.path)
    from railflow.reading.gis.ground import Ground

    outlines = np.concatenate([rings[0] for rings in polygons])
    ground = Ground.of(crs, outlines, str(file.path), file.findings)
    if not ground.crs:
        return []
    return [[ground.mapped(ring).round(7) for ring in rings] for rings in polygons]
