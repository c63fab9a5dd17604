"""The channels of time series files: mast, lidar and reanalysis tables, and ERA5 and MERRA-2 NetCDF."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from windcolony.compiled import Array
from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.netcdf import open_netcdf
from windcolony.files.shapes import LATITUDE, LONGITUDE
from windcolony.files.table import Column, Table
from windcolony.files.text import about
from windcolony.files.units import direction_factor, speed_factor
from windcolony.files.wind_channels import Channel, classify
from windcolony.wind.record import WindOptions

STAMPS = ("valid_time", "timestamp", "time_stamp", "datetime", "date_time", "date_and_time", "tmstamp", "일시")
CLOCKS, DATES = ("time", "시간", "시각"), ("date", "날짜", "일자")
FARTHEST_DEG = 1.0


def _nearest_points(latitudes: Array, longitudes: Array, options: WindOptions) -> Array:
    """Indices of the grid points to average."""
    if options.points > len(latitudes):
        raise InputError(f"{options.named('points')}: the file has only {len(latitudes)} grid points")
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
    if away[order[0]] > FARTHEST_DEG:
        raise InputError(
            f"the nearest grid point, {latitudes[order[0]]:g},{longitudes[order[0]]:g}, is {111 * away[order[0]]:.0f} km "
            f"from {latitude:g},{longitude:g}; check {options.named('at')}, which takes the latitude first"
        )
    return order[: options.points]


def _time_columns(table: Table) -> list[Column]:
    def first(names: tuple[str, ...]) -> list[Column]:
        return [c for name in names for c in table.columns if c.name == name or c.name.startswith(f"{name}_")][:1]

    return first(STAMPS) or list(dict.fromkeys(first(DATES) + first(CLOCKS)))


def table_channels(table: Table, path: Path, options: WindOptions) -> list[list[Channel]]:
    """A table's channels, for each place to be averaged."""
    places = [np.s_[:]]
    if table.find(*LATITUDE) and table.find(*LONGITUDE) and table.find("valid_time"):  # A reanalysis, not a buoy.
        positions = np.column_stack([table.numbers(table.require(*names)) for names in (LATITUDE, LONGITUDE)])
        grid, point = np.unique(positions, axis=0, return_inverse=True)
        places = [point == index for index in _nearest_points(grid[:, 0], grid[:, 1], options)]
    clock = _time_columns(table)
    times = cache(lambda: table.times(*clock) if clock else None)
    named = {str(options.speed_column).lower(): "speed", str(options.direction_column).lower(): "direction"}

    def channel(column: Column, rows: Any) -> Channel:
        kind, height = classify(column) or ("other", None)
        kind = named.get(column.heading.lower(), kind)

        def read() -> tuple[Any, Array]:
            with about(path):
                factor = direction_factor(column) if kind == "direction" else speed_factor(column)
                values, when = table.numbers(column, gaps=True, compass=kind == "direction") * factor, times()
                return None if when is None else when[rows], values[rows]

        return Channel(column.heading, kind, height, read)

    return [[channel(column, rows) for column in table.columns] for rows in places]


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
