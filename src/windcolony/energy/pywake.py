"""Any PyWake wind farm model as an energy model, and our values as PyWake's."""

import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from py_wake.site import UniformSite
from py_wake.utils.gradients import autograd
from py_wake.wind_farm_models.wind_farm_model import WindFarmModel
from py_wake.wind_turbines import WindTurbine
from py_wake.wind_turbines.power_ct_functions import CubePowerSimpleCt, PowerCtTabular

from windcolony.arrays import Array, Layout, Points
from windcolony.energy.estimate import ExternalModel, half_power_speed
from windcolony.energy.plant import Plant
from windcolony.energy.pywake_internals import LocalWind, SiteWithOwnCases
from windcolony.turbine import Turbine
from windcolony.wind.climate import HOURS_A_YEAR, USUAL_TURBULENCE, Rose


def pywake_curves(turbine: Turbine) -> CubePowerSimpleCt | PowerCtTabular:
    """A turbine's power and thrust, as PyWake takes them."""
    if turbine.cubic and len(turbine.speeds_m_s) == 3 and not np.ptp(turbine.cts):
        cut_in, rated, cut_out = turbine.speeds_m_s
        return CubePowerSimpleCt(cut_in, cut_out, rated, turbine.rated_power_w, "W", turbine.cts[0], ct_idle=None)
    speeds, powers, cts = turbine.tabulated()
    return PowerCtTabular(speeds, powers, "W", cts)


def pywake_turbine(turbine: Turbine) -> WindTurbine:
    return WindTurbine(turbine.name, turbine.rotor_diameter_m, turbine.hub_height_m, pywake_curves(turbine))


class RoseSite(SiteWithOwnCases):
    """A site whose default flow cases are those of a rose. It answers for no others."""

    def __init__(self, rose: Rose, turbulence_intensity: float) -> None:
        super().__init__(turbulence_intensity, rose.directions_l, rose.speeds_lk[0])
        self.rose = rose

    def fill_cases(self, wind: LocalWind) -> None:
        rows = np.argmin(np.abs(wind.wd[:, None] - self.rose.directions_l), axis=1)
        wind["WS_ilk"], wind["P_ilk"] = self.rose.speeds_lk[None, rows], self.rose.probability_lk[None, rows]


class Flow(NamedTuple):
    """By turbine i, direction l and speed k."""

    speed_ilk: Array  # At the rotor, in m/s.
    power_ilk: Array  # W.
    probability_ilk: Array


def run_pywake(
    model: WindFarmModel, x: ArrayLike, y: ArrayLike, wd: ArrayLike | None, ws: ArrayLike | None, type: int = 0
) -> Flow:
    """Without PyWake's dataset of results, which takes as long to build as a small farm to run."""
    speed_ilk, _, power_ilk, _, wind, _ = model(x, y, type=type, wd=wd, ws=ws, return_simulationResult=False)
    return Flow(speed_ilk, power_ilk, wind.P_ilk)


class PyWakeModel(ExternalModel):
    """Runs a wind farm model on the directions `wd` and speeds `ws`, or on its site's defaults."""

    has_gradient = True
    type = 0  # Of all turbines.
    probe = (0.0, 0.0)  # A point of the site.

    def __init__(
        self,
        model: WindFarmModel,
        plant: Plant | None,
        fixed: Points,
        wd: ArrayLike | None = None,
        ws: ArrayLike | None = None,
    ) -> None:
        super().__init__(plant)
        self.model, self.fixed, self.wd, self.ws = model, fixed, wd, ws
        self._hours = plant.rose.hours if plant else HOURS_A_YEAR

    def simulate(self, layout: Layout) -> tuple[Array, Array]:
        n, (x, y) = len(layout), np.r_[layout, self.fixed].T
        flow = run_pywake(self.model, x, y, self.wd, self.ws, self.type)
        probability_ilk = np.broadcast_to(flow.probability_ilk, flow.power_ilk.shape)[:n]
        shared_lk = probability_ilk.mean(axis=0)
        # On a site that varies, each turbine's own probabilities go into its power.
        power_ilk = flow.power_ilk[:n] * probability_ilk / np.where(shared_lk > 0, shared_lk, 1)
        return power_ilk.reshape(n, -1), shared_lk.ravel() * self._hours

    @cached_property
    def turbulence_intensity(self) -> float:
        """The site's at `probe`, and at the speed at which the estimate is measured."""
        assert self.plant is not None
        turbine, (x, y) = self.plant.turbine, self.probe
        wind = self.model.site.local_wind([x], [y], [turbine.hub_height_m], ws=[half_power_speed(turbine)])
        return float(np.mean(wind.get("TI_ilk", USUAL_TURBULENCE)))

    def speed_shares(self, gap_m: float, directions_deg: Array, speed_m_s: float) -> Array:
        pair = copy.copy(self.model)
        pair.site = UniformSite(ti=self.turbulence_intensity)
        _, behind_lk = run_pywake(pair, [0.0, 0.0], [0.0, -gap_m], directions_deg, [speed_m_s], self.type).speed_ilk
        return behind_lk[:, 0] / speed_m_s

    def gradient(self, layout: Layout) -> Array:
        def aep(x: Array, y: Array) -> float:
            flow = run_pywake(self.model, x, y, self.wd, self.ws, self.type)
            return (flow.power_ilk * flow.probability_ilk)[: len(layout)].sum() * self._hours * 1e-9

        return np.column_stack(autograd(aep, True, argnum=[0, 1])(*np.r_[layout, self.fixed].T))[: len(layout)]
