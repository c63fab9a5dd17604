"""The base of the wake models that are too slow for a search to run on, and offer it an estimate."""

from abc import abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array, LastLayout, Layout
from windcolony.energy.compass import direction_slots
from windcolony.energy.estimate import Estimate, Estimator, Sample
from windcolony.energy.model import EnergyModel
from windcolony.energy.pairs import Pair, measure_deficit
from windcolony.energy.plant import Plant
from windcolony.geometry.area import Area
from windcolony.wind.climate import USUAL_TURBULENCE


class Simulation(NamedTuple):
    """Of the farm's own turbines i in flow cases c."""

    power_ic: Array  # W.
    hours_c: Array  # A year.
    lost_ilk: Array | None = None  # As in `Sample`. With it the estimate is truer.

    @staticmethod
    def on_rose(power_ilk: Array, hours_ilk: Array, lost_ilk: Array | None) -> "Simulation":
        """Where the wind varies, the cases get the turbines' mean hours, and each turbine's own go into its power."""
        shared_lk = np.broadcast_to(hours_ilk.mean(axis=0), power_ilk.shape[1:])
        if len(hours_ilk) > 1:
            power_ilk = power_ilk * hours_ilk / np.where(shared_lk > 0, shared_lk, 1)
        return Simulation(power_ilk.reshape(len(power_ilk), -1), shared_lk.ravel(), lost_ilk)


class EstimatedModel(EnergyModel):
    """It has an estimate if it has a plant, and that has evenly spaced directions."""

    has_gradient = False
    superposition_power = 2.0
    """1 if its wakes add up as they are, and 2 if their squares do."""
    turbulence_intensity = USUAL_TURBULENCE
    """For a plant whose wind has none of its own."""

    def __init__(self, plant: Plant | None) -> None:
        self.plant = plant
        self._simulations: LastLayout[Simulation] = LastLayout()

    @abstractmethod
    def simulate(self, layout: Layout) -> Simulation:
        """Run the full model."""

    @abstractmethod
    def speed_shares(self, pair: Pair, directions_deg: Array) -> Array:
        """The share of the free speed that is left to the pair's southern turbine, by direction and speed."""

    def flow_cases(self, layout: Layout) -> tuple[Array, Array]:
        simulation = self._simulations.of(layout, self.simulate)
        return simulation.power_ic, simulation.hours_c

    def sample(self, layout: Layout) -> Sample:
        power_ic, hours_c, lost_ilk = self._simulations.of(layout, self.simulate)
        return Sample(float((power_ic * hours_c).sum() * 1e-9), lost_ilk)

    def confine(self, area: Area) -> None:
        if self.plant and self.plant.area and not self.plant.area.shape.equals(area.shape):
            self.plant = replace(self.plant, area=area)
            vars(self).pop("estimator", None)

    @cached_property
    def estimator(self) -> Estimator | None:
        compass = direction_slots(self.plant.rose.directions_l) if self.plant else None
        if self.plant is None or compass is None:
            return None
        deficit = measure_deficit(self.plant, self.speed_shares, self.turbulence_intensity, self.superposition_power)
        return Estimator(self.plant, compass, deficit)

    def estimate(self, anchor: Layout | None = None) -> Estimate | None:
        estimator = self.estimator
        if estimator is None:
            return None
        return estimator.unanchored if anchor is None else estimator.anchored(anchor, self.sample(anchor))
