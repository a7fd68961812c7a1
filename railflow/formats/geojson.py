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


def recognises(data: bytes) -> bool:
    head = data[:_SAMPLE].lstrip(b"\xef\xbb\xbf \t\r\n")
    return head.startswith(b"{") and bool(_TYPE.search(head + data[-_SAMPLE:]))


def read(file: InputFile) -> list[Sheet]:
    require_gis(file.path)
    content = file.json()
    content = content if isinstance(content, dict) else {}
    listed = [content] if content.get("type") == "Feature" else content.get("features")
    if not isinstance(listed, list):
        raise InputError(f"{file.path} has no 'features'. Export it again as GeoJSON.")
    features = []
    for number, each in enumerate(listed, 1):
        try:
            features.append(Feature(_attributes(each), *_geometry(each.get("geometry"))))
        except (AttributeError, LookupError, TypeError, ValueError, OverflowError, RecursionError):
            raise InputError(
                f"{file.path}, feature {number}: {str(each)[:80]!r} is not a feature with "
                "properties and a geometry whose coordinates are numbers. Mend or remove it."
            ) from None
    return layer_sheets(file, "", features, _crs(content.get("crs"), file))


def _attributes(feature: dict[str, Any]) -> dict[str, Any]:
    found = {
        title: json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value
        for title, value in (feature.get("properties") or {}).items()
    }
    return found | ({} if feature.get("id") is None else {FEATURE_ID: str(feature["id"])})


def _geometry(geometry: dict[str, Any] | None) -> tuple[str, list[Array]]:
    if not geometry:
        return "", []
    kind = geometry["type"]
    if kind == "GeometryCollection":
        members = [_geometry(each) for each in geometry["geometries"]]
        dialect = next((d for d in (LINES, POINTS, AREAS) if d in dict(members)), "")
        return dialect, [part for each, parts in members if each == dialect for part in parts]
    dialect = {"Point": POINTS, "LineString": LINES, "Polygon": AREAS}[kind.removeprefix("Multi")]
    parts = geometry["coordinates"] if kind.startswith("Multi") else [geometry["coordinates"]]
    if dialect == AREAS:
        return dialect, []
    parts = [[part] if dialect == POINTS else part for part in parts if part]
    return dialect, [np.array([(point[0], point[1]) for point in part], float) for part in parts]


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
