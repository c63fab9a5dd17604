"""Google Earth's KML, and KMZ, which is KML in a zip archive. Both are always in degrees."""

import re
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from windcolony.arrays import Points
from windcolony.errors import InputError, unknown
from windcolony.files import limits
from windcolony.files.account import note, note_unused
from windcolony.files.maps.features import Feature, picked, shapes_among
from windcolony.files.maps.shapes import MapFile, Shapes, polygon
from windcolony.files.source import Source
from windcolony.files.text import about, decode, open_zip, parse_xml
from windcolony.geometry.projection import DEGREES


def recognises(source: Source) -> bool:
    return source.head.strip().startswith("<")


def is_kmz(source: Source) -> bool:
    return source.suffix == ".kmz"


def _lon_lat(element: Element) -> Points:
    text = element.findtext(".//coordinates") or ""
    limits.require_at_most(text.count(",") // 2, limits.VERTICES, "or more vertices")  # A vertex has one comma or two.
    tuples = re.sub(r"\s*,\s*", ",", text).split(maxsplit=limits.VERTICES)
    limits.require_at_most(len(tuples), limits.VERTICES, "or more vertices")
    try:
        return np.array([each.split(",")[:2] for each in tuples], float).reshape(len(tuples), 2)
    except ValueError:
        raise InputError("coordinates must be longitude,latitude pairs with spaces between them") from None


def _geometry(placemark: Element) -> shapely.Geometry:
    parts = []
    for element in placemark.iter("polygon"):
        for outer in element.iter("outerboundaryis"):
            holes = element.iterfind("innerboundaryis/linearring")
            parts.append(polygon(_lon_lat(outer), [_lon_lat(hole) for hole in holes]))
    for element in (*placemark.iter("linestring"), *placemark.iterfind("linearring")):
        line = _lon_lat(element)
        if len(line) > 1:
            parts.append(shapely.LineString(line))
    for element in placemark.iter("point"):
        parts += list(shapely.points(_lon_lat(element)))
    return parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts)


def _attributes(placemark: Element) -> dict[str, object]:
    attributes: dict[str, object] = {"name": (placemark.findtext("name") or "").strip()}
    for element in (*placemark.iter("data"), *placemark.iter("simpledata")):
        attributes[element.get("name", "")] = (element.findtext("value") or element.text or "").strip()
    return attributes


def _layer(root: Element, name: str | None) -> Element:
    """A KML file's layers are its folders."""
    folders = {(folder.findtext("name") or "").strip(): folder for folder in root.iter("folder")}
    if name is not None and name not in folders:
        raise InputError(f"layer: {unknown('folder', name, folders or ['(there are none)'])}")
    return root if name is None else folders[name]


def _shapes_in(text: str, file: MapFile) -> Shapes:
    root = _layer(parse_xml(text), file.layer)
    if root.find(".//networklink") is not None:
        note("its links to other files are not followed")
    placemarks = list(root.iter("placemark")) or [root]
    limits.require_at_most(len(placemarks), limits.VERTICES, "features")
    rows, features = [_attributes(placemark) for placemark in placemarks], []
    for index in picked(rows, file.where):
        place = f"placemark {index + 1}" + (f" '{rows[index]['name']}'" if rows[index]["name"] else "")
        with about(place):
            features.append(Feature(place, rows[index], _geometry(placemarks[index])))
    return shapes_among(features, DEGREES, file)


def read(file: MapFile) -> Shapes:
    return _shapes_in(file.text, file)


def read_kmz(file: MapFile) -> Shapes:
    """The archive's first KML file."""
    with open_zip(file.path, limits.DOCUMENT_BYTES) as archive:
        names = [name for name in archive.namelist() if name.lower().endswith(".kml")]
        note_unused("files of the archive", names[1:], set())
        return _shapes_in(decode(archive.read(names[0])) if names else "", file)
