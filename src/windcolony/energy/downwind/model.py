"""A composition of wake parts as an energy model."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from windcolony.arrays import Array, Layout, Points
from windcolony.compiled import in_threads
from windcolony.energy.downwind.curves import kernel_types
from windcolony.energy.downwind.overlap import NO_OVERLAP, WIDEST_SIGMAS, gaussian_overlap_table
from windcolony.energy.downwind.parts import TOP_HAT, Parts
from windcolony.energy.downwind.sweep import Farm, Yield, room_for_sweep, sweep
from windcolony.energy.estimated import EstimatedModel, Simulation
from windcolony.energy.model import EnergyModel
from windcolony.energy.pairs import Pair
from windcolony.energy.plant import Plant
from windcolony.wind.inflow import Inflow

WORTH_A_THREAD = 300_000  # Pairs of turbines times flow cases.
TAILS_SIGMAS = {True: 4.5, False: 5.5}  # By whether it is a mean over the rotor. Each leaves out 1e-8 of the energy.


def _with_tail(parts: Parts, plant: Plant) -> Parts:
    """With a shorter tail, unless a speed lies right on a turbine's cut-in, where the faintest wake stops it."""
    speeds_m_s = np.unique(plant.rose.speeds_lk)
    for turbine in plant.types:
        for curve, scale in ((turbine.power_w, turbine.rated_power_w), (turbine.ct, 1.0)):
            if (np.abs(curve(speeds_m_s) - curve(speeds_m_s - 1e-5)) > 1e-3 * scale).any():
                return parts
    return parts._replace(tail_sigmas=TAILS_SIGMAS[parts.over_rotor])


class DownwindModel(EstimatedModel):
    """`twin` makes the same model in PyWake, which has automatic gradients."""

    plant: Plant

    def __init__(
        self, plant: Plant, parts: Parts, turbulence_intensity: float, twin: Callable[[], EnergyModel] | None = None
    ) -> None:
        super().__init__(plant)
        self.parts, self.fixed, self.turbulence_intensity = _with_tail(parts, plant), plant.fixed, turbulence_intensity
        self.superposition_power = 2.0 if parts.squared else 1.0
        self.has_gradient = twin is not None and plant.area is None
        self._make_twin = twin
        self._types = kernel_types(plant.types)

    @cached_property
    def _overlaps(self) -> Array:
        """Only as much of the table as the largest rotor needs in the narrowest wake."""
        if self.parts.deficit == TOP_HAT or not self.parts.over_rotor:
            return NO_OVERLAP
        diameters_m = self._types.diameters_m
        radius_sigmas = diameters_m.max() / 2 / (self.parts.first_width * diameters_m.min())
        return gaussian_overlap_table(min(math.ceil(radius_sigmas), WIDEST_SIGMAS))

    def _sweep(
        self, points: Points, types_i: Array, own: int, directions_deg: Array, inflow: Inflow, with_speeds: bool
    ) -> Yield:
        """Of the first `own` turbines."""
        xs, ys = np.array((points - points.mean(axis=0)).T, float, order="C")
        radians = np.radians(directions_deg).astype(float)
        order_li = np.argsort(-np.outer(np.sin(radians), xs) - np.outer(np.cos(radians), ys), axis=1)
        speeds = inflow.speeds_ilk.shape[2]
        speeds_ilk, turbulence_ilk, hours_ilk = (
            np.require(np.broadcast_to(values, (*values.shape[:2], speeds)), float, ["C", "W"])
            for values in (
                inflow.speeds_ilk,
                np.maximum(inflow.turbulence_ilk, 1e-9),
                inflow.probability_ilk[:own] * self.plant.rose.hours,
            )
        )
        farm = Farm(xs, ys, types_i, radians, order_li, speeds_ilk, turbulence_ilk, hours_ilk)
        result = Yield(np.zeros((len(radians), own)), np.empty((len(radians), own, speeds if with_speeds else 0)))

        def work(part: slice) -> None:
            room = room_for_sweep(len(points), speeds)
            sweep(self.parts, self._types, self._overlaps, farm, room, part.start, part.stop, result)

        in_threads(work, len(radians), 1 + WORTH_A_THREAD // (len(points) ** 2 * speeds))
        return result

    def _run(self, layout: Layout, with_speeds: bool) -> tuple[Yield, Inflow]:
        points, types_i = np.r_[layout, self.fixed], self.plant.types_of(len(layout))
        inflow = self.plant.inflow(points, types_i, self.turbulence_intensity)
        return self._sweep(points, types_i, len(layout), self.plant.rose.directions_l, inflow, with_speeds), inflow

    def aep_by_turbine(self, layout: Layout) -> Array:
        result, _ = self._run(layout, with_speeds=False)
        return result.energy_li.sum(axis=0)

    def simulate(self, layout: Layout) -> Simulation:
        n, (result, inflow) = len(layout), self._run(layout, with_speeds=True)
        speeds_ilk, types_i = result.speeds_lik.transpose(1, 0, 2), self.plant.types_of(n)[:n]
        power_ilk = np.empty(speeds_ilk.shape)
        for t in self.plant.own_types:
            power_ilk[types_i == t] = self.plant.types[t].power_w(speeds_ilk[types_i == t])
        lost_ilk = 1 - speeds_ilk / np.maximum(inflow.speeds_ilk[:n], 1e-9)
        return Simulation.on_rose(power_ilk, inflow.probability_ilk[:n] * self.plant.rose.hours, lost_ilk)

    def speed_shares(self, pair: Pair, directions_deg: Array) -> Array:
        points, types_i = np.array([[0, -pair.gap_m], [0, 0]]), np.array([pair.behind, pair.ahead], np.int64)
        inflow = Inflow(pair.speeds_k[None, None], np.zeros((1, 1, 1)), pair.turbulence_k[None, None])
        return (
            self._sweep(points, types_i, 1, directions_deg, inflow, with_speeds=True).speeds_lik[:, 0] / pair.speeds_k
        )

    @cached_property
    def _twin(self) -> EnergyModel:
        assert self._make_twin is not None
        return self._make_twin()

    def gradient(self, layout: Layout) -> Array:
        return self._twin.gradient(layout) if self.has_gradient else super().gradient(layout)
