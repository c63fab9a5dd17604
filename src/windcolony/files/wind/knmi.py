"""KNMI's hourly station data: FH is the hour's mean speed in 0.1 m/s, and DD the direction, with 990 for variable."""

from windcolony.errors import InputError
from windcolony.files.source import Source
from windcolony.files.wind.channels import ChannelsByPlace, Quantity
from windcolony.files.wind.stations import channel_of, compact_dates, has_heading_line, require_one_station, table_with
from windcolony.wind.record import WindOptions


def recognises(source: Source) -> bool:
    return has_heading_line(source, "STN", "YYYYMMDD")


def read(source: Source, options: WindOptions) -> ChannelsByPlace:
    table = table_with(source, "stn", "yyyymmdd", "hh", "dd", "fh")
    if table.find("ddvec"):
        raise InputError("KNMI's daily means are not read, as they hide the strong winds; download the hourly data")
    require_one_station(table, "stn")
    hours = table.numbers(table.require("hh", "h")).astype(int)
    times = compact_dates(table, table.require("yyyymmdd")) + 3600 * (hours - 1)  # Hour 1 ends at 01:00.
    speed = table.find(options.speed_column.lower()) if options.speed_column else None
    return [
        [
            channel_of(table, speed or table.require("fh", "ff"), Quantity("speed", None), times, 0.1),
            channel_of(table, table.require("dd"), Quantity("direction", None), times),
        ]
    ]
