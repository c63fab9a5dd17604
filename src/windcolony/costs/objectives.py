"""What a layout is judged by."""

from abc import ABC, abstractmethod
from functools import cache

import numpy as np

from windcolony.cables.tree import spanning_tree, tree_gradient
from windcolony.compiled import Array
from windcolony.costs.fast import ENERGY, OUTLAY, RATIO, FastObjective, Terms
from windcolony.energy.deficits import ParkDeficit
from windcolony.energy.model import CompiledModel, EnergyModel, Plant
from windcolony.turbine import Turbine
from windcolony.wind.climate import Rose

CABLE_COST_PER_KM = 60_000 * 1.5  # EUR a day for the vessel, times days per km (Park et al. 2026, Eq. 11).


class Objective(ABC):
    """A figure of a layout (n, 2). Its cost, which searches minimize, is `sign` times the figure."""

    name: str
    unit: str
    sign = 1.0
    exact = True
    """Whether `fast` gives this objective's own figures, and not an estimate."""

    @abstractmethod
    def value(self, xy: Array) -> float:
        """The figure, from the exact model."""

    @abstractmethod
    def gradient(self, xy: Array) -> Array:
        """The figure's change for each metre (n, 2)."""

    @abstractmethod
    def fast(self, anchor: Array) -> FastObjective | None:
        """The objective on kernels, if it can be. An estimate is made to agree with it at the layout `anchor`."""

    def values(self, layouts: Array) -> Array:
        """The exact figure of each layout (m, n, 2)."""
        fast = self.fast(layouts[0]) if self.exact else None
        return self.sign * fast.score(layouts) if fast else np.array([self.value(xy) for xy in layouts])

    def scores(self, designs: Array) -> Array:
        """Rows of exact cost and no violation, for feasible layouts laid flat."""
        return np.c_[self.sign * self.values(designs.reshape(len(designs), -1, 2)), np.zeros(len(designs))]


def on_kernels(energy: EnergyModel, terms: Terms, anchor: Array) -> FastObjective | None:
    """Put terms on a model's kernels. Estimated energy is scaled to the model's own at the anchor."""
    compiled = energy.compiled()
    if compiled is None:
        return None
    if not energy.exact:
        terms = terms._replace(per_gwh=terms.per_gwh * energy.aep(anchor) / max(compiled.aep(anchor), 1e-30))
    return FastObjective(terms, compiled.wakes, compiled.deficit.shape(rough=True))


class AnnualEnergy(Objective):
    """The more the better."""

    name, unit, sign = "aep", "GWh", -1.0

    def __init__(self, energy: EnergyModel) -> None:
        self.energy, self.exact = energy, energy.exact

    def value(self, xy: Array) -> float:
        return self.energy.aep(xy)

    def gradient(self, xy: Array) -> Array:
        return self.energy.gradient(xy)

    def fast(self, anchor: Array) -> FastObjective | None:
        return on_kernels(self.energy, Terms(ENERGY), anchor)


@cache
def calm() -> CompiledModel:
    """A model for the kernels to carry when an objective has no use for energy."""
    turbine = Turbine("", 1.0, 1.0, np.arange(2.0), np.zeros(2), np.arange(2.0), np.zeros(2))
    return CompiledModel(Plant(turbine, Rose(np.zeros(1), np.zeros((1, 1)), np.ones((1, 1)))), ParkDeficit(0.5, 0.0))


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
