"""Turbines on some of the nodes of a parallelogram grid (Malisani et al. 2025)."""

import math
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array, Points
from windcolony.geometry.grid import Grid, heading, shortest_vector
from windcolony.geometry.spacing import spread_order
from windcolony.placement.base import Nodes
from windcolony.placement.lanes import OnGrid

TIGHT = 0.55  # Dense grids leave most choice of nodes, so this share of each length's range means its least.
SHIFTS = 1.5  # The range of a row's shift, in steps. Beyond half a step either way, it means half a step.


class _Entries(NamedTuple):
    """What a vector holds, each as a share of its range."""

    bearing: float
    along: float  # The step from one node of a row to the next.
    shift: float  # How far each row is ahead of the one before.
    across: float  # The distance between rows.
    first_offset: float = 0.0
    second_offset: float = 0.0


LOWEST = _Entries(-np.inf, TIGHT, 0.5 - 0.5 / SHIFTS, TIGHT, -np.inf, -np.inf)  # Beyond these, a grid stays the same.
HIGHEST = _Entries(np.inf, 1, 0.5 + 0.5 / SHIFTS, 1, np.inf, np.inf)


class Aligned(OnGrid):
    """The shape is the first vector's length, the shift from one row to the next, and the rows' distance.

    Every such vector gives a grid that keeps the spacing and the lanes' rules, and every grid has one.
    """

    size = 6

    def _densest(self, bearing_share: float, shape_share: float) -> Array:
        return np.array(_Entries(bearing_share, along=0, shift=0.5 + shape_share / 2, across=0))

    def _length(self, least_m: float, share: float) -> float:
        """The length in metres that a share stands for. Most shares give the least, or one near to it."""
        above_tight = (min(max(share, TIGHT), 1) - TIGHT) / (1 - TIGHT)
        return float(least_m * (self.longest_m / least_m) ** (above_tight**2))

    def _share(self, least_m: float, length_m: float) -> float:
        """The inverse of `_length`."""
        whole = max(math.log(self.longest_m / least_m), 1e-9)
        return TIGHT + (1 - TIGHT) * math.sqrt(min(max(math.log(length_m / least_m) / whole, 0), 1))

    def _least_across(self, shift_m: float) -> float:
        """The least distance in metres between rows that are shifted so far."""
        return max(math.sqrt(max(self.shortest_m**2 - shift_m**2, 0)), self.shortest_m / 2, self.lanes.min_width_m)

    def _grid_vectors(self, vector: Array) -> Array:
        shares = _Entries(*vector[: self.size])
        bearing_deg = self.lanes.bearing(shares.bearing)
        along_m = self._length(self.shortest_m, shares.along)
        shift_m = along_m * min(max(SHIFTS * (shares.shift - 0.5), -0.5), 0.5)
        across_m = self._length(self._least_across(shift_m) * (1 + 1e-12), shares.across)
        while shortest_vector(np.array([[along_m, 0], [shift_m, across_m]])) < self.shortest_m * (1 - 1e-12):
            across_m *= 1.01
        forwards = heading(bearing_deg)
        return np.array([along_m * forwards, shift_m * forwards + across_m * heading(bearing_deg + 90)])

    def _along_edges(self, rng: np.random.Generator, vector: Array) -> Array:
        """A dense grid with a row just inside each of two edges; `vector` if those drawn are too near to parallel.

        Turbines on the outline are waked least, and a grid drawn at random hardly ever has a whole row there.
        """
        middles, spans = self.edges
        lengths = np.linalg.norm(spans, axis=1)
        drawn = rng.choice(len(spans), 2, p=lengths**2 / (lengths**2).sum())
        inwards = spans[drawn, ::-1] * [-1, 1] / lengths[drawn, None]
        first_deg, second_deg = np.degrees(np.arctan2(*spans[drawn].T))
        bearing_share = self.lanes.share(first_deg, otherwise=_Entries(*vector).bearing)
        angle = math.radians((second_deg - self.lanes.bearing(bearing_share)) % 180)
        if min(math.sin(angle), abs(np.linalg.det(inwards))) < 0.3:
            return vector

        # The smallest cell, a little stretched, whose sides run along the two edges.
        cell = np.array([[1, 0], [math.cos(angle), math.sin(angle)]])
        stretch = 1 + 0.1 * rng.random(2) ** 3
        along_m, side_m = stretch * self.shortest_m / shortest_vector(stretch[:, None] * cell)
        side_m = max(side_m, self.lanes.min_width_m / math.sin(angle))
        shift_m = (side_m * math.cos(angle) + along_m / 2) % along_m - along_m / 2
        shares = _Entries(
            bearing=bearing_share,
            along=self._share(self.shortest_m, along_m),
            shift=0.5 + shift_m / along_m / SHIFTS,
            across=self._share(self._least_across(shift_m), side_m * math.sin(angle)),
        )
        vector = np.array(shares)

        # The offset that puts a node just inside where the two edges' lines cross.
        margins_m = self.shortest_m * (1e-4 + 0.15 * rng.random(2) ** 2)
        corner = np.linalg.solve(inwards, (inwards * middles[drawn]).sum(axis=1) + margins_m)
        vector[self._offset] = Grid(self.pivot, self._grid_vectors(vector)).coordinates(corner) % 1
        return vector

    def holding(self, array: Grid) -> Array | None:
        """The vector of a rectangular grid, if its cells are within this placement's range."""
        along_m, across_m = np.linalg.norm(array.vectors, axis=1)
        if max(along_m, across_m) > self.longest_m:
            return None
        shares = _Entries(
            bearing=self.lanes.share(array.lane_bearing_deg, otherwise=0.0),
            along=self._share(self.shortest_m, along_m),
            shift=0.5,
            across=self._share(self._least_across(0.0) * (1 + 1e-12), across_m),
        )
        vector = np.array(shares)
        vector[self._offset] = Grid(self.pivot, self._grid_vectors(vector)).coordinates(array.origin) % 1
        return vector

    def around(self, rng: np.random.Generator, vector: Array, count: int) -> Array:
        """Grids whose nodes lie from a few metres to a fraction of a step off those of one grid."""
        centre = np.clip(vector, LOWEST, HIGHEST)
        turn = self.shortest_m / math.sqrt(self.rules.area.shape.area) / np.pi  # It moves the far nodes by a step.
        reach = _Entries(bearing=turn, along=0.3, shift=0.3, across=0.3, first_offset=1, second_offset=1)
        scales = np.array(reach) * 10 ** rng.uniform(-2.5, -0.5, (count, 1))
        return centre + scales * rng.standard_normal((count, self.size)) * (rng.random((count, self.size)) < 0.6)

    def _turbines(self, vector: Array) -> tuple[Array, Points]:
        grid = self.grid(vector)
        points = grid.points(self.usable(grid))
        if len(points) > self.rules.n_turbines:
            points = points[spread_order(points, self.rules.n_turbines)]
        return vector, points

    def nodes(self, vector: Array) -> Nodes:
        grid = self.grid(vector)
        return Nodes.at(grid.points(self.usable(grid)))
