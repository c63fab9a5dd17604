"""The table of map formats, and the reading of any map file by it."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NoReturn

import shapely

from windcolony.arrays import Array, Points
from windcolony.errors import InputError, counted
from windcolony.files.account import taken_as
from windcolony.files.maps import coordinate_table, geojson, gis, iea37, kml, netcdf_depth, optiwindnet, raster, wkt
from windcolony.files.maps.shapes import MapFile, Shapes
from windcolony.files.source import Source, is_anything, is_yaml
from windcolony.files.text import about
from windcolony.files.windio import layout as windio_layout
from windcolony.files.windio import site as windio_site
from windcolony.geometry.projection import Frame, coordinate_system


@dataclass(frozen=True)
class MapFormat:
    """How to tell a format, and a reader for each thing that it can hold.

    Without a reader of `points`, that of `shapes` serves. `depths` is as `depth_values` below.
    """

    name: str
    recognises: Callable[[MapFile], bool]
    shapes: Callable[[MapFile], Shapes] | None = None
    points: Callable[[MapFile], Shapes] | None = None
    depths: Callable[[MapFile, Points, Frame], Array] | None = None
    picks: tuple[str, ...] = ()  # Which of `where` and `layer` it has.


UNREAD = {
    ".dxf": "DXF drawings",
    ".dwg": "DWG drawings",
    ".gdb": "File geodatabases",
    ".gml": "GML files",
    ".vrt": "GDAL's virtual files",
    ".mif": "MapInfo files",
    ".gpx": "GPX files",
    ".000": "S-57 charts",
    ".bag": "BAG files",
    ".map": "WAsP maps",
    ".dbf": "A shapefile's other parts",
    ".shx": "A shapefile's other parts",
}


def _refuse(source: Source, *_: object) -> NoReturn:
    raise InputError(
        f"{UNREAD[source.suffix]} are not read; hand over a .shp file, a GeoPackage, GeoJSON, KML, GeoTIFF or CSV"
    )


BOTH = ("where", "layer")
# Of the formats that can hold what is wanted, the first that recognises a file reads it.
MAP_FORMATS = (
    MapFormat("", lambda file: file.suffix in UNREAD, _refuse, depths=_refuse, picks=BOTH),
    MapFormat("IEA Wind Task 37 layout", iea37.recognises, points=iea37.points),
    MapFormat("OptiWindNet farm", optiwindnet.recognises, points=optiwindnet.points),
    MapFormat("windIO", is_yaml, windio_site.read, windio_layout.read),
    MapFormat("NetCDF grid", netcdf_depth.recognises, depths=netcdf_depth.depths),
    MapFormat("GeoTIFF", raster.is_geotiff, depths=raster.geotiff_depths),
    MapFormat("ASCII grid", raster.is_ascii_grid, depths=raster.ascii_grid_depths),
    MapFormat("shapefile", gis.is_shapefile, gis.read_shapefile, picks=BOTH),
    MapFormat("GeoPackage", gis.is_geopackage, gis.read_geopackage, picks=BOTH),
    MapFormat("KMZ", kml.is_kmz, kml.read_kmz, picks=BOTH),
    MapFormat(
        "table", coordinate_table.is_workbook, coordinate_table.polygons, coordinate_table.points, picks=("where",)
    ),
    # From here on a file is told by its text, so a binary format belongs above.
    MapFormat("GeoJSON", geojson.recognises, geojson.read, picks=("where",)),
    MapFormat("KML", kml.recognises, kml.read, picks=BOTH),
    MapFormat("WKT", wkt.recognises, wkt.read),
    MapFormat(
        "table", is_anything, coordinate_table.polygons, coordinate_table.points, coordinate_table.depths, ("where",)
    ),
)


def _read(file: MapFile) -> Shapes:
    readers = [(form, form.points or form.shapes if file.wanted == "points" else form.shapes) for form in MAP_FORMATS]
    form, read = next((form, read) for form, read in readers if read and form.recognises(file))
    for option in BOTH:
        if getattr(file, option) and option not in form.picks:
            raise InputError(f"{option} can't pick from a file of this kind ({form.name})")
    shapes = read(file)
    parts = shapely.get_parts(shapes.parts)
    if file.wanted == "points":
        parts = [part for part in parts if part.geom_type == "Point"]
        if not parts:
            raise InputError("there are no points in it")
        shapes = replace(shapes, parts=parts)
    kinds = Counter(part.geom_type.lower().replace("string", "") for part in parts)
    content = " and ".join(counted(count, kind) for kind, count in kinds.items())
    taken_as(f"{form.name} with {content}" + (f" in {coordinate_system(shapes.crs).name}" if shapes.crs else ""))
    return shapes


def read_shapes(
    path: Path, wanted: str = "boundaries", where: Mapping[str, object] | None = None, layer: str | None = None
) -> Shapes:
    """A file's `boundaries` or its `exclusions`."""
    with about(path):
        return _read(MapFile(path, wanted, where, layer))


def read_points(path: Path, where: Mapping[str, object] | None = None, layer: str | None = None) -> Shapes:
    """A layout, a template or a set of candidates."""
    with about(path):
        return _read(MapFile(path, "points", where, layer))


def depth_values(path: Path, points: Points, frame: Frame) -> Array:
    """A file's depths or elevations in metres, at points in the site's metres. NaN where it has none."""
    file = MapFile(path)
    with about(path):
        name, read = next((form.name, form.depths) for form in MAP_FORMATS if form.depths and form.recognises(file))
        taken_as(name)
        return read(file, points, frame)
