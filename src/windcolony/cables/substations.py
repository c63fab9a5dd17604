"""Placing substations by capacity-limited k-means++ (Pillai et al. 2018, Section 2.1.1)."""

import math

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.geometry.area import Area
from windcolony.geometry.spacing import distance_to_nearest

STARTS, ROUNDS = 4, 12
EDGE_CLEARANCE_M = 30.0


def assign(turbines: Array, centres: Array, capacity: int) -> Array:
    """The substation of each turbine, with the least total distance that keeps within capacity."""
    distances = cdist(turbines, centres)
    nearest = np.argmin(distances, axis=1)
    if np.bincount(nearest).max() <= capacity:
        return nearest
    return linear_sum_assignment(np.repeat(distances, capacity, axis=1))[1] // capacity


def _seeds(turbines: Array, count: int, rng: np.random.Generator) -> Array:
    centres = turbines[[rng.integers(len(turbines))]]
    while len(centres) < count:
        squares = distance_to_nearest(turbines, centres) ** 2 + 1e-9
        centres = np.r_[centres, turbines[[rng.choice(len(turbines), p=squares / squares.sum())]]]
    return centres


def _clusters(turbines: Array, count: int, capacity: int, rng: np.random.Generator) -> tuple[float, Array, Array]:
    centres = _seeds(turbines, count, rng)
    for _ in range(ROUNDS):
        members = assign(turbines, centres, capacity)
        moved = np.array([turbines[members == k].mean(axis=0) if k in members else centres[k] for k in range(count)])
        if np.array_equal(moved, centres):
            break
        centres = moved
    return float(np.linalg.norm(turbines - centres[members], axis=1).sum()), centres, members


def cluster_centres(turbines: Array, count: int, capacity: int | None, landing: Array | None, pull: float) -> Array:
    """Each cluster's point of least distance to its turbines and, counting as `pull` turbines, to the landing."""
    ordered, rng = turbines[np.lexsort(turbines.T)], np.random.default_rng(0)  # The same for any numbering.
    capacity = capacity or math.ceil(1.25 * len(turbines) / count)
    tries = (_clusters(ordered, count, capacity, rng) for _ in range(STARTS if count > 1 else 1))
    _, centres, members = min(tries, key=lambda each: each[0])
    for k in np.unique(members):
        points, weights = ordered[members == k], np.ones((members == k).sum())
        if landing is not None:
            points, weights = np.r_[points, landing[None]], np.r_[weights, min(pull, 0.8 * len(weights))]
        for _ in range(30):  # Weiszfeld's iteration.
            closeness = weights / np.maximum(np.linalg.norm(points - centres[k], axis=1), 1.0)
            centres[k] = closeness @ points / closeness.sum()
    return centres


class Platforms:
    """Where a substation may stand: in the area, off its edges if there is room, and clear of other structures."""

    def __init__(self, area: Area, clearance_m: float) -> None:
        inner = area.shape.buffer(-EDGE_CLEARANCE_M)
        self.shape, self.clearance_m = area.shape if inner.is_empty else inner, max(clearance_m, 1.0)

    def nearest(self, wanted: Array, structures: Array) -> Array:
        """The allowed points nearest to the wanted ones."""
        placed = np.zeros((0, 2))
        for point in wanted:
            taken = np.r_[structures, placed]
            for count in (8, len(taken)):
                if (
                    shapely.intersects_xy(self.shape, *point)
                    and distance_to_nearest(point[None], taken) >= self.clearance_m
                ):
                    break
                near = taken[np.argsort(np.linalg.norm(taken - point, axis=1))[:count]]
                free = self.shape.buffer(-1e-3) - shapely.MultiPoint(near).buffer(1.02 * self.clearance_m, quad_segs=6)
                if free.is_empty:
                    raise InputError(
                        f"electrical: the site has no room for a substation {self.clearance_m:g} m clear of the "
                        "turbines; lower substation_clearance, or give the substations' positions"
                    )
                point = np.array(shapely.shortest_line(free, shapely.Point(point)).coords[0])
            placed = np.r_[placed, point[None]]
        return placed
