"""Any wind file or files to a climate."""

from pathlib import Path

import numpy as np

from windcolony.errors import InputError
from windcolony.files.account import taken_as
from windcolony.files.source import Source
from windcolony.files.text import about
from windcolony.files.wind.archive import is_archive, unpacked
from windcolony.files.wind.channels import ChannelsByPlace, without_pressure_levels
from windcolony.files.wind.formats import WIND_FORMATS, WindContent
from windcolony.files.wind.grid_points import PlacedChannels
from windcolony.files.wind.rows import WindRows, joined, record_of_places, record_of_rows
from windcolony.files.wind.series import mean_of_places, series_of_channels
from windcolony.wind.record import Series, WindOptions, WindRecord, record_of_series


def _content(source: Source, options: WindOptions) -> WindContent:
    form = next(form for form in WIND_FORMATS if form.recognises(source))
    if form.name:
        taken_as(form.name)
    return form.read(source, options)


def _contents(path: Path, options: WindOptions) -> list[WindContent]:
    """What a file holds, or each of the files in an archive."""
    source = Source(path)
    with about(path):
        if not is_archive(source):
            return [_content(source, options)]
        with unpacked(source) as members:
            return [_content(Source(member), options) for member in members]


def _series_by_place(files: list[ChannelsByPlace], options: WindOptions) -> list[Series]:
    places = []
    for one_place_in_each_file in zip(*files):
        channels = [channel for in_file in one_place_in_each_file for channel in in_file]
        places.append(series_of_channels(without_pressure_levels(channels), options))
    return places


def read_wind(paths: list[Path], options: WindOptions) -> WindRecord:
    """One table; resource grids, which may be split by height or area; or time series, split by time or variable."""
    contents = [content for path in paths for content in _contents(path, options)]
    first = contents[0]
    if len(contents) == 1 and isinstance(first, WindRecord):
        return first
    with about(paths[0] if len(paths) == 1 else f"{paths[0]} and {len(paths) - 1} more"):
        if isinstance(first, WindRecord) or any(type(content) is not type(first) for content in contents):
            raise InputError(
                "only time series can be joined from several files, or else WAsP resource grids; "
                "a study takes the files of several places as wind.masts"
            )
        if isinstance(first, WindRows):
            return record_of_rows(joined([each for each in contents if isinstance(each, WindRows)]), options)
        if isinstance(first, PlacedChannels):
            placed = [each for each in contents if isinstance(each, PlacedChannels)]
            if not all(np.array_equal(each.points, first.points) for each in placed):
                raise InputError("the files don't have the same grid points")
            series = _series_by_place([each.places for each in placed], options)
            return record_of_places(first.points, series, options, first.crs, first.on_grid)
        series = _series_by_place([each for each in contents if isinstance(each, list)], options)
        return record_of_series(mean_of_places(series), options)
