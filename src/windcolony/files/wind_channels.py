"""The wind's channels in a time series: what a column or variable holds, and which of them to use."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError, unknown
from windcolony.files.tables.columns import Column
from windcolony.wind.record import SAME_HEIGHT_M, Series, WindOptions

NOT_A_MEAN = {
    "std",
    "sd",
    "stdev",
    "stddev",
    "dev",
    "sigma",
    "max",
    "min",
    "gust",
    "ti",
    "flag",
    "qc",
    "vertical",
    "vert",
}
NOT_A_MEAN |= {"status", "count", "availability", "quality", "wave", "current", "dispersion"}
SPEED = {"speed", "spd", "ws", "wspd", "windspeed", "vel", "velocity", "anem", "anemometer", "hws", "si", "ff", "풍속"}
DIRECTION = {"dir", "direction", "wd", "wdir", "winddir", "winddirection", "vane", "풍향"}
LOWEST_FOR_SHEAR_M = 5  # Reanalyses also have winds at 2 m, where the power law does not hold.


@dataclass(frozen=True, eq=False)
class Channel:
    """`kind` is speed, direction, u or v. `read` gives its times, which may be None, and its values."""

    label: str
    kind: str
    height_m: float | None
    read: Callable[[], tuple[Any, Array]]


def _height(name: str, unit: str) -> float | None:
    """A number with its unit, or else the first that is large enough: Spd2 is a second sensor, and 315 a boom."""
    if stated := re.findall(r"(\d+(?:\.\d+)?)_?(m|ft)(?![a-z]{2,})", f"{name}_{unit}" if unit == "ft" else name):
        return float(stated[-1][0]) * (0.3048 if stated[-1][1] == "ft" else 1) or None
    return next((float(number) for number in re.findall(r"\d+(?:\.\d+)?", name) if float(number) >= 10), None)


def classify(column: Column) -> tuple[str, float | None] | None:
    """The kind and the height that a heading names."""
    name = column.spaced.name
    words = set(re.findall(r"[^\W\d_]+", name)) | set(re.findall(r"[^\W\d_]+", column.name))
    if words & NOT_A_MEAN or any(re.search(r"(std|max|min)$", word) for word in words):
        return None
    height = _height(name, column.unit)
    for kind, synonyms in (("u", {"u", "eastward"}), ("v", {"v", "northward"})):
        if words & synonyms and words <= {*synonyms, "m", "wind", "component", "of", "at", "avg", "mean"}:
            return kind, height
    if words & DIRECTION or (column.name == "dd" and column.heading != "DD"):  # In capitals it may be the day.
        return "direction", height
    return ("speed", height) if words & SPEED else None


def _named(channels: list[Channel], label: str, option: str) -> list[Channel]:
    found = [channel for channel in channels if channel.label.lower() == label.lower()]
    if not found:
        raise InputError(f"{option}: {unknown('column', label, dict.fromkeys(c.label for c in channels))}")
    return found


def _one_sensor(channels: list[Channel], option: str) -> list[Channel]:
    """The same channel may come from several files, but two different ones are for the user to choose from."""
    labels = list({Column.headed(0, channel.label).name: channel.label for channel in channels}.values())
    if len(labels) > 1:
        raise InputError(f"the columns {' and '.join(map(repr, labels))} could each be meant; choose one with {option}")
    return channels


class _Timeline:
    """Channels on common rows. Each time has as many rows as it has samples in any one channel."""

    def __init__(self, groups: list[list[Channel]]) -> None:
        parts = [[channel.read() for channel in group] for group in groups]
        self.values = [np.concatenate([values for _, values in part]) for part in parts]
        self.times: Array | None = None
        if any(times is None for part in parts for times, _ in part):
            if len({len(values) for values in self.values}) > 1:
                raise InputError("files without times must all have the same columns")
            return
        keys = [self._keys(np.concatenate([times for times, _ in part])) for part in parts]
        rows = np.unique(np.concatenate(keys))
        self.times = (rows >> 20).astype("datetime64[s]")
        for index, key in enumerate(keys):
            aligned = np.full(len(rows), np.nan)
            aligned[np.searchsorted(rows, key)] = self.values[index]
            self.values[index] = aligned

    @staticmethod
    def _keys(times: Array) -> Array:
        seconds = times.astype("datetime64[s]").astype(np.int64)
        order = np.argsort(seconds, kind="stable")
        repeat = np.empty(len(seconds), np.int64)
        repeat[order] = np.arange(len(seconds)) - np.searchsorted(seconds[order], seconds[order])
        return (seconds << 20) + np.minimum(repeat, 2**20 - 1)


def _choose_height(heights: list[float | None], options: WindOptions) -> float | None:
    known = sorted(height for height in heights if height)
    if not known:
        return None
    if not options.height:
        hub = options.hub_height or known[-1]
        return min(known, key=lambda height: abs(np.log(height / hub)))
    nearest = min(known, key=lambda height: abs(height - (options.height or 0)))
    if abs(nearest - options.height) > SAME_HEIGHT_M and None not in heights:
        raise InputError(
            f"{options.named('height')}: there is no wind at {options.height:g} m, only at "
            f"{', '.join(f'{height:g}' for height in known)} m"
        )
    return nearest if abs(nearest - options.height) <= SAME_HEIGHT_M else None


def series_of_channels(channels: list[Channel], options: WindOptions) -> Series:
    """Choose the speed and direction to use, and join the files that hold them."""

    def of(kind: str, height: float | None) -> list[Channel]:
        return [channel for channel in channels if channel.kind == kind and channel.height_m == height]

    def sensors(height: float | None) -> list[list[Channel]]:
        lone = of("u", height) + of("v", height) if any(c.kind == "direction" for c in channels) else []
        speeds = of("speed", height) or lone  # Beside a direction, u or v alone stands for the speed.
        return [of("u", height), of("v", height)] if of("u", height) and of("v", height) else [speeds] if speeds else []

    heights = [height for height in dict.fromkeys(channel.height_m for channel in channels) if sensors(height)]
    if options.speed_column:
        found = _named(channels, options.speed_column, options.named("speed_column"))
        levels_m = list({channel.height_m for channel in found})
        height = _choose_height(levels_m, options) if len(levels_m) > 1 else levels_m[0]
        main = [[channel for channel in found if channel.height_m == height]]
    elif heights:
        height = _choose_height(heights, options)
        main = [_one_sensor(group, options.named("speed_column")) for group in sensors(height)]
    else:
        labels = ", ".join(dict.fromkeys(channel.label for channel in channels)) or "nothing"
        raise InputError(
            f"found no wind speed, nor both u and v, only {labels}; name it with {options.named('speed_column')}"
        )
    vanes = [channel for channel in channels if channel.kind == "direction"]
    if options.direction_column:
        vanes = _named(channels, options.direction_column, options.named("direction_column"))
        vanes = [vane for vane in vanes if vane.height_m == height] or vanes
    elif len(main) == 2:
        vanes = []
    elif vanes:
        nearest = min((vane.height_m for vane in vanes), key=lambda other: abs((other or 0) - (height or 0)))
        vanes = _one_sensor(of("direction", nearest), options.named("direction_column"))
    else:
        raise InputError(f"found no wind direction; name its column with {options.named('direction_column')}")

    levels = {other: sensors(other) for other in heights if other and other != height and other >= LOWEST_FOR_SHEAR_M}
    levels = {
        other: [[c for c in group if c.label == group[0].label] for group in level] for other, level in levels.items()
    }
    levels = levels if height and options.shear is None else {}
    groups = [*main, *([vanes] if vanes else []), *(group for level in levels.values() for group in level)]
    timeline = _Timeline(groups)
    columns = iter(timeline.values)
    parts = [next(columns) for _ in main]
    speeds = parts[0] if len(parts) == 1 else np.hypot(*parts)
    directions = next(columns) if vanes else np.degrees(np.arctan2(-parts[0], -parts[1])) % 360
    profile = {height: speeds} if height else {}
    for other, level in levels.items():
        profile[other] = next(columns) if len(level) == 1 else np.hypot(next(columns), next(columns))
    chosen = height or options.height if not options.speed_column else options.height or height
    return Series(timeline.times, speeds, directions, chosen, profile)
