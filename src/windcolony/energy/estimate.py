"""A compiled stand-in for any wake model, measured on farms of two turbines."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from windcolony.arrays import Array, LastLayout, Layout
from windcolony.energy.deficits import TABULATED, Deficit, Shape
from windcolony.energy.model import CompiledModel, EnergyModel, direction_slots
from windcolony.energy.plant import Plant
from windcolony.turbine import Turbine

GAPS_D = np.geomspace(1, 200, 24)
ANGLES_DEG = np.r_[np.arange(0, 10, 0.2), np.arange(10, 30, 0.5), np.arange(30, 90.1, 3)]
EDGE_ANGLES, STEP = 21, 0.4  # A step is a fall of this share of the centre line's deficit.
FACTOR_LIMITS = (0.5, 4.0)
FAINT = 0.02  # Of the centre line's deficit: where a wake is taken to end.


@dataclass(frozen=True, eq=False)
class TabulatedDeficit(Deficit):
    """A pair deficit that is read from a table."""

    tabulated: Shape

    def shape(self, rough: bool = False) -> Shape:
        return self.tabulated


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


def tabulate_deficit(profiles: list[Profile], rotor_diameter_m: float) -> TabulatedDeficit:
    """Resample the profiles at `GAPS_D` into the kernels' table.

    Between two gaps, angles count as shares of the wake's edge, so that a sharp edge stays sharp.
    """
    gaps_m, edges_rad = GAPS_D * rotor_diameter_m, np.array([profile.edge_rad for profile in profiles])
    downwind, crosswind = gaps_m * np.cos(edges_rad), gaps_m * np.sin(edges_rad)
    slope = max(float(np.polyfit(downwind[4:-4], crosswind[4:-4], 1)[0]), 0.0)
    reach = max(float((crosswind - slope * downwind)[4:-4].max()), rotor_diameter_m / 2)
    size, rows = 10 * rotor_diameter_m, np.linspace(0, 0.9999, 129)[:, None]
    along = size * rows / (1 - rows)
    across = np.linspace(0, 1, 65) * (reach + slope * along)
    distances = np.maximum(np.hypot(along, across), gaps_m[0])
    measured_m = np.minimum(distances, gaps_m[-1] * 0.9999)
    of_edge = np.arctan2(across, along) / np.arcsin(
        np.minimum(np.interp(measured_m, gaps_m, crosswind) / measured_m, 1)
    )
    shares = np.linspace(0, 2, 401)
    scaled = [
        gap * np.interp(shares * each.edge_rad, each.angles_rad, each.deficits) for gap, each in zip(gaps_m, profiles)
    ]
    table = RegularGridInterpolator((np.log(gaps_m), shares), scaled)((np.log(measured_m), np.minimum(of_edge, 2)))
    return TabulatedDeficit(Shape(TABULATED, size, 0.0, reach, slope, table / distances))


def half_power_speed(turbine: Turbine) -> float:
    """Where wakes cost most."""
    speeds = np.linspace(turbine.speeds_m_s[0], 30, 1000)
    return speeds[np.argmax(turbine.power_w(speeds) >= turbine.rated_power_w / 2)]


def matched_by_speed(estimate: CompiledModel, layout: Layout, power_ilk: Array) -> CompiledModel:
    """The estimate with its wakes scaled at each speed, so that a layout loses what it does by the full model.

    A pair at one speed can't show what happens above rated power, where waked turbines have more thrust than free ones.
    """
    turbine, rose = estimate.plant.turbine, estimate.plant.rose
    plain = CompiledModel(estimate.plant, estimate.deficit)
    shares_ilk = plain.deficits(layout)[..., None] * plain.strengths(rose.speeds_lk)

    def energy_k(power_ilk: Array) -> Array:
        return (power_ilk * rose.probability_lk).sum(axis=(0, 1))

    wanted_k, free_k = energy_k(power_ilk), len(layout) * energy_k(turbine.power_w(rose.speeds_lk)[None])
    low_k, high_k = np.full((2, len(wanted_k)), np.log(FACTOR_LIMITS)[:, None])
    for _ in range(10):
        middle_k = (low_k + high_k) / 2
        too_weak = energy_k(turbine.power_w(rose.speeds_lk * (1 - np.exp(middle_k) * shares_ilk))) > wanted_k
        low_k, high_k = np.where(too_weak, middle_k, low_k), np.where(too_weak, high_k, middle_k)
    has_loss = wanted_k < free_k * (1 - 1e-4)
    return CompiledModel(estimate.plant, estimate.deficit, np.where(has_loss, np.exp((low_k + high_k) / 2), 1))


class ExternalModel(EnergyModel):
    """Another library's wake model. Where the wind is the same all over the site, it has a compiled estimate."""

    has_gradient = False

    def __init__(self, plant: Plant | None) -> None:
        self.plant = plant
        self._flows: LastLayout[tuple[Array, Array]] = LastLayout()

    @abstractmethod
    def simulate(self, layout: Layout) -> tuple[Array, Array]:
        """See `flow_cases`."""

    @abstractmethod
    def speed_shares(self, gap_m: float, directions_deg: Array, speed_m_s: float) -> Array:
        """The share of the free speed that is left to a turbine due south of another, by wind direction."""

    def flow_cases(self, layout: Layout) -> tuple[Array, Array]:
        return self._flows.of(layout, self.simulate)

    @cached_property
    def _estimate(self) -> CompiledModel | None:
        if self.plant is None or direction_slots(self.plant.rose.directions_l) is None:
            return None
        turbine = self.plant.turbine
        speed_m_s = half_power_speed(turbine)
        strength = max(1 - np.sqrt(1 - min(float(turbine.ct(np.array(speed_m_s))), 1)), 1e-6)

        def deficits(gap_m: float, angles_deg: Array) -> Array:
            return np.maximum(1 - self.speed_shares(gap_m, angles_deg, speed_m_s), 0) / strength

        profiles = [measure_profile(partial(deficits, gap * turbine.rotor_diameter_m)) for gap in GAPS_D]
        return CompiledModel(
            self.plant,
            tabulate_deficit(profiles, turbine.rotor_diameter_m),
            np.ones(self.plant.rose.speeds_lk.shape[1]),
        )

    def compiled(self) -> CompiledModel | None:
        return self._estimate
