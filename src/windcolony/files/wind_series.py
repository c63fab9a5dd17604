"""The channels of time series files: mast, lidar and reanalysis tables, and ERA5 and MERRA-2 NetCDF."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError, counted
from windcolony.files import limits
from windcolony.files.netcdf import open_netcdf
from windcolony.files.tables.columns import LATITUDE, LONGITUDE, Column
from windcolony.files.tables.table import Table
from windcolony.files.tables.units import in_degrees, length_factor, speed_factor
from windcolony.files.text import about
from windcolony.files.wind_channels import Channel, classify
from windcolony.wind.record import WindOptions

STAMPS = ("valid_time", "timestamp", "time_stamp", "datetime", "date_time", "date_and_time", "tmstamp", "일시")
CLOCKS, DATES = ("time", "시간", "시각"), ("date", "날짜", "일자")
DATE_PARTS = ("year", "yyyy", "yy"), ("month", "mo", "mm"), ("day", "dy", "dd"), ("hour", "hr", "hh"), ("minute", "min")
MOST_HEIGHTS = 100
FARTHEST_DEG = 1.0


def _nearest_points(latitudes: Array, longitudes: Array, options: WindOptions) -> Array:
    """Indices of the grid points to average."""
    if options.points > len(latitudes):
        raise InputError(f"{options.named('points')}: the file has only {counted(len(latitudes), 'grid point')}")
    if options.at is None:
        if options.points < len(latitudes):
            raise InputError(
                f"there are {len(latitudes)} grid points, from {latitudes.min():g},{longitudes.min():g} to "
                f"{latitudes.max():g},{longitudes.max():g}; choose a place with {options.named('at')}"
            )
        return np.arange(len(latitudes))
    latitude, longitude = options.at
    away = np.hypot(latitudes - latitude, ((longitudes - longitude + 180) % 360 - 180) * np.cos(np.radians(latitude)))
    order = np.argsort(away, kind="stable")
    if away[nearest := order[0]] > FARTHEST_DEG:
        raise InputError(
            f"the nearest grid point, {latitudes[nearest]:g},{longitudes[nearest]:g}, is {111 * away[nearest]:.0f} km "
            f"from {latitude:g},{longitude:g}; check {options.named('at')}, which takes the latitude first"
        )
    return order[: options.points]


def _times(table: Table) -> Array | None:
    """From a time stamp, from a date and a clock, or from columns of year, month, day and so on."""

    def first(names: tuple[str, ...]) -> list[Column]:
        return [c for name in names for c in table.columns if c.name == name or c.name.startswith(f"{name}_")][:1]

    if columns := first(STAMPS) or list(dict.fromkeys(first(DATES) + first(CLOCKS))):
        return table.times(*columns)
    parts = [first(names) for names in DATE_PARTS]
    if not all(parts[:4]):
        return None
    parts[4] = parts[4] or [column for column in table.columns if column.name == "mm"][1:]  # MM, and then mm.
    year, month, day, hour, minute = (table.numbers(part[0]).astype(int) if part else np.array(0) for part in parts)
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    return months.astype("datetime64[s]") + (((day - 1) * 24 + hour) * 60 + minute) * 60


def table_channels(table: Table, path: Path, options: WindOptions) -> list[list[Channel]]:
    """A table's channels, for each place to be averaged. Rows may be for several places, and several heights."""
    places: list[Any] = [True]
    if table.find(*LATITUDE) and table.find(*LONGITUDE) and table.find("valid_time"):  # A reanalysis, not a buoy.
        positions = np.column_stack([table.numbers(table.require(*names)) for names in (LATITUDE, LONGITUDE)])
        grid, point = np.unique(positions, axis=0, return_inverse=True)
        places = [point == index for index in _nearest_points(grid[:, 0], grid[:, 1], options)]
    levels: dict[float | None, Any] = {None: True}
    if level := table.optional("height", "measurement_height", "높이"):
        heights = table.numbers(level) * length_factor(level)
        limits.require_at_most(len(np.unique(heights)), MOST_HEIGHTS, "heights")
        levels = {float(height): heights == height for height in np.unique(heights)}
    times = cache(lambda: _times(table))
    named = {str(options.speed_column).lower(): "speed", str(options.direction_column).lower(): "direction"}

    def channel(column: Column, level_m: float | None, rows: Any) -> Channel:
        kind, height = classify(column) or ("other", None)
        kind = named.get(column.heading.lower(), kind)

        def read() -> tuple[Any, Array]:
            with about(path):
                values, when = table.numbers(column, gaps=True, compass=kind == "direction"), times()
                values = in_degrees(column, values) if kind == "direction" else values * speed_factor(column)
                kept = np.broadcast_to(rows, values.shape)
                return None if when is None else when[kept], values[kept]

        return Channel(column.heading, kind, height or level_m, read)

    return [
        [channel(column, level_m, here & rows) for column in table.columns for level_m, rows in levels.items()]
        for here in places
    ]


def _values_at(variable: Any, time: str, point: dict[str, int]) -> Array:
    """One grid point's values. The rest of the grid is never read."""
    variable = variable.isel({name: index for name, index in point.items() if name in variable.dims})
    variable = variable.squeeze([name for name in variable.dims if name != time and variable.sizes[name] == 1])
    if others := set(variable.dims) - {time, "expver"}:
        raise InputError(f"'{variable.name}' also varies by {', '.join(sorted(others))}; download a single level")
    if time not in variable.dims:
        return np.atleast_1d(variable.values).astype(float)
    values = variable.transpose(time, ...).values.astype(float).reshape(variable.sizes[time], -1)
    # Old ERA5 files hold final and preliminary data side by side, each missing where the other is present.
    return values[np.arange(len(values)), np.argmax(np.isfinite(values), axis=1)]


def netcdf_channels(path: Path, options: WindOptions) -> list[list[Channel]]:
    """A dataset's channels, for each grid point to be averaged."""
    with open_netcdf(path) as dataset:
        names = {str(name).lower(): name for name in dataset.variables}
        time = next((names[name] for name in ("valid_time", "time") if name in names), None)
        if time is None or dataset[time].dtype.kind != "M" or dataset[time].ndim > 1:
            raise InputError("found no coordinate 'time' or 'valid_time' with dates along one dimension")
        limits.require_at_most(dataset[time].size, limits.ROWS, "times")
        axes = [next((dataset[names[name]] for name in each if name in names), None) for each in (LATITUDE, LONGITUDE)]
        points: list[dict[str, int]] = [{}]
        if axes[0] is not None and axes[1] is not None:
            latitudes, longitudes = axes[0].broadcast_like(axes[1]), axes[1].broadcast_like(axes[0])
            longitudes = longitudes.transpose(*latitudes.dims)
            nearest = _nearest_points(latitudes.values.ravel(), longitudes.values.ravel(), options)
            points = [
                dict(zip(latitudes.dims, map(int, np.unravel_index(index, latitudes.shape)))) for index in nearest
            ]
        times, along = np.atleast_1d(dataset[time].values), next(iter(dataset[time].dims), time)
        kinds = {name: kind for name in dataset.data_vars if (kind := classify(Column.headed(0, str(name))))}

        def channel(name: str, point: dict[str, int]) -> Channel:
            values = _values_at(dataset[name], along, point)
            if len(values) != len(times) or np.isnat(times).any():
                raise InputError(f"'{name}' does not have one value for each time")
            return Channel(name, *kinds[name], lambda: (times, values))

        return [[channel(name, point) for name in kinds] for point in points]
