"""Any wind file or files to a climate."""

from pathlib import Path

from windcolony.errors import InputError
from windcolony.files.account import taken_as
from windcolony.files.source import Source
from windcolony.files.text import about
from windcolony.files.wind.archive import is_archive, unpacked
from windcolony.files.wind.channels import without_pressure_levels
from windcolony.files.wind.formats import WIND_FORMATS, WindContent
from windcolony.files.wind.series import mean_of_places, series_of_channels
from windcolony.wind.record import WindOptions, WindRecord, record_of_series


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


def read_wind(paths: list[Path], options: WindOptions) -> WindRecord:
    """One table, or a time series that may be split over files by time or by variable."""
    contents = [content for path in paths for content in _contents(path, options)]
    if len(contents) == 1 and isinstance(contents[0], WindRecord):
        return contents[0]
    with about(paths[0] if len(paths) == 1 else f"{paths[0]} and {len(paths) - 1} more"):
        series_files = [content for content in contents if not isinstance(content, WindRecord)]
        if len(series_files) < len(contents):
            raise InputError("only time series can be joined from several files")
        places = []
        for one_place_in_each_file in zip(*series_files):
            channels = [channel for in_file in one_place_in_each_file for channel in in_file]
            places.append(series_of_channels(without_pressure_levels(channels), options))
        return record_of_series(mean_of_places(places), options)
