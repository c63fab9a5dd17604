"""What a layout is judged by."""

from abc import ABC, abstractmethod
from functools import cache

import numpy as np

from windcolony.arrays import Array, Layout, Layouts
from windcolony.energy.deficits import ParkDeficit
from windcolony.energy.model import EnergyModel
from windcolony.energy.plant import Plant
from windcolony.energy.squared_sum import CompiledModel
from windcolony.objectives.kernels import FastObjective, Terms
from windcolony.objectives.settings import StudyParts
from windcolony.turbine import Turbine
from windcolony.wind.climate import Rose


class Objective(ABC):
    """A figure of a layout (n, 2). Its cost, which searches minimize, is `sign` times the figure."""

    name: str
    label: str  # What reports call it.
    unit: str
    output: str
    """The name of its component's output."""
    output_units: str | None = None
    """In OpenMDAO's spelling, which knows no currencies."""
    sign = 1.0
    energy: EnergyModel | None = None
    anchors = 60
    """How often in a cooling an estimate is checked against the full model."""
    learns = False
    """Whether it changes with what the full model says, so that costs from different times don't compare."""

    @property
    def has_gradient(self) -> bool:
        """Whether `gradient` is exact, and about as cheap as a few values."""
        return self.energy is None or self.energy.has_gradient

    @classmethod
    def for_study(cls, parts: StudyParts) -> "Objective":
        """Needed by those that a study can name: see `objectives/catalog`."""
        raise NotImplementedError

    @property
    def exact(self) -> bool:
        """Whether `fast` gives this objective's own figures, and not an estimate."""
        return self.energy is None or self.energy.exact

    @abstractmethod
    def value(self, layout: Layout) -> float:
        """The figure, from the exact model."""

    @abstractmethod
    def gradient(self, layout: Layout) -> Array:
        """The figure's change for each metre (n, 2)."""

    @abstractmethod
    def fast(self, anchor: Layout) -> FastObjective | None:
        """The objective on kernels, if it can be. An estimate is made to agree with it at the layout `anchor`."""

    def values(self, layouts: Layouts) -> Array:
        """The exact figure of each layout (m, n, 2)."""
        fast = self.fast(layouts[0]) if self.exact else None
        if fast:
            return self.sign * fast.score(layouts)
        return np.array([self.value(layout) for layout in layouts])

    def scores(self, designs: Array) -> Array:
        """Rows of exact cost and no violation, for feasible layouts laid flat."""
        return np.c_[self.sign * self.values(designs.reshape(len(designs), -1, 2)), np.zeros(len(designs))]


def on_kernels(energy: EnergyModel, terms: Terms, anchor: Layout) -> FastObjective | None:
    """Put terms on a model's kernels. An estimate has the model's own wake loss at the anchor."""
    compiled = energy.compiled(anchor)
    return None if compiled is None else FastObjective(terms, compiled.wakes, compiled.rough_shapes, compiled.stride)


@cache
def no_wind() -> CompiledModel:
    """A model for the kernels to carry when an objective has no use for energy."""
    turbine = Turbine("", 1.0, 1.0, np.arange(2.0), np.zeros(2), np.arange(2.0), np.zeros(2))
    return CompiledModel(Plant(turbine, Rose(np.zeros(1), np.zeros((1, 1)), np.ones((1, 1)))), ParkDeficit(0.5, 0.0))
