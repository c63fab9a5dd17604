"""Optimize a layout under FLORIS and under PyWake, and score each layout under the other model too."""

import numpy as np
from floris import FlorisModel, WindRose
from py_wake.literature.gaussian_models import Bastankhah_PorteAgel_2014
from py_wake.site import UniformSite
from py_wake.wind_turbines import WindTurbine
from py_wake.wind_turbines.power_ct_functions import PowerCtTabular
from topfarm import TopFarmProblem
from topfarm.constraint_components.boundary import XYBoundaryConstraint
from topfarm.constraint_components.spacing import SpacingConstraint

from windcolony import AEPComponent, CACODriver, FlorisAEPComponent

directions = np.arange(0.0, 360, 5)
frequencies = 1.3 + np.cos(np.radians(directions - 240))
frequencies /= frequencies.sum()

floris = FlorisModel("defaults")
floris.set(wind_data=WindRose(directions, np.array([9.0]), 0.08, frequencies[:, None]), wind_shear=0.0)

# The same turbine and wind for PyWake.
nrel = floris.core.farm.turbine_definitions[0]
table = nrel["power_thrust_table"]
curves = PowerCtTabular(table["wind_speed"], table["power"], "kW", table["thrust_coefficient"])
turbine = WindTurbine("NREL 5 MW", nrel["rotor_diameter"], nrel["hub_height"], curves)
pywake = Bastankhah_PorteAgel_2014(UniformSite(frequencies, ti=0.08, ws=9), turbine, k=0.0324555)

x, y = 600.0 * np.mgrid[:3, :3].reshape(2, -1)
square = [[0, 0], [1200, 0], [1200, 1200], [0, 1200]]
components = {"FLORIS": FlorisAEPComponent(floris, 9), "PyWake": AEPComponent(pywake, 9, wd=directions)}
problems = {
    name: TopFarmProblem(
        {"x": x, "y": y},
        component,
        constraints=[XYBoundaryConstraint(square), SpacingConstraint(380)],
        driver=CACODriver(max_iter=8, seed=1, disp=False),
    )
    for name, component in components.items()
}
layouts = {"start": {"x": x, "y": y}} | {f"best for {name}": each.optimize()[1] for name, each in problems.items()}
for label, state in layouts.items():
    print(f"{label:>16}:", *(f" {name} {-each.evaluate(state)[0]:.2f} GWh" for name, each in problems.items()))

# For any study, the command line does this for all its models: windcolony compare STUDY --wakes all
