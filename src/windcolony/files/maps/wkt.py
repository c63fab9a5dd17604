"""Well-known text, in a file or in a study."""

import re

import shapely

from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.maps.shapes import Shapes, checked
from windcolony.files.source import Source

START = re.compile(r"(SRID=\d+;\s*)?(MULTI)?(POLYGON|POINT|LINESTRING|GEOMETRYCOLLECTION)\s*[ZM]*\s*\(", re.IGNORECASE)


def recognises(source: Source) -> bool:
    return bool(START.match(source.text.strip())) or source.suffix == ".wkt"


def from_wkt(text: str) -> Shapes:
    """One geometry or several, with the SRID that PostGIS puts ahead of them if any."""
    srid = re.search(r"SRID=(\d+);", text, re.IGNORECASE)
    text = re.sub(r"SRID=\d+;", "", text, flags=re.IGNORECASE).strip()
    if len(re.findall("collection", text, re.IGNORECASE)) > limits.YAML_DEPTH:
        raise InputError(f"more than {limits.YAML_DEPTH} geometry collections")
    try:
        parts = [shapely.from_wkt(each) for each in re.split(r"(?<=\))[\s;]*(?=[A-Za-z])", text)]
    except shapely.errors.ShapelyError as error:
        raise InputError(f"not valid WKT: {str(error)[:120]}") from None
    return Shapes(checked(parts), f"EPSG:{srid[1]}" if srid else None)


def read(source: Source) -> Shapes:
    return from_wkt(source.text)
