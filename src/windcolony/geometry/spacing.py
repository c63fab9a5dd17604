"""Distances between turbines."""

import numpy as np
from scipy.spatial import KDTree

from windcolony.arrays import Array


def least_spacing(xy: Array) -> float:
    """The distance between the two closest points; infinite for a single one."""
    return float(KDTree(xy).query(xy, k=2)[0][:, 1].min())


def distance_to_nearest(xy: Array, others: Array) -> Array:
    """For each point, the distance to the nearest of `others`; infinite if there are none."""
    return KDTree(others).query(xy)[0] if len(others) else np.full(len(xy), np.inf)


def spread_order(points: Array, count: int) -> Array:
    """Indices of so many points, each as far as possible from those before it."""
    gaps = np.linalg.norm(points - points.mean(axis=0), axis=1)
    order = np.zeros(count, np.int64)
    for rank in range(count):
        order[rank] = np.argmax(gaps)
        distances = np.linalg.norm(points - points[order[rank]], axis=1)
        gaps = np.minimum(gaps, distances) if rank else distances
    return order
