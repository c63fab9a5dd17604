"""The boundaries, exclusions and bathymetry of a windIO `site`."""

from windcolony.errors import InputError
from windcolony.files.documents import at, descend, laid_out_as, number_at, pairs_at
from windcolony.files.maps.shapes import MapFile, Shapes, checked, polygon


def shapes_from_windio(data: object) -> Shapes:
    """windIO's `boundaries` or `exclusions`."""
    if isinstance(data, dict) and "circle" in data:
        x, y, radius_m = (number_at(data, f"circle.{key}") for key in ("center.x", "center.y", "radius"))
        if radius_m <= 0:
            raise InputError("'circle.radius' must be above zero")
        return Shapes.disc(x, y, radius_m, data["circle"]["center"].get("crs"))
    polygons = at(data, "polygons")
    if not isinstance(polygons, list) or not polygons:
        raise InputError("'polygons' must be a list of outlines, each with x and y")
    return Shapes(checked([polygon(pairs_at(each, "x", "y")) for each in polygons]), polygons[0].get("crs"))


def read(file: MapFile) -> Shapes:
    """The boundaries or the exclusions in a file of a site or of a whole system."""
    with laid_out_as("a windIO site"):
        return shapes_from_windio(descend(file.yaml, "site", file.windio_key))
