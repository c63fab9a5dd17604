"""Three plain layout problems, each posed for TOPFARM's two strongest recipes. All are judged on 360 directions."""

from functools import cached_property

import numpy as np
import shapely
from py_wake.examples.data.dtu10mw import DTU10MW
from py_wake.examples.data.hornsrev1 import Hornsrev1Site
from py_wake.examples.data.lillgrund import SWT23, LillgrundSite
from py_wake.literature.gaussian_models import Niayifar_PorteAgel_2016
from py_wake.literature.noj import Jensen_1983
from py_wake.turbulence_models import CrespoHernandez
from topfarm.constraint_components.boundary import CircleBoundaryConstraint, XYBoundaryConstraint
from topfarm.cost_models.py_wake_wrapper import PyWakeAEPCostModelComponent

from kinds.base import LayoutCase
from kinds.sampled import DEGREES, Sampled


class Farm(LayoutCase):
    """Searched on 72 directions and the site's own speeds."""

    name: str
    points_per_turbine = 20  # Of the smart start's grid.
    map_speeds_m_s = (9,)  # One speed below rated ranks the points, and leaves the time to SLSQP.

    def __init__(self):
        super().__init__()
        self.wd, self.ws = np.arange(0, 360, 5), None

    def value(self, state):
        return -self.model.aep(state["x"], state["y"], wd=DEGREES)

    def cost_component(self):
        return PyWakeAEPCostModelComponent(self.model, self.n, wd=self.wd)

    def smart_start(self, problem, rng, random_pct):
        area = self.areas(self.start)[0]
        cell_m = np.sqrt(area.area / (self.points_per_turbine * self.n))
        west, south, east, north = area.bounds
        columns, rows = round((east - west) / cell_m), round((north - south) / cell_m)
        grid = np.meshgrid(np.linspace(west + 1, east - 1, columns), np.linspace(south + 1, north - 1, rows))
        energy_map = problem.cost_comp.get_aep4smart_start(ws=list(self.map_speeds_m_s), wd=self.wd)
        seed = int(rng.integers(2**31))
        x, y = problem.smart_start(*grid, energy_map, random_pct=random_pct, seed=seed, show_progress=False)
        return {"x": x, "y": y}


class Round(Farm):
    name = "16 DTU 10 MW in a circle, Jensen"
    full_size = 16
    radius_m = 1900.0
    spacing_m = 535.0
    expected_cost = 3e-5

    @cached_property
    def model(self):
        return Jensen_1983(Hornsrev1Site(), DTU10MW(), k=0.05)

    def areas(self, state):
        return [shapely.Point(0, 0).buffer(self.radius_m, quad_segs=1024)] * self.n  # True to 1 mm.

    def boundary_constraint(self):
        return CircleBoundaryConstraint((0, 0), self.radius_m)


class Square(Farm):
    name = "36 V80 in a square, Bastankhah 2014"
    full_size = 36
    outline = ((0, 0), (2800, 0), (2800, 2800), (0, 2800))
    spacing_m = 240.0
    expected_cost = 1e-5


class Bent(Farm):
    name = "50 SWT-2.3-93 in a bent strip, Niayifar 2016"
    full_size = 50
    outline = ((0, 0), (4800, 300), (4900, 2000), (2100, 1900), (1900, 4400), (100, 4200))
    spacing_m = 280.0
    expected_cost = 1e-5

    @cached_property
    def model(self):
        return Niayifar_PorteAgel_2016(LillgrundSite(), SWT23(), turbulenceModel=CrespoHernandez(), rotorAvgModel=None)

    def boundary_constraint(self):
        return XYBoundaryConstraint(self.boundary, "polygon")


class SampledRound(Sampled, Round):
    pass


class SampledSquare(Sampled, Square):
    pass


class SampledBent(Sampled, Bent):
    pass


FARMS = {"round": (Round, SampledRound), "square": (Square, SampledSquare), "bent": (Bent, SampledBent)}
