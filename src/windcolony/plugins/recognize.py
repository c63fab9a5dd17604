"""From a user's PyWake model to an energy model: compiled where the kernels give the very same figures."""

import inspect
import math

import numpy as np
from numpy.typing import ArrayLike
from py_wake.deficit_models.gaussian import IEA37SimpleBastankhahGaussianDeficit
from py_wake.site.distance import StraightDistance
from py_wake.superposition_models import SquaredSum
from py_wake.utils.gradients import autograd
from py_wake.wind_farm_models.wind_farm_model import WindFarmModel

from windcolony.arrays import Array, Layout, Points
from windcolony.energy.compass import direction_slots
from windcolony.energy.deficits import Deficit, GaussianDeficit, ParkDeficit, wake_expansion
from windcolony.energy.downwind.model import DownwindModel
from windcolony.energy.estimate import Estimate, Sample
from windcolony.energy.model import FEW_DIRECTIONS, EnergyModel
from windcolony.energy.on_kernels import KernelModel
from windcolony.energy.plant import Plant
from windcolony.energy.pywake import PyWakeModel
from windcolony.energy.pywake_internals import is_level
from windcolony.energy.pywake_parts import parts_of
from windcolony.energy.squared_sum import CompiledModel
from windcolony.errors import InputError
from windcolony.geometry.area import Area
from windcolony.geometry.grid import rotate
from windcolony.geometry.spacing import least_spacing
from windcolony.plugins.pywake import ParkModel
from windcolony.plugins.pywake_plant import gridded_area, has_exact_curves, needs_only_speed, plant_of
from windcolony.turbine import Turbine
from windcolony.wind.climate import USUAL_TURBULENCE

NO_TURBINES = np.zeros((0, 2))
SAME = 1e-9
SAME_FARM = 1e-7  # For close turbines that stand abreast, PyWake's rounding decides if one wakes the other.
SAME_DOWNWIND = 1e-5  # PyWake's table of a Gaussian's mean over a rotor is good to about this.
TRIAL_D = np.array([[0, 0], [0.3, 3], [-0.2, 7], [4, 0.4], [9, -0.1], [3.5, 4]])  # Across and along the wind.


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
        extras: dict[str, object] = dict(self._turbines(self.plant.types_of(len(x)))) if self.plant else {}
        if self.n_cpu != 1:
            extras["n_cpu"] = self.n_cpu
        return self.model.aep(x, y, wd=self.wd, ws=self.ws, **extras)

    def flow_cases(self, layout: Layout) -> tuple[Array, Array]:
        require_usual_aep(self.model)
        return super().flow_cases(layout)

    def sample(self, layout: Layout) -> Sample:
        sample = super().sample(layout)
        return sample._replace(aep_gwh=self.aep(layout)) if has_own_aep(self.model) else sample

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
        return UsersModel(self.model, self.plant, self.fixed, np.arange(360.0), self.ws, self.numbers)


class CheckedModel(EnergyModel):
    """The kernels, for as long as they agree with the user's model; and that model from the first time they don't.

    They are compared at the first layout, whenever the model was changed, and when `check` is called.
    """

    def __init__(self, kernels: EnergyModel, users: UsersModel) -> None:
        self.users, self.plant, self.fixed = users, users.plant, users.fixed
        self.active, self.exact = kernels, kernels.exact
        self._tolerance = SAME_FARM if kernels.exact else SAME_DOWNWIND
        self._objects: list[object] = []
        self._values: list[object] = []

    def _state(self) -> tuple[list[object], list[object]]:
        """What the model is made of: objects that may be replaced, and values that may be changed in place."""
        model, site = self.users.model, self.users.model.site
        objects = [
            *vars(model).values(),
            *vars(model.windTurbines).values(),
            site.shear,
            site.default_ws,
            site.default_wd,
        ]
        wind = [each.values.tobytes() for each in site.ds.variables.values()] if is_level(site) else []
        return objects, [parts_of(model), *wind]

    def check(self, layout: Layout) -> bool:
        if self.active is self.users or least_spacing(np.r_[layout, self.fixed]) == 0:
            return True
        if not math.isclose(self.active.aep(layout), self.users.aep(layout), rel_tol=self._tolerance):
            self.active, self.exact = self.users, False
        self._objects, self._values = self._state()
        return self.active is not self.users

    def _at(self, layout: Layout) -> EnergyModel:
        if self.active is not self.users:
            objects, values = self._state()
            if list(map(id, objects)) != list(map(id, self._objects)) or values != self._values:
                self.check(layout)
        return self.active

    def flow_cases(self, layout: Layout) -> tuple[Array, Array]:
        return self._at(layout).flow_cases(layout)

    def aep(self, layout: Layout) -> float:
        return self._at(layout).aep(layout)

    def gradient(self, layout: Layout) -> Array:
        active = self._at(layout)
        return (active if active.exact else self.users).gradient(layout)

    def compiled(self, anchor: Layout | None = None) -> KernelModel | None:
        return self.active.compiled(anchor)

    def estimate(self, anchor: Layout | None = None) -> Estimate | None:
        return self.active.estimate(anchor)

    def confine(self, area: Area) -> None:
        self.active.confine(area)
        self.users.confine(area)

    def on_all_directions(self) -> EnergyModel | None:
        return self.users.on_all_directions()


def _plant(model: WindFarmModel, wd: ArrayLike | None, ws: ArrayLike | None, fixed: Points) -> Plant | None:
    """The turbine and flow cases, if the site is even or a grid and the turbine needs only a speed."""
    if getattr(model, "externalWindFarms", None) or not needs_only_speed(model.windTurbines):
        return None
    if area := gridded_area(model.site):
        return plant_of(model, wd, ws, fixed, np.array(area.shape.centroid.coords), area=area)
    if not is_level(model.site) or type(model.site.distance) is not StraightDistance:
        return None
    return plant_of(model, wd, ws, fixed, np.zeros((1, 2)))


def own_deficit(model: WindFarmModel, turbine: Turbine) -> Deficit | None:
    """The pair deficit that this model seems to have, if the search's kernels have it exactly."""
    if type(getattr(model, "superpositionModel", None)) is not SquaredSum:
        return None
    if isinstance(model, ParkModel):
        return ParkDeficit(turbine.rotor_diameter_m / 2, float(wake_expansion(turbine.hub_height_m, model.roughness)))
    if isinstance(getattr(model, "wake_deficitModel", None), IEA37SimpleBastankhahGaussianDeficit):
        return GaussianDeficit(turbine.rotor_diameter_m)
    return None


def _compiled(model: WindFarmModel, plant: Plant, wd: ArrayLike | None, ws: ArrayLike | None) -> EnergyModel | None:
    if has_own_aep(model):
        return None
    if (parts := parts_of(model)) and has_exact_curves(model.windTurbines):
        return DownwindModel(plant, parts, USUAL_TURBULENCE)
    deficit, rose = own_deficit(model, plant.turbine), plant.rose
    if deficit is None or direction_slots(rose.directions_l) is None or not plant.is_plain:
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
