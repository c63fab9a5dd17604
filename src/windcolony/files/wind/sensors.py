"""Choosing which channels of a time series give the speed, the direction and the shear."""

from dataclasses import dataclass

import numpy as np

from windcolony.errors import InputError, unknown
from windcolony.files.tables.columns import Column
from windcolony.files.wind.channels import Channel
from windcolony.wind.record import SAME_HEIGHT_M, WindOptions

LOWEST_FOR_SHEAR_M = 5  # Reanalyses also have winds at 2 m, where the power law does not hold.

Sensor = list[Channel]
"""One instrument's channel from each of the files that hold it."""


@dataclass(frozen=True, eq=False)
class Level:
    """What gives the speed at one height: one sensor of speed, or one of u and one of v."""

    height_m: float | None
    sensors: list[Sensor]


def _of_kind(channels: list[Channel], kind: str, height_m: float | None) -> list[Channel]:
    return [channel for channel in channels if channel.kind == kind and channel.height_m == height_m]


def _named(channels: list[Channel], label: str, option: str) -> list[Channel]:
    found = [channel for channel in channels if channel.label.lower() == label.lower()]
    if not found:
        raise InputError(f"{option}: {unknown('column', label, dict.fromkeys(c.label for c in channels))}")
    return found


def _one_sensor(channels: list[Channel], option: str) -> Sensor:
    """The same channel may come from several files, but two different ones are for the user to choose from."""
    labels = list({Column.headed(0, channel.label).name: channel.label for channel in channels}.values())
    if len(labels) > 1:
        raise InputError(f"the columns {' and '.join(map(repr, labels))} could each be meant; choose one with {option}")
    return channels


def _first_sensor(channels: list[Channel]) -> Sensor:
    return [channel for channel in channels if channel.label == channels[0].label]


def _speed_channels(channels: list[Channel]) -> dict[float | None, list[list[Channel]]]:
    """For each height that has a speed: its channels of u and those of v, or else its channels of speed."""
    has_vane = any(channel.kind == "direction" for channel in channels)
    by_height = {}
    for height_m in dict.fromkeys(channel.height_m for channel in channels):
        eastward, northward, speeds = (_of_kind(channels, kind, height_m) for kind in ("u", "v", "speed"))
        if eastward and northward:
            by_height[height_m] = [eastward, northward]
        elif speeds:
            by_height[height_m] = [speeds]
        elif has_vane and (eastward or northward):  # Beside a direction, u or v alone stands for the speed.
            by_height[height_m] = [eastward or northward]
    return by_height


def _choose_height(heights_m: list[float | None], options: WindOptions) -> float | None:
    """The height that the user asks for, or else the nearest to the hub. None is for channels that name no height."""
    known = sorted(height for height in heights_m if height)
    if not known:
        return None
    asked_m = options.height
    if not asked_m:
        hub_m = options.hub_height or known[-1]
        return min(known, key=lambda height: abs(np.log(height / hub_m)))
    nearest_m = min(known, key=lambda height: abs(height - asked_m))
    off_m = abs(nearest_m - asked_m)
    if off_m > SAME_HEIGHT_M and None not in heights_m:
        raise InputError(
            f"{options.named('height')}: there is no wind at {asked_m:g} m, only at "
            f"{', '.join(f'{height:g}' for height in known)} m"
        )
    return nearest_m if off_m <= SAME_HEIGHT_M else None


def choose_speed(channels: list[Channel], options: WindOptions) -> Level:
    """The level whose speeds make the climate."""
    option = options.named("speed_column")
    if options.speed_column:
        named = _named(channels, options.speed_column, option)
        heights_m = list({channel.height_m for channel in named})
        height_m = _choose_height(heights_m, options) if len(heights_m) > 1 else heights_m[0]
        return Level(height_m, [[channel for channel in named if channel.height_m == height_m]])
    by_height = _speed_channels(channels)
    if not by_height:
        labels = ", ".join(dict.fromkeys(channel.label for channel in channels)) or "nothing"
        raise InputError(f"found no wind speed, nor both u and v, only {labels}; name it with {option}")
    height_m = _choose_height(list(by_height), options)
    return Level(height_m, [_one_sensor(group, option) for group in by_height.get(height_m, [])])


def choose_vane(channels: list[Channel], main: Level, options: WindOptions) -> Sensor | None:
    """The sensor of direction nearest to the main level. None if that level's u and v give the direction."""
    option = options.named("direction_column")
    if options.direction_column:
        named = _named(channels, options.direction_column, option)
        return [vane for vane in named if vane.height_m == main.height_m] or named
    if len(main.sensors) == 2:
        return None
    heights_m = [channel.height_m for channel in channels if channel.kind == "direction"]
    if not heights_m:
        raise InputError(f"found no wind direction; name its column with {option}")
    nearest_m = min(heights_m, key=lambda height: abs((height or 0) - (main.height_m or 0)))
    return _one_sensor(_of_kind(channels, "direction", nearest_m), option)


def choose_shear_levels(channels: list[Channel], main: Level, options: WindOptions) -> dict[float, list[Sensor]]:
    """The sensors of speed at each other height in metres, if a shear is to be fitted to them."""
    if not main.height_m or options.shear is not None:
        return {}
    levels = {}
    for height_m, groups in _speed_channels(channels).items():
        if height_m and height_m != main.height_m and height_m >= LOWEST_FOR_SHEAR_M:
            levels[height_m] = [_first_sensor(group) for group in groups]
    return levels
