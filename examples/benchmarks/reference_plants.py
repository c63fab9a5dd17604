"""One changed argument, on the IEA Wind reference plants and on a cost with a gradient that was written by hand."""

import time
import warnings
from typing import NamedTuple

import numpy as np
import xarray as xr
from common import data_files, header, row, spread
from py_wake import NOJ
from py_wake.literature.iea37_case_study1 import IEA37CaseStudy1
from py_wake.literature.turbopark import Nygaard_2022
from py_wake.rotor_avg_models import RotorCenter
from py_wake.site import XRSite
from py_wake.wind_turbines import WindTurbine
from py_wake.wind_turbines.power_ct_functions import PowerCtTabular
from topfarm import TopFarmProblem
from topfarm.constraint_components.boundary import CircleBoundaryConstraint, XYBoundaryConstraint
from topfarm.constraint_components.spacing import SpacingConstraint
from topfarm.cost_models.cost_model_wrappers import CostModelComponent
from topfarm.cost_models.py_wake_wrapper import PyWakeAEPCostModelComponent
from windIO import load_yaml

from windcolony import CACODriver, load_study
from windcolony.compiled import limit_threads, thread_count

IEA_740, IEA_740_REGULAR = "iea-740/ROWP_Irregular_System.yaml", "iea-740/ROWP_Regular_System.yaml"
IEA_2200 = "iea-2200/wind_energy_system.yaml"


class Plant(NamedTuple):
    name: str
    model: object
    speeds: np.ndarray
    boundary: np.ndarray
    spacing_m: float
    published: np.ndarray


def _points(holder):
    return np.column_stack([holder["x"], holder["y"]])


def site_and_turbine(system, farm, stops=False):
    """The site interpolates linearly between sectors, and has the file's turbulence by speed.

    Below the cut-in, PyWake holds a curve's first value, unless the turbine `stops` there as ours do.
    """
    wind, turbine = system["site"]["energy_resource"]["wind_resource"], farm["turbines"]
    by_sector = {"Sector_frequency": "sector_probability", "Weibull_A": "weibull_a", "Weibull_k": "weibull_k"}
    variables = {name: ("wd", wind[key]["data"]) for name, key in by_sector.items()}
    variables["TI"] = "ws", wind["turbulence_intensity"]["data"]
    site = XRSite(xr.Dataset(variables, {"wd": wind["wind_direction"], "ws": wind["wind_speed"]}))
    performance = turbine["performance"]
    power, thrust = performance["power_curve"], performance["Ct_curve"]
    cts = np.interp(power["power_wind_speeds"], thrust["Ct_wind_speeds"], thrust["Ct_values"])
    cut_in = power["power_wind_speeds"][0] if stops else None
    curves = PowerCtTabular(power["power_wind_speeds"], power["power_values"], "W", cts, ws_cutin=cut_in)
    speeds = np.arange(performance["cutin_wind_speed"], 26.0)
    return site, WindTurbine("", turbine["rotor_diameter"], turbine["hub_height"], curves), speeds


def iea_740(path):
    system = load_yaml(path)
    farm = system["wind_farm"]
    site, turbine, speeds = site_and_turbine(system, farm)
    model = NOJ(site, turbine, k=0.05, rotorAvgModel=RotorCenter())
    boundary, layout = system["site"]["boundaries"]["polygons"][0], farm["layouts"]["initial_layout"]["coordinates"]
    return Plant("IEA 740", model, speeds, _points(boundary), 2 * turbine.diameter(), _points(layout))


def iea_2200_north(path):
    system = load_yaml(path)
    farm = system["wind_farm"][0]
    site, turbine, speeds = site_and_turbine(system, farm)
    boundary, layout = system["site"]["boundaries"]["polygons"][0], farm["layouts"][0]["coordinates"]
    model = Nygaard_2022(site, turbine)
    return Plant("IEA 2200, north", model, speeds, _points(boundary), 6 * turbine.diameter(), _points(layout))


def pywake_aep(path, compose, stops=False):
    """A function from a layout to its AEP in GWh, by PyWake alone. `compose` takes the site and the turbine."""
    system = load_yaml(path)
    farms = system["wind_farm"]
    site, turbine, speeds = site_and_turbine(system, farms[0] if isinstance(farms, list) else farms, stops)
    model = compose(site, turbine)
    return lambda layout: float(model.aep(*layout.T, ws=speeds))


def swap(plant, seed, seconds):
    """PyWake's AEP of the result, and the seconds that `optimize` took. The start is random, in the site's box."""
    n, corners = len(plant.published), plant.boundary
    x, y = np.random.default_rng(seed).uniform(corners.min(axis=0), corners.max(axis=0), (n, 2)).T
    problem = TopFarmProblem(
        {"x": x, "y": y},
        PyWakeAEPCostModelComponent(plant.model, n, ws=plant.speeds),
        CACODriver(max_time=seconds, seed=seed, disp=False),
        [XYBoundaryConstraint(corners, "polygon"), SpacingConstraint(plant.spacing_m)],
    )
    began = time.perf_counter()
    _, state, _ = problem.optimize()
    seconds = time.perf_counter() - began
    if not problem.driver.result.success:
        raise SystemExit(f"{plant.name} ended infeasible")
    return plant.model.aep(state["x"], state["y"], ws=plant.speeds), seconds


def plain_swap(options):
    paths = data_files(options, IEA_740, IEA_2200)
    if not paths:
        return
    cores = thread_count()
    limit_threads(1)
    header("Plant", "Published layout (GWh)", "The swap (GWh)", "Seconds")
    for read, path in zip((iea_740, iea_2200_north), paths):
        plant = read(path)
        values, seconds = zip(*(swap(plant, seed, 60 * options.stretch) for seed in range(1, options.seeds + 1)))
        published = plant.model.aep(*plant.published.T, ws=plant.speeds)
        row(plant.name, f"{published:,.1f}", spread(values), f"{np.median(seconds):.0f}")
    limit_threads(cores)


def by_hand(seed, calls=300):
    """The case's figure after so many calls of its cost or its gradient, in which no PyWake model runs."""
    study = load_study("iea37-cs1-64")
    cost = CostModelComponent(
        ["x", "y"],
        64,
        lambda x, y: study.goal.value(np.c_[x, y]),
        lambda x, y: study.goal.gradient(np.c_[x, y]).T,
        maximize=True,
    )
    x, y = 0.999 * study.start.T
    rules = [CircleBoundaryConstraint([0, 0], 3000), SpacingConstraint(260)]
    problem = TopFarmProblem({"x": x, "y": y}, cost, CACODriver(max_evals=calls, seed=seed, disp=False), rules)
    with warnings.catch_warnings(action="error", category=UserWarning):
        _, state, _ = problem.optimize()
    if cost.n_func_eval + cost.n_grad_eval > calls:
        raise SystemExit(f"{cost.n_func_eval + cost.n_grad_eval} calls are more than {calls}")
    return IEA37CaseStudy1(64).aep(state["x"], state["y"])


def gradient_by_hand(options):
    print(
        f"`iea37-cs1-64`, 300 calls of the cost or its gradient: {spread([by_hand(seed) for seed in range(1, 6)])} GWh"
    )
