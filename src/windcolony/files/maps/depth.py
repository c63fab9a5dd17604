"""From grids and soundings of any format to the grid that a site's water depth is kept on."""

import numpy as np
from scipy.interpolate import LinearNDInterpolator, RegularGridInterpolator
from scipy.spatial import KDTree, QhullError

from windcolony.arrays import Array, Points
from windcolony.errors import InputError
from windcolony.files.tables.units import LENGTHS_M
from windcolony.geometry.depth import Depth

DEPTH = ("depth", "water_depth", "bathymetry", "deptho", "수심")
ELEVATION = ("elevation", "z", "altitude", "height", "band1")
NODES = 129  # Along the site's longer side.


def on_grid(xs: Array, ys: Array, values_xy: Array, points: Points) -> Array:
    """Bilinear values; NaN more than one cell outside the grid."""
    if values_xy.shape != (len(xs), len(ys)) or min(values_xy.shape) < 2:
        raise InputError("a depth grid needs at least two nodes each way, and one value for each x and y")
    x_order, y_order = np.argsort(xs), np.argsort(ys)
    xs, ys = xs[x_order], ys[y_order]
    if not (np.diff(xs).all() and np.diff(ys).all()):
        raise InputError("a coordinate of the depth grid is given twice")
    inside = np.clip(points, [xs[0], ys[0]], [xs[-1], ys[-1]])
    values = RegularGridInterpolator((xs, ys), values_xy[x_order][:, y_order])(inside)
    cell_size = [np.diff(xs).max(), np.diff(ys).max()]
    within_a_cell = (np.abs(inside - points) <= cell_size).all(axis=1)
    return np.where(within_a_cell, values, np.nan)


def between_points(soundings: Points, values: Array, points: Points) -> Array:
    """Linear between soundings, and the nearest one just outside them; NaN farther out."""
    soundings, values = soundings[np.isfinite(values)], values[np.isfinite(values)]
    if len(soundings) < 3:
        raise InputError("at least three soundings are needed")
    tree = KDTree(soundings)
    distances, nearest = tree.query(points, k=min(12, len(soundings)))
    used, centre = np.unique(nearest), points.mean(axis=0)
    try:
        linear = LinearNDInterpolator(soundings[used] - centre, values[used])(points - centre)
    except QhullError:  # The soundings lie on a line.
        linear = np.full(len(points), np.nan)
    to_neighbours, _ = tree.query(soundings[used], k=min(4, len(soundings)))
    reach = 1.5 * np.median(to_neighbours[:, -1])
    just_outside = np.isnan(linear) & (distances[:, 0] <= reach)
    return np.where(just_outside, values[nearest[:, 0]], linear)


def site_nodes(bounds: tuple[float, ...]) -> tuple[Array, Array, Points]:
    """The x axis, the y axis and the nodes of the grid that a site's depth is kept on."""
    low, high = np.reshape(bounds, (2, 2))
    longer_side = (high - low).max()
    xs, ys = (np.linspace(a, b, max(2, round(NODES * (b - a) / longer_side))) for a, b in zip(low, high))
    return xs, ys, np.stack(np.meshgrid(xs, ys, indexing="ij"), axis=-1).reshape(-1, 2)


def as_depth(xs: Array, ys: Array, nodes: Points, values: Array, in_site: Array) -> Depth:
    """Depth from metres at the nodes. Mostly negative ones are elevations. Gaps are only allowed outside the site."""
    gaps = np.isnan(values) & in_site
    if gaps.any() or np.isnan(values).all():
        share = gaps.sum() / max(in_site.sum(), 1)
        raise InputError(f"it has no depth for {share:.0%} of the site; check its coordinates")
    known = np.isfinite(values)
    _, nearest_known = KDTree(nodes[known]).query(nodes)
    values = values[known][nearest_known]
    typical = np.median(values[in_site] if in_site.any() else values)
    sign = -1 if typical < 0 else 1
    return Depth(xs, ys, (sign * values).reshape(len(xs), len(ys)).round(3))


def metres_in(unit: str | None) -> float:
    """The metres in a grid's unit of depth, which by default is the metre."""
    name = (unit or "m").strip().lower()
    known = {"cm": 0.01, "dm": 0.1, "fathom": 1.8288, "fathoms": 1.8288, "foot": 0.3048, **LENGTHS_M}
    if name not in known and not name.startswith(("m", "1")):
        raise InputError(f"the depth's unit '{unit}' is not known; convert it to metres")
    return known.get(name, 1.0)
