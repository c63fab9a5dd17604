"""The table of wind formats."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NoReturn

from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.source import Source, is_anything, is_yaml
from windcolony.files.text import read_bytes
from windcolony.files.wind import any_table, netcdf_series, wasp_tab
from windcolony.files.wind.channels import ChannelsByPlace
from windcolony.files.windio import resource as windio_resource
from windcolony.wind.record import WindOptions, WindRecord

WindContent = WindRecord | ChannelsByPlace
"""A finished climate, or the channels of a time series, which may go on in other files."""


@dataclass(frozen=True)
class WindFormat:
    """How to tell a format, and how to read it."""

    recognises: Callable[[Source], bool]
    read: Callable[[Source, WindOptions], WindContent]


def _is_grib(source: Source) -> bool:
    return read_bytes(source.path, limits.GRID_BYTES, 4) == b"GRIB"


def _refuse_grib(source: Source, options: WindOptions) -> NoReturn:
    raise InputError("GRIB files are not read; download the data as NetCDF or CSV")


# The first that recognises a file reads it.
WIND_FORMATS = (
    WindFormat(wasp_tab.recognises, wasp_tab.read),
    WindFormat(is_yaml, windio_resource.read),
    WindFormat(netcdf_series.recognises, netcdf_series.read),
    WindFormat(_is_grib, _refuse_grib),
    WindFormat(is_anything, any_table.read),
)
