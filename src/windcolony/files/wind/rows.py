"""From climates at many places and heights, as files list them, to one field at the hub."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from windcolony.arrays import Array, Points
from windcolony.errors import InputError, counted
from windcolony.files import limits
from windcolony.files.account import note
from windcolony.files.text import about
from windcolony.wind.climate import FINE_SPEEDS_M_S, BinnedClimate, Climate, Mix, WeibullClimate
from windcolony.wind.field import WindField
from windcolony.wind.fit import Shear, fit_shear
from windcolony.wind.places import GridPlaces, ScatteredPlaces, Weights
from windcolony.wind.record import (
    SAME_HEIGHT_M,
    Heights,
    Series,
    WindOptions,
    WindRecord,
    lift_to_hub,
    record_of_series,
)
from windcolony.wind.turbulence import Turbulence

MOST_HEIGHTS = 200
MOST_WARNINGS = 5


@dataclass(frozen=True, eq=False)
class WindRows:
    """Each row is the climate at one point and height. `climates` and `turbulence` have a leading axis of rows."""

    points: Points
    heights_m: Array | None
    climates: Climate
    grid: GridPlaces | None  # If the points are nodes of one. Those without wind have no row.
    turbulence: Turbulence | None = None
    crs: str | None = None


def stacked(climates: Sequence[WeibullClimate]) -> WeibullClimate:
    """Climates of the same sectors, of one place or of many each, as one with a row for each place."""
    columns = zip(*((each.frequency_s, each.scale_s, each.shape_s, each.location_s) for each in climates))
    return WeibullClimate(climates[0].directions_s, *map(np.vstack, columns))


def joined(parts: Sequence[WindRows]) -> WindRows:
    """Resource grids of several heights, or of neighbouring areas."""
    if len(parts) == 1:
        return parts[0]
    climates = [part.climates for part in parts if isinstance(part.climates, WeibullClimate)]
    heights = [part.heights_m for part in parts if part.heights_m is not None]
    if len(heights) < len(parts) or len({len(each.directions_s) for each in climates}) > 1:
        raise InputError("resource grids can be joined only if all state their height and have the same sectors")
    points = np.vstack([part.points for part in parts])
    grid = GridPlaces.through(np.vstack([part.grid.points if part.grid else part.points for part in parts]))
    fit_together = all(part.grid for part in parts) and len(grid.x) * len(grid.y) <= 2 * len(points)
    return WindRows(points, np.concatenate(heights), stacked(climates), grid if fit_together else None)


def _fitted_shear(rows: WindRows, row_nh: Array, levels_m: Array, hub_m: float) -> Shear | None:
    """Between the two levels round the hub, or else the two nearest, over the places that have both."""
    if len(levels_m) < 2:
        return None
    upper = int(np.clip(np.searchsorted(levels_m, hub_m), 1, len(levels_m) - 1))
    pairs = row_nh[:, upper - 1 : upper + 1]
    pairs = pairs[(pairs >= 0).all(axis=1)]
    if not len(pairs):
        return None
    means = rows.climates.mean_speed()[pairs].mean(axis=0)
    return Shear(fit_shear(dict(zip(levels_m[upper - 1 : upper + 1], means))).exponent)


def _to_hub(rows: WindRows, row_nh: Array, levels_m: Array, options: WindOptions) -> tuple[Mix, Array, Heights]:
    """How each place mixes its rows, and the factor on its speeds.

    Between two levels, values are linear in the logarithm of the height. Beyond them the shear takes over.
    """
    hub_m = options.hub_height or options.height or float(levels_m[-1])
    options = replace(options, hub_height=hub_m)
    if options.shear is None and (shear := _fitted_shear(rows, row_nh, levels_m, hub_m)):
        options = replace(options, shear=shear.exponent)
    usable_nh = row_nh >= 0
    if options.height:
        usable_nh &= np.abs(levels_m - options.height) <= SAME_HEIGHT_M
        if not usable_nh.any(axis=1).all():
            shown = ", ".join(f"{level:g}" for level in levels_m[:10])
            raise InputError(f"{options.named('height')}: not all places have {options.height:g} m; it has {shown} m")
    lower_n = np.where(usable_nh & (levels_m <= hub_m), np.arange(len(levels_m)), -1).max(axis=1)
    upper_n = np.where(usable_nh & (levels_m >= hub_m), np.arange(len(levels_m)), len(levels_m)).min(axis=1)
    lower_n, upper_n = np.where(lower_n < 0, upper_n, lower_n), np.where(upper_n == len(levels_m), lower_n, upper_n)
    span_n = np.log(levels_m[upper_n] / levels_m[lower_n])
    share_n = np.divide(np.log(hub_m / levels_m[lower_n]), span_n, out=np.zeros(len(span_n)), where=span_n > 0)
    reached_m, which_n = np.unique(np.where(span_n > 0, hub_m, levels_m[lower_n]), return_inverse=True)
    lifts = [lift_to_hub(float(height_m), {}, options) for height_m in reached_m]
    places_n = np.arange(len(row_nh))
    weights = Weights(np.c_[row_nh[places_n, lower_n], row_nh[places_n, upper_n]], np.c_[1 - share_n, share_n])
    return weights.mix, np.array([factor for factor, _ in lifts])[which_n], lifts[0][1]


def _faster(climates: Climate, factor_n: Array) -> Climate:
    if isinstance(climates, WeibullClimate):
        return climates.faster(factor_n[:, None])
    if np.ptp(factor_n):
        raise InputError("binned wind must be at the same heights in all places")
    return climates.faster(float(factor_n[0]))


def _on_a_grid(field: WindField, grid: GridPlaces) -> WindField:
    """Nodes that are missing copy the nearest one."""
    points = field.places.points
    if len(grid.x) * len(grid.y) == len(points):  # Sorted points are in a grid's order already.
        return replace(field, places=grid)
    from scipy.spatial import KDTree

    limits.require_at_most(len(grid.x) * len(grid.y), limits.WIND_NODES, "nodes of a wind grid")
    distances, nearest = KDTree(points).query(grid.points)
    note(f"the grid has no wind at {counted(int((distances > 0).sum()), 'node')}; the nearest node's is taken there")
    climates = field.climates.mixed(lambda values: values[nearest])
    turbulence = field.turbulence.mixed(lambda values: values[nearest]) if field.turbulence else None
    return WindField(grid, climates, turbulence, field.crs, known=distances == 0)


def record_of_rows(rows: WindRows, options: WindOptions) -> WindRecord:
    """The wind at the hub. With a single place, it is the same all over the site."""
    points, place_of_row = np.unique(rows.points, axis=0, return_inverse=True)
    stated_m = np.zeros(len(rows.points)) if rows.heights_m is None else rows.heights_m
    levels_m, level_of_row = np.unique(stated_m, return_inverse=True)
    limits.require_at_most(len(levels_m), MOST_HEIGHTS, "heights")
    if levels_m[0] < 0 or levels_m[-1] > 1000 or (levels_m[0] == 0 and len(levels_m) > 1):
        raise InputError(f"its heights, {levels_m[0]:g} to {levels_m[-1]:g} m, must be above 0 and at most 1,000 m")
    row_nh = np.full((len(points), len(levels_m)), -1)
    row_nh[place_of_row.ravel(), level_of_row] = np.arange(len(rows.points))
    kept_row = row_nh[place_of_row.ravel(), level_of_row]
    means_m_s = rows.climates.mean_speed()
    if (twice := np.abs(means_m_s - means_m_s[kept_row]) > 0.01 * means_m_s).any():
        x, y = rows.points[np.argmax(twice)]
        raise InputError(f"({x:.10g}, {y:.10g}) is given twice at one height, with different winds")

    if len(levels_m) > 1:
        mix, factor_n, heights = _to_hub(rows, row_nh, levels_m, options)
    else:
        factor, heights = lift_to_hub(options.height or float(levels_m[0]) or None, {}, options)
        mix, factor_n = Weights(row_nh, np.ones(row_nh.shape)).mix, np.full(len(points), factor)
        if heights.data_m is None and options.hub_height:
            note(f"the wind data name no height and are taken to be at the hub; else give {options.named('height')}")
    climates = _faster(rows.climates.mixed(mix), factor_n)
    turbulence = rows.turbulence.mixed(mix).faster(float(factor_n.mean())) if rows.turbulence else None

    record = WindRecord(climates.mixed(lambda values: values[0]), heights)
    if turbulence and (turbulence.intensity_dv == turbulence.intensity_dv[0]).all():
        record, turbulence = record.with_turbulence(turbulence.mixed(lambda values: values[0])), None
    if len(rows.grid.points if rows.grid else points) == 1:
        return record
    field = WindField(ScatteredPlaces(points), climates, turbulence, rows.crs)
    return record.with_field(_on_a_grid(field, rows.grid) if rows.grid else field)


def _in_bins(climate: Climate, speeds_k: Array) -> Array:
    """The joint frequency on other speeds. Each bin is shared between the two nearest, which keeps the mean."""
    own_speeds, within_sk = climate.speed_bins()
    shares = np.array([np.interp(own_speeds, speeds_k, one) for one in np.eye(len(speeds_k))]).T
    return climate.frequency_s[:, None] * within_sk @ shares


def field_of_places(
    points: Points, climates: Sequence[Climate], crs: str | None = None, on_grid: bool = False
) -> WindField:
    """From climates that are at the hub already. Unless all are Weibull's, they go into common bins."""
    directions_s = climates[0].directions_s
    if any(not np.array_equal(each.directions_s, directions_s) for each in climates):
        counts = ", ".join(str(len(each.directions_s)) for each in climates)
        raise InputError(f"all places need the same sectors, but they have {counts}; a time series takes wind.sectors")
    distinct, order = np.unique(points, axis=0, return_index=True)
    if len(distinct) < len(points):
        raise InputError("two of the places are the same")
    climates = [climates[index] for index in order]
    weibulls = [each for each in climates if isinstance(each, WeibullClimate)]
    together: Climate
    if len(weibulls) == len(climates):
        together = stacked(weibulls)
    else:
        all_speeds = [each.speed_bins()[0] for each in climates]
        same = all(np.array_equal(speeds, all_speeds[0]) for speeds in all_speeds)
        speeds_k = all_speeds[0] if same else FINE_SPEEDS_M_S
        together = BinnedClimate.of_joint(directions_s, speeds_k, np.array([_in_bins(c, speeds_k) for c in climates]))
    field = WindField(ScatteredPlaces(distinct), together, crs=crs)
    return _on_a_grid(field, GridPlaces.through(points)) if on_grid else field


def record_of_places(
    points: Points, series: Sequence[Series], options: WindOptions, crs: str | None, on_grid: bool
) -> WindRecord:
    """Time series of several places, each fitted on its own. The samples and period are those of the first."""
    records = []
    for (x, y), one in zip(points, series):
        with about(f"at ({x:.10g}, {y:.10g})"):
            records.append(record_of_series(one, options))
    if len(records) == 1:
        return records[0]
    warnings = list(dict.fromkeys(text for record in records for text in record.warnings))[:MOST_WARNINGS]
    field = field_of_places(points, [record.climate for record in records], crs, on_grid)
    return replace(records[0], warnings=warnings, heights=common_heights(records)).with_field(field)


def common_heights(records: Sequence[WindRecord]) -> Heights:
    """The first record's heights, with the mean shear of all that have one."""
    shears = [record.heights.shear for record in records if record.heights.shear]
    if len(set(shears)) > 1:
        shears = [Shear(float(np.mean([shear.exponent for shear in shears])))]
    return replace(records[0].heights, shear=shears[0] if shears else None)
