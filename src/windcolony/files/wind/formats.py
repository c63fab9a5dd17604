"""The table of wind formats."""

from collections.abc import Callable
from dataclasses import dataclass

from windcolony.files.source import Source, is_anything, is_yaml
from windcolony.files.wind import (
    any_table,
    dwd,
    knmi,
    netcdf_climate,
    netcdf_series,
    nrg,
    sam_srw,
    unreadable,
    vortex,
    wasp_atlas,
    wasp_resource,
    wasp_tab,
)
from windcolony.files.wind.channels import ChannelsByPlace
from windcolony.files.wind.grid_points import PlacedChannels
from windcolony.files.wind.rows import WindRows
from windcolony.files.windio import resource as windio_resource
from windcolony.wind.record import WindOptions, WindRecord

WindContent = WindRecord | WindRows | ChannelsByPlace | PlacedChannels
"""A finished climate; or climates by place, or the channels of time series, which may go on in other files."""


@dataclass(frozen=True)
class WindFormat:
    """How to tell a format, and how to read it."""

    name: str  # As the user is told it. Empty if the reader says what it found.
    recognises: Callable[[Source], bool]
    read: Callable[[Source, WindOptions], WindContent]


# The first that recognises a file reads it.
WIND_FORMATS = (
    WindFormat("", unreadable.recognises, unreadable.refuse),
    WindFormat("WAsP observed wind climate", wasp_tab.recognises, wasp_tab.read),
    WindFormat("WAsP generalized wind climate", wasp_atlas.recognises, wasp_atlas.read),
    WindFormat("WAsP resource grid", wasp_resource.recognises, wasp_resource.read),
    WindFormat("windIO energy resource", is_yaml, windio_resource.read),
    WindFormat("NetCDF wind climate", netcdf_climate.recognises, netcdf_climate.read),
    WindFormat("NetCDF time series", netcdf_series.recognises, netcdf_series.read),
    WindFormat("SAM time series", sam_srw.recognises, sam_srw.read),
    WindFormat("KNMI hourly series", knmi.recognises, knmi.read),
    WindFormat("DWD station series", dwd.recognises, dwd.read),
    WindFormat("Vortex time series", vortex.recognises, vortex.read),
    WindFormat("NRG logger export", nrg.recognises, nrg.read),
    WindFormat("", is_anything, any_table.read),
)
