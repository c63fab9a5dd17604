"""Layouts for the most money, from groups of components: energy against foundations, and against cables."""

import numpy as np
from optiwindnet.api import WindFarmNetwork
from py_wake.utils.gradients import autograd
from topfarm import TopFarmGroup
from topfarm.cost_models.cost_model_wrappers import CostModelComponent
from topfarm.cost_models.electrical.optiwindnet_wrapper import WFNComponent
from topfarm.drivers.random_search_driver import RandomizeTurbinePosition_Circle

from kinds.base import LayoutCase, random_search
from kinds.limits import Seabed

ANNUITY_YEARS = (1 - 1.06**-25) / 0.06  # 25 years at 6 %.
MEUR_PER_GWH = 0.055 * ANNUITY_YEARS  # What a yearly GWh is worth today, at 55 EUR/MWh after operating costs.
TURBINE_MEUR = 2.6  # A V80, installed.


class NetPresentValue(Seabed):
    """Shallow water is cheap to build in, and crowding into it costs energy."""

    value_name = "-NPV (MEUR)"
    usual_name = "Random search"
    step_m = 200

    def npv_meur(self, aep, depth):
        foundations_meur = np.sum(0.5 + 0.0011 * depth**2)
        return MEUR_PER_GWH * aep - self.n * TURBINE_MEUR - foundations_meur

    def value(self, state):
        x, y = state["x"], state["y"]
        return -self.npv_meur(self.aep(x, y), self.depth_m(x, y))

    def cost_component(self):
        aep, depth = ("aep", 0.0), ("depth", np.zeros(self.n))
        return TopFarmGroup(
            [
                CostModelComponent(["x", "y"], self.n, self.aep, output_keys=[aep], objective=False),
                CostModelComponent(["x", "y"], self.n, self.depth_m, output_keys=[depth], objective=False),
                CostModelComponent([aep, depth], self.n, self.npv_meur, output_keys=[("npv", 0.0)], maximize=True),
            ]
        )

    def usual(self, seed, seconds):
        return random_search(RandomizeTurbinePosition_Circle(self.step_m), seed, seconds)


class Cables(LayoutCase):
    """OptiWindNet routes the cables to a substation, which may stand anywhere and which the shore pulls on."""

    value_name = "-NPV (MEUR)"
    usual_name = "SLSQP, gradients"
    full_size = 14
    cables = ((3, 380.0), (6, 560.0))  # Turbines carried, and EUR/m laid.
    landing = (9000.0, -2500.0)
    export_meur_per_m = 0.0009
    foundation_meur = 1.1
    expected_cost = 1e-5

    def random_start(self, rng):
        xs, ys = self.boundary.mean(axis=0)[:, None]
        return super().random_start(rng, xs=xs, ys=ys)

    def npv_meur(self, aep, cabling_cost, xs, ys):
        export_meur = self.export_meur_per_m * np.hypot(xs - self.landing[0], ys - self.landing[1]).sum()
        return MEUR_PER_GWH * aep - self.n * (TURBINE_MEUR + self.foundation_meur) - cabling_cost / 1e6 - export_meur

    def npv_gradient(self, aep, cabling_cost, xs, ys):
        east_m, north_m = xs - self.landing[0], ys - self.landing[1]
        pull = -self.export_meur_per_m / np.hypot(east_m, north_m)
        return [MEUR_PER_GWH, -1e-6, pull * east_m, pull * north_m]

    def aep_gradient(self, x, y):
        return self.model.aep_gradients(autograd, ["x", "y"], x=x, y=y, wd=self.wd, ws=self.ws)

    def value(self, state):
        x, y, xs, ys = (state[name] for name in ("x", "y", "xs", "ys"))
        network = WindFarmNetwork(cables=list(self.cables), turbinesC=np.c_[x, y], substationsC=np.c_[xs, ys])
        network.optimize()
        return -self.npv_meur(self.aep(x, y), network.cost(), xs, ys)

    def cost_component(self):
        x, y, xs, ys = (self.start[name].copy() for name in ("x", "y", "xs", "ys"))
        energy = CostModelComponent(
            ["x", "y"], self.n, self.aep, self.aep_gradient, output_keys=[("aep", 0.0)], objective=False
        )
        network = WFNComponent(np.c_[x, y], np.c_[xs, ys], list(self.cables))
        inputs = [("aep", 0.0), ("cabling_cost", 0.0), ("xs", xs), ("ys", ys)]
        npv = CostModelComponent(
            inputs, self.n, self.npv_meur, self.npv_gradient, output_keys=[("npv", 0.0)], maximize=True
        )
        return TopFarmGroup([energy, network, npv])
