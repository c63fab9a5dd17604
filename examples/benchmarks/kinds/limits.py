"""Layouts for the most energy under a limit that a model computes: water depth, and noise."""

from functools import cached_property

import numpy as np
from py_wake.examples.data.hornsrev1 import Hornsrev1Site
from py_wake.noise_models.iso import ISONoiseModel
from py_wake.wind_turbines.generic_wind_turbines import GenericWindTurbine
from scipy.interpolate import RegularGridInterpolator
from topfarm.cost_models.cost_model_wrappers import CostModelComponent

from kinds.base import LayoutCase, at_most, gaussian


class Seabed(LayoutCase):
    """A survey on a 50 m grid. The bed falls to the north-east, and a channel winds through it."""

    @cached_property
    def survey(self):
        axis = np.arange(-500.0, 2801.0, 50.0)
        x, y = np.meshgrid(axis, axis, indexing="ij")
        channel = np.exp(-(((x - 800 - 250 * np.sin(y / 450)) / 260) ** 2))
        depth_m = 17 + 0.005 * x + 0.004 * y + 14 * channel
        return RegularGridInterpolator([self.scaled(axis)] * 2, depth_m, bounds_error=False, fill_value=None)

    def depth_m(self, x, y):
        return self.survey(np.column_stack([x, y]))


class Bathymetry(Seabed):
    """The foundations reach neither the channel nor the deep corner."""

    deepest_m = 30.0
    full_size = 14
    expected_cost = 2e-5

    def suits(self, point):
        return self.survey(point).item() < self.deepest_m

    def feasible(self, state):
        return super().feasible(state) and at_most(self.depth_m(state["x"], state["y"]), self.deepest_m)

    def constraints(self):
        return [*super().constraints(), ("depth", {"upper": np.full(self.n, self.deepest_m)})]

    def cost_component(self):
        def aep_and_depth(x, y):
            return [self.aep(x, y), self.depth_m(x, y)]

        outputs = [("AEP", 0.0), ("depth", np.zeros(self.n))]
        return CostModelComponent(["x", "y"], self.n, aep_and_depth, output_keys=outputs, maximize=True)


class Noise(LayoutCase):
    """Four houses stand just outside the site, and ISO 9613-2 gives the sound at each at full power."""

    full_size = 12
    outline = ((0, 0), (3000, 0), (3200, 2200), (200, 2400))
    houses = ((-250, 300), (1700, -300), (3450, 1900), (900, 2650))
    spacing_m = 426.0
    hub_m = 110.0
    bands_hz = (63.0, 125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0)
    sound_power_db = (87.0, 94.0, 98.0, 100.0, 100.0, 98.0, 92.0, 80.0)  # A-weighted; 106 dB in all.
    loudest_db = 40.0
    expected_cost = 1e-4

    @cached_property
    def model(self):
        return gaussian(Hornsrev1Site(), GenericWindTurbine("4 MW", 142, self.hub_m, 4000, ws_cutin=3, ws_cutout=25))

    def sound_db(self, x, y):
        power_db = np.tile(self.sound_power_db, (self.n, 1, 1, 1))
        sources = ISONoiseModel(x, y, np.full(self.n, self.hub_m), np.array(self.bands_hz), power_db)
        house_x, house_y = self.scaled(self.houses).T
        total_db, _ = sources(house_x, house_y, rec_h=2, patm=101325, Temp=10, RHum=70, ground_type=0.5)
        return total_db.ravel()

    def suits(self, point):
        return np.linalg.norm(self.scaled(self.houses) - point, axis=1).min() > 650

    def feasible(self, state):
        return super().feasible(state) and at_most(self.sound_db(state["x"], state["y"]), self.loudest_db)

    def constraints(self):
        return [*super().constraints(), ("sound", {"upper": np.full(len(self.houses), self.loudest_db)})]

    def cost_component(self):
        def aep_and_sound(x, y):
            return [self.aep(x, y), self.sound_db(x, y)]

        outputs = [("AEP", 0.0), ("sound", np.zeros(len(self.houses)))]
        return CostModelComponent(["x", "y"], self.n, aep_and_sound, output_keys=outputs, maximize=True)
