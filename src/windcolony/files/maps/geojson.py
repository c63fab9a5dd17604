"""GeoJSON: a geometry, a feature or a collection of features."""

import json
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
import shapely.geometry

from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.documents import at, laid_out_as
from windcolony.files.maps.features import Feature, picked, place_of, shapes_among
from windcolony.files.maps.shapes import MapFile, Shapes
from windcolony.files.source import Source
from windcolony.files.text import about
from windcolony.geometry.projection import DEGREES


def recognises(source: Source) -> bool:
    return source.head.strip().startswith("{") or source.suffix in (".json", ".geojson")


def _items(data: dict[str, object]) -> list[dict[str, Any]]:
    """The features that have a geometry."""
    kind = at(data, "type")
    if kind == "FeatureCollection":
        return [item for feature in at(data, "features") for item in _items(feature)]
    if kind == "Feature":
        return [data] if data.get("geometry") else []
    return [{"geometry": data}]


def _features(items: list[dict[str, Any]], file: MapFile) -> list[Feature]:
    rows, features = [dict(item.get("properties") or {}) for item in items], []
    for index in picked(rows, file.where):
        place = place_of(index + 1, rows[index])
        with about(place), laid_out_as("GeoJSON"):
            try:
                features.append(Feature(place, rows[index], shapely.geometry.shape(items[index]["geometry"])))
            except shapely.errors.ShapelyError as error:
                raise InputError(f"not valid GeoJSON: {error}") from None
    return features


def read(file: MapFile) -> Shapes:
    limits.require_at_most(file.text.count("[") + file.text.count("{"), limits.ELEMENTS, "lists and objects")
    with laid_out_as("GeoJSON"):
        try:
            data = json.loads(file.text.strip())
        except json.JSONDecodeError as error:
            raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
        features = _features(_items(data), file)
    crs = str(at(data, "crs.properties.name")) if data.get("crs") else None
    # GeoJSON is in degrees by its standard, but many programs write metres.
    if crs is None and np.abs(shapely.get_coordinates([each.geometry for each in features])).max(initial=0) <= 360:
        crs = DEGREES
    return replace(shapes_among(features, crs, file), straight_in_degrees=True)  # RFC 7946, section 3.1.1.
