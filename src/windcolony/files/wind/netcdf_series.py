"""Time series in NetCDF, such as ERA5's and MERRA-2's."""

from collections.abc import Hashable, Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.netcdf import find_variable, is_netcdf, open_netcdf
from windcolony.files.source import Source
from windcolony.files.tables.columns import LATITUDE, LONGITUDE
from windcolony.files.wind import cf
from windcolony.files.wind.archive import is_archive
from windcolony.files.wind.channels import Channel, ChannelsByPlace, Samples
from windcolony.files.wind.grid_points import nearest_grid_points
from windcolony.files.wind.series_table import MARK
from windcolony.wind.record import WindOptions

if TYPE_CHECKING:
    import xarray

GridPoint = dict[Hashable, int]
"""An index along each of a grid's dimensions."""


def recognises(source: Source) -> bool:
    """By the content, or by the name, so that a broken download is called what it is."""
    return is_netcdf(source.path) or (source.suffix in (".nc", ".nc4") and not is_archive(source))


def _grid_points(dataset: "xarray.Dataset", options: WindOptions) -> list[GridPoint]:
    """The points to average. A dataset without a grid is one point."""
    latitude, longitude = find_variable(dataset, *LATITUDE), find_variable(dataset, *LONGITUDE)
    if latitude is None or longitude is None:
        return [{}]
    latitudes = latitude.broadcast_like(longitude)
    longitudes = longitude.broadcast_like(latitude).transpose(*latitudes.dims)
    nearest = nearest_grid_points(latitudes.values.ravel(), longitudes.values.ravel(), options)
    return [dict(zip(latitudes.dims, map(int, np.unravel_index(index, latitudes.shape)))) for index in nearest]


def _values_at(variable: "xarray.DataArray", time_dim: Hashable, point: GridPoint) -> Array:
    """One grid point's values. The rest of the grid is never read."""
    variable = variable.isel({name: index for name, index in point.items() if name in variable.dims})
    variable = variable.squeeze([name for name in variable.dims if name != time_dim and variable.sizes[name] == 1])
    if others := set(variable.dims) - {time_dim, "expver"}:
        names = ", ".join(sorted(map(str, others)))
        raise InputError(f"'{variable.name}' also varies by {names}; download a single level")
    if time_dim not in variable.dims:
        return np.atleast_1d(variable.values).astype(float)
    values = variable.transpose(time_dim, ...).values.astype(float).reshape(variable.sizes[time_dim], -1)
    # Old ERA5 files hold final and preliminary data side by side, each missing where the other is present.
    return values[np.arange(len(values)), np.argmax(np.isfinite(values), axis=1)]


def _time_axis(dataset: "xarray.Dataset") -> "xarray.DataArray":
    time = find_variable(dataset, "valid_time", "time")
    if time is None:
        time = next((each for each in dataset.coords.values() if each.dtype.kind == "M"), None)
    if time is None or time.dtype.kind != "M" or time.ndim > 1:
        raise InputError("found no coordinate 'time' or 'valid_time' with dates along one dimension")
    limits.require_at_most(time.size, limits.ROWS, "times")
    return time


def read(source: Source, options: WindOptions) -> ChannelsByPlace:
    with open_netcdf(source.path) as dataset:
        time, points = _time_axis(dataset), _grid_points(dataset, options)
        times = np.atleast_1d(time.values)
        time_dim = time.dims[0] if time.dims else time.name
        winds = cf.wind_variables(dataset, options)

        def channels(wind: cf.WindVariable, point: GridPoint) -> Iterator[Channel]:
            for height_m, level in cf.levels_of(wind):
                values = wind.converted(_values_at(wind.variable, time_dim, point | level))
                if len(values) != len(times) or np.isnat(times).any():
                    raise InputError(f"'{wind.variable.name}' does not have one value for each time")
                for flag, good in cf.flags_of(dataset, wind.variable):
                    values = np.where(np.isin(_values_at(flag, time_dim, point | level), good), values, MARK)
                yield Channel(str(wind.variable.name), wind.quantity.kind, height_m, partial(Samples, times, values))

        return [[channel for wind in winds for channel in channels(wind, point)] for point in points]
