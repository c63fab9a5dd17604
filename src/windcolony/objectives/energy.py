"""Annual energy production."""

from windcolony.arrays import Array, Layout
from windcolony.energy.model import EnergyModel
from windcolony.objectives.base import Objective, on_kernels
from windcolony.objectives.kernels import ENERGY, FastObjective, Terms
from windcolony.objectives.settings import StudyParts


class AnnualEnergy(Objective):
    """The more the better."""

    name, unit, sign = "aep", "GWh", -1.0
    output, output_units = "AEP", "GW*h"
    label = "AEP"
    energy: EnergyModel

    def __init__(self, energy: EnergyModel) -> None:
        self.energy = energy

    @classmethod
    def for_study(cls, parts: StudyParts) -> Objective:
        return cls(parts.energy)

    def value(self, layout: Layout) -> float:
        return self.energy.aep(layout)

    def gradient(self, layout: Layout) -> Array:
        return self.energy.gradient(layout)

    def fast(self, anchor: Layout) -> FastObjective | None:
        return on_kernels(self.energy, Terms(ENERGY), anchor)
