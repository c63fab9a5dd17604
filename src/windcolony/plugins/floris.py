"""A TOPFARM component for FLORIS."""

import copy

import numpy as np
from floris import FlorisModel, WindRoseWRG
from numpy.typing import ArrayLike

from windcolony.arrays import Array, Layout, Points
from windcolony.energy.floris import FlorisEnergy, FlowCases
from windcolony.energy.model import EnergyModel
from windcolony.energy.plant import Plant
from windcolony.errors import InputError, counted
from windcolony.objectives.energy import AnnualEnergy
from windcolony.plugins.components import LayoutComponent, neighbours
from windcolony.plugins.floris_internals import first_turbine, has_setpoints, inflow_varies, turbine_types
from windcolony.wind.climate import HOURS_A_YEAR, Rose


def _plant(model: FlorisModel, cases: FlowCases, fixed: Points) -> Plant | None:
    """The turbine and the rose for the search's estimate, if the cases form one and the turbine has plain curves."""
    turbine = first_turbine(model)
    if turbine is None:
        return None
    directions_l, row = np.unique(cases.directions_deg % 360, return_inverse=True)
    speeds_k, column = np.unique(cases.speeds_m_s, return_inverse=True)
    if len(speeds_k) > 200:  # A time series.
        return None
    probability_lk = np.zeros((len(directions_l), len(speeds_k)))
    np.add.at(probability_lk, (row, column), cases.hours / HOURS_A_YEAR)
    return Plant(turbine, Rose(directions_l, np.tile(speeds_k, (len(directions_l), 1)), probability_lk), fixed)


class _AlikeTurbines(FlorisEnergy):
    """Turbines of one type, with no setpoints, in wind that is the same all over the site."""

    def on_all_directions(self) -> EnergyModel | None:
        cases = self.cases.on_all_directions()
        return None if cases is None else FlorisEnergy(self.model, cases, None, self.fixed)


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


def alike_turbines(fmodel: FlorisModel, fixed: Points) -> FlorisEnergy:
    """The model with its first turbine type everywhere, no setpoints, and its first turbine's wind."""
    shares = np.full(fmodel.n_findex, 1 / fmodel.n_findex)
    if fmodel.wind_data:
        shares = np.reshape(fmodel.wind_data.unpack_freq(), (fmodel.n_findex, -1)).mean(axis=1)
    cases = FlowCases(fmodel.wind_directions, fmodel.wind_speeds, fmodel.turbulence_intensities, shares * HOURS_A_YEAR)
    single = fmodel.copy()
    first_type = turbine_types(fmodel)[:1]
    single.set(
        layout_x=[0.0], layout_y=[0.0], turbine_type=first_type, reference_wind_height=fmodel.reference_wind_height
    )
    return _AlikeTurbines(single, cases, _plant(single, cases, fixed), fixed)


def floris_energy_model(fmodel: FlorisModel, n_turbines: int, fixed: Points) -> EnergyModel:
    if not isinstance(fmodel, FlorisModel):
        raise InputError(f"fmodel must be a FlorisModel, not {type(fmodel).__name__}")
    if not fmodel.n_findex:
        raise InputError("the FLORIS model has no wind; give it some with fmodel.set(wind_data=...)")
    types = turbine_types(fmodel)
    by_turbine = any(each != types[0] for each in types) or has_setpoints(fmodel)
    if (
        (by_turbine or len(types) > 1)
        and fmodel.n_turbines != n_turbines + len(fixed)
        and not _is_plain(fmodel, by_turbine)
    ):
        raise InputError(
            f"the FLORIS model has types or setpoints for {counted(fmodel.n_turbines, 'turbine')}, but n_wt and fixed "
            f"make {n_turbines + len(fixed)}; give it a layout of as many, with the fixed ones last"
        )
    return alike_turbines(fmodel, fixed) if _is_plain(fmodel, by_turbine) else _WholeFarm(fmodel, fixed)


def _is_plain(fmodel: FlorisModel, by_turbine: bool) -> bool:
    if by_turbine or inflow_varies(fmodel) or isinstance(fmodel.wind_data, WindRoseWRG):
        return False
    methods = fmodel.run, fmodel.set, fmodel.get_farm_AEP, fmodel.get_farm_power, fmodel.get_turbine_powers
    return all(getattr(method, "__module__", "").startswith(("floris.", "windcolony.")) for method in methods)


class FlorisAEPComponent(LayoutComponent):
    """Output `AEP` in GWh, maximized: `get_farm_AEP()` of a `FlorisModel` whose wind is set.

    A wind rose gives the frequencies; other flow cases count equally. Partials are central differences.
    `fixed` has a row [x, y] for each neighbour that casts wakes. The model passed in is not changed.
    """

    def __init__(
        self, fmodel: FlorisModel, n_wt: int, *, fixed: ArrayLike | None = None, objective: bool = True
    ) -> None:
        super().__init__(AnnualEnergy(floris_energy_model(fmodel, n_wt, neighbours(fixed))), n_wt, objective)
