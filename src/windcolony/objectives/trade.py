"""Two objectives at once: the energy, and an outlay for cables."""

import math
from dataclasses import dataclass, replace

import numpy as np

from windcolony.arrays import Array, Layout
from windcolony.objectives.base import Objective
from windcolony.objectives.cable import CableLength
from windcolony.objectives.energy import AnnualEnergy
from windcolony.objectives.kernels import NET, RATIO, FastObjective
from windcolony.objectives.network import NetworkCost
from windcolony.search.scores import COST, VIOLATION


@dataclass(frozen=True, eq=False)
class Trade:
    """`energy_first` tells which of the two is a search's first objective."""

    energy: AnnualEnergy
    outlay: CableLength | NetworkCost
    energy_first: bool

    @staticmethod
    def of(first: Objective, second: Objective) -> "Trade | None":
        """None for any other two."""
        for energy, outlay in ((first, second), (second, first)):
            if isinstance(energy, AnnualEnergy) and isinstance(outlay, CableLength | NetworkCost):
                return Trade(energy, outlay, energy is first)
        return None

    @property
    def first(self) -> Objective:
        return self.energy if self.energy_first else self.outlay

    def parts(self, costs: Array) -> tuple[Array, Array]:
        """From pairs of costs in the search's order, those of the energy and those of the outlay."""
        first, second = costs.T
        return (first, second) if self.energy_first else (second, first)

    def scores(self, designs: Array) -> Array:
        """Rows of the first cost, the violation and the second cost, on the exact models."""
        energy, outlay = self.energy.scores(designs), self.outlay.scores(designs)
        first, second = (energy, outlay) if self.energy_first else (outlay, energy)
        return np.c_[first[:, COST], outlay[:, VIOLATION], second[:, COST]]

    def fast(self, anchor: Layout, price: float | None) -> FastObjective:
        """The outlay less the energy, at so much for each GWh. With no price, it is the outlay over the energy."""
        energy = self.energy.fast(anchor)
        assert energy is not None
        if price == math.inf:
            return energy
        outlay = self.outlay.fast(anchor)
        assert outlay is not None
        form, per_gwh = (RATIO, 1.0) if price is None else (NET, price)
        return replace(energy, terms=outlay.terms._replace(form=form, per_gwh=per_gwh))
