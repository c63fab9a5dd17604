"""From a user's FLORIS model to an energy model that knows its plant, and so has an estimate."""

import copy
from dataclasses import replace
from functools import partial

import numpy as np
import shapely
from floris import FlorisModel, WindRoseWRG

from windcolony.arrays import Array, Points
from windcolony.energy.floris import SUPERPOSITION_POWERS, Cells, FlorisEnergy, FlowCases
from windcolony.energy.model import EnergyModel
from windcolony.energy.plant import Fleet, Plant
from windcolony.geometry.area import Area
from windcolony.plugins.floris_internals import submodels, turbine_types, turbines_of, wind_shear
from windcolony.wind.climate import HOURS_A_YEAR, Rose
from windcolony.wind.inflow import Inflow

MOST_SPEEDS = 200  # With more, the flow cases are a time series.
GRID_MAP_SIDE = 17  # FLORIS takes milliseconds for the rose of one point.


class _UsersFloris(FlorisEnergy):
    def on_all_directions(self) -> EnergyModel | None:
        cases = self.cases.on_all_directions()
        if cases is None or (self.plant and not self.plant.is_plain):
            return None
        return FlorisEnergy(self.model, cases, self.fixed)


def _rose(cases: FlowCases) -> tuple[Rose, Cells]:
    directions_l, rows = np.unique(cases.directions_deg % 360, return_inverse=True)
    speeds_k, columns = np.unique(cases.speeds_m_s, return_inverse=True)
    weights = cases.hours + 1e-12
    hours_lk, turbulence_lk = np.zeros((2, len(directions_l), len(speeds_k)))
    np.add.at(hours_lk, (rows, columns), weights)
    np.add.at(turbulence_lk, (rows, columns), weights * cases.turbulence_intensities)
    turbulence_lk = np.where(hours_lk > 0, turbulence_lk / (hours_lk + 1e-300), cases.turbulence_intensities.mean())
    speeds_lk = np.tile(speeds_k, (len(directions_l), 1))
    return Rose(directions_l, speeds_lk, hours_lk / HOURS_A_YEAR, HOURS_A_YEAR, turbulence_lk), Cells(rows, columns)


def _inflow(fmodel: FlorisModel, rose: Rose, points: Points, heights_m: Array) -> Inflow:
    assert rose.turbulence_lk is not None
    speed_ups_i = (heights_m / fmodel.reference_wind_height) ** wind_shear(fmodel)
    speeds_ilk = rose.speeds_lk * (speed_ups_i if np.ptp(speed_ups_i) else speed_ups_i[:1])[:, None, None]
    probability_ilk, grid = rose.probability_lk[None], fmodel.wind_data
    if isinstance(grid, WindRoseWRG):
        cases = grid.wind_directions, grid.wind_speeds
        probability_ilk = np.array([grid.get_wind_rose_at_point(x, y, *cases).freq_table for x, y in points])
    return Inflow(speeds_ilk, probability_ilk, rose.turbulence_lk[None])


def _fleet(fmodel: FlorisModel, n_turbines: int, n_fixed: int) -> tuple[Fleet, list[object]] | None:
    """With FLORIS's definition of each type. A model of another number of turbines lends its first type to all."""
    turbines = turbines_of(fmodel)
    if turbines is None:
        return None
    names = [turbine.name for turbine in turbines]
    if len(names) != n_turbines + n_fixed:
        names = names[:1] * (n_turbines + n_fixed)
    firsts = [names.index(name) for name in dict.fromkeys(names)]
    types_i = np.array([firsts.index(names.index(name)) for name in names], np.int64)
    fleet = Fleet(tuple(turbines[first] for first in firsts), types_i[:n_turbines], types_i[n_turbines:])
    return fleet, [turbine_types(fmodel)[first] for first in firsts]


def without_setpoints(fmodel: FlorisModel, n_turbines: int, fixed: Points) -> FlorisEnergy:
    """The model with its types, its shear and its resource grid. Its fixed turbines are its last."""
    shares = np.full(fmodel.n_findex, 1 / fmodel.n_findex)
    if fmodel.wind_data:
        shares = np.reshape(fmodel.wind_data.unpack_freq(), (fmodel.n_findex, -1)).mean(axis=1)
    cases = FlowCases(fmodel.wind_directions, fmodel.wind_speeds, fmodel.turbulence_intensities, shares * HOURS_A_YEAR)
    single = fmodel.copy()
    first_type = turbine_types(fmodel)[:1]
    single.set(
        layout_x=[0.0], layout_y=[0.0], turbine_type=first_type, reference_wind_height=fmodel.reference_wind_height
    )
    known = _fleet(fmodel, n_turbines, len(fixed))
    if known is None or len(np.unique(cases.speeds_m_s)) > MOST_SPEEDS:
        return _UsersFloris(single, cases, fixed)

    (fleet, definitions), (rose, cells), grid = known, _rose(cases), fmodel.wind_data
    plant = Plant(fleet.types[0], rose, fixed, fleet)
    if len(fleet.types) > 1 or isinstance(grid, WindRoseWRG):
        plant = replace(plant, inflow_at=partial(_inflow, copy.deepcopy(fmodel), rose))
    if isinstance(grid, WindRoseWRG):
        covered = shapely.box(grid.x_array[0], grid.y_array[0], grid.x_array[-1] + 1, grid.y_array[-1] + 1)
        plant = replace(plant, area=Area(covered), map_side=GRID_MAP_SIDE)
    energy = _UsersFloris(single, cases, fixed, plant, cells, definitions)
    energy.superposition_power = next(filter(None, map(SUPERPOSITION_POWERS.get, submodels(fmodel))), 2.0)
    return energy
