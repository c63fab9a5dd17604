"""The Deutscher Wetterdienst's hourly and ten-minute station data, in m/s and degrees; -999 marks a gap."""

from windcolony.errors import InputError
from windcolony.files.source import Source
from windcolony.files.wind.channels import ChannelsByPlace, Quantity
from windcolony.files.wind.stations import channel_of, compact_dates, has_heading_line, require_one_station, table_with
from windcolony.wind.record import WindOptions

SPEEDS, DIRECTIONS = ("f", "ff", "ff_10"), ("d", "dd", "dd_10")


def recognises(source: Source) -> bool:
    return has_heading_line(source, "STATIONS_ID", "MESS_DATUM")


def read(source: Source, options: WindOptions) -> ChannelsByPlace:
    table = table_with(source, "stations_id", "mess_datum", *SPEEDS, *DIRECTIONS)
    if not table.find(*SPEEDS):
        raise InputError("this DWD file has no mean wind speed; download the product 'wind', hourly or for ten minutes")
    require_one_station(table, "stations_id")
    times = compact_dates(table, table.require("mess_datum"))
    return [
        [
            channel_of(table, table.require(*SPEEDS), Quantity("speed", None), times),
            channel_of(table, table.require(*DIRECTIONS), Quantity("direction", None), times),
        ]
    ]
