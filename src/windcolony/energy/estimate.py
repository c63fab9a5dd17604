"""A compiled stand-in for any wake model, measured on farms of two turbines."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from windcolony.arrays import Array, LastLayout, Layout
from windcolony.energy.deficits import TABULATED, Deficit, Shape
from windcolony.energy.model import CompiledModel, EnergyModel, Plant, direction_slots

GAPS_D = np.geomspace(1, 200, 24)
ANGLES_DEG = np.r_[np.arange(0, 10, 0.2), np.arange(10, 30, 0.5), np.arange(30, 90.1, 3)]
FAINT = 0.02  # Of the centre line's deficit: where a wake is taken to end.


@dataclass(frozen=True, eq=False)
class TabulatedDeficit(Deficit):
    """A pair deficit that is read from a table."""

    tabulated: Shape

    def shape(self, rough: bool = False) -> Shape:
        return self.tabulated


def tabulate_deficit(deficits_ga: Array, rotor_diameter_m: float) -> TabulatedDeficit:
    """Resample pair deficits by gap g and angle off the wind a into the kernels' table."""
    gaps, angles = GAPS_D * rotor_diameter_m, np.radians(ANGLES_DEG)
    felt = deficits_ga > FAINT * np.maximum(deficits_ga[:, :1], 1e-9)
    edges = angles[np.minimum(np.argmin(felt, axis=1), len(angles) - 1)]
    downwind, crosswind = gaps * np.cos(edges), gaps * np.sin(edges)
    slope = max(float(np.polyfit(downwind[4:-4], crosswind[4:-4], 1)[0]), 0.0)
    reach = max(float((crosswind - slope * downwind)[4:].max()), rotor_diameter_m)
    size, rows = 10 * rotor_diameter_m, np.linspace(0, 0.9999, 129)[:, None]
    along = size * rows / (1 - rows)
    across = np.linspace(0, 1, 65) * (reach + slope * along)
    distance = np.hypot(along, across)
    measured = RegularGridInterpolator((np.log(gaps), angles), deficits_ga * gaps[:, None])
    table = measured((np.log(np.clip(distance, gaps[0] * 1.0001, gaps[-1] * 0.9999)), np.arctan2(across, along)))
    return TabulatedDeficit(Shape(TABULATED, size, 0.0, reach, slope, table / np.maximum(distance, gaps[0])))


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
        speeds = np.linspace(turbine.speeds_m_s[0], 30, 1000)
        speed = speeds[np.argmax(turbine.power_w(speeds) >= turbine.rated_power_w / 2)]  # Where wakes cost most.
        strength = max(1 - np.sqrt(1 - min(float(turbine.ct(speed)), 1)), 1e-6)
        shares = np.array([self.speed_shares(gap * turbine.rotor_diameter_m, ANGLES_DEG, speed) for gap in GAPS_D])
        return CompiledModel(
            self.plant, tabulate_deficit(np.maximum(1 - shares, 0) / strength, turbine.rotor_diameter_m)
        )

    def compiled(self) -> CompiledModel | None:
        return self._estimate
