"""Time series in NetCDF, such as ERA5's and MERRA-2's."""

from collections.abc import Callable, Hashable, Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from windcolony.arrays import Array, Points
from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.account import taken_as
from windcolony.files.netcdf import find_variable, is_netcdf, open_netcdf
from windcolony.files.source import Source
from windcolony.files.tables.columns import LATITUDE, LONGITUDE
from windcolony.files.wind import cf
from windcolony.files.wind.archive import is_archive
from windcolony.files.wind.channels import Channel, ChannelsByPlace, Samples
from windcolony.files.wind.grid_points import PlacedChannels, nearest_grid_points
from windcolony.files.wind.netcdf_grid import axes_of, needed_part
from windcolony.files.wind.series_table import MARK
from windcolony.geometry.projection import DEGREES
from windcolony.wind.places import GridPlaces
from windcolony.wind.record import WindOptions

if TYPE_CHECKING:
    import xarray

MOST_NODES_FITTED = 8  # Along each axis of a grid of time series.
GridPoint = dict[Hashable, int]
"""An index along each of a grid's dimensions."""


def recognises(source: Source) -> bool:
    """By the content, or by the name, so that a broken download is called what it is."""
    return is_netcdf(source.path) or (source.suffix in (".nc", ".nc4") and not is_archive(source))


class Chosen(NamedTuple):
    """The grid points to read. They have `places` if they are to be interpolated, and not averaged."""

    points: list[GridPoint]
    places: Points | None = None
    crs: str | None = None
    on_grid: bool = False


def _flat(east: "xarray.DataArray", north: "xarray.DataArray") -> tuple[Points, Callable[[int], GridPoint]]:
    """The coordinates of all points in a list, and the way from a place in that list back to the grid."""
    norths = north.broadcast_like(east)
    easts = east.broadcast_like(north).transpose(*norths.dims)

    def grid_point(index: int) -> GridPoint:
        return dict(zip(norths.dims, map(int, np.unravel_index(index, norths.shape))))

    return np.c_[easts.values.ravel(), norths.values.ravel()].astype(float), grid_point


def _projected_points(dataset: "xarray.Dataset", options: WindOptions) -> Chosen:
    """All points round the site, of a file with x and y alone. A dataset without them is one point."""
    axes = axes_of(dataset)
    if axes is None or axes.east.size == axes.north.size == 1:
        return Chosen([{}])
    places, grid_point = _flat(axes.east, axes.north)
    if part := needed_part(axes, options, MOST_NODES_FITTED):
        (east_dim, columns), (north_dim, rows) = part.items()
        points = [{east_dim: int(column), north_dim: int(row)} for column in columns for row in rows]
        places = GridPlaces(axes.east.values[columns], axes.north.values[rows]).points.astype(float)
        return Chosen(points, places, axes.crs, on_grid=True)
    limits.require_at_most(len(places), limits.WIND_SERIES, "places with a time series")
    return Chosen([grid_point(index) for index in range(len(places))], places, axes.crs)


def _grid_points(dataset: "xarray.Dataset", options: WindOptions) -> Chosen:
    latitude, longitude = find_variable(dataset, *LATITUDE), find_variable(dataset, *LONGITUDE)
    if latitude is None or longitude is None:
        return _projected_points(dataset, options)
    places, grid_point = _flat(longitude, latitude)
    nearest = nearest_grid_points(places[:, 1], places[:, 0], options)
    points = [grid_point(index) for index in nearest]
    if options.interpolate and len(points) > 1:
        return Chosen(points, places[nearest], DEGREES)
    if options.interpolate and len(places) > 1:
        taken_as(f"the nearest grid point ({options.named('points')}: 4 interpolates between four)")
    return Chosen(points)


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


def read(source: Source, options: WindOptions) -> ChannelsByPlace | PlacedChannels:
    with open_netcdf(source.path) as dataset:
        time, chosen = _time_axis(dataset), _grid_points(dataset, options)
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

        by_place = [[channel for wind in winds for channel in channels(wind, point)] for point in chosen.points]
    return by_place if chosen.places is None else PlacedChannels(by_place, chosen.places, chosen.crs, chosen.on_grid)
