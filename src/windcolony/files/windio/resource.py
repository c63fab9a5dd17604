"""A windIO `wind_resource`."""

from dataclasses import replace

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files.documents import at, descend, laid_out_as, number_at, numbers_at
from windcolony.files.source import Source
from windcolony.files.tables.columns import Column
from windcolony.files.tables.times import to_times
from windcolony.files.tables.units import in_degrees
from windcolony.files.wind.climates import binned_climate, weibull_climate
from windcolony.wind.climate import BinnedClimate, Climate, WeibullClimate
from windcolony.wind.record import MOST_TURBULENCE, Series, WindOptions, WindRecord, record_of_series, record_of_table

MODELLED = {
    "wind_direction", "wind_speed", "time", "probability", "sector_probability", "weibull_a", "weibull_k",
    "turbulence_intensity", "shear", "reference_height", "height",
}  # fmt: skip


def _variable(resource: dict[str, object], key: str, *dimensions: str) -> Array:
    """A windIO variable with its dimensions in this order. Those that it lacks have length 1."""
    values = numbers_at(resource, key, None, gaps="time" in dimensions)
    entry = resource[key]
    dims = list(entry.get("dims") or []) if isinstance(entry, dict) else list(dimensions[: values.ndim])
    if len(dims) != values.ndim:
        raise InputError(f"'{key}' has {values.ndim} dimensions, but its dims are {dims}")
    if others := [name for name, size in zip(dims, values.shape) if name not in dimensions and size > 1]:
        raise InputError(
            f"'{key}' varies by {', '.join(map(str, others))}; only wind that is the same all over the site is modelled"
        )
    places = [dimensions.index(name) if name in dimensions else len(dimensions) for name in dims]
    values = values.transpose(np.argsort(places))
    sizes = iter(values.shape)
    return values.reshape([next(sizes) if name in dims else 1 for name in dimensions])


def _weibull(resource: dict[str, object], directions_deg: Array) -> WeibullClimate:
    """One scale or one shape may stand for all sectors."""
    frequency = _variable(resource, "sector_probability", "wind_direction")
    scale = _variable(resource, "weibull_a", "wind_direction")
    shape = _variable(resource, "weibull_k", "wind_direction")
    sectors = len(directions_deg)
    if len(scale) == 1:
        scale = np.full(sectors, scale[0])
    if len(shape) == 1:
        shape = np.full(sectors, shape[0])
    return weibull_climate(directions_deg, frequency, scale, shape, np.zeros(sectors), None)


def _binned(resource: dict[str, object], directions_deg: Array) -> BinnedClimate:
    joint_dk = _variable(resource, "probability", "wind_direction", "wind_speed")
    if "sector_probability" in resource and joint_dk.sum() > 1.5:  # The probabilities are within each sector.
        frequency_d = _variable(resource, "sector_probability", "wind_direction")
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


def _series(resource: dict[str, object], height_m: float | None) -> Series:
    speeds_m_s = _variable(resource, "wind_speed", "time")
    directions_deg = _variable(resource, "wind_direction", "time")
    stamps = np.atleast_1d(descend(resource["time"], "data"))
    if not len(stamps) == len(speeds_m_s) == len(directions_deg):
        raise InputError("'time', 'wind_speed' and 'wind_direction' must be equally long")
    return Series(_times(stamps), speeds_m_s, in_degrees(Column.headed(0, "direction"), directions_deg), height_m)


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


def _with_turbulence(record: WindRecord, intensities: Array) -> WindRecord:
    mean = intensities.mean()
    if not 0 < mean <= MOST_TURBULENCE:
        return _warned(record, f"not modelled: wind_resource.turbulence_intensity, whose mean is {mean:.3g}")
    if np.ptp(intensities):
        record = _warned(record, "wind_resource.turbulence_intensity varies; its mean is used")
    return replace(record, turbulence_intensity=float(mean))


def record_of_windio(resource: dict[str, object], options: WindOptions) -> WindRecord:
    """A windIO `wind_resource`. What it holds beyond the climate is named in the warnings."""
    at(resource, "wind_direction")  # Every form has it, so its lack is the first thing to report.
    height_m = _height_m(resource)
    if "shear" in resource and options.shear is None:
        options = replace(options, shear=number_at(resource, "shear.alpha"))
    if "time" in resource and "probability" not in resource:
        record = record_of_series(_series(resource, options.height or height_m), options)
    else:
        record = record_of_table(_climate(resource), height_m, options)
    record = _warned(record, *(f"not modelled: wind_resource.{key}" for key in resource if key not in MODELLED))
    if "turbulence_intensity" in resource:
        record = _with_turbulence(record, numbers_at(resource, "turbulence_intensity", None))
    return record


def read(source: Source, options: WindOptions) -> WindRecord:
    """The wind in a file of an energy resource, of a site or of a whole system."""
    with laid_out_as("a windIO energy resource"):
        return record_of_windio(descend(source.yaml, "site", "energy_resource", "wind_resource"), options)


def record_to_windio(record: WindRecord) -> dict[str, object]:
    """A `wind_resource`. windIO has no three-parameter Weibull, so the wind is written in bins."""
    climate = record.climate
    speeds_m_s, within_sk = climate.speed_bins()
    joint_sk = climate.frequency_s[:, None] * within_sk
    resource = {
        "wind_direction": climate.directions_s.tolist(),
        "wind_speed": speeds_m_s.tolist(),
        "probability": {"data": joint_sk.tolist(), "dims": ["wind_direction", "wind_speed"]},
    }
    if record.turbulence_intensity:
        resource["turbulence_intensity"] = {"data": record.turbulence_intensity, "dims": []}
    return resource
