"""The channels of a time series, and what the name of a column or a variable says that it holds."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files.account import listed, words_of
from windcolony.files.tables.columns import Column
from windcolony.files.tables.units import LENGTHS_M

NOT_A_MEAN = {
    "std", "sd", "stdev", "stddev", "dev", "sigma", "max", "min", "gust", "ti", "flag", "qc", "vertical", "vert",
    "status", "count", "availability", "quality", "wave", "current", "dispersion", "comment", "valid", "error",
    "uncertainty",
}  # fmt: skip
SPEED = {"speed", "spd", "ws", "wspd", "windspeed", "vel", "velocity", "anem", "anemometer", "hws", "si", "ff", "풍속"}
DIRECTION = {"dir", "direction", "wd", "wdir", "winddir", "winddirection", "vane", "풍향"}
COMPONENTS = {"u": {"u", "eastward"}, "v": {"v", "northward"}}
BESIDE_A_COMPONENT = {"m", "wind", "component", "of", "at", "avg", "mean"}


@dataclass(frozen=True)
class Quantity:
    """What a channel holds. `kind` is speed, direction, u, v or other."""

    kind: str
    height_m: float | None


@dataclass(frozen=True, eq=False)
class Samples:
    """Speeds in m/s, or the degrees from which the wind comes, with NaN where one is missing. Times may be absent."""

    times: Array | None
    values: Array


@dataclass(frozen=True, eq=False)
class Channel:
    """One column or variable of one file. Its samples are read only if it is chosen."""

    label: str
    kind: str  # As a Quantity's.
    height_m: float | None
    read: Callable[[], Samples]


ChannelsByPlace = list[list[Channel]]
"""A time series file's channels, for each of the places that are to be averaged. A mast is one place."""


def height_in(name: str, unit: str) -> float | None:
    """A number with its unit, or else the first that is large enough: Spd2 is a second sensor, and 315 a boom."""
    text = f"{name}_{unit}" if unit == "ft" else name
    if stated := re.findall(r"(\d+(?:\.\d+)?)_?(m|ft)(?![a-z]{2,})", text):
        number, its_unit = stated[-1]
        height_m = float(number) * LENGTHS_M.get(its_unit, 1)
        return height_m or None
    numbers = map(float, re.findall(r"\d+(?:\.\d+)?", name))
    return next((number for number in numbers if number >= 10), None)


def classify(column: Column) -> Quantity | None:
    """What a heading names. None if that is no mean speed, direction or component of the wind."""
    name = column.spaced.name
    words = set(re.findall(r"[^\W\d_]+", name)) | set(re.findall(r"[^\W\d_]+", column.name))
    if words & NOT_A_MEAN or any(word.endswith(("std", "max", "min")) for word in words):
        return None
    height_m = height_in(name, column.unit)
    for kind, synonyms in COMPONENTS.items():
        if words & synonyms and words <= synonyms | BESIDE_A_COMPONENT:
            return Quantity(kind, height_m)
    if words & DIRECTION or (column.name == "dd" and column.heading != "DD"):  # In capitals it may be the day.
        return Quantity("direction", height_m)
    if words & SPEED:
        return Quantity("speed", height_m)
    return None


def without_pressure_levels(channels: list[Channel]) -> list[Channel]:
    """MERRA-2's U50M is at 50 m, but its U850 and U250 are at so many hPa, far above any turbine."""
    in_metres = any(re.fullmatch(r"(?i)[uv]\d+m", channel.label) for channel in channels)
    pressure = r"(?i)[uv]\d+" if in_metres else r"[UV](250|500|850)|(?i:[uv]a?_?(700|850|925|1000))"
    aloft = [
        each.label for each in channels if re.fullmatch(pressure, each.label) or words_of(each.label) & {"hpa", "mb"}
    ]
    kept = [channel for channel in channels if channel.label not in aloft or channel.kind == "other"]
    if len(kept) < len(channels) and all(channel.kind == "other" for channel in kept):
        raise InputError(f"{listed(aloft)} are on pressure levels; download the wind at heights, such as U50M or u100")
    return kept
