"""Layouts for the most energy on awkward sites: with exclusion zones, in several leases, and in terrain."""

from functools import cached_property

import numpy as np
import shapely
from py_wake.examples.data.hornsrev1 import V80
from py_wake.examples.data.ParqueFicticio import ParqueFicticioSite
from topfarm.constraint_components.boundary import (
    BoundaryType,
    ExclusionZone,
    InclusionZone,
    MultiWFBoundaryConstraint,
    XYBoundaryConstraint,
)
from topfarm.constraint_components.spacing import SpacingConstraint
from topfarm.cost_models.cost_model_wrappers import AEPCostModelComponent
from topfarm.cost_models.py_wake_wrapper import PyWakeAEPCostModelComponent
from topfarm.drivers.random_search_driver import RandomizeTurbinePosition_Circle

from kinds.base import LayoutCase, gaussian, random_search


class ExclusionZones(LayoutCase):
    """A pipeline's corridor cuts the lease in two, and a wreck takes a piece of the larger part."""

    corridor = ((1350, -300), (1600, -300), (1750, 1900), (1500, 1900))
    wreck = ((350, 450), (850, 400), (900, 850), (600, 1100), (300, 900))
    expected_cost = 1e-4

    def areas(self, state):
        corridor, wreck = shapely.Polygon(self.scaled(self.corridor)), shapely.Polygon(self.scaled(self.wreck))
        return [shapely.Polygon(self.boundary) - corridor - wreck] * self.n

    def constraints(self):
        zones = [
            InclusionZone(self.boundary),
            ExclusionZone(self.scaled(self.corridor)),
            ExclusionZone(self.scaled(self.wreck)),
        ]
        return [XYBoundaryConstraint(zones, "multi_polygon"), SpacingConstraint(self.spacing_m)]

    def cost_component(self):
        return AEPCostModelComponent(["x", "y"], self.n, self.aep)


class SeveralFarms(LayoutCase):
    """Three leases wake each other, and each keeps its own turbines."""

    usual_name = "SLSQP, autograd"
    full_size, small_size = 21, 6
    leases = (
        ((0, 0), (1200, 0), (1300, 1100), (0, 1000)),
        ((1600, -100), (2900, 200), (2700, 1200), (1650, 1100)),
        ((600, 1400), (2300, 1500), (2100, 2300), (800, 2300)),
    )
    expected_cost = 1e-5

    def areas(self, state):
        return [shapely.Polygon(self.scaled(lease)) for lease in self.leases for _ in range(self.n // 3)]

    def constraints(self):
        leases = [self.scaled(lease) for lease in self.leases]
        boundaries = MultiWFBoundaryConstraint(leases, np.split(np.arange(self.n), 3), BoundaryType.CONVEX_HULL)
        return [boundaries, SpacingConstraint(self.spacing_m)]

    def cost_component(self):
        return PyWakeAEPCostModelComponent(self.model, self.n, wd=self.wd, ws=self.ws)


class Terrain(LayoutCase):
    """The best wind of Parque Ficticio is on a ridge, which has no room for all the turbines."""

    usual_name = "Random search"
    full_size = 12
    outline = ((-600, -900), (600, -900), (600, 900), (-600, 950))
    centre = (263950, 6505660)
    step_m = 200

    @cached_property
    def model(self):
        return gaussian(ParqueFicticioSite(), V80())

    @cached_property
    def boundary(self):
        return self.scaled(self.outline) + self.centre

    def cost_component(self):
        return PyWakeAEPCostModelComponent(self.model, self.n, wd=self.wd, ws=self.ws, grad_method=None)

    def usual(self, seed, seconds):
        return random_search(RandomizeTurbinePosition_Circle(self.step_m), seed, seconds)
