"""Google Earth's KML, and KMZ, which is KML in a zip archive. Both are always in degrees."""

import re
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from windcolony.arrays import Points
from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.maps.shapes import Shapes, checked, polygon
from windcolony.files.source import Source
from windcolony.files.text import decode, open_zip, parse_xml
from windcolony.geometry.projection import DEGREES


def recognises(source: Source) -> bool:
    return source.text.strip().startswith("<")


def is_kmz(source: Source) -> bool:
    return source.suffix == ".kmz"


def _lon_lat(element: Element) -> Points:
    tuples = re.sub(r"\s*,\s*", ",", element.findtext(".//coordinates") or "").split()
    try:
        return np.array([each.split(",")[:2] for each in tuples], float).reshape(len(tuples), 2)
    except ValueError:
        raise InputError("coordinates must be longitude,latitude pairs with spaces between them") from None


def _shapes_in(text: str) -> Shapes:
    root = parse_xml(text)
    parts = []
    for element in root.iter("polygon"):
        for outer in element.iter("outerboundaryis"):
            holes = element.iterfind("innerboundaryis/linearring")
            parts.append(polygon(_lon_lat(outer), [_lon_lat(hole) for hole in holes]))
    for element in root.iter("linestring"):
        line = _lon_lat(element)
        if len(line) > 1:
            parts.append(shapely.LineString(line))
    for element in root.iter("point"):
        parts.append(shapely.MultiPoint(_lon_lat(element)))
    return Shapes(checked(parts), DEGREES)


def read(source: Source) -> Shapes:
    return _shapes_in(source.text)


def read_kmz(source: Source) -> Shapes:
    """The archive's first KML file."""
    with open_zip(source.path, limits.DOCUMENT_BYTES) as archive:
        names = [name for name in archive.namelist() if name.lower().endswith(".kml")]
        return _shapes_in(decode(archive.read(names[0])) if names else "")
