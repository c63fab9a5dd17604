"""A TOPFARM component for FLORIS."""

import numpy as np
from floris import FlorisModel
from numpy.typing import ArrayLike

from windcolony.arrays import Points
from windcolony.energy.floris import FlorisEnergy, FlowCases
from windcolony.energy.model import Plant
from windcolony.errors import InputError
from windcolony.objectives.energy import AnnualEnergy
from windcolony.plugins.components import LayoutComponent, neighbours
from windcolony.plugins.floris_internals import first_turbine, inflow_varies, turbine_types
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


class FlorisAEPComponent(LayoutComponent):
    """Output `AEP` in GWh, maximized, from a `FlorisModel` with one turbine type whose wind is set.

    A wind rose gives the frequencies; other flow cases count equally. Partials are central differences.
    `fixed` has a row [x, y] for each neighbour that casts wakes. The model passed in is not changed.
    """

    def __init__(
        self, fmodel: FlorisModel, n_wt: int, *, fixed: ArrayLike | None = None, objective: bool = True
    ) -> None:
        if not isinstance(fmodel, FlorisModel):
            raise InputError(f"fmodel must be a FlorisModel, not {type(fmodel).__name__}")
        if not fmodel.n_findex:
            raise InputError("the FLORIS model has no wind; give it some with fmodel.set(wind_data=...)")
        kinds = turbine_types(fmodel)
        if any(kind != kinds[0] for kind in kinds) or inflow_varies(fmodel):
            raise InputError("the FLORIS model must have one turbine type and the same inflow all over the site")
        shares = fmodel.wind_data.unpack_freq() if fmodel.wind_data else np.full(fmodel.n_findex, 1 / fmodel.n_findex)
        cases = FlowCases(
            fmodel.wind_directions, fmodel.wind_speeds, fmodel.turbulence_intensities, shares * HOURS_A_YEAR
        )
        others = neighbours(fixed)
        single = fmodel.copy()
        single.set(
            layout_x=[0.0], layout_y=[0.0], turbine_type=kinds[:1], reference_wind_height=fmodel.reference_wind_height
        )
        energy = FlorisEnergy(single, cases, _plant(single, cases, others), others)
        super().__init__(AnnualEnergy(energy), n_wt, objective)
