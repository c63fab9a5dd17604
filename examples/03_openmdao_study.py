"""An OpenMDAO study of two disciplines: the layout, and the size of the grid connection.

A smaller connection is cheaper, but curtails energy; how much depends on what the layout produces.
"""

import numpy as np
import openmdao.api as om
from topfarm.constraint_components.boundary import CircleBoundaryComp
from topfarm.constraint_components.spacing import SpacingComp

from windcolony import IEA15MW, AEPComponent, CableLengthComponent, CACODriver, ParkModel, SectorWeibullSite

n = 10
site = SectorWeibullSite(frequency=[10, 6, 6, 8, 12, 22, 21, 15], scale=[9, 8, 8, 9, 10, 11, 11, 10], shape=2.2)
# A made-up business case, in million EUR a year.
economics = om.ExecComp(
    f"profit = 0.08 * AEP * (1 - 1.2 * (1 - export_mw / {15 * n})**2) - 0.06 * cable_length - 0.04 * export_mw - 25",
    AEP={"units": "GW*h"},
    cable_length={"units": "km"},
    export_mw={"val": 15.0 * n},
)

problem = om.Problem(reports=False)
model = problem.model
model.add_subsystem("energy", AEPComponent(ParkModel(site, IEA15MW()), n, objective=False), promotes=["*"])
model.add_subsystem("cables", CableLengthComponent(n, objective=False), promotes=["*"])
model.add_subsystem("economics", economics, promotes=["*"])
model.add_subsystem("boundary", CircleBoundaryComp(n, np.zeros(2), 3000, units="m"), promotes=["*"])
model.add_subsystem("spacing", SpacingComp(n, 1200, units="m"), promotes=["*"])

model.add_design_var("x")
model.add_design_var("y")
model.add_design_var("export_mw", lower=60, upper=15 * n)
# The driver reads TOPFARM's components and repairs every ant into them, even from this start with all turbines at 0.
model.add_constraint("boundaryDistances", lower=0)
model.add_constraint("wtSeparationSquared", lower=1200**2)
model.add_objective("profit", scaler=-1)

problem.driver = CACODriver(max_evals=4000, seed=1)
problem.setup()
result = problem.run_driver()

print(f"success: {result.success}")
for name, unit in (("profit", "million EUR a year"), ("AEP", "GWh"), ("cable_length", "km"), ("export_mw", "MW")):
    print(f"{name}: {problem[name].item():.1f} {unit}")
