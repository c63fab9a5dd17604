"""GeoJSON: a geometry, a feature or a collection of features."""

import json

import numpy as np
import shapely
import shapely.geometry

from windcolony.errors import InputError
from windcolony.files.documents import at, laid_out_as
from windcolony.files.maps.shapes import Shapes, checked
from windcolony.files.source import Source
from windcolony.geometry.projection import DEGREES


def recognises(source: Source) -> bool:
    return source.text.strip().startswith("{") or source.suffix in (".json", ".geojson")


def _geometries(item: dict[str, object]) -> list[shapely.Geometry]:
    kind = at(item, "type")
    if kind == "FeatureCollection":
        return [part for feature in at(item, "features") for part in _geometries(feature)]
    if kind == "Feature":
        return _geometries(at(item, "geometry")) if item.get("geometry") else []
    return [shapely.geometry.shape(item)]


def read(source: Source) -> Shapes:
    with laid_out_as("GeoJSON"):
        try:
            data = json.loads(source.text.strip())
            parts = checked(_geometries(data))
        except json.JSONDecodeError as error:
            raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
        except shapely.errors.ShapelyError as error:
            raise InputError(f"not valid GeoJSON: {error}") from None
    if data.get("crs"):
        return Shapes(parts, str(at(data, "crs.properties.name")))
    # GeoJSON is in degrees by its standard, but many programs write metres.
    coordinates = shapely.get_coordinates(parts)
    return Shapes(parts, DEGREES if np.abs(coordinates).max() <= 360 else None)
