"""A stand-in for any wake model on the search's kernels, made true at one layout: the anchor.

Pair deficits are added up as the model adds them. A pair can't show what a sum does, since thrust follows the local
speed: above rated power a waked turbine has more than a free one, and a close row can drag itself below rated. So the
share of each speed that is lost is fitted to the full model at the anchor, and then what chains of wakes cost on top.
Last, the wake loss is scaled to the full model's. Scaling the energy instead would misprice wakes against cables.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array, Layout
from windcolony.energy.compass import Compass
from windcolony.energy.deficits import Deficit
from windcolony.energy.fitting import Slowing, fit_chains, fit_slowing
from windcolony.energy.on_kernels import NO_CHAINS, KernelModel
from windcolony.energy.plant import Plant
from windcolony.energy.response import SAMPLED_ROOTS, smooth_response
from windcolony.energy.wind_map import WindMap, map_wind
from windcolony.wind.inflow import Inflow

LOSS_LIMITS = (0.25, 4.0)
LEAST_DIRECTIONS = 60  # To fit chains to.


class Sample(NamedTuple):
    """What the full model says of a layout."""

    aep_gwh: float
    lost_ilk: Array | None = None  # The share of its free speed that each turbine loses, on the plant's rose.


class Estimate(NamedTuple):
    """`energies_tld` are GWh a year by type, point of the compass and sampled root."""

    plant: Plant
    compass: Compass
    deficit: Deficit
    energies_tld: Array
    wind_map: WindMap
    chains: Array = NO_CHAINS

    def with_loss(self, factor: float) -> "Estimate":
        free_tl1 = self.energies_tld[..., :1]
        return self._replace(
            energies_tld=free_tl1 - factor * (free_tl1 - self.energies_tld), chains=factor * self.chains
        )

    def times(self, factor: float) -> "Estimate":
        wind_map = self.wind_map._replace(extra_gwh=factor * self.wind_map.extra_gwh)
        return self._replace(energies_tld=factor * self.energies_tld, wind_map=wind_map, chains=factor * self.chains)

    def on_kernels(self) -> KernelModel:
        response = smooth_response(self.energies_tld.reshape(-1, len(SAMPLED_ROOTS)))
        return KernelModel(self.plant, self.compass, [self.deficit], response, self.wind_map, self.chains)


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

    def _speeds_lk(self, t: int) -> Array:
        """At the hub of a type. It is one row if all directions have the same."""
        speeds_lk = self._inflows[t].speeds_ilk[0]
        return speeds_lk[:1] if (speeds_lk == speeds_lk[0]).all() else speeds_lk

    def _strengths_lk(self, t: int) -> Array:
        return self.deficit.strength(self.plant.fleet_ct(self._speeds_lk(t)))

    def _power_ldk(self, t: int, slowing: Slowing) -> Array:
        deficits_d = SAMPLED_ROOTS ** (2 / self.deficit.superposition_power)
        lost_ldk = self._strengths_lk(t)[:, None] * slowing.factor_k * deficits_d[:, None] ** slowing.exponent_k
        return self.plant.types[t].power_w(self._speeds_lk(t)[:, None] * (1 - lost_ldk))

    def _over_a_year(self, t: int, watts_lxk: Array) -> Array:
        """GWh, on the points of the compass."""
        hours_lk = self._inflows[t].probability_ilk[0] * self.plant.rose.hours
        return self.compass.spread(np.einsum("...xk,...k", watts_lxk, hours_lk) * 1e-9)

    @cached_property
    def unanchored(self) -> Estimate:
        """From the pairs alone."""
        ones_k = np.ones(self.plant.rose.speeds_lk.shape[1])
        energies_tld = np.zeros((len(self.plant.types), self.compass.points, len(SAMPLED_ROOTS)))
        for t in self.plant.own_types:
            energies_tld[t] = self._over_a_year(t, self._power_ldk(t, Slowing(ones_k, ones_k)))
        return Estimate(self.plant, self.compass, self.deficit, energies_tld, self._wind_map)

    @cached_property
    def _unanchored_kernels(self) -> KernelModel:
        return self.unanchored.on_kernels()

    def _fitted_type(self, t: int, roots_ip: Array, lost_ilk: Array) -> tuple[Array, Array | None]:
        """From the turbines of one type: its energies, and GWh for its chains if the rose can tell."""
        slots_l, turbine, points = self.compass.slots_l, self.plant.types[t], self.compass.points
        roots_il, opposite_il = roots_ip[:, slots_l], roots_ip[:, (slots_l + points // 2) % points]
        slowing = fit_slowing(
            (roots_il ** (2 / self.deficit.superposition_power)).ravel(),
            lost_ilk.reshape(-1, lost_ilk.shape[2]),
            np.broadcast_to(self._strengths_lk(t), lost_ilk.shape).reshape(-1, lost_ilk.shape[2]),
            np.tile(self._inflows[t].probability_ilk[0].sum(axis=1), len(roots_il)),
        )
        power_ldk = self._power_ldk(t, slowing)
        if len(slots_l) < LEAST_DIRECTIONS or len(power_ldk) > 1:
            return self._over_a_year(t, power_ldk), None
        wanted_lk = turbine.power_w(self._speeds_lk(t) * (1 - lost_ilk)).sum(axis=0)
        chains = fit_chains(roots_il, opposite_il, power_ldk[0], wanted_lk, turbine.rated_power_w)
        return self._over_a_year(t, power_ldk + chains.relief_dk), self._over_a_year(t, chains.watts_k2.T[None])

    def _fitted(self, layout: Layout, lost_ilk: Array) -> Estimate:
        """The kernels have one price of chains for all types: their mean."""
        roots_ip, types_i = self._unanchored_kernels.roots(layout), self.plant.types_of(len(layout))[: len(layout)]
        energies_tld, shares = np.zeros_like(self.unanchored.energies_tld), []
        for t in self.plant.own_types:
            energies_tld[t], chains = self._fitted_type(t, roots_ip[types_i == t], lost_ilk[types_i == t])
            if chains is not None:
                shares.append((chains + np.roll(chains, len(chains) // 2, axis=0)) * np.mean(types_i == t))
        return self.unanchored._replace(
            energies_tld=energies_tld, chains=np.sum(shares, axis=0) if shares else NO_CHAINS
        )

    def anchored(self, layout: Layout, sample: Sample) -> Estimate:
        """With the full model's free energy and wake loss at a layout."""
        estimate, waked_gwh = self.unanchored, sample.aep_gwh
        if sample.lost_ilk is not None:
            estimate = self._fitted(layout, sample.lost_ilk)
            waked_gwh = self.plant.aep_by_turbine(layout, sample.lost_ilk).sum()
        free_gwh, estimated_gwh = (each.on_kernels().aep(layout) for each in (estimate.with_loss(0), estimate))
        if free_gwh - estimated_gwh > 1e-6 * free_gwh:
            loss_gwh = self.plant.free_aep_by_turbine(layout).sum() - waked_gwh
            estimate = estimate.with_loss(np.clip(loss_gwh / (free_gwh - estimated_gwh), *LOSS_LIMITS))
        # A library's turbine may give more or less than its curves: by its tilt, the air's density or the shear.
        return estimate.times(sample.aep_gwh / max(waked_gwh, 1e-30))
