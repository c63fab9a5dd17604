"""Climates from sector tables, binned tables and WAsP .tab files."""

import re
from pathlib import Path

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.tables.cells import compass_degrees, is_number, to_number
from windcolony.files.tables.columns import DIRECTION_NAMES, SPEED_NAMES, Column
from windcolony.files.tables.table import Table
from windcolony.files.tables.units import in_degrees, speed_factor
from windcolony.files.text import read_text
from windcolony.wind.climate import BinnedClimate, Climate, WeibullClimate

FREQUENCY = ("frequency", "freq", "probability", "prob", "f", "p", "sector_frequency", "sector_probability", "빈도")
SCALE = ("scale", "a", "weibull_a", "weibull_scale", "lambda", "λ", "척도")
SHAPE = ("shape", "k", "weibull_k", "weibull_shape", "형상")
LOCATION = ("location", "loc", "weibull_location", "gamma", "γ", "위치")  # noqa: RUF001
MEAN = ("mean_speed", "mean_wind_speed", "mean", "평균풍속", "평균_풍속")
TURBULENCE = ("turbulence_intensity", "ti")
NAMES = {*FREQUENCY, *SCALE, *SHAPE, *LOCATION, *MEAN, *DIRECTION_NAMES, *SPEED_NAMES}


def as_shares(frequencies: Array) -> Array:
    """Per cent or fractions, scaled to sum to 1."""
    total = frequencies.sum()
    if frequencies.min() < 0:
        raise InputError(f"a frequency is negative ({frequencies.min():g})")
    if not any(abs(total / whole - 1) <= 0.05 for whole in (1, 100, 1000)):
        raise InputError(f"the frequencies sum to {total:g}, not to 1 or 100; is a sector missing or doubled?")
    return frequencies / total


def compass(directions_deg: Array, gaps: bool = False) -> tuple[Array, Array]:
    """The centres of evenly spaced sectors, and each direction's sector. With `gaps`, some may be left out."""
    if directions_deg.min() < -180 or directions_deg.max() > 360:
        raise InputError(f"directions must lie between 0 and 360 degrees, not {np.abs(directions_deg).max():g}")
    turned = directions_deg % 360
    given = np.unique(turned)
    count = len(given)
    if gaps:
        count = max(round(360 / np.diff(given, append=given[0] + 360).min()), 36 if count == 1 else count)
        count = len(given) if abs(count - len(given)) < 0.05 * count else count
    limits.require_at_most(count, limits.SECTORS, "sectors")
    width = 360 / count
    steps = (turned - given[0]) / width
    if np.abs(steps - steps.round()).max() * width > min(0.51, width / 4):  # 22.5 may have been rounded to 23.
        raise InputError(f"the {len(given)} directions are not evenly spaced around the compass; is a sector missing?")
    first = given[0] % width
    return first + np.arange(count) * width, np.round((turned - first) / width).astype(int) % count


def weibull_climate(
    directions: Array, frequency: Array, scale: Array, shape: Array, location: Array, mean_speed: Array | None
) -> WeibullClimate:
    columns = [frequency, scale, shape, location, *([] if mean_speed is None else [mean_speed])]
    if any(column.shape != directions.shape for column in columns):
        raise InputError(f"each column needs one value for each of the {len(directions)} directions")
    turned, counts = np.unique(directions % 360, return_counts=True)
    if counts.max() > 1:
        raise InputError(f"the direction {turned[np.argmax(counts)]:g} is given twice")
    centres, sector = compass(directions)
    empty, order = frequency == 0, np.argsort(sector)  # An empty sector's parameters don't matter.
    scale, shape = np.where(empty & (scale <= 0), 1, scale), np.where(empty & (shape <= 0), 2, shape)
    for name, values, low, high in (
        ("scale", scale, 0, 60),
        ("shape", shape, 0.3, 50),
        ("location", location, -40, 40),
    ):
        if (wrong := (values <= low) | (values > high)).any():
            where = f"{values[wrong][0]:g} at {directions[wrong][0]:g} degrees"
            raise InputError(f"the Weibull {name} must be above {low} and at most {high}, not {where}")
    if mean_speed is not None and not ((mean_speed >= 0) & (mean_speed < 75)).all():
        raise InputError("mean speeds must lie between 0 and 75 m/s")
    means = None if mean_speed is None else mean_speed[order]
    return WeibullClimate(centres, as_shares(frequency)[order], scale[order], shape[order], location[order], means)


def binned_climate(directions: Array, speeds: Array, frequency_dk: Array, rescale: bool = True) -> BinnedClimate:
    """From the joint frequency of each direction d and speed k."""
    if frequency_dk.shape != (len(directions), len(speeds)):
        raise InputError(f"the frequencies need {len(directions)} rows of {len(speeds)}: directions by speeds")
    limits.require_at_most(len(speeds), limits.SPEED_BINS, "speed bins")
    if speeds.min() < 0 or speeds.max() > 100:
        raise InputError("wind speeds must lie between 0 and 100 m/s")
    centres, sector = compass(directions, gaps=True)
    shares = as_shares(frequency_dk)
    # A published rose that falls a little short of 1 is kept as it is, so that its figures can be matched.
    shares = shares if rescale or abs(frequency_dk.sum() - 1) > 0.01 else frequency_dk
    joint = np.zeros((len(centres), len(speeds)))
    np.add.at(joint, sector, shares)
    frequency, order = joint.sum(axis=1), np.argsort(speeds)
    return BinnedClimate(
        centres, frequency, speeds[order], joint[:, order] / np.where(frequency > 0, frequency, 1)[:, None]
    )


def heading_degrees(column: Column) -> float | None:
    """The direction that heads a column of a wide table."""
    text = re.sub(r"(?i)\s*(deg|°)$", "", column.heading)
    return to_number(text.replace(",", ".")) if re.fullmatch(r"\d{1,3}([.,]\d+)?", text) else compass_degrees(text)


def _directions(table: Table) -> Array:
    column = table.require(*DIRECTION_NAMES)
    values = in_degrees(column, table.numbers(column, compass=True))
    counted = np.array_equal(values - values[0], np.arange(len(values))) and values[0] in (0, 1) and len(values) < 360
    return np.arange(len(values)) * 360 / len(values) if counted and column.name == "sector" else values


def _speeds(table: Table, *names: str) -> Array:
    column = table.require(*names)
    return table.numbers(column) * speed_factor(column)


def climate_of_table(table: Table) -> Climate | None:
    """A sector table, a long binned table, or a wide one with a column for each direction. None for other tables."""
    wide = {column: degrees for column in table.columns if (degrees := heading_degrees(column)) is not None}
    if len(wide) >= 4:
        frequency_dk = np.nan_to_num([table.numbers(column, gaps=True) for column in wide])
        return binned_climate(np.array(list(wide.values())), _speeds(table, *SPEED_NAMES), frequency_dk)
    weibull = table.find(*SCALE) or table.find(*SHAPE) or table.find(*MEAN)
    if not weibull and not table.find(*(name for name in FREQUENCY if len(name) > 1)):
        return None
    directions, frequency = _directions(table), table.numbers(table.require(*FREQUENCY))
    if weibull:
        location = _speeds(table, *LOCATION) if table.optional(*LOCATION) else np.zeros(len(directions))
        mean = _speeds(table, *MEAN) if table.optional(*MEAN) else None
        scale = _speeds(table, *SCALE, "c")
        return weibull_climate(directions, frequency, scale, table.numbers(table.require(*SHAPE)), location, mean)
    listed, row = np.unique(directions % 360, return_inverse=True)
    speeds, column = np.unique(_speeds(table, *SPEED_NAMES), return_inverse=True)
    limits.require_at_most(len(listed), limits.SECTORS, "sectors")
    limits.require_at_most(len(speeds), limits.SPEED_BINS, "speed bins")
    frequency_dk = np.zeros((len(listed), len(speeds)))
    np.add.at(frequency_dk, (row, column), frequency)
    return binned_climate(listed, speeds, frequency_dk)


def table_turbulence(table: Table) -> float | None:
    """The frequency-weighted turbulence intensity of a table that has one."""
    if not (column := table.optional(*TURBULENCE)) or not table.find(*FREQUENCY):
        return None
    mean = float(np.average(table.numbers(column), weights=table.numbers(table.require(*FREQUENCY))))
    return mean / 100 if mean > 1 else mean


def read_tab(path: Path) -> tuple[BinnedClimate, float]:
    """A WAsP observed wind climate and its height. Rows give each bin's upper speed and its share of each sector."""
    rows = []
    for number, line in enumerate(read_text(path).split("\n")[1:], 2):
        words = line.replace(",", ".").split()
        if not all(map(is_number, words)):
            raise InputError(f"line {number}: expected numbers only")
        rows += [(number, [to_number(word) for word in words])] if words else []
    if len(rows) < 4 or len(rows[0][1]) < 3 or len(rows[1][1]) < 3:
        raise InputError(
            "a .tab file has a title, a position with a height, the sectors, their frequencies and the bins"
        )
    count, factor, offset = rows[1][1][:3]
    counted = len(rows[2][1]) == count + 1  # The form that holds counts has no line of sector frequencies.
    for number, cells in rows[2 if counted else 3 :]:
        if len(cells) != count + 1:
            raise InputError(f"line {number}: expected a speed and {count:g} frequencies, found {len(cells)} numbers")
    if not counted and len(rows[2][1]) != count:
        raise InputError(f"line {rows[2][0]}: expected {count:g} sector frequencies, found {len(rows[2][1])}")
    bins = np.array([cells for _, cells in rows[2 if counted else 3 :]])
    upper, within_sk = bins[:, 0] * factor, bins[:, 1:].T
    frequency = within_sk.sum(axis=1) if counted else as_shares(np.array(rows[2][1]))
    joint = frequency[:, None] * within_sk / np.maximum(within_sk.sum(axis=1, keepdims=True), 1e-300)
    directions = (offset + np.arange(count) * 360 / count) % 360
    speeds = (upper + np.r_[0, upper[:-1]]) / 2
    return binned_climate(directions, speeds, joint / max(joint.sum(), 1e-300)), rows[0][1][2]
