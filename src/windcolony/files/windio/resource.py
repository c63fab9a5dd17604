"""A windIO `wind_resource`."""

from dataclasses import replace

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.documents import at, descend, laid_out_as, number_at, numbers_at
from windcolony.files.source import Source
from windcolony.files.tables.columns import Column
from windcolony.files.tables.times import to_times
from windcolony.files.tables.units import in_degrees
from windcolony.files.wind.climates import binned_climate, weibull_climate
from windcolony.files.wind.field_values import binned_climates, checked_turbulence, weibull_climates
from windcolony.files.wind.rows import WindRows, record_of_places, record_of_rows
from windcolony.files.windio.resource_axes import CLIMATE_KEYS, RowAxes, sizes_of, variable
from windcolony.files.windio.resource_writing import record_to_windio
from windcolony.wind.climate import BinnedClimate, Climate, WeibullClimate
from windcolony.wind.places import GridPlaces
from windcolony.wind.record import (
    DENSEST_AIR_KG_M3,
    MOST_TURBULENCE,
    SAME_HEIGHT_M,
    SPEED_STEPS_M_S,
    THINNEST_AIR_KG_M3,
    Series,
    WindOptions,
    WindRecord,
    lift_to_hub,
    record_of_table,
)
from windcolony.wind.turbulence import Turbulence

__all__ = ["read", "record_of_windio", "record_to_windio"]

TURBULENCE = "turbulence_intensity"
MODELLED = {*CLIMATE_KEYS, TURBULENCE, "time", "shear", "reference_height", "height", "density"}
OF_PLACES = {"x", "y", "wind_turbine", "crs"}
SHEAR_LEVELS = 5  # A series' shear is fitted to so many of its heights, the nearest to the one that is used.


def _weibull(resource: dict[str, object], directions_deg: Array) -> WeibullClimate:
    """One scale or one shape may stand for all sectors."""
    frequency = variable(resource, "sector_probability", "wind_direction")
    scale = variable(resource, "weibull_a", "wind_direction")
    shape = variable(resource, "weibull_k", "wind_direction")
    sectors = len(directions_deg)
    if len(scale) == 1:
        scale = np.full(sectors, scale[0])
    if len(shape) == 1:
        shape = np.full(sectors, shape[0])
    return weibull_climate(directions_deg, frequency, scale, shape, np.zeros(sectors), None)


def _binned(resource: dict[str, object], directions_deg: Array) -> BinnedClimate:
    joint_dk = variable(resource, "probability", "wind_direction", "wind_speed")
    if "sector_probability" in resource and joint_dk.sum() > 1.5:  # The probabilities are within each sector.
        frequency_d = variable(resource, "sector_probability", "wind_direction")
        if len(frequency_d) != len(joint_dk):
            raise InputError("'sector_probability' and 'probability' need one row for each wind direction")
        joint_dk = joint_dk * frequency_d[:, None]
    speeds_m_s = np.atleast_1d(numbers_at(resource, "wind_speed", None))
    return binned_climate(directions_deg, speeds_m_s, joint_dk, rescale=False)


def _climate(resource: dict[str, object]) -> Climate:
    directions_deg = np.atleast_1d(numbers_at(resource, "wind_direction", None))
    if "weibull_a" in resource:
        return _weibull(resource, directions_deg)
    return _binned(resource, directions_deg)


def _times(stamps: Array) -> Array | None:
    """None unless every stamp is a date: windIO also allows plain numbers."""
    if stamps.dtype.kind == "U":
        stamps = to_times(stamps.tolist())
    if stamps.dtype.kind != "M" or np.isnat(stamps).any():
        return None
    return stamps


def _crs(resource: dict[str, object]) -> str | None:
    return str(resource["crs"]) if resource.get("crs") else None


def _record_of_series(resource: dict[str, object], options: WindOptions) -> WindRecord:
    """A time series of one place or of several, each at one height or at several."""
    stamps = np.atleast_1d(descend(resource["time"], "data"))
    keys = "wind_speed", "wind_direction"
    for key in keys:  # One of windIO's own examples gives the sizes of its dimensions in place of their names.
        entry = resource.get(key)
        if isinstance(entry, dict) and entry.get("dims") == [len(stamps), np.asarray(resource.get("height")).size]:
            resource = resource | {key: entry | {"dims": ["time", "height"]}}
    axes = RowAxes.of(resource, CLIMATE_KEYS)
    if any(variable(resource, key, *axes.sizes, "time").shape[-1] != len(stamps) for key in keys):
        raise InputError("'time', 'wind_speed' and 'wind_direction' must be equally long")
    speeds_m_s, directions = (axes.rows(key, time=len(stamps)) for key in keys)
    points, place_of_row = np.unique(axes.points, axis=0, return_inverse=True)
    limits.require_at_most(len(points), limits.WIND_SERIES, "places with a time series")
    times, heights_m, series = _times(stamps), axes.coordinate("height"), []
    for place in range(len(points)):
        rows = np.flatnonzero(place_of_row.ravel() == place)
        height_m, profile = options.height or _height_m(resource), {}
        if heights_m is not None:
            wanted_m = options.height or options.hub_height or heights_m.max()
            rows = rows[np.argsort(np.abs(heights_m[rows] - wanted_m), kind="stable")]
            height_m = float(heights_m[rows[0]])
            if options.height and abs(height_m - options.height) > SAME_HEIGHT_M:
                raise InputError(f"{options.named('height')}: the nearest of the wind's heights is {height_m:g} m")
            profile = {float(heights_m[row]): speeds_m_s[row] for row in rows[:SHEAR_LEVELS] if heights_m[row] > 0}
        directions_deg = in_degrees(Column.headed(0, "direction"), directions[rows[0]])
        series.append(Series(times, speeds_m_s[rows[0]], directions_deg, height_m or None, profile))
    return record_of_places(points, series, options, _crs(resource), axes.on_grid)


def _turbulence(axes: RowAxes, kept: Array) -> Turbulence | None:
    """By row, direction and speed. None if there is none that can be used, or if it is a single figure."""
    resource = axes.resource
    if not _has_usable_turbulence(resource) or not sizes_of(resource, TURBULENCE):
        return None
    varies_by = sizes_of(resource, TURBULENCE)
    directions, speeds = (
        numbers_at(resource, key) if key in varies_by else np.zeros(1) for key in ("wind_direction", "wind_speed")
    )
    intensity = axes.rows(TURBULENCE, wind_direction=len(directions), wind_speed=len(speeds))[kept]
    if np.isnan(intensity).any():
        raise InputError(f"'{TURBULENCE}' has gaps where the wind has none")
    return checked_turbulence(directions, speeds, intensity)


def _rows(axes: RowAxes) -> WindRows:
    """The climates of all places and heights that have one."""
    resource, points = axes.resource, axes.points
    directions = np.atleast_1d(numbers_at(resource, "wind_direction", None))
    by_sector = {"wind_direction": len(directions)}
    if "weibull_a" in resource:
        values = np.stack([axes.rows(key, **by_sector) for key in ("sector_probability", "weibull_a", "weibull_k")], 1)
        values[:, 1:] = np.where((values[:, :1] == 0) & np.isnan(values[:, 1:]), 0, values[:, 1:])
    else:
        speeds = np.atleast_1d(numbers_at(resource, "wind_speed", None))
        values = axes.rows("probability", **by_sector, wind_speed=len(speeds))
        if "sector_probability" in resource and np.nanmax(values.sum(axis=(1, 2))) > 1.5:  # Within each sector.
            values = values * axes.rows("sector_probability", **by_sector)[..., None]
    kept = np.isfinite(values).all(axis=(1, 2)) & values.any(axis=(1, 2))
    if not kept.any():
        raise InputError("it has no place with a whole climate, in or near the site")
    climates: Climate
    if "weibull_a" in resource:
        frequency, scale, shape = values[kept].transpose(1, 0, 2)
        climates = weibull_climates(points[kept], directions, np.array([frequency, scale, shape, 0 * scale]))
    else:
        climates = binned_climates(points[kept], directions, speeds, values[kept])
    heights_m = axes.coordinate("height")
    if heights_m is None:
        heights_m = np.full(len(points), _height_m(resource) or 0.0)
    grid = GridPlaces.through(points) if axes.on_grid else None
    return WindRows(points[kept], heights_m[kept], climates, grid, _turbulence(axes, kept), _crs(resource))


def _record_of_climate(resource: dict[str, object], options: WindOptions) -> WindRecord:
    axes = RowAxes.of(resource, (*CLIMATE_KEYS, TURBULENCE))
    if axes.sizes:
        return record_of_rows(_rows(axes), options)
    record = record_of_table(_climate(resource), _height_m(resource), options)
    if turbulence := _turbulence(axes, np.ones(1, bool)):
        factor, _ = lift_to_hub(record.heights.data_m, {}, options)
        return record.with_turbulence(turbulence.mixed(lambda values: values[0]).faster(factor))
    return record


def _height_m(resource: dict[str, object]) -> float | None:
    """A single `height`, or else the reference height, or else the shear's."""
    height_m = number_at(resource, "reference_height") if "reference_height" in resource else None
    if "height" in resource:
        heights_m = numbers_at(resource, "height", None)
        if heights_m.size == 1:
            height_m = float(heights_m.item())
    if not height_m and "shear" in resource:
        return number_at(resource, "shear.h_ref")
    return height_m


def _warned(record: WindRecord, *messages: str) -> WindRecord:
    return replace(record, warnings=[*record.warnings, *messages])


def _mean(resource: dict[str, object], key: str) -> float:
    values = numbers_at(resource, key, None, gaps=True)
    return float(values[np.isfinite(values)].mean()) if np.isfinite(values).any() else np.nan


def _has_usable_turbulence(resource: dict[str, object]) -> bool:
    return TURBULENCE in resource and 0 < _mean(resource, TURBULENCE) <= MOST_TURBULENCE


def _with_mean(record: WindRecord, resource: dict[str, object], key: str, usable: bool) -> WindRecord:
    """The record with one figure for the turbulence or the density."""
    mean = _mean(resource, key)
    if not usable:
        return _warned(record, f"not modelled: wind_resource.{key}, whose mean is {mean:.3g}")
    if np.nanmax(numbers_at(resource, key, None, gaps=True)) > mean * (1 + 1e-9):
        record = _warned(record, f"wind_resource.{key} varies; its mean is used")
    return replace(record, turbulence_intensity=mean) if key == TURBULENCE else replace(record, air_density=mean)


def _speed_step_m_s(resource: dict[str, object]) -> float | None:
    """Speeds beside Weibull distributions are the file's flow cases, if they are the multiples of a fine step."""
    if "weibull_a" not in resource or "wind_speed" not in resource:
        return None
    speeds_m_s = numbers_at(resource, "wind_speed", None).ravel()
    step_m_s = round(float(speeds_m_s[1] - speeds_m_s[0]), 6) if len(speeds_m_s) > 2 else 0.0
    if not SPEED_STEPS_M_S[0] <= step_m_s <= SPEED_STEPS_M_S[1]:
        return None
    multiples = round(speeds_m_s[0] / step_m_s) + np.arange(len(speeds_m_s))
    return step_m_s if np.allclose(speeds_m_s, multiples * step_m_s) else None


def record_of_windio(resource: dict[str, object], options: WindOptions) -> WindRecord:
    """A windIO `wind_resource`. What it holds and is not modelled is named in the warnings."""
    at(resource, "wind_direction")  # Every form has it, so its lack is the first thing to report.
    if "shear" in resource and options.shear is None:
        options = replace(options, shear=number_at(resource, "shear.alpha"))
    if "time" in resource and "probability" not in resource:
        record = _record_of_series(resource, options)
    else:
        record = _record_of_climate(resource, options)
    modelled = MODELLED | OF_PLACES if record.field else MODELLED
    record = _warned(record, *(f"not modelled: wind_resource.{key}" for key in resource if key not in modelled))
    if TURBULENCE in resource and record.turbulence_intensity is None:
        record = _with_mean(record, resource, TURBULENCE, _has_usable_turbulence(resource))
    if "density" in resource:
        usable = THINNEST_AIR_KG_M3 <= _mean(resource, "density") <= DENSEST_AIR_KG_M3
        record = _with_mean(record, resource, "density", usable)
    return record.in_steps(_speed_step_m_s(resource))


def read(source: Source, options: WindOptions) -> WindRecord:
    """The wind in a file of an energy resource, of a site or of a whole system."""
    with laid_out_as("a windIO energy resource"):
        return record_of_windio(descend(source.yaml, "site", "energy_resource", "wind_resource"), options)
