"""Distances between turbines."""

import numpy as np
from scipy.spatial import KDTree

from windcolony.arrays import Array, Points


def least_spacing(xy: Points) -> float:
    """The distance between the two closest points; infinite for a single one."""
    distances, _ = KDTree(xy).query(xy, k=2)  # The nearest to each point is itself.
    return float(distances[:, 1].min())


def distance_to_nearest(xy: Points, others: Points) -> Array:
    """For each point, the distance to the nearest of `others`; infinite if there are none."""
    if not len(others):
        return np.full(len(xy), np.inf)
    distances, _ = KDTree(others).query(xy)
    return distances


def spread_order(points: Points, count: int) -> Array:
    """Indices of so many points, each as far as possible from those before it."""
    gaps = np.linalg.norm(points - points.mean(axis=0), axis=1)
    order = np.zeros(count, np.int64)
    for rank in range(count):
        order[rank] = np.argmax(gaps)
        distances = np.linalg.norm(points - points[order[rank]], axis=1)
        gaps = np.minimum(gaps, distances) if rank else distances
    return order
