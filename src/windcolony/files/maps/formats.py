"""The table of map formats, and the reading of any map file by it."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from windcolony.arrays import Array, Points
from windcolony.errors import InputError
from windcolony.files.maps import coordinate_table, geojson, iea37, kml, netcdf_depth, optiwindnet, wkt
from windcolony.files.maps.shapes import MapFile, Shapes
from windcolony.files.source import Source, is_anything, is_yaml
from windcolony.files.text import about
from windcolony.files.windio import layout as windio_layout
from windcolony.files.windio import site as windio_site
from windcolony.geometry.projection import Frame


@dataclass(frozen=True)
class MapFormat:
    """How to tell a format, and a reader for each thing that it can hold.

    Without a reader of `points`, the points among its `shapes` are taken. `depths` is as `depth_values` below.
    """

    recognises: Callable[[MapFile], bool]
    shapes: Callable[[MapFile], Shapes] | None = None
    points: Callable[[MapFile], Shapes] | None = None
    depths: Callable[[MapFile, Points, Frame], Array] | None = None


def _is_unsupported(source: Source) -> bool:
    return source.suffix in (".shp", ".gpkg", ".dxf", ".gdb")


def _refuse(source: Source) -> NoReturn:
    raise InputError(f"{source.path.suffix} files are not read; export GeoJSON, KML, WKT or CSV")


# Of the formats that can hold what is wanted, the first that recognises a file reads it.
MAP_FORMATS = (
    MapFormat(iea37.recognises, points=iea37.points),
    MapFormat(optiwindnet.recognises, points=optiwindnet.points),
    MapFormat(is_yaml, windio_site.read, windio_layout.read),
    MapFormat(netcdf_depth.recognises, depths=netcdf_depth.depths),
    MapFormat(_is_unsupported, _refuse),
    MapFormat(kml.is_kmz, kml.read_kmz),
    MapFormat(coordinate_table.is_workbook, coordinate_table.polygons, coordinate_table.points),
    # From here on a file is told by its text, so a binary format belongs above.
    MapFormat(geojson.recognises, geojson.read),
    MapFormat(kml.recognises, kml.read),
    MapFormat(wkt.recognises, wkt.read),
    MapFormat(is_anything, coordinate_table.polygons, coordinate_table.points, coordinate_table.depths),
)


def _points_among(shapes: Shapes) -> Shapes:
    points = [part for part in shapes.parts if part.geom_type == "Point"]
    if not points:
        raise InputError("there are no points in it")
    return Shapes(points, shapes.crs)


def read_shapes(path: Path, windio_key: str = "boundaries") -> Shapes:
    """A boundary or exclusions. `windio_key` says which to take from a windIO site."""
    file = MapFile(path, windio_key)
    with about(path):
        read = next(form.shapes for form in MAP_FORMATS if form.shapes and form.recognises(file))
        return read(file)


def read_points(path: Path) -> Shapes:
    """A layout, a template or a set of candidates."""
    file = MapFile(path)
    with about(path):
        form = next(form for form in MAP_FORMATS if (form.points or form.shapes) and form.recognises(file))
        if form.points:
            return form.points(file)
        assert form.shapes
        return _points_among(form.shapes(file))


def depth_values(path: Path, points: Points, frame: Frame) -> Array:
    """A file's depths or elevations in metres, at points in the site's metres. NaN where it has none."""
    file = MapFile(path)
    with about(path):
        read = next(form.depths for form in MAP_FORMATS if form.depths and form.recognises(file))
        return read(file, points, frame)
