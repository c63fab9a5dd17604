"""Tables with the columns x and y, or lon and lat: corners of polygons, points, or soundings."""

from dataclasses import dataclass

import numpy as np
import shapely

from windcolony.arrays import Array, Points
from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.maps.depth import DEPTH, ELEVATION, between_points
from windcolony.files.maps.shapes import Shapes, checked, polygon
from windcolony.files.source import Source
from windcolony.files.tables.columns import EAST, LATITUDE, LONGITUDE, NORTH
from windcolony.files.tables.reading import read_table
from windcolony.files.tables.table import Table
from windcolony.files.tables.units import length_factor
from windcolony.geometry.projection import DEGREES, Frame, could_be_degrees

PARCEL = ("parcel", "polygon", "zone", "area", "part", "polygon_id", "parcel_id", "name", "id")


@dataclass(frozen=True, eq=False)
class _Coordinates:
    xy: Points
    crs: str | None  # If the headings tell it.
    lon_lat: Points | None = None  # If they stand beside x and y.


def is_workbook(source: Source) -> bool:
    return source.suffix == ".xlsx"


def _table_in(source: Source, more_names: tuple[str, ...] = (), unheaded: tuple[str, ...] = ("x", "y")) -> Table:
    names = {*EAST, *NORTH, *LONGITUDE, *LATITUDE, *more_names}
    return read_table(source.path, lambda column: column.name in names, "the columns x and y, or lon and lat", unheaded)


def _coordinates(table: Table) -> _Coordinates:
    lon_lat = None
    if table.find(*LONGITUDE) and (table.find(*LATITUDE) or not table.find(*EAST)):
        lon_lat = np.column_stack([table.numbers(table.require(*names)) for names in (LONGITUDE, LATITUDE)])
        if not could_be_degrees(lon_lat):
            raise InputError("a longitude is beyond 360 or a latitude beyond 90 degrees; are the columns swapped?")
        if not table.find(*EAST):
            return _Coordinates(lon_lat, DEGREES)
    east, north = table.require(*EAST), table.require(*NORTH)
    xy = np.column_stack([table.numbers(column) * length_factor(column) for column in (east, north)])
    return _Coordinates(xy, DEGREES if east.unit.startswith("deg") else None, lon_lat)


def _by_parcel(table: Table, corners: Points) -> list[Points]:
    """The corners of each parcel, if a column names the parcels."""
    columns = [column for name in PARCEL for column in table.columns if column.name == name]
    for column in columns:
        labels, parcel, counts = np.unique(table.texts(column), return_inverse=True, return_counts=True)
        names_the_corners = column.name in ("name", "id") and counts.min() < 3
        if not names_the_corners:
            return [corners[parcel == index] for index in range(len(labels))]
    return [corners]


def _rings(corners: Points) -> list[Points]:
    """Split a list of corners wherever it comes back to its ring's first."""
    rings = []
    start = 0
    for index in range(len(corners)):
        if index > start + 2 and (corners[index] == corners[start]).all():
            rings.append(corners[start : index + 1])
            start = index + 1
    if start < len(corners):
        rings.append(corners[start:])
    return rings


def _with_holes(rings: list[shapely.Polygon]) -> list[shapely.Polygon]:
    """A ring inside another one is a hole."""
    parcels: list[shapely.Polygon] = []
    for ring in sorted(rings, key=lambda ring: -ring.area):
        outer = next((index for index, parcel in enumerate(parcels) if parcel.contains_properly(ring)), None)
        if outer is None:
            parcels.append(ring)
        else:
            parcels[outer] = parcels[outer] - ring
    return parcels


def polygons(source: Source) -> Shapes:
    """A row for each corner."""
    table = _table_in(source)
    corners = _coordinates(table)
    limits.require_at_most(len(corners.xy), limits.VERTICES, "vertices")
    rings = [polygon(ring) for parcel in _by_parcel(table, corners.xy) for ring in _rings(parcel)]
    return Shapes(_with_holes(checked(rings)), corners.crs)


def points(source: Source) -> Shapes:
    """A row for each point."""
    places = _coordinates(_table_in(source))
    limits.require_at_most(len(places.xy), limits.CANDIDATES, "points")
    return Shapes([shapely.MultiPoint(places.xy)], places.crs, lon_lat=places.lon_lat)


def depths(source: Source, nodes: Points, frame: Frame) -> Array:
    """A row for each sounding. Depths or elevations in metres, at nodes in the site's metres."""
    table = _table_in(source, (*DEPTH, *ELEVATION), unheaded=("x", "y", "z"))
    soundings = _coordinates(table)
    column = table.require(*DEPTH, *ELEVATION)
    xy = frame.to_site(soundings.xy, soundings.crs)
    return between_points(xy, table.numbers(column, gaps=True) * length_factor(column), nodes)
