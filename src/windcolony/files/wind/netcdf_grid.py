"""The horizontal axes of a NetCDF file: their system, and the part of them that a site needs."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from windcolony.arrays import Array
from windcolony.files.account import note
from windcolony.files.netcdf import find_variable
from windcolony.files.tables.columns import LATITUDE, LONGITUDE
from windcolony.geometry.projection import DEGREES, coordinate_system, is_degrees
from windcolony.wind.record import WindOptions

if TYPE_CHECKING:
    import xarray

EAST = ("x", "west_east", "easting")
NORTH = ("y", "south_north", "northing")
CRS_ATTRIBUTES = ("crs_wkt", "spatial_ref", "crs", "epsg_code", "epsg", "proj4")
KILOMETRES = ("km", "kilometer", "kilometers", "kilometre", "kilometres")


class Axes(NamedTuple):
    east: "xarray.DataArray"
    north: "xarray.DataArray"
    crs: str | None

    @property
    def is_grid(self) -> bool:
        return self.east.ndim == self.north.ndim == 1 and self.east.dims != self.north.dims


def _stated_crs(dataset: "xarray.Dataset") -> str | None:
    """From a variable of CF's `grid_mapping`, or from the file's attributes."""
    for given in (*(each.attrs for each in dataset.variables.values() if each.ndim == 0), dataset.attrs):
        attributes = {str(key).lower(): value for key, value in given.items()}
        if stated := next((str(attributes[key]) for key in CRS_ATTRIBUTES if key in attributes), None):
            name = f"EPSG:{stated}" if stated.isdigit() else stated
            code = coordinate_system(name).to_epsg()
            return f"EPSG:{code}" if code else name
    return None


def axes_of(dataset: "xarray.Dataset") -> Axes | None:
    """x and y if their system is known or there is nothing else, and otherwise longitude and latitude."""
    east, north = find_variable(dataset, *EAST), find_variable(dataset, *NORTH)
    longitude, latitude = find_variable(dataset, *LONGITUDE), find_variable(dataset, *LATITUDE)
    crs = _stated_crs(dataset)
    if longitude is not None and latitude is not None and (east is None or north is None or not crs):
        return Axes(longitude, latitude, DEGREES)
    if east is None or north is None:
        return None
    units = str(east.attrs.get("units", "")).lower()
    if units in KILOMETRES:
        east, north = east * 1000, north * 1000
    return Axes(east, north, crs or (DEGREES if "degree" in units else None))


def _part(axis: Array, least: float, most: float, most_nodes: int) -> Array:
    """The indices of the nodes between two values and the next beyond them; of all nodes, if none is near."""
    margin = 1.001 * np.abs(np.diff(axis)).max() if len(axis) > 1 else 0
    near = np.flatnonzero((axis >= least - margin) & (axis <= most + margin))
    if len(near) < 2:
        near = np.arange(len(axis))
    if len(near) > most_nodes:
        note(f"of the grid's nodes, {most_nodes} along each axis are read, evenly spread")
    return near[np.linspace(0, len(near) - 1, min(len(near), most_nodes)).round().astype(int)]


def needed_part(axes: Axes, options: WindOptions, most_nodes: int) -> dict[Hashable, Array]:
    """The indices to read along each dimension of a grid."""
    if not axes.is_grid:
        return {}
    everything = np.array([[-np.inf, -np.inf], [np.inf, np.inf]])
    (west, south), (east, north) = options.window_in(axes.crs) if options.window_in else everything
    xs, ys = axes.east.values.astype(float), axes.north.values.astype(float)
    if axes.crs and is_degrees(axes.crs) and east < xs.min():  # The file's longitudes count to 360.
        west, east = west + 360, east + 360
    return {
        axes.east.dims[0]: _part(xs, west, east, most_nodes),
        axes.north.dims[0]: _part(ys, south, north, most_nodes),
    }
