"""What all energy models offer."""

from abc import ABC, abstractmethod
from collections.abc import Mapping

import numpy as np

from windcolony.arrays import Array, Layout, Points
from windcolony.energy.estimate import Estimate
from windcolony.energy.on_kernels import KernelModel
from windcolony.energy.plant import Plant
from windcolony.geometry.area import Area

WakeOptions = Mapping[str, float | list[float]]
FEW_DIRECTIONS = 120  # On as few or fewer, turbines can hide between them.


class EnergyModel(ABC):
    """Layout (n, 2) to energy."""

    plant: Plant | None
    fixed: Points
    exact = False
    """Whether `compiled` gives this model's own figures, and not an estimate of them."""
    has_gradient = True
    """False if `gradient` takes differences, at two runs for each coordinate."""

    @abstractmethod
    def flow_cases(self, layout: Layout) -> tuple[Array, Array]:
        """Power in W by turbine and flow case (i, c), and the hours a year of each case (c)."""

    def estimate(self, anchor: Layout | None = None) -> Estimate | None:
        """A stand-in for the search to run on, if there is one. It is true at the `anchor`."""
        return None

    def compiled(self, anchor: Layout | None = None) -> KernelModel | None:
        """What the search runs on: this very model if it is `exact`, and else its estimate."""
        estimate = self.estimate(anchor)
        return None if estimate is None else estimate.on_kernels()

    def confine(self, area: Area) -> None:  # noqa: B027  Most models need not know.
        """Learn where the turbines may stand, so that wind which varies is mapped there."""

    def check(self, layout: Layout) -> bool:
        """Compare any short cut with the library's own model at this layout. If they differ, drop it and say False."""
        return True

    def on_all_directions(self) -> "EnergyModel | None":
        """A user's model on 360 directions, if it was given few."""
        return None

    def aep_by_turbine(self, layout: Layout) -> Array:
        """GWh a year."""
        power_ic, hours_c = self.flow_cases(layout)
        return power_ic @ hours_c * 1e-9

    def aep(self, layout: Layout) -> float:
        """GWh a year."""
        return float(self.aep_by_turbine(layout).sum())

    def gradient(self, layout: Layout) -> Array:
        """GWh a year for each metre (n, 2). By default from central differences."""
        steps = np.eye(layout.size).reshape(-1, *layout.shape) * 0.05
        return (
            np.array([self.aep(layout + step) - self.aep(layout - step) for step in steps]).reshape(layout.shape) / 0.1
        )
