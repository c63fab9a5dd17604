"""Wind climates by sector, and the flow cases that stand for them.

Directions are in degrees clockwise from north, and say where the wind comes from. Speeds are in m/s.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal, get_args

import numpy as np
from scipy.special import gamma, gammaincc

from windcolony.arrays import Array

Resolution = Literal["fine", "sector-bins", "sector-mean"]
RESOLUTIONS = get_args(Resolution)
Interpolation = Literal["nearest", "linear"]
Mix = Callable[[Array], Array]
"""A weighted mean, or a choice, along the leading axis of places."""

HOURS_A_YEAR = 8760.0
USUAL_TURBULENCE = 0.1  # An assumption, for wind data that give none.
BIN_M_S = 0.5
FINE_DIRECTIONS_DEG = np.arange(360.0)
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


def linear_weights(directions_l: Array, centres_s: Array) -> Array:
    """The weights (l, s) that interpolate between sector centres, round the compass."""
    return np.array([np.interp(directions_l, centres_s, one, period=360) for one in np.eye(len(centres_s))]).T


@dataclass(frozen=True, eq=False)
class Climate(ABC):
    """Equally wide sectors s, in clockwise order, and the share of the year that each takes.

    For many places at once, all arrays but the directions and the speed bins have a leading axis of places.
    """

    directions_s: Array
    frequency_s: Array

    @abstractmethod
    def mean_speeds(self) -> Array:
        """The mean speed of each sector, in m/s."""

    @abstractmethod
    def speed_bins(self) -> tuple[Array, Array]:
        """Speeds k, and how often each blows within each sector (s, k)."""

    @abstractmethod
    def mixed(self, mix: Mix) -> "Climate":
        """The climate between places."""

    @abstractmethod
    def faster(self, factor: float) -> "Climate":
        """The same climate with all speeds so many times as high."""

    @abstractmethod
    def _between_centres(self, weights_ls: Array) -> Array:
        """The joint frequency (l, k) that a whole sector would have, if it were centred on each direction."""

    def mean_speed(self) -> Array:
        """Over all sectors, in m/s."""
        return (self.mean_speeds() * self.frequency_s).sum(axis=-1)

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
        return overlap / sector_deg * self.frequency_s[..., None, :]

    def probabilities(self, resolution: Resolution, interpolation: Interpolation = "nearest") -> Array:
        """The share of the year (l, k) of each of the rose's flow cases."""
        if resolution == "sector-mean":
            return self.frequency_s[..., None]
        if resolution == "sector-bins":
            return self.frequency_s[..., None] * self.speed_bins()[1]
        n_sectors = len(self.directions_s)
        if interpolation == "linear" and n_sectors < len(FINE_DIRECTIONS_DEG):
            joint_lk = self._between_centres(linear_weights(FINE_DIRECTIONS_DEG, self.directions_s))
            joint_lk *= n_sectors / len(FINE_DIRECTIONS_DEG)
            return joint_lk
        return self.sector_shares(FINE_DIRECTIONS_DEG, 1.0) @ self.speed_bins()[1]

    def rose(
        self, resolution: Resolution, hours: float = HOURS_A_YEAR, interpolation: Interpolation = "nearest"
    ) -> Rose:
        """Flow cases: 360 directions with speed bins, sector centres with speed bins, or one case a sector."""
        probability_lk = self.probabilities(resolution, interpolation)
        if resolution == "sector-mean":
            return Rose(self.directions_s, self.mean_speeds()[:, None], probability_lk, hours)
        directions_l = FINE_DIRECTIONS_DEG.copy() if resolution == "fine" else self.directions_s
        return Rose(directions_l, np.tile(self.speed_bins()[0], (len(directions_l), 1)), probability_lk, hours)


@dataclass(frozen=True, eq=False)
class WeibullClimate(Climate):
    """A three-parameter Weibull distribution in each sector. Given mean speeds replace the distributions' own."""

    scale_s: Array
    shape_s: Array
    location_s: Array
    mean_speed_s: Array | None = None
    _: KW_ONLY
    step_m_s: float | None = None  # If given, speed bins are centred on its multiples.

    def _bins(self) -> tuple[Array, Array]:
        """Their speeds and their edges."""
        if self.step_m_s is None:
            return FINE_SPEEDS_M_S, np.arange(len(FINE_SPEEDS_M_S) + 1) * BIN_M_S
        speeds_m_s = np.arange(1, FINE_SPEEDS_M_S[-1] / self.step_m_s + 1) * self.step_m_s
        return speeds_m_s, np.r_[0, speeds_m_s + self.step_m_s / 2]

    def mean_speeds(self) -> Array:
        if self.mean_speed_s is not None:
            return self.mean_speed_s
        return weibull_mean(self.scale_s, self.shape_s, self.location_s)

    def between(self, lower_k: Array, upper_k: Array) -> Array:
        """How often the speed is between two bounds, within each sector (s, k)."""
        parameters = self.scale_s[..., None], self.shape_s[..., None], self.location_s[..., None]
        return weibull_cdf(upper_k, *parameters) - weibull_cdf(lower_k, *parameters)

    def speed_bins(self) -> tuple[Array, Array]:
        speeds_m_s, edges_m_s = self._bins()
        return speeds_m_s, self.between(edges_m_s[:-1], edges_m_s[1:])

    def mixed(self, mix: Mix) -> "WeibullClimate":
        parameters = self.frequency_s, self.scale_s, self.shape_s, self.location_s
        frequency, scale, shape, location = map(mix, parameters)
        return WeibullClimate(self.directions_s, frequency, scale, shape, location, step_m_s=self.step_m_s)

    def faster(self, factor: float | Array) -> "WeibullClimate":
        means = None if self.mean_speed_s is None else self.mean_speed_s * factor
        return replace(self, scale_s=self.scale_s * factor, location_s=self.location_s * factor, mean_speed_s=means)

    def _between_centres(self, weights_ls: Array) -> Array:
        """Frequency and each parameter are interpolated on their own, as in PyWake's `XRSite`."""
        # An empty sector without parameters has a scale of 1 m/s, which must not slow the wind beside it.
        counts_s = np.where((self.frequency_s == 0) & (self.scale_s <= 1), 1e-12, 1.0)
        scale, shape, location = (
            ((values * counts_s) @ weights_ls.T / (counts_s @ weights_ls.T))[..., None]
            for values in (self.scale_s, self.shape_s, self.location_s)
        )
        _, edges_m_s = self._bins()
        above = edges_m_s - location if location.any() else edges_m_s
        # How often each edge is exceeded. In place and by logarithms, as a farm has millions of them.
        exceeded = np.log(np.maximum(above, 1e-300)) - np.log(scale)
        exceeded *= shape
        np.exp(exceeded.clip(-50, 6, out=exceeded), out=exceeded)
        np.exp(np.negative(exceeded, out=exceeded), out=exceeded)
        joint_lk = exceeded[..., :-1] - exceeded[..., 1:]
        joint_lk *= (self.frequency_s @ weights_ls.T)[..., None]
        return joint_lk


@dataclass(frozen=True, eq=False)
class BinnedClimate(Climate):
    """How often each of a list of speeds blows within each sector."""

    speeds_k: Array
    within_sk: Array

    @staticmethod
    def of_joint(directions_s: Array, speeds_k: Array, joint_sk: Array) -> "BinnedClimate":
        frequency_s = joint_sk.sum(axis=-1)
        within_sk = joint_sk / np.where(frequency_s > 0, frequency_s, 1)[..., None]
        return BinnedClimate(directions_s, frequency_s, speeds_k, within_sk)

    @property
    def joint_sk(self) -> Array:
        return self.frequency_s[..., None] * self.within_sk

    def mean_speeds(self) -> Array:
        return self.within_sk @ self.speeds_k

    def speed_bins(self) -> tuple[Array, Array]:
        return self.speeds_k, self.within_sk

    def mixed(self, mix: Mix) -> "BinnedClimate":
        return BinnedClimate.of_joint(self.directions_s, self.speeds_k, mix(self.joint_sk))

    def faster(self, factor: float) -> "BinnedClimate":
        return replace(self, speeds_k=self.speeds_k * factor)

    def _between_centres(self, weights_ls: Array) -> Array:
        return weights_ls @ self.joint_sk
