"""Checked climates from the numbers that a file or a study gives."""

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.wind.climate import BinnedClimate, WeibullClimate


def as_shares(frequencies: Array) -> Array:
    """Per cent or fractions, scaled to sum to 1."""
    total = frequencies.sum()
    if frequencies.min() < 0:
        raise InputError(f"a frequency is negative ({frequencies.min():g})")
    if not any(abs(total / whole - 1) <= 0.05 for whole in (1, 100, 1000)):
        raise InputError(f"the frequencies sum to {total:g}, not to 1 or 100; is a sector missing or doubled?")
    return frequencies / total


def _sector_count_with_gaps(given_deg: Array) -> int:
    """The number of sectors that the narrowest step between sorted directions tells. One alone is 10 degrees wide."""
    narrowest_deg = np.diff(given_deg, append=given_deg[0] + 360).min()
    least = 36 if len(given_deg) == 1 else len(given_deg)
    count = max(round(360 / narrowest_deg), least)
    if abs(count - len(given_deg)) < 0.05 * count:  # Rounded directions, and no gaps.
        return len(given_deg)
    return count


def _sectors(directions_deg: Array, gaps: bool = False) -> tuple[Array, Array]:
    """The centres of evenly spaced sectors, and each direction's sector. With `gaps`, some may be left out."""
    if directions_deg.min() < -180 or directions_deg.max() > 360:
        raise InputError(f"directions must lie between 0 and 360 degrees, not {np.abs(directions_deg).max():g}")
    turned = directions_deg % 360
    given = np.unique(turned)
    count = _sector_count_with_gaps(given) if gaps else len(given)
    limits.require_at_most(count, limits.SECTORS, "sectors")
    width = 360 / count
    steps = (turned - given[0]) / width
    if np.abs(steps - steps.round()).max() * width > min(0.51, width / 4):  # 22.5 may have been rounded to 23.
        raise InputError(f"the {len(given)} directions are not evenly spaced around the compass; is a sector missing?")
    first = given[0] % width
    return first + np.arange(count) * width, np.round((turned - first) / width).astype(int) % count


def _require_within(name: str, values: Array, directions_deg: Array, above: float, at_most: float) -> None:
    wrong = (values <= above) | (values > at_most)
    if wrong.any():
        where = f"{values[wrong][0]:g} at {directions_deg[wrong][0]:g} degrees"
        raise InputError(f"the Weibull {name} must be above {above} and at most {at_most}, not {where}")


def _without_repeated_north(directions_deg: Array, rows: Array) -> Array:
    """Which rows to keep. PyWake closes the circle with a copy of the row for 0 at 360."""
    first, last = directions_deg == 0, directions_deg == 360
    repeated = first.sum() == last.sum() == 1 and np.array_equal(rows[first], rows[last])
    return ~(last & repeated)


def weibull_climate(
    directions: Array, frequency: Array, scale: Array, shape: Array, location: Array, mean_speed: Array | None
) -> WeibullClimate:
    """From a value for each sector, in any order. Directions are in degrees; scale, location and mean are in m/s."""
    columns = (frequency, scale, shape, location, mean_speed)
    if any(column is not None and column.shape != directions.shape for column in columns):
        raise InputError(f"each column needs one value for each of the {len(directions)} directions")
    kept = _without_repeated_north(directions, np.column_stack([frequency, scale, shape, location]))
    directions, frequency, scale, shape, location = (
        each[kept] for each in (directions, frequency, scale, shape, location)
    )
    mean_speed = None if mean_speed is None else mean_speed[kept]
    turned, counts = np.unique(directions % 360, return_counts=True)
    if counts.max() > 1:
        raise InputError(f"the direction {turned[np.argmax(counts)]:g} is given twice")
    centres, sector = _sectors(directions)
    empty = frequency == 0  # An empty sector's parameters don't matter.
    scale, shape = np.where(empty & (scale <= 0), 1, scale), np.where(empty & (shape <= 0), 2, shape)
    _require_within("scale", scale, directions, above=0, at_most=60)
    _require_within("shape", shape, directions, above=0.3, at_most=50)
    _require_within("location", location, directions, above=-40, at_most=40)
    if mean_speed is not None and not ((mean_speed >= 0) & (mean_speed < 75)).all():
        raise InputError("mean speeds must lie between 0 and 75 m/s")
    order = np.argsort(sector)
    means = None if mean_speed is None else mean_speed[order]
    return WeibullClimate(centres, as_shares(frequency)[order], scale[order], shape[order], location[order], means)


def binned_climate(directions: Array, speeds: Array, frequency_dk: Array, rescale: bool = True) -> BinnedClimate:
    """From the joint frequency of each direction d, in degrees, and speed k, in m/s.

    Without `rescale`, a published rose that sums to nearly 1 is kept as it is, so that its figures can be matched.
    """
    if frequency_dk.shape != (len(directions), len(speeds)):
        raise InputError(f"the frequencies need {len(directions)} rows of {len(speeds)}: directions by speeds")
    kept = _without_repeated_north(directions, frequency_dk)
    if min(abs(frequency_dk.sum() / whole - 1) for whole in (1, 100)) > 1e-3:  # Else they are the two halves of north.
        directions, frequency_dk = directions[kept], frequency_dk[kept]
    limits.require_at_most(len(speeds), limits.SPEED_BINS, "speed bins")
    if speeds.min() < 0 or speeds.max() > 100:
        raise InputError("wind speeds must lie between 0 and 100 m/s")
    centres, sector = _sectors(directions, gaps=True)
    shares_dk = as_shares(frequency_dk)
    if not rescale and abs(frequency_dk.sum() - 1) <= 0.01:
        shares_dk = frequency_dk
    joint_sk = np.zeros((len(centres), len(speeds)))
    np.add.at(joint_sk, sector, shares_dk)
    frequency_s, order = joint_sk.sum(axis=1), np.argsort(speeds)
    within_sk = joint_sk[:, order] / np.where(frequency_s > 0, frequency_s, 1)[:, None]
    return BinnedClimate(centres, frequency_s, speeds[order], within_sk)
