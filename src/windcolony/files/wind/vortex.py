"""Vortex's time series: M is the speed and D the direction, at the Hub-Height in the first line."""

import re

import numpy as np

from windcolony.files.source import Source
from windcolony.files.tables.units import speed_factor
from windcolony.files.wind.channels import ChannelsByPlace, Quantity
from windcolony.files.wind.stations import channel_of, compact_dates, has_heading_line, table_with
from windcolony.wind.record import WindOptions


def recognises(source: Source) -> bool:
    return has_heading_line(source, "YYYYMMDD", "HHMM", "M", "D")


def read(source: Source, options: WindOptions) -> ChannelsByPlace:
    table = table_with(source, "yyyymmdd", "hhmm", "m", "d")
    stated = re.search(r"(?i)Hub[\W_]?Height\s*=\s*(\d+(?:[.,]\d+)?)", source.head)
    height_m = float(stated[1].replace(",", ".")) if stated else None
    hours, minutes = np.divmod(table.numbers(table.require("hhmm")).astype(int), 100)
    times = compact_dates(table, table.require("yyyymmdd")) + 3600 * hours + 60 * minutes
    speed = table.require("m")
    return [
        [
            channel_of(table, speed, Quantity("speed", height_m), times, speed_factor(speed)),
            channel_of(table, table.require("d"), Quantity("direction", height_m), times),
        ]
    ]
