"""From channels to one series of speeds and directions: joined over files, and averaged over places."""

from dataclasses import replace

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files.account import taken_as
from windcolony.files.wind.channels import Channel, Samples
from windcolony.files.wind.sensors import Sensor, choose_shear_levels, choose_speed, choose_vane
from windcolony.wind.record import Series, WindOptions

REPEAT_BITS = 20  # The low bits of a row's key count the earlier samples with the same time.


def _row_keys(times: Array) -> Array:
    """Whole numbers that sort samples by time, and set apart those that share one."""
    seconds = times.astype("datetime64[s]").astype(np.int64)
    order = np.argsort(seconds, kind="stable")
    repeat = np.empty(len(seconds), np.int64)
    repeat[order] = np.arange(len(seconds)) - np.searchsorted(seconds[order], seconds[order])
    return (seconds << REPEAT_BITS) + np.minimum(repeat, 2**REPEAT_BITS - 1)


def _joined(sensor: Sensor) -> Samples:
    """A sensor's samples from all its files. They have times only if every file has."""
    parts = [channel.read() for channel in sensor]
    values = np.concatenate([part.values for part in parts])
    times = [part.times for part in parts if part.times is not None]
    return Samples(np.concatenate(times) if len(times) == len(parts) else None, values)


def _on_common_rows(sensors: list[Sensor]) -> tuple[Array | None, list[Array]]:
    """The times, and each sensor's values at them. A time has as many rows as it has samples in any one sensor."""
    joined = [_joined(sensor) for sensor in sensors]
    keys = [_row_keys(samples.times) for samples in joined if samples.times is not None]
    if len(keys) < len(joined):
        if len({len(samples.values) for samples in joined}) > 1:
            raise InputError("files without times must all have the same columns")
        return None, [samples.values for samples in joined]
    rows = np.unique(np.concatenate(keys))
    columns = []
    for samples, its_keys in zip(joined, keys):
        column = np.full(len(rows), np.nan)
        column[np.searchsorted(rows, its_keys)] = samples.values
        columns.append(column)
    return (rows >> REPEAT_BITS).astype("datetime64[s]"), columns


def _speeds_m_s(columns: list[Array]) -> Array:
    """From one column of speeds, or from u and v."""
    return columns[0] if len(columns) == 1 else np.hypot(*columns)


def series_of_channels(channels: list[Channel], options: WindOptions) -> Series:
    """Choose the speed and direction to use, and join the files that hold them."""
    main = choose_speed(channels, options)
    vane = choose_vane(channels, main, options)
    shear_levels = choose_shear_levels(channels, main, options)

    sensors = list(main.sensors)
    if vane:
        sensors.append(vane)
    for level in shear_levels.values():
        sensors += level
    times, columns = _on_common_rows(sensors)

    # The columns are taken in the order in which their sensors were listed.
    main_columns = [columns.pop(0) for _ in main.sensors]
    speeds_m_s = _speeds_m_s(main_columns)
    taken_as("from " + " and ".join(repr(sensor[0].label[:40]) for sensor in (*main.sensors, *filter(None, [vane]))))
    if vane:
        directions_deg = columns.pop(0)
    else:
        eastward, northward = main_columns
        directions_deg = np.degrees(np.arctan2(-eastward, -northward)) % 360
    profile = {main.height_m: speeds_m_s} if main.height_m else {}
    for other_m, level in shear_levels.items():
        profile[other_m] = _speeds_m_s([columns.pop(0) for _ in level])

    height_m = main.height_m or options.height
    if options.speed_column:  # The user who names a column knows its height better than its heading does.
        height_m = options.height or main.height_m
    return Series(times, speeds_m_s, directions_deg, height_m, profile)


def _same_times(one: Series, other: Series) -> bool:
    if one.times is None or other.times is None:
        return one.times is other.times
    return np.array_equal(one.times, other.times)


def mean_of_places(places: list[Series]) -> Series:
    """Speeds are averaged as they are, and directions as vectors."""
    first, *others = places
    if not others:
        return first
    if not all(_same_times(first, other) for other in others):
        raise InputError("the grid points to average don't have the same times")
    vectors = np.mean([place.speeds_m_s * np.exp(1j * np.radians(place.directions_deg)) for place in places], axis=0)
    profile = {height: np.mean([place.profile[height] for place in places], axis=0) for height in first.profile}
    speeds_m_s = np.mean([place.speeds_m_s for place in places], axis=0)
    return replace(first, speeds_m_s=speeds_m_s, directions_deg=np.degrees(np.angle(vectors)) % 360, profile=profile)
