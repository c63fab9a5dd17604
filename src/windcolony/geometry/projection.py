"""Between users' coordinates and the metres that everything is computed in."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError

DEGREES = "EPSG:4326"
WIDEST_DEG = 30.0  # No farm is as small in metres.


@cache
def coordinate_system(name: str) -> Any:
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


def could_be_degrees(xy: Array) -> bool:
    return bool((np.abs(xy) <= [360, 90]).all())


def transform(xy: Array, source: str, target: str) -> Array:
    """Points (m, 2) from one system to another, with x east or longitude first."""
    from pyproj import Transformer

    if source == target:
        return xy
    if is_degrees(source) and not could_be_degrees(xy):
        raise InputError("a longitude is beyond 360 or a latitude beyond 90 degrees; are the two swapped?")
    moved = np.column_stack(
        Transformer.from_crs(coordinate_system(source), coordinate_system(target), always_xy=True).transform(*xy.T)
    )
    if not np.isfinite(moved).all():
        raise InputError(f"some coordinates lie outside what '{target}' can hold")
    return moved


def local_system(xy: Array, source: str) -> str:
    """A transverse Mercator projection centred on some points: true to scale there, with y to the true north."""
    longitudes, latitudes = transform(xy, source, DEGREES).T
    if np.abs(latitudes).max() > 90:
        raise InputError("a latitude is beyond 90 degrees; are longitude and latitude swapped?")
    east = (longitudes - longitudes[0] + 180) % 360 - 180  # Also across the date line.
    longitude = (longitudes[0] + (east.min() + east.max()) / 2 + 180) % 360 - 180
    latitude = (latitudes.min() + latitudes.max()) / 2
    return f"+proj=tmerc +lat_0={latitude:.4f} +lon_0={longitude:.4f} +k=1 +datum=WGS84 +units=m"


def distortion(point: Array, system: str) -> tuple[float, float]:
    """At a point: how far the system's metres are off, as a share, and its north, in degrees."""
    from pyproj import Geod

    (lon, lat), (lon_north, lat_north) = transform(point + np.array([[0, 0], [0, 100]]), system, DEGREES)
    bearing, _, metres = Geod(ellps="WGS84").inv(lon, lat, lon_north, lat_north)
    return abs(100 / metres - 1), float(bearing)


@dataclass(frozen=True)
class Frame:
    """A site's metres, whose system may be unknown, and the system of plain x and y that the user declared."""

    crs: str | None = None
    declared: str | None = None

    @staticmethod
    def around(xy: Array, named: str | None, declared: str | None) -> "Frame":
        """The frame for a site with these points. It is the user's own system where that is in true metres."""
        source = Frame(None, declared).system_of(named, xy)
        if source is None:
            return Frame()
        for system in (declared, source):
            if (
                system
                and is_metres(system)
                and distortion(transform(xy, source, system).mean(axis=0), system)[0] < 0.005
            ):
                return Frame(system, declared)
        return Frame(local_system(xy, source), declared)

    def system_of(self, named: str | None, xy: Array) -> str | None:
        """The system of some points, whose file may name it. Points that look like degrees must be declared."""
        system = named or self.declared
        if not named and not (system and is_degrees(system)) and could_be_degrees(xy):
            extent = np.ptp(xy, axis=0).max()
            if 0 < extent < WIDEST_DEG or (len(xy) == 1 and xy.any() and self.crs and not self.declared):
                raise InputError(
                    f"({xy[0, 0]:g}, {xy[0, 1]:g}) and the rest look like degrees, not metres; if they are longitudes "
                    f"and latitudes, head the columns lon and lat, or set site.crs: {DEGREES}"
                )
        if not named and system and is_degrees(system) and not could_be_degrees(xy):
            raise InputError(f"site.crs says degrees, but a coordinate is {np.abs(xy).max():g}")
        return system

    def _require_place(self) -> str:
        if self.crs is None:
            raise InputError("its coordinates are on the globe, but the site's are plain metres; set site.crs")
        return self.crs

    def to_site(self, xy: Array, named: str | None) -> Array:
        system = self.system_of(named, xy)
        return xy if system is None else transform(xy, system, self._require_place())

    def to_user(self, xy: Array, system: str | None) -> Array:
        return xy.copy() if system is None else transform(xy, self._require_place(), system).copy()
