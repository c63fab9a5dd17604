"""A plain TOPFARM script. Using windcolony changes one argument: the driver."""

from py_wake.literature.iea37_case_study1 import IEA37CaseStudy1
from topfarm import TopFarmProblem
from topfarm.constraint_components.boundary import CircleBoundaryConstraint
from topfarm.constraint_components.spacing import SpacingConstraint
from topfarm.cost_models.py_wake_wrapper import PyWakeAEPCostModelComponent
from topfarm.easy_drivers import EasyScipyOptimizeDriver

from windcolony import CACODriver

model = IEA37CaseStudy1(16)
x, y = model.site.initial_position.T


def optimize(driver):
    problem = TopFarmProblem(
        design_vars={"x": x, "y": y},
        cost_comp=PyWakeAEPCostModelComponent(model, n_wt=16),
        constraints=[CircleBoundaryConstraint([0, 0], 1300), SpacingConstraint(260)],
        driver=driver,
    )
    cost, _state, _recorder = problem.optimize()
    return -cost


print(f"Start: {model.aep(x, y):.1f} GWh")
print(f"SLSQP: {optimize(EasyScipyOptimizeDriver(disp=False)):.1f} GWh")
print(f"CACO: {optimize(CACODriver(max_evals=200, seed=1)):.1f} GWh")
