"""Water depth from NetCDF: grids such as GEBCO's, or lists of soundings."""

from typing import TYPE_CHECKING

import numpy as np

from windcolony.arrays import Array, Points
from windcolony.errors import InputError
from windcolony.files.maps.depth import DEPTH, ELEVATION, between_points, metres_in, on_grid
from windcolony.files.netcdf import find_variable, is_netcdf, open_netcdf
from windcolony.files.source import Source
from windcolony.files.tables.columns import EAST, LATITUDE, LONGITUDE, NORTH
from windcolony.geometry.projection import DEGREES, Frame

if TYPE_CHECKING:
    import xarray

MOST_READ = 1500  # Grid nodes along each axis.


def recognises(source: Source) -> bool:
    return is_netcdf(source.path)


def _required(dataset: "xarray.Dataset", *names: str) -> "xarray.DataArray":
    variable = find_variable(dataset, *names)
    if variable is None:
        raise InputError(f"no variable '{names[0]}' among {', '.join(map(str, dataset.variables))}")
    return variable


def _window(axis: Array, wanted: Array) -> slice:
    """The indices of an axis that reach just past some values, thinned if they are very many."""
    margin = 2 * np.abs(np.diff(axis)).max() if len(axis) > 1 else 0
    inside = np.flatnonzero((axis >= wanted.min() - margin) & (axis <= wanted.max() + margin))
    if len(inside) < 2:
        raise InputError(f"the grid does not reach the site: it runs from {axis.min():g} to {axis.max():g}")
    return slice(inside[0], inside[-1] + 1, 1 + len(inside) // MOST_READ)


def depths(source: Source, nodes: Points, frame: Frame) -> Array:
    """Depths or elevations at nodes in the site's metres. Only the part of a grid around them is read."""
    with open_netcdf(source.path) as dataset:
        east = _required(dataset, *LONGITUDE, *EAST)
        north = _required(dataset, *LATITUDE, *NORTH)
        depth = _required(dataset, *DEPTH, *ELEVATION).squeeze()
        metres = np.float64(metres_in(depth.attrs.get("units")))
        geographic = str(east.name).lower() in LONGITUDE or "degree" in str(east.attrs.get("units", ""))
        corners = np.array([[axis.values.min(), axis.values.max()] for axis in (east, north)], float).T
        wanted = frame.to_user(nodes, frame.system_of(DEGREES if geographic else None, corners))
        if depth.ndim == 1 and depth.dims == east.dims == north.dims:
            return between_points(np.c_[east.values, north.values], depth.values * metres, wanted)
        if east.ndim != 1 or set(depth.dims) != {*east.dims, *north.dims}:
            raise InputError(f"'{depth.name}' must vary by '{east.name}' and '{north.name}' alone")
        if geographic and east.values.max() > 180:
            wanted[:, 0] %= 360
        x_window, y_window = _window(east.values, wanted[:, 0]), _window(north.values, wanted[:, 1])
        around_site = depth.isel({east.dims[0]: x_window, north.dims[0]: y_window})
        values_xy = around_site.transpose(*east.dims, *north.dims).values * metres
        return on_grid(east.values[x_window].astype(float), north.values[y_window].astype(float), values_xy, wanted)
