"""GeoJSON. It is parsed here, since GDAL would fetch what a file links to and retype its text."""

import json
import re
from typing import Any

import numpy as np

from railflow.errors import InputError
from railflow.formats.decoding import InputFile
from railflow.formats.features import (
    AREAS,
    LINES,
    POINTS,
    USUAL,
    Feature,
    layer_sheets,
    require_gis,
)
from railflow.formats.sheet import Sheet
from railflow.model.routes import Array

FEATURE_ID = "feature id"  # the header for the id that stands beside a feature's properties
_TYPE = re.compile(rb'"type"\s*:\s*"Feature(Collection)?"')
_SAMPLE = 4096
_DIALECTS = {"Point": POINTS, "LineString": LINES, "Polygon": AREAS}


def recognises(data: bytes) -> bool:
    head = data[:_SAMPLE].lstrip(b"\xef\xbb\xbf \t\r\n")
    return head.startswith(b"{") and bool(_TYPE.search(head + data[-_SAMPLE:]))


def read(file: InputFile) -> list[Sheet]:
    require_gis(file.path)
    return layer_sheets(file, "", *features_of(file))


def features_of(file: InputFile) -> tuple[list[Feature], str]:
    """The features, and the name of their coordinate system."""
    content = file.json()
    content = content if isinstance(content, dict) else {}
    listed = content.get("features")
    if content.get("type") == "Feature":
        listed = [content]
    elif "coordinates" in content or "geometries" in content:  # a bare geometry
        listed = [{"geometry": content}]
    if not isinstance(listed, list):
        raise InputError(f"{file.path} has no 'features'. Export it again as GeoJSON.")
    features = []
    for number, each in enumerate(listed, 1):
        try:
            features.append(_feature(_attributes(each), each.get("geometry")))
        except (AttributeError, LookupError, TypeError, ValueError, OverflowError, RecursionError):
            raise InputError(
                f"{file.path}, feature {number}: {str(each)[:80]!r} is not a feature with "
                "properties and a geometry whose coordinates are numbers. Mend or remove it."
            ) from None
    return features, _crs(content.get("crs"), file)


def _attributes(feature: dict[str, Any]) -> dict[str, Any]:
    found = {
        title: json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value
        for title, value in (feature.get("properties") or {}).items()
    }
    return found | ({} if feature.get("id") is None else {FEATURE_ID: str(feature["id"])})


def _feature(attributes: dict[str, Any], geometry: dict[str, Any] | None) -> Feature:
    """A collection counts as its lines, or failing those as its points."""
    shapes: dict[str, list[Any]] = {LINES: [], POINTS: [], AREAS: []}
    waiting = [geometry] if geometry else []
    dialects = set()
    while waiting:
        member = waiting.pop(0)
        kind = member["type"]
        if kind == "GeometryCollection":
            waiting += filter(None, member["geometries"])
            continue
        dialect = _DIALECTS[kind.removeprefix("Multi")]
        dialects.add(dialect)
        parts = member["coordinates"] if kind.startswith("Multi") else [member["coordinates"]]
        for part in filter(None, parts):
            if dialect == AREAS:
                shapes[AREAS].append([_points(ring) for ring in part])
            else:
                shapes[dialect].append(_points([part] if dialect == POINTS else part))
    dialect = next((each for each in shapes if each in dialects), "")
    parts = shapes[dialect] if dialect in (LINES, POINTS) else []
    return Feature(attributes, dialect, parts, shapes[AREAS])


def _points(coordinates: list[list[float]]) -> Array:
    return np.array([(point[0], point[1]) for point in coordinates], float)


def _crs(member: Any, file: InputFile) -> str:
    """RFC 7946 knows only WGS 84, but the format of 2008 is still written, with a `crs`."""
    match member:
        case None:
            return USUAL
        case str(name) | {"properties": {"name": str(name)}}:
            return name
        case {"properties": {"code": code}}:
            return f"EPSG:{code}"
    raise InputError(
        f"{file.path}: its 'crs' names no coordinate system. Export it again in EPSG:4326."
    )
