"""From a user's PyWake model to an energy model: compiled where the kernels give the very same figures."""

import numpy as np
from numpy.typing import ArrayLike
from py_wake.deficit_models.gaussian import IEA37SimpleBastankhahGaussianDeficit
from py_wake.site import XRSite
from py_wake.site.distance import StraightDistance
from py_wake.wind_farm_models.wind_farm_model import WindFarmModel
from py_wake.wind_turbines import WindTurbines
from py_wake.wind_turbines.power_ct_functions import CubePowerSimpleCt

from windcolony.arrays import Points
from windcolony.energy.deficits import Deficit, GaussianDeficit, ParkDeficit, wake_expansion
from windcolony.energy.model import CompiledModel, EnergyModel, Plant, direction_slots
from windcolony.energy.pywake import PyWakeModel
from windcolony.errors import InputError
from windcolony.plugins.pywake import ParkModel
from windcolony.turbine import Turbine
from windcolony.wind.climate import Rose

NO_TURBINES = np.zeros((0, 2))


def turbine_of(turbines: WindTurbines) -> Turbine:
    """The curves of a PyWake turbine: its own points if they are linear or cubic, and else samples."""
    curves, size = turbines.powerCtFunction, (float(turbines.diameter()), float(turbines.hub_height()))
    cubic = isinstance(curves, CubePowerSimpleCt) and curves.ct_idle is None
    if cubic:
        speeds = np.array([curves.ws_cutin, curves.ws_rated, curves.ws_cutout], float)
    elif getattr(curves, "method", None) == "linear":
        speeds = np.unique(np.r_[-100.0, curves.ws_tab, 200.0])  # PyWake holds the end values.
    else:
        speeds = np.arange(0, 40, 0.1)
    powers, cts = turbines.power(speeds) * 1.0, turbines.ct(speeds) * 1.0
    return Turbine(str(turbines.name()), *size, speeds, powers, speeds, cts, cubic)


def _plant(model: WindFarmModel, wd: ArrayLike | None, ws: ArrayLike | None, fixed: Points) -> Plant | None:
    """The turbine and flow cases, if the wind is the same all over the site and the turbine needs only a speed."""
    site = model.site
    uniform = isinstance(site, XRSite) and not {"x", "y", "i", "time"} & set(site.ds.dims)
    if not uniform or type(site.distance) is not StraightDistance or getattr(model, "externalWindFarms", None):
        return None
    if set(model.windTurbines.function_inputs[0]) - {"type"}:
        return None
    turbine = turbine_of(model.windTurbines)
    wind = site.local_wind(x=np.zeros(1), y=np.zeros(1), h=np.array([turbine.hub_height_m]), wd=wd, ws=ws)
    shape = (1, len(wind.wd), len(wind.ws))
    speeds_lk, probability_lk = (np.broadcast_to(each, shape)[0].astype(float) for each in (wind.WS_ilk, wind.P_ilk))
    return Plant(turbine, Rose(np.asarray(wind.wd, float), speeds_lk, probability_lk), fixed)


def _deficit(model: WindFarmModel, turbine: Turbine) -> Deficit | None:
    if isinstance(model, ParkModel):
        return ParkDeficit(turbine.rotor_diameter_m / 2, float(wake_expansion(turbine.hub_height_m, model.roughness)))
    if isinstance(getattr(model, "wake_deficitModel", None), IEA37SimpleBastankhahGaussianDeficit):
        return GaussianDeficit(turbine.rotor_diameter_m)
    return None


def _compiled(model: WindFarmModel, plant: Plant, wd: ArrayLike | None, ws: ArrayLike | None) -> CompiledModel | None:
    deficit = _deficit(model, plant.turbine)
    if deficit is None or direction_slots(plant.rose.directions_l) is None:
        return None
    # Trust, but verify: the model may have been given parts that the kernels lack.
    trial = np.array([[0, 0], [0.3, 3], [-0.2, 7], [4, 0.4], [9, -0.1], [3.5, 4]]) * plant.turbine.rotor_diameter_m
    alone = Plant(plant.turbine, plant.rose)
    theirs = PyWakeModel(model, alone, alone.fixed, wd, ws).aep_by_turbine(trial)
    if not np.allclose(CompiledModel(alone, deficit).aep_by_turbine(trial), theirs, rtol=1e-9, atol=0):
        return None
    return CompiledModel(plant, deficit)


def energy_model(
    model: WindFarmModel, wd: ArrayLike | None = None, ws: ArrayLike | None = None, fixed: Points = NO_TURBINES
) -> EnergyModel:
    """Wrap a PyWake model. `fixed` has a row for each neighbour that casts wakes."""
    if not isinstance(model, WindFarmModel):
        raise InputError(f"windFarmModel must be a PyWake wind farm model, not {type(model).__name__}")
    plant = _plant(model, wd, ws, fixed)
    if plant and (compiled := _compiled(model, plant, wd, ws)):
        return compiled
    return PyWakeModel(model, plant, fixed, wd, ws)
