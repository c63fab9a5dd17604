"""Any PyWake wind farm model as an energy model, and our values as PyWake's."""

import copy
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from py_wake.site import UniformSite
from py_wake.superposition_models import MaxSum, SquaredSum
from py_wake.utils.gradients import autograd
from py_wake.wind_farm_models.wind_farm_model import WindFarmModel
from py_wake.wind_turbines import WindTurbine, WindTurbines
from py_wake.wind_turbines.power_ct_functions import CubePowerSimpleCt, PowerCtTabular

from windcolony.arrays import Array, Layout, Points
from windcolony.energy.estimated import EstimatedModel, Simulation
from windcolony.energy.pairs import Pair
from windcolony.energy.plant import Plant
from windcolony.energy.pywake_internals import LocalWind, SiteWithOwnCases, places_of
from windcolony.turbine import Turbine
from windcolony.wind.climate import HOURS_A_YEAR

MOST_PAIR_CASES = 6e7  # Pairs of turbines times flow cases in one run. PyWake keeps a few numbers for each.
SUPERPOSITION_POWERS = {SquaredSum: 2.0, MaxSum: 4.0}  # PyWake's other sums are linear, or nearly.


def pywake_curves(turbine: Turbine) -> CubePowerSimpleCt | PowerCtTabular:
    """A turbine's power and thrust, as PyWake takes them."""
    if turbine.cubic and len(turbine.speeds_m_s) == 3 and not np.ptp(turbine.cts):
        cut_in, rated, cut_out = turbine.speeds_m_s
        return CubePowerSimpleCt(cut_in, cut_out, rated, turbine.rated_power_w, "W", turbine.cts[0], ct_idle=None)
    speeds, powers, cts = turbine.tabulated()
    return PowerCtTabular(speeds, powers, "W", cts)


def pywake_turbines(types: Sequence[Turbine]) -> WindTurbines:
    each = [WindTurbine(one.name, one.rotor_diameter_m, one.hub_height_m, pywake_curves(one)) for one in types]
    return each[0] if len(each) == 1 else WindTurbines.from_WindTurbine_lst(each)


class PlantSite(SiteWithOwnCases):
    """A site whose default flow cases are those of a plant. It answers for no others."""

    def __init__(self, plant: Plant, turbulence_intensity: float) -> None:
        super().__init__(turbulence_intensity, plant.rose.directions_l, plant.rose.speeds_lk[0])
        self.plant, self.turbulence_intensity = plant, turbulence_intensity

    def fill_cases(self, wind: LocalWind) -> None:
        plant = self.plant
        inflow = (
            plant.inflow_at(*places_of(wind)) if plant.inflow_at else plant.typical_inflow(0, self.turbulence_intensity)
        )
        rows = np.argmin(np.abs(wind.wd[:, None] - plant.rose.directions_l), axis=1)
        for name, values in zip(("WS_ilk", "P_ilk", "TI_ilk"), inflow):
            wind[name] = values[:, rows] if values.shape[1] > 1 else values


class Flow(NamedTuple):
    """By turbine i, direction l and speed k."""

    speed_ilk: Array  # At the rotor, in m/s.
    power_ilk: Array  # W.
    probability_ilk: Array
    free_ilk: Array

    def lost_ilk(self) -> Array:
        """The share of the free speed that is lost."""
        return 1 - self.speed_ilk / np.maximum(self.free_ilk, 1e-9)


def run_pywake(model: WindFarmModel, x: ArrayLike, y: ArrayLike, **inputs: object) -> Flow:
    """Without PyWake's dataset of results, which takes as long to build as a small farm to run."""
    speed_ilk, _, power_ilk, _, wind, _ = model(x, y, return_simulationResult=False, **inputs)
    return Flow(speed_ilk, power_ilk, wind.P_ilk, wind.WS_ilk)


class PyWakeModel(EstimatedModel):
    """Runs a wind farm model on the directions `wd` and speeds `ws`, or on its site's defaults.

    `numbers` is PyWake's number for each of the plant's types, if they are not in the same order.
    """

    has_gradient = True

    def __init__(
        self,
        model: WindFarmModel,
        plant: Plant | None,
        fixed: Points,
        wd: ArrayLike | None = None,
        ws: ArrayLike | None = None,
        numbers: Array | None = None,
    ) -> None:
        super().__init__(plant)
        self.model, self.fixed, self.wd, self.ws = model, fixed, wd, ws
        self.numbers = np.arange(len(plant.types) if plant else 1) if numbers is None else numbers
        self.superposition_power = SUPERPOSITION_POWERS.get(type(getattr(model, "superpositionModel", None)), 1.0)
        self._hours = plant.rose.hours if plant else HOURS_A_YEAR

    def _turbines(self, types_i: Array) -> dict[str, Array]:
        """PyWake's arguments for turbines of the plant's types."""
        if self.plant is None or self.plant.fleet is None:
            return {}
        heights_m = np.array([turbine.hub_height_m for turbine in self.plant.types])
        return {"type": self.numbers[types_i], "h": heights_m[types_i]}

    def _run(self, x: Array, y: Array, in_chunks: bool) -> Flow:
        turbines = self._turbines(self.plant.types_of(len(x) - len(self.fixed))) if self.plant else {}
        wd, ws = self.model.site.get_defaults(self.wd, self.ws)
        chunks = min(int(len(x) ** 2 * len(wd) * len(ws) / MOST_PAIR_CASES), len(wd)) if in_chunks else 0
        return run_pywake(
            self.model, x, y, wd=self.wd, ws=self.ws, wd_chunks=chunks + 1 if chunks else None, **turbines
        )

    def simulate(self, layout: Layout) -> Simulation:
        n, (x, y) = len(layout), np.r_[layout, self.fixed].T
        flow = self._run(x, y, in_chunks=True)
        return Simulation.on_rose(flow.power_ilk[:n], flow.probability_ilk[:n] * self._hours, flow.lost_ilk()[:n])

    def speed_shares(self, pair: Pair, directions_deg: Array) -> Array:
        alone = copy.copy(self.model)
        alone.site = UniformSite()
        wind = {"wd": directions_deg, "ws": pair.speeds_k, "TI": pair.turbulence_k[None, None]}
        flow = run_pywake(
            alone, [0.0, 0.0], [0.0, -pair.gap_m], **wind, **self._turbines(np.array([pair.ahead, pair.behind]))
        )
        return flow.speed_ilk[1] / pair.speeds_k

    def gradient(self, layout: Layout) -> Array:
        def aep(x: Array, y: Array) -> float:
            flow = self._run(x, y, in_chunks=False)
            return (flow.power_ilk * flow.probability_ilk)[: len(layout)].sum() * self._hours * 1e-9

        if not self.has_gradient:
            return super().gradient(layout)
        return np.column_stack(autograd(aep, True, argnum=[0, 1])(*np.r_[layout, self.fixed].T))[: len(layout)]
