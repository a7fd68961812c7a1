"""The polygons of a GIS layer, with the name of their coordinate system."""

from railflow.errors import InputError
from railflow.formats import gdal, geojson
from railflow.formats.decoding import InputFile
from railflow.formats.foreign import refuse_foreign_file
from railflow.formats.registry import format_suffix
from railflow.model.area import Polygon


def read_polygons(file: InputFile) -> tuple[list[Polygon], str]:
    refuse_foreign_file(file.path, file.data)
    suffix = format_suffix(file.path)
    if suffix == ".shp":
        features, crs = gdal.shapefile_features(file)
    elif suffix == ".gpkg":
        features, crs = gdal.geopackage_areas(file)
    elif file.data.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{") or suffix == ".geojson":
        features, crs = geojson.features_of(file)
    else:
        raise InputError(
            f"{file.path} is no GIS layer. Name a GeoJSON file, a shapefile or a GeoPackage."
        )
    polygons = [polygon for feature in features for polygon in feature.polygons]
    if not polygons:
        raise InputError(
            f"{file.path} holds no polygon. Draw the area as one; a line or a point needs a buffer."
        )
    return polygons, crs
