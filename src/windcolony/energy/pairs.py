"""The pair deficit of any wake model, measured on farms of two turbines."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from windcolony.arrays import Array
from windcolony.energy.deficits import TABULATED, Deficit, Shape, twice_induction
from windcolony.energy.plant import Plant

GAPS_D = np.geomspace(1, 300, 24)
ANGLES_DEG = np.r_[np.arange(0, 4, 0.1), np.arange(4, 10, 0.2), np.arange(10, 30, 0.5), np.arange(30, 90.1, 3)]
EDGE_ANGLES, STEP = 21, 0.4  # A step is a fall of this share of the centre line's deficit.
FAINT = 0.02  # Of the centre line's deficit: where a wake is taken to end.
ROWS, COLUMNS = 257, 65  # Of the kernels' table: along the wind and across it.


class Pair(NamedTuple):
    """A turbine due south of another, each of one of a plant's types, in even wind of a few speeds k."""

    gap_m: float
    ahead: int
    behind: int
    speeds_k: Array
    turbulence_k: Array


SpeedShares = Callable[[Pair, Array], Array]
"""From a pair and wind directions l to the share of the free speed that is left to the southern turbine (l, k)."""


@dataclass(frozen=True, eq=False)
class TabulatedDeficit(Deficit):
    """A pair deficit that is read from a table. It is the share of the speed that is lost at `usual_strength`."""

    tabulated: Shape
    usual_strength: float
    superposition_power: float

    def shape(self, rough: bool = False) -> Shape:
        return self.tabulated

    def strength(self, ct: Array) -> Array:
        return twice_induction(ct) / self.usual_strength


class Profile(NamedTuple):
    """The pair deficit on an arc behind a turbine, by the angle off the wind, and the angle at which it ends."""

    angles_rad: Array
    deficits: Array
    edge_rad: float


def measure_profile(deficits_at: Callable[[Array], Array]) -> Profile:
    """`deficits_at` takes angles in degrees. An edge with a step, as a top-hat wake has, is measured again finely."""

    def first_faint(deficits: Array) -> int:
        faint = deficits <= FAINT * max(centre, 1e-9)
        return max(int(np.argmax(faint)), 1) if faint.any() else len(deficits) - 1

    coarse = deficits_at(ANGLES_DEG)
    centre = coarse[0]
    beyond = first_faint(coarse)
    angles_deg, deficits = ANGLES_DEG, coarse
    if coarse[beyond - 1] > STEP * centre:
        fine_deg = np.linspace(ANGLES_DEG[beyond - 1], ANGLES_DEG[beyond], EDGE_ANGLES)[1:-1]
        angles_deg, deficits = np.insert(ANGLES_DEG, beyond, fine_deg), np.insert(coarse, beyond, deficits_at(fine_deg))
    return Profile(np.radians(angles_deg), deficits, float(np.radians(angles_deg[first_faint(deficits)])))


def _crosswind_m(profiles: list[Profile], gaps_m: Array) -> Array:
    return gaps_m * np.sin([profile.edge_rad for profile in profiles])


def _reach(profiles: list[Profile], gaps_m: Array) -> tuple[float, float]:
    """A straight line that a wake stays inside: its distance from the axis at the rotor in metres, and its slope."""
    crosswind_m = _crosswind_m(profiles, gaps_m)[4:-2]
    downwind_m = np.sqrt(gaps_m[4:-2] ** 2 - crosswind_m**2)
    slope = max(float(np.polyfit(downwind_m, crosswind_m, 1)[0]), 0.0)
    return max(float((crosswind_m - slope * downwind_m).max()), gaps_m[0] / 2), slope


def _resampled(profiles: list[Profile], gaps_m: Array, along_m: Array, across_m: Array) -> Array:
    """The deficit at some offsets. Between two gaps, angles count as shares of the wake's edge, so that a sharp edge
    stays sharp."""
    distances_m = np.maximum(np.hypot(along_m, across_m), gaps_m[0])
    measured_m = np.minimum(distances_m, gaps_m[-1] * 0.9999)
    edges_m = np.interp(measured_m, gaps_m, _crosswind_m(profiles, gaps_m))
    of_edge = np.arctan2(across_m, along_m) / np.arcsin(np.minimum(edges_m / measured_m, 1))
    shares = np.linspace(0, 2, 401)
    scaled = [
        gap * np.interp(shares * each.edge_rad, each.angles_rad, each.deficits) for gap, each in zip(gaps_m, profiles)
    ]
    between = RegularGridInterpolator((np.log(gaps_m), shares), scaled)
    return between((np.log(measured_m), np.minimum(of_edge, 2))) / distances_m


def costly_speeds(plant: Plant, turbulence_intensity: float) -> tuple[Array, Array]:
    """Up to three speeds that stand for those at which wakes cost most, and the ambient turbulence at each."""
    turbine = plant.turbine
    speeds_c, probability_c, turbulence_c = (each.ravel() for each in plant.typical_inflow(0, turbulence_intensity))
    waked_c = speeds_c * (1 - 0.25 * twice_induction(turbine.ct(speeds_c)))
    losses_c = np.maximum(turbine.power_w(speeds_c) - turbine.power_w(waked_c), 0) * probability_c + 1e-30
    order = np.argsort(speeds_c, kind="stable")
    middles = np.searchsorted(np.cumsum(losses_c[order]), losses_c.sum() * np.array([1, 3, 5]) / 6)
    speeds_k = np.unique(speeds_c[order[middles]])
    near_kc = (np.abs(speeds_c - speeds_k[:, None]) < 0.25) * losses_c
    return speeds_k, (near_kc * turbulence_c).sum(axis=1) / near_kc.sum(axis=1)


def measure_deficit(
    plant: Plant, speed_shares: SpeedShares, turbulence_intensity: float, superposition_power: float
) -> TabulatedDeficit:
    """For each type ahead of each type that the farm's own turbines have."""
    speeds_k, turbulence_k = costly_speeds(plant, turbulence_intensity)
    strength = max(float(twice_induction(plant.fleet_ct(speeds_k)).mean()), 1e-6)
    diameter_m = max(turbine.rotor_diameter_m for turbine in plant.types)
    gaps_m = GAPS_D * diameter_m

    def deficits(pair: Pair, angles_deg: Array) -> Array:
        return np.maximum(1 - speed_shares(pair, angles_deg), 0).mean(axis=1)

    profiles = {
        types: [measure_profile(partial(deficits, Pair(gap_m, *types, speeds_k, turbulence_k))) for gap_m in gaps_m]
        for types in product(range(len(plant.types)), plant.own_types)
    }
    reach_m, slope = np.max([_reach(each, gaps_m) for each in profiles.values()], axis=0).tolist()
    size_m, rows = 10 * diameter_m, np.linspace(0, 0.9999, ROWS)[:, None]
    along_m = size_m * rows / (1 - rows)
    across_m = np.linspace(0, 1, COLUMNS) * (reach_m + slope * along_m)
    table = np.zeros((len(plant.types), len(plant.types), ROWS, COLUMNS))
    for types, each in profiles.items():
        table[types] = _resampled(each, gaps_m, along_m, across_m) ** (superposition_power / 2)
    return TabulatedDeficit(Shape(TABULATED, size_m, 0.0, reach_m, slope, table), strength, superposition_power)
