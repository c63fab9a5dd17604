"""The places at which the wind is known, and the weights that interpolate between them."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from windcolony.arrays import Array, Points

if TYPE_CHECKING:
    from scipy.spatial import Delaunay


class Weights(NamedTuple):
    """For each point i, the few places j that it takes its wind from."""

    place_ij: Array
    weight_ij: Array

    def mix(self, values: Array) -> Array:
        """From values by place to values by point."""
        return np.einsum("ij,ij...->i...", self.weight_ij, values[self.place_ij])


def _along(axis: Array, values: Array) -> tuple[Array, Array]:
    """The two nodes of a rising axis round each value, and their weights."""
    position = np.interp(values, axis, np.arange(len(axis)))
    lower = position.astype(int)
    return np.c_[lower, np.minimum(lower + 1, len(axis) - 1)], np.c_[1 - (position - lower), position - lower]


@dataclass(frozen=True, eq=False)
class GridPlaces:
    """Every rising x with every rising y, y running fastest. Bilinear, and beyond the edge as on it."""

    x: Array
    y: Array

    @staticmethod
    def through(points: Points) -> "GridPlaces":
        return GridPlaces(np.unique(points[:, 0]), np.unique(points[:, 1]))

    @property
    def points(self) -> Points:
        return np.c_[np.repeat(self.x, len(self.y)), np.tile(self.y, len(self.x))]

    def weights(self, points: Points) -> Weights:
        (columns, east), (rows, north) = _along(self.x, points[:, 0]), _along(self.y, points[:, 1])
        places = columns[:, :, None] * len(self.y) + rows[:, None, :]
        return Weights(places.reshape(-1, 4), (east[:, :, None] * north[:, None, :]).reshape(-1, 4))


@dataclass(frozen=True, eq=False)
class ScatteredPlaces:
    """Two or more distinct points. Linear in their triangles, and beyond those as at the nearest point of the edge."""

    points: Points

    @cached_property
    def _triangles(self) -> "Delaunay | None":
        """None if the points lie in a line."""
        from scipy.spatial import Delaunay

        offsets = self.points - self.points[0]
        length, width = np.linalg.svd(offsets, compute_uv=False)
        return Delaunay(offsets) if width > 1e-3 * length else None

    @cached_property
    def _edges(self) -> Array:
        """The pairs of places that make the outline."""
        if self._triangles is not None:
            return self._triangles.convex_hull
        order = np.argsort(self.points[:, np.argmax(np.ptp(self.points, axis=0))])
        return np.c_[order[:-1], order[1:]]

    def _on_the_edge(self, points: Points) -> Weights:
        start_e, end_e = self.points[self._edges.T]
        along_e, offset_ie = end_e - start_e, points[:, None] - start_e
        share_ie = np.clip((offset_ie * along_e).sum(axis=2) / (along_e**2).sum(axis=1), 0, 1)
        edge_i = np.argmin(((offset_ie - share_ie[..., None] * along_e) ** 2).sum(axis=2), axis=1)
        share_i = share_ie[np.arange(len(points)), edge_i]
        return Weights(self._edges[edge_i], np.c_[1 - share_i, share_i])

    def weights(self, points: Points) -> Weights:
        if (triangles := self._triangles) is None:
            return self._on_the_edge(points)
        offsets = points - self.points[0]
        triangle_i = triangles.find_simplex(offsets)
        affine = triangles.transform[triangle_i]
        first_two = np.einsum("ijk,ik->ij", affine[:, :2], offsets - affine[:, 2])
        place_ij, weight_ij = triangles.simplices[triangle_i], np.c_[first_two, 1 - first_two.sum(axis=1)]
        outside = triangle_i < 0
        place_ij[outside, :2], weight_ij[outside, :2] = self._on_the_edge(points[outside])
        weight_ij[outside, 2] = 0
        return Weights(place_ij, weight_ij.clip(0, 1))


Places = GridPlaces | ScatteredPlaces
