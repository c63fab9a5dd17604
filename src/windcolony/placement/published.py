"""Aligned layouts on the grids of Malisani et al. (2025), which `refine/grids/published` searches."""

from dataclasses import dataclass

from windcolony.arrays import Array
from windcolony.geometry.grid import Grid
from windcolony.placement.aligned import Aligned
from windcolony.placement.lanes import Lanes
from windcolony.placement.rules import Rules


@dataclass(frozen=True)
class Recipe:
    """The paper's N_theta, delta r and D_max."""

    angles: int
    length_step_m: float
    max_length_m: float


class PublishedAligned(Aligned):
    """Its search's vectors hold a grid outright, as an origin and two vectors, after a flag."""

    def __init__(self, rules: Rules, lanes: Lanes, recipe: Recipe) -> None:
        super().__init__(rules, lanes)
        self.recipe = recipe

    def grid(self, vector: Array) -> Grid:
        if len(vector) <= self.size:  # An ordinary aligned vector, such as the first layout's.
            return super().grid(vector)
        return Grid(origin=vector[1:3], vectors=vector[3:].reshape(2, 2))
