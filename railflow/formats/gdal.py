"""Shapefiles and GeoPackages, by way of pyogrio."""

import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from railflow.errors import InputError
from railflow.formats import guards
from railflow.formats.archives import files_in, read_bytes
from railflow.formats.decoding import InputFile
from railflow.formats.features import AREAS, LINES, POINTS, Feature, layer_sheets, require_gis
from railflow.formats.sheet import Sheet, fold, stored_values
from railflow.wording import some

_SHAPEFILE = b"\x00\x00\x27\x0a"
_SQLITE = b"SQLite format 3\x00"
_LARGE = 50_000  # features; a larger layer is read only where it may be needed
# The language byte of a .dbf, where it is missing or only the default of the writing program.
_UNSAID = (b"\x00", b"\x03", b"\x57")
_BYTES = "ISO-8859-1"  # gives each byte back as it is


def read_shapefile(file: InputFile) -> list[Sheet]:
    return layer_sheets(file, "", *shapefile_features(file))


def shapefile_features(file: InputFile) -> tuple[list[Feature], str]:
    """The features, and the name of their coordinate system."""
    _require(file, _SHAPEFILE, "shapefile")
    if 2 * int.from_bytes(file.data[24:28]) > len(file.data):  # GDAL would give empty features
        raise InputError(f"{file.path} is damaged (it was cut short). Fetch or export it again.")
    suffixes = (".shx", ".dbf", ".prj", ".cpg")
    beside = _beside(file, {suffix: file.path.stem + suffix for suffix in suffixes})
    if ".shx" not in beside:
        raise InputError(
            f"{file.path} lacks its {file.path.stem}.shx. A shapefile is several files: "
            "keep its .shp, .shx, .dbf and .prj together."
        )
    if ".dbf" not in beside:
        file.findings.warn(f"{file.path} has no {file.path.stem}.dbf, and so no attributes")
    if ".prj" in beside:  # a name in a legacy encoding would stop pyogrio
        beside[".prj"] = beside[".prj"].decode("utf-8-sig", "replace").encode()
    unsaid = ".cpg" not in beside and beside.get(".dbf", b"")[29:30] in _UNSAID
    with _opened(file, ".shp", beside) as path:
        features, crs = _read_layer(file, path, encoding=_BYTES if unsaid else None)
    return _decoded(features, file) if unsaid else features, crs


def read_geopackage(file: InputFile) -> list[Sheet]:
    with _opened_geopackage(file) as path:
        layers = {name: _read_layer(file, path, layer=name) for name in _needed_layers(file, path)}
    return [sheet for name, layer in layers.items() for sheet in layer_sheets(file, name, *layer)]


def geopackage_areas(file: InputFile) -> tuple[list[Feature], str]:
    """The features of the layer that was asked for, or else of the only layer of polygons."""
    with _opened_geopackage(file) as path:
        import pyogrio

        families = {name: _family(shape) for name, shape in pyogrio.list_layers(path)}
        names = [name for name in families if families[name] == AREAS] or list(families)
        wanted = [name for name in names if not file.layers or fold(name) == fold(file.layers[0])]
        if len(wanted) != 1:
            raise InputError(
                f"{file.path} has the layers {some(names, 12)}. Name that of the area, as in "
                f"{file.path.name}:{next(iter(names), 'LAYER')}."
            )
        return _read_layer(file, path, layer=wanted[0])


def _opened_geopackage(file: InputFile) -> AbstractContextManager[Path]:
    _require(file, _SQLITE, "GeoPackage")
    # While a GIS has the file open, its latest edits are in the log beside it.
    return _opened(file, ".gpkg", _beside(file, {".gpkg-wal": f"{file.path.name}-wal"}))


def _needed_layers(file: InputFile, path: Path) -> list[str]:
    """All layers but the large ones that cannot be the network's, such as a table of counts."""
    import pyogrio

    families = {
        name: _family(shape) for name, shape in pyogrio.list_layers(path) if name != "layer_styles"
    }
    asked = [name for name in families if fold(name) in map(fold, file.layers)]
    needed = []
    for name, family in families.items():
        info = pyogrio.read_info(path, layer=name, force_feature_count=True)
        size = info["features"]
        too_large = size > guards.ROWS or size * len(info["fields"]) > guards.CELLS
        if name in asked or size <= _LARGE:
            is_needed = True
        elif family in (LINES, POINTS):
            has_rival = list(families.values()).count(family) > 1
            another_is_asked = any(families[each] == family for each in asked)
            can_do_without = has_rival or family == POINTS
            is_needed = not another_is_asked and not (too_large and can_do_without)
        else:
            has_header = sum(map(file.is_header, info["fields"])) > 1
            is_needed = family != AREAS and has_header
        if is_needed:
            needed.append(name)
        else:
            file.findings.note(
                f"{file.path}: the layer {name!r} of {size:,} features is not read",
                code="layer-not-read",
            )
    return needed


def _family(geometry_type: str | None) -> str:
    """The dialect of a layer by its declared type; "" for a table without shapes."""
    if geometry_type is None:
        return ""
    if "Point" in geometry_type:
        return POINTS
    return AREAS if "Polygon" in geometry_type else LINES


def _require(file: InputFile, mark: bytes, name: str) -> None:
    """GDAL goes by content, and some of its formats would have it open other files."""
    require_gis(file.path)
    if not file.data.startswith(mark):
        raise InputError(f"{file.path} is not a {name}, or is damaged. Export it again.")


def _beside(file: InputFile, wanted: Mapping[str, str]) -> dict[str, bytes]:
    """The content of those of the wanted files that are there, in any letter case."""
    found = {path.name.lower(): path for path in files_in(file.path.parent)}
    paths = {suffix: found.get(name.lower()) for suffix, name in wanted.items()}
    return {suffix: read_bytes(path) for suffix, path in paths.items() if path}


@contextmanager
def _opened(file: InputFile, suffix: str, beside: Mapping[str, bytes]) -> Iterator[Path]:
    """A copy for GDAL: the original may lie in an archive, and must not gain lock files."""
    from pyogrio.errors import DataLayerError, DataSourceError
    from shapely.errors import ShapelyError

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        stem = str(Path(folder, "layer"))
        for each, data in {suffix: file.data, **beside}.items():
            Path(stem + each).write_bytes(data)
        try:
            yield Path(stem + suffix)
        except (DataLayerError, DataSourceError, ShapelyError, UnicodeError) as error:
            reason = str(error).replace(stem, file.path.stem).rstrip(".")
            raise InputError(f"{file.path} is damaged ({reason}). Export it again.") from None
    for text in [str(each.message) for each in caught if each.category is RuntimeWarning][:3]:
        file.findings.warn(f"{file.path}: {text.replace(stem, file.path.stem)}")


def _read_layer(file: InputFile, path: Path, **options: Any) -> tuple[list[Feature], str]:
    import pyogrio
    import shapely

    info = pyogrio.read_info(path, force_feature_count=True, **options)
    guards.check_size(file.path, info["features"], guards.ROWS, "features")
    guards.check_size(file.path, info["features"] * len(info["fields"]), guards.CELLS, "cells")
    about, ids, shapes, columns = pyogrio.raw.read(
        path, force_2d=True, return_fids=True, datetime_as_string=True, **options
    )
    table = dict(zip(about["fields"], map(stored_values, columns), strict=True))
    if info["fid_column"].lower() not in ("", "fid"):  # the user's own key is no attribute to GDAL
        table[info["fid_column"]] = ids.tolist()
    geometries = [None] * len(ids) if shapes is None else shapely.from_wkb(shapes, "ignore")
    features = [
        _feature({title: cells[index] for title, cells in table.items()}, geometry)
        for index, geometry in enumerate(geometries)
    ]
    return features, about["crs"] or ""


def _feature(attributes: dict[str, Any], geometry: Any) -> Feature:
    """A collection counts as its lines, or failing those as its points."""
    import shapely

    if geometry is None or geometry.is_empty:
        return Feature(attributes)
    parts = [geometry]
    while any(hasattr(part, "geoms") for part in parts):
        parts = shapely.get_parts(parts).tolist()
    polygons = [
        [shapely.get_coordinates(ring) for ring in shapely.get_rings(part)]
        for part in parts
        if shapely.get_dimensions(part) == 2 and not part.is_empty
    ]
    for dialect, dimensions in ((LINES, 1), (POINTS, 0)):
        if found := [part for part in parts if shapely.get_dimensions(part) == dimensions]:
            points = [shapely.get_coordinates(part) for part in found]
            return Feature(attributes, dialect, points, polygons)
    return Feature(attributes, AREAS, [], polygons)


def _decoded(features: list[Feature], file: InputFile) -> list[Feature]:
    """Decode the attributes as any other text file: many a .dbf is UTF-8 and does not say so."""
    cells = (each for f in features for pair in f.attributes.items() for each in pair)
    texts = list(dict.fromkeys(c for c in cells if isinstance(c, str) and not c.isascii()))
    raw = [text.encode(_BYTES) for text in texts]
    # A fixed width may cut a text in the middle of its last letter.
    plain = [each.decode("utf-8", "replace").removesuffix("\ufffd") for each in raw]
    if any("\ufffd" in each for each in plain) or all(each.isascii() for each in plain):
        whole = replace(file, data=b"\n".join(each.replace(b"\n", b" ") for each in raw))
        plain = whole.text().split("\n")
    known: dict[Any, str] = dict(zip(texts, plain, strict=False))
    return [
        replace(f, attributes={known.get(k, k): known.get(v, v) for k, v in f.attributes.items()})
        for f in features
    ]
