"""Any PyWake wind farm model as an energy model, and our values as PyWake's."""

import copy
from typing import Any

import numpy as np
import xarray as xr
from py_wake.site import UniformSite, XRSite
from py_wake.utils.gradients import autograd
from py_wake.wind_turbines import WindTurbine
from py_wake.wind_turbines.power_ct_functions import CubePowerSimpleCt, PowerCtTabular

from windcolony.arrays import Array
from windcolony.energy.estimate import ExternalModel
from windcolony.energy.model import Plant
from windcolony.turbine import Turbine
from windcolony.wind.climate import HOURS_A_YEAR, USUAL_TURBULENCE, Rose


def pywake_curves(turbine: Turbine) -> Any:
    """A turbine's power and thrust, as PyWake takes them."""
    if turbine.cubic and len(turbine.speeds_m_s) == 3 and not np.ptp(turbine.cts):
        cut_in, rated, cut_out = turbine.speeds_m_s
        return CubePowerSimpleCt(cut_in, cut_out, rated, turbine.rated_power_w, "W", turbine.cts[0], ct_idle=None)
    speeds, powers, cts = turbine.tabulated()
    return PowerCtTabular(speeds, powers, "W", cts)


def pywake_turbine(turbine: Turbine) -> Any:
    return WindTurbine(turbine.name, turbine.rotor_diameter_m, turbine.hub_height_m, pywake_curves(turbine))


class RoseSite(XRSite):
    """A site whose default flow cases are those of a rose. It answers for no others."""

    def __init__(self, rose: Rose, turbulence_intensity: float) -> None:
        super().__init__(xr.Dataset({"P": 1.0, "TI": turbulence_intensity}), default_ws=rose.speeds_lk[0])
        self.rose, self.default_wd = rose, rose.directions_l

    def _local_wind(self, localWind: Any, ws_bins: Any = None) -> Any:
        wind = super()._local_wind(localWind, ws_bins)
        rows = np.argmin(np.abs(wind.wd[:, None] - self.rose.directions_l), axis=1)
        wind["WS_ilk"], wind["P_ilk"] = self.rose.speeds_lk[None, rows], self.rose.probability_lk[None, rows]
        return wind


class PyWakeModel(ExternalModel):
    """Runs a wind farm model on the directions `wd` and speeds `ws`, or on its site's defaults."""

    def __init__(self, model: Any, plant: Plant | None, fixed: Array, wd: Any = None, ws: Any = None) -> None:
        super().__init__(plant)
        self.model, self.fixed, self._cases = model, fixed, {"wd": wd, "ws": ws}
        self._hours = plant.rose.hours if plant else HOURS_A_YEAR

    def _run(self, x: Any, y: Any, model: Any = None, **cases: Any) -> tuple[Any, ...]:
        return (model or self.model)(x, y, return_simulationResult=False, **(cases or self._cases))

    def _simulate(self, xy: Array) -> tuple[Array, Array]:
        _, _, power_ilk, _, wind, _ = self._run(*np.r_[xy, self.fixed].T)
        probability_ilk = np.broadcast_to(wind.P_ilk, power_ilk.shape)[: len(xy)]
        shared_lk = probability_ilk.mean(axis=0)
        # On a site that varies, each turbine's own probabilities go into its power.
        power_ilk = power_ilk[: len(xy)] * probability_ilk / np.where(shared_lk > 0, shared_lk, 1)
        return power_ilk.reshape(len(xy), -1), shared_lk.ravel() * self._hours

    def _speed_shares(self, gap_m: float, directions_deg: Array, speed_m_s: float) -> Array:
        wind = self.model.site.local_wind([0.0], [0.0], [self.model.windTurbines.hub_height()])
        pair = copy.copy(self.model)
        pair.site = UniformSite(ti=float(np.mean(wind.get("TI_ilk", USUAL_TURBULENCE))))
        return self._run([0.0, 0.0], [0.0, -gap_m], pair, wd=directions_deg, ws=[speed_m_s])[0][1, :, 0] / speed_m_s

    def gradient(self, xy: Array) -> Array:
        def aep(x: Any, y: Any) -> Any:
            _, _, power_ilk, _, wind, _ = self._run(x, y)
            return (power_ilk * wind.P_ilk)[: len(xy)].sum() * self._hours * 1e-9

        return np.column_stack(autograd(aep, True, argnum=[0, 1])(*np.r_[xy, self.fixed].T))[: len(xy)]
