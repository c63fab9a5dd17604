"""Placing substations by capacity-limited k-means++ (Pillai et al. 2018, Section 2.1.1)."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from windcolony.arrays import Array, Layout, Points
from windcolony.errors import InputError
from windcolony.geometry.area import Area
from windcolony.geometry.spacing import distance_to_nearest

STARTS = 4
ROUNDS = 12
EDGE_CLEARANCE_M = 30.0


def assign(turbines: Layout, centres: Points, capacity: int) -> Array:
    """The substation of each turbine, with the least total distance that keeps within capacity."""
    distances = cdist(turbines, centres)
    nearest = np.argmin(distances, axis=1)
    if np.bincount(nearest).max() <= capacity:
        return nearest
    _, slots = linear_sum_assignment(np.repeat(distances, capacity, axis=1))  # A slot for each turbine it can take.
    return slots // capacity


def _seeds(turbines: Layout, count: int, rng: np.random.Generator) -> Points:
    """First centres on turbines, each drawn by its squared distance from those before it."""
    centres = turbines[[rng.integers(len(turbines))]]
    while len(centres) < count:
        squares = distance_to_nearest(turbines, centres) ** 2 + 1e-9
        centres = np.r_[centres, turbines[[rng.choice(len(turbines), p=squares / squares.sum())]]]
    return centres


class _Clusters(NamedTuple):
    centres: Points
    members: Array  # The cluster of each turbine.
    total_distance_m: float


def _k_means(turbines: Layout, count: int, capacity: int, rng: np.random.Generator) -> _Clusters:
    centres = _seeds(turbines, count, rng)
    for _ in range(ROUNDS):
        members = assign(turbines, centres, capacity)
        moved = np.array([turbines[members == k].mean(axis=0) if k in members else centres[k] for k in range(count)])
        if np.array_equal(moved, centres):
            break
        centres = moved
    return _Clusters(centres, members, float(np.linalg.norm(turbines - centres[members], axis=1).sum()))


def _median(points: Points, weights: Array, start: Array) -> Array:
    """The point of least weighted distance to some points, by Weiszfeld's iteration."""
    median = start
    for _ in range(30):
        closeness = weights / np.maximum(np.linalg.norm(points - median, axis=1), 1.0)
        median = closeness @ points / closeness.sum()
    return median


def cluster_centres(turbines: Layout, count: int, capacity: int | None, landing: Array | None, pull: float) -> Points:
    """Each cluster's point of least distance to its turbines and, counting as `pull` turbines, to the landing."""
    ordered = turbines[np.lexsort(turbines.T)]  # The same for any numbering.
    rng = np.random.default_rng(0)
    capacity = capacity or math.ceil(1.25 * len(turbines) / count)
    tries = [_k_means(ordered, count, capacity, rng) for _ in range(STARTS if count > 1 else 1)]
    centres, members, _ = min(tries, key=lambda clusters: clusters.total_distance_m)
    for cluster in np.unique(members):
        points = ordered[members == cluster]
        weights = np.ones(len(points))
        if landing is not None:
            points = np.r_[points, landing[None]]
            weights = np.r_[weights, min(pull, 0.8 * len(weights))]
        centres[cluster] = _median(points, weights, centres[cluster])
    return centres


class Platforms:
    """Where a substation may stand: in the area, off its edges if there is room, and clear of other structures."""

    def __init__(self, area: Area, clearance_m: float) -> None:
        inner = area.shape.buffer(-EDGE_CLEARANCE_M)
        self.shape = area.shape if inner.is_empty else inner
        self.clearance_m = max(clearance_m, 1.0)

    def _allows(self, point: Array, taken: Points) -> bool:
        inside = shapely.intersects_xy(self.shape, *point)
        return bool(inside and distance_to_nearest(point[None], taken) >= self.clearance_m)

    def _moved_clear(self, point: Array, taken: Points) -> Array:
        """The nearest point that is in the area and clear of these structures."""
        free = self.shape.buffer(-1e-3) - shapely.MultiPoint(taken).buffer(1.02 * self.clearance_m, quad_segs=6)
        if free.is_empty:
            raise InputError(
                f"electrical: the site has no room for a substation {self.clearance_m:g} m clear of the "
                "turbines; lower substation_clearance, or give the substations' positions"
            )
        return np.array(shapely.shortest_line(free, shapely.Point(point)).coords[0])

    def nearest(self, wanted: Points, structures: Points) -> Points:
        """The allowed points nearest to the wanted ones."""
        placed = np.zeros((0, 2))
        for point in wanted:
            taken = np.r_[structures, placed]
            for count in (8, len(taken)):  # Clearing the nearest few is quicker, and mostly enough.
                if self._allows(point, taken):
                    break
                nearest_first = taken[np.argsort(np.linalg.norm(taken - point, axis=1))]
                point = self._moved_clear(point, nearest_first[:count])
            placed = np.r_[placed, point[None]]
        return placed
