"""The boundaries, exclusions and bathymetry of a windIO `site`."""

from functools import partial

import numpy as np
import shapely

from windcolony.errors import InputError
from windcolony.files.documents import at, descend, laid_out_as, number_at, numbers_at, pairs_at
from windcolony.files.maps.depth import as_depth, between_points, on_grid, site_nodes
from windcolony.files.maps.shapes import MapFile, Shapes, checked, polygon
from windcolony.files.text import about
from windcolony.files.windio.coordinates import coordinates_to_windio, in_system, with_crs
from windcolony.geometry.area import Area, polygons_of
from windcolony.geometry.depth import Depth
from windcolony.geometry.projection import is_degrees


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
    crs, parts = next((each["crs"] for each in polygons if each.get("crs")), None), []
    for number, each in enumerate(polygons, 1):
        with about(f"polygon {number}"):
            parts += checked([polygon(in_system(pairs_at(each, "x", "y"), each.get("crs"), crs))])
    return Shapes(parts, crs)


def shapes_in_system(shapes: Shapes, crs: str | None) -> Shapes:
    if shapes.circle:
        ((x, y),) = in_system(shapes.anchors, shapes.crs, crs).tolist()
        return Shapes.disc(x, y, shapes.circle.radius_m, crs)
    return Shapes([shapely.transform(part, partial(in_system, own=shapes.crs, crs=crs)) for part in shapes.parts], crs)


def read(file: MapFile) -> Shapes:
    """The boundaries or the exclusions in a file of a site or of a whole system."""
    with laid_out_as("a windIO site"):
        return shapes_from_windio(descend(file.yaml, "site", file.wanted))


def depth_from_windio(bathymetry: object, lease: shapely.Geometry, crs: str | None) -> Depth:
    """windIO's `bathymetry`, a list of soundings or a grid, over a lease."""
    xs, ys, nodes = site_nodes(lease.bounds)
    places, depths = descend(bathymetry, "coordinates"), numbers_at(bathymetry, "depth", None, gaps=True)
    if crs and is_degrees(crs):
        raise InputError("the site is in degrees; give site.depth a file")
    wanted = in_system(nodes, crs, places.get("crs"))
    if depths.ndim == 1:
        values = between_points(pairs_at(places, "x", "y"), depths, wanted)
    else:
        dims = list(at(bathymetry, "depth").get("dims", "xy"))
        depths_xy = depths if dims == ["x", "y"] else depths.T
        values = on_grid(numbers_at(places, "x"), numbers_at(places, "y"), depths_xy, wanted)
    return as_depth(xs, ys, nodes, values, shapely.contains_xy(lease, *nodes.T))


def boundary_and_exclusions(area: Area, crs: str | None) -> tuple[Shapes, Shapes | None]:
    """An area as windIO can hold it. Its polygons have no holes, so those become exclusions."""
    parcels = polygons_of(area.shape)
    outlines = [shapely.Polygon(parcel.exterior) for parcel in parcels]
    holes = [shapely.Polygon(hole) for parcel in parcels for hole in parcel.interiors]
    return Shapes(outlines, crs, area.circle), Shapes(holes, crs) if holes else None


def shapes_to_windio(shapes: Shapes) -> dict[str, object]:
    """`boundaries` or `exclusions`, from a circle or from polygons without holes."""
    if shapes.circle:
        x, y, radius_m = shapes.circle
        return {"circle": {"center": with_crs({"x": x, "y": y}, shapes.crs), "radius": radius_m}}
    outlines = [np.array(part.exterior.coords)[:-1] for part in shapes.parts]
    return {"polygons": [coordinates_to_windio(corners, shapes.crs) for corners in outlines]}
