"""The alignment score under a wind rose (Park et al. 2026, Eq. 16)."""

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.geometry.alignment import alignment_score
from windcolony.objectives.base import Objective
from windcolony.objectives.kernels import FastObjective


class WeightedAlignment(Objective):
    name, unit, exact = "alignment-score", "", False

    def __init__(self, rotor_diameter_m: float, directions: Array, frequencies: Array) -> None:
        self.rotor_diameter_m, self.directions = rotor_diameter_m, directions
        self.shares = frequencies / frequencies.sum()

    def value(self, xy: Array) -> float:
        return float(alignment_score(xy[:, 0], xy[:, 1], self.rotor_diameter_m, self.directions) @ self.shares)

    def gradient(self, xy: Array) -> Array:
        raise InputError("the alignment score moves in steps and has no gradient; use a driver that needs none")

    def fast(self, anchor: Array) -> FastObjective | None:
        return None
