"""Between users' coordinates and the metres that everything is computed in."""

from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from windcolony.arrays import Array, Points
from windcolony.errors import InputError

if TYPE_CHECKING:
    from pyproj import CRS

DEGREES = "EPSG:4326"
WIDEST_DEG = 30.0  # No farm is as small in metres.
MOST_SCALE_ERROR = 0.005  # A system whose metres are further off than this share is not used for a site.


@cache
def coordinate_system(name: str) -> "CRS":
    """Raises `InputError` for a name that is not known."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        return CRS(name)
    except CRSError:
        raise InputError(f"unknown coordinate system '{name}'; give a code such as EPSG:32632") from None


def is_degrees(name: str) -> bool:
    return bool(coordinate_system(name).is_geographic)


def is_metres(name: str) -> bool:
    system = coordinate_system(name)
    return bool(system.is_projected) and system.axis_info[0].unit_conversion_factor == 1


def could_be_degrees(xy: Points) -> bool:
    return bool((np.abs(xy) <= [360, 90]).all())


def transform(xy: Points, source: str, target: str) -> Points:
    """Points (m, 2) from one system to another, with x east or longitude first."""
    from pyproj import Transformer

    if source == target:
        return xy
    if is_degrees(source) and not could_be_degrees(xy):
        raise InputError("a longitude is beyond 360 or a latitude beyond 90 degrees; are the two swapped?")
    transformer = Transformer.from_crs(coordinate_system(source), coordinate_system(target), always_xy=True)
    moved = np.column_stack(transformer.transform(*xy.T))
    if not np.isfinite(moved).all():
        raise InputError(f"some coordinates lie outside what '{target}' can hold")
    return moved


def local_system(xy: Points, source: str) -> str:
    """A transverse Mercator projection centred on some points: true to scale there, with y to the true north."""
    longitudes, latitudes = transform(xy, source, DEGREES).T
    if np.abs(latitudes).max() > 90:
        raise InputError("a latitude is beyond 90 degrees; are longitude and latitude swapped?")
    east = (longitudes - longitudes[0] + 180) % 360 - 180  # Also across the date line.
    longitude = (longitudes[0] + (east.min() + east.max()) / 2 + 180) % 360 - 180
    latitude = (latitudes.min() + latitudes.max()) / 2
    return f"+proj=tmerc +lat_0={latitude:.4f} +lon_0={longitude:.4f} +k=1 +datum=WGS84 +units=m"


class Distortion(NamedTuple):
    scale_error: float  # How far the system's metres are off, as a share.
    north_deg: float  # The true bearing of its y axis.


def distortion(point: Array, system: str) -> Distortion:
    """How a system departs from the earth at a point, measured over 100 m to its north."""
    from pyproj import Geod

    (lon, lat), (lon_north, lat_north) = transform(point + np.array([[0, 0], [0, 100]]), system, DEGREES)
    bearing, _, metres = Geod(ellps="WGS84").inv(lon, lat, lon_north, lat_north)
    return Distortion(abs(100 / metres - 1), float(bearing))


@dataclass(frozen=True)
class Frame:
    """A site's metres, whose system may be unknown, and the system of plain x and y that the user declared."""

    crs: str | None = None
    declared: str | None = None

    @staticmethod
    def around(xy: Points, named: str | None, declared: str | None) -> "Frame":
        """The frame for a site with these points. It is the user's own system where that is in true metres."""
        source = Frame(None, declared).system_of(named, xy)
        if source is None:
            return Frame()
        for system in (declared, source):
            if not system or not is_metres(system):
                continue
            middle = transform(xy, source, system).mean(axis=0)
            if distortion(middle, system).scale_error < MOST_SCALE_ERROR:
                return Frame(system, declared)
        return Frame(local_system(xy, source), declared)

    def system_of(self, named: str | None, xy: Points) -> str | None:
        """The system of some points, whose file may name it. Points that look like degrees must be declared."""
        if named:
            return named
        if self.declared and is_degrees(self.declared):
            if not could_be_degrees(xy):
                raise InputError(f"site.crs says degrees, but a coordinate is {np.abs(xy).max():g}")
        elif self._look_like_degrees(xy):
            raise InputError(
                f"({xy[0, 0]:g}, {xy[0, 1]:g}) and the rest look like degrees, not metres; if they are longitudes "
                f"and latitudes, head the columns lon and lat, or set site.crs: {DEGREES}"
            )
        return self.declared

    def _look_like_degrees(self, xy: Points) -> bool:
        if not could_be_degrees(xy):
            return False
        if len(xy) == 1:  # It has no extent to go by, so it is doubted only where the site's files are on the globe.
            return bool(xy.any() and self.crs and not self.declared)
        return bool(0 < np.ptp(xy, axis=0).max() < WIDEST_DEG)

    def _require_place(self) -> str:
        if self.crs is None:
            raise InputError("its coordinates are on the globe, but the site's are plain metres; set site.crs")
        return self.crs

    def to_site(self, xy: Points, named: str | None) -> Points:
        """A user's points in the site's metres. `named` is the system that their file names, if any."""
        system = self.system_of(named, xy)
        return xy if system is None else transform(xy, system, self._require_place())

    def to_user(self, xy: Points, system: str | None) -> Points:
        """A copy of points of the site in another system, or with none as they are."""
        return xy.copy() if system is None else transform(xy, self._require_place(), system).copy()
