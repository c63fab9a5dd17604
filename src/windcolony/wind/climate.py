"""Wind climates by sector, and the flow cases that stand for them.

Directions are in degrees clockwise from north, and say where the wind comes from. Speeds are in m/s.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from scipy.special import gamma, gammaincc

from windcolony.arrays import Array

Resolution = Literal["fine", "sector-bins", "sector-mean"]
RESOLUTIONS = get_args(Resolution)
HOURS_A_YEAR = 8760.0
USUAL_TURBULENCE = 0.1  # An assumption, for wind data that give none.
BIN_M_S = 0.5
FINE_SPEEDS_M_S = np.arange(BIN_M_S / 2, 35, BIN_M_S)


@dataclass(frozen=True, eq=False)
class Rose:
    """Flow cases: directions l, and for each the free speeds k at hub height with their share of the year."""

    directions_l: Array
    speeds_lk: Array
    probability_lk: Array
    hours: float = HOURS_A_YEAR
    turbulence_lk: Array | None = None  # The ambient intensity, if it is not the same in all cases.

    def only_speeds(self, kept_k: Array) -> "Rose":
        turbulence_lk = None if self.turbulence_lk is None else self.turbulence_lk[:, kept_k]
        return Rose(
            self.directions_l, self.speeds_lk[:, kept_k], self.probability_lk[:, kept_k], self.hours, turbulence_lk
        )


def weibull_cdf(speeds_m_s: Array, scale: Array, shape: Array, location: Array) -> Array:
    """The three-parameter Weibull distribution. Scale and location are in m/s."""
    return -np.expm1(-((np.maximum(speeds_m_s - location, 0) / scale) ** shape))


def weibull_mean(scale: Array, shape: Array, location: Array) -> Array:
    """Mean speed. What a negative location puts below zero counts as calm."""
    below = (np.maximum(-location, 0) / scale) ** shape
    return scale * gamma(1 + 1 / shape) * gammaincc(1 + 1 / shape, below) + location * np.exp(-below)


@dataclass(frozen=True, eq=False)
class Climate(ABC):
    """Equally wide sectors s, in clockwise order, and the share of the year that each takes."""

    directions_s: Array
    frequency_s: Array

    @abstractmethod
    def mean_speeds(self) -> Array:
        """The mean speed of each sector, in m/s."""

    @abstractmethod
    def speed_bins(self) -> tuple[Array, Array]:
        """Speeds k, and how often each blows within each sector (s, k)."""

    @property
    def prevailing_deg(self) -> float:
        return float(self.directions_s[np.argmax(self.frequency_s)])

    def sector_shares(self, directions_l: Array, width_deg: float) -> Array:
        """The share of the year that direction bin l takes from sector s, by their overlap."""
        sector_deg = 360 / len(self.directions_s)
        apart = (directions_l[:, None] - self.directions_s + 180) % 360 - 180
        overlap = np.zeros(apart.shape)
        for centre in (apart - 360, apart, apart + 360):
            upper = np.minimum(centre + width_deg / 2, sector_deg / 2)
            lower = np.maximum(centre - width_deg / 2, -sector_deg / 2)
            overlap += np.maximum(upper - lower, 0)
        return overlap / sector_deg * self.frequency_s

    def rose(self, resolution: Resolution, hours: float = HOURS_A_YEAR) -> Rose:
        """Flow cases: 360 directions with speed bins, sector centres with speed bins, or one case a sector."""
        if resolution == "sector-mean":
            return Rose(self.directions_s, self.mean_speeds()[:, None], self.frequency_s[:, None], hours)
        speeds_k, within_sk = self.speed_bins()
        if resolution == "fine":
            directions_l = np.arange(360.0)
            probability_lk = self.sector_shares(directions_l, 1.0) @ within_sk
        else:
            directions_l = self.directions_s
            probability_lk = self.frequency_s[:, None] * within_sk
        return Rose(directions_l, np.tile(speeds_k, (len(directions_l), 1)), probability_lk, hours)


@dataclass(frozen=True, eq=False)
class WeibullClimate(Climate):
    """A three-parameter Weibull distribution in each sector. Given mean speeds replace the distributions' own."""

    scale_s: Array
    shape_s: Array
    location_s: Array
    mean_speed_s: Array | None = None

    def mean_speeds(self) -> Array:
        if self.mean_speed_s is not None:
            return self.mean_speed_s
        return weibull_mean(self.scale_s, self.shape_s, self.location_s)

    def between(self, lower_k: Array, upper_k: Array) -> Array:
        """How often the speed is between two bounds, within each sector (s, k)."""
        parameters = self.scale_s[:, None], self.shape_s[:, None], self.location_s[:, None]
        return weibull_cdf(upper_k, *parameters) - weibull_cdf(lower_k, *parameters)

    def speed_bins(self) -> tuple[Array, Array]:
        return FINE_SPEEDS_M_S, self.between(FINE_SPEEDS_M_S - BIN_M_S / 2, FINE_SPEEDS_M_S + BIN_M_S / 2)


@dataclass(frozen=True, eq=False)
class BinnedClimate(Climate):
    """How often each of a list of speeds blows within each sector."""

    speeds_k: Array
    within_sk: Array

    def mean_speeds(self) -> Array:
        return self.within_sk @ self.speeds_k

    def speed_bins(self) -> tuple[Array, Array]:
        return self.speeds_k, self.within_sk
