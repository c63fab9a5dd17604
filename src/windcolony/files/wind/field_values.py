"""Checked values of many places at once: their climates, and turbulence."""

from collections.abc import Callable

import numpy as np

from windcolony.arrays import Array, Points
from windcolony.errors import InputError
from windcolony.files.text import about
from windcolony.files.wind.climates import binned_climate, weibull_climate
from windcolony.wind.climate import BinnedClimate, Climate, WeibullClimate
from windcolony.wind.turbulence import Turbulence


def _check_places(points: Points, telling_n: list[Array], check: Callable[[int], Climate]) -> Climate:
    """Check the places at which some figure is least or greatest. If any is out of range, one of those is."""
    for place in sorted({int(pick(figure)) for figure in telling_n for pick in (np.argmin, np.argmax)}):
        with about(f"at ({points[place, 0]:.10g}, {points[place, 1]:.10g})"):
            climate = check(place)
    return climate


def _sector_of(directions: Array, centres: Array) -> Array:
    return np.argmin(np.abs((directions[:, None] - centres + 180) % 360 - 180), axis=1)


def _not_repeated(directions: Array) -> Array:
    """PyWake closes the circle with a copy of 0 degrees at 360."""
    return ~((directions == 360) & (directions == 0).any())


def weibull_climates(points: Points, directions: Array, parameters: Array) -> WeibullClimate:
    """From frequency, scale, shape and location (4, n, s) at n points."""
    kept = _not_repeated(directions)
    directions, (frequency, scale, shape, location) = directions[kept], parameters[..., kept]
    # An empty sector's parameters count for nothing at its own place, but they do between it and the next.
    blank = (frequency == 0) & ((scale <= 0) | (shape <= 0))
    given_s = (~blank).sum(axis=0)
    scale, shape = (
        np.where(blank, np.where(given_s, (values * ~blank).sum(axis=0) / np.maximum(given_s, 1), 0), values)
        for values in (scale, shape)
    )
    scale, shape = np.where(blank & (scale <= 0), 1, scale), np.where(blank & (shape <= 0), 2, shape)
    totals = frequency.sum(axis=1)
    telling = [totals, np.abs(totals / np.median(totals).clip(1e-9) - 1)]
    telling += [pick(each, axis=1) for each in (frequency, scale, shape, location) for pick in (np.min, np.max)]
    centres = _check_places(
        points, telling, lambda n: weibull_climate(directions, frequency[n], scale[n], shape[n], location[n], None)
    ).directions_s
    order = np.argsort(_sector_of(directions, centres))
    return WeibullClimate(centres, *(each[:, order] for each in (frequency / totals[:, None], scale, shape, location)))


def binned_climates(points: Points, directions: Array, speeds: Array, joint_ndk: Array) -> BinnedClimate:
    """From the joint frequency of directions d and speeds k at n points."""
    kept = _not_repeated(directions)
    directions, joint_ndk = directions[kept], joint_ndk[:, kept]
    totals = joint_ndk.sum(axis=(1, 2))
    telling = [totals, joint_ndk.min(axis=(1, 2))]
    centres = _check_places(points, telling, lambda n: binned_climate(directions, speeds, joint_ndk[n])).directions_s
    totals = np.where(np.abs(totals - 1) <= 0.01, 1, totals)  # As for one place, nearly 1 is kept as it is.
    joint_nsk = np.zeros((len(points), len(centres), len(speeds)))
    np.add.at(joint_nsk.swapaxes(0, 1), _sector_of(directions, centres), joint_ndk.swapaxes(0, 1) / totals[:, None])
    order = np.argsort(speeds)
    return BinnedClimate.of_joint(centres, speeds[order], joint_nsk[..., order])


def checked_turbulence(directions: Array, speeds: Array, intensity_dv: Array) -> Turbulence:
    """From intensities by direction and speed, in any order. At the lowest speeds, measured ones can be near 1."""
    kept = _not_repeated(directions)
    directions, intensity_dv = directions[kept] % 360, intensity_dv[..., kept, :]
    for name, axis in (("direction", directions), ("wind speed", speeds)):
        if len(np.unique(axis)) < len(axis):
            raise InputError(f"the turbulence is given twice for one {name}")
    if (wrong := intensity_dv[(intensity_dv < 0) | (intensity_dv > 1)]).size or not intensity_dv.any():
        raise InputError(f"a turbulence intensity is a fraction such as 0.06, not {wrong[0] if wrong.size else 0:g}")
    by_direction, by_speed = np.argsort(directions), np.argsort(speeds)
    return Turbulence(directions[by_direction], speeds[by_speed], intensity_dv[..., by_direction, :][..., by_speed])
