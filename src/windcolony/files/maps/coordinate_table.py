"""Tables with the columns x and y, or lon and lat: corners of polygons, points, or soundings."""

import re
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
import shapely

from windcolony.arrays import Array, Points
from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.account import listed, note, note_unused, words_of
from windcolony.files.maps.depth import DEPTH, ELEVATION, between_points
from windcolony.files.maps.features import TELLING, farms_in, is_no_turbine, picked
from windcolony.files.maps.shapes import MapFile, Shapes, checked, polygon
from windcolony.files.source import Source
from windcolony.files.tables.angles import SIDES, angles_deg
from windcolony.files.tables.columns import EAST, LATITUDE, LONGITUDE, NORTH, Column
from windcolony.files.tables.reading import read_table
from windcolony.files.tables.table import Table
from windcolony.files.tables.units import length_factor
from windcolony.files.text import about
from windcolony.geometry.projection import DEGREES, Frame, could_be_degrees

PARCEL = ("parcel", "polygon", "zone", "area", "part", "polygon_id", "parcel_id", "name", "id")
SHORT_NAMES = {EAST: "e", NORTH: "n"}  # As in UTM_E.
QUALIFIERS = {  # Words that may stand beside an axis in its heading.
    "utm", "zone", "wgs", "etrs", "ed", "nad", "osgb", "gda", "epsg", "n", "s", "e", "w", "m", "coord", "coordinate",
    "coordinates", "point", "pos", "position", "turbine", "wtg", "dd", "dms", "ddm", "dm", "decimal", "dec", "deg",
    "degrees", "grid", "bng", "rd", "in",
}  # fmt: skip
HARMLESS = {
    "point", "corner", "vertex", "no", "number", "nr", "turbine", "wtg", "index", "aep", "depth", "comment",
    "min", "sec", "farm", "turbulence",
}  # fmt: skip
DATUMS = {"ed50": "EPSG:4230", "nad27": "EPSG:4267", "osgb": "EPSG:4277"}  # Others lie within metres of WGS 84.


@dataclass(frozen=True, eq=False)
class _Coordinates:
    xy: Points
    crs: str | None  # If the headings tell it.
    lon_lat: Points | None = None  # If they stand beside x and y.


def is_workbook(source: Source) -> bool:
    return source.suffix == ".xlsx"


def _is_axis(column: Column, names: tuple[str, ...]) -> bool:
    """Whether a heading is an axis, alone or with such words as a datum or a zone."""
    words = words_of(column.name) | words_of(column.spaced.name)
    if names in SHORT_NAMES and "utm" in words and re.search(rf"(^|_){SHORT_NAMES[names]}(_|$)", column.name):
        words.add(names[0])
    return column.name in names or (
        bool(words & set(names)) and words <= {*names, *QUALIFIERS, column.name.rstrip("0123456789")}
    )


def _axis(table: Table, names: tuple[str, ...]) -> Column | None:
    if column := table.find(*names):
        return column
    found = [column for column in table.columns if _is_axis(column, names)]
    if len(found) > 1:
        raise InputError(f"the columns {listed([each.heading for each in found])} could each be {names[0]}; keep one")
    return found[0] if found else None


def _required(table: Table, names: tuple[str, ...]) -> Column:
    return _axis(table, names) or table.require(*names)


def _table_in(file: MapFile, more_names: tuple[str, ...] = (), unheaded: tuple[str, ...] = ("x", "y")) -> Table:
    """The rows that `where` picks."""

    def known(column: Column) -> bool:
        return column.name in more_names or any(_is_axis(column, names) for names in (EAST, NORTH, LONGITUDE, LATITUDE))

    table = read_table(file.path, known, "the columns x and y, or lon and lat", unheaded)
    others = [each.heading for each in table.columns if not known(each) and each.heading not in (file.where or ())]
    note_unused("columns", others, {*PARCEL, *TELLING, *HARMLESS})
    return _only(table, picked(_attributes(table), file.where)) if file.where else table


def _require_few_rows(table: Table, most: int) -> None:
    """Without going through all of a huge table."""
    if next(islice(table.rows(), most, None), None):
        raise InputError(f"it has more rows than the limit of {most:,}")


def _attributes(table: Table) -> list[dict[str, str]]:
    """Each row's cells by their headings. A parcel's name holds until the next one."""
    _require_few_rows(table, limits.ATTRIBUTES // len(table.columns))
    columns = {
        each.heading: _filled(table.texts(each)) if each.name in PARCEL else table.texts(each) for each in table.columns
    }
    return [dict(zip(columns, row)) for row in zip(*columns.values())]


def _only(table: Table, kept: list[int]) -> Table:
    rows = list(table.rows())
    return replace(table, rows=lambda: (rows[index] for index in kept))


def _filled(labels: list[str]) -> list[str]:
    filled = labels[:1]
    for label in labels[1:]:
        filled.append(label or filled[-1])
    return filled


def _degrees(table: Table, names: tuple[str, ...], sides: str) -> Array:
    """From one column, and from any for its minutes, its seconds and its side."""
    degrees = angles_deg(table, _required(table, names), sides)
    signs, degrees = np.where(np.signbit(degrees), -1, 1), np.abs(degrees)
    for column in table.columns:
        words = words_of(column.heading)
        if words & set(names) and words & {"min", "mins", "minutes"} and not words & {"deg", "degrees"}:
            degrees = degrees + table.numbers(column) / 60
        elif words & set(names) and words & {"sec", "secs", "seconds"} and not words & {"deg", "degrees"}:
            degrees = degrees + table.numbers(column) / 3600
        elif {cell.upper() for cell in table.texts(column)} <= set(sides) and column.name not in PARCEL:
            signs = np.array([SIDES[cell.upper()] for cell in table.texts(column)])
    return signs * degrees


def _coordinates(table: Table) -> _Coordinates:
    lon_lat = None
    longitude, east = _axis(table, LONGITUDE), _axis(table, EAST)
    if longitude and (_axis(table, LATITUDE) or not east):
        lon_lat = np.column_stack([_degrees(table, LONGITUDE, "EW"), _degrees(table, LATITUDE, "NS")])
        if not could_be_degrees(lon_lat):
            raise InputError("a longitude is beyond 360 or a latitude beyond 90 degrees; are the columns swapped?")
        if not east:
            heading = re.sub(r"[\W_]", "", longitude.heading.lower())
            return _Coordinates(lon_lat, next((crs for name, crs in DATUMS.items() if name in heading), DEGREES))
    east, north = _required(table, EAST), _required(table, NORTH)
    if re.search(r"(?i)utm|epsg|zone|wgs|etrs|ed_?50|nad|osgb", east.heading):
        note(
            f"'{east.heading}' is taken to be in the site's coordinates, whatever system it names; site.crs sets those"
        )
    large = not east.unit.startswith(("deg", "km"))
    xy = np.column_stack([table.numbers(column, large=large) * length_factor(column) for column in (east, north)])
    return _Coordinates(xy, DEGREES if east.unit.startswith("deg") else None, lon_lat)


def _by_parcel(table: Table, corners: Points) -> dict[str, Points]:
    """The corners of each parcel, if a column names the parcels. A name may stand at its first corner alone."""
    columns = [column for name in PARCEL for column in table.columns if column.name == name]
    for column in columns:
        labels, parcel, counts = np.unique(_filled(table.texts(column)), return_inverse=True, return_counts=True)
        names_the_corners = column.name in ("name", "id") and counts.min(initial=3) < 3
        if not names_the_corners:
            return {f"{column.heading} '{label}'": corners[parcel == index] for index, label in enumerate(labels)}
    return {"": corners}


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


def polygons(file: MapFile) -> Shapes:
    """A row for each corner."""
    table = _table_in(file)
    _require_few_rows(table, limits.VERTICES)
    corners, rings = _coordinates(table), []
    for name, parcel in _by_parcel(table, corners.xy).items():
        with about(name):
            rings += checked([polygon(ring) for ring in _rings(parcel)])
    return Shapes(_with_holes(checked(rings)), corners.crs)


def points(file: MapFile) -> Shapes:
    """A row for each point. Rows that say that they are a substation, a mast or the like are left out."""
    table = _table_in(file)
    _require_few_rows(table, limits.VERTICES)
    if not file.where:
        others = [is_no_turbine(row) for row in _attributes(table)]
        if lines := [str(line) for (line, _), other in zip(table.rows(), others) if other]:
            note(f"not taken for turbines: {'line' if len(lines) == 1 else 'lines'} {', '.join(lines[:20])}")
            table = _only(table, [index for index, other in enumerate(others) if not other])
    places = _coordinates(table)
    if not len(places.xy):
        raise InputError("none of its rows is a turbine")
    limits.require_at_most(len(places.xy), limits.CANDIDATES, "points")
    return Shapes(
        [shapely.MultiPoint(places.xy)], places.crs, lon_lat=places.lon_lat, farms=farms_in(_attributes(table))
    )


def depths(source: MapFile, nodes: Points, frame: Frame) -> Array:
    """A row for each sounding. Depths or elevations in metres, at nodes in the site's metres."""
    table = _table_in(source, (*DEPTH, *ELEVATION), unheaded=("x", "y", "z"))
    soundings = _coordinates(table)
    column = table.require(*DEPTH, *ELEVATION)
    xy = frame.to_site(soundings.xy, soundings.crs)
    return between_points(xy, table.numbers(column, gaps=True) * length_factor(column), nodes)
