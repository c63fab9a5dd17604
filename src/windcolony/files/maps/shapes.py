"""Geometries as a map file gives them, and the checks that every format shares."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from windcolony.arrays import Points
from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.source import Source
from windcolony.geometry.area import Area, Circle, polygons_of


@dataclass(frozen=True, eq=False)
class Shapes:
    """Geometries in a file's own coordinates, whose system the file may name. `circle` is a single exact one."""

    parts: list[shapely.Geometry]
    crs: str | None = None
    circle: Circle | None = None  # Its radius is always in metres.
    lon_lat: Points | None = None  # For points that a table gives both ways.
    straight_in_degrees: bool = False  # Whether, in degrees, its edges are straight in those and not on the globe.
    farms: list[str] | None = None  # The farm of each point, if the file tells.

    @property
    def coordinates(self) -> Points:
        return shapely.get_coordinates(self.parts)

    @property
    def anchors(self) -> Points:
        """The coordinates that were given: of a circle, only its centre."""
        if self.circle:
            x, y, _radius_m = self.circle
            return np.array([[x, y]])
        return self.coordinates

    @staticmethod
    def disc(x: float, y: float, radius_m: float, crs: str | None = None) -> "Shapes":
        area = Area.disc(x, y, radius_m)
        return Shapes([area.shape], crs, area.circle)


@dataclass(frozen=True)
class MapFile(Source):
    """A file, and what is wanted of it: `boundaries`, `exclusions` or `points`, of the features that are picked."""

    wanted: str = "boundaries"
    where: Mapping[str, object] | None = None
    layer: str | None = None


def polygon(shell: Points, holes: list[Points] | None = None) -> shapely.Polygon:
    for ring in (shell, *(holes or ())):
        if len(np.unique(ring, axis=0)) < 3:
            raise InputError("a polygon needs at least three different corners")
    return shapely.Polygon(shell, holes)


def _without_slivers(invalid: shapely.Polygon) -> shapely.Polygon:
    pieces = polygons_of(shapely.make_valid(invalid))
    largest = max(pieces, key=lambda piece: piece.area, default=None)
    if largest is None or largest.area < 0.999 * sum(piece.area for piece in pieces):
        raise InputError(f"a polygon is not valid ({shapely.is_valid_reason(invalid)}); are its corners in order?")
    return largest


def checked(parts: list[shapely.Geometry]) -> list[shapely.Geometry]:
    """Simple geometries with finite coordinates. A sliver where an outline touches itself is forgiven."""
    limits.require_at_most(int(shapely.get_num_coordinates(parts).sum()), limits.VERTICES, "vertices")
    if not np.isfinite(shapely.get_coordinates(parts)).all():
        raise InputError("a coordinate is not a finite number")
    simple = []
    for part in shapely.get_parts(shapely.get_parts(shapely.force_2d(parts))):  # A collection may hold multi-parts.
        if part.geom_type == "Polygon" and not part.is_valid:
            part = _without_slivers(part)
        if not part.is_empty:
            simple.append(part)
    if not simple:
        raise InputError("there is no geometry in it")
    return simple
