"""Text exports of NRG's loggers. Columns are numbered channels, whose heights and units stand in blocks above them."""

import re

from windcolony.errors import InputError
from windcolony.files.account import listed
from windcolony.files.source import Source
from windcolony.files.tables.columns import Column
from windcolony.files.tables.reading import read_table
from windcolony.files.tables.units import speed_factor
from windcolony.files.wind.channels import ChannelsByPlace, Quantity
from windcolony.files.wind.series_table import is_time
from windcolony.files.wind.stations import channel_of
from windcolony.wind.record import WindOptions

MEAN = re.compile(r"(?i)^ch(\d+)_?(.*?)_?avg_?(.*)$")


def recognises(source: Source) -> bool:
    return bool(re.search(r"(?im)^\W*Channel(:| #)", source.head) and re.search(r"(?i)\bch\d+\S*avg", source.head))


def _stated(source: Source, channel: str, key: str) -> str:
    """What a channel's block says. A sensor that was moved has several blocks, which must agree."""
    blocks = re.split(r"(?im)^\W*Channel(?::| #)\W*(\d+)", source.head)
    own = [block for number, block in zip(blocks[1::2], blocks[2::2]) if int(number) == int(channel)]
    values = {match[1].strip('\t ,;"') for block in own if (match := re.search(rf"(?im)^\W*{key}\b:?(.*)$", block))}
    if len(values) > 1 and key == "Height":
        raise InputError(
            f"channel {channel} was at several heights ({listed(sorted(values))}); export each period alone"
        )
    return max(values, default="")


def _height_m(text: str) -> float | None:
    match = re.search(r"(\d+(?:[.,]\d+)?)\s*(ft)?", text)
    return float(match[1].replace(",", ".")) * (0.3048 if match[2] else 1) or None if match else None


def read(source: Source, options: WindOptions) -> ChannelsByPlace:
    table = read_table(
        source.path, lambda column: bool(re.match(r"ch\d|time|date", column.name)), "Timestamp and channels"
    )
    times, channels = table.times(next(filter(is_time, table.columns), table.columns[0])), []
    for column in table.columns:
        if not (match := MEAN.match(column.heading)):
            continue
        number, middle, unit = match.groups()
        in_heading = re.search(r"[\d.]+(m|ft)(?![a-z])", middle)
        height_m = _height_m(in_heading[0] if in_heading else _stated(source, number, "Height"))
        unit = (unit or _stated(source, number, "Units")).lower()
        if "vert" in f"{middle} {_stated(source, number, 'Description')}".lower():
            continue
        if unit in ("m/s", "mph", "km/h", "knots"):
            factor = speed_factor(Column.headed(0, "speed", unit))
            channels.append(channel_of(table, column, Quantity("speed", height_m), times, factor))
        elif unit in ("deg", "degrees", "°"):
            channels.append(channel_of(table, column, Quantity("direction", height_m), times))
    return [channels]
