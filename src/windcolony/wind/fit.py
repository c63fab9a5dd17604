"""Fits: a Weibull distribution to each sector's speeds, and a power law to mean speeds by height."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from windcolony.arrays import Array
from windcolony.wind.climate import WeibullClimate, weibull_cdf, weibull_mean

THIN = 30  # Fewer samples than this can't tell a shape.
LOCATED = 200  # Nor fewer than this a location.
ROUNDINGS_DEG = (45, 30, 22.5, 15, 10, 5)
HISTOGRAM_M_S = np.arange(41.0)


@dataclass(frozen=True)
class Shear:
    """Speed grows with height to the power `exponent`. A fitted one has its R squared."""

    exponent: float
    r_squared: float | None = None

    def factor(self, from_m: float, to_m: float) -> float:
        return float((to_m / from_m) ** self.exponent)


def fit_shear(mean_speeds: dict[float, float]) -> Shear:
    """Least squares on the logarithms of heights and of their mean speeds."""
    heights, speeds = np.log(np.array(list(mean_speeds.items()))).T
    line = np.polyfit(heights, speeds, 1)
    unexplained, variance = np.var(speeds - np.polyval(line, heights)), np.var(speeds)
    return Shear(float(line[0]), float(1 - unexplained / variance) if variance else 1.0)


def _with_mean(mean_m_s: float, scale: float, shape: float, location: float) -> tuple[float, float, float]:
    stretch = mean_m_s / float(weibull_mean(np.array(scale), np.array(shape), np.array(location)))
    return scale * stretch, shape, location * stretch


def fit_weibull(speeds: Array, calms: float = 0.0, usual_shape: float = 2.0) -> tuple[float, float, float]:
    """Scale, shape and location for speeds above zero and a count of calms. The fit keeps their mean.

    It matches the cumulative distribution, with each run of equal speeds at its middle. Unlike a likelihood, that
    is bounded for every location, and unbiased by rounding.
    """
    count = len(speeds) + calms
    mean = float(speeds.sum() / count)
    values, repeats = np.unique(speeds / mean, return_counts=True)
    if len(speeds) < THIN or len(values) < 3:
        return _with_mean(mean, 1.0, usual_shape if len(speeds) < THIN else 12.0, 0.0)
    shares = (calms + np.cumsum(repeats) - repeats / 2) / count
    picks = np.unique(np.searchsorted(shares, np.linspace(shares[0], shares[-1], 200)).clip(0, len(values) - 1))
    values, shares = values[picks], shares[picks]
    weights = np.sqrt(np.gradient(shares) / (shares * (1 - shares) + 0.01))  # The tails carry the energy.
    free = 3 if len(speeds) >= LOCATED else 2

    def misfit(parameters: Array) -> Array:
        scale, shape, location = np.r_[parameters, 0][:3]
        return np.r_[weights * (weibull_cdf(values, scale, shape, location) - shares), 0.003 * location]

    bounds = np.array([[0.05, 0.8, -2.0], [6.0, 12.0, 0.9]])[:, :free]
    scale, shape, location = np.r_[least_squares(misfit, [1.13, 2.0, 0.0][:free], bounds=tuple(bounds)).x, 0][:3]
    return _with_mean(mean, float(scale), float(shape), float(location))


def _sectors(directions_deg: Array, count: int) -> Array:
    """Each sample's sector. Coarsely rounded directions are spread over their step, or they would favour some."""
    step = next((step for step in ROUNDINGS_DEG if not (directions_deg % step).any()), 0)
    if len(np.unique(directions_deg)) > 3 and step:
        directions_deg = directions_deg + step * ((np.arange(len(directions_deg)) * 0.6180339887 + 0.5) % 1 - 0.5)
    return np.floor(directions_deg * count / 360 + 0.5).astype(int) % count


def fit_sectors(speeds: Array, directions_deg: Array, count: int) -> tuple[WeibullClimate, Array]:
    """A climate of so many sectors, the first centred on north, and each sector's samples in bins of 1 m/s.

    Calms have no direction, and are shared out in proportion. At least one speed must be above zero.
    """
    blowing = speeds > 0
    sector, moving = _sectors(directions_deg[blowing], count), speeds[blowing]
    members = np.bincount(sector, minlength=count)
    calms = (len(speeds) - len(moving)) * members / len(moving)
    overall = fit_weibull(moving, len(speeds) - len(moving))
    groups = np.split(moving[np.argsort(sector, kind="stable")], np.cumsum(members)[:-1])
    fits = [
        fit_weibull(group, calm, min(overall[1], 3)) if len(group) else overall for group, calm in zip(groups, calms)
    ]
    observed = np.array([np.histogram(group, HISTOGRAM_M_S)[0] for group in groups])
    observed[:, 0] += calms.round().astype(int)
    scale, shape, location = np.array(fits).T
    return WeibullClimate(np.arange(count) * 360 / count, members / members.sum(), scale, shape, location), observed
