"""Blockage: the energy that turbines lose because the rotors behind and beside them slow the wind that comes in.

PyWake runs the wake model, or its equal there, with and without one of its blockage models. Each turbine of the
study's own model then loses the same share. With blockage, every pair of turbines interacts in every flow case, and
the solution is iterated. So a large farm is run on only some of its flow cases.
"""

import warnings
from collections.abc import Callable
from functools import lru_cache
from importlib import import_module
from typing import NamedTuple

import numpy as np
from py_wake.deficit_models.noj import NOJDeficit
from py_wake.deficit_models.utils import ct2a_mom1d
from py_wake.superposition_models import LinearSum, SquaredSum
from py_wake.wind_farm_models import All2AllIterative, PropagateDownwind
from py_wake.wind_farm_models.wind_farm_model import WindFarmModel

from windcolony.arrays import Array, Layout
from windcolony.energy.catalog import BLOCKAGE_MODELS
from windcolony.energy.deficits import IEA37_EXPANSION, SEA_ROUGHNESS_M, wake_expansion
from windcolony.energy.model import EnergyModel, WakeOptions
from windcolony.energy.plant import Plant
from windcolony.energy.pywake import PlantSite, pywake_turbines, run_pywake
from windcolony.energy.pywake_models import IEA37, pywake_model
from windcolony.energy.thinning import between_speeds, telling_speeds, with_speeds
from windcolony.errors import InputError

MOST_PAIR_CASES = 3e6  # Pairs of turbines times flow cases, for one layout. They take some seconds.
PAIR_CASES_AT_ONCE = 5e5  # PyWake keeps dozens of numbers for each.
FEWEST_DIRECTIONS, FEWEST_SPEEDS, ENOUGH_SPEEDS = 13, 3, 6
TOLERANCE_M_S = 1e-3  # For the speed that changes most in an iteration.


class _Equal(NamedTuple):
    """A model of PyWake's, and the options that make it equal to one of ours."""

    name: str
    options: WakeOptions


EQUALS = {
    "noj": _Equal("Jensen_1983", {}),
    "gaussian": _Equal("Bastankhah_PorteAgel_2014", {"k": IEA37_EXPANSION}),
    "niayifar": _Equal("Niayifar_PorteAgel_2016", {}),
    "turbopark": _Equal("Nygaard_2022", {}),
    "larsen": _Equal("GCLDeficit", {}),
}


def _stand_in(name: str) -> _Equal | None:
    """The nearest of PyWake's models to one that has no equal there."""
    if name in (*EQUALS, "park", "iea37-gaussian") or name.startswith("pywake:"):
        return None
    return _Equal("Jensen_1983", {"k": 0.05}) if name.endswith("jensen") else EQUALS["niayifar"]


def _in_pywake(name: str, plant: Plant, turbulence_intensity: float, options: WakeOptions) -> WindFarmModel:
    if name == "park":
        numbers = {key: value for key, value in options.items() if not isinstance(value, list)}
        k = numbers.get("k") or wake_expansion(plant.turbine.hub_height_m, numbers.get("roughness", SEA_ROUGHNESS_M))
        site, turbines = PlantSite(plant, turbulence_intensity), pywake_turbines(plant.types)
        return PropagateDownwind(site, turbines, NOJDeficit(k=float(k), ct2a=ct2a_mom1d), SquaredSum())
    if name == "iea37-gaussian":
        equal = _Equal(IEA37, {})
    elif name in EQUALS:
        equal = _Equal(EQUALS[name].name, {**EQUALS[name].options, **options})
    else:
        equal = _stand_in(name) or _Equal(name.removeprefix("pywake:"), options)
    return pywake_model(equal.name, plant, turbulence_intensity, equal.options).model


def _with_blockage(model: WindFarmModel, blockage: str) -> WindFarmModel:
    """It takes over the model's parts. Blockage also speeds the wind up, so it can't be added in squares."""
    kind = getattr(import_module(f"py_wake.deficit_models.{BLOCKAGE_MODELS[blockage]}"), blockage)
    blocked = All2AllIterative(
        model.site,
        model.windTurbines,
        model.wake_deficitModel,
        model.superpositionModel,
        blockage_deficitModel=kind(superpositionModel=LinearSum()),
        turbulenceModel=model.turbulenceModel,
    )
    if hasattr(blocked, "solver"):
        blocked.solver.tolerance = TOLERANCE_M_S
    else:  # Earlier releases of PyWake.
        blocked.convergence_tolerance = TOLERANCE_M_S
    return blocked


class _Cases(NamedTuple):
    """Indices of some of a rose's directions and speeds, and the factor on each chosen direction's energy."""

    directions: Array
    weights: Array
    speeds: Array


def _affordable_cases(plant: Plant, n_turbines: int) -> _Cases:
    """Speeds are thinned first. If directions are too, each that is kept stands for an equal part of the energy."""
    rose = plant.rose
    energy_l = (plant.turbine.power_w(rose.speeds_lk) * rose.probability_lk).sum(axis=1)
    directions = np.arange(len(energy_l)) if plant.area else np.flatnonzero(rose.probability_lk.any(axis=1))
    affordable = MOST_PAIR_CASES / (n_turbines + len(plant.fixed)) ** 2
    fewest_speeds = int(np.clip(affordable / (4 * FEWEST_DIRECTIONS), FEWEST_SPEEDS, ENOUGH_SPEEDS))
    speeds = telling_speeds(plant, max(int(affordable / len(directions)), fewest_speeds))
    count = max(int(affordable / len(speeds)), FEWEST_DIRECTIONS)
    if count >= len(directions):
        return _Cases(directions, np.ones(len(directions)), speeds)
    drawn = np.searchsorted(np.cumsum(energy_l), (np.arange(count) + 0.5) / count * energy_l.sum())
    directions, repeats = np.unique(drawn, return_counts=True)
    return _Cases(directions, repeats / energy_l[directions], speeds)


class BlockedModel(EnergyModel):
    """The model `wakes`, which has this `name` and these `options`, less the loss to PyWake's model `blockage`."""

    plant: Plant
    has_gradient = False

    def __init__(
        self, wakes: EnergyModel, name: str, options: WakeOptions, turbulence_intensity: float, blockage: str
    ) -> None:
        assert wakes.plant is not None
        self.wakes, self.plant, self.fixed = wakes, wakes.plant, wakes.fixed
        self.name, self.options, self.blockage = name, options, blockage
        self.turbulence_intensity = turbulence_intensity
        self._remembered: Callable[[bytes], Array] = lru_cache(maxsize=4)(self._lost_shares)

    def notes(self, n_turbines: int) -> list[str]:
        """What is approximate in the loss of so many turbines."""
        notes = []
        if stand_in := _stand_in(self.name):
            notes.append(f"PyWake has no model equal to {self.name}, so its blockage is that of {stand_in.name}")
        cases, rose = _affordable_cases(self.plant, n_turbines), self.plant.rose
        directions, speeds = int(rose.probability_lk.any(axis=1).sum()), rose.speeds_lk.shape[1]
        if len(cases.directions) < directions or len(cases.speeds) < speeds:
            notes.append(
                f"to save time, the blockage is estimated on {min(len(cases.directions), directions)} of {directions} "
                f"directions and {len(cases.speeds)} of {speeds} speeds"
            )
        return notes

    def _energies(self, model: WindFarmModel, layout: Layout, cases: _Cases) -> Array:
        """Each turbine's energy in the chosen directions and at all speeds, in no particular unit."""
        plant, n = self.plant, len(layout)
        (x, y), types_i = np.r_[layout, self.fixed].T, plant.types_of(n)
        heights_m = np.array([turbine.hub_height_m for turbine in plant.types])[types_i]
        chunks = int(np.clip(len(x) ** 2 * cases.directions.size * cases.speeds.size / PAIR_CASES_AT_ONCE, 1, None))
        lost = []
        for directions in np.array_split(cases.directions, min(chunks, len(cases.directions))):
            flow = run_pywake(model, x, y, h=heights_m, type=types_i, wd=plant.rose.directions_l[directions])
            lost.append(flow.lost_ilk()[:n])
        shape = plant.rose.speeds_lk.shape
        lost_ilk = between_speeds(np.concatenate(lost, axis=1), cases.speeds, shape[1])
        inflow = plant.inflow(layout, types_i[:n])
        free_ilk, probability_ilk = (
            np.broadcast_to(values, (len(values), *shape))[:, cases.directions]
            for values in (inflow.speeds_ilk, inflow.probability_ilk)
        )
        power_ilk = free_ilk * (1 - lost_ilk)
        for t in plant.own_types:
            power_ilk[types_i[:n] == t] = plant.types[t].power_w(power_ilk[types_i[:n] == t])
        return (power_ilk * probability_ilk).sum(axis=2) @ cases.weights

    def _lost_shares(self, coordinates: bytes) -> Array:
        layout = np.frombuffer(coordinates).reshape(-1, 2)
        cases = _affordable_cases(self.plant, len(layout))
        model = _in_pywake(self.name, with_speeds(self.plant, cases.speeds), self.turbulence_intensity, self.options)
        with warnings.catch_warnings():
            # A turbine at its cut-in may start and stop by turns. It has next to no energy either way.
            warnings.filterwarnings("ignore", "All2AllIterative did not converge")
            try:
                without_i = self._energies(model, layout, cases)
                with_i = self._energies(_with_blockage(model, self.blockage), layout, cases)
            except (TypeError, AssertionError, AttributeError, ValueError, LookupError) as error:
                raise InputError(f"wake.blockage: PyWake can't run {self.blockage} with {self.name}: {error}") from None
        if not np.isfinite(with_i).all():
            raise InputError(f"wake.blockage: PyWake's {self.blockage} gives no finite figure with {self.name}")
        return (without_i - with_i) / np.where(without_i > 0, without_i, np.inf)

    def lost_shares(self, layout: Layout) -> Array:
        """The share of its energy after wakes that each turbine loses. One that gains has a share below zero."""
        return self._remembered(np.asarray(layout, float).tobytes())

    def aep_by_turbine(self, layout: Layout) -> Array:
        return self.wakes.aep_by_turbine(layout) * (1 - self.lost_shares(layout))

    def flow_cases(self, layout: Layout) -> tuple[Array, Array]:
        """The loss falls on the cases in which a turbine is below its highest power, if they can bear it."""
        power_ic, hours_c = self.wakes.flow_cases(layout)
        lost_i = self.lost_shares(layout) * (power_ic @ hours_c)
        bearing_ic = np.where(power_ic < 0.999 * power_ic.max(axis=1, keepdims=True), power_ic, 0)
        too_little_i = bearing_ic @ hours_c <= 10 * np.abs(lost_i)
        bearing_ic[too_little_i] = power_ic[too_little_i]
        return power_ic - bearing_ic * (lost_i / np.maximum(bearing_ic @ hours_c, 1e-30))[:, None], hours_c
