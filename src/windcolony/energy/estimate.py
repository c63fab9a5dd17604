"""A stand-in for any wake model on the search's kernels, made true at one layout: the anchor.

Pair deficits are added up as the model adds them. A pair can't show what a sum does at each speed, since thrust follows
the local speed: above rated power a waked turbine has more than a free one, and near cut-in it has none. So the share
of each speed that is lost is fitted to the full model at the anchor, as a power of the summed deficit. Last, the wake
loss is scaled to the full model's. Scaling the energy instead would misprice wakes against cables.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array, Layout
from windcolony.energy.compass import Compass
from windcolony.energy.deficits import Deficit
from windcolony.energy.on_kernels import KernelModel
from windcolony.energy.plant import Plant
from windcolony.energy.response import sampled_deficits, smooth_response
from windcolony.energy.wind_map import WindMap, map_wind
from windcolony.wind.inflow import Inflow

BINS = 12  # Of equal weight, into which the anchor's summed deficits are sorted for the fit.
EXPONENT_LIMITS, FACTOR_LIMITS, LOSS_LIMITS = (0.6, 1.4), (0.1, 8.0), (0.25, 4.0)
DOUBT = 0.1  # A variance of log(deficit). With less spread than this at the anchor, exponents stay near 1.


class Sample(NamedTuple):
    """What the full model says of a layout."""

    aep_gwh: float
    lost_ilk: Array | None = None  # The share of its free speed that each turbine loses, on the plant's rose.


class Slowing(NamedTuple):
    """At speed k, a summed deficit d takes the share  strength x factor_k x d^exponent_k  of the speed."""

    factor_k: Array
    exponent_k: Array


def fit_slowing(deficits_c: Array, lost_ck: Array, strengths_ck: Array, probability_c: Array) -> Slowing:
    """From cases c, each one turbine in one direction."""
    waked = np.flatnonzero((deficits_c > 1e-3) & (probability_c > 0))
    ones_k = np.ones(lost_ck.shape[1])
    if not len(waked):
        return Slowing(ones_k, ones_k)
    waked = waked[np.argsort(deficits_c[waked], kind="stable")]
    weights = probability_c[waked]
    losses = np.cumsum(weights * deficits_c[waked])
    firsts = np.unique(np.searchsorted(losses, losses[-1] * np.arange(BINS) / BINS))
    deficits_b = np.add.reduceat(weights * deficits_c[waked], firsts) / np.add.reduceat(weights, firsts)
    lost_bk = np.add.reduceat(weights[:, None] * lost_ck[waked], firsts)
    strengths_bk = np.add.reduceat(weights[:, None] * strengths_ck[waked], firsts) + 1e-30
    ratios_bk = np.clip(lost_bk / strengths_bk / deficits_b[:, None], *FACTOR_LIMITS)

    # A straight line through the logarithms. Each bin holds as much of the loss as any other.
    spread_b = np.log(deficits_b) - np.log(deficits_b).mean()
    rises_k = (spread_b[:, None] * np.log(ratios_bk)).mean(axis=0) / (spread_b.var() + DOUBT)
    exponent_k = np.clip(1 + rises_k, *EXPONENT_LIMITS)
    return Slowing(ratios_bk.mean(axis=0) / (deficits_b[:, None] ** (exponent_k - 1)).mean(axis=0), exponent_k)


class Estimate(NamedTuple):
    """`energies_tld` are GWh a year by type, point of the compass and sampled deficit."""

    deficit: Deficit
    energies_tld: Array
    wind_map: WindMap


@dataclass(frozen=True, eq=False)
class Estimator:
    """Makes the estimates of one wake model from its pair deficit."""

    plant: Plant
    compass: Compass
    deficit: Deficit

    @cached_property
    def _wind_map(self) -> WindMap:
        return map_wind(self.plant, self.compass.points, self.compass.slots_l)

    @cached_property
    def _inflows(self) -> dict[int, Inflow]:
        return {t: self.plant.typical_inflow(t) for t in self.plant.own_types}

    def _strengths_lk(self, t: int) -> Array:
        return self.deficit.strength(self.plant.fleet_ct(self._inflows[t].speeds_ilk[0]))

    def _energies_tld(self, slowings: dict[int, Slowing]) -> Array:
        deficits_d = sampled_deficits() ** (2 / self.deficit.superposition_power)
        energies_tld = np.zeros((len(self.plant.types), self.compass.points, len(deficits_d)))
        for t, (factor_k, exponent_k) in slowings.items():
            speeds_lk, strengths_lk = self._inflows[t].speeds_ilk[0], self._strengths_lk(t)
            if (speeds_lk == speeds_lk[0]).all():
                speeds_lk, strengths_lk = speeds_lk[:1], strengths_lk[:1]
            lost_ldk = strengths_lk[:, None] * factor_k * deficits_d[:, None] ** exponent_k
            power_ldk = self.plant.types[t].power_w(speeds_lk[:, None] * (1 - lost_ldk))
            hours_lk = self._inflows[t].probability_ilk[0] * self.plant.rose.hours
            energies_tld[t, self.compass.slots_l] = np.einsum("...dk,...k", power_ldk, hours_lk) * 1e-9
        return energies_tld

    def on_kernels(self, estimate: Estimate) -> KernelModel:
        response = smooth_response(estimate.energies_tld.reshape(-1, estimate.energies_tld.shape[2]))
        return KernelModel(self.plant, self.compass, [estimate.deficit], response, estimate.wind_map)

    @cached_property
    def unanchored(self) -> Estimate:
        """From the pairs alone."""
        ones_k = np.ones(self.plant.rose.speeds_lk.shape[1])
        energies_tld = self._energies_tld(dict.fromkeys(self.plant.own_types, Slowing(ones_k, ones_k)))
        return Estimate(self.deficit, energies_tld, self._wind_map)

    @cached_property
    def _unanchored_kernels(self) -> KernelModel:
        return self.on_kernels(self.unanchored)

    def _fitted(self, layout: Layout, lost_ilk: Array) -> Estimate:
        deficits_il = self._unanchored_kernels.summed_deficits(layout)
        types_i, slowings = self.plant.types_of(len(layout))[: len(layout)], {}
        for t in self.plant.own_types:
            count = int(np.count_nonzero(types_i == t))
            slowings[t] = fit_slowing(
                deficits_il[types_i == t].ravel(),
                lost_ilk[types_i == t].reshape(-1, lost_ilk.shape[2]),
                np.tile(self._strengths_lk(t), (count, 1)),
                np.tile(self._inflows[t].probability_ilk[0].sum(axis=1), count),
            )
        return Estimate(self.deficit, self._energies_tld(slowings), self._wind_map)

    def anchored(self, layout: Layout, sample: Sample) -> Estimate:
        """With the full model's free energy and wake loss at a layout."""
        estimate, waked_gwh = self.unanchored, sample.aep_gwh
        if sample.lost_ilk is not None:
            estimate = self._fitted(layout, sample.lost_ilk)
            waked_gwh = self.plant.aep_by_turbine(layout, sample.lost_ilk).sum()
        # A library's turbine may give more or less than its curves: by its tilt, the air's density or the shear.
        scale = sample.aep_gwh / max(waked_gwh, 1e-30)

        free_tl1 = estimate.energies_tld[..., :1]
        without_wakes = estimate._replace(energies_tld=np.broadcast_to(free_tl1, estimate.energies_tld.shape))
        free_gwh, estimated_gwh = (self.on_kernels(each).aep(layout) for each in (without_wakes, estimate))
        loss_gwh = self.plant.free_aep_by_turbine(layout).sum() - waked_gwh
        has_loss = free_gwh - estimated_gwh > 1e-6 * free_gwh
        factor = np.clip(loss_gwh / (free_gwh - estimated_gwh), *LOSS_LIMITS) if has_loss else 1.0
        energies_tld = scale * (free_tl1 - factor * (free_tl1 - estimate.energies_tld))
        return Estimate(self.deficit, energies_tld, self._wind_map._replace(extra_gwh=scale * self._wind_map.extra_gwh))
