"""Turbines on some of the nodes of a parallelogram grid (Malisani et al. 2025)."""

import math

import numpy as np

from windcolony.compiled import Array
from windcolony.geometry.grid import heading, shortest_vector
from windcolony.geometry.spacing import spread_order
from windcolony.placement.base import Nodes
from windcolony.placement.lanes import OnGrid

TIGHT = 0.55  # Dense grids leave most choice of nodes, so this share of each length's range means its least.


class Aligned(OnGrid):
    """The shape is the first vector's length, the shift from one row to the next, and the rows' distance.

    Every such vector gives a grid that keeps the spacing and the lanes' rules, and every grid has one.
    """

    size = 6

    def _densest(self, bearing_share: float, shape_share: float) -> Array:
        return np.array([bearing_share, 0, 0.5 + shape_share / 2, 0, 0, 0])

    def _length(self, least_m: float, share: float) -> float:
        return float(least_m * (self.longest_m / least_m) ** ((min(max(share, TIGHT), 1) - TIGHT) / (1 - TIGHT)) ** 2)

    def _vectors(self, vector: Array) -> Array:
        bearing, along = self.lanes.bearing(vector[0]), self._length(self.shortest_m, vector[1])
        shift = along * min(max(1.5 * (vector[2] - 0.5), -0.5), 0.5)
        least = max(math.sqrt(max(self.shortest_m**2 - shift**2, 0)), self.shortest_m / 2, self.lanes.min_width_m)
        across = self._length(least * (1 + 1e-12), vector[3])
        while shortest_vector(np.array([[along, 0], [shift, across]])) < self.shortest_m * (1 - 1e-12):
            across *= 1.01
        return np.array([along * heading(bearing), shift * heading(bearing) + across * heading(bearing + 90)])

    def _turbines(self, vector: Array) -> tuple[Array, Array]:
        grid, n = self.grid(vector), self.rules.n_turbines
        points = grid.points(self.usable(grid))
        return vector, points[spread_order(points, n)] if len(points) > n else points

    def nodes(self, vector: Array) -> Nodes:
        grid = self.grid(vector)
        return Nodes.at(grid.points(self.usable(grid)))
