"""A wind field in the site's metres, cropped and thinned to what the site and its neighbours need."""

from dataclasses import replace

import numpy as np
import shapely

from windcolony.arrays import Array, Points
from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.geometry.projection import DEGREES, Frame, is_degrees
from windcolony.study.resolving.draft import Draft
from windcolony.wind.climate import BinnedClimate
from windcolony.wind.field import WindField
from windcolony.wind.places import GridPlaces, ScatteredPlaces

FEWEST_NODES = 36  # That a field may keep, however many values each has.
FARTHEST_MAST_M = 50_000.0
NOTICEABLE_M = 1000.0
SHARE_FOR_NEIGHBOURS = 0.2  # Of a thinned axis' nodes.


def _listed_points(draft: Draft) -> Points:
    """All turbines that the study places, fixed or not."""
    lists = [draft.plain.get("layout"), draft.plain.get("fixed_turbines")]
    lists += [farm.get("layout") for farm in draft.plain.get("farms") or ()]
    return np.array([point for each in lists if each for point in each.get("points", ())], float).reshape(-1, 2)


def _samples(shape: shapely.Geometry) -> Points:
    """Points along the outline, and spread over the inside."""
    west, south, east, north = shape.bounds
    inside = GridPlaces(np.linspace(west, east, 40), np.linspace(south, north, 40)).points
    outline = shapely.get_coordinates(shapely.segmentize(shape, max(east - west, north - south, 1) / 40))
    return np.vstack([outline[:: 1 + len(outline) // 2000], inside[shapely.contains_xy(shape, *inside.T)]])


def _corners(points: Points) -> Array:
    return np.array([points.min(axis=0), points.max(axis=0)])


def _system_of(frame: Frame, crs: str | None) -> str | None:
    """The system of a field's coordinates, or None if they are the site's metres."""
    system = crs or frame.declared
    return None if system == frame.crs else system


def window_in(draft: Draft, crs: str | None) -> Array:
    """The corners of the site and its neighbours, in a grid's coordinates. A site without bounds needs it all."""
    extent, system = draft.extent(), _system_of(draft.frame, crs)
    if not extent or (system and not draft.frame.crs) or (not crs and system and is_degrees(system)):
        return np.array([[-np.inf, -np.inf], [np.inf, np.inf]])
    return _corners(draft.frame.to_user(np.vstack([_samples(extent), _listed_points(draft)]), system))


def _in_field(frame: Frame, field: WindField, points: Points) -> Points:
    """Points of the site in a field's coordinates. Its longitudes may count to 360."""
    system = _system_of(frame, field.crs)
    moved = frame.to_user(points, system)
    if system and is_degrees(system):
        middle = field.middle[0]
        moved[:, 0] = (moved[:, 0] - middle + 180) % 360 - 180 + middle
    return moved


def _spans(points: Points) -> str:
    (west, south), (east, north) = _corners(points)
    return f"x {west:.8g} to {east:.8g} and y {south:.8g} to {north:.8g}"


def _require_on_grid(field: WindField, grid: GridPlaces, site: Points) -> None:
    """A node stands for its cell, so a grid reaches half a cell beyond its outer nodes."""
    for axis, values in zip((grid.x, grid.y), site.T):
        if len(axis) > 1:
            least, most = axis[0] - (axis[1] - axis[0]) / 2, axis[-1] + (axis[-1] - axis[-2]) / 2
            if values.min() < least or values.max() > most:
                hint = "" if field.crs else "; the grid names no coordinate system, so check wind.crs and site.crs"
                raise InputError(
                    f"the site, at {_spans(site)}, reaches outside the wind grid, at {_spans(grid.points)}{hint}"
                )
    if field.known is not None and (blank := grid.weights(site).mix(field.known.astype(float)) == 0).any():
        x, y = site[np.argmax(blank)]
        raise InputError(f"the wind grid has no data at ({x:.8g}, {y:.8g}), which is in the site")


def _check_reach(draft: Draft, points: Points, site: Points) -> None:
    outline = shapely.MultiPoint(points).convex_hull
    beyond_m = shapely.distance(outline, shapely.points(site))
    if beyond_m.min() > FARTHEST_MAST_M:
        raise InputError(
            f"the site, at {_spans(site)}, is {beyond_m.min() / 1e3:,.0f} km from the wind's places, at "
            f"{_spans(points)}; check their coordinates, and wind.crs"
        )
    if beyond_m.max() > NOTICEABLE_M:
        draft.note(
            f"the site reaches {beyond_m.max() / 1e3:.1f} km beyond the places at which the wind is known; "
            "there it takes the wind of the nearest point between them"
        )


def _most_nodes(field: WindField) -> int:
    climates = field.climates
    per_sector = len(climates.speeds_k) if isinstance(climates, BinnedClimate) else 3
    values = len(climates.directions_s) * per_sector + (
        field.turbulence.intensity_dv[0].size if field.turbulence else 0
    )
    return max(limits.WIND_VALUES // values, FEWEST_NODES)


def _cropped(axis: Array, least: float, most: float) -> Array:
    """The nodes between two values and the next on either side, and at least two."""
    first = np.clip(np.searchsorted(axis, least, "right") - 1, 0, max(len(axis) - 2, 0))
    return axis[first : max(np.searchsorted(axis, most), first + 1) + 1]


def _spread(nodes: Array, count: int) -> Array:
    return nodes[np.linspace(0, len(nodes) - 1, min(count, len(nodes))).round().astype(int)]


def _thinned(axis: Array, least: float, most: float, count: int) -> Array:
    """At most so many of the nodes. The site, between the two values, keeps more of them than its surroundings."""
    if len(axis) <= count:
        return axis
    inner = _cropped(axis, least, most)
    each_side = max(int(count * SHARE_FOR_NEIGHBOURS / 2), (count - len(inner)) // 2, 1)
    before, after = _spread(axis[axis < inner[0]], each_side), _spread(axis[axis > inner[-1]][::-1], each_side)[::-1]
    return np.r_[before, _spread(inner, count - len(before) - len(after)), after]


def _within_limit(grid: GridPlaces, site: Points, most_nodes: int) -> GridPlaces:
    if len(grid.x) * len(grid.y) <= most_nodes:
        return grid
    (west, south), (east, north) = _corners(site)
    columns = int(np.clip(np.sqrt(most_nodes * len(grid.x) / len(grid.y)), 4, most_nodes // 4))
    x = _thinned(grid.x, west, east, columns)
    return GridPlaces(x, _thinned(grid.y, south, north, most_nodes // len(x)))


def _new_grid(points: Points, needed: Points) -> GridPlaces:
    """A grid over the needed points that is a few times as fine as the field, whose places are at `points`."""
    step_m = max(np.sqrt(shapely.MultiPoint(points[:: 1 + len(points) // 5000]).convex_hull.area / len(points)) / 4, 10)
    west_to_east, south_to_north = (
        np.linspace(np.floor(least), np.ceil(most) + 1, int(np.clip((most - least) / step_m, 5, 2000)))
        for least, most in _corners(needed).T
    )
    return GridPlaces(west_to_east.round(1), south_to_north.round(1))


def _on_site(draft: Draft, field: WindField, site: Points, needed: Points) -> WindField:
    frame, places, most_nodes = draft.frame, field.places, _most_nodes(field)
    system = _system_of(frame, field.crs)
    points = frame.to_site(places.points, system) if system else places.points
    if isinstance(places, ScatteredPlaces):
        _check_reach(draft, points, site)
        field = replace(field, places=ScatteredPlaces(points) if system else places, crs=frame.crs)
        if len(points) <= most_nodes:
            return replace(field, crs=None)
        wanted = _new_grid(points, needed)
    else:
        _require_on_grid(field, places, _in_field(frame, field, site))
        if system:
            wanted = _new_grid(points, needed)
        else:
            (west, south), (east, north) = _corners(needed)
            wanted = GridPlaces(_cropped(places.x, west, east), _cropped(places.y, south, north))
    grid = _within_limit(wanted, site, most_nodes)
    if isinstance(places, GridPlaces) and not system and np.array_equal(grid.points, points):
        return replace(field, crs=None)
    fitted = field.resampled(grid, _in_field(frame, field, grid.points))
    if grid is not wanted:
        change = np.abs(fitted.mean_speeds_at(site) / field.mean_speeds_at(_in_field(frame, field, site)) - 1).max()
        draft.note(
            f"the wind is thinned to {len(grid.x)} by {len(grid.y)} nodes, "
            f"which changes the mean speed in the site by up to about {change:.2%}"
        )
    return fitted


def fitted_to_site(draft: Draft, field: WindField) -> WindField:
    """A field that needs no change keeps its `places`."""
    frame = draft.frame
    if field.crs is None and frame.declared and is_degrees(frame.declared):
        if np.abs(field.places.points).max() > 360:
            raise InputError("the wind's coordinates are metres, but the site's are degrees; give wind.crs")
    elif field.crs is None and frame.crs and not frame.declared:
        if frame.crs.startswith("+proj=tmerc"):  # It was made for this site, so no file can be in it.
            raise InputError(f"the wind's places name no coordinate system; give wind.crs, such as {DEGREES}")
    elif field.crs and not frame.crs and not is_degrees(field.crs):
        draft.note("the site names no coordinate system, and is taken to be in that of the wind")
        field = replace(field, crs=None)
    listed, extent = _listed_points(draft), draft.extent()
    if not extent:
        raise InputError("wind that varies over the site needs a site.boundary, or listed candidates")
    site = _samples(extent)
    centre_x, centre_y = np.round(extent.centroid.coords[0], 2).tolist()
    return replace(_on_site(draft, field, site, np.vstack([site, listed])), centre=(centre_x, centre_y))
