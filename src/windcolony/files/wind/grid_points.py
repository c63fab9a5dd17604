"""Choosing the points of a reanalysis grid that stand for the site."""

from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array, Points
from windcolony.errors import InputError, counted
from windcolony.files.wind.channels import ChannelsByPlace
from windcolony.wind.record import WindOptions

FARTHEST_DEG = 1.0
KM_PER_DEG = 111


class PlacedChannels(NamedTuple):
    """The time series of places that are kept apart, to interpolate between them."""

    places: ChannelsByPlace
    points: Points
    crs: str | None
    on_grid: bool


def nearest_grid_points(latitudes: Array, longitudes: Array, options: WindOptions) -> Array:
    """Indices of the grid points to use."""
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
    east_deg = ((longitudes - longitude + 180) % 360 - 180) * np.cos(np.radians(latitude))
    away_deg = np.hypot(latitudes - latitude, east_deg)
    order = np.argsort(away_deg, kind="stable")
    nearest = order[0]
    if away_deg[nearest] > FARTHEST_DEG:
        away_km = KM_PER_DEG * away_deg[nearest]
        raise InputError(
            f"the nearest grid point, {latitudes[nearest]:g},{longitudes[nearest]:g}, is {away_km:.0f} km "
            f"from {latitude:g},{longitude:g}; check {options.named('at')}, which takes the latitude first"
        )
    return order[: options.points]
