"""A plant under one or more wake models, put together for the search's kernels."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from windcolony.arrays import Array, Layout
from windcolony.energy.coarse import MOST_RIPPLE, ripple, strides
from windcolony.energy.compass import Compass
from windcolony.energy.deficits import Deficit, Shapes, stacked_shapes
from windcolony.energy.hits import NO_TABLE, Wakes
from windcolony.energy.plant import Plant
from windcolony.energy.response import Response
from windcolony.energy.sums import Sums, empty_sums, rebuild
from windcolony.energy.wind_map import EVEN_WIND, WindMap

NO_CHAINS = np.zeros((0, 2))


@dataclass(frozen=True, eq=False)
class KernelModel:
    """The response has a row for each turbine type, wake model and point of the compass, in that order."""

    plant: Plant
    compass: Compass
    deficits: Sequence[Deficit]
    response: Response
    wind_map: WindMap = EVEN_WIND
    chains: Array = field(default_factory=lambda: NO_CHAINS)

    @cached_property
    def wakes(self) -> Wakes:
        """The model as the kernels take it."""
        plant, count = self.plant, self.compass.points
        first_rad = float(np.radians((plant.rose.directions_l[0] + 180) % 360 - 180))
        half = first_rad + np.arange(count // 2) * 2 * np.pi / count
        sines, cosines = (np.tile(np.r_[values, -values], 4) for values in (np.sin(half), np.cos(half)))
        directions_ml = np.arange(len(self.deficits) * count, dtype=np.uint32).reshape(-1, count)
        fleet, none = plant.fleet, np.zeros(0, np.int64)
        return Wakes(
            shapes=stacked_shapes([deficit.shape() for deficit in self.deficits]),
            response=self.response,
            first_direction_rad=first_rad,
            sines=sines,
            cosines=cosines,
            wrapped=np.tile(directions_ml, 4),
            opposite=np.roll(directions_ml, count // 2, axis=1).ravel(),
            fixed=np.array(plant.fixed, float, order="C"),
            own_types=fleet.own_i if fleet and fleet.own_i.any() else none,
            fixed_types=fleet.fixed_j if fleet else np.zeros(len(plant.fixed), np.int64),
            wind_map=self.wind_map,
            chains=self.chains,
        )

    @property
    def rough_shapes(self) -> Shapes:
        return stacked_shapes([deficit.shape(rough=True) for deficit in self.deficits])

    @cached_property
    def stride(self) -> int:
        """A search may take every so many directions of the compass, as `energy/coarse` says."""
        diameter_m, points = self.plant.turbine.rotor_diameter_m, self.compass.points
        for stride in strides(points):
            step_deg = 360 * stride / points
            ripples = [ripple(each.shape(), each.superposition_power, diameter_m, step_deg) for each in self.deficits]
            if max(ripples) < MOST_RIPPLE:
                return stride
        return 1

    def sums(self, layout: Layout) -> Sums:
        self.plant.types_of(len(layout))  # Refuses a layout whose turbines' types are not known.
        sums = empty_sums(self.wakes, len(layout))
        sums.xs[: len(layout)], sums.ys[: len(layout)] = layout.T
        rebuild(self.wakes, NO_TABLE, sums)
        return sums

    def roots(self, layout: Layout) -> Array:
        """The root of each turbine's sum, for each point of the compass. For squared sums it is the deficit."""
        return np.sqrt(self.sums(layout).squares_il)

    def aep_by_turbine(self, layout: Layout) -> Array:
        sums = self.sums(layout)
        return sums.energy_il.sum(axis=1) + sums.extra_i

    def aep(self, layout: Layout) -> float:
        return float(self.aep_by_turbine(layout).sum())
