"""The boundary and the spacing as smooth constraints, for a layout that stays near the one given.

A turbine has a margin to the nearest point of each of a few edges near it, so that it can settle into a corner.
"""

import math

import numpy as np
import shapely
from shapely.geometry.polygon import orient

from windcolony.arrays import Array, Layout, Points
from windcolony.geometry.area import Area, polygons_of, rings_of
from windcolony.placement.rules import Rules

EDGES = 2


class NearbyRules:
    """Margins in metres, which are not negative where the rules hold. No coordinate moves further than `reach_m`."""

    def __init__(self, rules: Rules, layout: Layout, reach_m: float) -> None:
        self.rules = rules
        self.first, self.second, self.spacings_m = rules.close_pairs(layout, 2 * math.sqrt(2) * reach_m)

    def _pairs(self, layout: Layout) -> tuple[Array, Array]:
        everyone = np.r_[layout, self.rules.fixed]
        offsets = everyone[self.first] - everyone[self.second]
        distances_m = np.maximum(np.linalg.norm(offsets, axis=1), 1e-9)
        slopes, rows = np.zeros((len(offsets), *everyone.shape)), np.arange(len(offsets))
        slopes[rows, self.first] = offsets / distances_m[:, None]
        slopes[rows, self.second] = -offsets / distances_m[:, None]
        return distances_m - self.spacings_m, slopes[:, : len(layout)].reshape(len(offsets), layout.size)

    def _boundary(self, layout: Layout) -> tuple[Array, Array]:
        kind_i, n = self.rules.for_kernels.kind_i, len(layout)
        areas = self.rules.kinds.areas if self.rules.kinds else [self.rules.area]
        margins_m, inwards = np.zeros((n, EDGES)), np.zeros((n, EDGES, 2))
        for kind in np.unique(kind_i):
            own = kind_i == kind
            margins_m[own], inwards[own] = _edge_margins(areas[kind], layout[own])
        slopes = np.zeros((n, EDGES, n, 2))
        slopes[np.arange(n), :, np.arange(n)] = inwards
        return margins_m.ravel(), slopes.reshape(n * EDGES, -1)

    def margins(self, layout: Layout) -> tuple[Array, Array]:
        """The margins, and their change for each metre of each coordinate."""
        (pairs_m, by_pair), (edges_m, by_edge) = self._pairs(layout), self._boundary(layout)
        return np.r_[pairs_m, edges_m], np.r_[by_pair, by_edge]


def _edge_margins(area: Area, points: Points) -> tuple[Array, Array]:
    """Each point's distance inside its nearest edges (m, EDGES), and the directions in which those grow."""
    if area.circle:
        x, y, radius_m = area.circle
        outwards = points - (x, y)
        distances_m = np.maximum(np.linalg.norm(outwards, axis=1, keepdims=True), 1e-9)
        return radius_m - distances_m + np.arange(EDGES), np.repeat((-outwards / distances_m)[:, None], EDGES, axis=1)
    rings = rings_of(shapely.MultiPolygon([orient(parcel) for parcel in polygons_of(area.shape)]))
    starts = np.concatenate([ring[:-1] for ring in rings])
    along = np.concatenate([np.diff(ring, axis=0) for ring in rings])
    squares = np.maximum((along**2).sum(axis=1), 1e-18)
    shares = np.clip(((points[:, None] - starts) * along).sum(axis=2) / squares, 0, 1)
    away = points[:, None] - (starts + shares[..., None] * along)
    distances_m = np.linalg.norm(away, axis=2)
    rows, nearest = np.arange(len(points))[:, None], np.argsort(distances_m, axis=1)[:, :EDGES]
    away, distances_m = away[rows, nearest], distances_m[rows, nearest]
    normals = (along[:, ::-1] * (-1, 1) / np.sqrt(squares)[:, None])[nearest]  # The area is to an edge's left.
    outside = area.outside_m(points)[:, None] > 0
    signs = np.where(outside & ((away * normals).sum(axis=2) < 0), -1, 1)
    directions = signs[..., None] * away / np.maximum(distances_m, 1e-6)[..., None]
    return signs * distances_m, np.where(distances_m[..., None] > 1e-6, directions, normals)
