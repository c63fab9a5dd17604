"""From a user's PyWake model to an energy model: compiled where the kernels give the very same figures."""

import inspect
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from py_wake.deficit_models.gaussian import IEA37SimpleBastankhahGaussianDeficit
from py_wake.site.distance import StraightDistance
from py_wake.superposition_models import SquaredSum
from py_wake.utils.gradients import autograd
from py_wake.wind_farm_models.wind_farm_model import WindFarmModel
from py_wake.wind_turbines import WindTurbines
from py_wake.wind_turbines.power_ct_functions import CubePowerSimpleCt

from windcolony.arrays import Array, Layout, Points
from windcolony.energy.deficits import Deficit, GaussianDeficit, ParkDeficit, wake_expansion
from windcolony.energy.model import FEW_DIRECTIONS, CompiledModel, EnergyModel, direction_slots
from windcolony.energy.plant import Plant
from windcolony.energy.pywake import PyWakeModel
from windcolony.energy.pywake_internals import is_level
from windcolony.errors import InputError
from windcolony.geometry.grid import rotate
from windcolony.geometry.spacing import least_spacing
from windcolony.plugins.pywake import ParkModel
from windcolony.turbine import Turbine
from windcolony.wind.climate import Rose

NO_TURBINES = np.zeros((0, 2))
SAME = 1e-9
SAME_FARM = 1e-7  # For close turbines that stand abreast, PyWake's rounding decides if one wakes the other.
TRIAL_D = np.array([[0, 0], [0.3, 3], [-0.2, 7], [4, 0.4], [9, -0.1], [3.5, 4]])  # Across and along the wind.


def turbine_of(turbines: WindTurbines, type: int = 0) -> Turbine:
    """The curves of a PyWake turbine: its own points if they are linear or cubic, and else samples."""
    curves = turbines.powerCtFunction
    required, optional = turbines.function_inputs
    choice = {}
    if "type" in (*required, *optional):
        choice = {"type": type}
        curves = getattr(curves, "windTurbineFunction_lst", {type: None})[type]
    cubic = isinstance(curves, CubePowerSimpleCt) and curves.ct_idle is None
    if cubic:
        speeds = np.array([curves.ws_cutin, curves.ws_rated, curves.ws_cutout], float)
    elif getattr(curves, "method", None) == "linear":
        speeds = np.unique(np.r_[-100.0, curves.ws_tab, 200.0])  # PyWake holds the end values.
    else:
        speeds = np.arange(0, 40, 0.1)
    powers, cts = (np.array(curve(speeds, **choice), float) for curve in (turbines.power, turbines.ct))
    sizes = float(turbines.diameter(type)), float(turbines.hub_height(type))
    return Turbine(str(turbines.name(type)), *sizes, speeds, powers, speeds, cts, cubic)


def needs_only_speed(turbines: WindTurbines) -> bool:
    required, _ = turbines.function_inputs
    return not set(required) - {"type"}


class LocalCases(NamedTuple):
    """The free wind at some points i, by direction l and speed k."""

    directions_l: Array
    speeds_ilk: Array
    probability_ilk: Array

    def mean_rose(self) -> Rose:
        return Rose(self.directions_l, self.speeds_ilk.mean(axis=0), self.probability_ilk.mean(axis=0))


def local_cases(
    model: WindFarmModel, points: Points, height_m: float, wd: ArrayLike | None, ws: ArrayLike | None
) -> LocalCases:
    x, y = points.T
    wind = model.site.local_wind(x=x, y=y, h=np.full(len(points), height_m), wd=wd, ws=ws)
    shape = (len(points), len(wind.wd), len(wind.ws))
    speeds_ilk, probability_ilk = (
        np.broadcast_to(np.asarray(each, float), shape) for each in (wind.WS_ilk, wind.P_ilk)
    )
    return LocalCases(np.asarray(wind.wd, float), speeds_ilk, probability_ilk)


def has_own_aep(model: WindFarmModel) -> bool:
    """Whether a subclass or a patch has changed how the model sums its energy."""
    code = getattr(model.aep, "__code__", None)
    return code is None or code.co_filename != inspect.getfile(WindFarmModel)


def require_usual_aep(model: WindFarmModel) -> None:
    if has_own_aep(model):
        raise InputError(
            f"{type(model).__name__} has an aep() of its own, which gives no energy by turbine and flow case; "
            "fixed turbines and LCOE need that"
        )


class UsersModel(PyWakeModel):
    """Its AEP is whatever the model's own `aep` gives."""

    n_cpu = 1

    def _own_aep(self, x: Array, y: Array) -> float:
        extras = {"type": self.type} if self.type else {}
        if self.n_cpu != 1:
            extras["n_cpu"] = self.n_cpu
        return self.model.aep(x, y, wd=self.wd, ws=self.ws, **extras)

    def simulate(self, layout: Layout) -> tuple[Array, Array]:
        require_usual_aep(self.model)
        return super().simulate(layout)

    def aep(self, layout: Layout) -> float:
        return super().aep(layout) if len(self.fixed) else float(self._own_aep(*layout.T.copy()))

    def gradient(self, layout: Layout) -> Array:
        if len(self.fixed):
            return super().gradient(layout)
        return np.column_stack(autograd(self._own_aep, True, argnum=[0, 1])(*layout.T.copy()))

    def on_all_directions(self) -> EnergyModel | None:
        directions, _ = self.model.site.get_defaults(self.wd, self.ws)
        if len(directions) > FEW_DIRECTIONS:
            return None
        fine = UsersModel(self.model, None, self.fixed, np.arange(360.0), self.ws)
        fine.type = self.type
        return fine


class CheckedModel(EnergyModel):
    """The kernels, for as long as they agree with the user's model; and that model from the first time they don't.

    They are compared at the first layout, whenever the model was given another part, and when `check` is called.
    """

    def __init__(self, kernels: CompiledModel, users: UsersModel) -> None:
        self.users, self.plant, self.fixed = users, users.plant, users.fixed
        self.active: EnergyModel = kernels
        self.exact = True
        self._parts: list[object] = []

    def _current_parts(self) -> list[object]:
        model = self.users.model
        return [*vars(model).values(), *vars(model.windTurbines).values()]

    def check(self, layout: Layout) -> None:
        if self.exact and least_spacing(np.r_[layout, self.fixed]) > 0:
            self.exact = math.isclose(self.active.aep(layout), self.users.aep(layout), rel_tol=SAME_FARM)
            self._parts = self._current_parts()
        if not self.exact:
            self.active = self.users

    def _at(self, layout: Layout) -> EnergyModel:
        if self.exact and list(map(id, self._parts)) != list(map(id, self._current_parts())):
            self.check(layout)
        return self.active

    def flow_cases(self, layout: Layout) -> tuple[Array, Array]:
        return self._at(layout).flow_cases(layout)

    def aep(self, layout: Layout) -> float:
        return self._at(layout).aep(layout)

    def gradient(self, layout: Layout) -> Array:
        return self._at(layout).gradient(layout)

    def compiled(self) -> CompiledModel | None:
        return self.active.compiled()

    def on_all_directions(self) -> EnergyModel | None:
        return self.users.on_all_directions()


def _plant(model: WindFarmModel, wd: ArrayLike | None, ws: ArrayLike | None, fixed: Points) -> Plant | None:
    """The turbine and flow cases, if the wind is the same all over the site and the turbine needs only a speed."""
    if not is_level(model.site) or type(model.site.distance) is not StraightDistance:
        return None
    if getattr(model, "externalWindFarms", None) or not needs_only_speed(model.windTurbines):
        return None
    turbine = turbine_of(model.windTurbines)
    return Plant(turbine, local_cases(model, np.zeros((1, 2)), turbine.hub_height_m, wd, ws).mean_rose(), fixed)


def own_deficit(model: WindFarmModel, turbine: Turbine) -> Deficit | None:
    """The compiled wake model that this one seems to be."""
    if type(getattr(model, "superpositionModel", None)) is not SquaredSum:
        return None
    if isinstance(model, ParkModel):
        return ParkDeficit(turbine.rotor_diameter_m / 2, float(wake_expansion(turbine.hub_height_m, model.roughness)))
    if isinstance(getattr(model, "wake_deficitModel", None), IEA37SimpleBastankhahGaussianDeficit):
        return GaussianDeficit(turbine.rotor_diameter_m)
    return None


def _compiled(model: WindFarmModel, plant: Plant, wd: ArrayLike | None, ws: ArrayLike | None) -> CompiledModel | None:
    deficit, rose = own_deficit(model, plant.turbine), plant.rose
    if deficit is None or direction_slots(rose.directions_l) is None or has_own_aep(model):
        return None
    # The model may have been given parts that the kernels lack. They show where several wakes meet.
    prevailing_deg = float(rose.directions_l[np.argmax(rose.probability_lk.sum(axis=1))])
    trial = rotate(TRIAL_D * plant.turbine.rotor_diameter_m, prevailing_deg, np.zeros(2))
    alone = Plant(plant.turbine, rose)
    theirs = PyWakeModel(model, alone, alone.fixed, wd, ws).aep_by_turbine(trial)
    if not np.allclose(CompiledModel(alone, deficit).aep_by_turbine(trial), theirs, rtol=SAME, atol=0):
        return None
    return CompiledModel(plant, deficit)


def energy_model(
    model: WindFarmModel,
    wd: ArrayLike | None = None,
    ws: ArrayLike | None = None,
    fixed: Points = NO_TURBINES,
    n_cpu: int = 1,
) -> EnergyModel:
    """Wrap a PyWake model. `fixed` has a row for each neighbour that casts wakes."""
    if not isinstance(model, WindFarmModel):
        raise InputError(f"windFarmModel must be a PyWake wind farm model, not {type(model).__name__}")
    plant = _plant(model, wd, ws, fixed)
    users = UsersModel(model, plant, fixed, wd, ws)
    users.n_cpu = n_cpu
    if len(fixed):
        require_usual_aep(model)
    if plant and (compiled := _compiled(model, plant, wd, ws)):
        return CheckedModel(compiled, users)
    return users
