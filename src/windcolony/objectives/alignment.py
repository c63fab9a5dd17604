"""The alignment score under a wind rose (Park et al. 2026, Eq. 16)."""

from windcolony.arrays import Array, Layout
from windcolony.errors import InputError
from windcolony.geometry.alignment import alignment_score
from windcolony.objectives.base import Objective
from windcolony.objectives.kernels import FastObjective


class WeightedAlignment(Objective):
    """The lower the better. Directions are in degrees, each with its frequency."""

    name, unit, exact = "alignment-score", "", False
    output = "alignment_score"
    has_gradient = False

    def __init__(self, rotor_diameter_m: float, directions: Array, frequencies: Array) -> None:
        self.rotor_diameter_m, self.directions = rotor_diameter_m, directions
        self.shares = frequencies / frequencies.sum()

    def value(self, layout: Layout) -> float:
        x, y = layout.T
        return float(alignment_score(x, y, self.rotor_diameter_m, self.directions) @ self.shares)

    def gradient(self, layout: Layout) -> Array:
        raise InputError("the alignment score moves in steps and has no gradient; use a driver that needs none")

    def fast(self, anchor: Layout) -> FastObjective | None:
        return None
