"""Parallelogram grids and their nodes in an area.

The area's corners, in units of the grid's two vectors, bound the indices that its nodes can have, and a kernel tests
each of those nodes against the outline. Offsets are compared all at once: the nodes of a finer grid are counted by
where they lie within a cell of the coarse one.
"""

import math
from dataclasses import dataclass

import numpy as np

from windcolony.arrays import Array, Points
from windcolony.compiled import kernel
from windcolony.geometry.area import Area, Outline, is_inside


def heading(bearing_deg: float) -> Array:
    """The unit vector that points to a compass bearing."""
    return np.array([math.sin(math.radians(bearing_deg)), math.cos(math.radians(bearing_deg))])


def rotate(xy: Points, clockwise_deg: float, pivot: Array) -> Points:
    """Turn points about a pivot."""
    return pivot + (xy - pivot) @ np.array([heading(clockwise_deg + 90), heading(clockwise_deg)])


def shortest_vector(vectors: Array) -> float:
    """The least distance between two nodes of a grid (Lagrange's reduction)."""
    a, b = complex(*vectors[0]), complex(*vectors[1])
    while True:
        if abs(b) < abs(a):
            a, b = b, a
        if abs(a) < 1e-9 or abs((b / a).real) <= 0.5 + 1e-12:
            return abs(a)
        b -= round((b / a).real) * a


@kernel
def _nodes_inside(outline: Outline, origin: Array, vectors: Array, low: Array, high: Array, indices: Array) -> int:
    count = 0
    for i in range(low[0], high[0] + 1):
        for j in range(low[1], high[1] + 1):
            x = origin[0] + i * vectors[0, 0] + j * vectors[1, 0]
            if is_inside(outline, x, origin[1] + i * vectors[0, 1] + j * vectors[1, 1]):
                indices[count, 0], indices[count, 1] = i, j
                count += 1
    return count


@dataclass(frozen=True, eq=False)
class Grid:
    """The nodes `origin + i vectors[0] + j vectors[1]`. Lanes run along the first vector."""

    origin: Array
    vectors: Array

    @staticmethod
    def shifted(pivot: Array, vectors: Array, offset: Array) -> "Grid":
        """The grid whose origin is off a pivot by shares of its two vectors."""
        return Grid(pivot + offset @ vectors, vectors)

    @property
    def lane_width_m(self) -> float:
        """The distance between neighbouring rows along the first vector."""
        return float(abs(np.linalg.det(self.vectors)) / np.linalg.norm(self.vectors[0]))

    @property
    def lane_bearing_deg(self) -> float:
        return math.degrees(math.atan2(*self.vectors[0])) % 180

    def points(self, indices: Array) -> Points:
        """Where the nodes with these indices (m, 2) lie."""
        return self.origin + indices @ self.vectors

    def coordinates(self, xy: Points) -> Array:
        """Points in units of the two vectors. Nodes have whole ones."""
        (a, b), (c, d) = self.vectors
        return (xy - self.origin) @ (np.array([[d, -b], [-c, a]]) / (a * d - b * c))

    def nodes(self, area: Area) -> Array:
        """The indices (m, 2) of the nodes inside an area."""
        corners = self.coordinates(area.outline.edges[:2].T)
        low = np.floor(corners.min(axis=0)).astype(np.int64)
        high = np.ceil(corners.max(axis=0)).astype(np.int64)
        indices = np.empty((int(np.prod(high - low + 1)), 2), np.int64)
        count = _nodes_inside(area.outline, self.origin, self.vectors, low, high, indices)
        return indices[:count]


def centre_of(area: Area) -> Array:
    return np.array(area.shape.centroid.coords[0])


def rectangle(along_m: float, across_m: float, bearing_deg: float) -> Array:
    """The vectors of a rectangular grid."""
    return np.array([along_m * heading(bearing_deg), across_m * heading(bearing_deg + 90)])


def offsets_by_room(area: Area, vectors: Array, steps: int) -> tuple[Array, Array]:
    """Offsets in `steps` by `steps` shares of the vectors, those that hold most nodes first, with their counts."""
    shares = Grid(centre_of(area), vectors / steps).nodes(area) % steps
    counts = np.bincount(shares @ np.array([steps, 1]), minlength=steps**2)
    order = np.argsort(-counts, kind="stable")
    return np.c_[order // steps, order % steps] / steps, counts[order]


def roomiest_grid(area: Area, vectors: Array, steps: int = 8) -> Grid:
    """The grid with these vectors whose offset holds most nodes."""
    offsets, _ = offsets_by_room(area, vectors, steps)
    return Grid.shifted(centre_of(area), vectors, offsets[0])
