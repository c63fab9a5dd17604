"""Ambient turbulence that changes with the wind's direction, its speed, or both."""

from dataclasses import dataclass, replace

import numpy as np

from windcolony.arrays import Array
from windcolony.wind.climate import Climate, Interpolation, Mix, linear_weights

# A usual turbine, to weigh flow cases by their energy.
CUT_IN_M_S, RATED_M_S, CUT_OUT_M_S = 3.0, 11.0, 25.0


@dataclass(frozen=True, eq=False)
class Turbulence:
    """Intensities by rising directions d and speeds v. An axis may have length 1, and one of places may lead."""

    directions_d: Array
    speeds_v: Array
    intensity_dv: Array

    def mixed(self, mix: Mix) -> "Turbulence":
        return replace(self, intensity_dv=mix(self.intensity_dv))

    def faster(self, factor: float) -> "Turbulence":
        """The same intensities, in wind whose speeds are all so many times as high."""
        return replace(self, speeds_v=self.speeds_v * factor)

    def at(self, directions_l: Array, speeds_lk: Array, interpolation: Interpolation) -> Array:
        """The intensity (l, k) of flow cases. It is linear between speeds, and level beyond them."""
        weights_ld = linear_weights(directions_l, self.directions_d)
        if interpolation == "nearest":  # A direction on the border of two sectors takes half of each.
            weights_ld = np.isclose(weights_ld, weights_ld.max(axis=1, keepdims=True))
            weights_ld = weights_ld / weights_ld.sum(axis=1, keepdims=True)
        intensity_lv = weights_ld @ self.intensity_dv
        position_lk = np.interp(speeds_lk, self.speeds_v, np.arange(len(self.speeds_v)))
        lower_lk = position_lk.astype(int)
        upper_lk = np.minimum(lower_lk + 1, len(self.speeds_v) - 1)
        rows_l = np.arange(len(directions_l))[:, None]
        below, above = intensity_lv[..., rows_l, lower_lk], intensity_lv[..., rows_l, upper_lk]
        return below + (position_lk - lower_lk) * (above - below)

    def typical(self, climate: Climate) -> float:
        """The mean intensity, with each flow case weighted by the energy that a usual turbine makes in it."""
        rose = climate.rose("sector-bins")
        running_lk = (rose.speeds_lk >= CUT_IN_M_S) & (rose.speeds_lk <= CUT_OUT_M_S)
        energy_lk = rose.probability_lk * np.minimum(rose.speeds_lk, RATED_M_S) ** 3 * running_lk
        intensity_lk = self.at(rose.directions_l, rose.speeds_lk, "nearest")
        return float(np.average(intensity_lk, weights=energy_lk if energy_lk.any() else rose.probability_lk))
