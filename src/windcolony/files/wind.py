"""Any wind file or files to a climate."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.documents import at, descend, laid_out_as, number_at, numbers_at
from windcolony.files.netcdf import is_netcdf
from windcolony.files.tables.columns import Column
from windcolony.files.tables.reading import read_table
from windcolony.files.tables.times import to_times
from windcolony.files.text import about, open_zip, read_bytes
from windcolony.files.wind_channels import Channel, classify, series_of_channels
from windcolony.files.wind_series import CLOCKS, DATES, STAMPS, netcdf_channels, table_channels
from windcolony.files.wind_tables import (
    NAMES,
    binned_climate,
    climate_of_table,
    heading_degrees,
    read_tab,
    table_turbulence,
    weibull_climate,
)
from windcolony.files.yaml_io import read_yaml
from windcolony.wind.climate import Climate
from windcolony.wind.record import MOST_TURBULENCE, Series, WindOptions, WindRecord, record_of_series, record_of_table

EXPECTED = "a direction with frequency, scale and shape; or a direction and a wind speed, or u and v, over time"
WINDIO_USED = {"wind_direction", "wind_speed", "time", "probability", "sector_probability", "weibull_a", "weibull_k"}
WINDIO_USED |= {"turbulence_intensity", "shear", "reference_height", "height"}


def _by(resource: dict[str, Any], key: str, *dimensions: str) -> Any:
    """A windIO variable with its dimensions in this order. Those that it lacks have length 1."""
    values = numbers_at(resource, key, None, gaps="time" in dimensions)
    has = list(resource[key].get("dims") or []) if isinstance(resource[key], dict) else list(dimensions[: values.ndim])
    if len(has) != values.ndim:
        raise InputError(f"'{key}' has {values.ndim} dimensions, but its dims are {has}")
    if others := [name for name, size in zip(has, values.shape) if name not in dimensions and size > 1]:
        raise InputError(
            f"'{key}' varies by {', '.join(map(str, others))}; only wind that is the same all over the site is modelled"
        )
    values = values.transpose(np.argsort([dimensions.index(name) if name in dimensions else 9 for name in has]))
    sizes = iter(values.shape)
    return values.reshape([next(sizes) if name in has else 1 for name in dimensions])


def _windio_climate(resource: dict[str, Any]) -> Climate:
    directions = np.atleast_1d(numbers_at(resource, "wind_direction", None))
    if "weibull_a" in resource:
        frequency, scale, shape = (
            _by(resource, key, "wind_direction") for key in ("sector_probability", "weibull_a", "weibull_k")
        )
        scale, shape = (np.full(len(directions), each[0]) if len(each) == 1 else each for each in (scale, shape))
        return weibull_climate(directions, frequency, scale, shape, np.zeros(len(directions)), None)
    joint = _by(resource, "probability", "wind_direction", "wind_speed")
    if "sector_probability" in resource and joint.sum() > 1.5:  # The probabilities are within each sector.
        sectors = _by(resource, "sector_probability", "wind_direction")
        if len(sectors) != len(joint):
            raise InputError("'sector_probability' and 'probability' need one row for each wind direction")
        joint = joint * sectors[:, None]
    return binned_climate(directions, np.atleast_1d(numbers_at(resource, "wind_speed", None)), joint, rescale=False)


def record_of_windio(resource: Any, options: WindOptions) -> WindRecord:
    """A windIO `wind_resource`. What it holds beyond the climate is named in the warnings."""
    at(resource, "wind_direction")
    height = number_at(resource, "reference_height") if "reference_height" in resource else None
    if "height" in resource and (heights := numbers_at(resource, "height", None)).size == 1:
        height = float(heights.item())
    if "shear" in resource:
        height = height or number_at(resource, "shear.h_ref")
        options = replace(options, shear=number_at(resource, "shear.alpha")) if options.shear is None else options
    if "time" in resource and "probability" not in resource:
        speeds, directions = _by(resource, "wind_speed", "time"), _by(resource, "wind_direction", "time")
        stamps = np.atleast_1d(descend(resource["time"], "data"))
        if not len(stamps) == len(speeds) == len(directions):
            raise InputError("'time', 'wind_speed' and 'wind_direction' must be equally long")
        times = stamps if stamps.dtype.kind == "M" else to_times(stamps.tolist()) if stamps.dtype.kind == "U" else None
        times = None if times is None or np.isnat(times).any() else times
        record = record_of_series(Series(times, speeds, directions % 360, options.height or height), options)
    else:
        record = record_of_table(_windio_climate(resource), height, options)
    warnings = [f"not modelled: wind_resource.{key}" for key in resource if key not in WINDIO_USED]
    if "turbulence_intensity" in resource:
        turbulence = numbers_at(resource, "turbulence_intensity", None)
        if not 0 < turbulence.mean() <= MOST_TURBULENCE:
            warnings.append(f"not modelled: wind_resource.turbulence_intensity, whose mean is {turbulence.mean():.3g}")
            return replace(record, warnings=record.warnings + warnings)
        warnings += ["wind_resource.turbulence_intensity varies; its mean is used"] if np.ptp(turbulence) else []
        record = replace(record, turbulence_intensity=float(turbulence.mean()))
    return replace(record, warnings=record.warnings + warnings)


def _read_one(path: Path, options: WindOptions) -> WindRecord | list[list[Channel]]:
    """A finished climate, or a time series' channels for each place."""
    suffix = path.suffix.lower()
    if suffix == ".tab":
        return record_of_table(*read_tab(path), options)
    if suffix in (".yaml", ".yml"):
        with laid_out_as("a windIO energy resource"):
            return record_of_windio(descend(read_yaml(path), "site", "energy_resource", "wind_resource"), options)
    if is_netcdf(path) or (suffix in (".nc", ".nc4") and not _is_archive(path)):
        return netcdf_channels(path, options)
    if read_bytes(path, limits.GRID_BYTES, 4) == b"GRIB":
        raise InputError("GRIB files are not read; download the data as NetCDF or CSV")
    named = {str(options.speed_column).lower(), str(options.direction_column).lower()}

    def known(column: Column) -> bool:
        listed = column.name in {*NAMES, *STAMPS, *CLOCKS, *DATES} or column.heading.lower() in named
        return listed or classify(column) is not None or heading_degrees(column) is not None

    table = read_table(path, known, EXPECTED)
    if climate := climate_of_table(table):
        return replace(record_of_table(climate, None, options), turbulence_intensity=table_turbulence(table))
    return table_channels(table, path, options)


def _is_archive(path: Path) -> bool:
    """The Climate Data Store sometimes sends a zip under the name of a NetCDF file."""
    return path.suffix.lower() != ".xlsx" and read_bytes(path, limits.GRID_BYTES, 2) == b"PK"


def _read_all(path: Path, options: WindOptions) -> list[WindRecord | list[list[Channel]]]:
    with about(path):
        if not _is_archive(path):
            return [_read_one(path, options)]
        with open_zip(path, limits.GRID_BYTES) as archive, tempfile.TemporaryDirectory() as folder:
            wanted = [name for name in sorted(archive.namelist()) if name.lower().endswith((".nc", ".nc4", ".csv"))]
            members = [Path(archive.extract(name, folder)) for name in wanted if not name.startswith("__MACOSX")]
            if not members:
                raise InputError("the archive holds no NetCDF or CSV file")
            return [_read_one(member, options) for member in members]


def _averaged(each: list[Series]) -> Series:
    """Speeds are averaged as they are, and directions as vectors."""
    if any(not np.array_equal(series.times, each[0].times) for series in each[1:]):  # type: ignore[arg-type]
        raise InputError("the grid points to average don't have the same times")
    vectors = np.mean([series.speeds_m_s * np.exp(1j * np.radians(series.directions_deg)) for series in each], axis=0)
    profile = {height: np.mean([series.profile[height] for series in each], axis=0) for height in each[0].profile}
    speeds = np.mean([series.speeds_m_s for series in each], axis=0)
    return replace(each[0], speeds_m_s=speeds, directions_deg=np.degrees(np.angle(vectors)) % 360, profile=profile)


def read_wind(paths: list[Path], options: WindOptions) -> WindRecord:
    """One table, or a time series that may be split over files by time or by variable."""
    contents = [content for path in paths for content in _read_all(path, options)]
    with about(paths[0] if len(paths) == 1 else f"{paths[0]} and {len(paths) - 1} more"):
        series = [content for content in contents if isinstance(content, list)]
        if len(contents) == 1 and isinstance(contents[0], WindRecord):
            return contents[0]
        if len(series) < len(contents):
            raise InputError("only time series can be joined from several files")
        places = [[channel for channels in files for channel in channels] for files in zip(*series)]
        each = [series_of_channels(channels, options) for channels in places]
        return record_of_series(each[0] if len(each) == 1 else _averaged(each), options)
