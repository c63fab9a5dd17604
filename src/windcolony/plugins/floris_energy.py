"""From a user's FLORIS model to an energy model."""

import copy

import numpy as np
from floris import FlorisModel, WindRoseWRG

from windcolony.arrays import Array, Layout, Points
from windcolony.energy.model import EnergyModel
from windcolony.errors import InputError, counted
from windcolony.plugins.floris_internals import has_setpoints, inflow_varies, turbine_types
from windcolony.plugins.floris_plant import without_setpoints


class _WholeFarm(EnergyModel):
    """Any other model. A copy is run as it is, with only its layout changed."""

    has_gradient = False

    def __init__(self, model: FlorisModel, fixed: Points) -> None:
        self.model, self.plant, self.fixed = copy.deepcopy(model), None, fixed

    def flow_cases(self, layout: Layout) -> tuple[Array, Array]:
        raise InputError("this FLORIS model gives only its AEP")

    def aep(self, layout: Layout) -> float:
        x, y = np.r_[layout, self.fixed].T
        self.model.set(layout_x=x, layout_y=y)
        self.model.run()
        if not len(self.fixed):
            return float(self.model.get_farm_AEP()) * 1e-9
        weights = np.r_[np.ones(len(layout)), np.zeros(len(self.fixed))]
        return float(self.model.get_farm_AEP(turbine_weights=weights)) * 1e-9


def _is_florises_own(fmodel: FlorisModel) -> bool:
    methods = fmodel.run, fmodel.set, fmodel.get_farm_AEP, fmodel.get_farm_power, fmodel.get_turbine_powers
    return all(getattr(method, "__module__", "").startswith(("floris.", "windcolony.")) for method in methods)


def floris_energy_model(fmodel: FlorisModel, n_turbines: int, fixed: Points) -> EnergyModel:
    if not isinstance(fmodel, FlorisModel):
        raise InputError(f"fmodel must be a FlorisModel, not {type(fmodel).__name__}")
    if not fmodel.n_findex:
        raise InputError("the FLORIS model has no wind; give it some with fmodel.set(wind_data=...)")
    types, setpoints = turbine_types(fmodel), has_setpoints(fmodel)
    mixed = any(each != types[0] for each in types)
    plain = not setpoints and not inflow_varies(fmodel) and _is_florises_own(fmodel)
    by_turbine = mixed or setpoints or (len(types) > 1 and not plain)
    if by_turbine and fmodel.n_turbines != n_turbines + len(fixed):
        raise InputError(
            f"the FLORIS model has types or setpoints for {counted(fmodel.n_turbines, 'turbine')}, but n_wt and fixed "
            f"make {n_turbines + len(fixed)}; give it a layout of as many, with the fixed ones last"
        )
    if not plain:
        return _WholeFarm(fmodel, fixed)
    energy = without_setpoints(fmodel, n_turbines, fixed)
    needs_plant = mixed or isinstance(fmodel.wind_data, WindRoseWRG)
    return _WholeFarm(fmodel, fixed) if needs_plant and energy.plant is None else energy
