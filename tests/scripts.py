"""A small farm as TOPFARM users write it, for the tests of the one-argument swap."""

import numpy as np
from py_wake.examples.data.hornsrev1 import V80, Hornsrev1Site
from py_wake.literature.gaussian_models import Bastankhah_PorteAgel_2014
from topfarm import TopFarmProblem
from topfarm.constraint_components.boundary import XYBoundaryConstraint
from topfarm.constraint_components.spacing import SpacingConstraint
from topfarm.cost_models.cost_model_wrappers import CostModelComponent
from topfarm.cost_models.py_wake_wrapper import PyWakeAEPCostModelComponent

from windcolony import CACODriver

N = 6
MODEL = Bastankhah_PorteAgel_2014(Hornsrev1Site(), V80(), k=0.0324555)
LEASE = np.array([(0, 0), (900, 0), (900, 900), (0, 900)], float)
X, Y = np.mgrid[:3, :2].reshape(2, -1) * 200.0 + 200
CASES = {"wd": np.arange(0, 360, 2.5), "ws": [9.0]}


def aep(x, y, model=MODEL):
    return model.aep(x, y, **CASES)


def aep_gradient(x, y):
    return MODEL.aep_gradients(wrt_arg=["x", "y"], x=x, y=y, **CASES)


def by_hand(cost, gradient=None, **options):
    return CostModelComponent(["x", "y"], N, cost, gradient, maximize=True, **options)


def topfarms(model=MODEL, **options):
    return PyWakeAEPCostModelComponent(model, N, **CASES | options)


def ours(**options):
    return CACODriver(**{"seed": 1, "max_evals": 60, "disp": False} | options)


def farm(cost, driver=None, rules=None, variables=(), **options):
    rules = [XYBoundaryConstraint(LEASE), SpacingConstraint(160)] if rules is None else rules
    return TopFarmProblem({"x": X.copy(), "y": Y.copy(), **dict(variables)}, cost, driver or ours(), rules, **options)
