"""The objectives that take the minimum spanning tree for the cables."""

from windcolony.arrays import Array, Layout
from windcolony.cables.tree import spanning_tree, tree_gradient
from windcolony.energy.model import EnergyModel
from windcolony.objectives.base import Objective, no_wind, on_kernels
from windcolony.objectives.kernels import OUTLAY, RATIO, FastObjective, Terms
from windcolony.objectives.settings import CABLE_COST_PER_KM, StudyParts


def tree_length_m(layout: Layout) -> float:
    _, metres = spanning_tree(layout)
    return metres


class CableLength(Objective):
    """The length of the minimum spanning tree."""

    name, unit = "cable-length", "km"
    output, output_units = "cable_length", "km"

    def value(self, layout: Layout) -> float:
        return tree_length_m(layout) / 1e3

    def gradient(self, layout: Layout) -> Array:
        return tree_gradient(layout) / 1e3

    def fast(self, anchor: Layout) -> FastObjective | None:
        return on_kernels(no_wind(), Terms(OUTLAY, per_metre=1e-3), anchor)


class CableCostPerEnergy(Objective):
    """The cost of laying the spanning tree, over a year's energy (Park et al. 2026, Eq. 12).

    `per_gwh` is the number of energy units in a GWh: a thousand for MWh.
    """

    name = "cable-cost-per-aep"
    output, output_units = "cable_cost_per_aep", "1/(MW*h)"
    label = "Cable cost per AEP"
    energy: EnergyModel

    def __init__(
        self, energy: EnergyModel, cost_per_km: float = CABLE_COST_PER_KM, per_gwh: float = 1e3, unit: str = "EUR/MWh"
    ) -> None:
        self.energy, self.unit = energy, unit
        self._terms = Terms(RATIO, per_gwh=float(per_gwh), per_metre=cost_per_km / 1e3)

    @classmethod
    def for_study(cls, parts: StudyParts) -> Objective:
        settings = parts.settings
        if settings.per == "mwh":
            return cls(parts.energy, settings.cost_per_km, 1e3, f"{settings.currency}/MWh")
        return cls(parts.energy, settings.cost_per_km, 1e3 / parts.hours_per_year, f"{settings.currency}/MW")

    def _per_metre(self, aep_gwh: float) -> float:
        return self._terms.per_metre / max(self._terms.per_gwh * aep_gwh, 1e-30)

    def value(self, layout: Layout) -> float:
        return self._per_metre(self.energy.aep(layout)) * tree_length_m(layout)

    def gradient(self, layout: Layout) -> Array:
        aep_gwh, metres = self.energy.aep(layout), tree_length_m(layout)
        return self._per_metre(aep_gwh) * (tree_gradient(layout) - metres / aep_gwh * self.energy.gradient(layout))

    def fast(self, anchor: Layout) -> FastObjective | None:
        return on_kernels(self.energy, self._terms, anchor)
