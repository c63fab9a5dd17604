"""Fits: a Weibull distribution to each sector's speeds, and a power law to mean speeds by height."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from windcolony.arrays import Array
from windcolony.wind.climate import WeibullClimate, weibull_cdf, weibull_mean

FEWEST_FOR_SHAPE = 30  # Fewer samples than this can't tell a shape.
FEWEST_FOR_LOCATION = 200  # Nor fewer than this a location.
ROUNDINGS_DEG = (45, 30, 22.5, 15, 10, 5)
HISTOGRAM_M_S = np.arange(41.0)
NARROWEST_SHAPE = 12.0
GOLDEN_SHARE = 0.6180339887  # Its multiples spread evenly between 0 and 1.


@dataclass(frozen=True)
class Shear:
    """Speed grows with height to the power `exponent`. A fitted one has its R squared."""

    exponent: float
    r_squared: float | None = None

    def factor(self, from_m: float, to_m: float) -> float:
        """The speed at one height over that at another."""
        return float((to_m / from_m) ** self.exponent)


def fit_shear(mean_speeds: dict[float, float]) -> Shear:
    """Least squares on the logarithms of heights and of their mean speeds."""
    log_heights, log_speeds = np.log(np.array(list(mean_speeds.items()))).T
    exponent, intercept = np.polyfit(log_heights, log_speeds, 1)
    unexplained = np.var(log_speeds - np.polyval([exponent, intercept], log_heights))
    variance = np.var(log_speeds)
    return Shear(float(exponent), float(1 - unexplained / variance) if variance else 1.0)


class Weibull(NamedTuple):
    """A three-parameter Weibull distribution. Scale and location have the unit of its speeds."""

    scale: float
    shape: float
    location: float = 0.0

    def with_mean(self, mean_m_s: float) -> "Weibull":
        """The same distribution, stretched to a mean speed."""
        stretch = mean_m_s / float(weibull_mean(np.array(self.scale), np.array(self.shape), np.array(self.location)))
        return Weibull(self.scale * stretch, self.shape, self.location * stretch)


# The fit's start and bounds, for speeds whose mean is 1.
FIRST_GUESS = Weibull(scale=1.13, shape=2.0, location=0.0)
LOWEST = Weibull(scale=0.05, shape=0.8, location=-2.0)
HIGHEST = Weibull(scale=6.0, shape=NARROWEST_SHAPE, location=0.9)


def fit_weibull(speeds: Array, calms: float = 0.0, usual_shape: float = 2.0) -> Weibull:
    """The distribution of speeds above zero and a count of calms. The fit keeps their mean.

    It matches the cumulative distribution, with each run of equal speeds at its middle. Unlike a likelihood, that
    is bounded for every location, and unbiased by rounding.
    """
    count = len(speeds) + calms
    mean = float(speeds.sum() / count)
    values, repeats = np.unique(speeds / mean, return_counts=True)
    if len(speeds) < FEWEST_FOR_SHAPE:
        return Weibull(1.0, usual_shape).with_mean(mean)
    if len(values) < 3:  # The speed hardly varies.
        return Weibull(1.0, NARROWEST_SHAPE).with_mean(mean)
    shares = (calms + np.cumsum(repeats) - repeats / 2) / count
    picks = np.unique(np.searchsorted(shares, np.linspace(shares[0], shares[-1], 200)).clip(0, len(values) - 1))
    values, shares = values[picks], shares[picks]
    weights = np.sqrt(np.gradient(shares) / (shares * (1 - shares) + 0.01))  # The tails carry the energy.

    def misfit(parameters: Array) -> Array:
        scale, shape, location = np.array(Weibull(*parameters))
        return np.r_[weights * (weibull_cdf(values, scale, shape, location) - shares), 0.003 * location]

    n_free = 3 if len(speeds) >= FEWEST_FOR_LOCATION else 2  # With two, the location stays at zero.
    solution = least_squares(misfit, FIRST_GUESS[:n_free], bounds=(LOWEST[:n_free], HIGHEST[:n_free]))
    return Weibull(*solution.x.tolist()).with_mean(mean)


def _sectors(directions_deg: Array, count: int) -> Array:
    """Each sample's sector. Coarsely rounded directions are spread over their step, or they would favour some."""
    step = next((step for step in ROUNDINGS_DEG if not (directions_deg % step).any()), 0)
    if len(np.unique(directions_deg)) > 3 and step:
        spread = (np.arange(len(directions_deg)) * GOLDEN_SHARE + 0.5) % 1 - 0.5
        directions_deg = directions_deg + step * spread
    return np.floor(directions_deg * count / 360 + 0.5).astype(int) % count


def fit_sectors(speeds: Array, directions_deg: Array, count: int) -> tuple[WeibullClimate, Array]:
    """A climate of so many sectors, the first centred on north, and each sector's samples in bins of 1 m/s.

    Calms have no direction, and are shared out in proportion. At least one speed must be above zero.
    """
    blowing = speeds > 0
    moving = speeds[blowing]
    n_calms = len(speeds) - len(moving)
    sector = _sectors(directions_deg[blowing], count)
    samples_s = np.bincount(sector, minlength=count)
    calms_s = n_calms * samples_s / len(moving)
    overall = fit_weibull(moving, n_calms)
    groups = np.split(moving[np.argsort(sector, kind="stable")], np.cumsum(samples_s)[:-1])
    fits = [
        fit_weibull(group, calms, min(overall.shape, 3)) if len(group) else overall
        for group, calms in zip(groups, calms_s)
    ]
    observed = np.array([np.histogram(group, HISTOGRAM_M_S)[0] for group in groups])
    observed[:, 0] += calms_s.round().astype(int)
    scale_s, shape_s, location_s = np.array(fits).T
    directions_s = np.arange(count) * 360 / count
    return WeibullClimate(directions_s, samples_s / samples_s.sum(), scale_s, shape_s, location_s), observed
