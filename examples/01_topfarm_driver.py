"""A plain TOPFARM script. Using windcolony changes one argument: the driver."""

from py_wake.literature.iea37_case_study1 import IEA37CaseStudy1
from topfarm import TopFarmProblem
from topfarm.constraint_components.boundary import CircleBoundaryConstraint
from topfarm.constraint_components.spacing import SpacingConstraint
from topfarm.cost_models.py_wake_wrapper import PyWakeAEPCostModelComponent
from topfarm.easy_drivers import EasyScipyOptimizeDriver

from windcolony import AEPComponent, CACODriver

model = IEA37CaseStudy1(16)
x, y = model.site.initial_position.T


def optimize(driver, component=PyWakeAEPCostModelComponent):
    problem = TopFarmProblem(
        design_vars={"x": x, "y": y},
        cost_comp=component(model, n_wt=16),
        constraints=[CircleBoundaryConstraint([0, 0], 1300), SpacingConstraint(260)],
        driver=driver,
    )
    cost, _state, _recorder = problem.optimize()
    return -cost


print(f"Start: {model.aep(x, y):.1f} GWh")
print(f"SLSQP: {optimize(EasyScipyOptimizeDriver(disp=False)):.1f} GWh")
print(f"CACO: {optimize(CACODriver(max_evals=5000, seed=1)):.1f} GWh")

# With windcolony's component in place of TOPFARM's, the search runs on compiled kernels.
print(f"CACO on the fast path: {optimize(CACODriver(seed=1), AEPComponent):.1f} GWh")
