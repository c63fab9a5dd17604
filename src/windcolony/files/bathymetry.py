"""Water depth from NetCDF grids such as GEBCO's, and from tables of points."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.interpolate import LinearNDInterpolator, RegularGridInterpolator
from scipy.spatial import KDTree, QhullError

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files.netcdf import is_netcdf, open_netcdf
from windcolony.files.shapes import coordinate_table, table_coordinates
from windcolony.files.tables.columns import EAST, LATITUDE, LONGITUDE, NORTH
from windcolony.files.tables.units import length_factor
from windcolony.files.text import about
from windcolony.geometry.depth import Depth
from windcolony.geometry.projection import DEGREES, Frame

DEPTH = ("depth", "water_depth", "bathymetry", "deptho", "수심")
ELEVATION = ("elevation", "z", "altitude", "height", "band1")
NODES = 129  # Along the site's longer side.
MOST_READ = 1500


def on_grid(xs: Array, ys: Array, values_xy: Array, points: Array) -> Array:
    """Bilinear values; NaN more than one cell outside the grid."""
    if values_xy.shape != (len(xs), len(ys)) or min(values_xy.shape) < 2:
        raise InputError("a depth grid needs at least two nodes each way, and one value for each x and y")
    across, up = np.argsort(xs), np.argsort(ys)
    xs, ys = xs[across], ys[up]
    if not (np.diff(xs).all() and np.diff(ys).all()):
        raise InputError("a coordinate of the depth grid is given twice")
    inside = np.clip(points, [xs[0], ys[0]], [xs[-1], ys[-1]])
    values = RegularGridInterpolator((xs, ys), values_xy[across][:, up])(inside)
    return np.where((np.abs(inside - points) <= [np.diff(xs).max(), np.diff(ys).max()]).all(axis=1), values, np.nan)


def between_points(xy: Array, values: Array, points: Array) -> Array:
    """Linear between soundings, and the nearest one just outside them; NaN farther out."""
    xy, values = xy[np.isfinite(values)], values[np.isfinite(values)]
    if len(xy) < 3:
        raise InputError("at least three soundings are needed")
    tree = KDTree(xy)
    distances, nearest = tree.query(points, k=min(12, len(xy)))
    used, centre = np.unique(nearest), points.mean(axis=0)
    try:
        linear = LinearNDInterpolator(xy[used] - centre, values[used])(points - centre)
    except QhullError:
        linear = np.full(len(points), np.nan)
    reach = 1.5 * np.median(tree.query(xy[used], k=min(4, len(xy)))[0][:, -1])
    return np.where(np.isnan(linear) & (distances[:, 0] <= reach), values[nearest[:, 0]], linear)


def _window(axis: Array, wanted: Array) -> Any:
    """The indices of an axis that reach just past some values, thinned if they are very many."""
    margin = 2 * np.abs(np.diff(axis)).max() if len(axis) > 1 else 0
    inside = np.flatnonzero((axis >= wanted.min() - margin) & (axis <= wanted.max() + margin))
    if len(inside) < 2:
        raise InputError(f"the grid does not reach the site: it runs from {axis.min():g} to {axis.max():g}")
    return slice(inside[0], inside[-1] + 1, 1 + len(inside) // MOST_READ)


def _from_netcdf(path: Path, points: Array, frame: Frame) -> Array:
    with open_netcdf(path) as dataset:
        names = {str(name).lower(): name for name in dataset.variables}

        def find(*known: str) -> Any:
            name = next((names[name] for name in known if name in names), None)
            if name is None:
                raise InputError(f"no variable '{known[0]}' among {', '.join(map(str, dataset.variables))}")
            return dataset[name]

        east, north, grid = find(*LONGITUDE, *EAST), find(*LATITUDE, *NORTH), find(*DEPTH, *ELEVATION).squeeze()
        in_degrees = str(east.name).lower() in LONGITUDE or "degree" in str(east.attrs.get("units", ""))
        corners = np.array([[axis.values.min(), axis.values.max()] for axis in (east, north)], float).T
        wanted = frame.to_user(points, frame.system_of(DEGREES if in_degrees else None, corners))
        if grid.ndim == 1 and grid.dims == east.dims == north.dims:
            return between_points(np.c_[east.values, north.values], grid.values.astype(float), wanted)
        if east.ndim != 1 or set(grid.dims) != {*east.dims, *north.dims}:
            raise InputError(f"'{grid.name}' must vary by '{east.name}' and '{north.name}' alone")
        if in_degrees and east.values.max() > 180:
            wanted[:, 0] %= 360
        across, up = _window(east.values, wanted[:, 0]), _window(north.values, wanted[:, 1])
        values = grid.isel({east.dims[0]: across, north.dims[0]: up}).transpose(*east.dims, *north.dims).values
        return on_grid(east.values[across].astype(float), north.values[up].astype(float), values.astype(float), wanted)


def site_nodes(bounds: tuple[float, ...]) -> tuple[Array, Array, Array]:
    """The axes and the nodes of the grid that a site's depth is kept on."""
    low, high = np.reshape(bounds, (2, 2))
    xs, ys = (np.linspace(a, b, max(2, round(NODES * (b - a) / (high - low).max()))) for a, b in zip(low, high))
    return xs, ys, np.stack(np.meshgrid(xs, ys, indexing="ij"), axis=-1).reshape(-1, 2)


def as_depth(xs: Array, ys: Array, nodes: Array, values: Array, in_site: Array) -> Depth:
    """Depth from values at the nodes. Mostly negative ones are elevations. Gaps are only allowed outside the site."""
    if (gaps := np.isnan(values) & in_site).any() or np.isnan(values).all():
        raise InputError(
            f"it has no depth for {gaps.sum() / max(in_site.sum(), 1):.0%} of the site; check its coordinates"
        )
    known = np.isfinite(values)
    values = values[known][KDTree(nodes[known]).query(nodes)[1]]
    sign = -1 if np.median(values[in_site] if in_site.any() else values) < 0 else 1
    return Depth(xs, ys, (sign * values).reshape(len(xs), len(ys)).round(3))


def depth_values(path: Path, points: Array, frame: Frame) -> Array:
    """A file's depths or elevations at points in the site's metres."""
    with about(path):
        if is_netcdf(path):
            return _from_netcdf(path, points, frame)
        table = coordinate_table(path, (*DEPTH, *ELEVATION), ("x", "y", "z"))
        xy, crs, _ = table_coordinates(table)
        column = table.require(*DEPTH, *ELEVATION)
        return between_points(frame.to_site(xy, crs), table.numbers(column, gaps=True) * length_factor(column), points)
