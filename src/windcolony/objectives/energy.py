"""Annual energy production."""

from windcolony.arrays import Array
from windcolony.energy.model import EnergyModel
from windcolony.objectives.base import Objective, on_kernels
from windcolony.objectives.kernels import ENERGY, FastObjective, Terms


class AnnualEnergy(Objective):
    """The more the better."""

    name, unit, sign = "aep", "GWh", -1.0
    label = "AEP"

    def __init__(self, energy: EnergyModel) -> None:
        self.energy, self.exact = energy, energy.exact

    def value(self, xy: Array) -> float:
        return self.energy.aep(xy)

    def gradient(self, xy: Array) -> Array:
        return self.energy.gradient(xy)

    def fast(self, anchor: Array) -> FastObjective | None:
        return on_kernels(self.energy, Terms(ENERGY), anchor)
