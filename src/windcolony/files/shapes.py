"""Boundaries, exclusions and points from GeoJSON, KML, WKT, tables and windIO files."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import shapely.geometry

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.documents import at, descend, laid_out_as, number_at, pairs_at
from windcolony.files.tables.columns import EAST, LATITUDE, LONGITUDE, NORTH
from windcolony.files.tables.reading import read_table
from windcolony.files.tables.table import Table
from windcolony.files.tables.units import length_factor
from windcolony.files.text import about, decode, open_zip, parse_xml, read_text
from windcolony.files.yaml_io import read_yaml
from windcolony.geometry.area import Area, polygons_of
from windcolony.geometry.projection import DEGREES, could_be_degrees

PARCEL = ("parcel", "polygon", "zone", "area", "part", "polygon_id", "parcel_id", "name", "id")


@dataclass(frozen=True, eq=False)
class Shapes:
    """Geometries in a file's own coordinates, whose system the file may name. `circle` is a single exact one."""

    parts: list[Any]
    crs: str | None = None
    circle: tuple[float, float, float] | None = None
    lon_lat: Array | None = None  # For points that a table gives both ways.

    @property
    def coordinates(self) -> Array:
        return shapely.get_coordinates(self.parts)

    @property
    def anchors(self) -> Array:
        """The coordinates that were given: of a circle, only its centre."""
        return np.array([self.circle[:2]]) if self.circle else self.coordinates

    @staticmethod
    def disc(x: float, y: float, radius_m: float, crs: str | None = None) -> "Shapes":
        area = Area.disc(x, y, radius_m)
        return Shapes([area.shape], crs, area.circle)


def polygon(shell: Array, holes: list[Array] | None = None) -> Any:
    for ring in (shell, *(holes or ())):
        if len(np.unique(ring, axis=0)) < 3:
            raise InputError("a polygon needs at least three different corners")
    return shapely.Polygon(shell, holes)


def checked(parts: list[Any]) -> list[Any]:
    """Simple geometries with finite coordinates. A sliver where an outline touches itself is forgiven."""
    limits.require_at_most(int(shapely.get_num_coordinates(parts).sum()), limits.VERTICES, "vertices")
    if not np.isfinite(shapely.get_coordinates(parts)).all():
        raise InputError("a coordinate is not a finite number")
    simple = []
    for part in shapely.get_parts(shapely.get_parts(shapely.force_2d(parts))):
        if part.geom_type == "Polygon" and not part.is_valid:
            pieces = polygons_of(shapely.make_valid(part))
            largest = max(pieces, key=lambda piece: piece.area, default=None)
            if largest is None or largest.area < 0.999 * sum(piece.area for piece in pieces):
                raise InputError(f"a polygon is not valid ({shapely.is_valid_reason(part)}); are its corners in order?")
            part = largest
        simple += [] if part.is_empty else [part]
    if not simple:
        raise InputError("there is no geometry in it")
    return simple


def _geojson_parts(item: Any) -> list[Any]:
    kind = at(item, "type")
    if kind == "FeatureCollection":
        return [part for feature in at(item, "features") for part in _geojson_parts(feature)]
    if kind == "Feature":
        return _geojson_parts(item["geometry"]) if item.get("geometry") else []
    return [shapely.geometry.shape(item)]


def _from_geojson(text: str) -> Shapes:
    with laid_out_as("GeoJSON"):
        try:
            data = json.loads(text)
            parts = checked(_geojson_parts(data))
        except json.JSONDecodeError as error:
            raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
        except shapely.errors.ShapelyError as error:
            raise InputError(f"not valid GeoJSON: {error}") from None
    if data.get("crs"):
        return Shapes(parts, str(at(data, "crs.properties.name")))
    # GeoJSON is in degrees by its standard, but many programs write metres.
    coordinates = shapely.get_coordinates(parts)
    return Shapes(parts, DEGREES if np.abs(coordinates).max() <= 360 else None)


def _from_kml(text: str) -> Shapes:
    def ring(element: Any) -> Array:
        tuples = re.sub(r"\s*,\s*", ",", element.findtext(".//coordinates") or "").split()
        try:
            return np.array([each.split(",")[:2] for each in tuples], float).reshape(len(tuples), 2)
        except ValueError:
            raise InputError("coordinates must be longitude,latitude pairs with spaces between them") from None

    root = parse_xml(text)
    parts = [
        polygon(ring(outer), [ring(hole) for hole in each.iterfind("innerboundaryis/linearring")])
        for each in root.iter("polygon")
        for outer in each.iter("outerboundaryis")
    ]
    parts += [shapely.LineString(line) for each in root.iter("linestring") if len(line := ring(each)) > 1]
    parts += [shapely.MultiPoint(ring(each)) for each in root.iter("point")]
    return Shapes(checked(parts), DEGREES)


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


def coordinate_table(path: Path, more: tuple[str, ...] = (), unheaded: tuple[str, ...] = ("x", "y")) -> Table:
    names = {*EAST, *NORTH, *LONGITUDE, *LATITUDE, *more}
    return read_table(path, lambda column: column.name in names, "the columns x and y, or lon and lat", unheaded)


def table_coordinates(table: Table) -> tuple[Array, str | None, Array | None]:
    """Points, their system if the headings tell it, and longitudes and latitudes if they stand beside metres."""
    lon_lat = None
    if table.find(*LONGITUDE) and (table.find(*LATITUDE) or not table.find(*EAST)):
        lon_lat = np.column_stack([table.numbers(table.require(*names)) for names in (LONGITUDE, LATITUDE)])
        if not could_be_degrees(lon_lat):
            raise InputError("a longitude is beyond 360 or a latitude beyond 90 degrees; are the columns swapped?")
        if not table.find(*EAST):
            return lon_lat, DEGREES, None
    columns = table.require(*EAST), table.require(*NORTH)
    xy = np.column_stack([table.numbers(column) * length_factor(column) for column in columns])
    return xy, DEGREES if columns[0].unit.startswith("deg") else None, lon_lat


def _rings(points: Array) -> list[Array]:
    """Split a list of corners wherever it comes back to its ring's first."""
    rings: list[Array] = []
    start = 0
    for index in range(len(points)):
        if index > start + 2 and (points[index] == points[start]).all():
            rings, start = [*rings, points[start : index + 1]], index + 1
    return rings + ([points[start:]] if start < len(points) else [])


def _polygons_from_table(path: Path) -> Shapes:
    """A column may name each corner's parcel. A ring inside another one is a hole."""
    table = coordinate_table(path)
    xy, crs, _ = table_coordinates(table)
    limits.require_at_most(len(xy), limits.VERTICES, "vertices")
    groups = [xy]
    for column in (column for name in PARCEL for column in table.columns if column.name == name):
        labels, group, counts = np.unique(table.texts(column), return_inverse=True, return_counts=True)
        if counts.min() >= 3 or column.name not in ("name", "id"):
            groups = [xy[group == index] for index in range(len(labels))]
            break
    parts: list[Any] = []
    for ring in sorted(checked([polygon(ring) for each in groups for ring in _rings(each)]), key=lambda p: -p.area):
        outer = next((index for index, part in enumerate(parts) if part.contains_properly(ring)), None)
        if outer is None:
            parts.append(ring)
        else:
            parts[outer] = parts[outer] - ring
    return Shapes(parts, crs)


def shapes_from_windio(data: Any) -> Shapes:
    """windIO's `boundaries` or `exclusions`."""
    if isinstance(data, dict) and "circle" in data:
        x, y, radius = (number_at(data, f"circle.{key}") for key in ("center.x", "center.y", "radius"))
        if radius <= 0:
            raise InputError("'circle.radius' must be above zero")
        return Shapes.disc(x, y, radius, data["circle"]["center"].get("crs"))
    polygons = at(data, "polygons")
    if not isinstance(polygons, list) or not polygons:
        raise InputError("'polygons' must be a list of outlines, each with x and y")
    return Shapes(checked([polygon(pairs_at(each, "x", "y")) for each in polygons]), polygons[0].get("crs"))


def points_from_windio(farm: Any) -> Shapes:
    """The first layout of a windIO wind farm, in the 2.x or the 1.x form."""
    layouts = at(farm, "layouts")
    layout = descend(layouts[0] if isinstance(layouts, list) and layouts else layouts, "initial_layout")
    xy = pairs_at(layout, "coordinates.x", "coordinates.y")
    return Shapes([shapely.MultiPoint(xy)], layout["coordinates"].get("crs"))


def _points_from_yaml(path: Path) -> Shapes:
    data = descend(read_yaml(path), "wind_farm")
    if "definitions" in data:  # IEA Wind Task 37's own form.
        return Shapes([shapely.MultiPoint(pairs_at(at(data, "definitions.position.items"), "xc", "yc"))])
    if "TURBINES" not in data:
        return points_from_windio(data)
    # OptiWindNet's form: a name, a latitude and a longitude on each line, in degrees, minutes and perhaps seconds.
    angles = re.findall(r"([\d.]+)°\s*([\d.]+)?'?\s*([\d.]+)?(?:\"|'')?\s*([NSEW])", str(data["TURBINES"]))
    if not angles or len(angles) % 2:
        raise InputError("'TURBINES' must list a latitude and a longitude in degrees and minutes on each line")
    degrees = [
        (float(d) + float(m or 0) / 60 + float(s or 0) / 3600) * (-1 if side in "SW" else 1) for d, m, s, side in angles
    ]
    return Shapes([shapely.MultiPoint(np.reshape(degrees, (-1, 2))[:, ::-1])], DEGREES)


def _from_markup(path: Path) -> Shapes | None:
    """GeoJSON, KML or WKT, told by the content; None for anything else."""
    if path.suffix.lower() in (".shp", ".gpkg", ".dxf", ".gdb"):
        raise InputError(f"{path.suffix} files are not read; export GeoJSON, KML, WKT or CSV")
    if path.suffix.lower() == ".kmz":
        with open_zip(path, limits.DOCUMENT_BYTES) as archive:
            name = next((name for name in archive.namelist() if name.lower().endswith(".kml")), None)
            return _from_kml(decode(archive.read(name)) if name else "")
    if path.suffix.lower() == ".xlsx":
        return None
    text = read_text(path).strip()
    if text.startswith("{") or path.suffix.lower() in (".json", ".geojson"):
        return _from_geojson(text)
    if text.startswith("<"):
        return _from_kml(text)
    wkt = re.match(
        r"(SRID=\d+;\s*)?(MULTI)?(POLYGON|POINT|LINESTRING|GEOMETRYCOLLECTION)\s*[ZM]*\s*\(", text, re.IGNORECASE
    )
    return from_wkt(text) if wkt or path.suffix.lower() == ".wkt" else None


def read_shapes(path: Path, windio_key: str = "boundaries") -> Shapes:
    with about(path):
        if path.suffix.lower() in (".yaml", ".yml"):
            with laid_out_as("a windIO site"):
                return shapes_from_windio(descend(read_yaml(path), "site", windio_key))
        return _from_markup(path) or _polygons_from_table(path)


def read_points(path: Path) -> Shapes:
    """A layout, a template or a set of candidates."""
    with about(path):
        if path.suffix.lower() in (".yaml", ".yml"):
            with laid_out_as("a windIO wind farm"):
                return _points_from_yaml(path)
        if shapes := _from_markup(path):
            points = [part for part in shapes.parts if part.geom_type == "Point"]
            if not points:
                raise InputError("there are no points in it")
            return Shapes(points, shapes.crs)
        xy, crs, lon_lat = table_coordinates(coordinate_table(path))
        limits.require_at_most(len(xy), limits.CANDIDATES, "points")
        return Shapes([shapely.MultiPoint(xy)], crs, lon_lat=lon_lat)
