"""The objectives that take the minimum spanning tree for the cables."""

from windcolony.arrays import Array
from windcolony.cables.tree import spanning_tree, tree_gradient
from windcolony.energy.model import EnergyModel
from windcolony.objectives.base import Objective, calm, on_kernels
from windcolony.objectives.kernels import OUTLAY, RATIO, FastObjective, Terms

CABLE_COST_PER_KM = 60_000 * 1.5  # EUR a day for the vessel, times days per km (Park et al. 2026, Eq. 11).


class CableLength(Objective):
    """The length of the minimum spanning tree."""

    name, unit = "cable-length", "km"

    def value(self, xy: Array) -> float:
        return spanning_tree(xy)[1] / 1e3

    def gradient(self, xy: Array) -> Array:
        return tree_gradient(xy) / 1e3

    def fast(self, anchor: Array) -> FastObjective | None:
        return on_kernels(calm(), Terms(OUTLAY, per_metre=1e-3), anchor)


class CableCostPerEnergy(Objective):
    """The cost of laying the spanning tree, over a year's energy (Park et al. 2026, Eq. 12).

    `per_gwh` is the number of energy units in a GWh: a thousand for MWh.
    """

    name = "cable-cost-per-aep"
    label = "Cable cost per AEP"

    def __init__(
        self, energy: EnergyModel, cost_per_km: float = CABLE_COST_PER_KM, per_gwh: float = 1e3, unit: str = "EUR/MWh"
    ) -> None:
        self.energy, self.exact, self.unit = energy, energy.exact, unit
        self._terms = Terms(RATIO, per_gwh=float(per_gwh), per_metre=cost_per_km / 1e3)

    def _per_metre(self, aep_gwh: float) -> float:
        return self._terms.per_metre / max(self._terms.per_gwh * aep_gwh, 1e-30)

    def value(self, xy: Array) -> float:
        return self._per_metre(self.energy.aep(xy)) * spanning_tree(xy)[1]

    def gradient(self, xy: Array) -> Array:
        aep_gwh, metres = self.energy.aep(xy), spanning_tree(xy)[1]
        return self._per_metre(aep_gwh) * (tree_gradient(xy) - metres / aep_gwh * self.energy.gradient(xy))

    def fast(self, anchor: Array) -> FastObjective | None:
        return on_kernels(self.energy, self._terms, anchor)
