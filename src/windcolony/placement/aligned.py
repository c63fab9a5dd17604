"""Turbines on some of the nodes of a parallelogram grid (Malisani et al. 2025)."""

import math
from functools import cached_property

import numpy as np
import shapely

from windcolony.arrays import Array
from windcolony.geometry.area import rings_of
from windcolony.geometry.grid import Grid, heading, shortest_vector
from windcolony.geometry.spacing import spread_order
from windcolony.placement.base import Nodes
from windcolony.placement.lanes import OnGrid

TIGHT = 0.55  # Dense grids leave most choice of nodes, so this share of each length's range means its least.
SHIFTS = 1.5  # The range of a row's shift, in steps. Beyond half a step either way, it means half a step.
ALONG_EDGES = 0.75  # The share of a first population whose rows follow the site's edges.


class Aligned(OnGrid):
    """The shape is the first vector's length, the shift from one row to the next, and the rows' distance.

    Every such vector gives a grid that keeps the spacing and the lanes' rules, and every grid has one.
    """

    size = 6

    def _densest(self, bearing_share: float, shape_share: float) -> Array:
        return np.array([bearing_share, 0, 0.5 + shape_share / 2, 0, 0, 0])

    def _length(self, least_m: float, share: float) -> float:
        return float(least_m * (self.longest_m / least_m) ** ((min(max(share, TIGHT), 1) - TIGHT) / (1 - TIGHT)) ** 2)

    def _share(self, least_m: float, length_m: float) -> float:
        """The inverse of `_length`."""
        whole = max(math.log(self.longest_m / least_m), 1e-9)
        return TIGHT + (1 - TIGHT) * math.sqrt(min(max(math.log(length_m / least_m) / whole, 0), 1))

    def _least_across(self, shift_m: float) -> float:
        return max(math.sqrt(max(self.shortest_m**2 - shift_m**2, 0)), self.shortest_m / 2, self.lanes.min_width_m)

    def _vectors(self, vector: Array) -> Array:
        bearing, along = self.lanes.bearing(vector[0]), self._length(self.shortest_m, vector[1])
        shift = along * min(max(SHIFTS * (vector[2] - 0.5), -0.5), 0.5)
        across = self._length(self._least_across(shift) * (1 + 1e-12), vector[3])
        while shortest_vector(np.array([[along, 0], [shift, across]])) < self.shortest_m * (1 - 1e-12):
            across *= 1.01
        return np.array([along * heading(bearing), shift * heading(bearing) + across * heading(bearing + 90)])

    @cached_property
    def _edges(self) -> tuple[Array, Array]:
        """The middle of each straight stretch of the outline, and the vector along it. The site is to its left."""
        rings = rings_of(shapely.orient_polygons(self.rules.area.shape.simplify(self.shortest_m / 10)))
        spans = np.concatenate([np.diff(ring, axis=0) for ring in rings])
        return np.concatenate([ring[:-1] for ring in rings]) + spans / 2, spans

    def _along_edges(self, rng: np.random.Generator, vector: Array) -> Array:
        """A dense grid with a row just inside each of two edges; `vector` if those drawn are too near to parallel.

        Turbines on the outline are waked least, and a grid drawn at random hardly ever has a whole row there.
        """
        middles, spans = self._edges
        lengths = np.linalg.norm(spans, axis=1)
        drawn = rng.choice(len(spans), 2, p=lengths**2 / (lengths**2).sum())
        inwards = spans[drawn, ::-1] * [-1, 1] / lengths[drawn, None]
        first, second = np.degrees(np.arctan2(*spans[drawn].T))
        share = self.lanes.share(first, vector[0])
        angle = math.radians((second - self.lanes.bearing(share)) % 180)
        if min(math.sin(angle), abs(np.linalg.det(inwards))) < 0.3:
            return vector
        cell = np.array([[1, 0], [math.cos(angle), math.sin(angle)]])
        stretch = 1 + 0.1 * rng.random(2) ** 3
        along, side = stretch * self.shortest_m / shortest_vector(stretch[:, None] * cell)
        side = max(side, self.lanes.min_width_m / math.sin(angle))
        shift = (side * math.cos(angle) + along / 2) % along - along / 2
        across = self._share(self._least_across(shift), side * math.sin(angle))
        vector = np.array([share, self._share(self.shortest_m, along), 0.5 + shift / along / SHIFTS, across, 0, 0])
        margins_m = self.shortest_m * (1e-4 + 0.15 * rng.random(2) ** 2)
        corner = np.linalg.solve(inwards, (inwards * middles[drawn]).sum(axis=1) + margins_m)
        vector[4:] = Grid(self.pivot, self._vectors(vector)).coordinates(corner) % 1
        return vector

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        vectors = super().sample(rng, count)
        for member in range(count - int(ALONG_EDGES * count), count):
            vectors[member] = self._along_edges(rng, vectors[member])
        return vectors

    def around(self, rng: np.random.Generator, vector: Array, count: int) -> Array:
        """Grids whose nodes lie from a few metres to a fraction of a step off those of one grid."""
        centre = vector.copy()
        centre[1:4] = np.clip(vector[1:4], [TIGHT, 0.5 - 0.5 / SHIFTS, TIGHT], [1, 0.5 + 0.5 / SHIFTS, 1])
        turn = self.shortest_m / math.sqrt(self.rules.area.shape.area) / np.pi  # It moves the far nodes by a step.
        scales = np.array([turn, 0.3, 0.3, 0.3, 1, 1]) * 10 ** rng.uniform(-2.5, -0.5, (count, 1))
        return centre + scales * rng.standard_normal((count, self.size)) * (rng.random((count, self.size)) < 0.6)

    def _turbines(self, vector: Array) -> tuple[Array, Array]:
        grid, n = self.grid(vector), self.rules.n_turbines
        points = grid.points(self.usable(grid))
        return vector, points[spread_order(points, n)] if len(points) > n else points

    def nodes(self, vector: Array) -> Nodes:
        grid = self.grid(vector)
        return Nodes.at(grid.points(self.usable(grid)))
